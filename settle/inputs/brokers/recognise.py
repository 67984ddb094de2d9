"""Know a statement by its content. A plain file costs a look at its first bytes."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from settle.codes import Fault
from settle.errors import Warn, listing
from settle.inputs.brokers.flex import is_flex, read_flex
from settle.inputs.brokers.items import Statement
from settle.inputs.brokers.layout import StatementLayout, parse_layout
from settle.inputs.brokers.lines import (
    WORKBOOK_SIGNATURES,
    Lines,
    is_marked,
    sheet_lines,
    text_lines,
)
from settle.inputs.spec_files import read_spec_file
from settle.tables.formats.decoding import opening
from settle.tables.reading import Reading
from settle.tables.sources import Source

_SHIPPED = Path(__file__).parent.parent / "layouts"
_START_BYTES = 32 * 1024
_FLEX_BYTES = 8192
_WORKBOOK_BYTES = 256 * 1024
_WORKBOOK_TEXT = re.compile(r"xl/sharedStrings\.xml|xl/worksheets/[^/]*\.xml|content\.xml", re.I)
_MOST_PARTS = 20


def read_layout(source: Source) -> StatementLayout:
    """A user's layout file."""
    return parse_layout(*read_spec_file(source)[:2])


def shipped_layouts() -> list[StatementLayout]:
    return [parse_layout(name, text) for name, text in _shipped_texts()]


def read_statement(
    source: Source,
    layouts: Sequence[Source],
    reading: Reading,
    warn: Warn,
) -> Statement | None:
    """None for a plain file. The user's `layouts` are tried before the shipped ones."""
    given = [read_layout(each) for each in layouts]
    start = next(source.blocks(_START_BYTES), b"")
    if start.startswith(b"PAR1"):
        return None
    if is_flex(start[:_FLEX_BYTES]):
        return read_flex(source, reading, warn)
    is_workbook = start.startswith(WORKBOOK_SIGNATURES)
    text = _workbook_text(source, start) if is_workbook else _text(start, reading)
    words = text.casefold().replace(" ", "").replace("_", "")
    own = [each for each in given if _may_fit(words, each.terms.headers, each.terms.marked_by)]
    shipped = list(_likely(words))
    sheets = sheet_lines(source) if is_workbook and (own or shipped) else []
    for candidates in (own, shipped):
        found: list[tuple[StatementLayout, Lines]] = []
        for layout in candidates:
            if is_workbook:
                found += [(layout, each) for each in sheets if is_marked(each.rows, layout.terms)]
            elif lines := text_lines(source, text, layout.terms, reading, warn):
                found.append((layout, lines))
        if len(found) > 1:
            names = listing(layout.terms.name for layout, _ in found)
            cause = f"can be read in more than one way: as {names}. Keep one layout, or one sheet."
            raise Fault.AMBIGUOUS_FILE.in_file(source.name, cause)
        if found:
            from settle.inputs.brokers.laid_out import read_laid_out

            statement = read_laid_out(source.name, found[0][1], found[0][0], reading)
            source.check_unchanged()
            return statement
    return None


def _shipped_texts() -> list[tuple[str, str]]:
    return [(path.name, path.read_text("utf-8")) for path in sorted(_SHIPPED.glob("*.toml"))]


def _likely(words: str) -> Iterator[StatementLayout]:
    """Only the keys above a layout's first table are parsed, until its marks are seen."""
    for name, text in _shipped_texts():
        top = tomllib.loads(text.partition("\n[")[0])
        if _may_fit(words, top["headers"], top.get("marked_by")):
            yield parse_layout(name, text)


def _may_fit(words: str, headers: Sequence[str], marked_by: str | None) -> bool:
    marks = (" ".join(headers), *([marked_by] if marked_by else []))
    return any(all(w in words for w in re.findall("[a-z0-9]+", mark.casefold())) for mark in marks)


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
