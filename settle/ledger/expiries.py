"""Go between a contract's name and its expiry's. All of an expiry's options have the same terms."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np
import polars as pl

from settle.contracts.periods import RIGHTS
from settle.ledger.groups import codes
from settle.tables.columns.exact_columns import NAME

PAIR = ("product", "contract")


def expiry_names(contracts: pl.Series) -> pl.Series:
    """`2026-03-13` for `2026-03-13 C 6595`. A future's name is its own."""
    return reworded(contracts, lambda names: names.str.replace(" .*", ""))


def reworded(names: pl.Series, change: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`change` sees each distinct name once, as text."""
    distinct = names.unique()
    changed = change(distinct.cast(pl.String)).cast(NAME)
    if changed.equals(distinct):
        return names
    places = np.zeros(int(codes(distinct).max()) + 1, np.uint32)
    places[codes(distinct)] = np.arange(len(distinct))
    return changed.gather(places[codes(names)])


def by_expiry(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows, with each option under its expiry's name."""
    return rows.with_columns(expiry_names(rows["contract"]))


def with_expiry(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(expiry=expiry_names(rows["contract"]))


def expiry_of(name: str) -> str:
    return name.partition(" ")[0]


def right_and_strike(name: str) -> tuple[str, Decimal]:
    _, letter, strike = name.split(" ")
    return RIGHTS[letter], Decimal(strike)
