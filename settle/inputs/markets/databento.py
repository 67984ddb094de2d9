"""Pick the settlement prices out of Databento's statistics.

A day's price may be sent several times, and in two files, so it is chosen once all have been read.
The fields are those of Databento's statistics schema, and the flags those of CME's tag 731.
"""

import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from settle.clearing.market import Figure, Market, PriceKey
from settle.codes import Caution, Fault
from settle.errors import Place, Warn, and_more, quoted
from settle.inputs.markets.market_rows import BadRows, above_zero, keep_price
from settle.tables.table import Row, Table

ROLES = dict.fromkeys(("stat_type", "stat_flags", "update_action", "ts_recv", "instrument_id"), "")

_SETTLEMENT = ("3", "3.0", "settlement_price")
_NEW, _DELETE = 1, 2
_FINAL, _AT_TRADING_TICK, _INTRADAY = 1, 4, 8
_NO_PRICE, _NO_TIME = str(2**63 - 1), str(2**64 - 1)
_FIXED_POINT = 10**7
"""A price this large is in billionths. No index future is priced in tens of millions."""
_NANOSECONDS = re.compile(r"[0-9]{18,19}")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class _Update(NamedTuple):
    received: str
    """The digits of the time in UTC, which sort as times do."""
    deletes: bool
    flags: int
    value: Decimal | None
    place: Place

    @property
    def is_final(self) -> bool:
        return bool(self.flags & _FINAL)


def holds_statistics(table: Table) -> bool:
    return "stat_type" in table.positions


def check_one_instrument(table: Table) -> None:
    if len(table.settled("instruments", ["instrument_id"], set)) > 1:
        cause = "holds several instruments and no symbols. Download it with its symbols mapped."
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)


def is_settlement(row: Row) -> bool:
    """An intraday settlement price is not the day's."""
    is_of_the_type = row.cells["stat_type"].lower() in _SETTLEMENT
    return is_of_the_type and not _code(row, "stat_flags", 0) & _INTRADAY


def trade_date(row: Row) -> date:
    """`ts_ref` is a date written as midnight in UTC, whatever the exchange's zone."""
    text = row.cells["date"]
    if text in (_NO_TIME, _NO_PRICE, ""):
        cause = "the settlement price has no trade date. Fill it in."
        raise Fault.MISSING_VALUE.in_cell("date", cause)
    if _NANOSECONDS.fullmatch(text):
        return _instant(text).date()
    return row.need("date", row.day("date", "UTC"))


def _instant(nanoseconds: str) -> datetime:
    return _EPOCH + timedelta(seconds=int(nanoseconds[:-9]))


def _received(row: Row) -> str:
    text = row.cells.get("ts_recv", "")
    if _NANOSECONDS.fullmatch(text):
        return f"{_instant(text):%Y%m%d%H%M%S}{text[-9:]}"
    is_iso = re.match(r"\d{4}-\d\d-\d\d", text)
    return re.sub(r"\+00:?00$|\D", "", text).ljust(23, "0") if is_iso else ""


def _code(row: Row, role: str, default: int) -> int:
    code = row.quantity(role)
    return default if code is None else code


def _price(row: Row, role: str) -> Decimal | None:
    text = row.cells[role]
    if text == _NO_PRICE:
        return None
    value = above_zero(row, role)
    if value is None or value < _FIXED_POINT:
        return value
    if "e" in text.lower():
        cause = f"{quoted(text)} may have lost digits. Give the file as downloaded."
        raise Fault.NOT_A_NUMBER.in_cell(role, cause)
    return Decimal(f"{value:f}E-9")


class Statistics:
    """The settlement prices of every statistics file of a call."""

    def __init__(self) -> None:
        self._updates: dict[PriceKey, list[_Update]] = {}

    def read(self, row: Row, role: str, key: PriceKey) -> None:
        action = _code(row, "update_action", _NEW)
        if action not in (_NEW, _DELETE):
            cause = f"{quoted(action)} is not {_NEW} (new) or {_DELETE} (delete). Correct it."
            raise Fault.UNKNOWN_WORD.in_cell("update_action", cause)
        flags = _code(row, "stat_flags", 0)
        update = _Update(_received(row), action == _DELETE, flags, _price(row, role), row.place)
        self._updates.setdefault(key, []).append(update)

    def add_to(self, market: Market, warn: Warn) -> None:
        """A preliminary price gives way to one from any other file."""
        preliminary, bad = [], BadRows()
        for key, updates in self._updates.items():
            best = _standing(updates)
            if best and best.value and (best.is_final or key not in market.prices):
                keep_price(market, key, Figure(best.value, best.place), None, bad)
                if not best.is_final:
                    text = "the price of {} {} on {} is preliminary, and may change.".format(*key)
                    preliminary.append(Caution.PRELIMINARY_PRICE.at(best.place, text))
        bad.report(warn)
        if preliminary:
            warn(and_more(preliminary[::-1]))


def _standing(updates: list[_Update]) -> _Update | None:
    """Final beats preliminary, then a price not rounded to the trading tick, then the later."""
    live: list[_Update] = []
    for update in sorted(updates, key=lambda each: each.received):
        if update.deletes:
            live = [each for each in live if _outlives(each, update)]
        elif update.value:
            live.append(update)
    return max(
        reversed(live),
        key=lambda each: (each.is_final, not each.flags & _AT_TRADING_TICK),
        default=None,
    )


def _outlives(price: _Update, delete: _Update) -> bool:
    """Only a final price outlives a delete, and only that of some other, preliminary price."""
    return price.is_final and not delete.is_final and delete.value not in (None, price.value)
