"""Read a plain file of someone else's positions and cash."""

from datetime import date
from typing import NamedTuple

import polars as pl

from settle.book.tables import POSITION
from settle.brokers.items import ItemKind
from settle.codes import Caution, Fault
from settle.errors import Place, Warn
from settle.inputs.books.book_frames import gathered, held_frame
from settle.inputs.books.book_table import BookTable
from settle.inputs.books.fee_columns import FEE_HEADERS, FeeColumn
from settle.inputs.books.positions import POSITIONS, FileBook
from settle.inputs.names import naming
from settle.inputs.reference_data import ReferenceData
from settle.ledger.store import Store
from settle.reconcile.their_side import Field, no_row_for, not_posted, some
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import SPACES, Chunk
from settle.tables.columns.exact_columns import PRICE, stored, with_nulls
from settle.tables.headers import Layout
from settle.tables.sources import Source

KINDS: dict[Field, ItemKind] = {
    "quantity": "position",
    "price": "price",
    "amount": "cash",
    "fee": "fee",
}
"""A plain file's columns, and what a statement would call each."""
_FIGURES = pl.Schema({"date": pl.Date(), **POSITION, "amount": PRICE, "fee": PRICE})
"""An amount keeps every decimal that the file gave it, so that no break is rounded away."""
_LAYOUT = Layout(
    {
        **POSITIONS.roles,
        "price": "settle settlement settleprice settlementprice|mark markprice closeprice"
        "|px lastprice",
        "amount": "cash variation variationmargin|mtm marktomarket",
        "fee": FEE_HEADERS,
        "date": "asof asofdate reportdate statementdate positiondate businessdate bizdt",
    },
    ("account", naming.REQUIRED),
    (*POSITIONS.numbers, "amount", "fee"),
    ("date", *naming.DATE_ROLES),
    may_be_cut=True,
)
"""An average or trade price is no settlement price, so those headers go unread."""


class PlainFile(NamedTuple):
    """A file's `rows`, the `days` that it covers, and the figures that it gives."""

    name: str
    rows: pl.DataFrame
    days: list[date]
    fields: frozenset[str]


def read_plain(source: Source, data: ReferenceData, day: date, warn: Warn) -> PlainFile:
    """`day` is that of a file which has no dates of its own."""
    book = FileBook(source, _LAYOUT, data.products, day, data.reading, warn, "holdings")
    fields, fees = _fields(book.table), FeeColumn(book.table)

    def read(chunk: Chunk) -> pl.DataFrame:
        rows = book.positions(chunk)
        return held_frame(book, chunk, rows).with_columns(
            date=pl.Series(rows.days, dtype=pl.Date).gather(rows.which),
            quantity=pl.when(_has_quantity(chunk)).then("quantity"),
            amount=_amounts(chunk),
            fee=fees.read(chunk, rows).cast(PRICE),
        )

    rows = gathered(book, read, _FIGURES, warn)
    for note in fees.notes():
        warn(note)
    if rows.is_empty():
        return PlainFile(source.name, rows, [day], fields)
    if not (fields := frozenset(f for f in fields if rows[f].null_count() < rows.height)):
        cause = "has no figure. Fill in a quantity, price, amount or fee."
        raise Fault.EMPTY_FILE.in_file(source.name, cause)
    return PlainFile(source.name, rows, sorted(rows["date"].unique()), fields)


def _fields(table: BookTable) -> frozenset[str]:
    found, sides = {*table.positions}.intersection(KINDS), {"long", "short"} & {*table.positions}
    if len(sides) == 2:
        return frozenset({*found, "quantity"})
    if not found or (sides and "quantity" not in found):
        wanted = "quantity" if sides else "quantity, price, amount or fee"
        cause = f"there is no column for {wanted}. Add one, or name it with --column NAME=HEADER."
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)
    return frozenset(found)


def _has_quantity(chunk: Chunk) -> pl.Series:
    found = pl.repeat(False, len(chunk.lines), eager=True)
    for role in {"quantity", "long", "short"} & {*chunk.frame.columns}:
        found |= (chunk.frame[role].str.strip_chars(SPACES) != "").fill_null(False)
    return found


def _amounts(chunk: Chunk) -> pl.Series:
    if "amount" not in chunk.frame.columns:
        return pl.Series(dtype=PRICE).extend_constant(None, len(chunk.lines))
    units, decimals, missing, _ = number_columns.amounts(chunk, "amount")
    return with_nulls(stored(units, decimals, PRICE), missing)


def days_to_compare(file: PlainFile, store: Store, on: date | None, doubt: Warn) -> list[date]:
    if on and on not in file.days:
        raise no_row_for(file.name, on, file.days[-1])
    if on:
        return [on]
    days, others = sorted({*file.days} & {*store.days}), sorted({*file.days} - {*store.days})
    if not days:
        span = some(others, "more day")
        cause = f"covers {span}, which is not posted. The ledger ends on {store.head}."
        raise Fault.NOT_POSTED.in_file(file.name, f"{cause} Post first, or give another file.")
    if others:
        doubt(not_posted(file.name, others))
    if gaps := sorted(set(store.since(days[0])) - {*days}):
        text = f"posted, but not in the file, and so not compared: {some(gaps, 'more day')}."
        doubt(Caution.NOT_COMPARED.at(Place(file.name), text))
    return days
