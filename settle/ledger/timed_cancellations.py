"""Find the trade date of a cancellation that gives a time, and may name no product."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

import polars as pl

from settle.contracts.hours.columns import fill_dates
from settle.contracts.products import Products
from settle.days.dates import EPOCH
from settle.errors import UnknownTermError
from settle.inputs.books.trade_columns import CANCEL

_NEAR = range(-1, 11)
"""How many days after a time's written day its trade date may be."""


def with_trade_dates(
    rows: pl.DataFrame, known_on: Callable[[pl.Series], pl.DataFrame], products: Products
) -> pl.DataFrame:
    """Each takes the date of its id's trade, if that product's hours put its time on that date.

    One that finds no such trade keeps the day that is written in its time.
    """
    is_timed = (rows["action"] == CANCEL) & rows["time"].is_not_null()
    if not is_timed.any():
        return rows
    timed = rows.select("account", "id", "time", written="trade_date").with_row_index("row")
    timed = timed.filter(is_timed)
    near = {day + timedelta(n) for day in timed["written"].unique() for n in _NEAR}
    columns = "account", "id", "product", "trade_date"
    trades = pl.concat([each.select(columns) for each in (known_on(pl.Series(sorted(near))), rows)])
    pairs = timed.join(trades.drop_nulls("product"), ["account", "id"])
    days = rows["trade_date"].clone()
    for (code,), own in pairs.group_by("product"):
        with suppress(UnknownTermError):
            timetable = products.product(str(code)).timetable
            ordinals = fill_dates(timetable, own["time"].to_physical().to_numpy()).trade_dates
            found = own.filter(own["trade_date"].to_physical() == pl.Series(ordinals - EPOCH))
            found = found.unique("row").sort("row")
            days = days.scatter(found["row"], found["trade_date"]) if found.height else days
    return rows.with_columns(days)
