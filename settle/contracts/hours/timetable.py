"""When a product trades, and for which trade date: its hours, laid over its calendar."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import count
from typing import NamedTuple

from settle.contracts.language.hours_terms import Hours, Minutes
from settle.contracts.language.spec import Spec
from settle.days.dates import time_zone
from settle.days.grid import Grid, provisional_days
from settle.days.instants import seconds_of
from settle.days.venue import EARLY_CLOSE, HOLIDAY, OPEN, PROVISIONAL, ExceptionalDay, Session
from settle.errors import Message, SettleError, UnknownTermError

_DAY = timedelta(days=1)


class Stretch(NamedTuple):
    """Unbroken trading, from `open` up to but not including `close`, in seconds since 1970."""

    open: int
    close: int
    trade_date: int
    """An ordinal. It is 0 where the hours are not known."""
    first_fill: int


class Timetable:
    """A day's stretches are those that end on it, and those of its eve that lead up to them."""

    def __init__(self, spec: Spec, grid: Grid, known_on: date | None) -> None:
        history = spec.history(Hours)
        if history is None:
            raise UnknownTermError(
                f"The trading hours of {spec.code} are not known. "
                "Give them in the [hours] section of a spec."
            )
        self.code, self.grid = spec.code, grid
        self._history, self._known_on = history, known_on or date.max
        self._launch = spec.about.first_day or date.min
        self._latest = history.at() or history.first
        self.zone = time_zone(self._latest.zone or grid.zones[0])
        self._stretches: dict[int, tuple[Stretch, ...]] = {}

    def place(self, instant: datetime) -> tuple[date, bool]:
        """The trade date of an instant, and whether the product trades then."""
        second = seconds_of(instant)
        if not 1 < instant.year < date.max.year:
            raise self.grid.outside(instant.toordinal())
        days = count(instant.astimezone(self.zone).toordinal())
        day, found = next((d, s) for d in days for s in self.on(d) if second < s.close)
        if not found.trade_date:
            self._known(date.fromordinal(day))
        return date.fromordinal(found.trade_date), second >= found.open

    def on(self, day: int) -> tuple[Stretch, ...]:
        """A day whose hours are not known is one stretch, until the next day's trading starts."""
        if day not in self._stretches:
            when = date.fromordinal(day)
            found = self._if_known(when)
            if found is None:
                start, end = self._second(when, 0), self._second(when + _DAY, 0)
                end = min([end, *(each.open for each in self._if_known(when + _DAY) or ())])
                found = (Stretch(start, end, 0, start),)
            self._stretches[day] = found
        return self._stretches[day]

    def stretches(self, day: date) -> tuple[Stretch, ...]:
        """`on`, but hours that are not known are refused."""
        found = self.on(day.toordinal())
        return found if all(each.trade_date for each in found) else self._known(day)

    def sessions(self, first: date, last: date, special: bool) -> Iterator[Session]:
        """Each trade date from its first open, which may be a holiday's, to its last close."""
        start = self._launch if first < self._launch <= last else first
        for row in self.grid.sessions(start, last, special):
            day = row.date.toordinal()
            own = list(self.stretches(row.date))
            while day > self.grid.first and not self.grid.is_open(day := day - 1):
                own += [each for each in self.on(day) if each.trade_date == row.date.toordinal()]
            if own:
                opens, closes = min(s.open for s in own), max(s.close for s in own)
                yield Session(
                    row.date, self.local(opens), self.local(closes), self.status(row.date)
                )

    def exceptional_days(self, first: date, last: date) -> list[ExceptionalDay]:
        """The calendar's, and those with hours of their own. A name tells of any trading."""
        rows = {row.date: row for row in self.grid.exceptional_days(first, last)}
        for odd in self._latest.exceptions:
            applies = self._odd(self._latest, odd.day, True) is not None
            if max(first, self._launch) <= odd.day <= last and applies:
                rows.setdefault(
                    odd.day, ExceptionalDay(odd.day, OPEN, "Other hours", odd.announced)
                )
        return [row._replace(name=self._with_hours(row)) for _, row in sorted(rows.items())]

    def _with_hours(self, row: ExceptionalDay) -> str:
        if not (found := self.stretches(row.date)):
            return row.name
        opens, closes = self.local(found[0].open), self.local(found[-1].close)
        start = f"from {opens:%H:%M} " if opens.date() == row.date else ""
        trade_date = date.fromordinal(found[-1].trade_date)
        owner = f", for {trade_date}" if trade_date != row.date else ""
        return f"{row.name} (trades {start}to {closes:%H:%M}{owner})".lstrip()

    def local(self, second: int) -> datetime:
        return datetime.fromtimestamp(second, self.zone)

    def status(self, day: date) -> str:
        return PROVISIONAL if self.doubts(day) else self.grid.status(day)

    def doubts(self, day: date) -> list[Message]:
        """Why answers up to a day are provisional."""
        reasons = self.grid.unpublished(day.toordinal())
        if (through := self._latest.published_through) and day > through:
            reasons.append(f"{self.code}'s hours are published through {through}")
        return provisional_days(reasons)

    def _if_known(self, day: date) -> tuple[Stretch, ...] | None:
        try:
            return self._known(day)
        except SettleError:
            return None

    def _known(self, day: date) -> tuple[Stretch, ...]:
        hours, ordinal = self._terms(day), day.toordinal()
        is_business_day = self.grid.is_open(ordinal)
        trades = is_business_day or self.grid.session(day) is not None
        spans = self._odd(hours, day, trades)
        if spans is None:
            if is_business_day:
                spans = self._business_day(hours, day)
            else:
                spans = self._special(day) if trades else self._holiday(hours, day)
        trade_date = ordinal if trades or not spans else self.grid.after(ordinal)
        early = hours.pre_open_minutes * 60
        return tuple(
            Stretch(start, self._second(day, closes), trade_date, start - early)
            for opens, closes in spans
            for start in [self._second(day, opens)]
        )

    def _terms(self, day: date) -> Hours:
        if day < self._launch:
            raise UnknownTermError(
                f"{self.code} has no trading hours on {day}: its first day is {self._launch}."
            )
        hours = self._history.at(None, day)
        if hours is None:
            raise UnknownTermError(
                f"The trading hours of {self.code} on {day} are not known: they are on record "
                f"from {self._history.reach}. Give earlier ones in the [hours] section of a spec."
            )
        return hours

    def _odd(self, hours: Hours, day: date, trades: bool) -> Minutes | None:
        for row in hours.exceptions:
            fits = row.day == day and row.calendar in (None, "open" if trades else "closed")
            if fits and (row.announced or date.min) <= self._known_on:
                return row.spans
        return None

    def _business_day(self, hours: Hours, day: date) -> Minutes:
        spans = self._usual(hours, day)
        for row in self._rows(day):
            if row.close:
                closes = self._minute(day, row.close, row.zone) + hours.half_day_minutes
                if row.kind != EARLY_CLOSE and spans:  # a calendar may lengthen a day too
                    spans = (*spans[:-1], (spans[-1][0], closes))
                spans = _until(spans, closes)
            # A calendar's late open says nothing of trading that began on the eve.
            if row.open and hours.spans[0][0] >= 0 and row.open < (row.close or time.max):
                spans = _from(spans, self._minute(day, row.open, row.zone))
        return spans

    def _holiday(self, hours: Hours, day: date) -> Minutes:
        closures = self.grid.closures(day.toordinal())
        if not all(
            row
            and row.kind == HOLIDAY
            and row.name in hours.holiday_sessions
            and not venue.is_weekend(day)
            for venue, row in closures
        ):
            return ()
        spans, halt = self._usual(hours, day), hours.holiday_halt
        return spans if halt is None else _until(spans, halt.hour * 60 + halt.minute)

    def _special(self, day: date) -> Minutes:
        session = self.grid.session(day)
        if not (session and session.open and session.close):
            raise UnknownTermError(
                f"The hours of {self.code}'s special session on {day} are not known. "
                "Give its open and close in a --closures file."
            )
        return ((self._from_midnight(day, session.open), self._from_midnight(day, session.close)),)

    def _usual(self, hours: Hours, day: date) -> Minutes:
        eve = day - _DAY
        if hours.reopens is None or (
            self.grid.is_open(eve.toordinal())
            and not any(row.kind == EARLY_CLOSE for row in self._rows(eve))
        ):
            return hours.spans
        return _from(hours.spans, (hours.reopens.hour - 24) * 60 + hours.reopens.minute)

    def _rows(self, day: date) -> list[ExceptionalDay]:
        return [member.days[day] for member in self.grid.members if day in member.days]

    def _minute(self, day: date, clock: time, zone: str) -> int:
        return self._from_midnight(day, datetime.combine(day, clock, time_zone(zone)))

    def _from_midnight(self, day: date, instant: datetime) -> int:
        midnight = datetime.combine(day, time(), self.zone)
        return (instant.astimezone(self.zone) - midnight) // timedelta(minutes=1)

    def _second(self, day: date, minute: int) -> int:
        """Minutes are the wall clock's, so a change of clocks moves no open."""
        return seconds_of(datetime.combine(day, time(), self.zone) + timedelta(minutes=minute))


def _from(spans: Minutes, start: int) -> Minutes:
    return tuple((max(opens, start), closes) for opens, closes in spans if closes > start)


def _until(spans: Minutes, end: int) -> Minutes:
    return tuple((opens, min(closes, end)) for opens, closes in spans if opens < end)
