"""The tables of an entry. Their columns and types are part of the ledger's format."""

from collections.abc import Mapping

import polars as pl

from settle.inputs.books.trade_columns import HOLDER, POSITION, TRADE
from settle.tables.columns.exact_columns import MONEY, MULTIPLIER, NAME, PRICE

VARIATION, FINAL, FEE, ADJUSTMENT = "variation", "final", "fee", "adjustment"
PREMIUM, EXERCISE = "premium", "exercise"
REVERSE = "reverse"
"""The action of the leg that takes back a trade's earlier terms, just before their correction."""

MARKED, CARRIED, FLAT, SETTLED, ADJUSTED = "marked", "carried", "flat", "settled", "adjusted"

CASH = pl.Schema(
    {
        **dict.fromkeys((*HOLDER, "kind"), NAME),
        "amount": MONEY,
        "currency": NAME,
        "payment_day": pl.Date(),
        "decimals": pl.Int8(),
    }
)
CONTRACT = pl.Schema(
    {
        **dict.fromkeys(("product", "contract", "action"), NAME),
        "price": PRICE,
        "multiplier": MULTIPLIER,
        "restates": NAME,
        "currency": NAME,
        "decimals": pl.Int8(),
        "rounds_values": pl.Boolean(),
        "payment_day": pl.Date(),
        "final_settlement_day": pl.Date(),
        "final_payment_day": pl.Date(),
        "published_price": PRICE,
        "explanation": pl.String(),
        "exercise_threshold": PRICE,
    }
)
"""Options have one row for each expiry, with a threshold. Its price is the index value."""
LATER_COLUMN = "exercise_threshold"
"""An entry from before there were options lacks it."""
TABLES: Mapping[str, pl.Schema] = {
    "trades": TRADE,
    "contracts": CONTRACT,
    "cash": CASH,
    "positions": POSITION,
    "expired": POSITION,
    "revised": POSITION,
    "renamed": pl.Schema(dict.fromkeys(("product", "contract", "new_name"), NAME)),
}
"""On disk each also has `date`, its entry's. A cancellation is a trade with the signs turned."""
OPTIONAL = ("expired", "revised", "renamed")
"""Written only when they have rows: what left the book, what came back for a new price, and the
expiries that took a new name. An option that leaves has its value in the money as its price.
"""


def empty(name: str) -> pl.DataFrame:
    return pl.DataFrame(schema=TABLES[name])
