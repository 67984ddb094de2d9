"""Read a made-up xlsx book, with every check, beside fastexcel with none."""

import tempfile
from datetime import date
from pathlib import Path
from random import Random

import fastexcel
import openpyxl
import polars as pl

from settle.inputs.books.book_table import BookTable
from settle.inputs.books.positions import POSITIONS
from settle.tables.columns.chunks import map_chunks
from settle.tables.reading import Reading
from settle.tables.sources import Source
from tests.benchmarks.timing import compare

ROWS = 200_000


def write_book(path):
    pick, book = Random(1), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["account", "product", "contract", "quantity", "price"])
    for _ in range(ROWS):
        account, product = f"ACC{pick.randrange(50_000):06}", pick.choice(["ES", "NQ", "RTY"])
        month, price = date(2026, pick.choice([3, 6, 9, 12]), 1), pick.randrange(10**5, 10**6) / 100
        sheet.append([account, product, month, pick.randint(-500, 500), price])
    book.save(path)


def totals(frame):
    cents = (pl.col("price").cast(pl.Float64) * 100).round().cast(pl.Int64)
    return frame.select(pl.len(), pl.col("quantity").cast(pl.Int64).sum(), cents.sum()).row(0)


def ours(path):
    table = BookTable(Source(path, "positions"), POSITIONS, Reading(), print)
    return totals(pl.concat(map_chunks(table, lambda chunk: chunk.frame)))


def bare(path):
    return totals(fastexcel.read_excel(path).load_sheet(0).to_polars())


def run():
    with tempfile.TemporaryDirectory() as folder:
        write_book(path := Path(folder, "book.xlsx"))
        compare(f"xlsx of {ROWS:,} rows / fastexcel", lambda: ours(path), lambda: bare(path), 4, 5)
