"""Made-up inputs that release 1.0 took, and that later features could mistake for their own."""

import hashlib
import json
from pathlib import Path

import pytest

import settle

PRICES = "symbol,price\nESH7,6910\n"
BOOK = "account,symbol,quantity,price\nA,ESH7,2,6900\n"
MARK = "mark b.csv --on 2026-12-16 --prices p.csv --strict"
ORDERS = (
    "orderId,Account,B/S,Contract,avgPrice,filledQty,Fill Time,Status,Quantity\n"
    "1,A,Buy,ESH7,6900,2,12/16/2026 10:00:00,Filled,2\n"
)
SOME_OF_THE_FILLS = (
    "_tradeDate,_timestamp,Fill ID,Account,B/S,Quantity,Price,Contract\n"
    "2026-12-16,2026-12-16 15:00:00.000Z,1,A,Buy,2,6900,ESH7\n"
)


@pytest.mark.parametrize("book", [ORDERS, SOME_OF_THE_FILLS])
def test_a_brokers_fills_that_are_a_plain_book_stay_one(cli, write, book):
    write("b.csv", book)
    write("p.csv", PRICES)
    assert cli(MARK).column("amount") == ["1000.00"]
    assert set(cli("impact NYSE 2027-03-19 --positions b.csv").column("quantity")) == {"2"}


def test_a_cancelled_order_among_them_is_refused_by_name(cli, write):
    write("b.csv", f"{ORDERS}2,A,Buy,ESH7,,,,Canceled,1\n")
    write("p.csv", PRICES)
    outcome = cli(MARK)
    assert outcome.code == 2
    assert "cancelled" in outcome.err


@pytest.mark.parametrize(("quantity", "amount"), [(2, "1000.00"), (100, "50000.00")])
def test_a_multiplier_of_1_does_not_turn_american_lots_into_units(cli, write, quantity, amount):
    write("b.csv", f"account,symbol,quantity,price,multiplier\nA,ESH7,{quantity},6900,1\n")
    write("p.csv", PRICES)
    outcome = cli(MARK)
    assert outcome.column("amount") == [amount]
    assert "still read as lots" in outcome.err


def test_a_newer_products_doubt_fails_a_strict_impact_only_where_it_is_held(cli, write):
    outcome = cli("impact NSE 2026-06-30 --strict")
    assert outcome.code == 0
    assert "INX-SENSEX 2026-06 is provisional" in outcome.err
    write("b.csv", "account,product,contract,quantity\nA,INX-SENSEX,2026-06,1\n")
    assert cli("impact NSE 2026-06-30 --strict --positions b.csv").code == 2


@pytest.mark.parametrize(
    ("name", "text", "correction"),
    [
        ("p.csv", f"{PRICES}ESH27.CME,6911\n", "names now read"),
        ("p.csv", f"{PRICES}CME_MINI:ESH2027,x\n", "names now read"),
        ("p.csv", "symbol,price,right\nESH7,6910,C\n", "rows that are no positions"),
        (
            "b.csv",
            "account,symbol,quantity,price,right\nA,ESH7,2,6900,C\n",
            "rows that are no positions",
        ),
        (
            "b.csv",
            "account,symbol,quantity,price,multiplier\nA,NIFTY26DECFUT,2,26000,1\n",
            "units and lots",
        ),
    ],
)
def test_verify_names_why_an_input_that_passed_is_now_refused(write, name, text, correction):
    write("b.csv", BOOK)
    write("p.csv", PRICES)
    settle.mark("b.csv", on="2026-12-16", prices="p.csv", out="run")
    before, after = (
        hashlib.sha256(each).hexdigest() for each in (Path(name).read_bytes(), text.encode())
    )
    write(name, text)
    record = json.loads(Path("run/run.json").read_text().replace(before, after))
    write("run/run.json", json.dumps(record | {"version": "1.0.0"}))
    found = settle.verify("run").differences
    assert [each.name for each in found if each.kind == "correction"] == [correction]
