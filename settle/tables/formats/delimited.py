"""Read CSV, with commas, semicolons, tabs or bars."""

import csv
import re
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from settle.codes import Fault
from settle.errors import InputError, Warn
from settle.tables.formats.decoding import TextFaultError, line_blocks
from settle.tables.formats.signatures import check_separated
from settle.tables.headers import Layout, find_header
from settle.tables.pieces import Lines, Piece, Record, Records
from settle.tables.reading import Reading
from settle.tables.size_limits import HEADER_LINES
from settle.tables.sources import Source

_DELIMITERS = ",;\t|"
_WRAPPED_LINES = 30
_SMALL_BYTES = 256 * 1024
"""Under this, a block is not worth loading numpy for."""
_CACHED_BYTES = 256 * 1024
"""Line ends are counted this much at a time, which stays in the processor's cache."""


class Delimited:
    def __init__(self, source: Source, layout: Layout, reading: Reading, warn: Warn) -> None:
        self._source = source
        self._blocks = partial(line_blocks, source, reading.encoding, warn)
        self._layout = layout
        start, blocks = b"", self._blocks()
        try:
            start = next(blocks, b"")
            if _has_under(start, HEADER_LINES):
                start += next(blocks, b"")
        except TextFaultError as fault:
            raise fault.located(source.name, 1 + start.count(b"\n")) from None
        top = [line.decode() for line in start.split(b"\n", HEADER_LINES)[:HEADER_LINES]]
        candidates = (
            (number, _cells(text, delimiter))
            for number, text in _header_texts(top)
            for delimiter in _DELIMITERS
        )
        try:
            place, self.header = find_header(source.name, candidates, layout, reading.columns or {})
        except InputError:
            check_separated(source.name, top)
            raise
        self.delimiter = _DELIMITERS[place % len(_DELIMITERS)]
        self.stated_mark: str | None = None
        self._top = top[self.header.line :]

    def sample(self) -> list[Sequence[str]]:
        return [self.header.cells, *(_cells(line, self.delimiter) for line in self._top)]

    def _ended_blocks(self) -> Iterator[bytes]:
        """A last line with no end may have been cut off, so it must reach each needed column."""
        roles = set(self._layout.needed_roles)
        if roles.isdisjoint(self._layout.numbers):  # any figure would do, so none may be lost
            roles.update(self._layout.numbers)
        needed = [n for role, n in self.header.positions.items() if role in roles]
        for block in self._blocks():
            if not block.endswith(b"\n"):
                cells = _cells(block.decode(), self.delimiter)
                if self._layout.may_be_cut and 1 < len(cells) <= max(needed) and b'"' not in block:
                    cause = "the last row is cut off. Get the file again."
                    raise TextFaultError(0, Fault.DAMAGED_FILE.says(cause))
                block += b"\n"
            yield block

    def pieces(self) -> Iterator[Piece]:
        blocks, line = self._ended_blocks(), self.header.line + 1
        try:
            start = next(blocks, b"")
            while _has_under(start, self.header.line) and (more := next(blocks, b"")):
                start += more
            for block in chain([start.split(b"\n", self.header.line)[-1]], blocks):
                size = self._plain_lines(block)
                if size is None:
                    rows, size = self._awkward(block, blocks, line)
                    yield Records(rows)
                elif not block.isspace() and size:
                    yield Lines(block, line, size, self.delimiter)
                line += size
        except TextFaultError as fault:
            raise fault.located(self._source.name, line) from None

    def _plain_lines(self, block: bytes) -> int | None:
        """How many lines a block has, or None unless it is fit to be `Lines`."""
        if len(block) < _SMALL_BYTES:
            return None if b'"' in block else block.count(b"\n")
        import numpy as np

        data = np.frombuffer(block, np.uint8)
        if b'"' not in block:
            parts = np.array_split(data, 1 + len(block) // _CACHED_BYTES)
            return sum(int(np.count_nonzero(part == ord("\n"))) for part in parts)
        ends, quotes = np.flatnonzero(data == ord("\n")), np.flatnonzero(data == ord('"'))
        edge = np.zeros(256, np.bool_)
        edge[list(f'\n"{self.delimiter}'.encode())] = True
        neat = edge[data[quotes[0::2] - 1]].all() and edge[data[quotes[1::2] + 1]].all()
        return len(ends) if neat and not (np.searchsorted(quotes, ends) & 1).any() else None

    def _awkward(self, block: bytes, more: Iterator[bytes], line: int) -> tuple[list[Record], int]:
        """Parse a block in Python, taking more blocks if it ends inside a quoted field."""
        waiting = deque(re.findall(".*\n", block.decode()))
        taken: list[str] = []

        def lines() -> Iterator[str]:
            while True:
                if not waiting:
                    waiting.extend(re.findall(".*\n", next(more, b"").decode()))
                if not waiting:
                    raise csv.Error
                taken.append(waiting.popleft())
                yield taken[-1]

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        rows: list[Record] = []
        while waiting:
            start = line + reader.line_num
            try:
                taken.clear()
                rows.append((start, next(reader)))
                # A stray quote makes one field of every row up to the next quote.
                if len(taken) > 1 and sum(map(self._is_like_a_row, taken)) > 1:
                    raise csv.Error
            except csv.Error:
                cause = 'a quote opens here and is not closed. Close it, or write "" for one.'
                raise Fault.DAMAGED_FILE.in_file(self._source.name, cause, start) from None
        return rows, reader.line_num

    def _is_like_a_row(self, line: str) -> bool:
        return self.header.fits(_cells(line, self.delimiter), self._layout, loosely=True)


def _has_under(block: bytes, lines: int) -> bool:
    return all(part.count(b"\n") < lines for part in (block[:_CACHED_BYTES], block))


def _header_texts(lines: list[str]) -> Iterator[tuple[int, str]]:
    """What might be the header, with its last line. A spreadsheet's wrapped cells span lines."""
    for first, line in enumerate(lines):
        for end in range(first + 2, min(first + _WRAPPED_LINES, len(lines) + 1)):
            if line.count('"') % 2 and (text := "\n".join(lines[first:end])).count('"') % 2 == 0:
                yield end, text
                break
        yield first + 1, line


def _cells(text: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a line end outside quotes
        return []
