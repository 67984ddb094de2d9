"""Read a plain file of someone else's positions and cash."""

from datetime import date

import polars as pl

from settle.codes import Fault
from settle.errors import Warn
from settle.inputs.books.book_frames import gathered, position_frame, with_nulls
from settle.inputs.books.book_table import BookTable
from settle.inputs.books.fee_columns import FEE_HEADERS, FeeColumn
from settle.inputs.books.option_prices import without_option_prices
from settle.inputs.books.other_side_columns import FIELDS, FIGURES, OtherSide
from settle.inputs.books.positions import POSITIONS, Book
from settle.inputs.names import naming
from settle.inputs.reference_data import ReferenceData
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import SPACES, Chunk
from settle.tables.columns.exact_columns import PRICE, stored
from settle.tables.headers import Layout
from settle.tables.sources import Source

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


def read_other_side(source: Source, data: ReferenceData, day: date, warn: Warn) -> OtherSide:
    """`day` is that of a file which has no dates of its own."""
    book = Book(source, _LAYOUT, data.products, day, data.reading, warn, "holdings")
    fields, fees = _fields(book.table), FeeColumn(book.table)

    def read(chunk: Chunk) -> pl.DataFrame:
        rows = book.positions(chunk)
        return position_frame(without_option_prices(rows)).with_columns(
            date=pl.Series(rows.days, dtype=pl.Date).gather(rows.which),
            quantity=pl.when(_has_quantity(chunk)).then("quantity"),
            amount=_amounts(chunk),
            fee=fees.read(rows).cast(PRICE),
        )

    rows = gathered(book, read, FIGURES, warn).drop("line")
    for note in fees.notes():
        warn(note)
    if rows.is_empty():
        return OtherSide(source.name, rows, [day], fields)
    if not (fields := frozenset(f for f in fields if rows[f].null_count() < rows.height)):
        raise Fault.EMPTY_FILE.in_file(
            source.name, "has no figure. Fill in a quantity, price, amount or fee."
        )
    return OtherSide(source.name, rows, sorted(rows["date"].unique()), fields)


def _fields(table: BookTable) -> frozenset[str]:
    found, sides = {*FIELDS} & {*table.positions}, {"long", "short"} & {*table.positions}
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
