"""The trade dates of a column of instants."""

from datetime import date, timedelta
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from settle.contracts.hours.timetable import Timetable
from settle.days.columns import MISSING, Array, in_row
from settle.days.dates import EPOCH
from settle.days.instant_columns import read_instants
from settle.days.instants import START
from settle.errors import SettleError

MICROSECONDS = 10**6
_DAY_SECONDS = 86_400
_BLOCK = 1 << 15
"""So many rows are worked on at once, which keeps the steps between in the processor's cache."""


class Fills(NamedTuple):
    trade_dates: Array
    """Ordinals, with 0 where the hours are not known."""
    while_shut: Array


class _Stretches(NamedTuple):
    """The fields of `Stretch` as columns. An instant belongs to the first that closes after it."""

    opens: Array
    closes: Array
    trade_dates: Array
    first_fills: Array


def fill_dates(timetable: Timetable, microseconds: Array) -> Fills:
    """The trade dates of fills, from their UTC times. One stamped at a close is in that session."""
    if not len(microseconds):
        return Fills(microseconds, np.zeros(0, np.bool_))
    before = (microseconds - 1) // MICROSECONDS
    table = _covering(timetable, int(before.min()), int(before.max()) + 1)
    places = np.searchsorted(table.closes, before, "right")
    at_once = np.searchsorted(table.closes, microseconds // MICROSECONDS, "right")
    places = np.where(table.trade_dates[places] > 0, places, at_once)
    days = table.trade_dates[places]
    return Fills(days, (microseconds // MICROSECONDS < table.first_fills[places]) & (days > 0))


def placed(timetable: Timetable, column: Any, as_dates: bool) -> tuple[Any, date | None]:
    """Each instant's trade date, or else whether it is open; and the last trade date of all."""
    ticks, per_second, day_type, wrap = read_instants(column)
    missing, low = None, int(ticks.min(initial=-(MISSING + 1)))
    high = int(ticks.max(initial=MISSING))
    if high == MISSING:
        blank = np.zeros(len(ticks), day_type if as_dates else np.bool_)
        return wrap(blank, ticks == MISSING if len(ticks) else None), None
    if low == MISSING:
        missing = ticks == MISSING
        ticks = np.where(missing, high, ticks)
        low = int(ticks.min())
    first, last = low // per_second, high // per_second
    table = _covering(timetable, first, last)
    start, end = np.searchsorted(table.closes, [first, last], "right")
    opens, closes, days, _ = (each[start : end + 1] for each in table)
    if not days.all():
        seconds = ticks // per_second
        unknown = days[np.searchsorted(closes, seconds, "right")] == 0
        _refuse(timetable, column, seconds, unknown if missing is None else unknown & ~missing)
    if as_dates:
        changes = np.flatnonzero(np.diff(days))
        edges, values = closes[changes], np.append(days[changes], days[-1]) - EPOCH
        values = values.astype("M8[D]").astype(day_type)
    else:
        edges = np.maximum.accumulate(np.column_stack([opens, closes]).ravel()[:-1])
        values = np.arange(len(edges) + 1) % 2 == 1
    answers = _look_up(ticks, per_second, (first, last), edges, values)
    return wrap(answers, missing), date.fromordinal(int(days.max()))


def _refuse(timetable: Timetable, column: Any, seconds: Array, unknown: Array) -> None:
    """The first such row is asked about by itself, which gives the reason."""
    for row in np.flatnonzero(unknown)[:1].tolist():
        try:
            timetable.place(START + timedelta(seconds=int(seconds[row])))
        except OverflowError:
            raise in_row(timetable.grid.outside(0), row, column) from None
        except SettleError as error:
            raise in_row(error, row, column) from None


def _covering(timetable: Timetable, first: int, last: int) -> _Stretches:
    """The stretches that the seconds from `first` to `last` can belong to."""
    grid = timetable.grid
    day = min(max(EPOCH + first // _DAY_SECONDS - 1, grid.first - 1), grid.last + 1)
    found = list(timetable.on(day))
    while day <= grid.last and not (found and found[-1].close > last):
        day += 1
        found += timetable.on(day)
    beyond = (last + 1, last + 1, 0, last + 1)
    rows = np.fromiter(chain(*found, beyond), np.int64).reshape(-1, len(beyond))
    opens, closes, days, first_fills = rows.T
    return _Stretches(opens, np.maximum.accumulate(closes), days, first_fills)


def _look_up(
    ticks: Array, per_second: int, bounds: tuple[int, int], edges: Array, values: Array
) -> Array:
    """For each instant, the value whose place is the number of edges at or before it.

    Time is cut into equal buckets that no edge divides, so the order of the rows hardly matters.
    """
    step = int(np.gcd.reduce(edges, initial=_DAY_SECONDS))
    first, last = (second // step for second in bounds)
    if last - first > 16 * len(ticks):  # a search costs less than so many buckets
        searched: Array = values[np.searchsorted(edges, ticks // per_second, "right")]
        return searched
    widths = np.diff(np.clip(edges // step, first, last + 1), prepend=first, append=last + 1)
    places = np.repeat(np.arange(len(values), dtype=np.min_scalar_type(len(values))), widths)
    answers = np.empty(len(ticks), values.dtype)
    source, target = (each.view(f"i{values.itemsize}") for each in (values, answers))
    for start in range(0, len(ticks), _BLOCK):
        buckets = ticks[start : start + _BLOCK] // (step * per_second)
        buckets -= first
        source.take(
            places.take(buckets, mode="clip"), out=target[start : start + _BLOCK], mode="clip"
        )
    return answers
