"""What the readers of market data share."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import TypeVar

from settle.clearing.market import Figure, Market, PriceKey
from settle.codes import Caution, Fault
from settle.errors import (
    CellError,
    InputError,
    Message,
    Place,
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


class BadRows:
    """One file's faulty rows. Each fails only a run that needs it, and together they warn."""

    def __init__(self) -> None:
        self._warnings: dict[int | None, Message] = {}

    def add(self, problem: Problem) -> Problem:
        text = f"{Place(*problem[:2])}: {problem.cause} The row is passed over."
        if problem.line not in self._warnings:
            self._warnings[problem.line] = Caution.BAD_PRICE_ROW.says(text, Place(*problem[:3]))
        return problem

    def of_row(self, row: Row, error: SettleError) -> Problem:
        """The row's fault, to keep until a run needs the row."""
        if isinstance(error, InputError):
            return self.add(error.faults[0])
        role = error.role if isinstance(error, CellError) else None
        return self.add(row.table.problem(row.line, role, error.message))

    def report(self, warn: Warn) -> None:
        if self._warnings:
            warn(and_more(list(self._warnings.values())))


def above_zero(row: Row, role: str) -> Decimal | None:
    """Exchanges write a zero where there is no price."""
    value = row.number(role)
    if value is not None and value < 0:
        raise Fault.OUT_OF_RANGE.in_cell(role, f"{value} is below zero. Correct it.")
    return value or None


def keep(found: dict[K, Figure], key: K, figure: Figure, role: str | None, what: str) -> None:
    """Store a figure, unless it contradicts the one that is there."""
    first = found.setdefault(key, figure)
    if first.value != figure.value:
        cause = f"{what} is {figure.value} here and {first.value} in {first.place}. Keep one."
        raise Fault.CONFLICTING_FIGURES.in_cell(role, cause)


def keep_price(
    market: Market, key: PriceKey, figure: Figure, column: str | None, bad: BadRows
) -> None:
    """For a price that is chosen only after its file has been read."""
    try:
        keep(market.prices, key, figure, column, "{} {} on {}".format(*key))
    except CellError as error:
        market.price_faults.setdefault(
            key, bad.add(Problem(*figure.place[:2], column, error.message))
        )
