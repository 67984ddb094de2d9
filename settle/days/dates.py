"""Turn whatever a caller holds for a day into a `datetime.date`."""

from datetime import date, datetime, tzinfo
from typing import Any

from settle.codes import Fault
from settle.errors import quoted

Day = date | str
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTH_NUMBERS = {"SEPT": 9} | {
    spelling.upper(): number
    for number, name in enumerate(MONTHS, 1)
    for spelling in (name, name[:3])
}
COARSE_UNITS = ("[Y]", "[M]", "[W]")
"""The numpy units that name no one day."""
EPOCH = date(1970, 1, 1).toordinal()
_QUANTLIB_EPOCH = date(1899, 12, 30).toordinal()


def time_zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        cause = f'{quoted(name)} is not a time zone. Write an IANA name such as "America/Chicago".'
        raise Fault.UNKNOWN_ZONE.error(cause) from None


def spoken(day: date) -> str:
    """`Thu 2008-10-30`, whatever the locale."""
    return f"{WEEKDAYS[day.weekday()][:3]} {day.isoformat()}"


def as_date(value: Any, zones: tuple[str, ...] = ()) -> date:
    """The day that `value` names. An aware datetime means its date in `zones`."""
    if type(value) is date:
        return value
    if isinstance(value, str):
        value = _from_text(value)
    if value is None or (isinstance(value, datetime) and value != value):
        raise Fault.NOT_A_DATE.error("The date is missing.")
    if isinstance(value, datetime):
        return _date_in(value, zones) if zones and value.utcoffset() is not None else value.date()
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if type(value).__name__ == "datetime64" and value.dtype.name[-3:] not in COARSE_UNITS:
        return as_date(value.astype("datetime64[D]").item())
    if hasattr(value, "serialNumber"):  # QuantLib.Date, whose null date is number 0
        serial = value.serialNumber()
        return date.fromordinal(serial + _QUANTLIB_EPOCH) if serial else as_date(None)
    cause = f"{quoted(repr(value))} is not a date. Give a date, a datetime or YYYY-MM-DD text."
    raise Fault.NOT_A_DATE.error(cause)


def _from_text(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text.strip())
    except ValueError:
        cause = f"{quoted(text)} is not a date. Write it as YYYY-MM-DD."
        raise Fault.NOT_A_DATE.error(cause) from None


def _date_in(instant: datetime, zones: tuple[str, ...]) -> date:
    try:
        days = {instant.astimezone(time_zone(zone)).date() for zone in zones}
    except (OverflowError, ValueError):
        cause = f"{instant.isoformat()} is outside the years 1 to 9999."
        raise Fault.NOT_A_DATE.error(cause) from None
    if len(days) > 1:
        raise Fault.BAD_ARGUMENT.error(
            f"{instant.isoformat()} falls on different dates in {' and '.join(zones)}. "
            "Give the date that you mean."
        )
    return days.pop()


def is_column(value: object) -> bool:
    """Whether `value` holds many days: a list, an array, a Series or an Index."""
    return not isinstance(value, str | bytes | date) and (
        isinstance(value, list | tuple) or hasattr(value, "__array_ufunc__")
    )
