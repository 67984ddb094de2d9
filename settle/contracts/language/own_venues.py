"""The calendars that a user defines beside their specs, under `[venues.NAME]`."""

from datetime import date, time
from typing import Annotated, Any, Literal, NamedTuple

from settle.contracts.language.terms import Zone, product_code
from settle.days.calendars import OwnVenue
from settle.days.dates import WEEKDAYS
from settle.days.venue import EARLY_CLOSE, SPECIAL_SESSION, ExceptionalDay, Hours, Venue
from settle.schema import BadKeyError, check_keys, convert

_RESERVED = ("BSE", "CFE", "NSE", "NYSE", "USFE", "XBOM", "XCBF", "XNSE", "XNYS")
"""Release 1.0's calendars. A name that ships later never displaces a user's."""
_YEARS = range(1900, 2200)
_Date = date  # within `Day`, `date` is a field
_DayName = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def _covered(day: date) -> date:
    if day.year not in _YEARS:
        raise ValueError(f"must be in the years {_YEARS[0]} to {_YEARS[-1]}")
    return day


class UsualHours(NamedTuple):
    open: time
    close: time
    since: date = date.min


class Day(NamedTuple):
    """As a row of a closures file."""

    date: date
    name: str = ""
    kind: Literal["holiday", "unscheduled", "early_close", "special_session", "open"] = "holiday"
    announced: _Date | None = None
    source: str = ""
    open: time | None = None
    close: time | None = None


class Definition(NamedTuple):
    zone: Zone
    first_day: Annotated[date, _covered]
    last_day: Annotated[date, _covered]
    hours: tuple[UsualHours, ...]
    published_through: date | None = None
    weekend: tuple[_DayName, ...] = ("saturday", "sunday")
    holidays: tuple[Day, ...] = ()
    source: str = ""


def read_venues(tables: Any, file: str) -> dict[str, OwnVenue]:
    """Raises `BadKeyError` at the first fault."""
    if not isinstance(tables, dict):
        raise BadKeyError("venues", "must give each calendar a table, [venues.NAME]")
    return {name: _read(name, table, file) for name, table in tables.items()}


def _read(name: str, table: Any, file: str) -> OwnVenue:
    key = f"venues.{name}"
    try:
        product_code(name)
    except ValueError as error:
        raise BadKeyError(key, f"a name {error}") from None
    if name in _RESERVED:
        cause = f"{name} is a shipped calendar. Amend it with --closures, or choose another name"
        raise BadKeyError(key, cause)
    check_keys(table, Definition._fields, key)
    given: Definition = convert(_in_full(table), Definition, key)
    venue = _venue(name, given, key)
    days: dict[tuple[date, date | None], ExceptionalDay] = {}
    for number, day in enumerate(given.holidays, 1):
        source = day.source or given.source or file
        row = ExceptionalDay(**day._replace(source=source)._asdict(), zone=venue.zone)
        is_repeat = days.setdefault((row.date, row.announced), row) != row
        if cause := f"{row.date} is listed twice. Keep one" if is_repeat else _fault(row, venue):
            raise BadKeyError(f"{key}.holidays[{number}]", cause)
    return OwnVenue(venue, sorted(days.values(), key=lambda row: row.announced or date.min))


def _in_full(table: dict[str, Any]) -> dict[str, Any]:
    """A holiday may be a bare date, and hours that never changed need no list."""
    full = dict(table)
    if isinstance(table.get("hours"), dict):
        full["hours"] = [table["hours"]]
    if isinstance(table.get("holidays"), list):
        full["holidays"] = [d if isinstance(d, dict) else {"date": d} for d in table["holidays"]]
    return full


def _venue(name: str, given: Definition, key: str) -> Venue:
    published = given.published_through or given.last_day
    hours = sorted(Hours(each.since, each.open, each.close) for each in given.hours)
    weekend = tuple(sorted({WEEKDAYS.index(day.title()) for day in given.weekend}))
    if given.last_day <= given.first_day:
        raise BadKeyError(f"{key}.last_day", "must be after first_day")
    if not given.first_day <= published <= given.last_day:
        raise BadKeyError(f"{key}.published_through", "must be from first_day to last_day")
    if len(weekend) == len(WEEKDAYS):
        raise BadKeyError(f"{key}.weekend", "leaves no business day")
    if not hours or hours[0].since > given.first_day:
        raise BadKeyError(f"{key}.hours", "must cover first_day. Give the first hours no `since`")
    if len({each.since for each in hours}) < len(hours):
        raise BadKeyError(f"{key}.hours", "has two sets for one day. Give the later one `since`")
    return Venue(
        name=name,
        zone=given.zone,
        first_day=given.first_day,
        last_day=given.last_day,
        published_through=published,
        hours=(hours[0]._replace(since=date.min), *hours[1:]),
        weekend=weekend,
    )


def _fault(row: ExceptionalDay, venue: Venue) -> str:
    if not venue.first_day <= row.date <= venue.last_day:
        return f"{row.date} is outside {venue.first_day} to {venue.last_day}. Widen those days"
    if row.kind not in (EARLY_CLOSE, SPECIAL_SESSION):
        has_hours = row.open or row.close
        return f'{row.kind} has no hours. Write kind = "early_close", or drop them' * bool(
            has_hours
        )
    if row.kind == EARLY_CLOSE and row.close is None:
        return "an early_close needs its close"
    if row.kind == EARLY_CLOSE and venue.is_weekend(row.date):
        return f"{row.date} is a weekend day. Write special_session"
    hours, usual = venue.trading_hours(row.date, row), venue.trading_hours(row.date, None)
    if hours and usual and hours.open.date() < usual.open.date():
        return f"the close must be after the open, {hours.open:%H:%M}"
    return ""
