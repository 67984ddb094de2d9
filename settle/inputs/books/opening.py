"""Read the book from which a ledger starts."""

from datetime import date

import polars as pl

from settle.errors import Warn
from settle.inputs.books.book_frames import gathered, position_frame
from settle.inputs.books.option_prices import without_option_prices
from settle.inputs.books.positions import POSITIONS, Book
from settle.inputs.books.trade_columns import POSITION
from settle.inputs.reference_data import ReferenceData
from settle.tables.columns.chunks import Chunk
from settle.tables.sources import Source

_OPENING = POSITIONS._replace(required=tuple(n for n in POSITIONS.required if n != "price"))


def read_opening(source: Source, data: ReferenceData, day: date, warn: Warn) -> pl.DataFrame:
    """`POSITION` and `line`, in whole lots of `day`'s multiplier or else in units."""
    book = Book(source, _OPENING, data.products, day, data.reading, warn, "holdings")

    def read(chunk: Chunk) -> pl.DataFrame:
        rows = book.positions(chunk)
        book.refuse_later_trades(rows, [True] * len(rows.contracts))
        return position_frame(without_option_prices(rows))

    return gathered(book, read, POSITION, warn)
