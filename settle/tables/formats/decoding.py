"""Turn a text file of any encoding and line ends into blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from settle.codes import Caution, Fault
from settle.errors import InputError, Message, Place, Warn, file_error, quoted
from settle.tables.size_limits import LINE_BYTES
from settle.tables.sources import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"),
)
"""Those that spreadsheets and brokers write. Rarer ones would crowd them out of a suggestion."""
_SAMPLE_BYTES = 64 * 1024
_SUGGESTIONS = 3


class TextFaultError(Exception):
    """A fault in the next block, after `lines` of its line ends."""

    def __init__(self, lines: int, cause: Message) -> None:
        self.lines, self.cause = lines, cause

    def located(self, file: str, line: int) -> InputError:
        return file_error(file, self.cause, line + self.lines)


def line_blocks(source: Source, encoding: str | None, warn: Warn) -> Iterator[bytes]:
    """Blocks of lines that end in `\\n`. A last line with no end is a block by itself."""
    raw, is_utf8 = raw_blocks(source, encoding)
    return _checked(source, _whole_lines(raw), is_utf8, warn)


def whole_text(source: Source, encoding: str | None, warn: Warn, most: int) -> str:
    """A file whose lines may have any length, up to `most` bytes in all."""
    raw, is_utf8 = raw_blocks(source, encoding)
    content = b""
    try:
        for block in raw:
            if len(content := content + block) > most:
                cause = f"is larger than {most:,} bytes, the limit for its format. Give it as CSV."
                raise Fault.TOO_LARGE.in_file(source.name, cause)
        return b"".join(_checked(source, iter([content]), is_utf8, warn)).decode()
    except TextFaultError as fault:
        raise fault.located(source.name, 1) from None


def opening(start: bytes) -> str:
    """A file's first bytes as text, near enough to tell its format."""
    return start.decode(_evident_encoding(start) or "utf-8", "replace").lstrip("\ufeff")


def raw_blocks(source: Source, encoding: str | None) -> tuple[Iterator[bytes], bool]:
    """The content, and whether it is known to be UTF-8 by now."""
    blocks = source.blocks()
    first = next(blocks, b"")
    stated = _evident_encoding(first) or encoding
    raw: Iterator[bytes] = chain([first], blocks)
    if stated and codecs.lookup(stated).name not in ("utf-8", "utf-8-sig"):
        raw = _transcoded(raw, stated)
    return raw, stated is not None


def _checked(
    source: Source, lines: Iterator[bytes], seen_utf8: bool, warn: Warn
) -> Iterator[bytes]:
    western = False
    for block in lines:
        if (position := block.find(b"\0")) >= 0:
            cause = "holds a NUL byte, so it is damaged or is not text. Give CSV, xlsx or Parquet."
            raise TextFaultError(block.count(b"\n", 0, position), Fault.DAMAGED_FILE.says(cause))
        if block.isascii():
            yield block
            continue
        try:
            if not western:
                block.decode()
                seen_utf8 = True
                yield block.replace(codecs.BOM_UTF8, b"")
                continue
        except UnicodeDecodeError as error:
            if seen_utf8 or not block.decode(errors="ignore").isascii():
                raise _not_in("UTF-8", block, error.start) from None
            western = True
            text = f"{source.name} is not UTF-8, and was read as Windows-1252. See --encoding."
            warn(Caution.GUESSED_ENCODING.says(text, Place(source.name)))
        yield _from_western(block)


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) * 2 > len(odd) and even.count(0) * 4 < len(even):
        return "utf-16-le"
    if even.count(0) * 2 > len(even) and odd.count(0) * 4 < len(odd):
        return "utf-16-be"
    return None


def _not_in(encoding: str, block: bytes, position: int) -> TextFaultError:
    cause = f"is not {encoding} text. Name its encoding with --encoding, or save it as UTF-8."
    return TextFaultError(
        block.count(b"\n", 0, position),
        Fault.ENCODING_NEEDED.says(cause + _suggestion(block, position)),
    )


def _suggestion(block: bytes, position: int) -> str:
    """What the text around a fault may be, with a sample for the user to judge it by."""
    from charset_normalizer import from_bytes

    start = block.rfind(b"\n", 0, position) + 1
    lines = [line for line in block[start:][:_SAMPLE_BYTES].split(b"\n") if not line.isascii()]
    words = re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", b"\n".join(lines[:-1] or lines)[:8192])
    if not words:
        return ""
    readings: dict[str, str] = {}
    sample = b" ".join(words * (20 // len(words) + 1))  # a short text is not judged by its letters
    for match in from_bytes(sample, cp_isolation=list(_CODE_PAGES)):
        name = next(page for page in _CODE_PAGES if page in match.could_be_from_charset)
        readings.setdefault(words[0].decode(name, "replace").strip()[:30], name)
    offers = [f"--encoding {name} reads {quoted(text)}" for text, name in readings.items()]
    return f" If one looks right: {'; '.join(offers[:_SUGGESTIONS])}." if offers else ""


def _from_western(block: bytes) -> bytes:
    # Western text seldom has four accented letters running; Cyrillic or Japanese always does.
    if other_script := re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", block):
        raise _not_in("UTF-8 or Windows-1252", block, other_script.start())
    return block.decode(_WESTERN).encode()


def _transcoded(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for block in chain(blocks, [b""]):
        try:
            yield decoder.decode(block, final=not block).encode()
        except UnicodeError as error:
            good = block[: getattr(error, "start", 0)].decode(encoding, "ignore")
            raise _not_in(encoding, b"\n" * good.count("\n"), len(good)) from None


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        block = rest + block
        held = b"\r" if block.endswith(b"\r") else b""  # it may be half of a CRLF
        if b"\r" in block:
            block = block.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        _check_lengths(block)
        end = block.rfind(b"\n") + 1
        rest = block[end:] + held
        if end:
            yield block[:end]
    if rest := rest.rstrip(b"\r\x1a"):
        yield rest


def _check_lengths(block: bytes) -> None:
    """A line over the limit spans one of these probes, so only the lines there are measured."""
    for probe in range(0, len(block), LINE_BYTES):
        start, end = block.rfind(b"\n", 0, probe) + 1, block.find(b"\n", probe)
        if (len(block) if end < 0 else end) - start > LINE_BYTES:
            cause = f"the line is longer than {LINE_BYTES:,} bytes, which is the limit."
            raise TextFaultError(block.count(b"\n", 0, start), Fault.TOO_LARGE.says(cause))
