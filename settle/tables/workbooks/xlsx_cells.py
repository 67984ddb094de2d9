"""List the cells in an xlsx sheet's XML, and spell those that are not text.

The XML is cut up by polars. Python runs once for each style, and for each distinct value that is
not stored as it should be read. A sheet that is not written the usual way raises ValueError.
"""

import re
from collections.abc import Iterator, Sequence

import polars as pl
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601

from settle.tables.size_limits import COLUMN_COUNT, SHEET_CELLS, TABLE_ROWS
from settle.tables.workbooks.sheet import TYPED, NumberFormat, Spelling, spelled

_CELL = '<c r="'
_BATCH_BYTES = 8 * 1024 * 1024
_TEXT_KINDS = ("s", "str", "inlineStr")
_AS_STORED = r"^(?:0|-?[1-9][0-9]*|-?(?:0|[1-9][0-9]*)\.[0-9]*[1-9])$"
_FLOAT_DIGITS = 15
_SPARSEST = 8
"""calamine sets memory aside for empty cells too. A large sheet may have this many per cell."""


def list_cells(xml: bytes, formats: Sequence[NumberFormat]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each line's width, and the cells that are not text."""
    widths, typed, count = [], [], 0
    for batch in _batches(xml):
        cells = _cells(batch)
        count += cells.height
        widths.append(cells.group_by("line").agg(width=pl.col("column").max() + 1))
        typed.append(_typed(cells, formats))
    lines = pl.concat(widths).group_by("line").max().sort("line")
    height, width = lines.max().fill_null(0).row(0)
    is_sparse = height * width > max(SHEET_CELLS, count * _SPARSEST)
    if is_sparse or height > TABLE_ROWS or width > COLUMN_COUNT or (lines["line"] < 1).any():
        raise ValueError("a cell is too far from the rest")
    return lines, _spelled(pl.concat(typed), formats)


def _batches(xml: bytes) -> Iterator[str]:
    start = 0
    while (end := xml.find(_CELL.encode(), start + _BATCH_BYTES)) > 0:
        yield xml[start:end].decode()
        start = end
    yield xml[start:].decode()


def _cells(batch: str) -> pl.DataFrame:
    """Each cell's place, the rest of its start tag, and what follows that."""
    whole = pl.Series("cell", [batch])
    cells = whole.str.split(_CELL)[0][1:].rename("cell").to_frame()
    if whole.str.count_matches(r"<c[\s/>]|:[cv][\s/>]")[0] != cells.height:
        raise ValueError("a cell has a prefix, or does not start with its place")
    cut = (
        cells.lazy()
        .select(pl.col("cell").str.splitn(">", 2).struct.rename_fields(["tag", "content"]))
        .unnest("cell")
        .with_columns(pl.col("tag").str.splitn('"', 2).struct.rename_fields(["place", "traits"]))
        .unnest("tag")
        .select(
            "traits",
            "content",
            letters=pl.col("place").str.strip_chars_end("0123456789"),
            line=pl.col("place").str.strip_chars_start("ABCDEFGHIJKLMNOPQRSTUVWXYZ").cast(pl.Int64),
        )
        .collect()
    )
    if cut["traits"].has_nulls():
        raise ValueError("a cell's tag is cut off")
    places = {each: column_index_from_string(each) - 1 for each in cut["letters"].unique()}
    column = pl.col("letters").replace_strict(places).cast(pl.Int64)
    placed: pl.DataFrame = cut.with_columns(column=column)
    return placed


def _traits(tag: str, formats: Sequence[NumberFormat]) -> tuple[str, NumberFormat]:
    """A cell's kind and number format."""
    given = dict(re.findall(r"""\s(\w+)\s*=\s*["']([^"']*)""", tag))
    if not 0 <= (style := int(given.get("s") or 0)) < len(formats):
        raise ValueError("a cell has an unknown style")
    return given.get("t", "n"), formats[style]


def _typed(cells: pl.DataFrame, formats: Sequence[NumberFormat]) -> pl.DataFrame:
    traits = {tag: _traits(tag, formats) for tag in cells["traits"].unique() if tag[-1:] != "/"}
    typed = [tag for tag, (kind, _) in traits.items() if kind not in _TEXT_KINDS]
    plain = [tag for tag, (kind, form) in traits.items() if kind == "n" and form.is_plain]
    content, stored = pl.col("content"), pl.col("stored")
    return (
        cells.lazy()
        .filter(pl.col("traits").is_in(typed))
        .with_columns(stored=content.str.splitn("<v", 2).struct[1].str.splitn("<", 2).struct[0])
        .with_columns(stored.str.splitn(">", 2).struct[1].alias("stored"))
        .filter(stored != "")
        .select(
            "line",
            "column",
            "traits",
            "stored",
            is_ready=pl.col("traits").is_in(plain)
            & (stored.str.len_bytes() <= _FLOAT_DIGITS)
            & stored.str.contains(_AS_STORED),
        )
        .collect()
    )


def _spelled(typed: pl.DataFrame, formats: Sequence[NumberFormat]) -> pl.DataFrame:
    stored, key = pl.col("stored"), ["traits", "stored"]
    ready = typed.filter("is_ready").with_columns(
        text=stored, is_fraction=stored.str.contains(".", literal=True)
    )
    rest = typed.filter(~pl.col("is_ready"))
    distinct = rest.select(key).unique()
    traits = {tag: _traits(tag, formats) for tag in distinct["traits"].unique()}
    spellings = [_spell(text, *traits[tag]) for tag, text in distinct.iter_rows()]
    distinct = distinct.with_columns(
        text=pl.Series([each.text for each in spellings], dtype=pl.String),
        is_fraction=pl.Series([each.is_fraction for each in spellings], dtype=pl.Boolean),
    )
    return pl.concat([part.select(TYPED.names()) for part in (ready, rest.join(distinct, key))])


def _spell(stored: str, kind: str, form: NumberFormat) -> Spelling:
    if kind == "n":
        return form.spell(int(stored) if set(".eE").isdisjoint(stored) else float(stored))
    if kind == "b":
        return spelled(bool(int(stored)), "")
    return spelled(from_ISO8601(stored) if kind == "d" else stored, "")
