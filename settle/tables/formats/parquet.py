"""Read Parquet."""

import io
from collections.abc import Iterator, Sequence

import polars as pl

from settle.codes import Fault
from settle.errors import InputError, quoted
from settle.tables.frames import cell_texts
from settle.tables.headers import Layout, find_header
from settle.tables.pieces import Piece, Slice
from settle.tables.reading import Reading
from settle.tables.size_limits import HEADER_LINES
from settle.tables.sources import Source

_PIECE_ROWS = 200_000
_UNREADABLE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


class Parquet:
    def __init__(self, source: Source, layout: Layout, reading: Reading) -> None:
        self._source = source
        try:
            with open(source.path, "rb") as file:
                packed = file.read(4) != b"PAR1"
            self._content = b"".join(source.blocks()) if packed else None
            schema = self._scan().collect_schema()
        except _UNREADABLE as error:
            raise self._damaged(error) from None
        header = find_header(source.name, [(1, schema.names())], layout, reading.columns or {})[1]
        self._names = [header.cells[n] for n in header.positions.values()]
        self.header = header._replace(
            cells=self._names, positions={role: n for n, role in enumerate(header.positions)}
        )
        kinds = [
            schema[header.cells[n]] for r, n in header.positions.items() if r in layout.numbers
        ]
        self.stated_mark = "." if any(k.is_float() or k.is_decimal() for k in kinds) else None
        self.delimiter = None
        for name in self._names:
            if schema[name].is_nested() or schema[name] == pl.Duration:
                cause = f"holds {schema[name]} values. Give text, numbers or dates."
                raise Fault.UNREAD_FORMAT.in_file(source.name, cause, None, name)

    def sample(self) -> list[Sequence[str]]:
        try:
            readable = pl.selectors.string(include_categorical=True) | pl.selectors.enum()
            readable |= pl.selectors.date() | pl.selectors.datetime() | pl.selectors.numeric()
            head = self._scan().select(readable).head(HEADER_LINES).collect()
        except _UNREADABLE as error:
            raise self._damaged(error) from None
        return [head.columns, *head.cast(pl.String).fill_null("").iter_rows()]

    def _scan(self) -> pl.LazyFrame:
        content = io.BytesIO(self._content) if self._content else self._source.path
        return pl.scan_parquet(content, glob=False, hive_partitioning=False, low_memory=True)

    def _damaged(self, error: BaseException) -> InputError:
        cause = f"cannot be read as a table ({quoted(error)}). Write it again."
        return Fault.DAMAGED_FILE.in_file(self._source.name, cause)

    def pieces(self) -> Iterator[Piece]:
        try:
            scan = self._scan().select(pl.selectors.by_name(self._names))
            rows = scan.select(pl.len()).collect().item()
            for start in range(0, rows, 5 * _PIECE_ROWS):
                batch = scan.slice(start, 5 * _PIECE_ROWS).collect(engine="streaming")
                for offset in range(0, batch.height, _PIECE_ROWS):
                    part = batch.slice(offset, _PIECE_ROWS)
                    self._source.bytes_read = self._source.size * (start + offset) // rows
                    texts = {str(n): _as_text(part[name]) for n, name in enumerate(self._names)}
                    yield Slice(pl.DataFrame(texts), start + offset + 2)
        except _UNREADABLE as error:
            raise self._damaged(error) from None


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        text = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        noisy = text.filter(text.str.len_bytes() > 16).unique()
        if noisy.is_empty():
            return text
        return text.replace(noisy, cell_texts("", map(float, noisy)))
    if column.dtype == pl.Datetime:
        zoned = getattr(column.dtype, "time_zone", None)
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + ("%:z" if zoned else ""))
    return column.cast(pl.String)
