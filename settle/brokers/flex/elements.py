"""Stream the elements of a Flex file. Nothing is kept, and nothing outside the file is read."""

from collections.abc import Iterator
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from settle.codes import Fault
from settle.errors import file_error
from settle.tables.formats.decoding import TextFaultError, raw_blocks
from settle.tables.sources import Source

_FEED_BYTES = 256 * 1024
_TAG_BYTES = 1024 * 1024
_DEEPEST = 32
_NAMES = 20_000
_CUT_OFF = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_PARTIAL_CHAR,
)
_REPLY = "FlexStatementResponse"


class Element(NamedTuple):
    line: int
    parent: str
    tag: str
    attributes: dict[str, str]


class _Parser:
    def __init__(self, file: str, encoding: str | None) -> None:
        self.file = file
        self.found: list[Element] = []
        self.reply: dict[str, str] = {}
        self._open = [""]
        self._fed = 0
        self._expat = expat.ParserCreate(encoding)
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = lambda _: self._open.pop()
        # Entities and outside references can be declared only within a DOCTYPE.
        self._expat.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "has a DOCTYPE, and entities and outside references are not read. "
            "A Flex statement has none: download it again."
        )

    def _refuse(self, cause: str) -> NoReturn:
        raise Fault.DAMAGED_FILE.in_file(self.file, cause, self._expat.CurrentLineNumber)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > _DEEPEST or len(self._expat.intern) > _NAMES:
            self._refuse("is nested too deeply, or has too many names, to be a Flex statement.")
        if tag == _REPLY:
            self.reply[tag] = ""
            self._expat.CharacterDataHandler = self._text
        self.found.append(Element(self._expat.CurrentLineNumber, self._open[-1], tag, attributes))
        self._open.append(tag)

    def _text(self, text: str) -> None:
        self.reply[self._open[-1]] = (self.reply.get(self._open[-1], "") + text)[:200]

    def feed(self, content: bytes) -> None:
        """Empty content ends the file."""
        try:
            self._expat.Parse(content, not content)
        except expat.ExpatError as error:
            fault = expat.ErrorString(error.code)
            cause = f"is not well-formed XML: {fault}, at character {error.offset + 1}."
            if fault in _CUT_OFF:
                cause = f"is cut off inside <{self._open[-1] or 'FlexQueryResponse'}>."
            why = f"{cause} Download it again."
            raise Fault.DAMAGED_FILE.in_file(self.file, why, error.lineno) from None
        except (ValueError, LookupError):
            self._refuse("declares an encoding that cannot be read. Name it with --encoding.")
        self._fed += len(content)
        if self._fed - self._expat.CurrentByteIndex > 2 * _TAG_BYTES:
            self._refuse(f"a tag is longer than {_TAG_BYTES:,} bytes, which is the limit.")


def elements(source: Source, encoding: str | None) -> Iterator[Element]:
    blocks, is_utf8 = raw_blocks(source, encoding)
    parser = _Parser(source.name, "utf-8" if is_utf8 else None)
    try:
        for block in blocks:
            for start in range(0, len(block), _FEED_BYTES):
                parser.feed(block[start : start + _FEED_BYTES])
                yield from parser.found
                parser.found.clear()
    except TextFaultError as fault:
        raise file_error(source.name, fault.cause) from None
    parser.feed(b"")
    yield from parser.found
    if parser.reply:
        raise Fault.UNREAD_FORMAT.in_file(source.name, _about_reply(parser.reply))


def _about_reply(reply: dict[str, str]) -> str:
    cause = "is a reply from the Flex web service, not a statement."
    if message := " ".join(reply.get("ErrorMessage", "").split()):
        code = reply.get("ErrorCode", "").strip()
        return (
            f"{cause} It says {f'{code}: {message}'.lstrip(': ')!r}. Request the statement again."
        )
    return f"{cause} Fetch the statement with the reference code that it holds."
