"""Rows that are kept as columns read exactly as the same rows do one by one."""

import io
from datetime import date
from decimal import Decimal

import fastexcel
import openpyxl
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settle.cli import terminal_tables
from settle.errors import SettleError
from settle.exact import as_multiplier, as_price, from_units
from settle.outputs.columns import Columns, amount_texts, multiplier_texts, price_texts
from settle.outputs.result import Result, csv_text, data_frame, json_text
from settle.outputs.table_files import WRITERS
from settle.tables.columns.exact_columns import MONEY, MULTIPLIER, NAME, PRICE, figures_of

NAMES = ("account", "day", "quantity", "multiplier", "price", "amount")


def figures(most_decimals):
    return st.builds(from_units, st.integers(-(10**14), 10**14), st.integers(0, most_decimals))


ROWS = st.tuples(
    st.text("aZ =+-@'\",;\t\r\n\\\x1b\x7fé株\u202e😀", max_size=5).map(lambda text: text + "x"),
    st.dates(date(1990, 1, 1), date(2100, 1, 1)),
    st.integers(-(10**12), 10**12),
    figures(12).map(as_multiplier),
    st.none() | figures(18).map(as_price),
    figures(4),
)


def as_columns(rows):
    accounts, days, quantities, multipliers, prices, amounts = (
        [row[n] for row in rows] for n in range(len(NAMES))
    )
    columns = [
        pl.Series(accounts, dtype=NAME),
        pl.Series(days, dtype=pl.Date),
        pl.Series(quantities, dtype=pl.Int64),
        figures_of(multipliers, MULTIPLIER),
        figures_of(prices, PRICE),
        figures_of(amounts, MONEY),
    ]
    frame = pl.DataFrame(dict(zip(NAMES, columns, strict=True)))
    decimals = pl.Series([-amount.as_tuple().exponent for amount in amounts], dtype=pl.Int8)
    texts = {
        "multiplier": multiplier_texts(frame["multiplier"]),
        "price": price_texts(frame["price"]),
        "amount": amount_texts(frame["amount"], decimals),
    }
    return Result(NAMES, Columns(frame, texts))


def row(account="A", amount="1.50"):
    return account, date(2026, 12, 16), 1, Decimal(50), Decimal("6000.25"), Decimal(amount)


@given(st.lists(ROWS, max_size=6))
def test_every_form_is_the_same_by_column_as_by_row(rows):
    plain, columnar = Result(NAMES, rows), as_columns(rows)
    assert csv_text(columnar) == csv_text(plain)
    assert json_text(columnar) == json_text(plain)
    assert data_frame(columnar).equals(data_frame(plain))
    assert repr([columnar.rows[n] for n in range(len(rows))]) == repr(rows)


def test_a_long_table_is_laid_out_the_same_by_column_as_by_row():
    rows = [row("株\x1b[0m", "-1234567.125"), row("a long name with spaces", "7"), *[row()] * 2000]
    assert terminal_tables.table(as_columns(rows)) == terminal_tables.table(Result(NAMES, rows))


def test_a_workbook_keeps_text_as_text():
    names = ["=1+1", "007", "#N/A", "2026-12-16", "bell\x07", "_x0041_", "a\rb"]
    content = WRITERS[".xlsx"](as_columns([row(name) for name in names]))
    assert list(fastexcel.read_excel(content).load_sheet(0).to_polars()["account"]) == names
    cells = openpyxl.load_workbook(io.BytesIO(content)).active["A"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_workbook_rounds_no_amount():
    amounts = ["-0.07", "1500", "12345678901234567.89"]
    content = WRITERS[".xlsx"](as_columns([row(amount=amount) for amount in amounts]))
    cells = openpyxl.load_workbook(io.BytesIO(content)).active["F"][1:]
    assert [(cell.value, cell.number_format) for cell in cells] == [
        (-0.07, "#,##0.00"),
        (1500, "#,##0"),
        ("12345678901234567.89", "General"),
    ]


def test_a_workbook_refuses_more_rows_than_a_sheet_holds():
    rows = Columns(pl.select(number=pl.int_range(2**20)), {})
    with pytest.raises(SettleError, match=r"holds 1,048,575 rows .* there are 1,048,576"):
        WRITERS[".xlsx"](Result(["number"], rows))
