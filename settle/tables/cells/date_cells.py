"""Read a date or an instant as people write it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone

from settle.codes import Fault
from settle.days.dates import MONTH_NUMBERS, time_zone
from settle.errors import SettleError, quoted

_CLOCK = (
    r"(?:T|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([AP]M)? ?"
    r"(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = r"^(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? "
_YEAR, _NAME = r"(?P<y>\d{4}|\d\d)", r"(?P<m>[A-Z]{3,9})\.?"
_DAY = r"(?P<d>\d\d?)(?:ST|ND|RD|TH|\.)?"
_PLAIN = (
    r"(?P<y>\d{4})[-/. ](?P<m>\d\d?|[A-Z]{3,9})[-/. ](?P<d>\d\d?)",
    r"(?P<y>[12]\d{3})(?P<m>\d\d)(?P<d>\d\d)(?:\.0)?",
    rf"{_DAY}[-/ ]?{_NAME}[-/ ,]*{_YEAR}",
    rf"{_NAME}[-/ ]{_DAY}[-/ ,]+{_YEAR}",
)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_EITHER_WAY = rf"(\d\d?)([-/.])(\d\d?)\2{_YEAR}"
_SPREADSHEET_EPOCH = date(1899, 12, 30)

Order = Callable[[], str | None]


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    tidy = " ".join(unicodedata.normalize("NFKC", text).upper().split())
    clock = re.search(_CLOCK, tidy, re.ASCII)
    return re.sub(_WEEKDAY, "", tidy[: clock.start()] if clock else tidy), clock


def _day(year: str, month: str, day: str) -> date | None:
    """A two-digit year lies in 1970 to 2069."""
    number = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
    try:
        return date(
            number, int(month) if month.isdigit() else MONTH_NUMBERS.get(month, 0), int(day)
        )
    except ValueError:
        return None


def _readings(text: str) -> dict[str, date]:
    """The days that `text` could be, by order of day and month; under "" if that is plain."""
    if match := re.fullmatch(_EITHER_WAY, text, re.ASCII):
        first, _, second, year = match.groups()
        days = {"dmy": _day(year, second, first), "mdy": _day(year, first, second)}
        if match[2] == "." and days["dmy"]:  # no one writes month first with points
            days = {"": days["dmy"]}
        return {order: day for order, day in days.items() if day}
    if re.fullmatch(r"[2-7]\d{4}(\.0+)?", text, re.ASCII):
        return {"": _SPREADSHEET_EPOCH + timedelta(int(text[:5]))}
    for pattern in _PLAIN:
        match = re.fullmatch(pattern, text, re.ASCII)
        if match and (day := _day(match["y"], match["m"], match["d"])):
            return {"": day}
    return {}


def is_date(text: str) -> bool:
    return bool(_readings(_split(text)[0]))


def evident_order(texts: Iterable[str]) -> str | None:
    """The order shown by the first date that can be read in only one way."""
    for text in texts:
        orders = list(_readings(_split(text)[0]))
        if len(orders) == 1 and orders[0]:
            return orders[0]
    return None


def read_date(text: str, file_order: Order, zone: str | None = None) -> date:
    """A time of day is passed over, unless it has an offset that moves the date in `zone`."""
    if (iso := _ISO.fullmatch(text)) and (plain := _day(*iso.groups())):
        return plain
    written, clock = _split(text)
    readings = _readings(written)
    if not readings:
        raise Fault.NOT_A_DATE.error(f"{quoted(text)} is not a date. Write it as YYYY-MM-DD.")
    order = "" if "" in readings else file_order()
    if order is None and len(set(readings.values())) > 1:
        raise Fault.DATE_ORDER_NEEDED.error(
            f"{quoted(text)} could be {readings['dmy']} or {readings['mdy']}, and nothing else in "
            "the file shows which. Say so with --date-order dmy or --date-order mdy."
        )
    if order and order not in readings:
        raise Fault.MIXED_FORMS.error(
            f"{quoted(text)} does not fit the {order} order that this file is read with. "
            "Write every date in one way."
        )
    day = next(iter(readings.values())) if order is None else readings[order]
    if (
        zone
        and clock
        and clock[6]
        and (instant := _instant(text, day, clock, None)).time() != time()
    ):
        return instant.astimezone(time_zone(zone)).date()
    return day


def read_instant(text: str, file_order: Order, zone: str | None) -> datetime:
    clock = _split(text)[1]
    if clock is None:
        cause = f"{quoted(text)} is not a date and time. Write it like 2008-10-06T09:30:00-05:00."
        raise Fault.NOT_A_DATE.error(cause)
    return _instant(text, read_date(text, file_order), clock, zone)


def read_written_time(text: str, file_order: Order) -> datetime:
    """A date and time that is naive unless it states an offset."""
    instant, clock = read_instant(text, file_order, "UTC"), _split(text)[1]
    return instant if clock and clock[6] else instant.replace(tzinfo=None)


def _instant(text: str, day: date, clock: re.Match[str], zone: str | None) -> datetime:
    hour, minute, second, fraction, half, offset = clock.groups()
    if not offset and not zone:
        raise Fault.ZONE_NEEDED.error(
            f"{quoted(text)} has no UTC offset. Add one, like -05:00, or name the zone with --zone."
        )
    try:
        if not 1900 <= day.year <= 2200 or (half and not 1 <= int(hour) <= 12):
            raise ValueError
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        micro = int((fraction or "").ljust(6, "0")[:6])
        local = datetime.combine(day, time(hours, int(minute), int(second or 0), micro))
        if offset:
            digits = re.sub(r"\D", "", offset).ljust(4, "0")
            span = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
            return local.replace(tzinfo=timezone(-span if offset[0] == "-" else span))
    except ValueError:
        raise Fault.NOT_A_DATE.error(f"{quoted(text)} is not a valid time.") from None
    instant = local.replace(tzinfo=time_zone(str(zone)))
    if instant.utcoffset() != instant.replace(fold=1).utcoffset():
        cause = f"{quoted(text)} falls in a change of clocks in {zone}. Add its offset."
        raise Fault.TRADE_DATE_IN_DOUBT.error(cause)
    return instant.astimezone(timezone(instant.utcoffset() or timedelta()))


def read_clock(text: str, may_have_offset: bool = False) -> time:
    """A time of day."""
    with suppress(SettleError):
        if ":" in text:
            clock = read_written_time(f"2000-01-01 {text}", lambda: None).timetz()
            if may_have_offset or not (clock.tzinfo or clock.microsecond):
                return clock
    raise Fault.NOT_A_DATE.error(f"{quoted(text)} is not a time of day. Write it like 13:00.")
