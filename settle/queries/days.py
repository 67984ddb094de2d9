"""Tables about the days of a calendar or a product."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING

from settle.codes import Caution
from settle.days.calendars import Calendars
from settle.days.dates import Day, as_date
from settle.days.grid import Grid, provisional_days
from settle.errors import SettleError, UnknownTermError, listing, suggestion
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result

if TYPE_CHECKING:
    from settle.contracts.product_rules import ProductRules


def subject(data: ReferenceData, name: str) -> tuple[Grid, ProductRules | None]:
    """The days that a name stands for, and its product if it is one. A calendar's name wins."""
    if not data.calendars.is_shipped(name) and (code := data.products.catalogue.find(name)):
        if code in data.products.catalogue.user_codes:
            with suppress(SettleError):
                return data.calendars.grid(name), None
        product = data.products.product(code)
        return product.trading, product
    try:
        return data.calendars.grid(name), None
    except SettleError as error:
        hint = suggestion(name, data.products.catalogue.codes)
        raise type(error)(error.message.then(f"A product will do too.{hint}")) from None


def _result(
    grid: Grid, start: Day, end: Day, columns: str, rows: Iterable[tuple[object, ...]]
) -> Result:
    first, last = as_date(start, grid.zones), as_date(end, grid.zones)
    doubts = provisional_days(grid.unpublished(last.toordinal()))
    notes = grid.disputes(first, last) + grid.incomplete(first.toordinal(), last.toordinal())
    return Result(columns.split(), list(rows), doubts, notes + grid.cautions())


def holidays(data: ReferenceData, name: str, start: Day, end: Day) -> Result:
    grid, product = subject(data, name)
    first, last = grid.span(start, end)
    days, notes = grid.exceptional_days(first, last), []
    if product:
        try:
            days = product.timetable.exceptional_days(first, last)
        except UnknownTermError as error:
            text = f"These are {grid.name}'s days, and no more. {error.message}"
            notes.append(Caution.INCOMPLETE_CALENDAR.says(text))
    rows = [(row.date, row.kind, row.name, row.announced, grid.status(row.date)) for row in days]
    result = _result(grid, start, end, "date kind name announced status", rows)
    return result._replace(notes=[*result.notes, *notes])


def sessions(data: ReferenceData, name: str, start: Day, end: Day, special: bool) -> Result:
    grid, product = subject(data, name)
    if product:
        first, last = grid.span(start, end)
        own = product.timetable.sessions(first, last, special)
        result = _result(grid, start, end, "date open close status", own)
        return result._replace(doubts=product.timetable.doubts(last))
    rows = grid.sessions(*grid.span(start, end), special)
    result = _result(grid, start, end, "date open close status", rows)
    blank: list[date] = [row.date for row in rows if row.open is None]
    if not blank:
        return result
    why = "share no hours" if "&" in grid.name else "has no hours on record"
    days = listing(blank) if len(blank) < 6 else f"{len(blank)} days"
    text = f"{grid.name} {why} on {days}."
    return result._replace(notes=[*result.notes, Caution.INCOMPLETE_CALENDAR.says(text)])


def audit_table(calendars: Calendars, name: str) -> Result:
    from settle.interop.audit import Difference, audit

    differences, notes = audit(calendars, name)
    return Result(Difference._fields, differences, notes=notes)


def trade_date(data: ReferenceData, product: str, written: str) -> Result:
    from settle.tables.cells.date_cells import read_instant

    timetable, reading = data.products.product(product).timetable, data.reading
    day, is_open = timetable.place(read_instant(written, lambda: reading.date_order, reading.zone))
    return Result(("trade_date", "is_open"), [(day, is_open)], timetable.doubts(day))
