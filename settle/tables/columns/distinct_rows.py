"""Number the distinct rows of some columns of small integers."""

from typing import NamedTuple

import numpy as np

from settle.integer_columns import Integers


class Groups(NamedTuple):
    """The distinct rows of some columns of numbers."""

    which: Integers
    keys: list[Integers]
    """For each column, each group's number in it."""


def grouped(columns: list[tuple[Integers, int]]) -> Groups:
    """Each column comes with a bound on its numbers."""
    which, first = compact(*columns[0])
    keys = [first]
    for numbers, bound in columns[1:]:
        which, pairs = compact(which * bound + numbers, len(keys[0]) * bound)
        earlier, own = np.divmod(pairs, bound)
        keys = [*(each[earlier] for each in keys), own]
    return Groups(which, keys)


def compact(keys: Integers, bound: int) -> tuple[Integers, Integers]:
    """Keys below `bound` renumbered from zero, and the key behind each new number."""
    if bound > max(1 << 20, 2 * len(keys)):
        distinct, numbers = np.unique(keys, return_inverse=True)
        return numbers, distinct
    present = np.zeros(bound, np.bool_)
    present[keys] = True
    return (np.cumsum(present) - 1)[keys], np.flatnonzero(present)
