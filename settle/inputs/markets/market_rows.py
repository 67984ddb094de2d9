"""What the readers of market data share."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import TypeVar

from settle.clearing.market import Figure
from settle.codes import Caution, Fault
from settle.errors import (
    CellError,
    InputError,
    Message,
    Problem,
    SettleError,
    Warn,
    and_more,
    quoted,
)
from settle.tables.cells import date_cells
from settle.tables.table import Row, Table

K = TypeVar("K")
T = TypeVar("T")

DATE_HEADERS = (
    "traddt|tradedate bizdt businessdate observationdate pricedate settlementdate indexdate"
    "|timestamp day asof asofdate datetime valuedate cobdate"
)
HISTORY_DATE_HEADERS = f"{DATE_HEADERS}|time tradingday"
"""Where a file must have dates, a column called Time can only be theirs."""
_TOTALS = frozenset(
    spelling(word) + colon
    for word in ("total", "totals", "subtotal", "sub total", "sub-total", "grand total")
    for spelling in (str.lower, str.upper, str.title, str.capitalize)
    for colon in ("", ":")
)
_PROSE = re.compile(r"[^\W\d]{2}\W+[^\W\d]{2}")


def read_rows(table: Table, parse: Callable[[Row], T | None], warn: Warn) -> list[T]:
    """What `parse` makes of each row. Totals and footers are passed over, with one note."""
    remarks: list[Message] = []

    def unless_remark(row: Row) -> T | None:
        if remark := _remark(row):
            text = f"{quoted(remark)} is passed over as a total or a footer."
            remarks.append(Caution.ROWS_PASSED_OVER.at(row.place, text))
            return None
        return parse(row)

    found = table.read(unless_remark)
    if remarks:
        warn(and_more(remarks))
    return found


def _remark(row: Row) -> str | None:
    """The label of a total, or words that stand alone on their row."""
    filled = [*filter(None, row.cells.values())]
    if len(filled) == 1 and _PROSE.search(filled[0]) and not date_cells.is_date(filled[0][:100]):
        return filled[0]
    return None if _TOTALS.isdisjoint(filled) else min(_TOTALS.intersection(filled))


def day_first(row: Row) -> date | None:
    """The date of a publisher who writes the day first, unless the file or the user differs."""
    return row.read(
        "date", lambda text: date_cells.read_date(text, lambda: row.table.order() or "dmy")
    )


def fault_of(row: Row, error: SettleError) -> Problem:
    """A row's fault, to keep until a run needs the row."""
    if isinstance(error, InputError):
        return error.faults[0]
    role = error.role if isinstance(error, CellError) else None
    return row.table.problem(row.line, role, error.message)


def above_zero(row: Row, role: str) -> Decimal | None:
    """Exchanges write a zero where there is no price."""
    value = row.number(role)
    if value is not None and value < 0:
        raise Fault.OUT_OF_RANGE.in_cell(role, f"{value} is below zero. Correct it.")
    return value or None


def keep(found: dict[K, Figure], key: K, value: Decimal, row: Row, role: str, what: str) -> None:
    first = found.setdefault(key, Figure(value, row.place))
    if first.value != value:
        raise Fault.CONFLICTING_FIGURES.in_cell(
            role, f"{what} is {value} here and {first.value} in {first.place}. Keep one."
        )
