"""The set of calendars that one rulebook sees."""

import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from functools import reduce
from operator import and_
from typing import Any, NamedTuple

from settle.codes import Fault
from settle.days import closure_lists
from settle.days.grid import Grid, Member
from settle.days.shipped import ShippedVenue, ShippedVenues, data_folder, read_settings, read_table
from settle.days.venue import HOLIDAY, OPEN, PUBLISHED, AwaitedList, ExceptionalDay, Venue
from settle.errors import listing, quoted, suggestion


class Closure(NamedTuple):
    """A user's row for one venue."""

    venue: str
    day: ExceptionalDay


class OwnVenue(NamedTuple):
    """A calendar that a user defines. Its name wins over any other's."""

    venue: Venue
    rows: list[ExceptionalDay]


class Calendars:
    """The shipped venues, and any other by its MIC, with a user's closures, as known on a day.

    `upstream` loads the module that reads other venues; it is called only if one is asked for.
    """

    def __init__(
        self,
        upstream: Callable[[], Any],
        closures: Iterable[Closure] = (),
        known_on: date | None = None,
        venues: Mapping[str, OwnVenue] | None = None,
    ) -> None:
        self.own_venues = venues = venues or {}
        self._upstream = upstream
        self._folder = data_folder()
        self._shipped = ShippedVenues(self._folder)
        self._names = self._shipped.names | {name: name for name in venues}
        self.closures = tuple(closures)
        self.known_on = known_on
        self._grids: dict[tuple[str, bool], Grid] = {}

    def with_closures(self, closures: Iterable[Closure]) -> "Calendars":
        """These calendars with more closures, which replace any earlier ones for their days."""
        added = list(closures)
        replaced = set(map(self.subject, added))
        kept = [each for each in self.closures if self.subject(each) not in replaced]
        return Calendars(self._upstream, kept + added, self.known_on, self.own_venues)

    def with_venues(self, venues: Mapping[str, OwnVenue]) -> "Calendars":
        return Calendars(self._upstream, self.closures, self.known_on, venues)

    def with_hindsight(self) -> "Calendars":
        """These calendars with everything known, whenever it was announced."""
        if self.known_on is None:
            return self
        return Calendars(self._upstream, self.closures, None, self.own_venues)

    def subject(self, closure: Closure) -> tuple[str, date, bool]:
        """What a row speaks of: a day at a venue, or the venue's list through that day."""
        return self.mic(closure.venue), closure.day.date, closure.day.kind == PUBLISHED

    def is_shipped(self, text: str) -> bool:
        return text.strip().upper() in self._names

    def name(self, text: str) -> str:
        """The venue that a name or MIC stands for, in any letter case."""
        wanted = text.strip().upper()
        if wanted in self._names:
            return self._names[wanted]
        others: dict[str, str] = self._upstream().venue_names()
        if wanted in others:
            return self._names.get(others[wanted], others[wanted])
        hint = suggestion(wanted, self._names) or suggestion(wanted, others)
        raise Fault.UNKNOWN_CALENDAR.error(
            f"There is no calendar {quoted(text)}.{hint} The calendars are "
            f"{listing(dict.fromkeys([*self.own_venues, *self._shipped]))}, "
            "and any exchange_calendars venue by its MIC."
        )

    def mic(self, name: str) -> str:
        """The MIC under which other libraries keep a venue's days."""
        entry = self._entry(name)
        return (entry and entry.mic) or name

    def grid(self, text: str, planned: bool = False) -> Grid:
        """One venue's days, or for `NYSE&BSE` the days open at both.

        The `planned` days lack the closures that came at short notice.
        """
        if not isinstance(text, str):
            cause = f'{quoted(text)} is not a calendar name. Give one like "NYSE".'
            raise Fault.BAD_ARGUMENT.error(cause)
        names = list(dict.fromkeys(self.name(part) for part in text.split("&")))
        key = "&".join(names), planned
        if key not in self._grids:
            if len(names) > 1:
                self._grids[key] = reduce(and_, (self.grid(name, planned) for name in names))
            else:
                self._grids[key] = self._build(names[0], planned)
        return self._grids[key]

    def exchange_of(self, name: str) -> str | None:
        """The exchange on whose holidays a clearing house is shut too."""
        entry = self._entry(name)
        return entry.closed_with if entry else None

    def _entry(self, name: str) -> ShippedVenue | None:
        return None if name in self.own_venues else self._shipped.get(name)

    def _build(self, name: str, planned: bool) -> Grid:
        if name in self.own_venues:
            venue, rows = self.own_venues[name]
            if planned:  # its holidays count alike, whether they are inline or in a closures file
                rows = [*rows, *(row for row in self._own(venue) if row.kind != PUBLISHED)]
        elif entry := self._shipped.get(name):
            venue = entry.venue
            rows = read_table(os.path.join(self._folder, entry.table), entry.table_zone)
        else:
            bounds = read_settings(self._folder)["other_venues"]
            venue, rows = self._upstream().read_venue(name, **bounds)
        venue = venue._replace(awaited=self._awaited(venue))
        if exchange := self.exchange_of(name):
            return Grid((self._clearing_house(venue, rows, exchange),))
        lay_over = closure_lists.planned if planned else closure_lists.member
        return Grid((lay_over(venue, rows, self._own(venue), self.known_on),))

    def _clearing_house(self, venue: Venue, rows: list[ExceptionalDay], exchange: str) -> Member:
        """Its own list replaces the exchange's projections, but no closure that is known."""
        theirs, own = self.grid(exchange).members[0], self._own(venue)
        shipped = self._shipped[exchange].venue
        known = {row.date for row in self._own(shipped)}
        through = closure_lists.listed_through(own, self.known_on)
        inherited = {
            row.date: row
            for row in closure_lists.exchange_closures(theirs)
            if row.date in known or not shipped.published_through < row.date <= through
        }
        venue = venue._replace(last_day=theirs.venue.last_day)
        ours = closure_lists.member(venue, rows, own, self.known_on)
        return ours._replace(days=inherited | dict(ours.days))

    def _own(self, venue: Venue) -> list[ExceptionalDay]:
        reached_by = (venue.name, *venue.follows)
        return [row for source, row in self.closures if source in reached_by]

    def _awaited(self, venue: Venue) -> tuple[AwaitedList, ...]:
        """The lists that would confirm the venue's next year, and its cash."""
        published = self._published(venue)
        if (
            closure_lists.with_lists(venue, self._own(venue), self.known_on).published_through
            < published
        ):
            return ()  # the list is at hand, but was not out on `known_on`
        entry = self._entry(venue.name)
        others = (
            [self._shipped[n].venue for n in (entry.closed_with, entry.banks) if n] if entry else []
        )
        behind = [venue.name, *(v.name for v in others if self._published(v) <= published)]
        year_end = date((published + timedelta(days=1)).year, 12, 31)
        return tuple(AwaitedList(name, year_end) for name in behind)

    def _published(self, venue: Venue) -> date:
        return closure_lists.with_lists(venue, self._own(venue), None).published_through


def disputed_days(*grids: Grid) -> list[int]:
    return sorted({d.toordinal() for g in grids for venue, _ in g.members for d in venue.disputed})


class Otherwise(NamedTuple):
    """Nothing is in dispute in these. The planned days, which name contracts, are as they were."""

    usual: Callable[[str, bool], Grid]
    day: date

    def grid(self, text: str, planned: bool = False) -> Grid:
        grid = self.usual(text, planned)
        return grid if planned else Grid(tuple(map(self._reversed, grid.members)))

    def _reversed(self, member: Member) -> Member:
        days = dict(member.days)
        if self.day in member.venue.disputed:
            is_open = member.flags(self.day.toordinal(), self.day.toordinal())[0]
            days[self.day] = ExceptionalDay(self.day, HOLIDAY if is_open else OPEN)
        return Member(member.venue._replace(disputed=()), days)
