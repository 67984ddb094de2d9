"""The sheets of an OpenDocument spreadsheet (ods)."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import fastexcel

from settle.tables.size_limits import SHEET_CELLS
from settle.tables.workbooks.sheet import Area, Listing, Sheet, SheetLimitError, Spelling, spelled

_OFFICE, _TABLE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle")
)
_CALC_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPREADSHEETS = rb"generator>[^<]*(?:Office|Gnumeric|Calligra|KSpread)"
"""Programs that calculate a formula before they save it. A library saves nothing, or 0."""
_TOO_LARGE = f"spans more than {SHEET_CELLS:,} cells, the limit for ods. Save it as xlsx or CSV."


def visible_sheets(content: bytes, archive: ZipFile) -> Iterator[Sheet]:
    parts = archive.namelist()
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise SheetLimitError("is an encrypted workbook. Save it without a password, or as CSV.")
    is_calculated = "meta.xml" in parts and re.search(_SPREADSHEETS, archive.read("meta.xml"))
    walk = _Walk(is_stale=not is_calculated)
    if "styles.xml" in parts:
        for element in fromstring(archive.read("styles.xml")).iter():
            walk.note_style(element)
    with archive.open("content.xml") as xml:
        for event, element in iterparse(xml, ("start", "end")):
            if event == "end":
                walk.leave(element)
            elif element.tag == _TABLE + "table":
                walk.enter_sheet(element)
    reader = fastexcel.read_excel(content)
    return (listing.read(reader) for listing in walk.visible)


def _count(element: Element, name: str) -> int:
    if (count := int(element.get(f"{_TABLE}number-{name}", 1))) < 1:
        raise ValueError(f"{name} is {count}")
    return count


class _Walk:
    def __init__(self, is_stale: bool) -> None:
        self.visible: list[Listing] = []
        self._is_stale, self._is_1904 = is_stale, False
        self._sheet, self._line, self._width, self._earlier_cells = Listing(""), 1, 0, 0
        self._column_styles: list[tuple[int, str]] = []
        """Each run of columns: where it ends, and its cells' style."""
        self._hidden_styles: set[str] = set()
        self._number_styles: dict[str, str] = {}
        self._paddings: dict[str, str] = {}

    def note_style(self, element: Element) -> None:
        name = element.get(_STYLE + "name", "")
        if element.tag == _NUMBER + "number-style" and len(element) == 1:
            digits = int(element[0].get(_NUMBER + "min-integer-digits", 0))
            if element[0].get(_NUMBER + "decimal-places", "0") == "0":
                self._paddings[name] = "0" * min(digits, 255)
        elif element.tag == _STYLE + "style":
            inherited = self._number_styles.get(element.get(_STYLE + "parent-style-name", ""), "")
            self._number_styles[name] = element.get(_STYLE + "data-style-name", inherited)
            if any(each.get(_TABLE + "display") == "false" for each in element):
                self._hidden_styles.add(name)

    def enter_sheet(self, table: Element) -> None:
        self._earlier_cells += self._sheet.extent
        self._sheet = Listing(table.get(_TABLE + "name", ""), self._is_1904)
        self._line, self._width, self._column_styles = 1, 0, []
        if table.get(_TABLE + "style-name") not in self._hidden_styles:
            self.visible.append(self._sheet)

    def leave(self, element: Element) -> None:
        if element.tag == _TABLE + "table-row":
            self._row(element)
            element.clear()
        elif element.tag == _TABLE + "table-column":
            start = self._column_styles[-1][0] if self._column_styles else 0
            style = element.get(_TABLE + "default-cell-style-name", "")
            self._column_styles.append((start + _count(element, "columns-repeated"), style))
        elif element.tag == _TABLE + "null-date":
            epoch = element.get(_TABLE + "date-value", "1899-12-30")[:10]
            if epoch not in ("1899-12-30", "1904-01-01"):
                raise SheetLimitError(f"counts its days from {epoch}. Save it as CSV.")
            self._is_1904 = epoch == "1904-01-01"
        elif element.tag.startswith((_STYLE, _NUMBER)):
            self.note_style(element)

    def _row(self, row: Element) -> None:
        lines = range(self._line, self._line + _count(row, "rows-repeated"))
        self._line, column, is_filled = lines.stop, 0, False
        for cell in row:
            columns = range(column, column := column + _count(cell, "columns-repeated"))
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            is_stated = _OFFICE + "value-type" in cell.attrib or _TABLE + "formula" in cell.attrib
            if not (is_stated or _shown(cell) or down * across > 1):
                continue
            is_filled, self._width = True, max(self._width, column)
            if self._earlier_cells + lines[-1] * self._width > SHEET_CELLS:
                raise SheetLimitError(_TOO_LARGE)
            spelling = self._spell(cell, columns.start)
            is_uncalculated = _TABLE + "formula" in cell.attrib and self._lacks_result(cell)
            for line, n in product(lines, columns):
                self._sheet.add(line, n, spelling)
                if down * across > 1:
                    self._sheet.scan.merged.append(Area(line, n, line + down - 1, n + across - 1))
            if is_uncalculated:
                bottom = lines[-1] + _count(cell, "matrix-rows-spanned") - 1
                right = columns[-1] + _count(cell, "matrix-columns-spanned") - 1
                self._sheet.scan.uncalculated.append(Area(lines[0], columns[0], bottom, right))
        if is_filled and row.get(_TABLE + "visibility", "visible") != "visible":
            self._sheet.scan.hidden_lines.extend(lines)

    def _lacks_result(self, cell: Element) -> bool:
        kinds = ("value", "date-value", "time-value", "boolean-value", "string-value")
        saved = next((value for kind in kinds if (value := cell.get(_OFFICE + kind))), _shown(cell))
        if self._is_stale:
            return re.fullmatch(r"[-+]?[0.]*", saved) is not None
        return not saved and cell.find("{*}p") is None

    def _spell(self, cell: Element, column: int) -> Spelling | None:
        kind = cell.get(_OFFICE + "value-type")
        shown = _shown(cell)
        is_error = _TABLE + "formula" in cell.attrib and shown.startswith(("#", "Err:"))
        if cell.get(_CALC_KIND) == "error" or (is_error and shown.strip("#")):
            return Spelling(shown or "#VALUE!")
        if kind in ("float", "currency", "percentage") and (stored := cell.get(_OFFICE + "value")):
            by_column = next((style for end, style in self._column_styles if column < end), "")
            style = self._number_styles.get(cell.get(_TABLE + "style-name", by_column), "")
            number = int(stored) if stored.lstrip("-").isdigit() else float(stored)
            return spelled(number, self._paddings.get(style, ""))
        if kind == "date" and (stored := cell.get(_OFFICE + "date-value")):
            return spelled(datetime.fromisoformat(stored), "")
        if kind == "boolean":
            return spelled(cell.get(_OFFICE + "boolean-value", "").lower() in ("true", "1"), "")
        return None if kind == "string" else Spelling(shown)


def _shown(cell: Element) -> str:
    return "\n".join("".join(each.itertext()) for each in cell if each.tag.endswith("}p"))
