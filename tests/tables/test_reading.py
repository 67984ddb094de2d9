"""However a book is written, it gives the bytes that the clean CSV gives."""

import contextlib
import gzip
import io
from datetime import date, datetime
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import settle
from settle.inputs.markets.prices import history_layout
from settle.tables import sources
from settle.tables.formats import delimited
from settle.tables.headers import Layout
from settle.tables.reading import COLUMNS

HEADER = "account,product,contract,quantity,price"
CLEAN = f"{HEADER}\n007,ES,2017-06,-5,2400.50\nMüller,NIFTY,2017-06,120000,9500.00\n"
ROW = "A,ES,2017-06,2,2400.50"
CASH = (
    "007,ES,2017-06,-5,2400.50,2431.24,-7685.00,USD,2017-06-19\n"
    "Müller,NIFTY,2017-06,120000,9500.00,9504.10,36900000.00,INR,2017-06-30\n"
)


@pytest.fixture(params=["one block", "many blocks"])
def cash(request, write, monkeypatch):
    if request.param == "many blocks":
        monkeypatch.setattr(sources, "BLOCK_BYTES", 150)
        monkeypatch.setattr(delimited, "_SMALL_BYTES", 0)
    write("index.csv", "date,product,value\n2017-06-16,ES,2431.24\n2017-06-29,NIFTY,9504.1")

    def run(content, **reading):
        book = write("book", content if isinstance(content, bytes) else content.encode())
        rules = settle.Rulebook(reading=settle.Reading(**reading))
        rules.final_settlement(book, index="index.csv", out="run", overwrite=True)
        return Path("run/cash.csv").read_text(encoding="utf-8").partition("\n")[2]

    return run


