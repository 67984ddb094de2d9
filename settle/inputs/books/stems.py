"""Decide which rows that differ only in their strike may share one reading."""

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from settle.contracts.instrument import Instrument
from settle.integer_columns import Integers
from settle.tables.columns.distinct_texts import Numbering

_ANY = -1


class _Proof(NamedTuple):
    series: Instrument | None
    """One that has the stem; None if its rows must each be read whole."""
    strike: int
    """The number of the only strike that has been tried, or `_ANY` once the matter is settled."""


_UNTRIED = _Proof(None, 0)


class Stems:
    """A stem holds once two of its rows, read whole, have given the two strikes that were cut.

    One would not do: a cell that was not cut may state a strike too, and agree with that row alone.
    """

    def __init__(self, strikes: Numbering) -> None:
        self._strikes = strikes
        self._proofs: dict[Hashable, _Proof] = {}

    def series(
        self,
        stems: Sequence[Hashable],
        which: Integers,
        strikes: Integers,
        read: Callable[[Integers], list[Instrument | None]],
    ) -> list[Instrument | None]:
        """A series for each stem that holds. `read` reads the rows at some places whole."""
        proofs = [self._proofs.get(stem, _UNTRIED) for stem in stems]
        for _ in range(2):
            tried = np.array([proof.strike for proof in proofs], np.intp)
            if (tried == _ANY).all():
                break
            open_rows = np.flatnonzero((tried != _ANY)[which] & (strikes != tried[which]))
            samples = np.full(len(stems), -1)
            samples[which[open_rows]] = open_rows
            rows = samples[samples >= 0]
            cut = zip(strikes[rows].tolist(), self._strikes.texts[strikes[rows]], strict=True)
            for n, found, strike in zip(which[rows].tolist(), read(rows), cut, strict=True):
                self._proofs[stems[n]] = proofs[n] = _extended(proofs[n], found, *strike)
        return [proof.series for proof in proofs]


def _extended(proof: _Proof, found: Instrument | None, number: int, strike: str) -> _Proof:
    if found is None or found.strike != Decimal(strike):
        return _Proof(None, _ANY)
    if proof.series is None:
        return _Proof(found, number)
    is_same = (found.expiry, found.right) == (proof.series.expiry, proof.series.right)
    return _Proof(found if is_same else None, _ANY)
