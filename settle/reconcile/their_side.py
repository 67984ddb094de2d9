"""The other side's figures, in one form for a broker's statement and a plain file."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import polars as pl

from settle.book.names import Holder
from settle.brokers.items import Booking, ItemKind
from settle.codes import Caution, Fault
from settle.errors import InputError, Message, Place, listing, plural

ZERO = Fraction()
Field = Literal["trade_quantity", "trade_price", "quantity", "price", "amount", "fee"]
HolderDay = tuple[Holder, date]
_MOST_NAMED = 3


class Entry(NamedTuple):
    """One thing that they say, under the ledger's names. `units` is the quantity times the lot."""

    kind: ItemKind
    line: int
    holder: Holder
    day: date
    id: str | None = None
    units: Fraction = ZERO
    price: Fraction | None = None
    amount: Fraction | None = None
    fee: Fraction | None = None
    currency: str | None = None


class TheirSide(NamedTuple):
    """Someone else's figures, compared from `first` to `last`, or `only` on one of those days."""

    rows: list[Entry]
    among: pl.DataFrame
    """The accounts, or the holders, that are compared."""
    first: date
    last: date
    only: date | None
    gives: Set[ItemKind]
    period: tuple[date, date] | None
    booking: Booking = "daily"
    begins: datetime | None = None
    """The midnight at which its period starts, if it parts its rows by the clock."""
    last_whole_day: date = date.max
    """Of a later trade date, it has only the evening before."""
    blanks: Set[tuple[Holder, Field]] = frozenset()
    """Figures that it leaves empty, which are not zero and are not compared."""
    is_whole_book: bool = False
    """Whether it claims to be the ledger's own day, to the last row and decimal."""

    def compares(self, day: date) -> bool:
        return self.first <= day <= self.last and self.only in (None, day)

    @property
    def is_summary(self) -> bool:
        """Whether it has only each day's results, so that a cause has to be guessed from those."""
        return self.booking == "daily" and "trade" not in self.gives


def by_holder_and_day(entries: Iterable[Entry]) -> dict[HolderDay, list[Entry]]:
    found: dict[HolderDay, list[Entry]] = defaultdict(list)
    for each in entries:
        found[each.holder, each.day].append(each)
    return found


def fraction(value: Decimal | None) -> Fraction | None:
    return None if value is None else Fraction(value)


def some(names: Sequence[object], noun: str = "other") -> str:
    more = len(names) - _MOST_NAMED
    return listing([*names[:_MOST_NAMED], *([plural(more, noun)] if more > 0 else [])])


def lines_of(entries: Iterable[Entry]) -> str:
    lines = sorted({each.line for each in entries})
    return f"line{'s' * (len(lines) > 1)} {some(lines)}"


def not_posted(file: str, days: Sequence[date]) -> Message:
    text = f"not posted, and so not compared: {some(days, 'more day')}."
    return Caution.NOT_COMPARED.at(Place(file), text)


def no_row_for(file: str, on: date, covered: date) -> InputError:
    cause = f"has no row for {on}. Give --on a day that it covers, such as {covered}."
    return Fault.WRONG_DAY.in_file(file, cause)
