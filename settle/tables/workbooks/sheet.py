"""One sheet of a workbook, whatever its format, with calamine to read its text.

calamine gives an error cell as empty, rounds a number in a column of text to nine decimals, and
shows no number format. So each format's reader lists the cells that are not text, and those are
written over what calamine gives.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple, Protocol

import fastexcel
import polars as pl
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from settle.tables.pieces import cell_text
from settle.tables.size_limits import HEADER_LINES

TYPED = pl.Schema(
    {"line": pl.Int64, "column": pl.Int64, "text": pl.String, "is_fraction": pl.Boolean}
)
WIDTHS = pl.Schema({"line": pl.Int64, "width": pl.Int64})


class Area(NamedTuple):
    """Cells from one corner to the other. Lines count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


class SheetScan(NamedTuple):
    """What a sheet's values do not show."""

    uncalculated: list[Area]
    """What the formulas that no spreadsheet has calculated would fill."""
    merged: list[Area]
    hidden_lines: list[int]
    is_1904: bool
    """Whether serial numbers count days from 1904."""


class Body(NamedTuple):
    """The rows under a header that have any cell. An empty cell is null or empty."""

    lines: pl.Series
    cells: pl.DataFrame
    fractional: set[int]
    """The sheet's columns that hold a typed number with decimals."""


class Sheet(Protocol):
    @property
    def title(self) -> str: ...

    def top(self) -> Iterable[Sequence[str]]:
        """The lines in which a header may be, blank ones included."""

    def body(self, first_line: int, columns: list[int]) -> Body: ...

    def scan(self) -> SheetScan: ...


class SheetLimitError(Exception):
    """The workbook is sound, but is not read. The message says why, and what to do."""


class Spelling(NamedTuple):
    text: str
    is_fraction: bool = False


def spelled(value: Any, number_format: str) -> Spelling:
    """A cell's value as a clean CSV would hold it."""
    text = cell_text(value)
    if type(value) is int and re.fullmatch("00+", number_format):
        text = text.zfill(len(number_format))  # account 007, kept as 7 with the format 000
    return Spelling(text, isinstance(value, float) and not value.is_integer())


class NumberFormat:
    """Tells a date from a number, which a workbook stores alike."""

    def __init__(self, code: str, is_1904: bool) -> None:
        self._code, self._is_date = code, is_date_format(code)
        self._is_span = is_timedelta_format(code)
        self._epoch: datetime = CALENDAR_MAC_1904 if is_1904 else CALENDAR_WINDOWS_1900
        self.is_plain = not self._is_date and not re.fullmatch("00+", code)

    def spell(self, number: float) -> Spelling:
        if not self._is_date:
            return spelled(number, self._code)
        try:
            return spelled(from_excel(number, self._epoch, self._is_span), "")
        except (OverflowError, ValueError):
            return Spelling("#VALUE!")


class Listing:
    """What a walk through every cell of a sheet has found."""

    def __init__(self, title: str, is_1904: bool = False) -> None:
        self.title = title
        self.scan = SheetScan([], [], [], is_1904)
        self._typed: list[tuple[int, int, str, bool]] = []
        self._widths: dict[int, int] = {}

    def add(self, line: int, column: int, spelling: Spelling | None = None) -> None:
        """Note a cell, with its spelling unless it is text."""
        self._widths[line] = max(self._widths.get(line, 0), column + 1)
        if spelling:
            self._typed.append((line, column, *spelling))

    @property
    def extent(self) -> int:
        """How many cells calamine sets memory aside for."""
        return max(self._widths, default=0) * max(self._widths.values(), default=0)

    def read(self, reader: fastexcel.ExcelReader) -> "CalamineSheet":
        widths = pl.DataFrame(sorted(self._widths.items()), WIDTHS, orient="row")
        typed = pl.DataFrame(self._typed, TYPED, orient="row")
        return CalamineSheet(self.title, texts_of(reader, self.title), widths, typed, self.scan)


def texts_of(reader: fastexcel.ExcelReader, title: str) -> dict[int, pl.Series]:
    """Each column from line 1, by its place in the sheet."""
    sheet = reader.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width:
        return {}
    places = (column.absolute_index for column in sheet.selected_columns)
    return dict(zip(places, sheet.to_polars(), strict=True))


class CalamineSheet:
    """`widths` has a row for each line with a cell, in order; `typed` for each cell not of text."""

    def __init__(
        self,
        title: str,
        texts: dict[int, pl.Series],
        widths: pl.DataFrame,
        typed: pl.DataFrame,
        scan: SheetScan,
    ) -> None:
        self.title, self._widths, self._typed, self._scan = title, widths, typed, scan
        height = widths["line"][-1] if widths.height else 0
        self._empty = pl.Series(dtype=pl.String).extend_constant(None, height)
        self._columns = {
            n: text.extend_constant(None, max(height - len(text), 0)) for n, text in texts.items()
        }
        for (n,), cells in typed.partition_by("column", as_dict=True).items():
            column = self._columns.get(n, self._empty).clone()
            self._columns[n] = column.scatter(cells["line"] - 1, cells["text"])

    def top(self) -> Iterable[Sequence[str]]:
        widths = dict(self._widths.head(HEADER_LINES).iter_rows())
        heads = {n: column.head(HEADER_LINES).to_list() for n, column in self._columns.items()}
        for row in range(HEADER_LINES):
            yield [(n in heads and heads[n][row]) or "" for n in range(widths.get(row + 1, 0))]

    def body(self, first_line: int, columns: list[int]) -> Body:
        below = pl.col("line") >= first_line
        lines = self._widths.filter(below)["line"]
        cells = pl.DataFrame(
            {str(n): self._columns.get(n, self._empty)[lines - 1] for n in columns}
        )
        return Body(lines, cells, set(self._typed.filter(below, "is_fraction")["column"].unique()))

    def scan(self) -> SheetScan:
        return self._scan
