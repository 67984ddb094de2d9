"""What a statement is compared on, and what it is not. All rows are made up."""

import re

import pytest

import settle
from tests.reconcile import made_up_statements as made
from tests.reconcile.made_up_statements import NAMED, NEW_YORK, STATEMENTS

SCHWAB = f"{NEW_YORK} {NAMED}"


def original(layout):
    return STATEMENTS[layout].original()


def without(text, *marks):
    return "".join(row for row in text.splitlines(True) if not any(m in row for m in marks))


def breaks(done):
    assert done.code == bool(done.rows), done.err
    return [
        " ".join(row[name] for name in ("date", "field", "ours", "theirs")) for row in done.rows
    ]


@pytest.fixture
def post(cli, write):
    def run(trades=made.TRADES, through="2026-03-03", flags=""):
        files = f"--trades {write('t', trades)} --prices {write('p.csv', made.PRICES)}"
        done = cli(f"post books {files} --through {through} {flags}")
        assert done.code == 0, done.err

    return run


@pytest.fixture
def against(cli, write):
    return lambda text, flags="": cli(f"reconcile books {write('S', text)} {flags}")


def test_only_the_files_accounts_are_compared(post, against):
    post(made.TRADES + "9,2026-03-02,OTHER,ESH6,5,6800,1.00\n")
    assert breaks(against(original("fills"))) == []


def test_a_file_about_other_accounts_is_an_error(post, against):
    post()
    done = against(original("performance"), f"{NEW_YORK} --account-name B")
    assert done.code == 2
    assert 'is about "B", and the ledger has "A"' in done.err


def test_a_file_of_transfers_has_nothing_to_compare(post, against):
    post()
    done = against(without(original("cash history"), "ESH6"))
    assert done.code == 2
    assert "nothing can be compared" in done.err


def test_a_position_that_never_closed_leaves_nothing_to_compare(post, against):
    post(re.sub(r",(fee|\d\.00)\n", "\n", without(made.TRADES, "03-03")), "2026-03-02")
    done = against(without(original("cash history"), "03-03"))
    assert done.code == 2
    assert "has nothing that can be compared. Still open" in done.err


def test_what_is_still_open_is_said_and_its_fees_are_compared(post, against):
    post(through="2026-03-02")
    done = against(original("cash history"))
    assert breaks(done) == []
    assert "still open" in done.err
    assert "not posted, and so not compared: 2026-03-03" in done.err
    dearer = original("cash history").replace("-2.00", "-2.10")
    assert breaks(against(dearer)) == ["2026-03-02 fee 8.00 8.10"]


def test_a_closed_pair_is_checked_while_the_rest_is_open(post, against):
    post(through="2026-03-02")
    first, flags = without(original("performance"), "6820"), SCHWAB
    assert breaks(against(first, flags)) == []
    assert breaks(against(first.replace("6805", "6806"), flags)) == [
        "2026-03-02 trade_price 6805.00 6806.00"
    ]
    assert breaks(against(first.replace("$250", "$255"), flags)) == [
        "2026-03-02 amount 250.00 255.00"
    ]


def test_pairs_are_summed_since_the_last_flat_close_even_before_the_file(post, against):
    post(without(made.TRADES, "6805").replace(",3,6800", ",2,6800"))
    last_day = without(original("cash history"), "02-27", "03-02,")
    assert breaks(against(last_day)) == []
    done = against(last_day.replace("2,000.00", "1,500.00"))
    assert breaks(done) == ["2026-03-03 amount 2000.00 1500.00"]
    assert "sums since 2026-03-02" in done.out


def test_pairs_that_closed_before_the_file_make_no_break(post, against):
    post()
    done = against(without(original("cash history"), "02-27", "03-02,"))
    assert breaks(done) == []
    assert "open before the file begins" in done.err


def test_a_pairs_fee_covers_both_legs_on_their_own_days(post, against):
    post()
    done = against(original("grid"), NEW_YORK)
    assert breaks(done) == []
    assert "Compared: trades, cash and fees." in done.err


