"""GULF and its future are made up."""

from datetime import date
from pathlib import Path

import pytest

import settle

GULF = (Path(__file__).parents[2] / "fixtures/venues/gulf.toml").read_text()
FUTURE = """
format = 1
[products.OWN]
name = "Made up"
currency = "USD"
first_day = 2026-01-04
calendars.trading = "GULF"
listing.cycles = [{ count = 2 }]
final_settlement_day = { rule = "third thursday", if_holiday = "next" }
multiplier.value = 10
"""


@pytest.fixture(autouse=True)
def specs(write):
    write("specs/gulf.toml", GULF)
    write("specs/future.toml", FUTURE)
    write("shut.csv", "calendar,date,kind\ngulf,2026-03-19,holiday")
    write(
        "prices.csv",
        "date,product,contract,price\n2026-03-11,OWN,2026-04,101\n2026-03-12,OWN,2026-04,103",
    )
    write("sunday.csv", "calendar,date,kind\nGULF,2026-03-15,holiday")


def test_it_has_its_weekend_holidays_and_coverage():
    book = settle.Rulebook(products="specs")
    gulf = book.calendar("gulf")
    assert gulf.next("2026-09-22") == date(2026, 9, 24)
    assert gulf.next("2026-09-24") == date(2026, 9, 27)
    assert book.calendar("GULF&NYSE").next("2026-09-24") == date(2026, 9, 28)
    with pytest.raises(settle.CoverageError, match="GULF"):
        gulf.next("2028-01-03")


def test_a_product_follows_its_hours_and_closures():
    product = settle.Rulebook("shut.csv", "specs", "2027-06-01").product("OWN")
    assert product.contract("2026-03").last_trade_time.isoformat() == "2026-03-22T15:00:00+03:00"
    assert product.contract("2027-03").last_trade_time.isoformat() == "2027-03-18T12:00:00+03:00"


def test_days_after_the_published_ones_are_provisional(write):
    write("specs/gulf.toml", f"{GULF}published_through = 2026-12-31")
    contracts = settle.Rulebook(products="specs").product("OWN").contracts("2026-12", "2027-01")
    assert [each.status for each in contracts] == ["confirmed", "provisional"]


@pytest.mark.parametrize("name", ["XHKG", "HKEX", "XSAU"])
def test_its_name_wins_over_a_later_or_another_librarys(write, name):
    book = settle.Rulebook(products=write("own.toml", GULF.replace("GULF", name)))
    assert book.calendar(name).next("2026-09-24") == date(2026, 9, 27)
    assert book.calendar(name).next("2027-02-21") == date(2027, 2, 23)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Asia/Riyadh", "Riyadh", "zone.*not a time zone"),
        ("weekend", "weekends", "Did you mean weekend"),
        ('"friday"', '"fri"', r"weekend\[1\]"),
        ("2027-12-31", "2025-12-31", "must be after first_day"),
        ("2026-09-23", "2025-09-23", r"holidays\[1\].*outside"),
        ("2026-09-23", "2027-02-22", "listed twice"),
        (", close = 12:00:00", "", "needs its close"),
        ("close = 12:00:00", "close = 09:00:00", "after the open"),
        ("{ open", "{ since = 2026-06-01, open", "must cover first_day"),
        ("GULF", "NYSE", "closures="),
        ("GULF", '"A&B"', "a name must be"),
    ],
)
def test_a_fault_names_its_file_and_key(write, old, new, said):
    with pytest.raises(settle.InputError, match=f"own.toml: key.*{said}"):
        settle.Rulebook(products=write("own.toml", GULF.replace(old, new)))


def test_two_files_may_not_define_one_name(write):
    write("specs/again.toml", GULF)
    with pytest.raises(settle.InputError, match="GULF is also in"):
        settle.Rulebook(products="specs")


def test_a_run_replays_it(cli, write):
    write("book.csv", "account,product,contract,quantity,price\nA,OWN,2026-04,1,101")
    done = cli("mark book.csv --on 2026-03-12 --prices prices.csv --products specs --out run")
    assert done.column("payment_day") == ["2026-03-15"]
    assert cli("verify run").code == 0
    moved = "payment_day was 2026-03-15, and is now 2026-03-16"
    assert moved in cli("verify run --closures sunday.csv").column("change")
    write("bad.csv", "calendar,date,kind\nNOWHERE,2026-03-15,holiday")
    assert cli("verify run --closures bad.csv").code == 2
    write("specs/gulf.toml", GULF.replace("2026-09-23", "2026-03-15"))
    assert moved in cli("verify run").column("change")


def test_a_ledger_remembers_it(cli, write):
    write(
        "trades.csv",
        "id,date,account,product,contract,quantity,price\n1,2026-03-11,A,OWN,2026-04,1,100",
    )
    post = "post books --prices prices.csv --through"
    assert "no calendar" in cli(f"{post} 2026-03-11 --closures sunday.csv").err
    assert cli(f"{post} 2026-03-11 --trades trades.csv --products specs").code == 0
    Path("specs/gulf.toml").unlink()
    rows = cli(f"{post} 2026-03-12 --closures sunday.csv").rows
    assert [(row["payment_day"], row["amount"]) for row in rows] == [("2026-03-16", "20.00")]
    assert cli("verify books").code == 0
