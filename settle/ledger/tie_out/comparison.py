"""Set a posted day beside the other side's figures, and keep the rows that differ."""

from collections.abc import Iterator, Set
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from settle.codes import Caution
from settle.errors import Warn, plural
from settle.inputs.books.other_side_columns import FIELDS
from settle.inputs.books.trade_columns import HOLDER
from settle.ledger import schema
from settle.ledger.expiries import with_expiry
from settle.ledger.store import Store
from settle.tables.columns.exact_columns import PRICE

RECENT_DAYS = 10
"""How many entries back a ledger's trades are looked at."""
_UNITS = pl.col("quantity") * pl.col("multiplier")


class Figures(NamedTuple):
    """One side of an account's contract. `units` is the quantity times the multiplier."""

    has_row: bool
    units: Fraction | None
    price: Fraction | None
    amount: Fraction | None
    fee: Fraction | None


class Mismatch(NamedTuple):
    account: str
    product: str
    contract: str
    ours: Figures
    theirs: Figures
    fields: list[str]
    """Those that break."""

    def gap(self, name: str) -> Fraction | None:
        """Theirs less ours, if both sides have the figure."""
        ours, theirs = getattr(self.ours, name), getattr(self.theirs, name)
        return None if ours is None or theirs is None else Fraction(theirs - ours)


def mismatches(
    store: Store,
    day: date,
    rows: pl.DataFrame,
    fields: Set[str],
    tolerance: Decimal,
    doubt: Warn,
) -> list[Mismatch]:
    """`rows` are the other side's for the day, and `fields` what is compared."""
    terms = store.table(day, "contracts").select(
        "product",
        expiry="contract",
        settlement=pl.when(pl.col("exercise_threshold").is_null()).then("price"),
        lot="multiplier",
    )
    both = _ours(store, day).join(_theirs(rows), HOLDER, how="full", coalesce=True)
    both = with_expiry(both).join(terms, ["product", "expiry"], how="left")
    if "fee" in fields:
        both = _with_fees(both, store, day)
        unmatched = both.filter(~pl.col("has_fee").fill_null(False), pl.col("their_fee") != 0)
        if unmatched.height:
            doubt(
                Caution.NOT_COMPARED.says(
                    f"{day}: their fees on {plural(unmatched.height, 'position')} are not "
                    "compared, since the ledger's trades give none."
                )
            )
    both = _filled_in(both, fields)
    differs = both.with_columns(
        (pl.col(_column(f)) != pl.col(f"their_{_column(f)}")).fill_null(False).alias(f"in_{f}")
        for f in FIELDS
    ).with_columns(in_price=pl.col("in_price") | pl.col("lacks_price"))
    found = differs.filter(pl.any_horizontal(f"in_{field}" for field in fields)).sort(HOLDER)
    return list(_beyond(found, [f for f in FIELDS if f in fields], Fraction(tolerance)))


def _column(field: str) -> str:
    return "units" if field == "quantity" else field


def _ours(store: Store, day: date) -> pl.DataFrame:
    """Only an opening book can hold one contract at several prices."""
    is_fee = pl.col("kind") == schema.FEE
    held = store.table(day, "positions").select(*HOLDER, "price", "multiplier", units=_UNITS)
    cash = store.table(day, "cash").select(
        *HOLDER,
        amount=pl.when(~is_fee).then("amount"),
        fee=pl.when(is_fee).then(-pl.col("amount")),
    )
    return (
        pl.concat([held, cash], how="diagonal")
        .group_by(HOLDER)
        .agg(
            pl.col("units", "amount", "fee").sum(),
            pl.col("multiplier").max(),
            low=pl.col("price").min(),
            high=pl.col("price").max(),
        )
        .with_columns(pl.col("amount", "fee").cast(PRICE), we_have=True)
    )


