"""Every product's faulty rows and names are treated alike."""

import json

import pytest

PRICES = {"ESH7": "6910", "NIFTY26DECFUT": "26000", "BANKNIFTY26DECFUT": "59000", "FDAXH7": "24000"}
MARK = "mark book.csv --on 2026-12-16 --prices prices.csv --strict --messages json"


def codes(outcome):
    said = map(json.loads, outcome.err.splitlines())
    return [(each["level"], each["code"]) for each in said if each["level"] != "note"]


@pytest.mark.parametrize("bad", PRICES)
def test_a_bad_price_row_stops_only_a_run_that_needs_it(cli, write, bad):
    write("prices.csv", f"symbol,price\nNQH7,25000\n{bad},oops\n")
    write("book.csv", "account,symbol,quantity,price\nA,NQH7,1,24990\n")
    done = cli(MARK)
    assert (done.column("amount"), codes(done)) == (["200.00"], [("warning", "bad_price_row")])
    assert cli(f"{MARK} --fail-on bad_price_row").code == 2

    write("book.csv", f"account,symbol,lots,price\nA,{bad},1,{PRICES[bad]}\n")
    done = cli(MARK)
    assert (done.code, codes(done)) == (2, [("error", "not_a_number")])


@pytest.mark.parametrize("name", [",2027-03", "ES,2027-02"])
def test_bad_rows_of_one_spelling_are_all_counted(cli, write, name):
    write("prices.csv", "product,contract,price\nNQ,2027-03,25000\n" + f"{name},6900\n" * 3)
    write("book.csv", "account,symbol,quantity,price\nA,NQH7,1,24990\n")
    assert "So are 2 more like it." in cli(MARK).err


@pytest.mark.parametrize("alias", ["ES", "VX", "SPX", "FDAX"])
def test_a_users_own_name_wins_over_a_shipped_one(cli, write, alias):
    spec = f'format = 1\n[products.MINE]\nextends = "NQ"\nname = "Mine"\naliases = ["{alias}"]\n'
    done = cli(f"expiry {alias} 2027-03 --products {write('own.toml', spec)}")
    assert done.column("product") == ["MINE"]
