"""Lay a result out for a person to read. On a terminal, it is made to fit."""

import sys
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from settle.cli.messages import width_of, wrapped
from settle.errors import listing, printable
from settle.outputs.result import Columnar, Result, as_text

_GAP = 2
_NARROWEST = 14
_SPARE = (
    "symbol",
    "first_trading_day",
    "last_trade_time",
    "announced",
    "name",
    "business_days_left",
)
"""The columns to go without, in this order, when there is no room."""
_QUICK_ROWS = 2000
"""Above this, a table is padded directly: tabulate takes seconds over so many."""


class _Column:
    def __init__(self, name: str, values: Sequence[Any]) -> None:
        self.name = self.header = name
        self.values = values
        self.texts = [printable(as_text(value)) for value in values]
        self.is_number = any(isinstance(value, int | Decimal) for value in values)
        self.is_prose = any(" " in text for text in self.texts)

    @property
    def is_plain(self) -> bool:
        texts = (self.header, *self.texts)
        return all(text.isascii() and "\n" not in text and text == text.strip() for text in texts)

    @property
    def width(self) -> int:
        lines = (line for text in self.texts for line in text.split("\n"))
        return max(*map(len, lines), *(len(line) + _GAP for line in self.header.split("\n")))


def card(result: Result) -> str:
    """One row, with a line for each column."""
    width = max(map(len, result.columns))
    pairs = zip(result.columns, result.rows[0], strict=True)
    text = "\n".join(f"{name:{width}}  {printable(as_text(value))}" for name, value in pairs)
    return wrapped(text, width_of(sys.stdout))


def table(result: Result) -> str:
    if isinstance(result.rows, Columnar) and len(result.rows) > _QUICK_ROWS:
        return result.rows.padded(_GAP)
    values = zip(*result.rows, strict=True)
    columns = [_Column(name, each) for name, each in zip(result.columns, values, strict=True)]
    columns = [column for column in columns if any(column.texts)]
    if len(result.rows) > _QUICK_ROWS:
        return _padded(columns)
    room = width_of(sys.stdout)
    fitted = _fitted(columns, room)
    if fitted is None:
        return "\n\n".join(card(result._replace(rows=[row])) for row in result.rows)
    text = _padded(fitted) if all(column.is_plain for column in fitted) else _tabulated(fitted)
    if left_out := [each.name for each in columns if each not in fitted]:
        text += "\n" + wrapped(f"No room for {listing(left_out)}; --format csv has all.", room)
    return text


def _tabulated(columns: list[_Column]) -> str:
    from tabulate import tabulate  # slow to load, so kept for wrapped cells and wide letters

    return tabulate(
        zip(*(column.texts for column in columns), strict=True),
        [column.header for column in columns],
        disable_numparse=True,
        colalign=["right" if column.is_number else "left" for column in columns],
    )


def _fitted(columns: list[_Column], room: int) -> list[_Column] | None:
    """Shorten, then wrap, then leave out, until the columns fit. None if they never do."""

    def excess() -> int:
        return sum(column.width + _GAP for column in columns) - _GAP - room

    if excess() <= 0:
        return columns
    for column in columns:
        column.header = column.name.replace("_", "\n")
        if all(isinstance(value, datetime) for value in column.values):
            days = tuple(value.date() for value in column.values)
            if any(other.values == days for other in columns):  # the date is there already
                column.texts = [text[11:16] + text[-6:] for text in column.texts]
    prose = [column for column in columns if column.is_prose]
    widths = {column: column.width for column in prose}
    for _ in range(excess() if prose else 0):
        widest = max(prose, key=widths.__getitem__)
        widths[widest] -= widths[widest] > _NARROWEST
    for column, width in widths.items():
        column.texts = [wrapped(text, width) for text in column.texts]
    one_product = any(c.name == "product" and len(set(c.texts)) == 1 for c in columns)
    for name in ("product",) * one_product + _SPARE:
        if excess() > 0:
            columns = [column for column in columns if column.name != name]
    return columns if excess() <= 0 else None


def _padded(columns: list[_Column]) -> str:
    shape = (" " * _GAP).join(f"{{:{'<>'[c.is_number]}{c.width}}}" for c in columns)
    heading = [column.header for column in columns], ["-" * column.width for column in columns]
    rows = zip(*(column.texts for column in columns), strict=True)
    return "\n".join(shape.format(*line).rstrip() for line in (*heading, *rows))
