"""Statements posted and tied out. The rows are made up, in the brokers' own layouts."""

from decimal import Decimal

import pytest

from tests.brokers.test_flex import CALL, ES, FILL, flex, part, prior, row, trade

NEW_YORK = "--zone America/New_York"
ACTIVITY = """\
Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Statement,Data,Period,"March 2, 2026 - March 3, 2026"
Account Information,Header,Field Name,Field Value
Account Information,Data,Account,U1 (Custom Consolidated)
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Close Price
Open Positions,Data,Summary,Futures,USD,ESH6,3,50,6817
Open Positions,Data,Lot,Futures,USD,ESH6,3,50,6817
Open Positions,Data,Summary,Equity and Index Options,USD,SPXW 13MAR26 6900 C,-1,100,11
Open Positions,Total,,Futures,USD,,,,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,\
C. Price,Notional Value,Comm/Fee,MTM P/L,Code
Trades,Data,Order,Futures,USD,ESH6,"2026-03-02, 10:00:00",3,6800.083333333,6810,-1,-6.75,1487.5,O
Trades,Data,Trade,Futures,USD,ESH6,"2026-03-02, 10:00:00",2,6800,6810,-680000,-4.5,1000,O;P
Trades,Data,Trade,Futures,USD,ESH6,"2026-03-02, 10:00:01",1,6800.25,6810,-340012.5,-2.25,487.5,O;P
Trades,SubTotal,,Futures,USD,ESH6,,3,,,-1020012.5,-6.75,1487.5,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,\
C. Price,Proceeds,Comm/Fee,MTM P/L,Code
Trades,Data,Order,Stocks,USD,ES,"2026-03-02, 10:00:00","1,000",70,71,-70000,-5,1000,O
Trades,Data,Order,Equity and Index Options - Held with a branch,USD,SPXW 13MAR26 6900 C,\
"2026-03-03, 15:30:00",-1,12.5,11,1250,-1.5,150,O
"""
HISTORY = """\
Date,Type,Sub Type,Action,Symbol,Instrument Type,Description,Value,Quantity,Average Price,\
Commissions,Fees,Multiplier,Order #,Currency
2026-03-14T10:00:00+1300,Receive Deliver,Assignment,,SPXW  260313C06595000,Equity Option,\
Removal of option due to assignment,0.00,2,0.00,--,0.00,100,,USD
2026-03-14T10:00:00+1300,Receive Deliver,Cash Settled Assignment,,SPXW  260313C06595000,\
Equity Option,Cash settlement of SPXW  260313C06595000,"-7,438.00",2,"-3,719.00",--,-5.00,100,,USD
2026-03-14T08:30:00+1300,Trade,Sell to Open,SELL_TO_OPEN,SPXW  260313C06595000,Equity Option,\
Sold 2 SPX 03/13/26 Call 6595.00 @ 30.10,"6,020.00",2,"3,010.00",-2.00,-1.54,100,73,USD
2026-03-14T04:00:00+1300,Trade,Sell,SELL,/MESH6,Future,Sold 1 /MESH6 @ 6650.25,51.25,1,51.25,\
-0.75,-0.67,,72,USD
2026-03-14T03:00:00+1300,Trade,Buy,BUY,/MESH6,Future,Bought 1 /MESH6 @ 6640.0,0.00,1,0.00,\
-0.75,-0.67,,71,USD
2026-03-13T10:00:00+1300,Money Movement,Deposit,,,,Wire Funds Received,"9,000.00",0,,--,0.00,,,USD
"""


@pytest.fixture
def posted(cli, write):
    """Post a statement at its own prices, check that it ties out, and sum the cash by kind."""

    def post(text, through, flags=""):
        write("s.txt", text)
        done = cli(f"post books --trades s.txt --prices s.txt --through {through} {flags}")
        assert done.code == 0, done.err
        tied = cli(f"reconcile books s.txt {flags}")
        assert (tied.code, tied.rows) == (0, []), tied.err
        sums = {}
        for line in cli("statement books --from 2026-03-02").rows:
            sums[line["kind"]] = sums.get(line["kind"], 0) + Decimal(line["amount"])
        return {kind: str(total) for kind, total in sums.items() if total}

    return post


def test_an_activity_statement_counts_fills_and_not_their_order(posted, cli):
    sums = posted(ACTIVITY, "2026-03-03", NEW_YORK)
    assert sums == {"variation": "2537.50", "premium": "1250.00", "fee": "-8.25"}
    assert set(cli("positions books").column("account")) == {"U1"}


def test_a_changed_figure_in_an_activity_statement_is_named(posted, cli, write):
    posted(ACTIVITY, "2026-03-03", NEW_YORK)
    write("s.txt", ACTIVITY.replace(",487.5,", ",475,"))
    assert cli(f"reconcile books s.txt {NEW_YORK}").column("theirs") == ["1475.00"]


