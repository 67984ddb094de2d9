"""A ledger against a broker's figures. All trades and prices are made up.

On 2026-12-18 ES 2027-03 goes from 6901.50 to 6920.25, which is 937.50 a lot. ALPHA holds 2.
BRAVO is short 1, and sells another at 6915.00 (T7), which loses 262.50. NIFTY falls by 12.30,
and BRAVO's 2 lots of 65 lose 1,599.00.
"""

from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import settle

WEEK = "--trades fixtures/week/trades.csv --prices fixtures/week/prices.csv"
RIGHT = {
    "ALPHA,ES,2027-03": {"quantity": "2", "price": "6920.25", "amount": "1875.00", "fee": "0"},
    "BRAVO,ES,2027-03": {"quantity": "-2", "price": "6920.25", "amount": "-1200", "fee": "2.25"},
    "BRAVO,NIFTY,2026-12": {"quantity": "2", "price": "26140", "amount": "-1599", "fee": ""},
}
ALPHA, BRAVO, NIFTY = RIGHT
TRADES = "id,date,account,product,contract,quantity,price"


@pytest.fixture
def week(examples, cli):
    assert cli(f"post books {WEEK} --through 2026-12-18").code == 0


@pytest.fixture
def against(cli, write):
    def run(text, flags=""):
        return cli(f"reconcile books {write('theirs.csv', text)} {flags}")

    return run


def theirs(columns, holder=None, **changes):
    rows = [
        ",".join([key, *((row | changes if key == holder else row)[c] for c in columns.split(","))])
        for key, row in RIGHT.items()
        if key != holder or changes
    ]
    return "\n".join([f"account,product,contract,{columns}", *rows, ""])


def breaks(outcome):
    assert outcome.code == int(bool(outcome.rows)), outcome.err
    return [(row["account"], row["field"], row["ours"], row["theirs"]) for row in outcome.rows]


@pytest.mark.parametrize(
    "columns", ["quantity", "price", "amount", "fee", "quantity,fee", "quantity,price,amount,fee"]
)
def test_any_figures_that_agree_give_no_break(week, against, columns):
    assert breaks(against(theirs(columns))) == []


@pytest.mark.parametrize("day", ["2026-12-14", "2026-12-16", "2026-12-17", "2026-12-18"])
def test_our_own_positions_agree_even_on_a_day_of_expiry_or_closing(week, cli, against, day):
    assert breaks(against(cli(f"positions books --on {day}").out, f"--on {day}")) == []


def test_a_missing_trade_is_named_on_both_quantity_and_amount(week, cli):
    found = cli("reconcile books fixtures/week/broker.csv")
    assert breaks(found) == [
        ("BRAVO", "quantity", "-2", "-1"),
        ("BRAVO", "amount", "-1200.00", "-937.50"),
    ]
    assert all('missing trade: they lack trade "T7"' in cause for cause in found.column("cause"))


@pytest.mark.parametrize(
    ("holder", "changes", "words"),
    [
        (BRAVO, {"quantity": "-3", "amount": "-1462.50"}, 'doubled trade: they have trade "T7"'),
        (BRAVO, {"quantity": "0", "amount": "-675"}, 'turned side: they have trade "T7"'),
        (BRAVO, {"quantity": "2", "amount": "1200"}, "turned side"),
        (BRAVO, {"quantity": "-1", "amount": "-262.50"}, 'they lack trade "T3"'),
        (BRAVO, {"quantity": "-1", "amount": "-937.50", "fee": "0"}, 'they lack trade "T7"'),
        (BRAVO, {"amount": "-937.50"} | {"quantity": ""}, 'they lack trade "T7"'),
        (ALPHA, {"quantity": "5", "amount": "3412.50"}, "a buy of 3 at 6910.00 that we lack"),
        (ALPHA, {"quantity": "9"}, "No cause found"),
        (ALPHA, {"amount": "1950"}, "settlement price: their amount implies 6921.00"),
        (ALPHA, {"amount": "1000000.07"}, "No cause found"),
        (ALPHA, {"amount": "1875.004"}, "Rounding"),
        (ALPHA, {"amount": "1875.03"}, "Rounding"),
        (BRAVO, {"amount": "-1202.25"}, "A fee: their amount is after fees of 2.25"),
        (BRAVO, {"fee": "3"}, "A fee: they charge 0.75 more"),
        (ALPHA, {"fee": "1"}, "A fee: they charge 1.00 more"),
        (NIFTY, {"quantity": "130"}, "Units for lots"),
    ],
)
def test_each_kind_of_break_has_its_cause(week, against, holder, changes, words):
    found = against(theirs("quantity,amount,fee", holder, **changes))
    assert [field for _, field, *_ in breaks(found)] == [
        field for field in ("quantity", "amount", "fee") if changes.get(field)
    ]
    assert all(words in cause for cause in found.column("cause")), found.out