def test_fees_that_only_they_have_are_said(post, against):
    post(original("orders"), flags=NEW_YORK)
    done = against(original("fills"))
    assert breaks(done) == []
    assert "the ledger's trades give no fees" in done.err
    assert against(original("fills"), "--strict").code == 2


def test_an_order_agrees_with_its_fills_at_several_prices(post, against):
    fills = "1,2026-03-02,A,ESH6,2,6800,4.00\n4,2026-03-02,A,ESH6,1,6800.25,2.00"
    post(made.TRADES.replace("1,2026-03-02,A,ESH6,3,6800,6.00", fills))
    average = original("orders").replace("6800.0", "6800.083333333333")
    assert breaks(against(average, NEW_YORK)) == []
    assert len(breaks(against(original("orders"), NEW_YORK))) == 2


def test_a_trade_that_one_side_lacks_is_named_by_its_id(post, against):
    post(without(made.TRADES, "6805") + "5,2026-03-03,A,ESH6,1,6811,2.00\n")
    causes = {row["cause"] for row in against(original("fills")).rows}
    assert causes == {
        'A missing trade: we lack trade "2" (a sale of 1 at 6805.00 on 2026-03-02, line 3).',
        'A missing trade: they lack trade "5" (a buy of 1 at 6811.00 on 2026-03-03).',
    }


def test_a_day_on_which_the_ledger_did_nothing_is_still_compared(post, against):
    post("id,date,account,symbol,quantity,price\n3,2026-03-03,A,ESH6,-2,6820\n")
    assert breaks(against(original("fills"))) == [
        "2026-03-02 trade_quantity 0 3",
        "2026-03-02 trade_quantity 0 -1",
    ]


def test_a_corrected_trade_is_compared_as_it_now_stands(post, against):
    post(made.TRADES.replace("6805", "6806"), "2026-03-02")
    post("id,date,account,symbol,quantity,price,action\n2,2026-03-02,A,ESH6,-1,6805,correct\n")
    assert breaks(against(original("fills"))) == []
    assert breaks(against(original("cash history"))) == []
    daily = against(original("schwab"), SCHWAB)
    assert breaks(daily) == [
        "2026-03-02 amount 1300.00 1250.00",
        "2026-03-03 amount 950.00 1000.00",
    ]
    assert daily.out.count("we booked one of 2026-03-02 on 2026-03-03") == 2


def test_flex_without_prior_positions_has_only_its_days_trades_cash(post, against):
    post(original("flex trades"))
    tuesday = made.Made(made.flex(20260303, 20260303, Trades=made.TUESDAY), "").original()
    assert breaks(against(tuesday)) == []  # the two lots carried made 500 more
    assert breaks(against(tuesday.replace('"250"', '"750"'))) == ["2026-03-03 amount 250.00 750.00"]


@pytest.mark.parametrize("carried", [{}, {"PriorPeriodPositions": made.CARRIED}])
def test_a_late_cancellation_is_compared_without_the_rest_of_its_day(post, against, carried):
    undone = made.fill(9, 20260302, 1, 6805, "2.045", 6815, 500).replace(
        "/>", ' reportDate="20260303" origTradeID="2" transactionType="TradeCancel"/>'
    )
    monday = made.Made(made.flex(20260302, 20260302, Trades=made.MONDAY), "").original()
    tuesday = made.Made(made.flex(20260303, 20260303, Trades=undone, **carried), "").original()
    post(monday, "2026-03-02")
    post(monday)
    assert "2026-03-02 trade_quantity -1 0" in breaks(against(tuesday))
    settle.open_ledger("books").reopen("2026-03-03")
    post(tuesday)
    assert breaks(against(tuesday)) == []


def test_an_empty_list_of_positions_means_flat(post, against):
    post(original("flex trades"))
    text = original("flex trades").replace("</Trades>", "</Trades><OpenPositions/>")
    assert breaks(against(text)) == ["2026-03-03 quantity 1 0"]


def test_on_keeps_to_one_day_and_the_tolerance_is_money(post, against):
    post(original("flex trades"))
    text = original("flex trades").replace('"1500"', '"1500.05"')
    assert breaks(against(text)) == ["2026-03-02 amount 1250.00 1250.05"]
    assert breaks(against(text, "--on 2026-03-03")) == []
    assert breaks(against(text, "--tolerance 0.05")) == []


