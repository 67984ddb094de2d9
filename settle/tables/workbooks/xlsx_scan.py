"""Find in an xlsx sheet's XML what its cells' values do not show.

A sheet's bytes are searched, not parsed. Each pattern starts with a literal, which Python finds
fast, so a sheet with nothing to report costs little beside reading its cells.
"""

import codecs
import re
from collections.abc import Iterator

from settle.tables.workbooks.sheet import Area, SheetScan

TRUE = ("1", "true")
_PREFIX = rb"(?:[^\s<>:/]++:)?"
_VALUE = rb"\s*+<" + _PREFIX + rb"v(?:\s[^<>/]*+)?>\s*+"
_ZERO = rb"[-+]?0++(?:\.0*+)?\s*+<"
_FORMULA = rb"f(?<=[<:]f)(?:\s[^<>]*)?(?:/>|(?<!/)>[^<]*+</" + _PREFIX + rb"f\s*>)"


def scan_sheet(xml: bytes, is_stale: bool, is_1904: bool) -> SheetScan:
    """`is_stale` says that the workbook awaits calculation, so that a saved 0 means nothing."""
    try:
        return _scan(xml, is_stale, is_1904)
    except _UnnumberedError:
        return _scan(_numbered(xml), is_stale, is_1904)


class _UnnumberedError(Exception):
    """A row or a cell leaves its place to be counted."""


def plain_xml(xml: bytes) -> bytes:
    """The XML in UTF-8, with `<` only where a tag starts."""
    if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        xml = xml.decode("utf-16").encode()
    if b"!" not in xml:
        return xml
    aside = rb"(?s)<!(?:--.*?(?:-->|\Z)|\[CDATA\[(.*?)(?:\]\]>|\Z))"
    return re.sub(aside, lambda match: (match[1] or b"").replace(b"<", b"&lt;"), xml)


def _scan(xml: bytes, is_stale: bool, is_1904: bool) -> SheetScan:
    end = max(xml.rfind(b"sheetData"), 0)
    merged = [_area(_attribute(tag, b"ref")) for tag in _tags(xml, b"mergeCell", b"mergeCell", end)]
    hiding = rb"""hidden(?<=\shidden)\s*=\s*["'](?:1|true)["']"""
    flat = rb"""ht(?<=\sht)\s*=\s*["']0(?:\.0*)?["']"""
    hidden = {_line(tag) for clue in (hiding, flat) for tag in _tags(xml, b"row", clue)}
    return SheetScan(list(_uncalculated(xml, end, is_stale)), merged, sorted(hidden), is_1904)


def _tags(xml: bytes, name: bytes, clue: bytes, start: int = 0) -> Iterator[bytes]:
    """The start tags of one name that hold a clue."""
    wanted = re.compile(b"<" + _PREFIX + name + rb"\s[^<>]*+>")
    for match in re.compile(clue + rb"[^<]*+").finditer(xml, start):
        tag = wanted.match(xml, xml.rfind(b"<", 0, match.start()))
        if tag and tag.end() > match.start():
            yield tag[0]


def _uncalculated(xml: bytes, end: int, is_stale: bool) -> Iterator[Area]:
    result = _VALUE + (b"(?!" + _ZERO + b")" if is_stale else b"") + b"[^<]"
    for match in re.compile(_FORMULA + b"(?!" + result + b")").finditer(xml, 0, end):
        start = xml.rfind(b"<", 0, match.start())
        if not re.fullmatch(b"<" + _PREFIX, xml[start : match.start()]):
            continue
        cell = xml[xml.rfind(b"<", 0, start) : start]
        has_value = re.compile(rb"\s*<" + _PREFIX + rb"(v|is)[\s/>]").match(xml, match.end())
        kind = _attribute(cell, b"t")
        if has_value and (kind == b"inlineStr" or (kind == b"str" and not is_stale)):
            continue  # the result is text, perhaps empty
        if kind in (b"s", b"b") and re.compile(_VALUE + b"[^<]").match(xml, match.end()):
            continue  # this 0 is a shared text's number, or FALSE
        formula = match[0].partition(b">")[0]
        fills_range = _attribute(formula, b"t") in (b"array", b"dataTable")
        yield _area((fills_range and _attribute(formula, b"ref")) or _attribute(cell, b"r"))


def _attribute(tag: bytes, name: bytes) -> bytes:
    match = re.search(rb"""\s%s\s*=\s*["']([^"']*)""" % name, tag)
    return match[1] if match else b""


def _line(row: bytes) -> int:
    if not (number := _attribute(row, b"r")):
        raise _UnnumberedError
    return int(float(number))


def _corner(reference: bytes) -> tuple[int, int]:
    match = re.fullmatch(rb"\$?([A-Z]{1,3})\$?(\d+)", reference.upper())
    if match is None:
        raise ValueError(f"{reference.decode(errors='replace')} is not a cell")
    column = 0
    for letter in match[1]:
        column = column * 26 + letter - ord("A") + 1
    return int(match[2]), column - 1


def _area(reference: bytes) -> Area:
    if not reference:
        raise _UnnumberedError
    first, _, last = reference.partition(b":")
    corner = _corner(first)
    return Area(*corner, *(_corner(last) if last else corner))


def _letters(column: int) -> bytes:
    return (_letters(column // 26 - 1) if column >= 26 else b"") + bytes([ord("A") + column % 26])


def _numbered(xml: bytes) -> bytes:
    """The XML with its place written on every row and cell."""
    line, column = 0, -1

    def place(tag: re.Match[bytes]) -> bytes:
        nonlocal line, column
        given = _attribute(tag[3], b"r")
        if tag[2] == b"row":
            line, column = _line(tag[3]) if given else line + 1, -1
            reference = b"%d" % line
        else:
            column = _corner(given)[1] if given else column + 1
            reference = b"%s%d" % (_letters(column), line)
        return tag[0] if given else b'%s r="%s"%s' % (tag[1], reference, tag[3])

    return re.sub(b"(<" + _PREFIX + rb"(row|c))((?=[\s/>])[^<>]*+>)", place, xml)
