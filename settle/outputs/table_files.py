"""A large table as the content of a CSV, Parquet or xlsx file."""

import io
import re
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from settle.codes import Fault
from settle.outputs.columns import Columns
from settle.outputs.result import Result, as_text, csv_text

SHEET_ROWS = 1_048_576
_SHEET_DIGITS = 15
"""A spreadsheet's numbers keep no more."""
_WIDEST = 50
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What XML cannot hold, and what would read as the escape for it (ECMA-376, ST_Xstring)."""


def _csv(result: Result) -> bytes:
    return csv_text(result).encode()


def _parquet(result: Result) -> bytes:
    assert isinstance(result.rows, Columns)
    buffer = io.BytesIO()
    result.rows.frame.write_parquet(buffer)
    return buffer.getvalue()


def _workbook(result: Result) -> bytes:
    if len(result.rows) >= SHEET_ROWS:
        raise Fault.TOO_LARGE.error(
            f"A sheet holds {SHEET_ROWS - 1:,} rows under its header, and there are "
            f"{len(result.rows):,}. Write .csv or .parquet, or ask for fewer days or one account."
        )
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Statement")
    columns = [result.column(name) for name in result.columns]
    for number, (name, values) in enumerate(zip(result.columns, columns, strict=True), 1):
        width = max(len(as_text(value)) for value in {name, *values})
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 6, _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(result.rows) + 1}"
    header = [WriteOnlyCell(sheet, name) for name in result.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in zip(*columns, strict=True):
        sheet.append([_filled(WriteOnlyCell(sheet), value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def cell_text(value: Any) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", as_text(value))


def _filled(cell: Any, value: Any) -> Any:
    """An amount that a spreadsheet would round is written as text."""
    if isinstance(value, date):
        cell.value = value
    elif isinstance(value, Decimal) and len(value.as_tuple().digits) <= _SHEET_DIGITS:
        decimals = len(as_text(value).partition(".")[2])
        cell.value, cell.number_format = value, f"#,##0.{'0' * decimals}".rstrip(".")
    else:
        cell.value = cell_text(value)
        cell.data_type = "s"  # never a formula
    return cell


WRITERS: Mapping[str, Callable[[Result], bytes]] = {
    ".csv": _csv,
    ".parquet": _parquet,
    ".xlsx": _workbook,
}
