"""The one way in for every input file: its header, its rows, and the conventions that it keeps."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, Protocol, TypeVar

from settle.codes import Caution, Fault
from settle.errors import (
    CellError,
    InputError,
    Message,
    Place,
    Problem,
    Problems,
    SettleError,
    Warn,
)
from settle.tables.cells import date_cells, number_cells
from settle.tables.cells.safe_text import unguarded
from settle.tables.cells.word_cells import choose
from settle.tables.formats.decoding import opening
from settle.tables.formats.delimited import Delimited
from settle.tables.formats.signatures import check_opening, check_signature, is_html
from settle.tables.headers import Header, Layout, is_loose
from settle.tables.pieces import Piece, Record
from settle.tables.reading import DECIMAL_MARKS, Reading
from settle.tables.size_limits import FIELD_CHARACTERS, TABLE_ROWS
from settle.tables.sources import Source
from settle.tables.unread_columns import check_unread

T = TypeVar("T")
Distinct = Callable[["Table", Sequence[str]], Iterable[str]]
TOO_LONG = Fault.TOO_LARGE.says(
    f"the field is longer than {FIELD_CHARACTERS:,} characters, which is the limit."
)
RULE_CHARACTERS = r"-=_+|:*\s"
"""A row of nothing but these is blank, or a drawn line."""
_OPENING_BYTES = 8192
_RULE = re.compile(f"[{RULE_CHARACTERS}]*")


class _Format(Protocol):
    header: Header
    stated_mark: str | None
    """The decimal mark, where typed numbers have been written out with it."""

    @property
    def delimiter(self) -> str | None: ...

    def pieces(self) -> Iterator[Piece]: ...

    def sample(self) -> Sequence[Sequence[str]]:
        """Every column's header, then the first rows."""


def _open(source: Source, layout: Layout, reading: Reading, warn: Warn) -> _Format:
    start = next(source.blocks(), b"")[:_OPENING_BYTES]
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from settle.tables.workbooks.workbook import Workbook

        return Workbook(source, layout, reading, warn)
    if start.startswith(b"PAR1"):
        from settle.tables.formats.parquet import Parquet

        return Parquet(source, layout, reading)
    check_signature(source.name, start)
    if is_html(text := opening(start)):
        from settle.tables.formats.web_table import WebTable

        return WebTable(source, layout, reading, warn)
    check_opening(source.name, text)
    return Delimited(source, layout, reading, warn)


def _each_value(table: "Table", roles: Sequence[str]) -> Iterator[str]:
    seen = set()
    for piece in table.pieces():
        for record in piece.records():
            cells = table.cells(record[1])
            for text in (cells[role] for role in roles if cells):
                if text not in seen:
                    seen.add(text)
                    yield text


class Conventions:
    """How some columns are written. These are the plainest: roles for titles, ISO dates, points."""

    def __init__(self, name: str, roles: Iterable[str]) -> None:
        self.name = name
        self.positions: Mapping[str, int] = {role: n for n, role in enumerate(roles)}
        self.loose: set[str] = set()
        self.warn: Warn = lambda _: None

    def title(self, role: str) -> str:
        return role

    def settled(self, doubt: str, roles: Iterable[str], judge: Callable[[Iterable[str]], T]) -> T:
        return judge(())

    def order(self) -> str | None:
        return None

    def number(self, text: str) -> Decimal:
        return number_cells.read_number(text, ".")


