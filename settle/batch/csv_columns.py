"""Write columns of exact figures and users' text as CSV."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from settle.exact import from_units
from settle.integer_columns import Integers, largest
from settle.tables.columns.exact_columns import decimal_column, integer_column


def price_column(units: Integers, decimals: int) -> pl.Series:
    """Prices with two decimals, and any more that are not trailing zeros."""
    if decimals == 2:
        return decimal_column(integer_column(units), 2)
    if units.dtype == object or largest(units) >= 10 ** (38 - 2 * decimals):
        text = pl.Series([f"{from_units(int(u), decimals):f}" for u in units], dtype=pl.String)
    else:
        text = decimal_column(integer_column(units), decimals).cast(pl.String)
    zeros = sum((units % 10**n == 0).astype(np.int64) for n in range(1, decimals - 1))
    return text.str.head(text.str.len_bytes().cast(pl.Int64) - pl.Series(zeros))  # type: ignore[arg-type]


def amount_column(units: pl.Series, decimals: Integers) -> pl.Series:
    """Amounts, each with its own currency's decimals."""
    low, high = (int(decimals.min()), int(decimals.max())) if len(decimals) else (0, 0)
    if low == high:
        return decimal_column(units, low)
    text = decimal_column(units, low).cast(pl.String)
    for each in range(low + 1, high + 1):
        text = (
            decimal_column(units, each).cast(pl.String).zip_with(pl.Series(decimals == each), text)
        )
    return text


def repeated(texts: Sequence[str], which: pl.Series) -> pl.Series:
    return pl.Series(texts, dtype=pl.String)[which]


class _Parts(io.RawIOBase):
    """Keeps what is written as it comes, which saves copying it into one buffer.

    That is some 8% of a large run, which is about what its limit leaves to spare.
    """

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, part: Any) -> int:
        self.parts.append(part)
        return len(part)


def csv_bytes(columns: Sequence[pl.Series], ending: str = "\n") -> list[bytes]:
    """Rows of columns that are ready to be joined by commas."""
    sink: Any = _Parts()
    frame = pl.DataFrame({str(n): column for n, column in enumerate(columns)})
    frame.write_csv(sink, include_header=False, quote_style="never", line_terminator=ending)
    return list(sink.parts)
