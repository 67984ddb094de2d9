"""The lookup table behind a calendar, and the queries that other layers make of it."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from itertools import accumulate, compress
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.days.dates import WEEKDAYS, Day, as_date
from settle.days.venue import (
    CONFIRMED,
    OPEN,
    PROVISIONAL,
    SPECIAL_SESSION,
    TRADING_KINDS,
    UNSCHEDULED,
    AwaitedList,
    ExceptionalDay,
    Session,
    Venue,
)
from settle.errors import CoverageError, Message, listing


class Member(NamedTuple):
    """One venue of a calendar, with the exceptional days in force there."""

    venue: Venue
    days: Mapping[date, ExceptionalDay]

    def flags(self, first: int, last: int) -> bytearray:
        size = last - first + 1
        flags = _working_days(first, last, self.venue.weekend)
        for era in reversed(self.venue.other_weekends):
            start, end = max(first, era.first.toordinal()), min(last, era.last.toordinal())
            if start <= end:
                flags[start - first : end - first + 1] = _working_days(start, end, era.weekdays)
        for day, row in self.days.items():
            if 0 <= (index := day.toordinal() - first) < size:
                flags[index] = row.kind in TRADING_KINDS
        return flags


def _working_days(first: int, last: int, weekend: tuple[int, ...]) -> bytearray:
    week = bytes((first + offset - 1) % 7 not in weekend for offset in range(7))
    size = last - first + 1
    return bytearray((week * (size // 7 + 1))[:size])


class Grid:
    """One flag for each covered day, set where every member is open. An int is an ordinal."""

    def __init__(self, members: tuple[Member, ...], parts: tuple["Grid", ...] = ()) -> None:
        """`parts` are grids that between them have the same members, and so the flags."""
        venues = [member.venue for member in members]
        self.members = members
        self.name = "&".join(venue.name for venue in venues)
        self.zones = tuple(dict.fromkeys(venue.zone for venue in venues))
        self.first = max(venue.first_day for venue in venues).toordinal()
        self.last = min(venue.last_day for venue in venues).toordinal()
        self.published = min(venue.published_through for venue in venues).toordinal()
        if self.first > self.last:
            raise Fault.NOT_COVERED.error(f"The calendars of {self.name} cover no day in common.")
        joint = -1
        known = [part.flags[self.first - part.first : self.last - part.first + 1] for part in parts]
        for flags in known or [bytes(member.flags(self.first, self.last)) for member in members]:
            joint &= int.from_bytes(flags)
        self.flags: bytes = joint.to_bytes(self.last - self.first + 1)

    def __and__(self, other: "Grid") -> "Grid":
        added = tuple(member for member in other.members if member not in self.members)
        return Grid(self.members + added, (self, other)) if added else self

    @cached_property
    def business_days(self) -> list[int]:
        return list(compress(range(self.first, self.last + 1), self.flags))

    @cached_property
    def counts(self) -> list[int]:
        """`counts[i]` business days come before day `first + i`."""
        return list(accumulate(self.flags, initial=0))

    def index(self, day: int) -> int:
        if not self.first <= day <= self.last:
            raise self.outside(day)
        return day - self.first

    def is_open(self, day: int) -> bool:
        if not self.first <= day <= self.last:
            raise self.outside(day)
        return self.flags[day - self.first] == 1

    def after(self, day: int) -> int:
        """The first business day after `day`."""
        found = self.flags.find(1, day + 1 - self.first)
        if found < 0 or day + 1 < self.first:
            raise self.outside(day, "The business day after ")
        return self.first + found

    def before(self, day: int) -> int:
        """The last business day before `day`."""
        found = self.flags.rfind(1, 0, day - self.first)
        if found < 0 or not self.first < day <= self.last + 1:
            raise self.outside(day, "The business day before ")
        return self.first + found

    def shift(self, day: int, count: int) -> int:
        index = self.index(day)
        position = self.counts[index + 1] + count - 1 if count > 0 else self.counts[index] + count
        if not 0 <= position < len(self.business_days):
            raise self.outside(day, f"A shift of {count} from ")
        return self.business_days[position]

    def step(self, day: date, count: int) -> date:
        """`shift`, for a date."""
        return date.fromordinal(self.shift(day.toordinal(), count))

    def span(self, start: Day, end: Day) -> tuple[date, date]:
        """A caller's range, checked to be in order and covered."""
        first, last = as_date(start, self.zones), as_date(end, self.zones)
        self.index(first.toordinal())
        self.index(last.toordinal())
        if first > last:
            cause = f"The range starts on {first}, after its end on {last}. Swap them."
            raise Fault.BAD_ARGUMENT.error(cause)
        return first, last

    def count(self, first: date, last: date) -> int:
        return self._counted(last, 1) - self._counted(first, 0)

    def days(self, first: date, last: date) -> list[date]:
        """The business days of a range, both ends included."""
        found = self.business_days[self._counted(first, 0) : self._counted(last, 1)]
        return [date.fromordinal(day) for day in found]

    def _counted(self, day: date, itself: int) -> int:
        return self.counts[self.index(day.toordinal()) + itself]

    def status(self, day: date) -> str:
        self.index(day.toordinal())
        return CONFIRMED if day.toordinal() <= self.published else PROVISIONAL

    def session(self, when: date) -> Session | None:
        """The hours that the members share, or None if one has no trading of any kind."""
        status = self.status(when)
        closures = self.closures(when.toordinal())
        if any(row is None or row.kind != SPECIAL_SESSION for _, row in closures):
            return None
        hours = [venue.trading_hours(when, days.get(when)) for venue, days in self.members]
        known = [span for span in hours if span]
        if len(known) == len(hours):
            opens, closes = max(s.open for s in known), min(s.close for s in known)
            if opens < closes:
                zone = known[0].open.tzinfo
                return Session(when, opens.astimezone(zone), closes.astimezone(zone), status)
        return Session(when, None, None, status)

    def sessions(self, first: date, last: date, special: bool) -> list[Session]:
        days = self.days(first, last)
        if special:
            rows = self.exceptional_days(first, last)
            days = sorted(days + [row.date for row in rows if row.kind == SPECIAL_SESSION])
        return [session for day in days if (session := self.session(day))]

    def closures(self, day: int) -> list[tuple[Venue, ExceptionalDay | None]]:
        """The members that are closed, each with its row, or with None for a weekend."""
        when = date.fromordinal(day)
        rows = [(member.venue, member.days.get(when)) for member in self.members]
        return [
            (venue, None if weekend and row and row.kind == UNSCHEDULED else row)
            for venue, row in rows
            for weekend in [venue.is_weekend(when)]
            if (row.kind not in TRADING_KINDS if row else weekend)
        ]

    def is_scheduled(self, day: int) -> bool:
        """Whether the day was meant to be a business day, emergencies apart."""
        return self.is_open(day) or all(
            row is not None and row.kind == UNSCHEDULED for _, row in self.closures(day)
        )

    def scheduled(self, day: int, count: int) -> int:
        """The nth scheduled business day after `day`, or before it if `count` is negative."""
        step = 1 if count > 0 else -1
        for _ in range(abs(count)):
            day += step
            while not self.is_scheduled(day):
                day += step
        return day

    def why_closed(self, day: int) -> str:
        reasons: dict[str, list[str]] = {}
        for venue, row in self.closures(day):
            reason = (row.name or row.kind) if row else WEEKDAYS[(day - 1) % 7]
            if row and row.kind == UNSCHEDULED and row.name:
                reason += ", unscheduled"
            reasons.setdefault(reason, []).append(venue.name)
        return "; ".join(
            f"{' and '.join(names)} {'is' if len(names) == 1 else 'are'} closed ({reason})"
            for reason, names in reasons.items()
        )

    def exceptional_days(self, start: date, end: date) -> list[ExceptionalDay]:
        """One row a day. Where members differ, a closure outranks shorter hours."""
        found: dict[date, ExceptionalDay] = {}
        for member in self.members:
            for day, row in member.days.items():
                shows = row.kind not in TRADING_KINDS or (
                    row.kind != OPEN and start <= day <= end and self.is_open(day.toordinal())
                )
                if start <= day <= end and shows:
                    found.setdefault(day, row)
        return [found[day] for day in sorted(found)]

    def unpublished(self, day: int) -> list[str]:
        """Why an answer that rests on `day` is provisional, and which lists would confirm it."""
        return unpublished((self, day))

    def incomplete(self, first: int, last: int) -> list[Message]:
        """A sentence for each member whose list of a past year in a range is not known whole."""
        start = date.fromordinal(first).year
        return [
            Caution.INCOMPLETE_CALENDAR.says(
                f"{venue.name}'s list of holidays for {years} may be incomplete: "
                f"it is known whole only from {venue.complete_from.year}."
            )
            for venue, _ in self.members
            if first < venue.complete_from.toordinal()
            for end in [min(date.fromordinal(last).year, venue.complete_from.year - 1)]
            for years in [f"{start} to {end}" if start < end else start]
        ]

    def disputes(self, start: date, end: date) -> list[Message]:
        """A warning for each venue whose sources disagree about days in a range."""
        return [
            Caution.DISPUTED_DAY.says(
                f"{venue.disputants} disagree on whether {venue.name} traded on {listing(days)}."
            )
            for venue, _ in self.members
            if (days := [day for day in venue.disputed if start <= day <= end])
        ]

    def cautions(self) -> list[Message]:
        """A warning for each member whose days are exchange_calendars' own."""
        return [
            Caution.UNCHECKED_CALENDAR.says(
                "The calendar CME is exchange_calendars' own, and fits no one product. It is not "
                "checked by us. Ask for a product's hours instead, as in `settle sessions ES`."
                if venue.name == "CMES"
                else f"{venue.name}'s days are exchange_calendars' own, and not checked by us."
            )
            for venue, _ in self.members
            if venue.is_borrowed
        ]

    def outside(self, day: int, lead: str = "") -> CoverageError:
        inside = 1 <= day <= date.max.toordinal()
        return CoverageError(
            f"{lead}{date.fromordinal(day) if inside else 'That date'} is outside the {self.name} "
            f"calendar, which covers {date.fromordinal(self.first)} to "
            f"{date.fromordinal(self.last)}."
        )


