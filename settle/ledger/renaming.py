"""Follow an expiry whose name has changed since the ledger wrote it.

A day names an expiry after the holidays known in advance. So the name changes where a projected
holiday gives way to a published list that has it on another day.
"""

from datetime import date

import polars as pl

from settle.book.tables import EXPIRY, RENAMED
from settle.contracts.dates.expiry_days import expiring_on
from settle.contracts.dates.roster import Roster
from settle.contracts.instrument import Instrument
from settle.contracts.language.terms import Series
from settle.contracts.periods import Period, month_of, read_period
from settle.contracts.products import Products
from settle.days.dates import WEEKDAYS
from settle.errors import SettleError
from settle.tables.columns.exact_columns import NAME

_MOST_HOLIDAYS = 2
"""No projection is taken to have moved an expiry over more business days than this."""


def stored_expiry(products: Products, code: str, name: str) -> Instrument:
    """The future, or the options' expiry, that a name in the ledger now stands for."""
    try:
        return products.named(code, name)
    except SettleError:
        product, period = products.product(code), read_period(name)
        if period and period.day and (heir := _heir(product.roster, period.day)):
            return product.instrument(heir)
        raise


def _heir(roster: Roster, day: int) -> Period | None:
    """The day is now a holiday, or else the holiday that moved an expiry onto it has gone."""
    expiry, month = roster.expiry, month_of(date.fromordinal(day))

    def way(series: Series) -> int:
        return (
            -1 if (series.if_holiday or expiry.era(month).settles.if_holiday) == "previous" else 1
        )

    if not expiry.both.is_scheduled(day):
        own = [s for s in expiry.spec.series if s.every.title() == WEEKDAYS[(day - 1) % 7]]
        moved = expiry.both.scheduled(day, way(own[0]) if own else -1)
        return expiring_on(roster, date.fromordinal(moved))
    found = []
    for period in roster.others(month - 1, month + 1) if expiry.spec.series else ():
        series, nominal = expiry.series.in_month(period.month)[period.day]
        between = range(min(day, nominal) + 1, max(day, nominal))
        skipped = sum(map(expiry.both.is_scheduled, between))
        if (day - nominal) * way(series) > 0 and skipped < _MOST_HOLIDAYS:
            found.append((skipped, period))
    return min(found)[1] if found else None


def new_names(rows: pl.DataFrame, products: Products) -> pl.DataFrame:
    """A `renamed` table, for those of the rows' expiries that now have another name."""
    found = [
        (code, name, now)
        for code, name in rows.select(EXPIRY).unique().iter_rows()
        if (now := name_now(products, code, name)) != name
    ]
    return pl.DataFrame(sorted(found), RENAMED, orient="row")


def name_now(products: Products, code: str, name: str) -> str:
    """A month's name never changes."""
    period = read_period(name)
    return stored_expiry(products, code, name).contract if period and period.day else name


def renamed(rows: pl.DataFrame, names: pl.DataFrame) -> pl.DataFrame:
    if names.is_empty():
        return rows
    new = rows.join(names, EXPIRY, "left", maintain_order="left")["new_name"]
    if "contract" in rows.columns:
        terms = (
            pl.col("contract").cast(pl.String).str.strip_prefix(pl.col("expiry").cast(pl.String))
        )
        name = (new.cast(pl.String) + rows.select(terms).to_series()).cast(NAME)
        rows = rows.with_columns(contract=pl.coalesce(name, "contract"))
    return rows.with_columns(expiry=pl.coalesce(new, "expiry"))


def up_to_date(rows: pl.DataFrame, products: Products) -> pl.DataFrame:
    return renamed(rows, new_names(rows, products))
