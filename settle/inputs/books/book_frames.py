"""Gather a whole book into one frame of exact columns."""

from collections.abc import Callable

import numpy as np
import polars as pl

from settle.errors import Problem, Problems, Warn
from settle.inputs.books.multiplier_column import multipliers
from settle.inputs.books.positions import Book, Positions, alike_but_for_case
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import Chunk, Mask, map_chunks
from settle.tables.columns.exact_columns import NAME, PRICE, stored


def position_frame(rows: Positions) -> pl.DataFrame:
    """The columns of `POSITION`, and `line`. The account is a number until `gathered` names it."""
    chunk, contracts, which = rows.chunk, rows.contracts, pl.Series(rows.which.astype(np.uint32))
    columns = {
        "account": pl.Series(rows.accounts.numbers.astype(np.uint32)),
        "product": pl.Series([c and c.product for c in contracts], dtype=NAME).gather(which),
        "contract": _contract_names(rows, which),
        "quantity": pl.Series(rows.quantities, dtype=pl.Int64),
        "multiplier": multipliers(chunk, contracts, rows.days, rows.which, rows.in_units),
        "price": _prices(chunk),
        "line": pl.Series(chunk.lines, dtype=pl.Int64),
    }
    return pl.DataFrame(columns)


def _contract_names(rows: Positions, which: pl.Series) -> pl.Series:
    names = pl.Series([c and c.contract for c in rows.contracts], dtype=pl.String)
    if rows.strikes is None:
        return names.cast(NAME).gather(which)
    series, places, strikes = rows.series()
    return (names.gather(places) + strikes.endings()).cast(NAME).gather(series)


def _prices(chunk: Chunk) -> pl.Series:
    if "price" not in chunk.frame.columns:
        return pl.Series(dtype=PRICE).extend_constant(None, len(chunk.lines))
    prices = number_columns.prices(chunk, "price")
    return with_nulls(stored(prices.units, prices.decimals, PRICE), prices.missing)


def with_nulls(column: pl.Series, missing: Mask) -> pl.Series:
    if not missing.any():
        return column
    return column.to_frame().select(pl.when(pl.Series(~missing)).then(pl.first())).to_series()


def gathered(
    book: Book,
    read: Callable[[Chunk], pl.DataFrame],
    schema: pl.Schema,
    warn: Warn,
) -> pl.DataFrame:
    """What `read` makes of each chunk, as `schema` and `line`. Bad rows are reported together."""

    def work(chunk: Chunk) -> tuple[pl.DataFrame, list[Problem], int]:
        frame = read(chunk)
        return frame.select(*schema, "line").rechunk(), chunk.first_problems(), chunk.count

    frames, problems = [], Problems()
    for frame, found, count in map_chunks(book.table, work):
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
