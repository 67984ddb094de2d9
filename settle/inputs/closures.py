"""Read a user's closures, and the yearly lists among them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import islice
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.days.calendars import Calendars, Closure
from settle.days.venue import (
    EARLY_CLOSE,
    KINDS,
    PUBLISHED,
    SPECIAL_SESSION,
    TRADING_KINDS,
    ExceptionalDay,
    Venue,
)
from settle.errors import Message, SettleError, Warn
from settle.tables.cells.date_cells import read_clock
from settle.tables.headers import Layout
from settle.tables.reading import Reading
from settle.tables.size_limits import TABLE_ROWS
from settle.tables.sources import Source
from settle.tables.table import Row, Table

LAYOUT = Layout(
    {
        "calendar": "venue exchange mic market",
        "date": "day holidaydate",
        "kind": "type",
        "name": "description reason|holiday",
        "announced": "announcedon announcementdate",
        "source": "",
        "open": "opens opentime",
        "close": "closes closetime",
    },
    required=("calendar", "date", "kind"),
    dates=("date", "announced"),
)
_LAST_LISTED_YEAR = 2199
"""No list reaches further, and pandas' dates end soon after."""


class _Outline(NamedTuple):
    """What the files say together, which each row is checked against."""

    before: Calendars
    after: Calendars
    """With their lists, which may extend a calendar."""
    closures: list[Closure]

    def years_without_holidays(self, name: str, through: date) -> list[int]:
        """The whole years that a list would confirm, in which no file shuts a day."""
        venue = self.before.grid(name).members[0].venue
        exchange = self.before.exchange_of(name)
        shared = self.before.grid(exchange).members[0].venue.follows if exchange else ()
        reached_by = (name, *venue.follows, exchange, *shared)
        filled = {
            row.date.year
            for source, row in self.closures
            if source in reached_by and row.kind not in (PUBLISHED, *TRADING_KINDS)
        }
        years = range(venue.published_through.year + 1, through.year + 1)
        return [year for year in years if year not in filled and date(year, 12, 1) <= through]


def read_closure_files(
    sources: Iterable[Source], calendars: Calendars, reading: Reading, warn: Warn
) -> list[Closure]:
    """The files are checked together, so each year's list may have a file of its own."""

    @cache
    def warn_once(message: Message) -> None:  # each file is gone through twice
        warn(message)

    tables = [Table(source, LAYOUT, reading, warn_once) for source in sources]
    outline = _outline(tables, calendars.with_hindsight())
    return [closure for table in tables for closure in _read(table, outline, warn_once)]


def _read(table: Table, outline: _Outline, warn: Warn) -> list[Closure]:
    calendars = outline.before
    earlier: dict[tuple[object, ...], tuple[int, ExceptionalDay]] = {}

    def parse(row: Row) -> Closure:
        name, closure = _essentials(row, calendars)
        day, grid = closure.date, outline.after.grid(name)
        if closure.kind == PUBLISHED:
            _check_list(row, name, day, outline, warn)
        row.read("date", lambda _: grid.index(day.toordinal()))
        closure = closure._replace(
            name=row.text("name") or "",
            announced=row.day("announced"),
            source=row.text("source") or table.name,
            open=row.read("open", read_clock),
            close=row.read("close", read_clock),
            zone=grid.zones[0],
        )
        _check_hours(row, closure, grid.members[0].venue)
        key = (*calendars.subject(Closure(name, closure)), closure.announced)
        line, other = earlier.setdefault(key, (row.line, closure))
        if other.kind != closure.kind:
            raise Fault.BAD_CLOSURE.in_cell(
                "kind",
                f"line {line} has {day} as {other.kind}. Keep one, or give the later word its "
                "announced date.",
            )
        return Closure(name, closure)

    return table.read(parse)


def _essentials(row: Row, calendars: Calendars) -> Closure:
    name = row.need("calendar", row.read("calendar", calendars.name))
    day = row.need("date", row.day("date", calendars.grid(name).zones[0]))
    return Closure(name, ExceptionalDay(day, row.choice("kind", (*KINDS, PUBLISHED))))


def _legible(table: Table, calendars: Calendars) -> Iterator[Closure]:
    records = (record for piece in table.pieces() for record in piece.records())
    for line, fields in islice(records, TABLE_ROWS):
        if cells := table.cells(fields):
            with suppress(SettleError):  # the full reading reports it
                yield _essentials(Row(table, line, cells), calendars)


def _outline(tables: Iterable[Table], calendars: Calendars) -> _Outline:
    closures = [closure for table in tables for closure in _legible(table, calendars)]
    lists = [
        each
        for each in closures
        if each.day.kind == PUBLISHED and each.day.date.year <= _LAST_LISTED_YEAR
    ]
    return _Outline(calendars, calendars.with_closures(lists) if lists else calendars, closures)


def _check_list(row: Row, name: str, through: date, outline: _Outline, warn: Warn) -> None:
    if through.year > _LAST_LISTED_YEAR:
        cause = f"no list reaches {through}. Give the last day that it covers."
        raise Fault.BAD_CLOSURE.in_cell("date", cause)
    if not (empty := outline.years_without_holidays(name, through)):
        return
    published = outline.before.grid(name).members[0].venue.published_through
    if through.year > published.year + 1:
        raise Fault.BAD_CLOSURE.in_cell(
            "date",
            f"the file would be {name}'s whole list after {published}, but it has no holiday in "
            f"{empty[0]}. Add that year's holidays, or give the last day that the list covers.",
        )
    text = (
        f"{name}'s list has no holiday in {empty[0]}, so every weekday of it through "
        f"{through} counts as open. Add the holidays, or drop the row."
    )
    warn(Caution.EMPTY_LIST.at(row.place, text))


def _check_hours(row: Row, closure: ExceptionalDay, venue: Venue) -> None:
    day = closure.date
    if closure.kind == EARLY_CLOSE:
        row.need("close", closure.close)
        if venue.is_weekend(day) and day.weekday() in venue.weekend:
            cause = f"{day} is a weekend day. Write special_session."
            raise Fault.BAD_CLOSURE.in_cell("kind", cause)
    if closure.kind in (EARLY_CLOSE, SPECIAL_SESSION):
        hours = venue.trading_hours(day, closure)
        if hours and hours.open.date() != day:
            cause = f"the close must be after the open, {hours.open:%H:%M}."
            raise Fault.BAD_CLOSURE.in_cell("close", cause)
    elif closure.open or closure.close:
        cause = f"{closure.kind} has no hours. Write early_close, or drop them."
        raise Fault.BAD_CLOSURE.in_cell("kind", cause)
