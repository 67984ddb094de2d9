"""A large table's rows, kept as columns and turned into text a column at a time."""

import json
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import polars as pl

from settle.errors import printable
from settle.outputs.result import Columnar
from settle.tables.cells.safe_text import NEEDS_GUARD, NEEDS_QUOTES

_PLAIN = r"^[ !#-\[\]-~]*$"
"""Text that both a terminal and JSON take as it stands."""


def price_texts(prices: pl.Series) -> pl.Series:
    """`as_price`, for a column."""
    return _once_each(prices, lambda texts: texts.str.replace(r"(\.\d\d\d*?)0*$", "$1"))


def multiplier_texts(multipliers: pl.Series) -> pl.Series:
    """`as_multiplier`, for a column."""
    return price_texts(multipliers).str.strip_suffix(".00")


def amount_texts(amounts: pl.Series, decimals: pl.Series) -> pl.Series:
    """Amounts in whole minor units, each with its own currency's decimals."""
    assert isinstance(amounts.dtype, pl.Decimal)
    text, kept = pl.col("text"), pl.col("decimals").cast(pl.Int64)
    length = text.str.len_bytes().cast(pl.Int64) - amounts.dtype.scale + kept - (kept == 0)
    both = pl.DataFrame({"text": amounts.cast(pl.String), "decimals": decimals})
    return both.select(text.str.head(length)).to_series()


def text_column(texts: pl.Series) -> pl.Series:
    """Users' text, guarded against formulas and quoted where CSV needs it."""
    if (risky := texts.str.contains(NEEDS_GUARD)).any():
        texts = ("'" + texts).zip_with(risky, texts)
    if (awkward := texts.str.contains(NEEDS_QUOTES)).any():
        inner = texts.str.replace_all('"', '""', literal=True)
        texts = ('"' + inner + '"').zip_with(awkward, texts)
    return texts


class Columns(Columnar):
    """`frame` has the values, and `figures` the way that each decimal column reads."""

    def __init__(self, frame: pl.DataFrame, figures: Mapping[str, pl.Series]) -> None:
        self.frame = frame.with_columns(pl.col(pl.Categorical).cast(pl.String))
        self._figures = figures
        self._written = self.frame.with_columns(**figures)
        self._words = [name for name, kind in self.frame.schema.items() if kind == pl.String]

    def __len__(self) -> int:
        return self.frame.height

    def __getitem__(self, place: Any) -> Any:
        if not isinstance(place, slice):
            row = range(len(self))[place]
            return next(iter(self[row : row + 1]))
        return Columns(self.frame[place], {n: texts[place] for n, texts in self._figures.items()})

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return zip(*map(self.column, self.frame.columns), strict=True)

    def column(self, name: str) -> list[Any]:
        values = self._written[name].to_list()
        return [text and Decimal(text) for text in values] if name in self._figures else values

    def csv_lines(self) -> str:
        safe = self._written.with_columns(**{n: text_column(self.frame[n]) for n in self._words})
        return safe.write_csv(include_header=False, quote_style="never")

    def json_objects(self) -> str:
        def pair(name: str) -> pl.Expr:
            value = pl.col(name).cast(pl.String)
            if not self.frame.schema[name].is_integer():
                value = '"' + value + '"'
            return f'    "{name}": ' + value.fill_null("null")

        pairs = pl.concat_str(map(pair, self.frame.columns), separator=",\n")
        escaped = self._escaped(lambda text: json.dumps(text)[1:-1])
        return str(escaped.select(("  {\n" + pairs + "\n  }").str.join(",\n")).item())

    def padded(self, gap: int) -> str:
        cells = []
        for texts in self._escaped(printable).cast(pl.String).fill_null(""):
            if longest := texts.str.len_chars().max():
                assert isinstance(longest, int)
                width = max(longest, len(texts.name) + gap)
                texts_of = pl.Series(texts.name, [texts.name, "-" * width]).append(texts).str
                is_number = self.frame.schema[texts.name].is_numeric()
                cells.append(texts_of.pad_start(width) if is_number else texts_of.pad_end(width))
        line = pl.concat_str(pl.all(), separator=" " * gap).str.strip_chars_end(" ")
        return str(pl.DataFrame(cells).select(line.str.join("\n")).item())

    def _escaped(self, escape: Callable[[str], str]) -> pl.DataFrame:
        """`escape` runs once for each distinct text that is not plain."""
        table = self._written
        for texts in table.select(self._words):
            if odd := texts.filter(~texts.str.contains(_PLAIN)).unique().to_list():
                table = table.with_columns(texts.replace(odd, [escape(text) for text in odd]))
        return table


def _once_each(figures: pl.Series, read: Callable[[pl.Series], pl.Series]) -> pl.Series:
    distinct = figures.unique().to_frame("figure")
    distinct = distinct.with_columns(text=read(distinct["figure"].cast(pl.String)))
    found = figures.to_frame("figure").join(distinct, "figure", "left", maintain_order="left")
    return found["text"]
