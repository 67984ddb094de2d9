"""Read a file of trades, with their cancellations and corrections."""

import numpy as np
import polars as pl

from settle.book.kinds import Action, TradeKind
from settle.book.tables import TRADE
from settle.codes import Fault
from settle.errors import InputError, Problems, Warn
from settle.inputs.books.book import Positions
from settle.inputs.books.book_frames import gathered, position_frame
from settle.inputs.books.book_table import BookTable, keep_rows, no_rows, user_texts
from settle.inputs.books.day_columns import DayColumn
from settle.inputs.books.fee_columns import FEE_HEADERS, FeeColumn
from settle.inputs.books.positions import POSITIONS, FileBook
from settle.inputs.books.quantity_columns import words
from settle.inputs.books.trade_times import TradeTimes
from settle.inputs.names import naming
from settle.inputs.reference_data import ReferenceData
from settle.tables.cells.number_cells import NO_VALUE
from settle.tables.cells.word_cells import ROUNDED_ID, SIDES, choose
from settle.tables.columns.chunks import Chunk, Mask, Rows, map_chunks
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.columns.exact_columns import NAME, with_nulls
from settle.tables.columns.number_columns import Prices
from settle.tables.headers import Layout, folded
from settle.tables.reading import Reading
from settle.tables.sources import Source

_EXACT = {
    "id": "tradeid tradeno tradenum tradenumber traderef trdid"
    "|execid executionid ibexecid fillid|dealid transactionid",
    "date": "tradedate tradedt traddt tradeday tradingdate tradingday dateoftrade",
    "price": "tradeprice tradepx tradedprice fillprice fillpx execprice executionprice lastpx"
    "|avgfillprice averagefillprice",
}
"""Headers that outrank a bare Id, Date or Price, which beside them means something else."""
TRADES = Layout(
    {
        **POSITIONS.roles,
        "quantity": "qty tradeqty tradequantity lastqty|lots contracts size netqty netquantity"
        "|filledqty filledquantity fillqty execqty tradedqty tradedquantity",
        "price": f"{_EXACT['price']}|px|avgprice averageprice avgpx",
        "id": _EXACT["id"],
        "date": f"{_EXACT['date']}|businessdate clearingdate bizdt"
        "|filldate execdate executiondate transactiondate dealdate day|datetime timestamp",
        "time": "tradetime|exectime|executiontime|filltime|transacttime",
        "fee": FEE_HEADERS,
        "action": "tradeaction",
    },
    ("date|time", *POSITIONS.required),
    (*POSITIONS.numbers, "fee"),
    ("date", "time", *naming.DATE_ROLES),
    may_be_cut=True,
)
_ACTIONS = {
    **dict.fromkeys((Action.CANCEL, "cancelled", "canceled", "cancellation"), Action.CANCEL),
    **dict.fromkeys(("corrected", "correction", "amend", "amended"), Action.CORRECT),
    **SIDES,
}
CANCELS = {"kind": pl.lit(TradeKind.FILL.value, NAME), "action": pl.lit(Action.CANCEL.value, NAME)}
_NO_TIME = pl.lit(None, TRADE["time"])
_PLAIN_ID = r"^[-A-Za-z_]{0,50}[0-9][-0-9A-Za-z_./:#]{0,99}$"


def read_trades(source: Source, data: ReferenceData, warn: Warn) -> pl.DataFrame:
    """The columns of `TRADE`, and `line`, in the file's order."""
    try:
        book = _open(source, data, warn)
    except InputError:
        if (table := _of_cancellations(source, data)) is None:
            raise
        return _cancellations(table, TradeTimes(table, data.products))
    fees, days = FeeColumn(book.table), DayColumn(book.table)

    def read(chunk: Chunk) -> pl.DataFrame:
        cancelled = _take_cancellations(chunk, book, days)
        rows = book.positions(chunk)
        times = book.times.checked(chunk, rows.contracts, rows.days, rows.which)
        corrects = _corrections(chunk, rows)
        trades = fill_frame(rows, book.prices(chunk), corrects).with_columns(
            fee=fees.read(chunk, rows), time=_NO_TIME if times is None else times
        )
        if cancelled is not None:
            trades = pl.concat([trades, cancelled], how="diagonal").sort("line")
        return trades.with_columns(layout=pl.lit(None, NAME))

    trades = gathered(book, read, TRADE, warn)
    for note in book.times.notes() + fees.notes():
        warn(note)
    return trades


