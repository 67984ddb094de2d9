"""A book's tables as they stand in memory, and the rows of those that are read one by one."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from settle.book.kinds import TradeKind, Treatment
from settle.book.names import ContractKey
from settle.tables.columns.exact_columns import MONEY, MULTIPLIER, NAME, PRICE

HOLDER = ("account", "product", "contract")
EXPIRY = ("product", "expiry")
"""What decides a row's terms. A future is its own expiry, and options share theirs."""

POSITION = pl.Schema(
    {
        **dict.fromkeys((*HOLDER, "expiry"), NAME),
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
        **dict.fromkeys(("kind", "action", "layout"), NAME),
    }
)
"""`kind` is a `TradeKind`, and `action` an `Action`. The multiplier is the trade date's.

`id`, `time`, `fee` and `layout` are null where a file has none. So are the terms of a
cancellation, until the ledger gives it those of its trade with the signs turned.
"""

CASH = pl.Schema(
    {
        **dict.fromkeys((*HOLDER, "expiry", "kind"), NAME),
        "amount": MONEY,
        "currency": NAME,
        "payment_day": pl.Date(),
        "decimals": pl.Int8(),
    }
)
"""`kind` is a `CashKind`."""

TERMS = pl.Schema(
    {
        **dict.fromkeys((*EXPIRY, "treatment"), NAME),
        "price": PRICE,
        "multiplier": MULTIPLIER,
        "restates": NAME,
        "currency": NAME,
        "decimals": pl.Int8(),
        "rounds_values": pl.Boolean(),
        **dict.fromkeys(("payment_day", "final_settlement_day", "final_payment_day"), pl.Date()),
        "published_price": PRICE,
        "explanation": pl.String(),
        "exercise_threshold": PRICE,
        "is_determined": pl.Boolean(),
    }
)
"""The fields of `DayTerms`."""
RENAMED = pl.Schema(dict.fromkeys((*EXPIRY, "new_name"), NAME))

DEALT = TradeKind.those(lambda kind: kind.is_dealt)
"""For testing the column alone. Selecting `IS_DEALT` from a night's trades copies them all."""
IS_DEALT = pl.col("kind").is_in(DEALT)
IS_OPTION = pl.col("exercise_threshold").is_not_null()
IS_FINAL = pl.col("final_settlement_day").is_not_null()
UNITS = pl.col("quantity") * pl.col("multiplier")


class DayTerms(NamedTuple):
    """How one day values a future, or an expiry of options, whose `price` is the index value."""

    product: str
    expiry: str
    treatment: Treatment
    price: Decimal | None
    multiplier: Decimal
    restates: str | None
    currency: str
    decimals: int
    rounds_values: bool
    payment_day: date
    final_settlement_day: date | None = None
    final_payment_day: date | None = None
    published_price: Decimal | None = None
    """What the price files said of the final settlement day, which a determination may override."""
    explanation: str | None = None
    exercise_threshold: Decimal | None = None
    is_determined: bool = False
    """Whether the exchange determined the final price, its day or its rate."""

    @property
    def key(self) -> ContractKey:
        return self.product, self.expiry


class Revision(NamedTuple):
    """A new final price for something that is settled. The next entry pays the difference."""

    key: ContractKey
    final_settlement_day: date
    price: Decimal
    published_price: Decimal | None
    explanation: str
    is_determined: bool

    def applied(self, settled: DayTerms) -> DayTerms:
        return settled._replace(
            price=self.price,
            published_price=self.published_price,
            explanation=self.explanation,
            is_determined=self.is_determined,
        )


def terms_of(table: pl.DataFrame) -> list[DayTerms]:
    rows = table.select(*TERMS).iter_rows()
    return [
        DayTerms(product, expiry, Treatment(word), *rest) for product, expiry, word, *rest in rows
    ]


def netted(rows: pl.DataFrame) -> pl.DataFrame:
    """Positions, in order. Rows that offset at different prices owe the difference, and stay."""
    sums = rows.group_by(*HOLDER, "expiry", "multiplier", "price").agg(pl.col("quantity").sum())
    return sums.filter(pl.col("quantity") != 0).select(*POSITION).sort(pl.all())
