"""Files of trades. All are made up."""

from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from settle.book.tables import TRADE
from settle.errors import InputError
from settle.inputs.books.trades import read_trades
from settle.inputs.reference_data import ReferenceData
from settle.tables.reading import Reading
from settle.tables.sources import Source

HEADER = "id,date,account,product,contract,quantity,price"
ROW = "7,2026-03-02,A,ES,2026-03,2,6800.25"
SCHEMA = pl.Schema({**TRADE, "line": pl.Int64})


@pytest.fixture
def read(here):
    def run(*lines, **reading):
        (here / "t.csv").write_text("\n".join(lines) + "\n")
        data = ReferenceData(reading=Reading(**reading))
        trades = read_trades(Source("t.csv", "trades"), data, run.warnings.append)
        assert trades.schema == SCHEMA
        return trades

    run.warnings = []
    return run


def test_a_plain_row(read):
    trades = read(HEADER, "007,2026-03-02,'=A,ES,2026-03,-2,6800.25")
    terms = ("ES", "2026-03", "2026-03", -2, 50, Decimal("6800.25"), None, "fill", "new")
    assert trades.rows() == [("007", date(2026, 3, 2), None, "=A", *terms, None, 2)]
    assert not read.warnings


def test_a_header_alone_gives_no_rows(read):
    assert read(f"{HEADER},fee,action,multiplier").is_empty()


def test_a_file_as_a_spreadsheet_saves_it(read):
    trades = read(
        "Fills",
        "Exec ID;Trade Date;Acct;Ticker;Action;Qty;Fill Price;Fees",
        "a1;02/03/2026;A;ESH6;SELL;2;6.800,25;1,5",
        "a2;13/03/2026;A;ESH6;Buy;1;0;(0,25)",
        "a1;02/03/2026;A;;Cancel;;;",
        "Total;;;;;3;;1,25",
    )
    assert trades.select("id", "trade_date", "quantity", "price", "fee", "action").rows() == [
        ("a1", date(2026, 3, 2), -2, Decimal("6800.25"), Decimal("1.5"), "new"),
        ("a2", date(2026, 3, 13), 1, 0, Decimal("-0.25"), "new"),
        ("a1", date(2026, 3, 2), None, None, None, "cancel"),
    ]
    assert "a total" in read.warnings[0]


def test_a_short_year_is_judged_on_its_own_row(read):
    trades = read("date,account,symbol,qty,price", "2016-03-02,A,ESH6,1,1", "2026-03-02,A,ESH6,1,1")
    assert trades["contract"].to_list() == ["2016-03", "2026-03"]


def test_a_lot_is_judged_on_its_own_row(read):
    rows = (f"1,{day},A,NIFTY,2024-05,100,22000" for day in ("2024-04-25", "2024-04-26"))
    trades = read(HEADER, *rows, quantity_in="units")
    assert trades.select("quantity", "multiplier").rows() == [(2, 50), (4, 25)]


def test_a_brokers_units_are_known_despite_a_cancellation(read):
    trades = read(
        "trade_id,trade_date,account,tradingsymbol,quantity,price,action",
        "1,2024-04-25,A,NIFTY24MAYFUT,100,22000,",
        "1,2024-04-25,A,,,,cancel",
    )
    assert trades["quantity"].to_list() == [2, None]


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Order ID", "5", None),
        ("Row", "5", None),
        ("Order ID,Exec ID", "5,06", "06"),
        ("ID,Trade ID", "1,T9", "T9"),
        ("id", "N/A", None),
        ("id", " '=1 ", "=1"),
    ],
)
def test_which_column_is_the_id(read, headers, cells, expected):
    assert read(f"{headers},{HEADER[3:]}", f"{cells},{ROW[2:]}")["id"].to_list() == [expected]


def test_the_trade_date_and_price_outrank_bare_ones(read):
    trades = read(f"{HEADER},Trade Date,Fill Price", f"{ROW},2026-02-27,6799")
    assert trades.select("trade_date", "price").row(0) == (date(2026, 2, 27), 6799)


def test_amendments_keep_their_order(read):
    trades = read(
        f"{HEADER},action,status",
        f"{ROW},,",
        "7,2026-03-02,A,,,,,CANCEL,Cancelled",
        f"{ROW}, Correct,",
        f"{ROW},cancel,",
    )
    assert trades["action"].to_list() == ["new", "cancel", "correct", "cancel"]
    assert trades["quantity"].to_list() == [2, None, 2, None]