_ADVICE = "Once they are out, list them in a --closures file with the"


class _Advised(str):
    """A `reason`, followed by what a user can do about it."""

    reason: str


def unpublished(*days: tuple[Grid, int]) -> list[str]:
    """Why an answer that rests on a day of each grid is provisional. Each list is named once."""
    names: dict[date, list[str]] = {}
    awaited: dict[str, AwaitedList] = {}
    for grid, day in days:
        for venue, _ in grid.members:
            asked = any(name in awaited for name in (venue.name, *venue.follows))
            if day > venue.published_through.toordinal() and not asked:
                names.setdefault(venue.published_through, []).append(f"{venue.name}'s")
                awaited |= {each.calendar: each for each in venue.awaited}
    reasons = [
        f"{' and '.join(dict.fromkeys(owners))} holidays are published through {through}; "
        "later ones are projected"
        for through, owners in names.items()
    ]
    if awaited:
        rows = f"row{'s' * (len(awaited) > 1)} {' and '.join(map(str, awaited.values()))}"
        advised = _Advised(f"{reasons[-1]}. {_ADVICE} {rows}")
        advised.reason, reasons[-1] = reasons[-1], advised
    return reasons


def without_advice(reason: str) -> str:
    """One of `unpublished`'s reasons, for a reader who does not run settle."""
    return reason.reason if isinstance(reason, _Advised) else reason


def provisional_days(reasons: Iterable[str]) -> list[Message]:
    return [Caution.PROVISIONAL.says(f"Some days are provisional: {why}.") for why in reasons]
