"""Read each row's signed quantity, and columns of a few words such as its side."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import polars as pl

from settle.codes import Fault
from settle.errors import InputError, SettleError
from settle.integer_columns import Integers
from settle.tables.cells.word_cells import read_side
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import Chunk, Mask
from settle.tables.columns.distinct_texts import Numbering

T = TypeVar("T")


def words(chunk: Chunk, role: str, read: Callable[[str], T]) -> tuple[list[T | None], Integers]:
    """What `read` makes of a column's few distinct values, and each row's place among them."""
    numbering = Numbering()
    codes = numbering.numbers(chunk.frame[role])
    answers: list[T | None] = []
    causes = {}
    for code, text in enumerate(numbering.texts):
        try:
            answers.append(read(text.strip()))
        except InputError:
            raise
        except SettleError as error:
            answers.append(None)
            causes[code] = error.message
    if causes:
        chunk.fail(np.isin(codes, list(causes)), role, lambda row: causes[codes[row]])
    return answers, codes


def choices(chunk: Chunk, role: str, read: Callable[[str], bool]) -> Mask:
    """Yes or no for each row."""
    answers, codes = words(chunk, role, read)
    chosen: Mask = np.array(answers, np.bool_)[codes]
    return chosen


def signed_quantities(chunk: Chunk) -> Integers:
    """A signed quantity, a quantity with a side, or long and short columns.

    Under a layout that requires no quantity, an absent one is 0.
    """
    columns, is_needed = chunk.frame.columns, "quantity" in chunk.table.layout.needed_roles
    net: Integers | None = None
    if "long" in columns and "short" in columns:
        dashless = (pl.col(side).str.replace(r"^\s*-\s*$", "0") for side in ("long", "short"))
        chunk.frame = chunk.frame.with_columns(dashless)  # an accountant's zero
        longs, no_long = number_columns.quantities(chunk, "long")
        shorts, no_short = number_columns.quantities(chunk, "short")
        cause = "a long quantity cannot be negative. Move it to short."
        chunk.fail(longs < 0, "long", Fault.OUT_OF_RANGE.says(cause))
        net = np.subtract(longs, abs(shorts))
        if "quantity" not in columns:
            cause = "both long and short are empty. Fill one in."
            chunk.fail(no_long & no_short & is_needed, "long", Fault.MISSING_VALUE.says(cause))
            return np.asarray(net)
    if "quantity" not in columns:
        return np.zeros(len(chunk.lines), np.int64)
    stated, missing = number_columns.quantities(chunk, "quantity")
    cause = "the quantity is missing. Fill it in."
    chunk.fail(missing & is_needed, "quantity", Fault.MISSING_VALUE.says(cause))
    if "side" in columns:
        if not is_needed and missing.any():
            sides = pl.when(pl.Series(missing)).then(pl.lit("buy")).otherwise("side")
            chunk.frame = chunk.frame.with_columns(side=sides)
        before = chunk.bad.copy()
        sells = choices(chunk, "side", lambda text: read_side(text) < 0)
        wrong = (stated < 0) & ~sells & (chunk.bad == before)
        cause = "the side is buy, but the quantity is negative. Correct one."
        chunk.fail(wrong, "quantity", Fault.CONTRADICTORY_ROW.says(cause))
        stated = np.where(sells, -abs(stated), stated)
    if net is not None:
        differs = (net != stated) & ~chunk.bad
        cause = "the quantity is not long less short. Correct one."
        chunk.fail(differs, "quantity", Fault.CONTRADICTORY_ROW.says(cause))
    return stated
