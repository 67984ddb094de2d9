"""Gather what a statement's page shows of each account over some days."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from settle.book.kinds import Action, Treatment
from settle.book.tables import HOLDER, IS_DEALT
from settle.ledger.format_1 import Name
from settle.ledger.store import Store
from settle.outputs.account_statement import Activity


def activity(
    store: Store, start: date, end: date, cash: pl.DataFrame, only: Sequence[pl.Expr]
) -> Activity:
    """The accounts' days, around their lines of `cash`. `only` picks the same accounts' rows."""
    days = [day for day in store.since(start) if day <= end and day != store.opened_on]
    closed_on = store.last_by(end)
    opened_on = max((d for d in store.days if d < days[0]), default=None) if days else closed_on
    terms = store.tables(days, "contracts").select(
        "date", "product", "currency", "decimals", "treatment", "expiry", final_price="price"
    )

    def book(day: date | None) -> pl.DataFrame:
        return store.tables([day] if day else [], "positions", *only).sort(*HOLDER, "price")

    def with_terms(name: Name) -> pl.DataFrame:
        rows = store.tables(days, name, *only)
        return rows.join(
            terms, ["date", "product", "expiry"], "left", suffix="_of_day", maintain_order="left"
        )

    action = pl.col("action")
    trades = (
        with_terms("trades")
        .filter(IS_DEALT)
        .with_columns(
            is_undone=action.is_in(Action.those(lambda each: each.takes_back)),
            note=action.cast(pl.String).replace_strict(
                {each.value: each.remark for each in Action if each.remark},
                default=pl.when(pl.col("trade_date") < pl.col("date")).then(pl.lit("Late")),
            ),
        )
    )
    expired = with_terms("expired").with_columns(
        is_adjusted=pl.col("treatment") == Treatment.ADJUSTED.value,
        is_option=pl.col("contract") != pl.col("expiry"),
    )
    first = start if start > date.min else next(iter(days), closed_on)
    return Activity(
        span=(first, min(end, store.head)) if days and first and store.head else None,
        opened_on=opened_on,
        closed_on=closed_on,
        opening=book(opened_on),
        trades=trades,
        expired=expired.sort("date", *HOLDER),
        closing=book(closed_on),
        cash=cash,
    )
