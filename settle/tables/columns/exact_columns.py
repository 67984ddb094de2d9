"""The polars types of stored figures, and the way between them and columns of exact integers."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from settle.exact import as_units, from_units
from settle.integer_columns import ROOM, Integers, integers, largest
from settle.tables.size_limits import DECIMAL_DIGITS

NAME = pl.Categorical()
PRICE = pl.Decimal(38, DECIMAL_DIGITS)
MULTIPLIER = pl.Decimal(38, 12)
MONEY = pl.Decimal(38, 4)


def integer_column(values: Integers) -> pl.Series:
    if values.dtype == object and largest(values) >= ROOM:
        return pl.Series(values.tolist(), dtype=pl.Int128)
    return pl.Series(values.astype(np.int64, copy=False))


def decimal_column(units: pl.Series, decimals: int) -> pl.Series:
    whole = units.cast(pl.Decimal(38, 0))
    if not decimals:
        return whole
    return whole.to_frame().select(pl.first() * from_units(1, decimals)).to_series()


def stored(units: Integers, decimals: int, kind: pl.Decimal) -> pl.Series:
    """Integers with `decimals` decimals, as a column of a type that has at least as many."""
    return _scaled(integer_column(units), decimals, kind)


def _scaled(units: pl.Series, decimals: int, kind: pl.Decimal) -> pl.Series:
    step = from_units(10 ** (kind.scale - decimals), kind.scale)
    return units.cast(pl.Decimal(38, 0)) * pl.Series([step], dtype=kind)


def figures_of(values: Sequence[Decimal | None], kind: pl.Decimal) -> pl.Series:
    units = [None if value is None else as_units(value, kind.scale) for value in values]
    return _scaled(pl.Series(units, dtype=pl.Int128), kind.scale, kind)


def typed_table(rows: Sequence[Sequence[Any]], schema: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """Rows of Python values, with each `Decimal` kept exact."""
    return pl.DataFrame(
        figures_of([row[n] for row in rows], kind).alias(name)
        if isinstance(kind, pl.Decimal)
        else pl.Series(name, [row[n] for row in rows], kind)
        for n, (name, kind) in enumerate(schema.items())
    )


def with_nulls(column: pl.Series, missing: NDArray[np.bool_]) -> pl.Series:
    if not missing.any():
        return column
    return column.to_frame().select(pl.when(pl.Series(~missing)).then(pl.first())).to_series()


def units_of(column: pl.Series) -> tuple[Integers, int]:
    """A decimal column as integers, and how many decimals they have. A null is zero."""
    assert isinstance(column.dtype, pl.Decimal)
    scale, raw = column.dtype.scale, column.to_physical().fill_null(0)
    for decimals in (each for each in (2, 4, 8, scale) if each <= scale):
        factor = pl.Series([10 ** (scale - decimals)], dtype=pl.Int128)
        units = raw // factor
        if (units * factor == raw).all():
            break
    return _integers_of(units), decimals


def finest_units_of(column: pl.Series) -> Integers:
    """A decimal column as integers with all of its type's decimals. A null is zero."""
    return _integers_of(column.to_physical().fill_null(0))


def _integers_of(units: pl.Series) -> Integers:
    narrow = units.cast(pl.Int64, strict=False)
    if narrow.null_count() or largest(values := narrow.to_numpy()) >= ROOM:
        return integers(units.to_list())
    return values
