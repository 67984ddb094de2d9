"""A table whose chunks also carry its spare columns, which may show what a row really is."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from settle.errors import Warn
from settle.tables.cells.safe_text import IS_GUARDED
from settle.tables.columns.chunks import SPACES, Chunk, Mask, Rows, telling_values
from settle.tables.headers import Layout, folded
from settle.tables.reading import Reading
from settle.tables.size_limits import FIELD_CHARACTERS, HEADER_LINES
from settle.tables.sources import Source
from settle.tables.table import TOO_LONG, Table
from settle.tables.unread_columns import check_unread

_ALWAYS_WATCHED = 64
"""Beyond these columns, one with no header and nothing in its first rows is left out."""


class BookTable(Table):
    """Each column that has no role gets one of its own, which `spare` maps to its folded header."""

    def __init__(self, source: Source, layout: Layout, reading: Reading, warn: Warn) -> None:
        super().__init__(source, layout, reading, warn, telling_values)
        titles, *self._first_rows = self.sample
        self._titles = {title: n for n, title in reversed(list(enumerate(titles)))}
        if unloaded := self._unloaded():  # Parquet loads only the columns that are asked for
            wider = layout._replace(roles={**layout.roles, **dict.fromkeys(unloaded, "")})
            asked = reading._replace(columns={**(reading.columns or {}), **unloaded})
            super().__init__(source, wider, asked, warn, telling_values)
        read = {n for role, n in self.positions.items() if role not in self.loose}
        used = {n for row in (titles, *self._first_rows) for n, cell in enumerate(row) if cell}
        used.update(range(_ALWAYS_WATCHED))
        rest = {f"spare {n}": n for n in sorted(used - read) if n < len(self.header.cells)}
        self.positions = {**self.positions, **rest}
        firm = (role for role in self.positions if role in layout.roles and role not in self.loose)
        self._read_titles = [(role, self.title(role)) for role in firm]
        self.sampled_rows = sum(any(cell.strip() for cell in row) for row in self._first_rows)
        self.spare = {
            role: folded(self.title(role)[:200])
            for role in self.positions
            if role not in layout.roles
        }
        firsts = {role: set(self.first_cells(role)) for role in self.spare}
        self._quiet = {role: cells for role, cells in firsts.items() if len(cells) < 2}

    def _unloaded(self) -> dict[str, str]:
        names = [folded(title) for title in self._titles]
        return {
            f"unloaded {n}": title
            for n, (title, name) in enumerate(zip(self._titles, names, strict=True))
            if name and title not in self.header.cells and names.count(name) == 1
        }

    def cells(self, row: Sequence[str]) -> dict[str, str] | None:
        """A repeated header is known by the columns that are read, whatever its spare ones say."""
        cells = super().cells(row)
        is_header = cells and all(cells[role] == title for role, title in self._read_titles)
        return None if is_header else cells

    def repeats_header(self, chunk: Chunk) -> Mask:
        same = (pl.col(role).str.strip_chars() == title for role, title in self._read_titles)
        found: Mask = chunk.frame.select(pl.all_horizontal(same).fill_null(False))[:, 0].to_numpy()
        return found

    def check_quiet_columns(self, chunk: Chunk) -> None:
        """A column that showed little in the first rows may hold sides or options further down."""
        for role, first in self._quiet.items():
            cells = [*first, *chunk.frame[role].drop_nulls().unique().sort().head(HEADER_LINES)]
            column, chosen = (self.title(role), cells), self.reading.columns or {}
            check_unread(self.name, self.header, [column], self.layout, chosen, lambda _: None)

    def headed(self, name: str, pattern: str) -> list[str]:
        """The spare columns whose header fits, unless `--column NAME=` chooses one or none."""
        chosen = (self.reading.columns or {}).get(name)
        if chosen == "":
            return []
        own = [role for role, title in self.spare.items() if chosen and title == folded(chosen)]
        return own or [role for role, title in self.spare.items() if re.fullmatch(pattern, title)]

    def first_cells(self, role: str) -> list[str]:
        """A column's first cells, without the empty ones."""
        n = self._titles.get(self.header.cells[self.positions[role]], -1)
        return [cell for row in self._first_rows if 0 <= n < len(row) and (cell := row[n].strip())]


def holding(column: pl.Series, pattern: str) -> Mask:
    """Which cells are wholly `pattern`, in any letter case."""
    found: Mask = column.str.contains(rf"(?i)^\s*(?:{pattern})\s*$").fill_null(False).to_numpy()
    return found


def figures(column: pl.Series) -> pl.Series:
    """Whole numbers without their sign or grouping, to compare; null for anything else."""
    digits = column.str.replace(r"[.,]0{1,2}\s*$|\.0{4,}\s*$", "").str.replace_all(r"[-+,()\s]", "")
    return digits.str.replace(r"\.0+$", "").cast(pl.Int64, strict=False)


def keep_rows(chunk: Chunk, keep: Mask) -> None:
    chunk.frame, chunk.lines, chunk.bad = (
        chunk.frame.filter(keep),
        chunk.lines[keep],
        chunk.bad[keep],
    )
    chunk.integers = {role: column.filter(keep) for role, column in chunk.integers.items()}


def no_rows(chunk: Rows) -> Mask:
    return np.zeros(len(chunk.lines), np.bool_)


def user_texts(chunk: Rows, role: str) -> pl.Series:
    """A column of users' own text, without outer spaces or a formula guard."""
    column = chunk.frame[role].fill_null("")
    chunk.fail((column.str.len_chars() > FIELD_CHARACTERS).to_numpy(), role, TOO_LONG)
    column = column.str.strip_chars(SPACES)
    if column.str.contains(r"[^\x00-\u02ff]").any():
        column = column.str.normalize("NFC")
    if column.str.starts_with("'").any():
        column = column.str.slice(1).zip_with(column.str.contains(IS_GUARDED), column)
    return column
