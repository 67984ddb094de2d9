"""Number, pick and total the distinct rows of columns of integers, with few copies."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from settle.integer_columns import ROOM, Integers, largest

T = TypeVar("T")
_BLOCK_ROWS = 1 << 17
"""Few enough that the steps between reuse their memory, which costs less than asking for more.

Blocks save the large night some 7%, which is more than it has to spare.
"""


def in_blocks(work: Callable[[slice], T], rows: int) -> list[T]:
    """`work`'s result for each block of a table's rows, in order. No rows make one empty block."""
    if rows <= _BLOCK_ROWS:
        return [work(slice(0, rows))]
    with ThreadPoolExecutor(2) as pool:
        starts = range(0, rows, _BLOCK_ROWS)
        return list(pool.map(work, (slice(start, start + _BLOCK_ROWS) for start in starts)))


def differing(column: pl.Series, usual: pl.Series, which: Integers) -> pl.Series:
    """Where row n is not `usual[which[n]]`."""
    return pl.concat(in_blocks(lambda b: column[b] != usual.gather(which[b]), len(column)))


def codes(column: pl.Series) -> Integers:
    """A column of names or dates as integers. It has no nulls."""
    assert not column.has_nulls()
    return column.to_physical().to_numpy()


def reworded(names: pl.Series, change: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """A column of names, changed. `change` sees each distinct name once, as text."""
    distinct = names.unique()
    changed = change(distinct.cast(pl.String)).cast(names.dtype)
    if changed.equals(distinct):
        return names
    places = np.zeros(int(codes(distinct).max()) + 1, np.uint32)
    places[codes(distinct)] = np.arange(len(distinct))
    return changed.gather(places[codes(names)])


def kept(rows: pl.DataFrame, mask: pl.Series) -> pl.DataFrame:
    """A filter that copies nothing where the rows that it keeps stand together.

    Alone it saves little, but the large night misses its limit without such savings.
    """
    if not (count := int(mask.sum())):
        return rows.clear()
    start = mask.arg_max() or 0
    return (
        rows.slice(start, count) if mask.slice(start, count).sum() == count else rows.filter(mask)
    )


class Groups:
    """Rows that agree in some 32-bit integers. Row n is in group `which[n]`."""

    def __init__(self, *keys: Integers) -> None:
        which, bound = np.zeros(len(keys[0]), np.int64), 1
        for key in keys if len(which) else ():
            low, high = int(key.min()), int(key.max())
            span = high - low + 1
            if bound > 1 and bound * span > len(which):
                which, distinct = compact(which, bound)
                bound = len(distinct)
            which *= span
            which += key
            which -= low
            bound *= span
        self.which, distinct = compact(which, bound)
        self.count = len(distinct)

    def first_rows(self) -> Integers:
        return self.least(np.arange(len(self.which)))

    def least(self, values: Integers) -> Integers:
        found = np.full(self.count, ROOM)
        np.minimum.at(found, self.which, values)
        return found

    def sums(self, values: Integers) -> Integers:
        if largest(values) * len(values) >= ROOM:
            values = values.astype(object)
        found = np.zeros(self.count, values.dtype)
        np.add.at(found, self.which, values)
        return found


class Distinct(NamedTuple):
    """The distinct rows of some columns of numbers."""

    which: Integers
    keys: list[Integers]
    """For each column, each group's number in it."""


def grouped(columns: list[tuple[Integers, int]]) -> Distinct:
    """Each column comes with a bound on its numbers."""
    which, first = compact(*columns[0])
    keys = [first]
    for numbers, bound in columns[1:]:
        which, pairs = compact(which * bound + numbers, len(keys[0]) * bound)
        earlier, own = np.divmod(pairs, bound)
        keys = [*(each[earlier] for each in keys), own]
    return Distinct(which, keys)


def compact(keys: Integers, bound: int) -> tuple[Integers, Integers]:
    """Keys below `bound` renumbered from zero, and the key behind each new number."""
    if bound > max(1 << 20, 2 * len(keys)):
        distinct, numbers = np.unique(keys, return_inverse=True)
        return numbers, distinct
    present = np.zeros(bound, np.bool_)
    present[keys] = True
    return (np.cumsum(present) - 1)[keys], np.flatnonzero(present)
