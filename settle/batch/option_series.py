"""A book's option series, numbered once for the whole file, with their terms in columns."""

import threading
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.batch import csv_columns
from settle.batch.totals import Sums
from settle.clearing.cash import exercise_values, far_strikes
from settle.clearing.valuation import Valuation
from settle.contracts.instrument import Instrument
from settle.inputs.books.strike_columns import Strikes
from settle.integer_columns import Integers, rescaled
from settle.tables.columns.chunks import Mask
from settle.tables.columns.distinct_texts import Numbering

_CODE_BITS = 32
_CODES = (1 << _CODE_BITS) - 1
_GRID_CELLS = 1 << 22


class SeriesColumns(NamedTuple):
    """By series number. A future that shares a chunk with options is a series too."""

    labels: pl.Series
    """`product,contract`."""
    prices: pl.Series
    """The settlement price as it is written, if there is one."""
    values: Integers
    """An expiring option's value in the money, with `decimals` decimals; else zero."""
    decimals: int
    far: Mask
    """Whether it is an expiring option whose strike is far from the index value."""


class Series(NamedTuple):
    numbers: Integers
    """Each row's place in `terms`."""
    terms: SeriesColumns


class OptionSeries:
    """Shared by the threads of a run. Python runs once for each expiry and each strike."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._places: dict[Instrument, int] = {}
        self._valued: list[Valuation] = []
        self._keys = Numbering(0)
        self._terms = SeriesColumns(
            pl.Series([""]), pl.Series([""]), np.zeros(1, np.int64), 2, np.zeros(1, np.bool_)
        )
        self._nets = Sums(["series"], "quantity")

    def of(self, valued: Sequence[Valuation], which: Integers, strikes: Strikes) -> Series:
        with self._lock:
            for each in valued:
                if each.contract not in self._places:
                    self._valued.append(each)
                    self._places[each.contract] = len(self._valued)
            places = np.array([self._places[each.contract] for each in valued])
            # Under the lock, so that every new series is one whose strike this chunk knows.
            numbers = self._numbers(places[which], strikes)
            if len(new := self._keys.texts[len(self._terms.values) :].to_numpy()):
                codes = new & _CODES
                self._add((new >> _CODE_BITS) - 1, Strikes(codes, strikes.texts))
            return Series(numbers, self._terms)

    def _numbers(self, places: Integers, strikes: Strikes) -> Integers:
        """A grid of expiries by strikes, while that is small, finds known series faster."""
        keys, codes = self._keys.texts.to_numpy(), strikes.codes
        width = max(strikes.bound, int((keys & _CODES).max()) + 1)
        if (cells := width * (len(self._valued) + 1)) > _GRID_CELLS:
            return self._keys.numbers(pl.Series(places << _CODE_BITS | codes))
        grid = np.zeros(cells, np.uint32)
        grid[(keys >> _CODE_BITS) * width + (keys & _CODES)] = np.arange(len(keys))
        numbers: Integers = grid[places * width + codes]
        if len(new := np.flatnonzero(numbers == 0)):
            numbers[new] = self._keys.numbers(pl.Series(places[new] << _CODE_BITS | codes[new]))
        return numbers

    def _add(self, which: Integers, strikes: Strikes) -> None:
        old, valued, index = self._terms, self._valued, pl.Series(which)
        names = [f"{each.contract.product},{each.contract.contract}" for each in valued]
        labels = csv_columns.repeated(names, index) + strikes.endings()
        used, places = np.unique(strikes.codes // 2, return_inverse=True)
        levels = [Decimal(text or 0) for text in strikes.texts[used]]
        values, decimals = exercise_values(valued, which, levels, places, strikes.codes % 2 == 1)
        futures = csv_columns.repeated(
            [f"{v.cash.price:f}" if v.cash else "" for v in valued], index
        )
        options = csv_columns.price_column(values, decimals).cast(pl.String)
        prices = options.zip_with(pl.Series(strikes.codes > 0), futures)
        finest = max(decimals, old.decimals)
        both = rescaled(old.values, finest - old.decimals), rescaled(values, finest - decimals)
        self._terms = SeriesColumns(
            pl.concat([old.labels, labels], rechunk=True),
            pl.concat([old.prices, prices], rechunk=True),
            np.concatenate(both),
            finest,
            np.concatenate([old.far, far_strikes(valued, which, levels, places)]),
        )

    def count(self, series: Series, quantities: Integers) -> None:
        """Add some rows to the net quantities."""
        with self._lock:
            self._nets.add(
                pl.DataFrame({"series": series.numbers.astype(np.uint32), "quantity": quantities})
            )

    def not_flat(self) -> pl.DataFrame:
        """The `name` and net `quantity` of each option whose counted rows do not cancel."""
        if self._nets.is_empty:
            return pl.DataFrame()
        nets = self._nets.result().filter(pl.col("quantity") != 0)
        is_option = self._keys.texts.gather(nets["series"]) % (1 << _CODE_BITS) > 0
        names = self._terms.labels.gather(nets["series"]).str.replace(",", " ", literal=True)
        return nets.select(names.alias("name"), "quantity").filter(is_option).sort("name")

    def held(self) -> dict[Instrument, int]:
        """How many series each expiry has in the book."""
        counts = np.bincount(self._keys.texts.to_numpy() >> _CODE_BITS).tolist()
        return {contract: counts[place] for contract, place in self._places.items()}
