"""A ledger's statement, as one HTML page that prints each account on sheets of its own."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from settle.codes import Fault
from settle.errors import Message
from settle.outputs.columns import multiplier_texts, price_texts
from settle.outputs.pages import figure, render
from settle.version import VERSION

PAGE_ROWS = 200_000
"""A browser labours over more."""
_FUTURES = {"variation": "Variation", "final": "Final"}
_OPTIONS = {"premium": "Premium", "exercise": "Exercise"}
_EITHER = {"fee": "Fees", "adjustment": "Adjustments"}
"""The headings of the kinds of cash, in order. Any other follows under its own name."""


class Activity(NamedTuple):
    """The tables hold every account's rows, in the order in which they are shown."""

    span: tuple[date, date] | None
    """None if no day in it was posted."""
    opened_on: date | None
    closed_on: date | None
    opening: pl.DataFrame
    trades: pl.DataFrame
    expired: pl.DataFrame
    closing: pl.DataFrame
    cash: pl.DataFrame


def account_statement(
    activity: Activity, account: str | None, with_lines: bool, notes: Sequence[Message]
) -> bytes:
    """`account`, if one was asked for, has its sheet even with nothing on it."""
    cash = activity.cash
    kinds = _headings({*cash["kind"].unique()})
    sums = [
        *(pl.col("amount").filter(pl.col("kind") == k).sum().alias(k) for k in kinds),
        pl.col("amount").sum(),
        pl.col("decimals").max(),
    ]

    def summed(*keys: str) -> pl.DataFrame:
        return cash.group_by(keys).agg(sums).sort(keys)

    tables = {
        "opening": activity.opening,
        "trades": activity.trades,
        "expired": activity.expired.with_columns(
            price_texts(activity.expired["final_price"]).alias("final_price")
        ),
        "closing": activity.closing,
        "payments": summed("account", "currency", "payment_day"),
        "totals": summed("account", "currency"),
        "lines": cash.sort("date", "product", "contract", "kind") if with_lines else cash.clear(),
    }
    if (count := sum(map(len, tables.values()))) > PAGE_ROWS:
        raise Fault.TOO_LARGE.error(
            f"A page holds {PAGE_ROWS:,} rows, and this one needs {count:,}. "
            "Ask for one account or fewer days, or write .csv or .parquet."
        )
    accounts: dict[str, dict[str, list[Any]]] = {} if account is None else {account: _blank()}
    for name, table in tables.items():
        for row in _readable(table).iter_rows(named=True):
            accounts.setdefault(row["account"], _blank())[name].append(row)
    return render(
        "account_statement.html",
        activity=activity,
        accounts=sorted(accounts.items()),
        payments=summed("currency", "payment_day").to_dicts(),
        totals=summed("currency").to_dicts(),
        kinds=kinds,
        notes=notes,
        figure=figure,
        money=_money,
        version=VERSION,
    )


def _headings(kinds: set[str]) -> dict[str, str]:
    options = _OPTIONS if kinds & {*_OPTIONS} else {}
    futures = _FUTURES if kinds & {*_FUTURES} or not options else {}
    usual = futures | options | _EITHER
    return usual | {kind: kind.capitalize() for kind in sorted(kinds - {*usual})}


def _blank() -> dict[str, list[Any]]:
    return defaultdict(list)


def _readable(table: pl.DataFrame) -> pl.DataFrame:
    if "price" not in table.columns:
        return table
    return table.with_columns(
        price=price_texts(table["price"]), multiplier=multiplier_texts(table["multiplier"])
    )


def _money(amount: Decimal, decimals: int) -> str:
    return figure(f"{amount:.{decimals}f}")