def test_their_price_explains_their_amount(week, against):
    found = against(theirs("quantity,price,amount", ALPHA, price="6921", amount="1950"))
    assert [row[1:] for row in breaks(found)] == [
        ("price", "6920.25", "6921.00"),
        ("amount", "1875.00", "1950.00"),
    ]
    assert all("Another settlement price" in cause for cause in found.column("cause"))


def test_a_trade_at_another_price_is_named(week, against):
    found = against(theirs("quantity,price,amount", BRAVO, amount="-1150"))
    assert found.column("cause")[0].endswith("at 6916.00.")
    assert '"T7"' in found.column("cause")[0]


@pytest.mark.parametrize("column", ["quantity", "price", "amount"])
def test_a_row_that_they_lack_is_a_break(week, against, column):
    found = against(theirs(column, ALPHA))
    assert [row[:2] for row in breaks(found)] == [("ALPHA", column)]
    assert "Their file has no such row" in found.out


def test_a_row_that_we_lack_is_a_break_unless_it_is_flat(week, against):
    found = against(theirs("quantity") + "CHARLIE,ES,2027-06,4\nDELTA,ES,2027-06,0\n")
    assert breaks(found) == [("CHARLIE", "quantity", "0", "4")]
    assert "missing trade" in found.out


def test_a_price_for_a_position_that_we_lack_is_a_break(week, against):
    found = against(theirs("price") + "CHARLIE,ES,2027-03,6920.25\n")
    assert breaks(found) == [("CHARLIE", "price", "", "6920.25")]


def test_a_file_with_no_rows_lacks_every_position(week, against):
    assert len(breaks(against("account,product,contract,quantity\n"))) == 3


def test_a_position_in_the_wrong_account_points_to_the_other(week, against):
    found = against(theirs("quantity").replace("ALPHA", "ALFA"))
    assert 'opposite break is in "ALPHA"' in found.column("cause")[0]


def test_a_closed_contract_has_cash_that_a_file_of_amounts_must_show(week, against):
    rows = "ALPHA,ES,2027-03,-150\nBRAVO,ES,2027-03,1462.50\nBRAVO,NIFTY,2026-12,8801\n"
    found = against(f"account,product,contract,amount\n{rows}", "--on 2026-12-17")
    assert breaks(found) == [("ALPHA", "amount", "-2750.00", "0.00")]  # (6845.50 - 6873) x 100


def test_a_closing_trade_that_they_lack_is_named_though_we_needed_no_price(week, against):
    rows = f"{ALPHA},2,\n{BRAVO},-1,\n{NIFTY},2,\nALPHA,ES,2026-12,2,-2800\n"
    found = against(f"account,product,contract,quantity,amount\n{rows}", "--on 2026-12-17")
    assert [row[1] for row in breaks(found)] == ["quantity", "amount"]
    assert all('they lack trade "T5"' in cause for cause in found.column("cause"))


def test_a_contract_that_they_show_after_its_expiry_is_called_so(week, cli, against):
    held = cli("positions books --on 2026-12-16").out + "ALPHA,VX,2026-12,3,1000,17.42\n"
    assert "settled on 2026-12-16" in against(held, "--on 2026-12-16").column("cause")[0]


def test_rows_add_up_with_tickers_sides_units_and_empty_cells(week, against):
    text = """
        Acct;Symbol;Side;Qty;Amount
        ALPHA;ESH7;Buy;3;2.000,00
        ALPHA;ESH27;Sell;1;(125,00)
        BRAVO;ESH7;Sell;2;
        BRAVO;NIFTY26DECFUT;Buy;130;
        BRAVO;NIFTY26DECFUT;;;-1.599,00
        Total;;;;
    """
    assert breaks(against(text, "--quantity-in units")) == []


