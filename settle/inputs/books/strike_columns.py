"""Cut strikes out of a column's texts, so that those of one expiry can be read as one.

A cut is only a proposal. The reader of names must confirm it on a real row of the same stem.
Reading each of 50,000 series in full instead makes `final` on 5 million rows six times slower.
"""

import threading
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.contracts.instrument import Instrument
from settle.integer_columns import Integers
from settle.tables.columns.distinct_texts import Numbering

_STRIKE = r"[1-9][0-9]{0,5}(?:\.[0-9]{1,6})?"
_RIGHT = "(?:CALL|PUT|[CP]E?)"
_THOUSANDTHS = (r"[0-9]{6}[CP]([0-9]{8})()$", r"^US\..*[0-9]{6}[CP]([1-9][0-9]{3,6})()$")
_FORMS = (
    *_THOUSANDTHS,
    rf"[0-9 ]{_RIGHT} ?({_STRIKE})()$",
    rf"[0-9]{{2}}[A-Z]{{3}}({_STRIKE})([CP]E)$",
    rf"[0-9]{{2}}[A-Z]{{3}}[0-9]{{2}}({_STRIKE})([CP]E)$",
    rf"^[^0-9]+[0-9]{{2}}[1-9OND][0-9]{{2}}({_STRIKE})([CP]E)$",
    rf"^[^0-9]+[0-9]{{6}}({_STRIKE})([CP]E)$",
    rf"[- ]({_STRIKE})([- ]?{_RIGHT})$",
    rf" ({_STRIKE})( [CP]E [0-9]{{2}} [A-Z]{{3}} [0-9]{{2}})$",
)
"""Each captures a strike and what follows it. The first that fits is taken."""
_ANY = -1
_ALONE = rf"^({_STRIKE})()$"
_MAY_FIT = rf"[0-9 ]{_RIGHT} ?[0-9]|[0-9][- ]?{_RIGHT}$"


class Strikes(NamedTuple):
    """Each row's right and strike, under numbers that hold for the whole file."""

    codes: Integers
    """Twice the strike's place in `texts`, and one more for a put. A future has 0."""
    texts: pl.Series

    @property
    def bound(self) -> int:
        return 2 * len(self.texts)

    def endings(self) -> pl.Series:
        """What follows the expiry in each contract's name: ` C 6595`, or nothing."""
        rights: pl.Series = pl.Series(["", " C ", " P "])[(self.codes > 0) + self.codes % 2]
        return rights + self.texts.gather(self.codes // 2)

    def terms(self) -> list[tuple[str, Decimal] | None]:
        pairs = zip(self.codes.tolist(), self.texts[self.codes // 2], strict=True)
        return [("put" if n % 2 else "call", Decimal(text)) if n else None for n, text in pairs]


class Cuts(NamedTuple):
    """For each distinct text, the numbers of its stem and of its strike, which is 0 for none."""

    stems: Integers
    strikes: Integers


class StrikeColumn:
    """One naming column. Each distinct text is cut once for the whole file."""

    def __init__(self, role: str, strikes: Numbering) -> None:
        self.numbering = Numbering()
        self._is_strike, self._strikes = role == "strike", strikes
        self._stems, self._lock = Numbering(), threading.Lock()
        self._cuts = Cuts(np.zeros(1, np.intp), np.zeros(1, np.intp))

    def cuts(self) -> Cuts:
        with self._lock:
            if len(new := self.numbering.texts[len(self._cuts.stems) :]):
                stems, strikes = _cut(new, self._is_strike)
                more = self._stems.numbers(stems), self._strikes.numbers(strikes)
                self._cuts = Cuts(*map(np.concatenate, zip(self._cuts, more, strict=True)))
            return self._cuts


def _cut(texts: pl.Series, is_strike: bool) -> tuple[pl.Series, pl.Series]:
    """Stems, which keep the shape of the strike but not its digits, and strikes or nulls."""
    stems, strikes = "=" + texts, texts.clear(len(texts))
    tidy = texts.str.strip_chars().str.to_uppercase()
    left = pl.DataFrame({"text": tidy, "written": texts.str.strip_chars()}).with_row_index()
    left = left.filter(tidy.str.contains(_ALONE if is_strike else _MAY_FIT))
    for form in (_ALONE,) if is_strike else _FORMS:
        if left.is_empty():
            break
        parts = left.with_columns(pl.col("text").str.extract_groups(form).struct.unnest())
        fits = parts["1"].is_not_null()
        if fits.any():
            found = parts.filter(fits).select("index", *_stem_and_strike(form in _THOUSANDTHS))
            stems.scatter(found["index"], found["stem"])
            strikes.scatter(found["index"], found["strike"])
            left = left.filter(~fits)
    return stems, strikes


def _stem_and_strike(in_thousandths: bool) -> tuple[pl.Expr, pl.Expr]:
    digits, after = pl.col("1"), pl.col("2")
    size = digits.str.len_bytes().cast(pl.Int64)
    before = pl.col("written").str.head(-size - after.str.len_bytes())
    point = digits.str.find(".", literal=True).fill_null(0)
    stem = pl.concat_str(size, point, after, before, separator=":")
    if in_thousandths:
        digits = digits.str.head(-3).str.strip_chars_start("0") + "." + digits.str.tail(3)
    plain = digits.str.strip_chars_end("0").str.strip_chars_end(".")
    strike = pl.when(digits.str.contains(".", literal=True)).then(plain).otherwise(digits)
    is_whole = ~digits.str.starts_with(".")  # one below 1 is left to the reader of names
    return (
        pl.when(is_whole).then(stem).otherwise("=" + pl.col("written")).alias("stem"),
        pl.when(is_whole).then(strike).alias("strike"),
    )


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
