"""The sheets of an xlsx workbook.

calamine reads a sheet that is written the usual way. openpyxl, many times slower, reads the rest.
"""

import io
import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import islice
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import fastexcel
import openpyxl
import polars as pl
from openpyxl.styles.numbers import BUILTIN_FORMATS

from settle.tables.size_limits import HEADER_LINES, TABLE_ROWS
from settle.tables.workbooks.sheet import (
    Body,
    CalamineSheet,
    NumberFormat,
    Sheet,
    SheetLimitError,
    SheetScan,
    spelled,
    texts_of,
)
from settle.tables.workbooks.xlsx_cells import list_cells
from settle.tables.workbooks.xlsx_scan import TRUE, plain_xml, scan_sheet

_ESCAPE = re.compile(rb"_x[0-9A-Fa-f]{4}_")
_LOOSE_SPACE = re.compile(rb"t>(?<=[<:]t>)(?:\s|[^<]*+(?<=\s))")


class XlsxBook:
    def __init__(self, content: bytes, archive: ZipFile) -> None:
        self._content, self._archive = content, archive
        part = next(part for _, kind, part in _links(archive, "") if kind == "officeDocument")
        self._book = ElementTree.fromstring(archive.read(part))
        self._links = list(_links(archive, part))
        self._is_1904 = self._settings("workbookPr").get("date1904") in TRUE
        # A library that writes formulas saves 0 for each, and says that it did not calculate.
        calculation = self._settings("calcPr")
        self._is_stale = calculation.get("fullCalcOnLoad") in TRUE or any(
            calculation.get(name, "1") not in TRUE for name in ("calcOnSave", "calcCompleted")
        )

    def visible_sheets(self) -> Iterator[Sheet]:
        parts = {name: part for name, kind, part in self._links if kind != "chartsheet"}
        present = set(self._archive.namelist())
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            part = parts.get(next((v for key, v in sheet.items() if key.endswith("}id")), ""))
            if part in present and sheet.get("state", "visible") == "visible":
                title, xml = sheet.get("name", ""), plain_xml(self._archive.read(part))
                try:
                    yield self._usual_sheet(title, xml)
                except (ValueError, fastexcel.FastExcelError, pl.exceptions.PolarsError):
                    yield _UnusualSheet(self._slow_book[title], xml, self._is_stale, self._is_1904)

    def _usual_sheet(self, title: str, xml: bytes) -> Sheet:
        if self._has_odd_strings or _has_odd_text(xml):
            raise ValueError("calamine would change a text")
        with ThreadPoolExecutor(1) as pool:
            scan = pool.submit(scan_sheet, xml, self._is_stale, self._is_1904)
            widths, typed = list_cells(xml, self._formats)
            texts = texts_of(self._reader, title)
            return CalamineSheet(title, texts, widths, typed, scan.result())

    def _settings(self, name: str) -> dict[str, str]:
        return next((each.attrib for each in self._book.iterfind("{*}" + name)), {})

    def _part(self, kind: str) -> bytes:
        """Both libraries look for a part at its usual place, even if nothing points to it."""
        paths = [*(part for _, each, part in self._links if each == kind), f"xl/{kind}.xml"]
        present = self._archive.namelist()
        return next((self._archive.read(path) for path in paths if path in present), b"")

    @cached_property
    def _has_odd_strings(self) -> bool:
        return _has_odd_text(self._part("sharedStrings"))

    @cached_property
    def _formats(self) -> list[NumberFormat]:
        """Each style's number format."""
        styles = ElementTree.fromstring(self._part("styles") or b"<none/>")
        codes = BUILTIN_FORMATS | {
            int(each.get("numFmtId", 0)): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = [int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf")]
        return [NumberFormat(codes.get(n, ""), self._is_1904) for n in used or [0]]

    @cached_property
    def _reader(self) -> fastexcel.ExcelReader:
        return fastexcel.read_excel(self._content)

    @cached_property
    def _slow_book(self) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=True)


def _has_odd_text(xml: bytes) -> bool:
    """calamine reads an escape, and a space between two fonts, otherwise than openpyxl does."""
    has_fonts = b"<r>" in xml or b":r>" in xml
    return bool(_ESCAPE.search(xml) or (has_fonts and _LOOSE_SPACE.search(xml)))


def _links(archive: ZipFile, part: str) -> Iterator[tuple[str, str, str]]:
    """The name, kind and path of each part that `part` points to."""
    folder, name = posixpath.split(part)
    for link in ElementTree.fromstring(archive.read(posixpath.join(folder, f"_rels/{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        yield link.get("Id", ""), posixpath.basename(link.get("Type", "")), path


class _UnusualSheet:
    """Read a row at a time, so that a stray cell in a far corner takes no memory."""

    def __init__(self, sheet: Any, xml: bytes, is_stale: bool, is_1904: bool) -> None:
        self.title: str = sheet.title
        self._sheet, self._xml, self._is_stale, self._is_1904 = sheet, xml, is_stale, is_1904
        sheet.reset_dimensions()

    def top(self) -> Iterable[Sequence[str]]:
        for row in islice(self._sheet.iter_rows(), HEADER_LINES):
            yield [spelled(cell.value, _format_of(cell)).text for cell in row]

    def body(self, first_line: int, columns: list[int]) -> Body:
        lines, fractional = [], set()
        texts: dict[int, list[str]] = {n: [] for n in columns}
        for line, row in enumerate(self._sheet.iter_rows(min_row=first_line), first_line):
            if line > TABLE_ROWS:
                raise SheetLimitError(f"has more than {TABLE_ROWS:,} rows, the limit. Split it.")
            if not row:
                continue
            lines.append(line)
            for n, column in texts.items():
                cell = spelled(row[n].value, _format_of(row[n])) if n < len(row) else None
                column.append(cell.text if cell else "")
                if cell and cell.is_fraction:
                    fractional.add(n)
        cells = pl.DataFrame([pl.Series(str(n), texts[n], pl.String) for n in columns])
        return Body(pl.Series(lines, dtype=pl.Int64), cells, fractional)

    def scan(self) -> SheetScan:
        return scan_sheet(self._xml, self._is_stale, self._is_1904)


def _format_of(cell: Any) -> str:
    return (type(cell.value) is int and cell.number_format) or ""