def _theirs(rows: pl.DataFrame) -> pl.DataFrame:
    """A flat row's price of zero stands for none."""
    is_filler = (pl.col("price") == 0) & (pl.col("quantity") == 0).fill_null(False)
    rows = rows.with_columns(units=_UNITS, price=pl.when(~is_filler).then("price"))
    summed = ("units", "amount", "fee")
    netted = rows.group_by(HOLDER).agg(
        *(pl.col(name).sum().alias(f"their_{name}") for name in summed),
        *(pl.col(name).is_not_null().any().alias(f"gives_{name}") for name in summed),
        their_low=pl.col("price").min(),
        their_high=pl.col("price").max(),
    )
    given = (pl.when(f"gives_{name}").then(f"their_{name}") for name in summed)
    return netted.with_columns(*given, they_have=True)


def _with_fees(both: pl.DataFrame, store: Store, day: date) -> pl.DataFrame:
    """`has_fee`: the day's trades state one or, where there are none, the account's recent do."""
    has_fee = pl.col("fee").is_not_null().any().alias("has_fee")
    both = both.join(store.table(day, "trades").group_by(HOLDER).agg(has_fee), HOLDER, how="left")
    asked = both.filter(pl.col("has_fee").is_null(), pl.col("their_fee") != 0)["account"].unique()
    if asked.is_empty():
        return both
    recent = [each for each in store.days if each <= day][-RECENT_DAYS:]
    among = pl.col("account").is_in(asked.implode())
    paying = store.tables(recent, "trades", among, pl.col("fee").is_not_null())["account"].unique()
    return both.with_columns(pl.col("has_fee").fill_null(pl.col("account").is_in(paying.implode())))


def _filled_in(both: pl.DataFrame, fields: Set[str]) -> pl.DataFrame:
    """A missing row stands for zeros, in each figure for which that side would have listed it."""
    both = both.with_columns(
        pl.col("we_have", "they_have").fill_null(False),
        pl.col("units", "amount", "fee").fill_null(0),
        pl.col("low", "high").fill_null(pl.col("settlement")),
    )
    implied = {"units": "quantity" in fields, "amount": "amount" in fields}
    implied["fee"] = "amount" in fields or fields == {"fee"}
    lacking, by_price = ~pl.col("they_have"), fields.isdisjoint({"quantity", "amount"})
    is_extra = ~pl.col("we_have") & pl.col("their_low").is_not_null() & by_price
    is_lacked = lacking & (pl.col("units") != 0) & by_price
    is_low = (pl.col("low") != pl.col("their_low")).fill_null(True)
    return both.with_columns(
        *(
            pl.when(lacking & is_implied).then(0).otherwise(f"their_{name}").alias(f"their_{name}")
            for name, is_implied in implied.items()
        ),
        price=pl.when(is_extra).then(None).when(is_low).then("low").otherwise("high"),
        their_price=pl.when(is_low).then("their_low").otherwise("their_high"),
        fee=pl.when(pl.col("has_fee") if "fee" in fields else pl.lit(False)).then("fee"),
        amount=pl.when(pl.lit("amount" in fields)).then("amount"),
        lacks_price=is_extra | (is_lacked & pl.col("low").is_not_null()),
    )


def _beyond(found: pl.DataFrame, fields: list[str], tolerance: Fraction) -> Iterator[Mismatch]:
    """The tolerance is money, so a price is judged by what its difference is worth."""
    for row in found.iter_rows(named=True):
        ours, theirs = _figures(row, "we_have", ""), _figures(row, "they_have", "their_")
        account, product, contract = (row[name] for name in HOLDER)
        each = Mismatch(account, product, contract, ours, theirs, [])
        point = max(abs(ours.units or Fraction()), Fraction(row["lot"] or row["multiplier"] or 1))
        for field in fields:
            gap = None if field == "quantity" else each.gap(field)
            worth = None if gap is None else abs(gap) * (point if field == "price" else 1)
            if row[f"in_{field}"] and (worth is None or worth > tolerance):
                each.fields.append(field)
        if each.fields:
            yield each


def _figures(row: dict[str, Any], flag: str, prefix: str) -> Figures:
    values = (row[prefix + name] for name in Figures._fields[1:])
    return Figures(row[flag], *(None if value is None else Fraction(value) for value in values))
