"""Read a broker's statement as the other side of a reconciliation."""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import polars as pl

from settle.book.names import ContractName, Holder
from settle.brokers.items import Statement
from settle.brokers.resolved import Resolved, Resolver
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.days.dates import time_zone
from settle.errors import InputError, Message, Place, SettleError, Warn, file_error, quoted
from settle.ledger.store import Store
from settle.reconcile.their_side import Entry, TheirSide, fraction, no_row_for, not_posted, some
from settle.tables.columns.exact_columns import NAME
from settle.tables.reading import Reading

_FRIDAY = 4
_NEED_A_FLAG = {
    each.id
    for each in (
        Fault.ZONE_NEEDED,
        Fault.TRADE_DATE_IN_DOUBT,
        Fault.NO_ACCOUNT,
        Fault.UNKNOWN_PRODUCT,
        Fault.NOT_AN_INDEX_OPTION,
    )
}
_NOT_REMEMBERED = (
    "A ledger does not remember --zone, --account-name or --skip-unknown: give reconcile the same "
    "ones that you gave post."
)


def statement_side(
    file: Resolver, store: Store, on: date | None, reading: Reading, warn: Warn, doubt: Warn
) -> TheirSide:
    """A statement with no dates of its own stands `on` a day, or on the last that is posted."""
    statement, period = file.statement, file.statement.period
    day = period[1] if period else on or store.days[-1]
    found = _resolved(file, warn)
    official = {
        (e.contract, e.day) for e in found if e.item.kind == "price" and not e.item.preliminary
    }
    rows = []
    for each in found:
        if each.item.preliminary and (each.contract, each.day) in official:
            continue
        try:
            rows.append(entry := _entry(each, statement, day))
        except SettleError as error:
            raise file_error(statement.file, error.message, each.item.line) from None
        if entry.kind == "expiry" and entry.price:
            rows.append(entry._replace(kind="price", amount=None, fee=None))
    named = {each.account for each in found}
    is_flat = not rows and statement.gives == {"position"} and statement.passed_over
    if is_flat and reading.account_name:  # it lists only positions that are closed
        named, period = {reading.account_name}, (day, day)
    covered = statement.accounts if rows or period else ()
    accounts = _accounts(statement.file, named, covered, store, doubt)
    return TheirSide(
        rows,
        pl.DataFrame({"account": sorted(accounts)}, {"account": NAME}),
        *_span(statement._replace(period=period), rows, store, on, doubt),
        on,
        statement.gives,
        period,
        statement.booking,
        _begins(statement, statement.zone or reading.zone),
        _last_whole_day(statement),
    )


def _resolved(file: Resolver, warn: Warn) -> list[Resolved]:
    try:
        return file.resolve(warn)
    except InputError as error:
        problems = list(error.faults)
        for place, each in enumerate(problems):
            if each.code in _NEED_A_FLAG and isinstance(each.cause, Message):
                problems[place] = each._replace(cause=each.cause.then(_NOT_REMEMBERED))
                break
        raise InputError(problems, error.count) from None


def _begins(statement: Statement, zone: str | None) -> datetime | None:
    is_dated = any(item.trade_date for item in statement.items if item.kind == "trade")
    if is_dated or not (statement.period and zone):
        return None
    return datetime.combine(statement.period[0], time(), time_zone(zone))


def _last_whole_day(statement: Statement) -> date:
    days = [item.trade_date or (item.time and item.time.date()) for item in statement.items]
    return max(filter(None, [*days, *(statement.period or ())]), default=date.max)


def _entry(each: Resolved, statement: Statement, undated: date) -> Entry:
    item, contract, day = each.item, each.contract, each.day or undated
    units, holder = Fraction(item.quantity or 0), Holder(each.account)
    if contract:
        holder = Holder(each.account, contract.product, ContractName.of(contract))
        if item.kind in ("position", "price"):
            day = _last_session(contract, day) if each.day else day
        if units and not statement.counts_units:
            units *= Fraction(contract.multiplier_on(min(day, contract.final_settlement_day)))

    own_id = None if statement.shares_ids else item.id
    figures = fraction(item.price), fraction(item.amount), fraction(item.fee)
    return Entry(item.kind, item.line, holder, day, own_id, units, *figures, item.currency)


def _last_session(contract: Instrument, day: date) -> date:
    """A monthly statement may end at a weekend."""
    is_shut = day.weekday() > _FRIDAY and not contract.trading.session(day)
    return day - timedelta(day.weekday() - _FRIDAY) if is_shut else day


def _accounts(
    file: str, named: set[str], covered: Collection[str], store: Store, doubt: Warn
) -> set[str]:
    """Those that its rows name, and any of ours that it covers with no row, which were idle."""
    once = pl.col("account").is_first_distinct()
    opening = store.tables(store.days[:1], "positions", once)
    tables = opening, store.tables(store.days, "cash", once), store.waiting()
    ours = {account for table in tables for account in table["account"].unique()}
    theirs = named | ours.intersection(covered)
    if not theirs:
        cause = "has no row in an index future or option, so nothing can be compared."
        raise Fault.NOTHING_TO_COMPARE.in_file(file, f"{cause} Give another statement.")
    if not theirs & ours:
        their, our = (
            some([*map(quoted, sorted(names))]) if names else "" for names in (theirs, ours)
        )
        cause = f"is about {their}, and the ledger has {our or 'no account'}."
        raise Fault.UNKNOWN_ACCOUNT.in_file(file, f"{cause} Check the ledger, and --account-name.")
    if others := sorted(theirs - ours):
        text = f"the ledger has no account {some([*map(quoted, others)])}."
        doubt(Caution.ACCOUNT_NOT_IN_LEDGER.at(Place(file), text))
    return theirs


def _span(
    statement: Statement, rows: list[Entry], store: Store, on: date | None, doubt: Warn
) -> tuple[date, date]:
    """The days that both cover. A pair's entry may be older than the file."""
    closings = [each.day for each in rows if each.amount is not None or each.kind == "fee"]
    dated = sorted({each.day for each in rows})
    days = [*((statement.booking == "pairs" and closings) or dated), *(statement.period or ())]
    first, last, head = min(days), max([*days, *dated]), store.days[-1]
    if on and not first <= on <= last:
        raise no_row_for(statement.file, on, last)
    if first > head or last < store.days[0]:
        span = f"{first} to {last}" if first < last else first
        cause = (
            f"covers {span}, which is not posted. The ledger runs from {store.days[0]} to {head}."
        )
        raise Fault.NOT_POSTED.in_file(statement.file, f"{cause} Post first, or give another file.")
    start = store.opened_on or first
    if not on and (others := [d for d in dated if d > head or d < (store.opened_on or d)]):
        doubt(not_posted(statement.file, others))
    moved = (e for e in rows if e.kind not in ("position", "price") and on in (None, e.day))
    if any(each.day == store.opened_on for each in moved):
        text = f"{start} is the opening book, which has no trades or cash to compare."
        doubt(Caution.NOT_COMPARED.says(text))
    return max(first, start), on or min(last, head)
