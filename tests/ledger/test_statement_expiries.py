"""Expiries, quiet accounts and unknown options in brokers' statements. The rows are made up."""

from pathlib import Path

import pytest

from tests.brokers.test_ibkr_and_tastytrade import ACTIVITY, HISTORY
from tests.ledger.test_broker_files import CALL, flex, trade

BOUGHT = trade(CALL, 1, 2, "1.5", more='proceeds="-300"')
EXPIRED = f'<OptionEAE {CALL} date="20261215" transactionType="Expiration" quantity="-2"/>'
BOOKED = trade(CALL, 2, -2, 0, 'tradeDate="20261215"', 'notes="Ep"')
POST = "post b --trades s --prices s --through"


def cash(cli):
    done = cli("statement b")
    return list(zip(done.column("kind"), done.column("amount"), strict=True))


def value(write, index):
    return "--index " + write("i.csv", f"date,product,value\n2026-12-15,SPXW,{index}\n")


@pytest.mark.parametrize(
    "text", [flex(Trades=BOUGHT, OptionEAE=EXPIRED), flex(Trades=BOUGHT + BOOKED)]
)
def test_a_worthless_expiry_needs_no_value_and_a_later_one_is_checked(cli, write, text):
    write("s", text)
    assert "expired worthless" in cli(f"{POST} 2026-12-15").err
    assert cash(cli) == [("premium", "-300.00"), ("exercise", "0.00")]
    for command in ("reconcile b s", "statement b --out s.html", f"{POST} 2026-12-15"):
        assert cli(command).code == 0
    assert "Expired worthless" in Path("s.html").read_text("utf-8")
    plain = write("p.csv", "account,symbol,amount\nU1,SPXW261215C06000000,5\n")
    assert cli(f"reconcile b {plain}").code == 1
    assert cli(f"{POST} 2026-12-16 {value(write, 5999)}").code == 0
    assert "settled as worthless" in cli(f"{POST} 2026-12-16 {value(write, 6003)}").err
    assert cli(f"{POST} 2026-12-16 {value(write, 6003)} --adjust").column("amount") == ["600.00"]
    assert cli("verify b").code == 0


def test_an_option_that_the_statement_does_not_end_still_needs_the_value(cli, write):
    other = trade(CALL.replace("6000", "5900"), 3, 1, 90)
    write("s", flex(Trades=BOUGHT + other, OptionEAE=EXPIRED))
    assert cli(f"{POST} 2026-12-15").code == 2
    write("s", flex(Trades=BOUGHT, OptionEAE=EXPIRED))
    assert cli(f"{POST} 2026-12-15").code == 0
    write("s", flex(Trades=BOUGHT + other, OptionEAE=EXPIRED))
    assert cli(f"{POST} 2026-12-16").code == 2
    assert cli(f"{POST} 2026-12-16 {value(write, 5995)}").column("amount") == ["500.00"]


def test_an_activity_statement_shows_a_worthless_expiry(cli, write):
    lines = ACTIVITY.replace("March 3,", "March 13,").splitlines(keepends=True)
    kept = "".join(each for each in lines if "ESH6" not in each and "Open Pos" not in each)
    ended = 'SPXW 13MAR26 6900 C,"2026-03-13, 16:20:00",1,0,0,0,0,0,C;Ep\n'
    write("s", f"{kept}Trades,Data,Order,Equity and Index Options,USD,{ended}")
    assert cli(f"{POST} 2026-03-13 --zone America/New_York").code == 0
    assert cash(cli)[-1] == ("exercise", "0.00")
    assert cli("reconcile b s --zone America/New_York").code == 0


def test_a_fee_on_an_exercise_is_posted_once_and_compared(cli, write):
    write("s", HISTORY)
    assert "Trades: 3 posted." in cli(f"{POST} 2026-03-13 --account-name A").err
    assert cli(f"{POST} 2026-03-16 --account-name A").code == 0
    assert cash(cli).count(("fee", "-8.54")) == 1  # 2.00 + 1.54 on the sale, and 5.00
    assert (cli("reconcile b s --account-name A").code, cli("verify b").code) == (0, 0)
    write("s", HISTORY.replace("-5.00", "-6.00"))
    done = cli("reconcile b s --account-name A")
    assert (done.column("ours"), done.column("theirs")) == (["5.00"], ["6.00"])


def test_a_fee_may_wait_for_an_expiry_after_the_last_trading_day(cli, write):
    call = CALL.replace("SPXW  261215", "SPX   261218").replace("20261215", "20261218")
    row = f'<OptionEAE {call} date="20261218" transactionType='
    ends = f'{row}"Exercise" quantity="-2" commisionsAndTax="-3"/>'
    ends += f'{row}"Cash Settlement" proceeds="800"/>'
    write("s", flex(Trades=trade(call, 1, 2, "1.5"), OptionEAE=ends))
    assert cli(f"{POST} 2026-12-15").code == 0
    assert cli("post b --prices s --through 2026-12-18").code == 0
    assert cash(cli) == [("premium", "-300.00"), ("exercise", "800.00"), ("fee", "-3.00")]
    plain = write("p.csv", "account,symbol,quantity,amount\nU1,SPX261218C06000000,1,5\n")
    assert cli(f"reconcile b {plain}").column("field") == ["quantity", "amount"]


@pytest.mark.parametrize(("root", "paid"), [("XEO", 0), ("MADE", 800)])
def test_an_unknown_index_option_is_not_taken_for_a_shares(cli, write, root, paid):
    name = CALL.replace("SPXW", root).replace("SPX", root)
    end = f'<OptionEAE {name} date="20261215" transactionType="Cash Settlement" proceeds="{paid}"/>'
    share = trade(CALL.replace("SPXW", "AAPL").replace("SPX", "AAPL"), 6)
    write("s", flex(Trades=BOUGHT + trade(name, 5) + share, OptionEAE=end))
    refused = cli(f"{POST} 2026-12-14")
    assert (refused.code, "give --skip-unknown" in refused.err) == (2, True)
    done = cli(f"{POST} 2026-12-14 --skip-unknown")
    assert f'leaves out "{root}' in done.err
    assert 'The options are on "AAPL".' in done.err
    assert "the same ones that you gave post" in cli("reconcile b s").err


def test_two_trades_on_one_line_of_xml_keep_their_own_ids(cli, write):
    for text in (BOUGHT, BOUGHT + trade(CALL, 2, 1, 1)):
        write("s", flex(Trades=text))
        cli(f"{POST} 2026-12-14")
    assert "1 waiting, 2 skipped" in cli(f"{POST} 2026-12-14").err


def test_an_account_with_no_rows_is_compared(cli, write):
    rows = "".join(f"2026-12-14,{name},SPXW261215C06000000,2,1.5\n" for name in ("U1", "U2", "U3"))
    write("t.csv", f"date,account,symbol,quantity,price\n{rows}")
    cli("post b --trades t.csv --through 2026-12-14")
    quiet = '<FlexStatement accountId="U2"><Trades/></FlexStatement></FlexStatements>'
    write("s", flex(Trades=BOUGHT).replace("</FlexStatements>", quiet))
    assert set(cli("reconcile b s").column("account")) == {"U2"}


def test_tastytrades_legacy_history_is_refused_by_name(cli, write):
    head = "Date/Time,Transaction Code,Transaction Subcode,Symbol,Quantity,Account Reference\n"
    write("s", head + "03/13/2026 3:30 PM,Trade,Buy to Open,SPX,1,Individual\n" * 2)
    done = cli(f"{POST} 2026-03-13")
    assert (done.code, done.err.count("tastytrade's legacy history")) == (2, 1)
