"""The days on which exchange_calendars, QuantLib or holidays differs from us, with our evidence."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from settle.codes import Caution
from settle.days.calendars import Calendars
from settle.days.grid import Grid, Member
from settle.days.shipped import data_folder
from settle.days.venue import SPECIAL_SESSION
from settle.errors import Message, SettleError
from settle.interop import upstream
from settle.interop.libraries import HOLIDAYS, QUANTLIB, Counterparts, Libraries

UNEXPLAINED = "unexplained"

Verdicts = Mapping[date, bool]
"""Whether a library is open, on each day that it covers."""


class Difference(NamedTuple):
    date: date
    library: str
    ours: str
    theirs: str
    name: str
    evidence: str


def audit(calendars: Calendars, name: str) -> tuple[list[Difference], list[Message]]:
    """The differences, and notes on what could not be compared."""
    grid = calendars.grid(calendars.name(name))
    known = Libraries(data_folder()).venue(calendars.mic(grid.name))
    notes = grid.cautions()
    witnesses = _Witnesses(grid, known, notes)
    rows = grid.members[0].days
    found = []
    for library, verdicts in witnesses.verdicts.items():
        for day, theirs in verdicts.items():
            if (is_open := grid.is_open(day.toordinal())) != theirs:
                row = rows.get(day)
                ours = SPECIAL_SESSION if row and row.kind == SPECIAL_SESSION else "closed"
                words = ("open", "closed") if is_open else (ours, "open")
                evidence = witnesses.evidence(day, library, is_open)
                found.append(Difference(day, library, *words, row.name if row else "", evidence))
    return sorted(found), notes


class _Witnesses:
    """What each library says of a venue's days. What cannot be compared is added to `notes`."""

    def __init__(self, grid: Grid, known: Counterparts, notes: list[Message]) -> None:
        self._member: Member = grid.members[0]
        self._known = known
        self._national: dict[date, str] = {}
        self.verdicts: dict[str, Verdicts] = {}
        venue, mic = self._member.venue, known.mic
        first, last = venue.first_day, venue.last_day
        if mic in upstream.venue_names():
            theirs = upstream.load(mic, first, last)
            start, end = upstream.bounds(theirs, first, last)
            self.verdicts[upstream.SOURCE] = _verdicts(start, end, set(theirs.sessions.date))
            if end < last:
                text = f"exchange_calendars has {mic} only from {start} to {end}."
                notes.append(Caution.NOT_COMPARED.says(text))
        else:
            text = f"exchange_calendars has no calendar for {mic}."
            notes.append(Caution.NOT_COMPARED.says(text))
        try:
            self.verdicts[QUANTLIB] = _verdicts(first, last, known.quantlib_days(first, last))
        except SettleError as error:
            notes.append(Caution.NOT_COMPARED.says(error.message))
        if venue.name != mic or venue.is_borrowed:
            return  # the venues with a name of their own rest on price histories instead
        try:
            listed, self._national = known.market_days(venue), known.country_days(venue)
        except SettleError as error:
            notes.append(Caution.NOT_COMPARED.says(error.message))
            return
        if not listed:
            text = f"The holidays package has no calendar for {mic}."
            notes.append(Caution.NOT_COMPARED.says(text))
            return
        days = _days(max(first, date(min(listed).year, 1, 1)), last)
        self.verdicts[HOLIDAYS] = {d: d not in listed and not venue.is_weekend(d) for d in days}

    def evidence(self, day: date, library: str, is_open: bool) -> str:
        venue, row = self._member.venue, self._member.days.get(day)
        if day in venue.disputed and library != upstream.SOURCE:
            return f"{venue.disputants} disagree; we follow exchange_calendars"
        if row and row.source != library and not row.source.endswith(upstream.SOURCE):
            return row.source
        if library == upstream.SOURCE:  # the table was built from it, so it has changed since
            return UNEXPLAINED
        if day <= venue.observed_through:
            return f"{'A' if is_open else 'No'} close in the venue's price history"
        is_cross_checked = HOLIDAYS in self.verdicts
        if row and not is_cross_checked:
            return self._known.evidence(day, is_open) or f"In {row.source}"
        if day > venue.published_through:
            return "Not yet published; both sides are projections"
        if is_cross_checked:
            found = self._seconded(day, library, is_open) or self._known.evidence(day, is_open)
            return found or UNEXPLAINED
        if day < venue.complete_from:
            return "None; our list of that year may be incomplete"
        return self._known.evidence(day, is_open) or UNEXPLAINED

    def _seconded(self, day: date, library: str, is_open: bool) -> str | None:
        """A third library that is with us. A closure that only holidays has needs more."""
        if library == HOLIDAYS:
            agrees = not is_open and self.verdicts.get(QUANTLIB, {}).get(day) is False
            return "exchange_calendars and QuantLib agree with us" if agrees else None
        if day in self.verdicts[HOLIDAYS]:
            agrees = self.verdicts[HOLIDAYS][day] == is_open
            return "exchange_calendars and the holidays package agree with us" if agrees else None
        is_covered = bool(self._national) and day.year >= min(self._national).year
        if is_covered and (day not in self._national) == is_open:
            return f"{'No' if is_open else 'A'} national holiday in the holidays package"
        return None


def _days(first: date, last: date) -> Iterable[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def _verdicts(first: date, last: date, open_days: set[date]) -> Verdicts:
    return {day: day in open_days for day in _days(first, last)}