def test_a_file_of_cancellations_alone(read):
    trades = read(f"{HEADER},fee,action,multiplier", "7,2026-03-02,A,,,,,,cancel,")
    assert trades.select("id", "account", "action").rows() == [("7", "A", "cancel")]


@pytest.mark.parametrize(
    ("written", "fee"),
    [("1.005", "1.01"), ("-1.005", "-1.01"), ("1.0049999999", "1.00"), ("3", "3"), ("-", "0")],
)
def test_a_fee_is_rounded_half_away_from_zero(read, written, fee):
    trades = read(f"{HEADER},fee", f"{ROW},{written}", f"{ROW},")
    assert trades["fee"].to_list() == [Decimal(fee), None]


def test_one_column_of_costs_is_the_fee(read):
    assert read(f"{HEADER},Commission,Tax", f"{ROW},2,0.00")["fee"].to_list() == [2]


def test_the_user_settles_a_doubt_about_fees(read):
    lines = f"{HEADER},Commission,NFA Fee", f"{ROW},-2,1"
    assert read(*lines, columns={"fee": ""})["fee"].to_list() == [None]
    assert read(*lines, columns={"fee": "Commission"})["fee"].to_list() == [-2]
    assert "read as a rebate" in read.warnings[0]


@pytest.mark.parametrize(
    ("written", "reading"),
    [
        ("2026-03-02 00:00:00", {}),
        ("2026-03-02T10:15:07.123-06:00", {}),
        ("2026-03-02 10:15", {"zone": "America/Chicago"}),
        ("2026-03-02 18:05", {"columns": {"trade_date": "date"}}),
    ],
)
def test_a_timestamp_that_leaves_no_doubt(read, written, reading):
    trades = read(HEADER, ROW.replace("2026-03-02", written), **reading)
    assert trades["trade_date"].to_list() == [date(2026, 3, 2)]


@pytest.mark.parametrize(
    ("more", "row", "cause"),
    [
        ("", ROW.replace(",2,", ",0,"), "the quantity is zero"),
        ("", ROW.replace("6800.25", ""), "the price is missing"),
        ("", ROW.replace("2026-03-02", ""), "the date is missing"),
        ("", ROW.replace("2026-03-02", "02/03/2026"), "date_order="),
        ("", ROW.replace("-02", "-02 18:05"), "no UTC offset"),
        ("", "7,2009-03-02T18:05:00-06:00,A,ES,2009-03,2,700", "outside the 2009-03-02 session"),
        ("", f"1.23457E+15{ROW[1:]}", "rounded this id"),
        (",action", f"{ROW[1:]},correct", "needs the id"),
        (",action", ",2026-03-02,A,,,,,cancel", "needs the id"),
        (",action", "7,2026-03-02,,,,,,cancel", "the account is missing"),
        (",action", f"{ROW},delete", "is not new, cancel or correct"),
        (",action,side", f"{ROW},sell,long", "one side"),
        (",status", f"{ROW},Cancelled", "cancelled or not wholly filled"),
        (",commission", f"{ROW},-2", "a cost or a rebate"),
        (",fee,commission", f"{ROW},1,2", "looks like a fee"),
        (",exchange fee", f"{ROW},1", "looks like a fee"),
        (",fee,fee currency", f"{ROW},1,EUR", "not in the product's currency"),
        (",multiplier,venue", "7,2024-04-26,A,NIFTY,2024-05,50,22000,25,NFO", "may count units"),
        (",multiplier", f"{ROW},5", "which is 50"),
        (",multiplier", "7,2024-04-26,A,NIFTY,2024-05,1,22000,50", "which is 25"),
    ],
)
def test_a_bad_row_is_refused_once(read, more, row, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(HEADER + more, row)
    assert caught.value.count == 1


def test_typed_columns(here):
    terms = {"account": "A", "symbol": "ESH6", "quantity": 2, "price": 6800.25, "fee": 0.1 + 0.2}
    pl.DataFrame({"id": 7, "date": date(2026, 3, 2), **terms}).write_parquet("t.parquet")
    trades = read_trades(Source("t.parquet", "trades"), ReferenceData(), pytest.fail)
    assert trades.select("id", "trade_date", "fee").row(0) == (
        "7",
        date(2026, 3, 2),
        Decimal("0.3"),
    )


def test_a_column_of_something_else_is_refused_quickly(read):
    rows = (ROW.replace("2026-03-02", str(1_772_000_000 + n)) for n in range(3000))
    with pytest.raises(InputError, match="More than 2,000 other cells"):
        read(HEADER, *rows)
