"""Read a large table a chunk at a time, as polars columns of text, on several threads."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from settle.codes import Fault
from settle.errors import PROBLEMS_SHOWN, Message, Problem
from settle.tables.pieces import Lines, Piece, Slice
from settle.tables.size_limits import BOOK_ROWS
from settle.tables.table import RULE_CHARACTERS, Table

T = TypeVar("T")
Mask = NDArray[np.bool_]
SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
"""What Python trims. polars alone would leave 0x1c to 0x1f."""
_MOST_THREADS = 3
"""Each thread holds a chunk and its output, so this bounds the memory."""
_MOST_COLUMNS = 512
_MOST_CELLS = 12_000_000
"""polars sets memory aside for each column and cell, even those that short rows leave out."""
_SETTLES_NOTHING = r"^[-+]?([0-9]*|[1-9][0-9]{0,2}[.,][0-9]{3})$"


class Rows:
    """Some rows, with the faults found in them so far. `problem` names a fault's place."""

    def __init__(
        self,
        frame: pl.DataFrame,
        lines: NDArray[np.int64],
        problem: Callable[[int, str | None, Message], Problem],
    ) -> None:
        self.frame, self.lines, self._problem = frame, lines, problem
        self.bad: Mask = np.zeros(len(lines), np.bool_)
        self.problems: list[Problem] = []
        self.count = 0

    @cached_property
    def may_hold_times(self) -> bool:
        """Whether there is a `time` column, or a time of day in a cell of `date`."""
        frame = self.frame
        return "time" in frame.columns or frame["date"].str.contains(":", literal=True).any()

    def fail(self, rows: Mask, role: str | None, cause: Message | Callable[[int], Message]) -> None:
        """Record a fault in some rows. `cause` may be worked out from a row's place."""
        found = np.flatnonzero(rows)
        self.bad |= rows
        self.count += len(found)
        for row in found[:PROBLEMS_SHOWN].tolist():
            text = cause if isinstance(cause, str) else cause(row)
            self.problems.append(self._problem(int(self.lines[row]), role, text))

    def first_problems(self) -> list[Problem]:
        return sorted(self.problems, key=lambda problem: problem.line or 0)[:PROBLEMS_SHOWN]


class Chunk(Rows):
    """Some of a table's rows, as text. An empty cell is null or empty."""

    def __init__(self, table: Table, frame: pl.DataFrame, lines: NDArray[np.int64]) -> None:
        super().__init__(frame, lines, table.problem)
        self.table = table
        self.integers: dict[str, pl.Series] = {}
        """Columns that have been cast already, with null where a cell is not a plain integer."""


def chunk_of(table: Table, piece: Piece) -> Chunk:
    frame = piece.frame if isinstance(piece, Slice) else _parsed(table, piece)
    if frame is None:
        return _row_by_row(table, piece)
    assert isinstance(piece, Lines | Slice)
    lines = np.arange(piece.first_line, piece.first_line + frame.height)
    # A blank row, a rule or a repeated header has no whole number where the quantity is.
    role = next(role for role in table.layout.numbers if role in table.positions)
    whole = frame.to_series(table.positions[role]).cast(pl.Int64, strict=False)
    if whole.has_nulls():
        odd = whole.is_null().arg_true().to_numpy()
        rows = frame[odd].fill_null("")
        worded = pl.any_horizontal(pl.all().str.contains(f"[^{RULE_CHARACTERS}]"))
        titled = pl.all_horizontal(
            pl.nth(n).str.strip_chars() == table.title(role) for role, n in table.positions.items()
        )
        keep = np.ones(frame.height, np.bool_)
        keep[odd] = rows.select(worded & ~titled).to_series().to_numpy()
        frame, lines, whole = frame.filter(keep), lines[keep], whole.filter(keep)
    columns = {role: frame.to_series(n) for role, n in table.positions.items()}
    chunk = Chunk(table, pl.DataFrame(columns), lines)
    chunk.integers[role] = whole
    return chunk


def _parsed(table: Table, piece: Piece) -> pl.DataFrame | None:
    """The piece through polars' CSV reader, unless it is too wide or a row has a surplus field."""
    if not isinstance(piece, Lines):
        return None
    width = len(table.header.cells)
    for spare in (0, 16):  # rows may end in empty fields that the header lacks
        if width > _MOST_COLUMNS or (width + spare) * piece.size > _MOST_CELLS:
            break
        header = piece.delimiter.join(map(str, range(width + spare))) + "\n"
        try:
            frame = pl.read_csv(
                header.encode() + piece.data, separator=piece.delimiter, infer_schema=False
            )
        except pl.exceptions.PolarsError:
            continue
        columns = frame.get_columns()
        filled = any((column.str.strip_chars() != "").any() for column in columns[width:])
        return pl.DataFrame(columns[:width]) if frame.height == piece.size and not filled else None
    return None


def _row_by_row(table: Table, piece: Piece) -> Chunk:
    lines, rows, problems = [], [], []
    for record in piece.records():
        if (cells := table.cells(record[1])) is None:
            continue
        if surplus := table.surplus(record):
            problems.append(surplus)
        else:
            lines.append(record[0])
            rows.append(cells)
    columns = {
        role: pl.Series([row[role] for row in rows], dtype=pl.String) for role in table.positions
    }
    chunk = Chunk(table, pl.DataFrame(columns), np.array(lines, np.int64))
    chunk.problems, chunk.count = problems[:PROBLEMS_SHOWN], len(problems)
    return chunk


def telling_values(table: Table, roles: Sequence[str]) -> Iterator[str]:
    """Some columns' distinct values in file order, less numbers that can settle no doubt."""
    numeric = set(roles) <= set(table.layout.numbers)
    for piece in table.pieces():
        frame = chunk_of(table, piece).frame
        for part in (frame.head(100), frame):  # the first rows nearly always settle it
            values = part.select(pl.concat_list(roles)).to_series().explode().drop_nulls()
            if numeric:
                values = values.filter(~values.str.contains(_SETTLES_NOTHING))
            yield from values.unique(maintain_order=True).str.strip_chars()


def map_chunks(table: Table, work: Callable[[Chunk], T]) -> Iterator[T]:
    """`work`'s result for each chunk, in the file's order."""

    def run(piece: Piece) -> tuple[int, T]:
        chunk = chunk_of(table, piece)
        return len(chunk.lines), work(chunk)

    threads = min(_MOST_THREADS, pl.thread_pool_size() + 1)
    pending: deque[Future[tuple[int, T]]] = deque()
    rows = 0

    def oldest() -> T:
        nonlocal rows
        count, result = pending.popleft().result()
        if (rows := rows + count) > BOOK_ROWS:
            cause = f"has more than {BOOK_ROWS:,} rows, the limit. Split it."
            raise Fault.TOO_LARGE.in_file(table.name, cause)
        return result

    pool = ThreadPoolExecutor(threads)
    try:
        for piece in table.pieces():
            pending.append(pool.submit(run, piece))
            if len(pending) > threads:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        pool.shutdown(cancel_futures=True)
    table.source.check_unchanged()
