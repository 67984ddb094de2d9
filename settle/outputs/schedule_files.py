"""Write a schedule, or a list of holidays, in the format that its file's extension names."""

import io
import os
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.periods import month_start
from settle.contracts.product_rules import month_named
from settle.contracts.prose import why_moved
from settle.days.dates import Day
from settle.days.venue import CONFIRMED, OPEN, PROVISIONAL
from settle.errors import Message, listing, quoted
from settle.outputs.result import Result, as_text, csv_text, json_text, schedule_table
from settle.outputs.table_files import cell_text
from settle.storage.whole_writes import write_whole
from settle.tables.file_types import FilePath
from settle.tables.sources import as_path

HOLIDAY_EXTENSIONS = (".csv", ".json", ".parquet", ".xlsx", ".ics")
EXTENSIONS = (*HOLIDAY_EXTENSIONS, ".html")
_WIDEST = 100


def export(
    contracts: Sequence[Instrument],
    start: Day,
    end: Day,
    out: FilePath,
    notes: Sequence[Message] = (),
) -> None:
    """`start` and `end` name the months that were asked for."""
    path, extension = _destination(out, EXTENSIONS)
    result = schedule_table(contracts)
    if extension == ".ics":
        from settle.outputs.icalendar_feed import feed

        content = feed(contracts, path)
    elif extension == ".html":
        from settle.outputs.wall_chart import wall_chart

        content = wall_chart(contracts, notes)
    elif extension == ".xlsx":
        holidays, moved = _holidays(contracts, start, end), _moved(contracts)
        content = _workbook({"Schedule": result, "Holidays": holidays, "Moved dates": moved})
    else:
        content = _plain(result, extension)
    write_whole(path, content)


def export_holidays(name: str, holidays: Result, out: FilePath) -> None:
    path, extension = _destination(out, HOLIDAY_EXTENSIONS)
    if extension == ".ics":
        from settle.outputs.icalendar_feed import holiday_feed

        content = holiday_feed(name, holidays, path)
    elif extension == ".xlsx":
        content = _workbook({"Holidays": holidays})
    else:
        content = _plain(holidays, extension)
    write_whole(path, content)


def _destination(out: FilePath, extensions: Sequence[str]) -> tuple[str, str]:
    path = as_path(out, "--out")
    extension = os.path.splitext(path)[1].lower()
    if extension not in extensions:
        raise Fault.BAD_ARGUMENT.error(f"{quoted(path)} must end in {listing(extensions, 'or')}.")
    return path, extension


def _holidays(contracts: Sequence[Instrument], start: Day, end: Day) -> Result:
    """The days of every calendar that the contracts rest on, until the last cash has moved."""
    days = [month_start(month_named(start)), month_start(month_named(end) + 1) - 1]
    for each in contracts:
        days += [each.dates.last_trading_day, each.dates.payment_day]
    first, last = date.fromordinal(min(days)), date.fromordinal(max(days))
    rules = dict.fromkeys(each.roster.expiry for each in contracts)
    members = {m.venue.name: m for e in rules for m in (*e.both.members, *e.payment.members)}
    rows = [
        (day, name, row.kind, row.name, PROVISIONAL if day > venue.published_through else CONFIRMED)
        for name, (venue, exceptional) in members.items()
        for day, row in exceptional.items()
        if first <= day <= last and row.kind != OPEN
    ]
    return Result(("date", "calendar", "kind", "name", "status"), sorted(rows))


def _moved(contracts: Sequence[Instrument]) -> Result:
    rows = [
        (each.product, each.contract, each.final_settlement_day, reason)
        for each in contracts
        if (reason := why_moved(each))
    ]
    return Result(("product", "contract", "final_settlement_day", "reason"), rows)


def _plain(result: Result, extension: str) -> bytes:
    if extension == ".parquet":
        return _parquet(result)
    return (csv_text if extension == ".csv" else json_text)(result).encode()


def _parquet(result: Result) -> bytes:
    """A Parquet column has one zone, so instants are in UTC."""
    import polars as pl

    def kind(name: str) -> Any:
        if name.endswith("_day") or name in ("date", "announced"):
            return pl.Date
        return pl.Datetime("us", "UTC") if name == "last_trade_time" else pl.String

    schema = {name: kind(name) for name in result.columns}
    buffer = io.BytesIO()
    pl.DataFrame(result.rows, schema=schema, orient="row").write_parquet(buffer)
    return buffer.getvalue()


def _workbook(sheets: Mapping[str, Result]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, result in sheets.items():
        _fill(book.create_sheet(title), result)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, result: Result) -> None:
    """A spreadsheet has no time zones, so an instant stays ISO text with its offset."""
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    for number, column in enumerate(zip(result.columns, *result.rows, strict=True), 1):
        for line, value in enumerate(column, 1):
            is_day = isinstance(value, date) and not isinstance(value, datetime)
            cell = sheet.cell(line, number, value if is_day else cell_text(value))
            if is_day:
                cell.number_format, cell.alignment = "yyyy-mm-dd", Alignment("left")
            else:
                cell.data_type = "s"  # never a formula
                if len(cell.value) > _WIDEST:
                    cell.alignment = Alignment(wrap_text=True)
        sheet.cell(1, number).font = Font(bold=True)
        width = max(len(as_text(value)) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 4, _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
