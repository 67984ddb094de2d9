"""One file gets the same breaks and causes, whether it is read as plain or by a layout."""

import pytest

LAYOUT = """
format = 1
name = "made-up-summary"
headers = ["account", "product", "contract", "quantity", "price", "amount"]
[columns]
account = "account"
product = "product"
contract = "contract"
[[rows]]
kind = "position"
quantity = "quantity"
[[rows]]
kind = "price"
price = "price"
[[rows]]
kind = "cash"
amount = "amount"
[[rows]]
kind = "fee"
fee = "fee"
"""
TRADES = """
id,date,account,symbol,quantity,price,fee
1,2026-12-15,A,ESH7,2,6900,4.00
2,2026-12-16,A,ESH7,1,6905,2.00
3,2026-12-15,A,NQH7,-1,25000,2.00
"""
PRICES = """
date,symbol,price
2026-12-15,ESH7,6902
2026-12-16,ESH7,6910
2026-12-15,NQH7,25000
2026-12-16,NQH7,24990
"""
NQ = "A,NQ,2027-03,-1,24990,200,0"


@pytest.fixture
def posted(cli, write):
    files = f"--trades {write('t.csv', TRADES)} --prices {write('p.csv', PRICES)}"
    assert cli(f"post books {files} --through 2026-12-16").code == 0


@pytest.mark.parametrize(
    ("rows", "fields", "cause"),
    [
        (["A,ES,2027-03,3,6910,1050,2", NQ], [], ""),
        (["A,ES,2027-03,2,6910,800,0", NQ], ["quantity", "amount", "fee"], 'they lack trade "2"'),
        (["A,ES,2027-03,4,6910,1300,4", NQ], ["quantity", "amount", "fee"], '"2" (a buy of 1'),
        (["A,ES,2027-03,150,6910,1050,2", NQ], ["quantity"], "Units for lots"),
        (["A,ES,2027-03,3,6911,1200,2", NQ], ["price", "amount"], "Another settlement price"),
        (["A,ES,2027-03,3,6910,1048,2", NQ], ["amount"], "is after fees of 2.00"),
        (["A,ES,2027-03,3,6910,1000,2", NQ], ["amount"], "Another trade price"),
        (["A,ES,2027-03,3,6910,1050,2.5", NQ], ["fee"], "they charge 0.50 more"),
        (["A,ES,2027-03,3,6910,1050,2"], ["quantity", "amount"], "Their file has no such row"),
    ],
)
def test_a_layout_changes_no_cause(cli, write, posted, rows, fields, cause):
    write(
        "theirs.csv", "\n".join(["account,product,contract,quantity,price,amount,fee", *rows, ""])
    )
    plain = cli("reconcile books theirs.csv")
    laid_out = cli(f"reconcile books theirs.csv --layout {write('own.toml', LAYOUT)}")
    assert "Compared:" in laid_out.err
    assert (laid_out.code, laid_out.rows) == (plain.code, plain.rows)
    assert plain.column("field") == fields
    assert all(cause in each for each in plain.column("cause"))


@pytest.mark.parametrize(("day", "code"), [("2026-12-15", 0), ("2026-12-16", 1)])
def test_a_broker_charges_a_late_trade_on_its_trade_date(cli, write, day, code):
    header, first, *_ = TRADES.split()
    write("first.csv", f"{header}\n{first}\n")
    write("late.csv", f"{header}\n2,2026-12-15,A,ESH7,1,6905,2.00\n")
    for name, through in (("first", "2026-12-15"), ("late", "2026-12-16")):
        files = f"--trades {name}.csv --prices {write('p.csv', PRICES)}"
        assert cli(f"post books {files} --through {through}").code == 0
    layout = """
        format = 1
        name = "made-up-fees"
        headers = ["date", "account", "symbol"]
        columns = { trade_date = "date", account = "account", symbol = "symbol" }
        rows = [{ kind = "fee", fee = "fee" }]
    """
    write("theirs.csv", f"date,account,symbol,fee\n2026-12-15,A,ESH7,4\n{day},A,ESH7,2\n")
    assert cli(f"reconcile books theirs.csv --layout {write('own.toml', layout)}").code == code


@pytest.mark.parametrize(
    ("tolerance", "fields"), [("0.02", []), ("0.01", ["amount"]), ("0.009", ["amount", "fee"])]
)
def test_a_gap_is_a_break_only_beyond_the_tolerance(cli, write, posted, tolerance, fields):
    header = "account,product,contract,quantity,price,amount,fee"
    write("theirs.csv", f"{header}\nA,ES,2027-03,3,6910,1049.98,2.01\n{NQ}\n")
    assert cli(f"reconcile books theirs.csv --tolerance {tolerance}").column("field") == fields


@pytest.mark.parametrize(("side", "lots"), [("L", "2"), ("S", "-2"), ("bot", "2"), ("Sold", "-2")])
def test_a_layout_reads_the_sides_that_a_plain_file_does(cli, write, side, lots):
    layout = """
        format = 1
        name = "made-up-fills"
        headers = ["date", "account", "symbol", "side"]
        [[rows]]
        kind = "trade"
        trade_date = "date"
        account = "account"
        symbol = "symbol"
        side = "side"
        quantity = "quantity"
        price = "price"
    """
    write("t.csv", f"date,account,symbol,side,quantity,price\n2026-12-15,A,ESH7,{side},2,6900 $\n")
    files = f"--trades t.csv --prices {write('p.csv', PRICES)} --through 2026-12-15"
    for name, flags in (("plain", ""), ("laid", f"--layout {write('own.toml', layout)}")):
        assert cli(f"post {name} {files} {flags}").code == 0
        assert cli(f"positions {name}").column("quantity") == [lots]
