"""Write a chunk's lines of cash, and its lines of tomorrow's book."""

from decimal import Decimal

import numpy as np
import polars as pl

from settle.batch import csv_columns
from settle.batch.option_series import Series
from settle.batch.totals import Amounts, Group
from settle.book.kinds import Treatment
from settle.clearing import cash
from settle.clearing.valuation import Cash, Valuation
from settle.codes import Fault
from settle.contracts.tickers.dated import book_name
from settle.inputs.books.book import Positions
from settle.integer_columns import largest, rescaled
from settle.outputs.columns import text_column
from settle.tables.columns.chunks import Mask
from settle.tables.columns.exact_columns import integer_column, with_nulls
from settle.tables.columns.number_columns import Prices
from settle.tables.size_limits import AMOUNT_DIGITS


def are_options(rows: Positions) -> list[bool]:
    return [bool(each and each.spec.option) for each in rows.contracts]


def _moves(
    rows: Positions, terms: list[Cash | None], prices: Prices, series: Series | None
) -> tuple[list[Cash | None], Prices]:
    """The prices that each row's cash runs to, and from.

    An option's runs to zero from minus its value in the money, so that one formula serves all.
    """
    if rows.strikes is None:
        return terms, prices
    values, places = (
        (series.terms.values[series.numbers], series.terms.decimals)
        if series
        else (0 * rows.which, 2)
    )
    units, options = -values, are_options(rows)
    if not all(options):
        own = rescaled(prices.units, max(places - prices.decimals, 0))
        units = rescaled(units, max(prices.decimals - places, 0))
        units, places = np.where(rows.strikes.codes > 0, units, own), max(places, prices.decimals)
    ends = [
        each._replace(price=Decimal(0)) if each and is_option else each
        for each, is_option in zip(terms, options, strict=True)
    ]
    return ends, Prices(units, places, prices.missing)


def cash_lines(
    rows: Positions, terms: list[Cash | None], prices: Prices, series: Series | None, far: Mask
) -> tuple[list[bytes], Amounts | None]:
    terms, starts = _moves(rows, terms, prices, series)
    paying = [(c, each) for c, each in zip(rows.contracts, terms, strict=True) if c and each]
    cashes = [each for _, each in paying]
    keep: Mask | slice = slice(None)
    which, accounts, written = rows.which, rows.accounts.texts, prices.texts
    if len(paying) < len(terms):
        pays = np.array([each is not None for each in terms])
        keep = pays[which]
        which, accounts = (np.cumsum(pays) - 1)[which[keep]], accounts.filter(keep)
        written = None if written is None else written.filter(keep)
    quantities = rows.quantities[keep]
    amounts, far[keep] = cash.amounts(
        cashes, which, starts.units[keep], starts.decimals, quantities
    )
    if largest(amounts) >= 10**AMOUNT_DIGITS:
        check_amounts(rows, terms, prices, series)
        return [], None
    if written is None:
        written = csv_columns.price_column(prices.units[keep], prices.decimals)
    index = pl.Series(which.astype(np.uint32))
    if series and rows.strikes:
        is_future, numbers = (
            rows.strikes.codes == 0,
            pl.Series(series.numbers[keep].astype(np.uint32)),
        )
        far &= is_future
        if series.terms.far.any():
            far |= series.terms.far[series.numbers]
        written = with_nulls(written, (prices.missing & ~is_future)[keep])
        labels, settlements = series.terms.labels[numbers], series.terms.prices[numbers]
    else:
        labels = csv_columns.repeated([f"{c.product},{c.contract}" for c, _ in paying], index)
        settlements = csv_columns.repeated([f"{each.price:f}" for each in cashes], index)
    decimals = np.array([each.decimals for each in cashes])
    columns = [
        accounts if rows.accounts.simple else text_column(accounts),
        labels,
        pl.Series(quantities),
        written,
        settlements,
        csv_columns.amount_column(
            integer_column(amounts), decimals[which] if np.ptp(decimals) else decimals
        ),
    ]
    payments = [f"{each.currency},{each.payment_day}" for each in cashes]
    if len(set(payments)) == 1:  # a line's ending costs less to write than a column
        lines = csv_columns.csv_bytes(columns, f",{payments[0]}\n")
    else:
        lines = csv_columns.csv_bytes([*columns, csv_columns.repeated(payments, index)])
    groups = [Group(each.currency, each.payment_day, each.decimals) for each in cashes]
    return lines, Amounts(rows.accounts.numbers[keep], groups, which, amounts)


def check_amounts(
    rows: Positions, terms: list[Cash | None], prices: Prices, series: Series | None
) -> None:
    """Refuse each amount that is over the limit, among the rows that have no other fault."""
    terms, prices = _moves(rows, terms, prices, series)
    pays = np.array([each is not None for each in terms])
    sound = pays[rows.which] & ~rows.chunk.bad
    if not sound.any():
        return
    which, cashes = (np.cumsum(pays) - 1)[rows.which[sound]], [each for each in terms if each]
    units, quantities = prices.units[sound], rows.quantities[sound]
    amounts, _ = cash.amounts(cashes, which, units, prices.decimals, quantities)
    too_large = np.zeros(len(sound), np.bool_)
    too_large[sound] = abs(amounts) >= 10**AMOUNT_DIGITS
    cause = f"the amount has more than {AMOUNT_DIGITS} digits, the limit. Check the row."
    rows.chunk.fail(too_large, None, Fault.TOO_LARGE.says(cause))


def carried_lines(
    rows: Positions, valued: list[Valuation], prices: Prices, series: Series | None
) -> list[bytes]:
    """Tomorrow's book: marked rows at their new price, and unmarked ones as they were."""
    index = pl.Series(rows.which).cast(pl.UInt32)
    marks = csv_columns.repeated([f"{v.cash.price:f}" if v.cash else "" for v in valued], index)
    if any(each.action == Treatment.CARRIED for each in valued):
        own = csv_columns.price_column(prices.units, prices.decimals).cast(pl.String)
        marks = own.zip_with((marks == "") & pl.Series(~prices.missing), marks)
    accounts = rows.accounts.texts
    names = [f"{v.contract.product},{v.contract.contract}" for v in valued]
    labels = series.terms.labels[series.numbers] if series else csv_columns.repeated(names, index)
    futures = (v.contract for v in valued if v.contract.period.day and not v.contract.spec.option)
    for each in futures:
        if (name := book_name(each.product, each.contract)) != each.contract:
            old, new = (f"{each.product},{text}" for text in (each.contract, name))
            labels = labels.cast(pl.String).replace(old, new)
    columns = [
        accounts if rows.accounts.simple else text_column(accounts),
        labels,
        pl.Series(rows.quantities),
        marks,
    ]
    stays = np.array([not each.action.leaves_book for each in valued])
    if not stays.all():
        columns = [column.filter(stays[rows.which]) for column in columns]
    return csv_columns.csv_bytes(columns)
