"""A statement's fills, cancellations and expiry fees, as a table of trades."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

import polars as pl

from settle.book.kinds import Action, TradeKind
from settle.book.tables import TRADE
from settle.brokers.books import StatementBook, item_rows
from settle.brokers.items import Item
from settle.brokers.resolved import Resolved, Resolver
from settle.codes import Caution, Fault
from settle.contracts.hours.columns import fill_dates
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import InputError, Place, SettleError, Warn, plural, quoted
from settle.exact import rounded
from settle.inputs.books.book_frames import gathered
from settle.inputs.books.book_table import no_rows, user_texts
from settle.inputs.books.multiplier_column import own_multiplier
from settle.inputs.books.trade_times import OTHER_DATE
from settle.inputs.books.trades import CANCELS, checked_ids, fill_frame
from settle.tables.columns.chunks import Rows
from settle.tables.columns.exact_columns import NAME, typed_table

_SCHEMA = {**TRADE, "line": pl.Int64()}


def statement_trades(file: Resolver, warn: Warn) -> pl.DataFrame:
    """The columns of `TRADE`, and `line`."""
    statement = file.statement
    if "trade" not in statement.gives:
        use = "--opening or to reconcile" if "position" in statement.gives else "reconcile"
        raise Fault.WRONG_FILE.in_file(
            statement.file,
            f"is a statement ({statement.layout}) that lists no trades. Give it to {use}, and "
            "the broker's trades or fills as --trades.",
        )
    found = file.resolve(warn, ("trade", "cancel"))
    fills, cancels = ([e for e in found if e.item.kind == kind] for kind in ("trade", "cancel"))
    dealt = pl.concat([_fills(file, fills, warn), _cancellations(file, cancels)], how="diagonal")
    if cancels:
        dealt = dealt.sort("line", maintain_order=True)
    trades = pl.concat([dealt, _expiry_fees(file)], how="diagonal")
    return trades.with_columns(layout=pl.lit(statement.layout, NAME))


def _fills(file: Resolver, fills: list[Resolved], warn: Warn) -> pl.DataFrame:
    book = StatementBook(file, fills, None, "trades")
    own = [(each.time and each.time.astimezone(UTC), _fee([each]), None) for each in fills]
    rest = typed_table(own, {name: TRADE[name] for name in ("time", "fee", "layout")})

    def read(chunk: Rows) -> pl.DataFrame:
        return fill_frame(book.positions(chunk), book.prices(chunk), no_rows(chunk)).hstack(rest)

    trades = gathered(book, read, TRADE, warn)
    if odd := sorted(_misdated(fills, file.products)):
        line, written, day = odd[0]
        text = (
            f"{quoted(written.isoformat())} {OTHER_DATE.format(day)} ({plural(len(odd), 'row')})."
        )
        warn(Caution.TIME_IN_DOUBT.at(Place(book.name, line), text))
    return trades


def _misdated(fills: list[Resolved], products: Products) -> Iterator[tuple[int, datetime, date]]:
    """The line, time and trade date of each fill whose statement gives it another date."""
    dated: dict[str, list[tuple[Item, datetime]]] = defaultdict(list)
    for each in fills:
        if each.item.trade_date and each.time and each.contract:
            dated[each.contract.product].append((each.item, each.time))
    for code, own in dated.items():
        with suppress(SettleError):
            instants = pl.Series([time.astimezone(UTC) for _, time in own]).to_physical().to_numpy()
            days = fill_dates(products.product(code).timetable, instants).trade_dates.tolist()
            for (item, time), day in zip(own, days, strict=True):
                if day and date.fromordinal(day) != item.trade_date:
                    yield item.line, time, date.fromordinal(day)


def _cancellations(file: Resolver, found: list[Resolved]) -> pl.DataFrame:
    """Whatever terms they repeat go unread."""
    rows = item_rows(file.statement.file, found)
    columns = {
        "id": checked_ids(rows, ~no_rows(rows)),
        "trade_date": pl.Series([each.day for each in found], dtype=pl.Date),
        "account": user_texts(rows, "account").cast(NAME),
        "line": rows.lines,
    }
    if rows.count:
        raise InputError(rows.first_problems(), rows.count)
    return pl.DataFrame(columns).with_columns(**CANCELS)


def _expiry_fees(file: Resolver) -> pl.DataFrame:
    """One for each account and contract, with the same id in every export, so it is posted once."""
    charged: dict[tuple[str, Instrument], list[Resolved]] = defaultdict(list)
    if any(item.kind == "expiry" and item.fee for item in file.statement.items):
        for each in file.resolve(lambda _: None, ["expiry"]):
            if each.contract and each.item.fee:
                charged[each.account, each.contract].append(each)
    legs = [
        {
            "id": f"expiry {contract}",
            "trade_date": contract.final_settlement_day,
            "account": account,
            "product": contract.product,
            "contract": contract.contract,
            "expiry": contract.expiry.contract,
            "quantity": 0,
            "multiplier": own_multiplier(contract, None),
            "price": Decimal(0),
            "fee": _fee(rows),
            "kind": TradeKind.EXPIRY_FEE,
            "action": Action.NEW,
            "line": rows[0].item.line,
        }
        for (account, contract), rows in charged.items()
    ]
    return typed_table([[leg.get(name) for name in _SCHEMA] for leg in legs], _SCHEMA)


def _fee(rows: list[Resolved]) -> Decimal | None:
    """The fees of some rows in one contract, in whole minor units of its currency."""
    fees = [Fraction(each.item.fee) for each in rows if each.item.fee is not None]
    contract = rows[0].contract
    return (
        rounded(sum(fees, Fraction()), contract.spec.cash_decimals) if fees and contract else None
    )
