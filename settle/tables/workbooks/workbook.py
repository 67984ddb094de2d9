"""Read a workbook: xlsx, xls or ods."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from zipfile import ZipFile

import polars as pl

from settle.codes import Caution, Fault
from settle.errors import InputError, Place, Warn, listing, quoted
from settle.tables.cells.number_cells import NEVER_CALCULATED
from settle.tables.formats.signatures import workbook_kind
from settle.tables.headers import Header, Layout, find_header
from settle.tables.pieces import Piece, Record, Records, Slice
from settle.tables.reading import Reading
from settle.tables.size_limits import HEADER_LINES, WORKBOOK_BYTES
from settle.tables.sources import Source
from settle.tables.workbooks import compound_file
from settle.tables.workbooks import ods as sheet_ods
from settle.tables.workbooks import xls as sheet_xls
from settle.tables.workbooks.sheet import Sheet, SheetLimitError
from settle.tables.workbooks.shown_rows import mended
from settle.tables.workbooks.xlsx import XlsxBook

_PIECE_ROWS = 100_000
_PIECE_CELLS = 5_000_000
_SECTION_COLUMNS = 64
"""A section far down a sheet may be wider than the top."""
_SPARE_COLUMNS = 256
"""Past this many columns, only those with a header are kept."""


class Workbook:
    """The one visible sheet that has the columns."""

    def __init__(self, source: Source, layout: Layout, reading: Reading, warn: Warn) -> None:
        self.delimiter = None
        with _opened(source) as sheets:
            sheet, header = _find_sheet(source.name, sheets, layout, reading, warn)
            self.header, columns = _narrowed(header)
            body, scan = sheet.body(header.line + 1, columns), sheet.scan()
        numeric = {n for role, n in header.positions.items() if role in layout.numbers}
        self.stated_mark = "." if numeric & body.fractional else None
        self._lines = body.lines
        self._cells = mended(source.name, self.header, layout, body, columns, scan, warn)

    def sample(self) -> list[Sequence[str]]:
        rows = self._cells.head(HEADER_LINES).fill_null("").iter_rows()
        return [self.header.cells, *map(list, rows)]

    def pieces(self) -> Iterator[Piece]:
        step = min(_PIECE_ROWS, _PIECE_CELLS // self._cells.width)
        for start in range(0, len(self._lines), step):
            lines, cells = self._lines.slice(start, step), self._cells.slice(start, step)
            span = lines[-1] - lines[0] + 1
            if span == len(lines):
                yield Slice(cells, lines[0])
            elif span <= 2 * len(lines):  # put the blank lines back, so that lines can be counted
                rows = pl.repeat(None, span, dtype=pl.Int64, eager=True)
                rows.scatter(lines - lines[0], pl.int_range(len(lines), eager=True))
                yield Slice(cells.select(pl.all().gather(rows)), lines[0])
            else:
                yield Records(list(zip(lines, cells.fill_null("").iter_rows(), strict=True)))


def whole_sheets(source: Source) -> list[list[Record]]:
    """Every row of each visible sheet, for a file that has no one header."""
    found: list[list[Record]] = []
    with _opened(source) as sheets:
        for sheet in sheets:
            if not (width := max(map(len, sheet.top()), default=0)):
                continue
            body = sheet.body(1, list(range(min(max(width, _SECTION_COLUMNS), _SPARE_COLUMNS))))
            if uncalculated := sheet.scan().uncalculated:
                raise Fault.UNCALCULATED_FORMULA.in_file(
                    source.name, NEVER_CALCULATED, uncalculated[0].top
                )
            found.append(list(zip(body.lines, body.cells.fill_null("").iter_rows(), strict=True)))
    return found


@contextmanager
def _opened(source: Source) -> Iterator[Iterable[Sheet]]:
    content, kind = b"".join(source.blocks()), "xlsx"
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles
            if content.startswith(compound_file.SIGNATURE):
                kind = "xls"
                yield sheet_xls.visible_sheets(content)
            else:
                archive = ZipFile(io.BytesIO(content))
                kind = workbook_kind(source.name, archive)
                yield _zipped_sheets(source, content, archive, kind)
    except SheetLimitError as error:
        raise Fault.DAMAGED_FILE.in_file(source.name, str(error)) from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file raises anything, even a panic from Rust
        cause = f"is not a readable {kind} workbook ({quoted(error)}). Save it again, or as CSV."
        raise Fault.DAMAGED_FILE.in_file(source.name, cause) from None


def _zipped_sheets(source: Source, content: bytes, archive: ZipFile, kind: str) -> Iterator[Sheet]:
    expanded = sum(member.file_size for member in archive.infolist())
    source.check_expansion(expanded, source.size)
    if expanded > WORKBOOK_BYTES:
        cause = f"expands to more than {WORKBOOK_BYTES:,} bytes, the limit. Give it as CSV."
        raise Fault.TOO_LARGE.in_file(source.name, cause)
    if kind == "ods":
        return sheet_ods.visible_sheets(content, archive)
    return XlsxBook(content, archive).visible_sheets()


def _find_sheet(
    file: str,
    sheets: Iterable[Sheet],
    layout: Layout,
    reading: Reading,
    warn: Warn,
) -> tuple[Sheet, Header]:
    found: list[tuple[Sheet, Header]] = []
    errors = []
    for sheet in sheets:
        top = enumerate(sheet.top(), 1)
        try:
            found.append((sheet, find_header(file, top, layout, reading.columns or {})[1]))
        except InputError as error:
            errors.append(error)
    if not found:
        raise (
            errors[0]
            if errors
            else Fault.EMPTY_FILE.in_file(file, "has no visible sheet. Unhide one.")
        )
    if len(found) > 1 and layout.fullest_sheet:
        fullest, *others = sorted(found, key=lambda each: -len(each[1].positions))
        if all(header.positions.keys() < fullest[1].positions.keys() for _, header in others):
            text = f"only the sheet {quoted(fullest[0].title)} is read."
            warn(Caution.WORKBOOK_IN_PART.at(Place(file), text))
            return fullest
    if len(found) > 1:
        names = listing(quoted(sheet.title) for sheet, _ in found)
        cause = f"the sheets {names} all have the columns. Keep one."
        raise Fault.AMBIGUOUS_FILE.in_file(file, cause)
    return found[0]


def _narrowed(header: Header) -> tuple[Header, list[int]]:
    """The header of the columns that are kept, and where those are in the sheet."""
    columns = [n for n, cell in enumerate(header.cells) if n < _SPARE_COLUMNS or cell.strip()]
    positions = {role: columns.index(n) for role, n in header.positions.items()}
    return header._replace(cells=[header.cells[n] for n in columns], positions=positions), columns
