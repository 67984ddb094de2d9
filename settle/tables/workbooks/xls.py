"""The sheets of an xls workbook. Record names and layouts are those of Microsoft's [MS-XLS]."""

from collections.abc import Iterator
from struct import pack, unpack, unpack_from

import fastexcel
from openpyxl.styles.numbers import BUILTIN_FORMATS

from settle.tables.workbooks.compound_file import read_stream
from settle.tables.workbooks.sheet import (
    Area,
    Listing,
    NumberFormat,
    Sheet,
    SheetLimitError,
    Spelling,
)

_BOF, _EOF, _FILE_PASS, _DATE_1904, _BOUND_SHEET = 0x809, 0x0A, 0x2F, 0x22, 0x85
_FORMAT, _XF, _RECALC_ID, _UNCALCED, _ROW, _MERGE_CELLS = 0x41E, 0xE0, 0x1C1, 0x5E, 0x208, 0xE5
_NUMBER, _RK, _MUL_RK, _BOOL_ERR, _FORMULA, _DIMENSIONS = 0x203, 0x27E, 0xBD, 0x205, 0x06, 0x200
_CODE_PAGE, _UNICODE = 0x42, 1200
_TEXTS = (0xFD, 0x204, 0xD6)
_EXCEL_97 = b"\x00\x06"
_ROWS, _COLUMNS = 65_536, 256
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ENCRYPTED = "is an encrypted workbook. Save it without a password, or as CSV."


def visible_sheets(content: bytes) -> Iterator[Sheet]:
    stream = read_stream(content, "Workbook")
    if stream is None and read_stream(content, "EncryptedPackage") is not None:
        raise SheetLimitError(_ENCRYPTED)
    if stream is None or stream[4:6] != _EXCEL_97:
        raise SheetLimitError(
            "is an Office file, but no workbook of Excel 97 or later. Save it as xlsx or CSV."
        )
    book = _Book(stream)
    # calamine loads every sheet when it opens the file, so the hidden ones are checked too.
    listings = [(book.listing(title, start), shown) for title, start, shown in book.sheets]
    reader = fastexcel.read_excel(_as_unicode(content, stream))
    return (listing.read(reader) for listing, shown in listings if shown)


def _as_unicode(content: bytes, stream: bytes) -> bytes:
    """Text is Unicode whatever code page the workbook names, but calamine would go by that."""
    for kind, data in _records(stream, 0):
        if kind == _CODE_PAGE:
            head = pack("<HH", kind, len(data))
            return content.replace(head + data, head + pack("<H", _UNICODE), 1)
    return content


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of one part, less those of the charts inside it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", stream, start)
        start += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[start - size : start]


def _string(data: bytes, length: int) -> str:
    if data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le")
    return data[1 : 1 + length].decode("latin-1")


def _unpacked(rk: int) -> float:
    """A number kept in 30 bits, as an integer or the top of a float, perhaps in hundredths."""
    number: float = rk >> 2 if rk & 2 else unpack("<d", pack("<ii", 0, rk & ~3))[0]
    return number / 100 if rk & 1 else number


def _truth_or_error(value: int, is_error: bool) -> Spelling:
    return Spelling(_ERRORS.get(value, "#N/A") if is_error else str(bool(value)))


class _Book:
    def __init__(self, stream: bytes) -> None:
        self._stream, self._is_1904, self._is_calculated = stream, False, False
        self.sheets: list[tuple[str, int, bool]] = []
        codes, used = dict(BUILTIN_FORMATS), []
        for kind, data in _records(stream, 0):
            if kind == _FILE_PASS:
                raise SheetLimitError(_ENCRYPTED)
            if kind == _DATE_1904:
                self._is_1904 = data[0] == 1
            elif kind == _RECALC_ID:  # names the program that last calculated the workbook
                self._is_calculated = True
            elif kind == _FORMAT:
                number, length = unpack_from("<HH", data)
                codes[number] = _string(data[4:], length)
            elif kind == _XF:
                used.append(unpack_from("<H", data, 2)[0])
            elif kind == _BOUND_SHEET:
                start, state, sort, length = unpack_from("<IBBB", data)
                self.sheets.append((_string(data[7:], length), start, not (state & 3 or sort)))
        self._formats = [NumberFormat(codes.get(n, ""), self._is_1904) for n in used]

    def listing(self, title: str, start: int) -> Listing:
        found, is_stale = Listing(title, self._is_1904), not self._is_calculated
        for kind, data in _records(self._stream, start):
            if kind in (*_TEXTS, _NUMBER, _RK, _MUL_RK, _BOOL_ERR, _FORMULA):
                row, first = unpack_from("<HH", data)
                for column, spelling in enumerate(self._values(kind, data), first):
                    if column >= _COLUMNS:
                        raise ValueError("a cell is outside the sheet")
                    found.add(row + 1, column, spelling)
                if kind == _FORMULA and is_stale and _is_placeholder(data[6:14]):
                    found.scan.uncalculated.append(Area(row + 1, first, row + 1, first))
            elif kind == _UNCALCED:
                is_stale = True
            elif kind == _ROW:
                row, height, flags = unpack_from("<H4xH4xH", data)
                if flags & 0x20 or not height:
                    found.scan.hidden_lines.append(row + 1)
            elif kind == _MERGE_CELLS:
                for at in range(2, 2 + 8 * unpack_from("<H", data)[0], 8):
                    top, bottom, left, right = unpack_from("<4H", data, at)
                    found.scan.merged.append(Area(top + 1, left, bottom + 1, right))
            elif kind == _DIMENSIONS and len(data) >= 12:
                top, bottom, left, right = unpack_from("<IIHH", data)
                if max(top, bottom) > _ROWS or max(left, right) > _COLUMNS + 1:
                    raise ValueError("a sheet is larger than the format allows")
        return found

    def _values(self, kind: int, data: bytes) -> list[Spelling | None]:
        """A record's cells, with None for text."""
        if kind in _TEXTS:
            return [None]
        if kind == _BOOL_ERR:
            return [_truth_or_error(data[6], data[7] == 1)]
        if kind in (_RK, _MUL_RK):
            pairs = (unpack_from("<Hi", data, at) for at in range(4, len(data) - 5, 6))
            return [self._spell(style, _unpacked(rk)) for style, rk in pairs]
        if kind == _FORMULA and data[12:14] == b"\xff\xff":
            return [_truth_or_error(data[8], data[6] == 2) if data[6] in (1, 2) else None]
        return [self._spell(*unpack_from("<Hd", data, 4))]

    def _spell(self, style: int, number: float) -> Spelling:
        is_whole = number % 1 == 0 and abs(number) < 2**53
        return self._formats[style].spell(int(number) if is_whole else number)


def _is_placeholder(result: bytes) -> bool:
    """Zero or empty text, which is what a library saves for a formula."""
    return not any(result) or (result[0] == 3 and result[6:] == b"\xff\xff")
