"""Pick and group rows with few copies, and total exact integers for each group."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import polars as pl

from settle.integer_columns import ROOM, Integers, largest
from settle.tables.columns.distinct_rows import compact

T = TypeVar("T")
_BLOCK_ROWS = 1 << 17
"""Few enough that the steps between reuse their memory, which costs less than asking for more."""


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
    if column.has_nulls():
        raise ValueError(f"{column.name} has gaps")
    return column.to_physical().to_numpy()


def kept(rows: pl.DataFrame, mask: pl.Series) -> pl.DataFrame:
    """A filter that copies nothing where the rows that it keeps stand together."""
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
