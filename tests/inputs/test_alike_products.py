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


def test_an_alias_cannot_take_a_code_from_a_ledgers_positions(cli, write):
    write("t.csv", "date,account,symbol,quantity,price\n2026-12-14,A,ESH7,1,6900\n")
    write("p.csv", "date,symbol,price\n2026-12-14,ESH7,6900\n2026-12-15,ESH7,6910\n")
    write("own.toml", 'format = 1\n[products.MINE]\nextends = "FSMI"\naliases = ["ES"]\n')
    assert cli("post books --trades t.csv --prices p.csv --through 2026-12-14").code == 0
    done = cli("post books --prices p.csv --through 2026-12-15 --products own.toml")
    assert (done.code, "holds ES, and --products makes that an alias" in done.err) == (2, True)
    done = cli("post new --trades t.csv --prices p.csv --through 2026-12-15 --products own.toml")
    assert done.column("currency") == ["CHF", "CHF"]


@pytest.mark.parametrize("day", ["2026-12-81", ""])
@pytest.mark.parametrize(("symbol", "code"), [("ESZ2026", 2), ("ESZ6", 2), ("ESH7", 0)])
def test_a_row_with_no_sound_date_may_be_the_one_that_is_needed(cli, write, day, symbol, code):
    write("book.csv", "account,symbol,quantity,price\nA,ESZ2026,2,6800\n")
    write("index.csv", "date,product,value\n2026-12-18,ES,6850\n")
    write("prices.csv", f"date,symbol,price\n{day},{symbol},6900\n")
    assert cli("final book.csv --prices prices.csv --index index.csv").code == code


@pytest.mark.parametrize(("symbol", "said"), [("ESH7", []), ("FDAXH7", ["name_in_doubt"])])
def test_an_underlying_that_is_another_index_draws_a_warning(cli, write, symbol, said):
    write("book.csv", f"account,underlying,symbol,quantity,price\nA,SPX,{symbol},1,7000\n")
    write("prices.csv", f"symbol,price\n{symbol},7001\n")
    assert codes(cli(MARK)) == [("warning", code) for code in said]
