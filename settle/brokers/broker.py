"""What it takes to be a broker: to know a file by its content, and to read it as a statement."""

import re
from contextlib import suppress
from functools import cached_property
from typing import Protocol

from settle.brokers.items import Statement
from settle.codes import Fault
from settle.errors import Warn, listing
from settle.tables.formats.decoding import opening
from settle.tables.pieces import Record
from settle.tables.reading import Reading
from settle.tables.sources import Source

_START_BYTES = 32 * 1024
_WORKBOOK_BYTES = 256 * 1024
_WORKBOOK_TEXT = re.compile(r"xl/sharedStrings\.xml|xl/worksheets/[^/]*\.xml|content\.xml", re.I)
_MOST_PARTS = 20

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Candidate:
    """A file that may be a statement. Each view of it is worked out once, for all brokers."""

    def __init__(self, source: Source, reading: Reading, warn: Warn) -> None:
        self.source, self.reading, self.warn = source, reading, warn
        self.start = next(source.blocks(_START_BYTES), b"")
        self.is_workbook = self.start.startswith(_WORKBOOKS)

    @cached_property
    def text(self) -> str:
        """How it begins."""
        if self.is_workbook:
            return _workbook_text(self.source, self.start)
        return _text(self.start, self.reading)

    @cached_property
    def _letters(self) -> str:
        return self.text.casefold().replace(" ", "").replace("_", "")

    def mentions(self, words: str) -> bool:
        return all(word in self._letters for word in re.findall("[a-z0-9]+", words.casefold()))

    @cached_property
    def sheets(self) -> list[list[Record]]:
        from settle.tables.workbooks.workbook import whole_sheets

        return [list(sheet) for sheet in whole_sheets(self.source)]


class Broker(Protocol):
    """A reader of one kind of statement. `files.read_statement` lists them."""

    @property
    def name(self) -> str: ...

    def identify(self, file: Candidate) -> bool:
        """Whether the file is of this kind. It is asked of every input, so must be quick."""

    def extract(self, file: Candidate) -> Statement: ...


def refuse_several(source: Source, ways: list[str]) -> None:
    if len(ways) > 1:
        cause = (
            f"can be read in more than one way: as {listing(ways)}. Keep one layout, or one sheet."
        )
        raise Fault.AMBIGUOUS_FILE.in_file(source.name, cause)


def _text(start: bytes, reading: Reading) -> str:
    text = opening(start)
    if "\ufffd" in text[:-1]:
        text = start.decode(reading.encoding or "cp1252", "replace") if b"\0" not in start else text
    return text.replace("\0", "")


def _workbook_text(source: Source, start: bytes) -> str:
    """The start of the parts that hold a workbook's words, which is far quicker than opening it."""
    import io
    from zipfile import ZipFile

    if not start.startswith(b"PK"):
        return next(source.blocks()).replace(b"\0", b"").decode("latin-1")
    parts = []
    # The workbook's own reader says what is wrong with a damaged one.
    with suppress(Exception), ZipFile(io.BytesIO(b"".join(source.blocks()))) as archive:
        for name in list(filter(_WORKBOOK_TEXT.fullmatch, archive.namelist()))[:_MOST_PARTS]:
            with archive.open(name) as part:
                parts.append(part.read(_WORKBOOK_BYTES))
    return b" ".join(parts).decode(errors="replace")
