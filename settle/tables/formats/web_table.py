"""Read a table in HTML, which some sites serve under the name of a workbook."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from settle.codes import Fault
from settle.errors import InputError, Warn
from settle.tables.formats.decoding import whole_text
from settle.tables.headers import Header, Layout, check_width, find_header
from settle.tables.pieces import Piece, Records
from settle.tables.reading import Reading
from settle.tables.size_limits import HEADER_LINES, HTML_BYTES, HTML_CELLS
from settle.tables.sources import Source

_TAG = (
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1\s*>|\Z)|<[!?][^<>]*+>"
    r"""|<(/?[a-z][\w:]*+)((?:=\s*"[^"<]*+"|=\s*'[^'<]*+'|[^<>])*+)>"""
)


class _Cell(NamedTuple):
    texts: list[str]
    rows: int
    columns: int


_Rows = list[list[_Cell]]


class WebTable:
    """The one table of a page that has the columns. A row's line is its place in that table."""

    def __init__(self, source: Source, layout: Layout, reading: Reading, warn: Warn) -> None:
        self.delimiter = None
        self.stated_mark: str | None = None
        page = whole_text(source, reading.encoding, warn, HTML_BYTES)
        found: list[tuple[Header, list[list[str]]]] = []
        errors: list[tuple[int, InputError]] = []
        for rows in _grids(source.name, page):
            top = enumerate(rows[:HEADER_LINES], 1)
            try:
                found.append(
                    (find_header(source.name, top, layout, reading.columns or {})[1], rows)
                )
            except InputError as error:
                errors.append((len(rows), error))
        if len(found) > 1:
            cause = f"is an HTML page with {len(found)} tables that have the columns. Keep one."
            raise Fault.AMBIGUOUS_FILE.in_file(source.name, cause)
        if not found:
            cause = "is an HTML page with no table. If a download failed, get the file again."
            _, largest = max(
                errors,
                key=lambda e: e[0],
                default=(0, Fault.EMPTY_FILE.in_file(source.name, cause)),
            )
            raise largest
        self.header, rows = found[0]
        self._rows = rows[self.header.line :]

    def sample(self) -> list[Sequence[str]]:
        return [self.header.cells, *self._rows[:HEADER_LINES]]

    def pieces(self) -> Iterator[Piece]:
        yield Records(list(enumerate(self._rows, self.header.line + 1)))


def _grids(file: str, page: str) -> Iterator[list[list[str]]]:
    """Each table's rows as text, within a bound on the cells that spans add."""
    count = 0
    for table in _tables(file, page):
        grid = []
        for row in _spread(file, table):
            if (count := count + len(row)) > HTML_CELLS:
                cause = f"has more than {HTML_CELLS:,} cells, the limit for HTML. Give it as CSV."
                raise Fault.TOO_LARGE.in_file(file, cause)
            grid.append(row)
        yield grid


def _tables(file: str, page: str) -> Iterator[_Rows]:
    """HTML lets a row or a cell go unclosed, and a cell hold a table."""
    opened: list[_Rows] = []
    texts: list[str] | None = None
    end = 0
    for tag in re.finditer(_TAG, page, re.DOTALL | re.IGNORECASE):
        if texts is not None:
            texts.append(page[end : tag.start()])
        end, name = tag.end(), (tag[2] or "").lower()
        if name in ("table", "/table", "tr", "/tr", "/td", "/th"):
            texts = None
        if name == "table":
            opened.append([])
        elif name == "/table" and opened:
            yield opened.pop()
        elif name == "tr" and opened:
            opened[-1].append([])
        elif name in ("td", "th") and opened:
            if not opened[-1]:
                opened[-1].append([])
            texts = []
            opened[-1][-1].append(_Cell(texts, _span("row", tag[3]), _span("col", tag[3])))
        elif name in ("br", "p", "div") and texts is not None:
            texts.append(" ")
    if opened:
        cause = "is an HTML page that is cut off inside a table. Get it again."
        raise Fault.DAMAGED_FILE.in_file(file, cause)


def _span(way: str, attributes: str) -> int:
    match = attributes and re.search(rf"""(?ai)\b{way}span\s*=\s*["']?(\d{{1,9}})""", attributes)
    return max(1, int(match[1])) if match else 1


def _spread(file: str, table: _Rows) -> Iterator[list[str]]:
    """A cell that spans rows holds its text in each, in its first column."""
    above: dict[int, tuple[int, str]] = {}
    """By column: the last line that a cell from an earlier row reaches, and its text."""
    for line, cells in enumerate(table, 1):
        above = {n: span for n, span in above.items() if span[0] >= line}
        row: list[str] = []
        for cell in cells:
            while len(row) in above:
                row.append(above[len(row)][1])
            check_width(file, len(row) + cell.columns, line)
            texts = [_text(cell)] + [""] * (cell.columns - 1)
            if cell.rows > 1:
                above |= {n: (line + cell.rows - 1, t) for n, t in enumerate(texts, len(row))}
            row += texts
        rest = range(len(row), max(above, default=-1) + 1)
        row += [above[n][1] if n in above else "" for n in rest]
        yield row if cells else [""] * len(row)  # a row with nothing of its own is no second row


def _text(cell: _Cell) -> str:
    text = "".join(cell.texts)
    if "&" in text:  # Python refuses to convert a very long number
        text = html.unescape(re.sub(r"&#\d{10,}", "\ufffd", text))
    return " ".join(text.split())
