"""Calendar queries over whole columns: one lookup in a table that spans the coverage."""

from contextlib import suppress
from typing import Any

import numpy as np

from settle.codes import Fault
from settle.days.columns import (
    MISSING,
    Array,
    Column,
    check_aligned,
    constant,
    in_row,
    read_column,
    stored_dates,
)
from settle.days.dates import EPOCH, as_date, is_column
from settle.days.grid import Grid
from settle.errors import CoverageError

_BLOCK = 1 << 16
"""Rows looked up at a time, so that the working arrays stay in the processor's cache."""


def is_business_day(grid: Grid, days: Any) -> Any:
    column = read_column(days, grid.zones)
    flags = np.frombuffer(grid.flags, np.bool_)
    return column.wrap(*look_up(grid, flags, column.days, False, days))


def shift(grid: Grid, days: Any, n: Any) -> Any:
    if isinstance(n, int):
        size = len(grid.flags)
        step = max(-size, min(size, n))
        positions = _counts(grid)[1:] + (step - 1) if n > 0 else _counts(grid)[:-1] + step
        return _move(grid, days, positions, f"A shift of {n} from ")
    steps = np.asarray(n)
    if steps.dtype.kind not in "iu" and steps.size:
        error = Fault.BAD_ARGUMENT.error("The shifts must be whole numbers, with none missing.")
        raise in_row(error, _first_unwhole(n), n)
    column = _column(grid, days, like=n)
    start, steps = _broadcast(column.days, steps)
    steps = steps.astype(np.float64).clip(-1e9, 1e9).astype(np.int64)
    index, missing = look_up(grid, np.arange(len(grid.flags)), start, 0, column.source)
    forward = steps > 0
    answers = _business_day_at(grid, _counts(grid)[index + forward] + steps - forward)
    if missing is not None:
        answers[missing] = MISSING
    shifted = column._replace(days=start, source=days if is_column(days) else n)
    return _dates(grid, shifted, answers, missing, "A shift from ")


def _first_unwhole(steps: Any) -> int:
    """The first that is missing or a fraction. If only the column's type is wrong, the first."""
    values = np.asarray(steps, object).ravel().tolist()
    whole = [isinstance(v, int) or (isinstance(v, float) and v.is_integer()) for v in values]
    return int(np.argmin(whole))


def previous_or_same(grid: Grid, days: Any) -> Any:
    return _move(grid, days, _counts(grid)[1:] - 1, "The business day before ")


def count(grid: Grid, start: Any, end: Any) -> Any:
    first, last = _column(grid, start, like=end), _column(grid, end, like=start)
    starts, ends = _broadcast(first.days, last.days)
    missing = (starts == MISSING) | (ends == MISSING)
    counts = _counts(grid)
    answers = look_up(grid, counts[1:], ends, 0, last.source)[0]
    answers -= look_up(grid, counts[:-1], starts, 0, first.source)[0]
    column = first if is_column(start) else last
    if (backward := (starts > ends) & ~missing).any():
        cause = "A range starts after its end. Swap them."
        raise column.where(Fault.BAD_ARGUMENT.error(cause), backward)
    answers[missing] = 0
    return column.wrap(answers, missing if missing.any() else None)


def distinct_days(grid: Grid, column: Column) -> Array:
    """The ordinals of the days that a column holds, in order."""
    index, missing = look_up(grid, np.arange(len(grid.flags)), column.days, 0, column.source)
    present = np.zeros(len(grid.flags), np.bool_)
    present[index if missing is None else index[~missing]] = True
    return np.flatnonzero(present) + grid.first


def look_up(
    grid: Grid, table: Array, days: Array, fill: Any, source: Any = None
) -> tuple[Array, Array | None]:
    """`table`'s entry for each day, `fill` where the day is missing, and a mask of those.

    An error names its row in `source`, which is the column that the caller gave.
    """
    flat = days.reshape(-1)
    answers = np.empty(flat.shape, table.dtype)
    missing = None
    for start in range(0, flat.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        index = np.subtract(flat[block], grid.first - EPOCH, dtype=np.int64)
        table.take(index, out=answers[block], mode="clip")
        if index.view(np.uint64).max() >= len(table):  # a negative index reads as a huge one
            absent = flat[block] == MISSING
            outside = (index.view(np.uint64) >= len(table)) & ~absent
            if outside.any():
                row = start + int(outside.argmax())
                error = grid.outside(int(flat[row]) + EPOCH)
                raise error if source is None else in_row(error, row, source)
            missing = np.zeros(flat.shape, np.bool_) if missing is None else missing
            missing[block] = absent
            answers[block][absent] = fill
    return answers.reshape(days.shape), None if missing is None else missing.reshape(days.shape)


def _counts(grid: Grid) -> Array:
    return np.concatenate([[0], np.frombuffer(grid.flags, np.uint8).cumsum(dtype=np.int64)])


_BEYOND = np.iinfo(np.int64).max


def _business_day_at(grid: Grid, positions: Array) -> Array:
    days = np.flatnonzero(np.frombuffer(grid.flags, np.uint8)) + (grid.first - EPOCH)
    padded = np.concatenate([[_BEYOND], days, [_BEYOND]])
    return padded.take(positions + 1, mode="clip")


def _move(grid: Grid, days: Any, positions: Array, lead: str) -> Any:
    table = _business_day_at(grid, positions)
    if stored := stored_dates(days):
        beyond = np.iinfo(np.int32).max
        with suppress(CoverageError):  # the general way, below, finds the row
            answers, _ = look_up(grid, table.clip(max=beyond).astype(np.int32), stored.days, 0)
            if answers.max() < beyond:
                return stored.wrap(answers)
    column = read_column(days, grid.zones)
    answers, missing = look_up(grid, table, column.days, MISSING, days)
    return _dates(grid, column, answers, missing, lead)


def _dates(grid: Grid, column: Column, answers: Array, missing: Array | None, lead: str) -> Any:
    if answers.size and answers.max() == _BEYOND:
        beyond = answers == _BEYOND
        raise column.where(grid.outside(int(column.days[beyond][0]) + EPOCH, lead), beyond)
    return column.wrap(answers.view("datetime64[D]"), missing)


def _column(grid: Grid, days: Any, like: Any) -> Column:
    """`days` as a column. Two pandas Series must have the same index."""
    if not is_column(days):
        return constant(as_date(days, grid.zones))
    check_aligned(days, like)
    return read_column(days, grid.zones)


def _broadcast(left: Array, right: Array) -> tuple[Array, Array]:
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        cause = f"The columns differ in length: {left.size} and {right.size}."
        raise Fault.BAD_ARGUMENT.error(cause) from None
    return np.broadcast_to(left, shape), np.broadcast_to(right, shape)