def workbook(*rows, formats=()):
    book = openpyxl.Workbook()
    book.active.append(["Nothing here"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    for cell, shape in formats:
        sheet[cell].number_format = shape
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def parquet():
    frame = pl.read_csv(CLEAN.encode(), schema_overrides={"account": pl.String})
    frame.with_columns(contract=date(2017, 6, 1), price=pl.col("price") + 4e-13).write_parquet(
        buffer := io.BytesIO()
    )
    return buffer.getvalue()


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr, none at the end": CLEAN.strip().replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "gzip": gzip.compress(CLEAN.encode()),
    "parquet": parquet(),
    "gzipped parquet": gzip.compress(parquet()),
    "xlsx": workbook(
        ["Positions"],
        [],
        HEADER.split(","),
        [7, "ES", datetime(2017, 6, 1), -5, 2400.5],
        ["Müller", "NIFTY", 201706, 120000.0, "9,500.00"],
        formats=[("A4", "000")],
    ),
    "title, blanks, rule": 'sep=,\nPositions, "final\n\n'
    + CLEAN.replace("\n", "\n,,,,\n\n---,---\n"),
    "dated title": f"As of,,,2017-06-16,\n{CLEAN}",
    "page title": f"Run date,2017-06-16,Page,1,\n{CLEAN}",
    "wrapped header": CLEAN.replace("quantity", '"Net\nQty"'),
    "columns that say nothing": CLEAN.replace(
        "price", "price,Instrument,Underlying,Put/Call,Expiry,To"
    ).replace(".50", '.50,E-mini S&P 500,SPX,F,n/a,"Acme\nSuite 4, 1 Main St, Chicago, IL, 60606"'),
    "header repeated": CLEAN.replace("Müller", f"{HEADER}\nMüller"),
    "trailing commas": CLEAN.replace("0\n", "0,,\n"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "spaces": CLEAN.replace(",", " , "),
    "other headers": " Settle,Note,QTY,Contract Code,Expiry,Acct\n"
    '2400.5,"a\nb",(5),es,Jun-17,007\n'
    '9500,5" disk,"1,20,000",NIFTY,JUN 2017,Müller',
    "decimal commas": f"{HEADER.replace(',', ';')}\n007;ES;201706;5-;2.400,50\n"
    "Müller;NIFTY;06/2017;120.000;9 500",
    "long and short": "account,symbol,long,short,price\n007,ESM17,1,6,2400.50\n"
    "Müller,NIFTY17JUNFUT,120000,-,9500",
    "side": "account,contract,side,qty,price\n007,ESM2017,Sell,5,2400.50\n"
    "Müller,NIFTYM17,B,1.2e5,9500",
    "expiry dates": CLEAN.replace("ES,2017-06", "ES,16/06/2017").replace("2017-06", "01/06/2017"),
    "spelt dates": CLEAN.replace("ES,2017-06", 'ES,"June 16, 2017"').replace("2017-06", "42887"),
    "typography": CLEAN.replace("-5", "−５.0").replace("2400.50", "$2\u00a0400.500"),
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_as_the_clean_file_does(cash, name):
    assert cash(SAME[name]) == CASH


def test_the_rest_of_the_file_settles_a_doubtful_number(cash):
    rows = f'{HEADER}\nA,ES,2017-06,"1,200",2400\n' + "A,ES,2017-06,1,2400\n" * 30
    assert cash(rows + "A,ES,2017-06,1,200.50").startswith("A,ES,2017-06,1200,")
    with pytest.raises(settle.InputError, match=r"line 2.*decimal="):
        cash(rows)
    assert cash(rows, decimal="point").startswith("A,ES,2017-06,1200,")


def test_a_date_that_stays_ambiguous_names_the_option(cash):
    book = CLEAN.replace("2017-06", "01/06/2017")
    with pytest.raises(settle.InputError, match="date_order="):
        cash(book)
    assert cash(book, date_order="dmy") == CASH


def test_another_code_page_must_be_named(cash):
    book = CLEAN.replace("Müller", "Иванов").encode("cp1251")
    with pytest.raises(settle.InputError, match=r"line 3.*encoding="):
        cash(book)
    assert "Иванов" in cash(book, encoding="cp1251")


def test_two_columns_that_could_be_one_must_be_told_apart(cash):
    book = CLEAN.replace("price", "Mark,Trade Price").replace("0\n", "0,1\n")
    with pytest.raises(settle.InputError, match=r'columns=\{"price": '):
        cash(book)
    assert cash(book, columns={"price": "mark"}) == CASH


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        (",ES,2017-06,1,2400", "account", "missing"),
        ("A,EZ,2017-06,1,2400", "product", 'no product "EZ"'),
        ("A,ES,2017-13,1,2400", "contract", "Write a month as YYYY-MM"),
        ("A,ES,NQM17,1,2400", "contract", "both ES and NQ"),
        ("A,ES,M7,1,2400", "contract", "reference date"),
        (
            "A,ES,2026-06-17,1,2400",
            "contract",
            "No ES contract expires",
        ),  # Jun-17, as typed in 2026
        ("A,VX,2017-11-01,1,12", "contract", "could be the month"),
        ("A,VX,2026-09-30,1,12", "contract", "could be the month"),
        ("A,VX,9999-12-31,1,12", "contract", "outside the CFE calendar"),
        ("A,ICE-CC,2017-06,1,2400", "product", "order rules only"),
        ("A,ES,2017-06,1.5,2400", "quantity", "whole number"),
        ("A,ES,2017-06,,2400", "quantity", "missing"),
        ("A,ES,2017-06,1000000000000,2400", "quantity", "12 digits"),
        ("A,ES,2017-06,1,NaN", "price", "not a number"),
        ("A,ES,2017-06,1,-1", "price", "below zero"),
        ('A,ES,2017-06,1,"2400,5"', "price", "decimal point"),
        ("A,ES,2017-06,1,1e400", "price", "too many digits"),
        ("A,ES,2017-06,1,0.1234567890123456789", "price", "too many digits"),
        ("A,ES,2017-06,1,2,400.50", None, "6 fields"),
        ('A,ES,2017-06,1,"2400', None, "not closed"),
        ("A\0,ES,2017-06,1,2400", None, "NUL"),
        pytest.param("A" * 5000 + ",ES,2017-06,1,2400", "account", "4,096", id="long field"),
        pytest.param("A" * 140_000, None, "131,072", id="long line"),
    ],
)
def test_a_bad_row_is_refused_with_its_line_and_column(cash, row, column, cause):
    with pytest.raises(settle.InputError, match=cause) as raised:
        cash(f"Title\n{CLEAN}\n{row}\n")
    assert [problem[:3] for problem in raised.value.problems] == [("book", 6, column)]


@pytest.mark.parametrize(
    ("book", "reading", "cause"),
    [
        (f'{HEADER},note\n{ROW},"rolled\n{ROW},x\n{ROW},"hedge"\n', {}, "line 2: a quote opens"),
        (f'{HEADER},note\n{ROW},"\n{ROW},"\n', {}, "line 2: a quote opens"),
        (f"{HEADER},Action\n{ROW},Sell\n", {}, '"Action": it holds buys and sells'),
        (f"{HEADER},Action\n---,---,-,-,-,---\n{ROW},S", {}, "buys and sells"),
        (f"{HEADER},X\n{ROW},BOT\n{ROW},SLD\n", {}, "buys and sells"),
        (f"{HEADER},X\n{ROW},CE\n", {}, "calls and puts"),
        (f"{HEADER},Type\n{ROW},Call\n", {}, '"Type": it holds calls and puts'),
        (f"{HEADER},Action\n{ROW},Sell\n", {"columns": {"side": "Actoin"}}, "Did you mean Action"),
        (CLEAN, {"columns": {"sied": "Action"}}, "Did you mean side"),
        (f"{ROW}\n{CLEAN}", {}, "line 1: this looks like a row"),
        (f"{CLEAN}A,ES,2017-06,2", {}, "line 4: the last row is cut off"),
    ],
)
def test_what_would_lose_or_turn_a_position_is_refused(cash, book, reading, cause):
    with pytest.raises(settle.SettleError, match=cause):
        cash(book, **reading)


def test_a_choice_of_decimal_mark_settles_only_the_files_in_doubt(cli, write):
    write("book.csv", "account;symbol;qty;price\nA;VXF27;2;15,425\n")
    write("prices.csv", "symbol,price\nVXF7,17.425\n")
    outcome = cli("mark book.csv --prices prices.csv --on 2026-12-16 --decimal comma")
    assert outcome.column("amount") == ["4000.00"]


def test_a_date_column_under_an_unknown_header_is_not_taken_for_the_day_asked(cli, write):
    write("book.csv", "account,symbol,qty,price\nA,VXF27,2,15\n")
    write("prices.csv", "Datum,symbol,price\n2026-12-10,VXF7,17\n")
    assert "--column date=" in cli("mark book.csv --prices prices.csv --on 2026-12-16").err


def test_a_price_files_title_and_footnote_are_passed_over(cli, write):
    write("book.csv", "account,symbol,qty,price\nA,VXF27,2,15\n")
    write("prices.csv", "Settlement Price\nsymbol,price\nVXF7,17\nIndicative, and may be revised.")
    assert cli("mark book.csv --prices prices.csv --on 2026-12-16").column("amount") == ["4000.00"]


def test_every_column_can_be_named():
    found = walk_packages(import_module("settle.inputs").__path__, "settle.inputs.")
    modules = [import_module(each.name) for each in found]
    modules.append(import_module("settle.reconcile.plain_files"))
    layouts = [v for module in modules for v in vars(module).values() if isinstance(v, Layout)]
    layouts += map(history_layout, ("volume", "open_interest"))
    assert {role for layout in layouts for role in layout.roles} == set(COLUMNS)


def test_bad_rows_are_reported_together(cash):
    with pytest.raises(settle.InputError, match="120 problems in all") as raised:
        cash(f"{HEADER}\n" + "A,ES,2017-06,x,2400\nA,ES,2017-05,1,2400\n" * 60)
    assert [problem.line for problem in raised.value.problems] == list(range(2, 52))


def test_a_formula_that_was_never_calculated_is_not_an_empty_price(cash):
    with pytest.raises(settle.InputError, match="FORMULA"):
        cash(workbook(HEADER.split(","), ["A", "ES", "2017-06", 1, "=2400+1"]))


def test_a_file_that_expands_too_far_is_refused(write, monkeypatch):
    monkeypatch.setattr("settle.tables.size_limits.FREE_EXPANSION_BYTES", 2**20)
    bomb = write("book.gz", gzip.compress(CLEAN.encode()) + gzip.compress(b"\n" * 2**24))
    with pytest.raises(settle.InputError, match="expands to more than"):
        settle.final_settlement(bomb)


def test_a_large_untidy_book_is_totalled_across_chunks_and_threads(write):
    rows = "".join(
        f'"Client number {n % 70_001}";ESM17;(2);2.431,{n % 2}4\r\n' for n in range(280_004)
    )
    write("book.csv", f"Title\r\nAcct;Ticker;Qty;Mark\r\n{rows}".encode())
    index = write("index.csv", "date,product,value\n2017-06-16,ES,2431.24")
    accounts = settle.final_settlement("book.csv", index=index).accounts
    assert (len(accounts), set(accounts["amount"])) == (70_001, {-60})  # twice -20, twice -10


PIECES = [*(bytes([c]) for c in b',;"\n\r\0 .-(e9\xff\xc3'), b"", b"\xef\xbb\xbf", b"1" * 40]


@settings(max_examples=120)
@given(
    st.sampled_from(list(SAME)),
    st.lists(st.tuples(st.integers(0, 9000), st.sampled_from(PIECES)), min_size=1, max_size=3),
)
def test_any_damage_gives_a_result_or_our_error(cash, name, edits):
    content = bytearray(SAME[name] if isinstance(SAME[name], bytes) else SAME[name].encode())
    for place, piece in edits:
        content[place % len(content) : place % len(content) + 1] = piece
    with contextlib.suppress(settle.SettleError):
        assert all(line.count(",") >= 8 for line in cash(bytes(content)).split("\n")[-2:-1])
