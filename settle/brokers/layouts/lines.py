"""Every line of a statement as cells, titles and all, from CSV or from a workbook."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from settle.brokers.broker import Candidate
from settle.brokers.layouts.language import FileKeys
from settle.codes import Fault
from settle.errors import Warn
from settle.tables.formats.decoding import TextFaultError, line_blocks
from settle.tables.headers import folded
from settle.tables.reading import Reading
from settle.tables.size_limits import FIELD_CHARACTERS, HEADER_LINES, TABLE_ROWS
from settle.tables.sources import Source

_DELIMITERS = ",;\t|"

Line = tuple[int, list[str]]
"""A line's number, and its cells up to the last that is filled."""


class Lines(NamedTuple):
    rows: Sequence[Line]
    delimiter: str | None = None
    unended: tuple[int, int] | None = None
    """The number and the width of a last line that has no line end."""


def has_headers(cells: Sequence[str], keys: FileKeys) -> bool:
    if len(cells) < len(keys.headers) or folded(keys.headers[0]) not in folded("".join(cells)):
        return False
    return set(map(folded, keys.headers)) <= set(map(folded, cells))


def _is_marked(rows: Sequence[Line], keys: FileKeys) -> bool:
    start = (keys.marked_by or "").casefold()
    return any(
        has_headers(cells, keys) or (start and ",".join(cells).casefold().startswith(start))
        for _, cells in rows[:HEADER_LINES]
    )


def marked_sheets(file: Candidate, keys: FileKeys) -> list[Lines]:
    sheets = ([(n, cells) for n, row in sheet if (cells := _tidied(row))] for sheet in file.sheets)
    return [Lines(rows) for rows in sheets if _is_marked(rows, keys)]


def delimiter_of(file: Candidate, keys: FileKeys) -> str:
    """The one under which a text has the layout's marks. Empty if there is none."""
    top = file.text.splitlines()[:HEADER_LINES]
    splits = {mark: _loosely(top, mark) for mark in _DELIMITERS}
    marked = [mark for mark, rows in splits.items() if _is_marked(rows, keys)]
    return max(marked, key=lambda mark: sum(len(cells) for _, cells in splits[mark]), default="")


def text_lines(file: Candidate, keys: FileKeys) -> Lines:
    source, delimiter = file.source, delimiter_of(file, keys)
    text = "".join(_decoded(source, file.reading, file.warn))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Line] = []
    line, last = 1, None
    try:
        for row in reader:
            # A stray quote makes one field of every row up to the next quote.
            if reader.line_num > line and any("\n" in c and c.count(delimiter) > 2 for c in row):
                raise csv.Error
            if cells := _tidied(row):
                rows.append((line, cells))
            last, line = (line, len(row)), reader.line_num + 1
    except csv.Error:
        cause = 'a quote opens here and is not closed. Close it, or write "" for one.'
        raise Fault.DAMAGED_FILE.in_file(source.name, cause, line) from None
    if text[text.rfind("\n") + 1 :].count('"') % 2:
        why = "the last row is cut off. Get the file again."
        raise Fault.DAMAGED_FILE.in_file(source.name, why, line - 1)
    return Lines(rows, delimiter, None if text.endswith("\n") else last)


def _decoded(source: Source, reading: Reading, warn: Warn) -> Iterator[str]:
    line = 1
    try:
        for block in line_blocks(source, reading.encoding, warn):
            if (line := line + block.count(b"\n")) > TABLE_ROWS:
                cause = f"has more than {TABLE_ROWS:,} rows, the limit. Split it."
                raise Fault.TOO_LARGE.in_file(source.name, cause)
            yield block.decode()
    except TextFaultError as fault:
        raise fault.located(source.name, line) from None


def _loosely(top: Sequence[str], delimiter: str) -> list[Line]:
    rows = (
        next(csv.reader([text[:FIELD_CHARACTERS]], delimiter=delimiter, skipinitialspace=True), [])
        for text in top
    )
    return [(line, cells) for line, row in enumerate(rows, 1) if (cells := _tidied(row))]


def _tidied(row: Sequence[str]) -> list[str]:
    """`="007"` is how a CSV keeps a spreadsheet from taking text for a number."""
    cells = [" ".join(cell.split()) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return [cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell for cell in cells]
