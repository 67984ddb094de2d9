"""The expiries that a product has beside its monthlies. Days are ordinals.

Which of them exist, and what they are called, rests on the planned calendar alone. So a later
closure moves a contract, but never renames it or merges it with another.
"""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from settle.contracts.language.terms import Series
from settle.contracts.periods import month_of, month_start
from settle.days.dates import WEEKDAYS
from settle.days.grid import Grid
from settle.errors import CoverageError

_MONTHS_APART = {"month end": 1, "quarter end": 3}
_FARTHEST_MOVE = 10
_HANDOVER = 14


class Slot(NamedTuple):
    """One expiry of a series."""

    series: Series
    nominal: int
    """The day that the rule names."""

    @property
    def text(self) -> str:
        every = self.series.every
        if every in _MONTHS_APART:
            return f"last business day of the {every.split()[0]}"
        return f"every {every.title()}"


class Monthly(NamedTuple):
    """A month's monthly day, before and after the planned holidays."""

    nominal: int
    planned: int


class SeriesDays:
    """`planned` moves a series' day past the planned holidays; `monthly` is None where unknown."""

    def __init__(
        self,
        series: tuple[Series, ...],
        grid: Grid,
        planned: Callable[[int, Series], int],
        monthly: Callable[[int], Monthly | None],
    ) -> None:
        self.all, self._grid, self._planned, self._monthly = series, grid, planned, monthly
        self._by_month: dict[int, dict[int, Slot]] = {}

    @property
    def months_ahead(self) -> int:
        """No expiry is listed further ahead than this."""
        spans = (s.count * _MONTHS_APART.get(s.every, 0) or s.count // 3 + 1 for s in self.all)
        return max(spans) + 1

    def in_month(self, month: int) -> dict[int, Slot]:
        """By the day that names each, in order. Of two on one day, the first in the spec stays."""
        if month not in self._by_month:
            start, end = month_start(month), month_start(month + 1)
            found: dict[int, Slot] = {}
            slots = [slot for series in self.all for slot in self._around(series, start, end)]
            named = [(day, slot) for slot in slots if start <= (day := self._name(slot)) < end]
            for day, slot in sorted(named, key=lambda each: each[0] != each[1].nominal):
                if not self.yields(slot):
                    found.setdefault(day, slot)
            self._by_month[month] = dict(sorted(found.items()))
        return self._by_month[month]

    def _name(self, slot: Slot) -> int:
        try:
            return self._planned(slot.nominal, slot.series)
        except CoverageError:  # said again when that contract's dates are asked for
            return slot.nominal

    def _around(self, series: Series, start: int, end: int) -> Iterator[Slot]:
        first, last = series.first.toordinal(), (series.last or date.max).toordinal()
        if first > end + _FARTHEST_MOVE or last < start - _FARTHEST_MOVE:
            return
        for day in self._backwards(series, end + _FARTHEST_MOVE):
            if day < start - _FARTHEST_MOVE:
                return
            slot = Slot(series, day)
            bounds = sorted((day, self._name(slot)))  # a spec may write either
            if first <= bounds[-1] and bounds[0] <= last:
                yield slot

    def _backwards(self, series: Series, before: int) -> Iterator[int]:
        """The days that the rule names, whether or not the series had begun."""
        if step := _MONTHS_APART.get(series.every):
            for month in range(month_of(date.fromordinal(before)), 0, -1):
                if month % step == step - 1 and (day := self._month_end(month)) < before:
                    yield day
        else:
            weekday = WEEKDAYS.index(series.every.title())
            yield from range(before - 1 - (before - 2 - weekday) % 7, 0, -7)

    def _month_end(self, month: int) -> int:
        try:
            return self._grid.before(month_start(month + 1))
        except CoverageError:
            return month_start(month + 1) - 1

    def yields(self, slot: Slot) -> bool:
        """Whether the monthly takes its place, even in a month for which none is listed."""
        now, by_week = month_of(date.fromordinal(slot.nominal)), slot.series.yields_to_monthly
        monthlies = [found for month in (now - 1, now, now + 1) if (found := self._monthly(month))]
        if by_week == "week" and any(_week(m.nominal) == _week(slot.nominal) for m in monthlies):
            return True
        return any(monthly.planned == self._name(slot) for monthly in monthlies)

    def opened_by(self, slot: Slot) -> int:
        """The earlier expiry that made room for this one."""
        series, left = slot.series, slot.series.count
        for earlier in self._before(series, slot.nominal):
            left -= series.counts_monthlies or not self.yields(earlier)
            if not left or earlier.nominal < self._grid.first:
                return self._name(earlier)
        return 0

    def _before(self, series: Series, before: int) -> Iterator[Slot]:
        """A series' days backwards, running on into the one whose weekday it took over from."""
        first = series.first.toordinal()
        ended = (
            (old, old.last.toordinal())
            for old in self.all
            if old.last and old.every != series.every
            if not _MONTHS_APART.keys() & {old.every, series.every}
        )
        forerunner = next(((old, end) for old, end in ended if 0 < first - end < _HANDOVER), None)
        for day in self._backwards(series, before):
            if forerunner and day < first:
                yield from self._before(forerunner[0], forerunner[1] + 1)
                return
            yield Slot(series, day)


def _week(day: int) -> int:
    """From Monday to Sunday."""
    return (day - 1) // 7
