"""A book of positions or trades as columns, whether a plain file or a statement gave it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from datetime import date
from typing import Generic, NamedTuple, TypeVar

import polars as pl

from settle.codes import Caution
from settle.contracts.instrument import Instrument
from settle.errors import Message, listing, quoted
from settle.inputs.books.book_table import user_texts
from settle.inputs.books.strike_columns import Strikes
from settle.integer_columns import Integers
from settle.tables.columns.chunks import Mask, Rows
from settle.tables.columns.distinct_texts import Numbering, Numbers
from settle.tables.columns.groups import compact
from settle.tables.columns.number_columns import Prices

T = TypeVar("T")
C = TypeVar("C", bound=Rows)
_SIMPLE_NAME = r"^[0-9A-Za-z_][-0-9A-Za-z_./:#]{0,99}$"


class Names(NamedTuple):
    texts: pl.Series
    numbers: Numbers
    """Each one's place in `Book.names`; 0 for an empty one."""
    simple: bool
    """Whether every one can go into a CSV as it is."""


class Positions(NamedTuple):
    """A chunk's rows. Those marked in `chunk.bad` hold placeholders."""

    chunk: Rows
    accounts: Names
    contracts: list[Instrument | None]
    """Futures, and expiries of options."""
    which: Integers
    """Each row's place in `contracts`."""
    quantities: Integers
    days: list[date | None]
    """The day on which each of `contracts` was judged."""
    in_units: Mask
    """The rows that make no whole lots, and count units. A book read for `lots` has none."""
    strikes: Strikes | None = None
    """Each row's right and strike, if any row is an option."""

    def series(self) -> tuple[Integers, Integers, Strikes]:
        """Each row's place among the distinct series, and each of those's contract and strike."""
        assert self.strikes
        codes, bound = self.strikes.codes, self.strikes.bound
        which, pairs = compact(self.which * bound + codes, len(self.contracts) * bound)
        return which, pairs // bound, self.strikes._replace(codes=pairs % bound)

    def by_series(self) -> "Positions":
        """With a contract for each strike, which is slow where there are very many."""
        if self.strikes is None:
            return self
        which, places, strikes = self.series()
        contracts = [
            Instrument(c.roster, c.period, *terms) if (c := self.contracts[n]) and terms else c
            for n, terms in zip(places.tolist(), strikes.terms(), strict=True)
        ]
        days = [self.days[n] for n in places.tolist()]
        return self._replace(contracts=contracts, which=which, days=days, strikes=None)


class Book(ABC, Generic[C]):
    """An open book, which is read a chunk at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._names = Numbering()
        self._simple_names = 1
        """How many of the first names are known to be simple; 0 once one has not been."""

    @abstractmethod
    def each(self, work: Callable[[C], T]) -> Iterator[T]:
        """`work`'s result for each chunk, in order."""

    @abstractmethod
    def positions(self, chunk: C) -> Positions:
        """The chunk's rows, in lots but for `in_units`."""

    @abstractmethod
    def prices(self, chunk: C) -> Prices:
        """The price on each of those rows."""

    def refuse_later_trades(self, chunk: C, counted: Mask) -> None:
        """Fail rows that were dealt after the book's day, among those that bear on the answer."""

    def notes(self) -> list[Message]:
        """What can be said of the book once it has all been read."""
        return []

    @property
    def names(self) -> pl.Series:
        """The accounts and owners met so far, by number."""
        return self._names.texts

    def read_names(self, chunk: Rows, role: str) -> Names:
        """A column of users' own text, without outer spaces or a formula guard."""
        column = chunk.frame[role]
        if self._simple_names:
            numbers = self._names.numbers(column)
            known, names = self._simple_names, self.names
            if known and (known == len(names) or names[known:].str.contains(_SIMPLE_NAME).all()):
                self._simple_names = len(names)
                return Names(column, numbers, True)
            self._simple_names = 0
        column = user_texts(chunk, role)
        return Names(column, self._names.numbers(column), False)


def alike_but_for_case(names: pl.Series, kind: str) -> list[Message]:
    """A warning, if some of these distinct names differ only in letter case."""
    lowered = names.str.to_lowercase()
    if lowered.hash().n_unique() == len(names):
        return []
    alike = pl.DataFrame({"lowered": lowered, "name": names}).filter(lowered.is_duplicated())
    shown = [quoted(name) for name in alike.sort("lowered", "name")["name"].head(4)]
    more = [f"{len(alike) - len(shown):,} more"] if len(alike) > len(shown) else []
    text = f"These {kind} differ only in case, and count apart"
    return [Caution.ALIKE_NAMES.says(f"{text}: {listing(shown + more)}.")] if shown else []
