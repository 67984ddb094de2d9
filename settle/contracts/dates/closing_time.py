"""The instant at which a contract stops trading."""

from datetime import date, datetime

from settle.codes import Fault
from settle.contracts.dates.expiry import Expiry
from settle.contracts.periods import Period
from settle.days.dates import time_zone
from settle.days.venue import EARLY_CLOSE, ExceptionalDay, known_from


def last_trade_time(expiry: Expiry, period: Period, last: int, emergency: bool) -> datetime:
    terms, day = expiry.era(period.month, period.day).last_trades, date.fromordinal(last)
    zone = time_zone(terms.zone or expiry.trading.zones[0])
    rows = [days.get(day) for _, days in expiry.trading.members]
    fixed = None
    if terms.ends != "close" and not expiry.settles_on_close(period, emergency):
        fixed = datetime.combine(day, terms.ends, zone)
        if not any(row and row.kind == EARLY_CLOSE for row in rows):
            return fixed
    session = expiry.trading.session(day)
    close = session.close if session else None
    if terms.half_day_ends and any(map(_is_half_day, rows)):
        close = datetime.combine(day, terms.half_day_ends, zone)
    elif session is None and (usual := expiry.trading.members[0].venue.trading_hours(day, None)):
        close = usual.close
    ends = [instant for instant in (fixed, close) if instant]
    if not ends:
        raise Fault.UNKNOWN_TERM.error(
            f"{expiry.spec.code} trades until the close, but {expiry.trading.name} has no hours "
            f"on {day}. Give last_trading_day.ends a time in its spec."
        )
    return min(ends).astimezone(zone)


def _is_half_day(row: ExceptionalDay | None) -> bool:
    """A session that was cut short on the day is none."""
    return bool(row and row.kind == EARLY_CLOSE and row.close and known_from(row) < row.date)