def test_a_multiplier_of_one_counts_units(week, against):
    rows = f"account,product,contract,quantity,multiplier\n{ALPHA},2,50\n{BRAVO},-2,\n{NIFTY}"
    assert breaks(against(f"{rows},130,1\n")) == []
    found = against(f"{rows},140,1\n")
    assert breaks(found) == [("BRAVO", "quantity", "130", "140")]
    assert "The figures are units" in found.out


def test_the_tolerance_is_money(week, against):
    def fields(tolerance, **changes):
        text = theirs("quantity,price,amount,fee", BRAVO, **changes)
        return [row[1] for row in breaks(against(text, f"--tolerance {tolerance}"))]

    assert fields("0.05", amount="-1200.05", fee="2.30") == []
    assert fields("0.05", amount="-1200.06", fee="2.31") == ["amount", "fee"]
    assert fields("1000", quantity="-1") == ["quantity"]
    assert fields("24", price="6920.50") == ["price"]  # a quarter point on 2 lots is 25.00
    assert fields("25", price="6920.50") == []


def test_fees_are_not_compared_with_a_ledger_that_has_none(examples, cli, against):
    cli(f"post books {WEEK} --through 2026-12-18 --column fee=")
    found = against(theirs("quantity,fee", ALPHA, fee="9"))
    assert breaks(found) == []
    assert "their fees on 2 positions are not compared" in found.err


def test_a_late_trade_is_found_while_it_waits_and_once_it_is_posted(examples, cli, write, against):
    cli(f"post books {WEEK} --through 2026-12-17")
    late = write("late.csv", f"{TRADES}\nL1,2026-12-17,{ALPHA},5,6900\n")
    text = cli("positions books").out.replace(f"{ALPHA},2,", f"{ALPHA},7,")
    cli(f"post books --trades {late} --through 2026-12-17")
    assert "still waits" in against(text).column("cause")[0]
    cli(f"post books {WEEK} --through 2026-12-18")
    cause = against(text, "--on 2026-12-17").column("cause")[0]
    assert '"L1"' in cause
    assert "posted on 2026-12-18" in cause


@pytest.mark.parametrize(
    ("rows", "changes", "words"),
    [
        ([f"T8,2026-12-18,{BRAVO},-1,6915,"], {}, "doubled trade of ours"),
        (
            [f"A,2026-12-18,{ALPHA},1,6910,", f"B,2026-12-18,{ALPHA},-1,6912,"],
            {},
            'Two missing trades: they lack trade "A"',
        ),
        ([f"T6,2026-12-17,{ALPHA},2,6903,cancel"], {}, 'lack the cancellation of trade "T6"'),
        ([f"T6,2026-12-17,{ALPHA},2,6904,correct"], {}, 'lack the correction of trade "T6"'),
    ],
)
def test_what_only_we_have_is_named(examples, cli, write, against, rows, changes, words):
    cli(f"post books {WEEK} --through 2026-12-17")
    more = write("more.csv", "\n".join([f"{TRADES},action", *rows, ""]))
    assert cli(f"post books {WEEK} --trades {more} --through 2026-12-18").code == 0
    found = against(theirs("quantity,price,amount"))
    assert found.code == 1
    assert all(words in cause for cause in found.column("cause")), found.out


DATED = f"""date,account,product,contract,quantity
2026-12-17,{ALPHA},2
2026-12-17,{BRAVO},-1
2026-12-17,{NIFTY},3
2026-12-18,{ALPHA},2
2026-12-18,{BRAVO},-2
2026-12-18,{NIFTY},2
2026-12-21,{NIFTY},2
"""


