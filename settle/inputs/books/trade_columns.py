"""The columns in which every reader hands on trades and positions."""

import polars as pl

from settle.tables.columns.exact_columns import MONEY, MULTIPLIER, NAME, PRICE

NEW, CANCEL, CORRECT = "new", "cancel", "correct"
HOLDER = ("account", "product", "contract")

POSITION = pl.Schema(
    {
        **dict.fromkeys(HOLDER, NAME),
        "quantity": pl.Int64(),
        "multiplier": MULTIPLIER,
        "price": PRICE,
    }
)
"""`quantity` counts lots of `multiplier`, which is 1 where it counts units."""

TRADE = pl.Schema(
    {
        "id": pl.String(),
        "trade_date": pl.Date(),
        "time": pl.Datetime("us", "UTC"),
        **POSITION,
        "fee": MONEY,
        "action": NAME,
        "layout": NAME,
    }
)
"""`id`, `time`, `fee` and `layout` are null where a file has none, as are a cancellation's terms.

The multiplier is the trade date's, and the fee is in whole minor units of the product's currency.
"""
