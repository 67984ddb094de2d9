"""The form in which every reader hands on the figures that a ledger is reconciled with."""

from datetime import date
from typing import NamedTuple

import polars as pl

from settle.inputs.books.trade_columns import HOLDER
from settle.tables.columns.exact_columns import MULTIPLIER, NAME, PRICE

FIELDS = ("quantity", "price", "amount", "fee")
FIGURES = pl.Schema(
    {
        "date": pl.Date(),
        **dict.fromkeys(HOLDER, NAME),
        "quantity": pl.Int64(),
        "multiplier": MULTIPLIER,
        **dict.fromkeys(FIELDS[1:], PRICE),
    }
)
"""A null figure is not compared. `quantity` counts lots of `multiplier`, which is 1 for units.

An amount keeps every decimal that the file gave it, so that no break is rounded away.
"""


class OtherSide(NamedTuple):
    name: str
    rows: pl.DataFrame
    """`FIGURES`. Several rows for one day, account and contract add up."""
    days: list[date]
    """The days that it covers, in order. One with no row has nothing open and no cash."""
    fields: frozenset[str]
    """The figures that it gives, which decide the rows that it should have."""
