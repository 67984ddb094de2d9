"""Read a whole column of numbers exactly.

The usual spellings are rewritten by polars. Anything else goes, once for each distinct text,
through the reader that small files use, which also words every error.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.codes import Fault
from settle.errors import InputError, Message, SettleError
from settle.integer_columns import Integers, integers, largest
from settle.tables.cells.number_cells import as_quantity, grouped
from settle.tables.columns.cent_columns import short_cents
from settle.tables.columns.chunks import SPACES, Chunk, Mask
from settle.tables.size_limits import (
    DECIMAL_DIGITS,
    FIELD_CHARACTERS,
    QUANTITY_DIGITS,
    WHOLE_DIGITS,
)
from settle.tables.table import TOO_LONG

_PRICE = rf"^[0-9]{{1,{WHOLE_DIGITS}}}(\.[0-9]{{1,{DECIMAL_DIGITS}}})?$"
_CENTS = rf"^(0|[1-9][0-9]{{0,{WHOLE_DIGITS - 1}}})\.[0-9][0-9]$"
_WHOLE_PRICE = rf"^[0-9]{{1,{WHOLE_DIGITS}}}$"
_QUANTITY = rf"^-?[0-9]{{1,{QUANTITY_DIGITS}}}$"


class Prices(NamedTuple):
    units: Integers
    decimals: int
    missing: Mask
    texts: pl.Series | None = None
    """The file's own text, where every cell is already as it would be written."""


def quantities(chunk: Chunk, role: str) -> tuple[Integers, Mask]:
    """Whole numbers, and which cells are empty."""
    column = chunk.frame[role]
    values = chunk.integers[role] if role in chunk.integers else column.cast(pl.Int64, strict=False)
    if not values.has_nulls() and largest(whole := values.to_numpy()) < 10**QUANTITY_DIGITS:
        return whole, np.zeros(len(whole), np.bool_)

    def read(text: str) -> str:
        return str(as_quantity(chunk.table.number(text), text))

    values = _plain(chunk, role, column, _QUANTITY, read).cast(pl.Int64)
    return values.fill_null(0).to_numpy(), values.is_null().to_numpy()


def prices(chunk: Chunk, role: str) -> Prices:
    table, column = chunk.table, chunk.frame[role]

    def read(text: str) -> str:
        value = table.number(text)
        if value < 0:
            raise SettleError(below_zero(value))
        return f"{value:f}"

    if (cents := _cents(column)) is not None and table.mark(False) == ".":
        return Prices(cents, 2, np.zeros(len(column), np.bool_), column)
    # Whole numbers read the same under either mark, so the file is asked only if there is a point.
    pointed = _holds(column, ".")
    as_is = _PRICE if pointed and table.mark(False) == "." else _WHOLE_PRICE
    if not column.str.contains(as_is).all():
        column = _plain(chunk, role, column, _PRICE, read)
    return _exact(column)


def below_zero(price: object) -> Message:
    cause = f"{price} is below zero. A short position has a negative quantity."
    return Fault.OUT_OF_RANGE.says(cause)


def _exact(column: pl.Series) -> Prices:
    """From plain figures with a decimal point."""
    point = column.str.find(".", literal=True)
    decimals = max(2, (column.str.len_bytes() - point - 1).max() or 0)
    assert isinstance(decimals, int)
    units = column.cast(pl.Decimal(38, decimals)).to_physical().fill_null(0)
    narrow = units.cast(pl.Int64, strict=False)
    found = integers(units.to_list()) if narrow.null_count() else narrow.to_numpy()
    return Prices(found, decimals, column.is_null().to_numpy())


def _cents(column: pl.Series) -> Integers | None:
    """The column in cents, if every cell is already as it would be written."""
    if (short := short_cents(column)) is not None:
        return short
    if column.has_nulls() or not all(
        part.str.contains(_CENTS).all() for part in (column.head(100), column)
    ):
        return None
    return column.cast(pl.Decimal(38, 2)).to_physical().cast(pl.Int64).to_numpy()


def _holds(column: pl.Series, sign: str) -> bool:
    return column.str.contains(sign, literal=True).any()


def amounts(chunk: Chunk, role: str) -> Prices:
    """Figures of either sign. A dash alone is an accountant's zero."""
    table, column = chunk.table, chunk.frame[role]

    def read(text: str) -> str:
        return "0" if text == "-" else f"{table.number(text):f}"

    if (cents := _cents(column)) is not None and table.mark(False) == ".":
        return Prices(cents, 2, np.zeros(len(column), np.bool_))
    as_is = _PRICE if _holds(column, ".") and table.mark(False) == "." else _WHOLE_PRICE
    if not column.str.contains(f"^-?{as_is[1:]}").all():
        column = _plain(chunk, role, column, f"^-?{_PRICE[1:]}", read)
    return _exact(column)


def _plain(
    chunk: Chunk, role: str, column: pl.Series, plain: str, read: Callable[[str], str]
) -> pl.Series:
    """The column with each cell rewritten to match `plain`. A bad cell is recorded, and reads 0."""
    column = column.str.strip_chars(SPACES).replace("", None)
    tidy = _tidied(chunk, column)
    left = ~tidy.str.contains(plain).fill_null(False) & column.is_not_null()
    if not left.any():
        return tidy
    texts = column.filter(left).unique().to_list()
    answers, causes = [], {}
    for text in texts:
        try:
            if len(text) > FIELD_CHARACTERS:
                raise SettleError(TOO_LONG)
            answers.append(read(text))
        except InputError:
            raise
        except SettleError as error:
            answers.append("0")
            causes[text] = error.message
    if causes:
        failed = column.is_in(list(causes)).fill_null(False).to_numpy()
        chunk.fail(failed, role, lambda row: causes[column[row]])
    return column.replace(texts, answers).zip_with(left, tidy)


def _tidied(chunk: Chunk, column: pl.Series) -> pl.Series:
    """Grouping, a decimal comma and brackets rewritten; null where a cell has another shape."""
    kinds = [commas for commas, sign in ((False, "."), (True, ",")) if _holds(column, sign)]
    marks = {chunk.table.mark(commas) for commas in kinds} or {"."}
    mark = marks.pop() if len(marks) == 1 else None
    group = "," if mark == "." else "."
    body = rf"({grouped(f'[{group}]')})([{mark}][0-9]+)?" if mark else "[0-9]+"
    tidy = pl.first().str.replace_all(group, "", literal=True)
    if mark == ",":
        tidy = tidy.str.replace(",", ".", literal=True)
    if column.str.starts_with("(").any():
        tidy = tidy.str.replace("(", "-", literal=True).str.strip_suffix(")")
    fits = pl.first().str.contains(rf"^(-?{body}|\({body}\))$")
    return column.to_frame().select(pl.when(fits).then(tidy)).to_series()