def test_absent_cash_and_positions_are_not_taken_for_zero(posted):
    lines = [line for line in ACTIVITY.splitlines(True) if not line.startswith("Open")]
    posted("".join(lines[:-3]).replace("MTM P/L", "Basis"), "2026-03-02", NEW_YORK)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Field Name,Field Value", "Feldname,Feldwert", "not in English"),
        ("Activity Statement", "Transaction History", "base currency"),
    ],
)
def test_other_statements_of_ibkrs_are_refused(cli, write, old, new, cause):
    write("s.csv", ACTIVITY.replace(old, new))
    assert cause in cli("post books --trades s.csv --through 2026-03-03").err


def test_tastytrades_cash_settlement_gives_the_index_value(posted):
    sums = posted(HISTORY, "2026-03-13", "--account-name T")
    assert sums == {
        "variation": "51.25",
        "premium": "6020.00",
        "exercise": "-7438.00",
        "fee": "-11.38",
    }


def test_an_option_traded_in_cboes_evening_belongs_to_the_next_day(posted, cli):
    posted(HISTORY.replace("14T08:30", "13T14:00"), "2026-03-13", "--account-name T")
    assert set(cli("statement books --from 2026-03-02").column("date")) == {"2026-03-13"}


def test_a_flex_position_is_carried_at_its_prior_prices(posted):
    rows = [prior(20260303, 6817, 700), prior(20260304, 6804, -1300)]
    held = row("OpenPosition", ES, position=2, markPrice=6804)
    sections = {"PriorPeriodPositions": rows, "OpenPositions": [held]}
    text = flex(part(last=20260304, Trades=[trade(closePrice=6810, mtmPnl=1000)], **sections))
    assert posted(text, "2026-03-04") == {"variation": "400.00"}


def test_a_flex_future_expires_at_its_booked_price(posted):
    bought = trade(tradeDate=20260319, tradePrice=6600, closePrice=6610, mtmPnl=1000)
    end = {"tradeID": 2, "tradeDate": 20260320, "transactionType": "BookTrade", "notes": "C;Ep"}
    ended = trade(quantity=-2, tradePrice=6594.63, closePrice=6594.63, mtmPnl=0, **end)
    rows = [prior(20260320, 6594.63, -1537)]
    text = flex(part(last=20260320, Trades=[bought, ended], PriorPeriodPositions=rows))
    assert posted(text, "2026-03-20") == {"variation": "1000.00", "final": "-1537.00"}


def test_a_flex_option_is_exercised_at_the_value_that_its_cash_implies(posted):
    bought = row("Trade", CALL, FILL, tradePrice=30, proceeds=-6000)
    ended = bought.replace("20260302", "20260313").replace('"30"', '"0"').replace('"2"', '"-2"')
    rows = [
        row("OptionEAE", CALL, date=20260313, transactionType="Exercise", quantity=-2),
        row("OptionEAE", CALL, date=20260313, transactionType="Cash Settlement", proceeds=7438),
    ]
    text = flex(part(Trades=[bought, ended], OptionEAE=rows))
    assert posted(text, "2026-03-13") == {"premium": "-6000.00", "exercise": "7438.00"}


def test_a_flex_cancellation_undoes_its_fill(posted):
    fill = {"closePrice": 6810, "mtmPnl": 1000, "ibCommission": -4}
    undone = {"quantity": -2, "mtmPnl": -1000, "ibCommission": 4, "origTradeID": 2}
    cancel = trade(**fill | undone, tradeID=3, transactionType="TradeCancel")
    text = flex(part(last=20260302, Trades=[trade(**fill), trade(**fill, tradeID=2), cancel]))
    assert posted(text, "2026-03-02") == {"variation": "1000.00", "fee": "-4.00"}


@pytest.mark.parametrize(
    ("symbol", "description", "multiplier", "currency", "product"),
    [
        ("FDXS 20260320 M", "DAX 20MAR26", 1, "EUR", "FDXS"),
        (None, "DAX 20MAR26", 25, "EUR", "FDAX"),
        (None, "ESTX50 20MAR26", 10, "EUR", "FESX"),
        ("ZH6", "Z 20MAR26", 1000, "GBP", "FTSE"),
        (None, "VIX 18MAR26", 1000, "USD", "VX"),
        ("161030019", "N225M 12MAR26", 100, "JPY", "NK225M"),
    ],
)
def test_ibkrs_names_reach_our_products(
    posted, cli, symbol, description, multiplier, currency, product
):
    terms = {"multiplier": multiplier, "currency": currency, "closePrice": 6800}
    fill = trade(symbol=symbol, description=description, **terms)
    posted(flex(part(last=20260302, Trades=[fill])), "2026-03-02")
    (held,) = cli("positions books").rows
    assert (held["product"], held["contract"]) == (product, "2026-03")
