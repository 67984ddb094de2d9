"""A statement's trades or positions, as the plain table that any other file would be."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from settle.codes import Caution, Fault
from settle.errors import Message, Place, Warn, listing, printable
from settle.inputs.books.trade_columns import CANCEL, NEW
from settle.inputs.brokers.resolved import Resolved, Resolver
from settle.tables.pieces import Record, cell_text
from settle.tables.prepared import Prepared
from settle.tables.reading import Reading

_BOOK = ("account", "product", "contract", "quantity", "price")
_TRADES = (*_BOOK, "id", "date", "time", "fee", "action")
_ALSO_CALLED = {"product": "symbol", "contract": "symbol", "date": "trade_date"}


def trades_table(file: Resolver, warn: Warn) -> Prepared:
    statement = file.statement
    if "trade" not in statement.gives:
        use = "--opening or to reconcile" if "position" in statement.gives else "reconcile"
        raise Fault.WRONG_FILE.in_file(
            statement.file,
            f"is a statement ({statement.layout}) that lists no trades. Give it to {use}, and "
            "the broker's trades or fills as --trades.",
        )
    found = file.resolve(warn, ("trade", "cancel"))
    rows = [(each.item.line, (*_held(each), *_dealt(each))) for each in found]
    return _prepared(file, _TRADES, rows, found)


def book_table(
    file: Resolver,
    on: date | None,
    warn: Warn,
    is_opening: bool = False,
    as_held: bool = False,
) -> Prepared:
    """An opening book stands at the close of `on`. One `as_held` is the last by then, and one
    to be marked is the last before it.
    """
    statement = file.statement
    lists_any = any(item.kind == "position" for item in statement.items)
    if not lists_any and ("trade" in statement.gives or "position" not in statement.gives):
        use = "Give the broker's statement of positions."
        if "trade" in statement.gives:
            use = "Post its trades to a ledger with settle post LEDGER --trades FILE."
        cause = f"is a statement ({statement.layout}) that lists no open positions. {use}"
        raise Fault.NOT_A_POSITION.in_file(statement.file, cause)
    found = file.resolve(warn, ["position"])
    day = _book_day(statement.file, sorted({e.day for e in found if e.day}), on, is_opening)
    if as_held and any(each.day == on for each in found):
        day = on
    found = [each for each in found if each.day in (day, None) and _is_open(each)]
    return _prepared(file, _BOOK, [(each.item.line, _held(each)) for each in found], found)


def _is_open(each: Resolved) -> bool:
    """A file may list a contract at the close of the day on which it settled."""
    return bool(
        each.item.quantity and each.contract and each.day != each.contract.final_settlement_day
    )


def _book_day(name: str, days: list[date], on: date | None, is_opening: bool) -> date | None:
    if not days or on is None:
        return max(days, default=None)
    usable = [day for day in days if day == on] if is_opening else [d for d in days if d <= on]
    if not usable:
        held = listing(days) if len(days) < 4 else f"{days[0]} to {days[-1]}"
        flag = "--opened-on" if is_opening else "--on"
        raise Fault.WRONG_DAY.in_file(
            name, f"has the book at the close of {held}, not {on}. Correct {flag}."
        )
    return max([day for day in usable if day < on] or usable)


def repeated_day(file: Resolver, on: date | None) -> list[Message]:
    """A warning, if a run marks positions on the very day at whose close they stand."""
    days = {item.trade_date for item in file.statement.items if item.kind == "position"}
    if on is None or min(filter(None, days), default=None) != on:
        return []
    return [
        Caution.BOOK_OUT_OF_STEP.says(
            f"{printable(file.statement.file)} has the book at the close of {on}, already at that "
            "day's prices. For that day's cash, give the statement of the day before.",
            Place(file.statement.file),
        )
    ]


def _held(each: Resolved) -> tuple[str, ...]:
    item, contract = each.item, each.contract
    names = (contract.product, contract.contract) if contract else ("", "")
    return each.account, *names, _figure(item.quantity), cell_text(item.price)


def _dealt(each: Resolved) -> tuple[str, ...]:
    time = each.time.isoformat() if each.time else ""
    action = CANCEL if each.item.kind == "cancel" else NEW
    return each.id or "", cell_text(each.day), time, cell_text(each.item.fee), action


def _figure(value: Decimal | None) -> str:
    return "" if value is None else cell_text(value.normalize())


def _prepared(
    file: Resolver, columns: Sequence[str], rows: Sequence[Record], found: Sequence[Resolved]
) -> Prepared:
    titles = {each.item.line: each.item.titles for each in found}
    reading = Reading(quantity_in="units" if file.statement.counts_units else "lots")
    return Prepared(file.source, columns, list(rows), titles, reading, _ALSO_CALLED)
