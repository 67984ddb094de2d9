"""Gather a whole book into one frame of exact columns."""

from collections.abc import Callable

import numpy as np
import polars as pl

from settle.book.tables import POSITION
from settle.errors import Problem, Problems, Warn
from settle.inputs.books.book import Book, C, Positions, alike_but_for_case
from settle.inputs.books.book_table import no_rows
from settle.inputs.books.multiplier_column import multipliers
from settle.inputs.books.positions import POSITIONS
from settle.tables.columns.exact_columns import NAME, PRICE, stored, with_nulls
from settle.tables.columns.number_columns import Prices

OPENING = POSITIONS._replace(required=tuple(n for n in POSITIONS.required if n != "price"))


def position_frame(rows: Positions, prices: Prices) -> pl.DataFrame:
    """The columns of `POSITION`, and `line`. The account is a number until `gathered` names it."""
    chunk, contracts, which = rows.chunk, rows.contracts, pl.Series(rows.which.astype(np.uint32))
    names = pl.Series([c and c.contract for c in contracts], dtype=pl.String)
    expiries = names.cast(NAME).gather(which)
    columns = {
        "account": pl.Series(rows.accounts.numbers.astype(np.uint32)),
        "product": pl.Series([c and c.product for c in contracts], dtype=NAME).gather(which),
        "contract": _series_names(rows, names) if rows.strikes else expiries,
        "expiry": expiries,
        "quantity": pl.Series(rows.quantities, dtype=pl.Int64),
        "multiplier": multipliers(chunk, contracts, rows.days, rows.which, rows.in_units),
        "price": with_nulls(stored(prices.units, prices.decimals, PRICE), prices.missing),
        "line": pl.Series(chunk.lines, dtype=pl.Int64),
    }
    return pl.DataFrame(columns)


def _series_names(rows: Positions, expiries: pl.Series) -> pl.Series:
    series, places, strikes = rows.series()
    return (expiries.gather(places) + strikes.endings()).cast(NAME).gather(series)


def gathered(
    book: Book[C], read: Callable[[C], pl.DataFrame], schema: pl.Schema, warn: Warn
) -> pl.DataFrame:
    """What `read` makes of each chunk, as `schema` and `line`. Bad rows are reported together."""

    def work(chunk: C) -> tuple[pl.DataFrame, list[Problem], int]:
        frame = read(chunk)
        return frame.select(*schema, "line").rechunk(), chunk.first_problems(), chunk.count

    frames, problems = [], Problems()
    for frame, found, count in book.each(work):
        problems.add(found, count)
        if frame.height and not problems.count:
            frames.append(frame)
    problems.raise_any()
    for note in book.notes() + alike_but_for_case(book.names, "accounts"):
        warn(note)
    if not frames:
        return pl.DataFrame(schema={**schema, "line": pl.Int64})
    names = book.names.cast(NAME).rechunk()
    return pl.concat([each.with_columns(account=names.gather(each["account"])) for each in frames])


def held_frame(book: Book[C], chunk: C, rows: Positions) -> pl.DataFrame:
    """The same for a file that lists what is held, where an option's own price goes unread."""
    options = np.array([bool(each and each.spec.option) for each in rows.contracts], np.bool_)
    if options.any() and "price" in chunk.frame.columns:
        chunk.frame = chunk.frame.with_columns(
            with_nulls(chunk.frame["price"], options[rows.which])
        )
    return position_frame(rows, book.prices(chunk))


def read_opening(book: Book[C], warn: Warn) -> pl.DataFrame:
    """`POSITION` and `line`, in whole lots of the day's multiplier or else in units."""

    def read(chunk: C) -> pl.DataFrame:
        rows = book.positions(chunk)
        book.refuse_later_trades(chunk, ~no_rows(chunk))
        return held_frame(book, chunk, rows)

    return gathered(book, read, POSITION, warn)