def test_an_evening_trade_and_its_cash_belong_to_the_next_day(post, against):
    post()
    text = original("schwab").replace('-3.00,"1,000.00"', '-3.00,"900.00"')
    assert breaks(against(text, SCHWAB)) == ["2026-03-03 amount 1000.00 900.00"]


def test_a_trade_date_that_the_file_cuts_short_makes_no_break(post, against):
    post(made.TRADES + "4,2026-03-03,A,ESH6,1,6811,2.00\n")
    done = against(original("schwab"), SCHWAB)
    assert breaks(done) == []
    assert "only part of the trade date" in done.err


def test_an_evening_trade_that_stays_open_is_compared_without_its_mark(post, against):
    post(made.TRADES.replace("-2,6820", "-1,6820"))
    done = against(original("schwab"), SCHWAB)
    assert breaks(done) == ["2026-03-03 trade_quantity -1 -2"]
    assert "ends before the day's mark" in done.err


def test_cash_that_names_no_contract_is_compared_for_the_account(cli, write, against):
    trades = write("t.csv", "date,account,symbol,quantity,price\n2026-03-19,A,ESH6,1,6800\n")
    prices = write("p.csv", "date,symbol,settle\n2026-03-19,ESH6,6810\n")
    index = write("i.csv", "product,contract,final_price,reason\nES,2026-03,6812.34,made up\n")
    files = f"--trades {trades} --prices {prices} --determinations {index}"
    assert cli(f"post books {files} --through 2026-03-20").code == 0
    head = without(original("schwab"), "3/2/26")
    text = head + "3/20/26,3/20/26,17:06:03,TRD,ref,cash settle future,--,--,117.00,--\n"
    assert breaks(against(text, SCHWAB)) == []
    done = against(text.replace("117", "118"), SCHWAB)
    assert breaks(done) == ["2026-03-20 amount 117.00 118.00"]
    assert "no contract is named on line 3, and ours is that of ES 2026-03" in done.out


def test_undated_positions_are_the_last_posted_days_or_ons(cli, write, against):
    write("p.csv", made.NIFTY_PRICES + "2026-03-04,NIFTY26MARFUT,25020\n")
    write("t.csv", made.NIFTY_TRADES + "2,2026-03-04,A,NIFTY26MARFUT,65,25000\n")
    cli("post books --trades t.csv --prices p.csv --quantity-in units --through 2026-03-04")
    assert breaks(against(original("kite"), NAMED)) == ["2026-03-04 quantity 3 2"]
    assert breaks(against(original("kite"), f"{NAMED} --on 2026-03-02")) == []
    assert breaks(against(original("kite").replace(",130,", ",0,"), NAMED)) == [
        "2026-03-04 quantity 3 0"
    ]


def test_a_statement_that_ends_at_a_weekend_has_fridays_book(cli, write, against):
    write("p.csv", "date,symbol,settle\n2026-03-06,ESH6,6815\n")
    write("o.csv", "account,symbol,quantity,price\nA,ESH6,2,6810\n")
    cli("post books --opening o.csv --opened-on 2026-03-05 --prices p.csv --through 2026-03-08")
    text = without(original("activity"), "Trades").replace("March 2,", "March 6,")
    text = text.replace("March 3,", "March 8,")
    assert breaks(against(text)) == []
    assert breaks(against(text.replace("6815", "6816"))) == ["2026-03-06 price 6815.00 6816.00"]


def test_a_statement_with_no_section_of_positions_does_not_say_that_it_is_flat(post, against):
    post(original("activity"), flags=NEW_YORK)
    assert breaks(against(without(original("activity"), "Open Positions"), NEW_YORK)) == []


@pytest.mark.filterwarnings("ignore:.*passed over")
def test_python_takes_the_same_flags(post, write):
    post()
    file = write(
        "S", original("schwab").replace("6805.00", "6805.25").replace("3/2/26", "2026-03-02")
    )
    found = settle.open_ledger("books").reconcile(file, account_name="A", zone="America/New_York")
    assert list(found["field"]) == ["trade_price"]
