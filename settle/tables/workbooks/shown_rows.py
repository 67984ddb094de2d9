"""Make a sheet's rows say what a person sees in them, given its scan."""

import re
from bisect import bisect_left, bisect_right

import polars as pl

from settle.codes import Caution, Fault
from settle.errors import Place, Problem, Problems, Warn, plural
from settle.tables.cells.number_cells import NEVER_CALCULATED, UNCALCULATED
from settle.tables.headers import Header, Layout
from settle.tables.workbooks.sheet import Area, Body, SheetScan

_DAYS_TO_1904 = 1462

SheetRow = tuple[int, list[str]]
"""A row's line number, and a cell for each of the header's."""


def mended(
    file: str,
    header: Header,
    layout: Layout,
    body: Body,
    columns: list[int],
    scan: SheetScan,
    warn: Warn,
) -> pl.DataFrame:
    """The body's cells. Only the columns that are read are mended."""
    cells = body.cells.get_columns()
    merged = [area for area in scan.merged if area.top > header.line]
    if touched := _touched(body.lines, [*scan.uncalculated, *merged]):
        texts = map(list, body.cells[touched].fill_null("").iter_rows())
        rows = list(zip(body.lines[touched], texts, strict=True))
        _AreaRows(file, header, layout, rows, columns).mend(scan.uncalculated, merged)
        for n in header.positions.values():
            cells[n] = cells[n].clone().scatter(touched, [row[n] for _, row in rows])
    for role, n in header.positions.items():
        if scan.is_1904 and role in layout.dates:
            distinct = cells[n].drop_nulls().unique()
            cells[n] = cells[n].replace({text: _from_1900(text) for text in distinct})
    if len(hidden := body.lines.filter(body.lines.is_in(scan.hidden_lines))):
        said = (
            f"{file} has {plural(len(hidden), 'hidden row')}, from line {hidden[0]}. "
            "Hidden rows are read like the rest. Delete any that should not count."
        )
        warn(Caution.WORKBOOK_IN_PART.says(said, Place(file, hidden[0])))
    return pl.DataFrame(cells)


def _touched(lines: pl.Series, areas: list[Area]) -> list[int]:
    """The places in `lines` of those that are in any area."""
    ordered = lines.to_list() if areas else []
    places: list[int] = []
    for area in sorted(areas):
        start = max(bisect_left(ordered, area.top), places[-1] + 1 if places else 0)
        places.extend(range(start, bisect_right(ordered, area.bottom)))
    return places


def _from_1900(text: str) -> str:
    """Count a bare serial number from 1900, as every other file does."""
    match = re.fullmatch(r"\s*([1-7][0-9]{4})(\.[0-9]+)?\s*", text)
    return f"{int(match[1]) + _DAYS_TO_1904}{match[2] or ''}" if match else text


class _AreaRows:
    """The rows that have a merged cell or an uncalculated formula, in order."""

    def __init__(
        self, file: str, header: Header, layout: Layout, rows: list[SheetRow], columns: list[int]
    ) -> None:
        """`columns` says where in the sheet each of a row's cells is."""
        self._file, self._header, self._layout, self._rows = file, header, layout, rows
        self._columns = columns
        self._lines = [line for line, _ in rows]
        self._roles = {n: role for role, n in sorted(header.positions.items(), key=lambda p: p[1])}
        self._problems = Problems()

    def mend(self, uncalculated: list[Area], merged: list[Area]) -> None:
        self._mark_uncalculated(uncalculated)
        self._fill_merged(merged)
        self._problems.raise_any()

    def _within(self, top: int, bottom: int) -> list[SheetRow]:
        return self._rows[bisect_left(self._lines, top) : bisect_right(self._lines, bottom)]

    def _read_in(self, area: Area) -> list[int]:
        return [n for n in self._roles if area.left <= self._columns[n] <= area.right]

    def _refuse(self, line: int, n: int, cause: str) -> None:
        self._problems.add(
            [
                Problem(
                    self._file, line, self._header.cells[n].strip(), Fault.DOUBTFUL_CELL.says(cause)
                )
            ]
        )

    def _mark_uncalculated(self, areas: list[Area]) -> None:
        """A number is refused when it is read, so that a Total row may hold such a formula."""
        reached = dict.fromkeys(self._roles, 0)
        for area in sorted(areas):
            for n in self._read_in(area):
                for line, cells in self._within(max(area.top, reached[n] + 1), area.bottom):
                    cells[n] = UNCALCULATED
                    if self._roles[n] not in self._layout.numbers:
                        self._refuse(line, n, NEVER_CALCULATED)
                reached[n] = max(reached[n], area.bottom)

    def _fill_merged(self, areas: list[Area]) -> None:
        """A merged value goes down its rows but not across, since a title is not a quantity."""
        fills: list[tuple[list[str], int, str]] = []
        reached = dict.fromkeys(self._roles, 0)
        for area in sorted(areas):
            read = self._read_in(area)
            if any(area.top <= reached[n] for n in read):
                self._refuse(area.top, read[0], "merged cells overlap. Unmerge them.")
            elif read and (rows := self._within(area.top, area.bottom)):
                reached |= dict.fromkeys(read, area.bottom)
                value = self._merged_value(area, read, rows[0])
                for line, cells in rows:
                    for n in read:
                        cells[n] = value if (line, n) == (area.top, read[0]) else ""
                    fills.append((cells, read[0], value))
        # A row with nothing of its own is the lower half of a tall row, not a second position.
        for cells, n, value in [fill for fill in fills if any(fill[0][n] for n in self._roles)]:
            cells[n] = value

    def _merged_value(self, area: Area, read: list[int], first: SheetRow) -> str:
        line, cells = first
        corner = bisect_left(self._columns, area.left)
        value = cells[corner] if line == area.top else ""
        is_figure = re.fullmatch(r"-?[\d.,]+", value) or value == UNCALCULATED
        titled = [n for n in range(corner, read[-1] + 1) if self._header.cells[n].strip()]
        if is_figure and len(titled) > 1:
            self._refuse(line, read[-1], "one number is merged across columns. Unmerge it.")
        return value
