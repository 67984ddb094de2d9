"""The contracts that a chunk's rows name, and the faults of those that name none."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.contracts.instrument import Instrument
from settle.errors import CellError, Message
from settle.inputs.books.strike_columns import Strikes
from settle.integer_columns import Integers
from settle.tables.columns.chunks import Chunk, Mask
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.columns.groups import compact


class Named(NamedTuple):
    found: list[Instrument | CellError]
    which: Integers
    """Each row's place in `found`."""
    cause: Callable[[int], Message]
    """What is wrong at a place. It is worked out only for the rows that are shown."""
    days: list[date | None]
    """The day on which each was judged."""
    strikes: Strikes | None = None
    """Where there are options, which `found` has only by expiry."""

    @property
    def contracts(self) -> list[Instrument | None]:
        return [each if isinstance(each, Instrument) else None for each in self.found]

    @property
    def nameless(self) -> Mask:
        failed = np.array([isinstance(each, CellError) for each in self.found], np.bool_)
        return failed[self.which] if failed.any() else np.zeros(len(self.which), np.bool_)

    def report(self, chunk: Chunk, among: Mask | bool = True) -> None:
        found, which, cause, *_ = self
        for column in dict.fromkeys(each.role for each in found if isinstance(each, CellError)):
            failed = np.array([isinstance(e, CellError) and e.role == column for e in found])
            chunk.fail(failed[which] & among, column, lambda row: cause(which[row]))

    def amended(self, rows: Mask, other: "Named") -> "Named":
        """With `other` in place of some rows, among which are all the nameless ones."""
        first, which = len(self.found), self.which.copy()
        which[rows] = other.which + first
        found, days = self.found + other.found, self.days + other.days
        which, used = compact(which, len(found))
        return Named(found, which, lambda n: other.cause(n - first), days)._only(used.tolist())

    def by_expiry(self, numbering: Numbering, cut: Integers | None = None) -> "Named":
        """With rights and strikes moved into a column. A strike in `cut` is that row's own."""
        options = [each if each and each.right else None for each in self.contracts]
        if not any(options):
            return self
        if cut is None or not cut.all():
            texts = pl.Series([each and f"{each.strike:f}" for each in options], dtype=pl.String)
            own = numbering.numbers(texts)[self.which]
            cut = own if cut is None else np.where(cut > 0, cut, own)
        puts = np.array([bool(each and each.right == "put") for each in options])
        seen: dict[object, int] = {}
        firsts = [
            seen.setdefault((each.product, each.period, self.days[n]), n) if each else n
            for n, each in enumerate(options)
        ]
        places, used = compact(np.array(firsts), len(firsts))
        strikes = Strikes(2 * cut + puts[self.which], numbering.texts)
        kept = self._replace(which=places[self.which], strikes=strikes)._only(used.tolist())
        return kept._replace(
            found=[e.expiry if isinstance(e, Instrument) else e for e in kept.found]
        )

    def _only(self, kept: list[int]) -> "Named":
        """Cut down to some places, which `which` already counts by."""
        return self._replace(
            found=[self.found[n] for n in kept],
            cause=lambda n: self.cause(kept[n]),
            days=[self.days[n] for n in kept],
        )