def _open(source: Source, data: ReferenceData, warn: Warn) -> FileBook:
    def book_with(columns: dict[str, str]) -> FileBook:
        reading = data.reading._replace(columns=columns)
        return FileBook(source, TRADES, data.products, None, reading, warn, "trades")

    chosen = dict(_reading(data).columns or {})
    book = book_with(chosen)
    better = _better_columns(book.table)
    return book_with(chosen | better) if better else book


def _of_cancellations(source: Source, data: ReferenceData) -> BookTable | None:
    """A file may do without the columns of terms, if it starts with a cancellation."""
    layout = TRADES._replace(required=("id", "date|time", "account", "action"), numbers=("id",))
    try:
        table = BookTable(source, layout, _reading(data), lambda _: None)
    except InputError:
        return None
    first = table.first_cells("action")[:1]
    return table if all(_ACTIONS.get(folded(cell)) == Action.CANCEL for cell in first) else None


def _cancellations(table: BookTable, times: TradeTimes) -> pl.DataFrame:
    days, schema = DayColumn(table), pl.Schema({**TRADE, "line": pl.Int64()})

    def read(chunk: Chunk) -> tuple[pl.DataFrame, Chunk]:
        cause = "only a cancellation can do without a contract, quantity and price. Add them."
        chunk.fail(~_cancels(chunk), "action", Fault.MISSING_COLUMN.says(cause))
        accounts = user_texts(chunk, "account")
        why = "the account is missing. Fill it in."
        chunk.fail((accounts == "").to_numpy(), "account", Fault.MISSING_VALUE.says(why))
        return _cancelled(chunk, days, times, accounts.cast(NAME)), chunk

    frames, problems = [pl.DataFrame(schema=schema)], Problems()
    for frame, chunk in map_chunks(table, read):
        problems.add(chunk.first_problems(), chunk.count)
        frames.append(frame.cast({"line": pl.Int64}))
    problems.raise_any()
    return pl.concat(frames, how="diagonal")


def _reading(data: ReferenceData) -> Reading:
    chosen = dict(data.reading.columns or {})
    if chosen.get("trade_date"):
        chosen["date"] = chosen["trade_date"]
    return data.reading._replace(columns=chosen)


def _better_columns(table: BookTable) -> dict[str, str]:
    chosen, better = table.reading.columns or {}, {}
    for role, tiers in _EXACT.items():
        is_chosen = folded(chosen.get(role, "")) == folded(table.title(role))
        if folded(table.title(role)) == role and not is_chosen and chosen.get(role) != "":
            found = [r for t in tiers.split("|") for r, n in table.spare.items() if n in t.split()]
            if found:
                better[role] = table.title(found[0])
    may_be_sides = "action" in table.positions and "side" not in {*table.positions, *chosen}
    if may_be_sides and any(folded(cell[:20]) in SIDES for cell in table.first_cells("action")):
        better |= dict.fromkeys(("action", "side"), table.title("action"))
    return better


def _take_cancellations(chunk: Chunk, book: FileBook, column: DayColumn) -> pl.DataFrame | None:
    """Take them out of the chunk. Whatever terms they repeat go unread."""
    if "action" not in chunk.frame.columns:
        return None
    if not (cancels := _cancels(chunk)).any():
        return None
    own = Chunk(chunk.table, chunk.frame.filter(cancels), chunk.lines[cancels])
    keep_rows(chunk, ~cancels)
    accounts = pl.Series(book.accounts(own).numbers.astype(np.uint32))
    found = _cancelled(own, column, book.times, accounts)
    chunk.problems += own.problems
    chunk.count += own.count
    return found


