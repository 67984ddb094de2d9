"""The breaks that a comparison finds, and what it could not compare."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from settle.book.names import Holder
from settle.exact import decimals_of, rounded
from settle.reconcile.their_side import Entry, Field, HolderDay, some


class Left(Enum):
    """Why something is not compared."""

    STILL_OPEN = "still open, so the result of its closed pairs is not compared"
    BEGUN_EARLIER = "open before the file begins, so the result of its closed pairs is not compared"
    CUT = "the file has only part of the trade date, so its cash is not compared"
    LATE = "before the file's period, so only its late trades and cancellations are compared"
    UNMARKED = "the file ends before the day's mark, so its cash is not compared"
    NO_PRICE = "neither side has a settlement price, so the day's trades' cash is not compared"
    NO_FEES = "the ledger's trades give no fees, so theirs are not compared"
    FEE_NOT_POSTED = (
        "an expiry's fee is posted only if its statement is --trades, so these are not compared"
    )
    FEE_WITHOUT_TRADE = "the ledger books fees only with trades, so these are not compared"


class Pair(NamedTuple):
    """One figure on both sides, and the rows that give theirs. A quantity counts units."""

    ours: Fraction | None
    theirs: Fraction | None
    rows: Sequence[Entry] = ()


class Break(NamedTuple):
    """A figure that differs. Its `cause` is None until it is guessed."""

    day: date
    holder: Holder
    field: Field
    pair: Pair
    cause: str | None


class Findings:
    """What one comparison has found so far."""

    def __init__(self, tolerance: Fraction) -> None:
        self.tolerance = tolerance
        self.breaks: list[Break] = []
        self.pairs: dict[HolderDay, dict[Field, Pair]] = defaultdict(dict)
        """The figures that a guess can go by, whether or not they differ."""
        self.compared: set[str] = set()
        """The kinds of figure of which at least one was compared."""
        self._left: dict[Left, list[str]] = defaultdict(list)

    def add(self, holder: Holder, day: date, field: Field, pair: Pair, cause: str | None) -> None:
        self.breaks.append(Break(day, holder, field, pair, cause and sentence(cause)))

    def weigh(self, holder: Holder, day: date, field: Field, pair: Pair, differs: bool) -> None:
        """Keep one of a day's results. If it differs, its cause is guessed from them all."""
        self.pairs[holder, day][field] = pair
        if differs:
            self.add(holder, day, field, pair, None)

    def leave(self, why: Left, holder: Holder, detail: str) -> None:
        self._left[why].append(" ".join(filter(None, (*holder.words, detail))))

    def doubts(self) -> list[str]:
        return [f"{why.value}: {some(cases)}." for why, cases in self._left.items()]


def figure(value: Fraction, decimals: int) -> Decimal:
    """Exact, but for an average that never ends."""
    return rounded(value, max(decimals, decimals_of(rounded(value, 10).normalize())))


def sentence(cause: str) -> str:
    return f"{cause[0].upper()}{cause[1:].removesuffix('.')}."
