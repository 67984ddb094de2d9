import json
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import settle

FINAL = "final book.csv --index closes.csv --fx rates.csv --out run"
DETERMINED = "product,contract,final_settlement_day,fx_rate,final_price,reason\n"


@pytest.fixture(autouse=True)
def in_2008(examples):
    for file in (examples / "fixtures/2008").iterdir():
        file.rename(examples / file.name)


def test_october_2008_settles_on_the_real_close_and_rates(cli):
    assert cli(f"{FINAL} --on 2008-10-29").code == 0
    assert (
        Path("run/final_prices.csv").read_text().split("\n")[1]
        == "USD-SENSEX,2008-10,2008-10-29,9044.51,49.7400,vendors,181.84"
    )
    assert Path("run/cash.csv").read_text().split("\n")[1:] == [
        "ALPHA,USD-SENSEX,2008-10,10,200.50,181.84,-18660.00,USD,2008-10-30",
        "BRAVO,USD-SENSEX,2008-10,-10,200.50,181.84,18660.00,USD,2008-10-30",
        "",
    ]
    assert json.loads(Path("run/run.json").read_text())["rows"]["passed_over"] == 10


def test_december_2008_needs_the_survey_and_records_what_it_dropped(cli):
    assert cli(f"{FINAL} --on 2008-12-24").code == 3
    assert not Path("run").exists()
    cli(f"{FINAL} --on 2008-12-24 --survey survey.csv")
    (fx,) = (c["fx"] for c in json.loads(Path("run/run.json").read_text())["contracts"] if c["fx"])
    assert (fx["rate"], fx["method"]) == ("48.1250", "survey")  # 288.75 / 6
    assert [quote["rate"] for quote in fx["survey"] if not quote["used"]] == ["47.75", "48.95"]


@pytest.mark.parametrize(
    ("determination", "on", "settled"),
    [
        (",,183.50", "2008-11-27", ("183.50", "2008-11-28")),
        ("2008-11-28,49.84,", "2008-11-28", ("182.44", "2008-12-01")),
        (",49.84,", "2008-11-27", None),
    ],
)
def test_november_2008_waits_for_a_day_or_a_price(cli, write, table, determination, on, settled):
    write("d.csv", f"{DETERMINED}USD-SENSEX,2008-11,{determination},Made up")
    assert cli(f"{FINAL} --on {on} --determinations d.csv").code == (0 if settled else 3)
    if settled:
        assert {(r["settlement_price"], r["payment_day"]) for r in table("run/cash.csv")} == {
            settled
        }


def test_rts_opening_quotation_is_rounded_half_up_and_ises_is_not_put_on_a_tick(cli, table):
    cli(f"{FINAL} --index openings.csv --on 2008-12-19")
    assert [r["final_price"] for r in table("run/final_prices.csv")] == [
        "61.37",
        "2290.64",
        "487.32",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--fx rates.csv", "book.csv, line 2: USD-SENSEX 2008-10 has no final price"),
        ("--index closes.csv", "book.csv, line 2: USD-SENSEX 2008-10: it needs the exchange rate"),
        ("--index rates.csv", "rates.csv, line 1: there is no column for value"),
        ("--index absent.csv", "absent.csv: there is no such file"),
    ],
)
def test_something_missing_gives_exit_code_2_and_no_output(cli, arguments, cause):
    outcome = cli(f"final book.csv --on 2008-10-29 {arguments} --out run")
    assert outcome[:2] == (2, "")
    assert cause in outcome.err
    assert not Path("run").exists()


def test_two_final_prices_are_an_error_that_names_both(cli, write):
    write("prices.csv", "date,product,contract,price\n2008-10-29,USD-SENSEX,2008-10,181.85")
    outcome = cli(f"{FINAL} --on 2008-10-29 --prices prices.csv")
    assert outcome.code == 2
    assert all(text in outcome.err for text in ("181.85 in prices.csv", "181.84 from closes.csv"))


def test_conflicting_prices_are_an_error(cli, write):
    write("prices.csv", "date,symbol,price\n2026-12-18,ESZ6,6000\n2026-12-18,ESZ26,6000.25")
    assert "line 3" in cli("final book.csv --prices prices.csv").err
    write("es.csv", "account,symbol,quantity,price\nA,ESZ6,1,6000")
    outcome = cli("final es.csv --prices prices.csv")
    assert (outcome.code, outcome.err.count("line 3")) == (2, 1)


def test_a_position_in_rupee_points_draws_a_warning(cli, write):
    write(
        "book.csv", "account,symbol,qty,price\nA,USD-SENSEXV08,1,909.19\nA,USD-SENSEXV08,1,909.20"
    )
    assert "line 3: USD-SENSEX 2008-10 is priced 5 times or more away" in cli(FINAL).err


def test_strict_refuses_a_provisional_contract(cli, write):
    write("book.csv", "account,symbol,qty,price\nA,NIFTY27MARFUT,1,26000")
    write("closes.csv", "date,product,value\n2027-03-30,NIFTY,26001")
    assert cli(f"{FINAL} --strict").code == 2
    assert cli(FINAL).column("amount") == ["65.00"]


def test_after_an_emergency_es_settles_on_the_previous_close(cli, write):
    write("book.csv", "account,symbol,qty,price\nA,ESH27,1,6000")
    write("spx.csv", "Date,Open,Close\n2027-03-18,5990,6002\n2027-03-19,6010,6020")
    line = "final book.csv --index ES=spx.csv"
    assert "special opening quotation" in cli(line).err
    assert cli(f"{line} --closures fixtures/today/closures.csv").column("amount") == ["100.00"]


def test_expect_flat_fails_a_book_that_does_not_net_to_zero(cli, write):
    assert cli(f"{FINAL} --on 2008-10-29 --expect-flat").code == 0
    write("book.csv", Path("book.csv").read_text() + "C,RT,2008-12,1,480\n")
    outcome = cli(f"{FINAL}2 --on 2008-10-29 --expect-flat")
    assert (outcome.code, Path("run2").exists()) == (1, False)
    assert "RT 2008-12 nets to +1" in outcome.err


@pytest.mark.parametrize("read", [str, pd.read_csv, pl.read_csv, pl.scan_csv])
def test_inputs_may_be_paths_or_frames(read):
    run = settle.final_settlement(
        read("book.csv"), on=date(2008, 10, 29), index=read("closes.csv"), fx=read("rates.csv")
    )
    assert run.accounts.values.tolist()[0] == ["ALPHA", "USD", date(2008, 10, 30), Decimal(-18660)]
    assert list(run.final_prices["final_price"]) == [Decimal("181.84")]


def test_the_demo_shows_all_three_paths():
    path = f"{Path(sys.executable).parent}:/usr/bin:/bin"
    script = Path(__file__).parents[2] / "fixtures/demo.sh"
    text = subprocess.run(
        ["sh", script], env={"PATH": path}, capture_output=True, text=True, check=True
    ).stdout
    assert all(
        word in text for word in ("181.84", "survey", "determination", "(exit code 3)", "246.17")
    )