class Table(Conventions):
    """An open input. `distinct` runs through some columns' values when a doubt needs settling."""

    def __init__(
        self,
        source: Source,
        layout: Layout,
        reading: Reading,
        warn: Warn,
        distinct: Distinct = _each_value,
    ) -> None:
        self.source = source
        self.name = source.name
        self.reading = reading
        self.layout = layout
        self._format = _open(source, layout, reading, warn)
        self._distinct = distinct
        self._settled: dict[str, Any] = {}
        self._lock = threading.RLock()
        self.header = self._format.header
        self.positions = self.header.positions
        self.pieces = self._format.pieces
        self._header_cells = {role: self.title(role) for role in self.positions}
        self.warn = cache(warn)
        self.sample = self._format.sample()
        """Every column's header, then the first rows."""
        titles, *sample = self.sample
        rows = [row for row in sample if row != titles and not _RULE.fullmatch("".join(row))]
        self.loose = {r for r in self.positions if is_loose(self.title(r), layout.roles[r])}
        """The roles whose columns may hold something else, so are looked over like unread ones."""
        read = {title for role, title in self._header_cells.items() if role not in self.loose}
        unread = [
            (title, [row[n] for row in rows if n < len(row)])
            for n, title in enumerate(titles)
            if title.strip() not in read
        ]
        check_unread(self.name, self.header, unread, layout, reading.columns or {}, warn)

    def title(self, role: str) -> str:
        """A column's header as the file has it."""
        return self.header.cells[self.positions[role]].strip() if role in self.positions else role

    def problem(self, line: int, role: str | None, cause: Message) -> Problem:

        return Problem(self.name, line, self.title(role) if role else None, cause)

    def settled(self, doubt: str, roles: Iterable[str], judge: Callable[[Iterable[str]], T]) -> T:
        """What the whole file says about a doubt. It is read for that only once, and if asked."""
        with self._lock:
            if doubt not in self._settled:
                present = [role for role in roles if role in self.positions]
                self._settled[doubt] = judge(self._distinct(self, present) if present else ())
            answer: T = self._settled[doubt]
            return answer

    def mark(self, for_commas: bool) -> str | None:
        """The decimal mark for values with a comma, or for those without. None if it is in doubt.

        What the file shows outranks the user's choice, which may be meant for another file.
        """
        chosen = DECIMAL_MARKS.get(self.reading.decimal or "")
        shown = self._format.stated_mark or self.settled(
            "mark", self.layout.numbers, number_cells.evident_mark
        )
        delimiter = self._format.delimiter
        if not shown and not for_commas and (delimiter == "," or not (delimiter or chosen)):
            shown = "."
        return self._outranking(shown, chosen, "--decimal")

    def order(self) -> str | None:
        shown = self.settled("order", self.layout.dates, date_cells.evident_order)
        return self._outranking(shown, self.reading.date_order, "--date-order")

    def _outranking(self, shown: str | None, chosen: str | None, option: str) -> str | None:
        if shown and chosen and shown != chosen and option not in self._settled:
            self._settled[option] = shown
            text = f"{self.name} shows another form than {option} names, and is read as it is."
            self.warn(Caution.FORM_OUTRANKS_CHOICE.says(text, Place(self.name)))
        return shown or chosen

    def number(self, text: str) -> Decimal:
        is_whole = text.isascii() and "." not in text and "," not in text
        return number_cells.read_number(text, "." if is_whole else self.mark("," in text))

    def cells(self, row: Sequence[str]) -> dict[str, str] | None:
        """A row's cells by role, or None for a blank row, a rule or the header over again."""
        cells = {role: row[n].strip() if n < len(row) else "" for role, n in self.positions.items()}
        if cells == self._header_cells or _RULE.fullmatch("".join(row)):
            return None
        return cells

    def surplus(self, record: Record) -> Problem | None:
        """The fault of a row that has more fields than the header."""
        line, row = record
        width = len(self.header.cells)
        if len(row) <= width or not "".join(row[width:]).strip():
            return None
        cause = Fault.SURPLUS_FIELDS.says(
            f"the row has {len(row)} fields and the header {width}. "
            "Put quotes around a value that holds the separator."
        )
        return self.problem(line, None, cause)

    def read(self, parse: Callable[["Row"], T | None]) -> list[T]:
        """What `parse` makes of each row. Every bad row is reported, together."""
        found, problems, count = [], Problems(), 0
        for piece in self.pieces():
            for record in piece.records():
                if (count := count + 1) > TABLE_ROWS:
                    cause = f"has more than {TABLE_ROWS:,} rows, the limit. Split it."
                    raise Fault.TOO_LARGE.in_file(self.name, cause)
                if (cells := self.cells(record[1])) is None:
                    continue
                if surplus := self.surplus(record):
                    problems.add([surplus])
                    continue
                try:
                    value = parse(Row(self, record[0], cells))
                except SettleError as error:
                    if isinstance(error, InputError):
                        raise
                    role = error.role if isinstance(error, CellError) else None
                    problems.add([self.problem(record[0], role, error.message)])
                else:
                    if value is not None:
                        found.append(value)
        problems.raise_any()
        self.source.check_unchanged()
        return found


class Row:
    """One row, with a reader for each type of cell. An empty cell reads as None."""

    def __init__(self, table: Table, line: int, cells: Mapping[str, str]) -> None:
        self.table, self.line, self.cells = table, line, cells

    @property
    def place(self) -> Place:
        return Place(self.table.name, self.line)

    def read(self, role: str, parse: Callable[[str], T]) -> T | None:
        text = self.cells.get(role, "")
        if len(text) > FIELD_CHARACTERS:
            raise CellError(role, TOO_LONG)
        try:
            return parse(text) if text else None
        except InputError:
            raise
        except SettleError as error:
            raise CellError(role, error.message) from None

    def need(self, role: str, value: T | None) -> T:
        if value is None:
            cause = f"the {role.replace('_', ' ')} is missing. Fill it in."
            raise Fault.MISSING_VALUE.in_cell(role, cause)
        return value

    def positive(self, role: str, value: Decimal | None) -> Decimal | None:
        if value is not None and value <= 0:
            cause = f"{value} is not above zero. Correct it, or leave it empty."
            raise Fault.OUT_OF_RANGE.in_cell(role, cause)
        return value

    def text(self, role: str) -> str | None:
        return self.read(role, unguarded)

    def number(self, role: str) -> Decimal | None:
        absent = self.cells.get(role, "").lower() in number_cells.NO_VALUE
        return None if absent else self.read(role, self.table.number)

    def quantity(self, role: str) -> int | None:
        return self.read(role, lambda text: number_cells.as_quantity(self.table.number(text), text))

    def day(self, role: str, zone: str | None = None) -> date | None:
        return self.read(role, lambda text: date_cells.read_date(text, self.table.order, zone))

    def instant(self, role: str) -> datetime | None:
        zone = self.table.reading.zone
        return self.read(role, lambda text: date_cells.read_instant(text, self.table.order, zone))

    def choice(self, role: str, options: Iterable[str], others: Mapping[str, str] = {}) -> str:
        return self.need(role, self.read(role, lambda text: choose(text, options, others)))