def test_a_dated_file_is_compared_on_each_posted_day(week, against):
    found = against(DATED)
    assert found.column("date") == ["2026-12-17"]
    assert "not posted, and so not compared: 2026-12-21" in found.err
    assert breaks(against(DATED, "--on 2026-12-18")) == []
    assert against(DATED, "--strict").code == 2


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (theirs("quantity"), "--on 2026-12-21", "2026-12-21 is not posted"),
        (theirs("quantity"), "--on 2026-12-13", "2026-12-13 is not posted"),
        (theirs("quantity"), "--tolerance -1", "Give 0 or more"),
        (theirs("quantity"), "--tolerance nan", "Give 0 or more"),
        (DATED, "--on 2026-12-16", "has no row for 2026-12-16"),
        (DATED.replace("2026-12-1", "2026-11-1"), "", "not posted"),
        (DATED.replace("2026-12-21", "soon"), "", 'line 8, column "date"'),
        (theirs("amount", BRAVO, amount="lots"), "", 'line 3, column "amount"'),
        (theirs("quantity,amount").removesuffix(",-1599\n"), "", "cut off"),
        (f"account,product,contract\n{ALPHA}\n", "", "no column for quantity"),
        (f"account,product,contract,amount\n{ALPHA},\n", "", "no figure"),
    ],
)
def test_bad_input_is_refused(week, against, text, flags, words):
    found = against(text, flags)
    assert (found.code, found.out) == (2, "")
    assert words in found.err


def test_an_opening_book_has_positions_but_no_cash(here, cli, write, against):
    book = write("book.csv", theirs("quantity,price"))
    cli(f"post books --opening {book} --opened-on 2026-12-18 --through 2026-12-18")
    found = against(theirs("quantity,price,amount"))
    assert breaks(found) == []
    assert "no amount to compare" in found.err
    assert against(theirs("amount")).code == 2


def test_python_gives_a_frame_of_breaks(week):
    ledger = settle.open_ledger("books")
    assert ledger.reconcile(ledger.positions()).empty
    found = ledger.reconcile(pd.read_csv("fixtures/week/broker.csv"), on="2026-12-18")
    assert found.iloc[1].tolist()[:7] == [
        *(date(2026, 12, 18), "BRAVO", "ES", "2027-03"),
        *("amount", Decimal("-1200.00"), Decimal("-937.50")),
    ]
    assert len(ledger.reconcile("fixtures/week/broker.csv", tolerance=Decimal(300))) == 1


def test_days_on_each_side_of_a_new_lot_count_in_their_own(here, cli, write, against):
    """NIFTY's lot went from 50 to 25 on 2024-04-26."""
    held = "A,NIFTY,2024-05"
    trades = write("trades.csv", f"{TRADES}\n1,2024-04-25,{held},3,22600\n")
    prices = "date,product,contract,price\n2024-04-25,NIFTY,2024-05,22650\n"
    prices = write("prices.csv", f"{prices}2024-04-26,NIFTY,2024-05,22550\n")
    cli(f"post books --trades {trades} --prices {prices} --through 2024-04-26")
    text = "date,account,product,contract,quantity,amount\n"
    text += f"2024-04-25,{held},{{}},7500\n2024-04-26,{held},{{}},-15000\n"
    assert breaks(against(text.format(3, 6))) == []
    assert breaks(against(text.format(150, 150), "--quantity-in units")) == []
    assert breaks(against(text.format(3, 3))) == [("A", "quantity", "6", "3")]


def test_an_opening_book_at_several_prices_agrees_with_its_own_positions(here, cli, write, against):
    rows = f"{ALPHA},2,6900\n{ALPHA},1,6910\n{BRAVO},1,6900\n{BRAVO},-1,6905\n"
    book = write("book.csv", f"account,product,contract,quantity,price\n{rows}")
    cli(f"post books --opening {book} --opened-on 2026-12-18 --through 2026-12-18")
    assert breaks(against(cli("positions books").out)) == []


def test_the_ledgers_remembered_spec_names_their_contracts(here, cli, write, against):
    spec = 'format = 1\n[products.OWN]\nextends = "ES"\n'
    book = write("book.csv", "account,product,contract,quantity,price\nA,OWN,2027-03,1,24000\n")
    flags = f"--opening {book} --opened-on 2026-12-17 --products {write('own.toml', spec)}"
    assert cli(f"post books {flags} --through 2026-12-17").code == 0
    found = against("account,product,contract,quantity\nA,OWN,2027-03,-1\n")
    assert breaks(found) == [("A", "quantity", "1", "-1")]