def _cancels(chunk: Chunk) -> Mask:
    numbering = Numbering()
    which = numbering.numbers(chunk.frame["action"])
    found: Mask = np.array(
        [_ACTIONS.get(folded(text)) == Action.CANCEL for text in numbering.texts]
    )[which]
    return found


def _cancelled(
    own: Chunk, column: DayColumn, times: TradeTimes, accounts: pl.Series
) -> pl.DataFrame:
    """A time is kept only if it stands for the date, which the ledger finds from the trade."""
    column.report(own, days := column.read(own))
    if stamps := times.read(own):
        times.refuse_unread(own, stamps, stamps.undated)
    columns = {
        "id": checked_ids(own, np.ones(len(own.lines), np.bool_)),
        "trade_date": pl.Series(days.found, dtype=pl.Date).gather(days.which),
        "account": accounts,
        "line": own.lines,
    }
    time = stamps.column(stamps.decides) if stamps else _NO_TIME
    return pl.DataFrame(columns).with_columns(**CANCELS, time=time)


def fill_frame(rows: Positions, prices: Prices, corrects: Mask) -> pl.DataFrame:
    """The columns of `TRADE` that every source of fills has in one way, and `line`."""
    chunk = rows.chunk
    role = "long" if "quantity" not in chunk.frame and "long" in chunk.frame else "quantity"
    cause = "the quantity is zero. Correct it, or remove the row."
    chunk.fail((rows.quantities == 0) & ~chunk.bad, role, Fault.OUT_OF_RANGE.says(cause))
    frame = position_frame(rows, prices)
    why = "the price is missing. Fill it in."
    chunk.fail(prices.missing, "price", Fault.MISSING_VALUE.says(why))
    return frame.with_columns(
        id=checked_ids(chunk, corrects),
        trade_date=pl.Series(rows.days, dtype=pl.Date).gather(rows.which),
        kind=pl.lit(TradeKind.FILL.value, NAME),
        action=pl.Series([Action.NEW.value, Action.CORRECT.value], dtype=NAME).gather(
            corrects.astype(np.uint32)
        ),
    )


def _action(text: str) -> str:
    """A side makes a new trade."""
    return choose(text or Action.NEW, (Action.NEW, Action.CANCEL, Action.CORRECT), _ACTIONS)


def _corrections(chunk: Chunk, rows: Positions) -> Mask:
    if "action" not in chunk.frame.columns:
        return no_rows(chunk)
    actions, which = words(chunk, "action", _action)
    signs = np.array([{"buy": 1, "sell": -1}.get(each or "", 0) for each in actions])
    if signs.any():
        cause = "the action is one side, but the quantity or side is the other. Correct one."
        chunk.fail(
            (signs[which] * rows.quantities < 0) & ~chunk.bad,
            "action",
            Fault.CONTRADICTORY_ROW.says(cause),
        )
    corrects: Mask = np.array([each == Action.CORRECT for each in actions])[which]
    return corrects


def checked_ids(chunk: Rows, needed: Mask) -> pl.Series:
    """The ids of trades, which are null where a row has none."""
    cause = "a cancellation or correction needs the id of its trade. Add it."
    if "id" not in chunk.frame.columns:
        chunk.fail(needed, "action", Fault.MISSING_VALUE.says(cause))
        return pl.Series(dtype=pl.String).extend_constant(None, len(chunk.lines))
    ids = chunk.frame["id"]
    if not ids.str.contains(_PLAIN_ID).all():
        ids = user_texts(chunk, "id")
        ids = with_nulls(ids, ids.str.to_lowercase().is_in(list(NO_VALUE)).to_numpy())
        rounded = "a spreadsheet has rounded this id, so trades may share it. Export ids as text."
        chunk.fail(
            ids.str.contains(ROUNDED_ID).fill_null(False).to_numpy(),
            "id",
            Fault.ROUNDED_ID.says(rounded),
        )
    if ids.has_nulls():
        chunk.fail(needed & ids.is_null().to_numpy(), "id", Fault.MISSING_VALUE.says(cause))
    return ids
