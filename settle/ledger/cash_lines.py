"""A statement's lines, from each account's sums in each contract."""

import polars as pl

from settle.ledger import schema
from settle.ledger.schema import ADJUSTED, CARRIED, SETTLED
from settle.tables.columns.exact_columns import NAME


def future_lines(netted: pl.DataFrame) -> pl.DataFrame:
    """A line for each account's cash in each future."""
    action, pays = pl.col("action"), pl.col("payment_day")
    is_final = (action == SETTLED) & (pl.col("quantity") != 0)
    kind = (
        pl.when(action == ADJUSTED)
        .then(pl.lit(schema.ADJUSTMENT, NAME))
        .when(is_final)
        .then(pl.lit(schema.FINAL, NAME))
        .otherwise(pl.lit(schema.VARIATION, NAME))
    )
    marks = netted.with_columns(
        kind=kind,
        payment_day=pl.when(is_final).then("final_payment_day").otherwise(pays),
    ).filter((action != CARRIED) | (pl.col("amount") != 0))
    return marks.select(*schema.CASH)


def option_lines(options: pl.DataFrame) -> pl.DataFrame:
    """Premium and exercise apart, but after expiry whatever changes is one adjustment."""
    action, whole = pl.col("action"), pl.col("amount") + pl.col("exercise")
    traded = options.filter("is_traded", action != ADJUSTED)
    settled = options.filter(action == SETTLED, pl.col("quantity") != 0)
    adjusted = options.filter(action == ADJUSTED, whole != 0)
    return pl.concat(
        [
            _of_kind(traded, schema.PREMIUM, pl.col("amount")),
            _of_kind(
                settled.with_columns(payment_day="final_payment_day"),
                schema.EXERCISE,
                pl.col("exercise"),
            ),
            _of_kind(adjusted, schema.ADJUSTMENT, whole),
        ]
    )


def fee_lines(netted: pl.DataFrame) -> pl.DataFrame:
    return _of_kind(netted.filter(pl.col("fee") != 0), schema.FEE, -pl.col("fee"))


def _of_kind(rows: pl.DataFrame, kind: str, amount: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(kind=pl.lit(kind, NAME), amount=amount).select(*schema.CASH)
