"""Give each distinct text of a column a number, the same in every chunk and on every thread.

This is an open-addressed hash table, probed a whole column at a time. A polars Categorical can do
the job, but falls behind as the accounts grow: `make bench ONLY=numbering` shows by how much.
"""

import threading

import numpy as np
import polars as pl
from numpy.typing import NDArray

Numbers = NDArray[np.intp]
_SLOTS_EACH = 8
_SAMPLE = 16
_NONE = np.iinfo(np.int32).max


def _hashes(texts: pl.Series) -> Numbers:
    return texts.hash().to_numpy().view(np.intp)


def _find(
    slots: NDArray[np.int32], texts: pl.Series, column: pl.Series, places: Numbers | None = None
) -> Numbers:
    places = _hashes(column) if places is None else places
    held = slots.take(places & (len(slots) - 1))
    taken = held < len(texts)  # a slot may be newer than these texts
    differs = texts[pl.Series((held * taken).view(np.uint32))] != column
    found = held.astype(np.intp)
    found[~taken] = _NONE
    if differs.any() and len(others := np.flatnonzero(taken & differs.to_numpy())):
        found[others] = _find(slots, texts, column[others], places[others] + 1)
    return found


def _is_one_text(column: pl.Series) -> bool:
    """Whether a long column holds one text throughout, as in a book of one month.

    Alone it saves little, but the large night misses its limit without such savings.
    """
    if len(column) <= _SAMPLE or len(set(column.head(_SAMPLE).to_list())) > 1:
        return False
    return (column == column.head(1)).all()


class Numbering:
    """`texts[n]` is the text with number n. Number 0 is the empty text, and a null's too.

    With an `empty` of 0, it numbers integers instead.
    """

    def __init__(self, empty: str | int = "") -> None:
        self._lock = threading.Lock()
        self._table = np.full(1, _NONE, np.int32), pl.Series([empty]).clear()
        self._add(pl.Series([empty]))

    @property
    def texts(self) -> pl.Series:
        return self._table[1]

    def numbers(self, column: pl.Series) -> Numbers:
        column = column.fill_null("") if column.has_nulls() else column
        if _is_one_text(column):
            return np.full(len(column), self.numbers(column[:1])[0])
        found = _find(*self._table, column)
        if len(new := np.flatnonzero(found == _NONE)):
            unseen = column[new]
            with self._lock:  # another thread may have added some meanwhile
                distinct = unseen.unique(maintain_order=True)
                self._add(distinct.filter(_find(*self._table, distinct) == _NONE))
            found[new] = _find(*self._table, unseen)
        return found

    def _add(self, new: pl.Series) -> None:
        if new.is_empty():
            return
        slots, old = self._table
        # Through a list, so that the texts do not keep their whole chunk in memory.
        texts = pl.concat([old, pl.Series(new.to_list(), dtype=old.dtype)], rechunk=True)
        first = len(old)
        if len(slots) < _SLOTS_EACH * len(texts):
            size = max(1024, 1 << (_SLOTS_EACH * len(texts)).bit_length())
            slots, first = np.full(size, _NONE, np.int32), 0
        numbers, places = np.arange(first, len(texts)), _hashes(texts[first:])
        while len(numbers):
            places = places & (len(slots) - 1)
            free = slots[places] == _NONE
            # Each slot is written once, so that a reader never sees a number that then moves on.
            won = np.flatnonzero(free)[np.unique(places[free], return_index=True)[1]]
            slots[places[won]] = numbers[won]
            numbers, places = np.delete(numbers, won), np.delete(places, won) + 1
        self._table = slots, texts
