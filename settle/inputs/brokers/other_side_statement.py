"""Read a broker's statement as the other side of a reconciliation."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.days.dates import time_zone
from settle.errors import SettleError, Warn, file_error
from settle.inputs.brokers.items import Statement
from settle.inputs.brokers.other_side_entries import Entries, Entry
from settle.inputs.brokers.resolved import Resolved, Resolver
from settle.tables.reading import Reading

_FRIDAY = 4


def read_entries(file: Resolver, day: date, reading: Reading, warn: Warn) -> Entries:
    """`day` is that of a statement which has no dates of its own."""
    statement, found = file.statement, file.resolve(warn)
    day = statement.period[1] if statement.period else day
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
    accounts, period = frozenset(each.account for each in found), statement.period
    is_flat = not rows and statement.gives == {"position"} and statement.passed_over
    if is_flat and reading.account_name:  # it lists only positions that are closed
        accounts, period = frozenset([reading.account_name]), (day, day)
    terms = accounts, statement.gives, statement.booking, period
    begins = _begins(statement, statement.zone or reading.zone)
    return Entries(
        statement.file, rows, *terms, begins, _last_whole_day(statement), statement.accounts
    )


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
    units, names = Fraction(item.quantity or 0), ("", "")
    if contract:
        names = contract.product, contract.contract
        if item.kind in ("position", "price"):
            day = _last_session(contract, day) if each.day else day
        if units and not statement.counts_units:
            units *= Fraction(contract.multiplier_on(min(day, contract.final_settlement_day)))
        if item.fee and item.fee_currency not in (None, contract.spec.about.currency):
            raise Fault.OTHER_CURRENCY.error(
                "the fee is not in the product's currency. Convert it."
            )
    own_id = None if statement.shares_ids else item.id
    figures = (_exact(item.price), _exact(item.amount), _exact(item.fee))
    return Entry(
        item.kind, item.line, (each.account, *names), day, own_id, units, *figures, item.currency
    )


def _last_session(contract: Instrument, day: date) -> date:
    """A monthly statement may end at a weekend."""
    is_shut = day.weekday() > _FRIDAY and not contract.trading.session(day)
    return day - timedelta(day.weekday() - _FRIDAY) if is_shut else day


def _exact(value: Decimal | None) -> Fraction | None:
    return None if value is None else Fraction(value)
