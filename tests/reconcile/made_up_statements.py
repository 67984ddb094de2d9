# ruff: noqa: E501
"""Made-up statements in the brokers' layouts, with the figures that a test may change.

`{amount|500|550}` is 500 in the original. Changed to 550, it must break the field `amount`.
ES is $50 a point and SPXW $100. The cash is worked out by hand from those.
"""

import re
from typing import NamedTuple

_FIGURE = re.compile(r"\{(\w+)\|([^|]*)\|([^}]*)\}")


class Made(NamedTuple):
    text: str
    post: str
    """The flags that post it, with S for the file."""
    flags: str = ""

    def original(self):
        return _FIGURE.sub(r"\2", self.text)

    def changes(self):
        """Each figure's field and line, and the file with only that figure changed."""
        for at in _FIGURE.finditer(self.text):
            text = self.text[: at.start()] + at[3] + self.text[at.end() :]
            yield at[1], self.text.count("\n", 0, at.start()) + 1, _FIGURE.sub(r"\2", text)


def flex(first, last, **sections):
    body = "".join(f"<{tag}>\n{rows}</{tag}>\n" for tag, rows in sections.items())
    head = f'<FlexStatement accountId="A" fromDate="{first}" toDate="{last}">'
    return f"<FlexQueryResponse><FlexStatements>{head}\n{body}</FlexStatement></FlexStatements></FlexQueryResponse>"


ES = 'assetCategory="FUT" symbol="ESH6" multiplier="50" currency="USD"'
CALL = 'assetCategory="OPT" symbol="SPXW  260303C06800000" multiplier="100" currency="USD"'


def fill(id, day, quantity, price, fee, close, cash):
    return (
        f'<Trade {ES} tradeID="{id}" tradeDate="{day}" quantity="{quantity}" tradePrice="{price}" '
        f'ibCommission="{fee}" closePrice="{close}" mtmPnl="{cash}"/>\n'
    )


MONDAY = fill(
    1,
    20260302,
    "{trade_quantity|3|4}",
    "{trade_price|6800|6800.25}",
    "{fee|-6.135|-6.15}",
    "{price|6810|6810.25}",
    "{amount|1500|1500.01}",
) + fill(2, 20260302, -1, 6805, "-2.045", 6810, -250)
TUESDAY = fill(3, 20260303, -1, 6820, "-2.045", 6815, "{amount|250|260}")
HELD = (
    f'<OpenPosition {ES} reportDate="20260303" position="{{quantity|1|2}}" '
    'markPrice="{price|6815|6816}" levelOfDetail="SUMMARY"/>\n'
)
CARRIED = f'<PriorPeriodPosition {ES} date="20260303" priorMtmPnl="{{amount|500|550}}"/>\n'
PREMIUM = (
    f'<Trade {CALL} tradeID="4" tradeDate="20260302" quantity="{{trade_quantity|2|3}}" '
    'tradePrice="{trade_price|12.5|12.6}" proceeds="{amount|-2500|-2510}" '
    'ibCommission="{fee|-1.3|-1.4}"/>\n'
)
EXERCISE = (  # on one line, since the two rows are read as one event
    f'<OptionEAE {CALL} date="20260303" transactionType="Exercise" quantity="{{quantity|-2|-1}}"/>'
    f'<OptionEAE {CALL} date="20260303" transactionType="Cash Settlement" quantity="0" '
    'proceeds="{amount|2900|2902}"/>\n'
)
CONFIRM = (
    f'<TradeConfirm {ES} tradeID="1" tradeDate="20260302" quantity="{{trade_quantity|3|2}}" '
    'price="{trade_price|6800|6801}" commission="{fee|-6.15|-6.16}"/>\n'
)

PRICES = "date,symbol,settle\n2026-03-02,ESH6,6810\n2026-03-03,ESH6,6815\n2026-03-04,ESH6,6830\n"
TRADES = """id,date,account,symbol,quantity,price,fee
1,2026-03-02,A,ESH6,3,6800,6.00
2,2026-03-02,A,ESH6,-1,6805,2.00
3,2026-03-03,A,ESH6,-2,6820,4.00
"""
"""The story that the other layouts tell: one lot makes 250, and two held overnight make 2,000."""
NIFTY_PRICES = "date,symbol,settle\n2026-03-02,NIFTY26MARFUT,25010\n"
NIFTY_TRADES = "id,date,account,symbol,quantity,price\n1,2026-03-02,A,NIFTY26MARFUT,130,25000\n"

ORDERS = """\
orderId,Account,Order ID,B/S,Contract,Product,avgPrice,filledQty,Fill Time,Status,Timestamp,Date,Quantity
71,A,71, Buy,ESH6,ES,{trade_price|6800.0|6800.5},{trade_quantity|3|4},03/02/2026 10:00:00, Filled,03/02/2026 10:00:00,3/2/26,4
72,A,72, Sell,ESH6,ES,6805.0,1,03/02/2026 11:00:00, Filled,03/02/2026 11:00:00,3/2/26,1
73,A,73, Sell,ESH6,ES,6820.0,2,03/02/2026 19:00:00, Filled,03/02/2026 19:00:00,3/2/26,2
74,A,74, Sell,ESH6,ES,,,, Canceled,03/13/2026 10:00:00,3/13/26,2
"""
FILLS = """\
_id,_orderId,_contractId,_timestamp,_tradeDate,_action,_qty,_price,_active,_accountId,Fill ID,Order ID,Timestamp,Date,Account,B/S,Quantity,Price,_priceFormat,_priceFormatType,_tickSize,Contract,Product,Product Description,commission
1,71,9,2026-03-02 15:00:00.000Z,2026-03-02,0,{trade_quantity|3,6800.0,true,5,1,71,03/02/2026 10:00:00,3/2/26,A, Buy,3|2,6800.0,true,5,1,71,03/02/2026 10:00:00,3/2/26,A, Buy,2},6800.00,-2,0,0.25,ESH6,ES,E-Mini S&P 500,{fee|6.00|6.01}
2,72,9,2026-03-02 16:00:00.000Z,2026-03-02,1,1,{trade_price|6805.0,true,5,2,72,03/02/2026 11:00:00,3/2/26,A, Sell,1,6805.00|6806.0,true,5,2,72,03/02/2026 11:00:00,3/2/26,A, Sell,1,6806.00},-2,0,0.25,ESH6,ES,E-Mini S&P 500,2.00
3,73,9,2026-03-03 00:00:00.000Z,2026-03-03,1,2,6820.0,true,5,3,73,03/02/2026 19:00:00,3/2/26,A, Sell,2,6820.00,-2,0,0.25,ESH6,ES,E-Mini S&P 500,4.00
"""
PERFORMANCE = """\
symbol,_priceFormat,_priceFormatType,_tickSize,buyFillId,sellFillId,qty,buyPrice,sellPrice,pnl,boughtTimestamp,soldTimestamp,duration
ESH6,-2,0,0.25,1,2,{trade_quantity|1|2},6800.00,{trade_price|6805.00|6806.00},{amount|$250.00|$251.00},03/02/2026 10:00:00,03/02/2026 11:00:00,1h
ESH6,-2,0,0.25,1,3,2,6800.00,{trade_price|6820.00|6821.00},"{amount|$2,000.00|$(2,000.00)}",03/02/2026 10:00:00,03/02/2026 19:00:00,9h
"""
POSITION_HISTORY = """\
Position ID,Timestamp,Trade Date,Net Pos,Net Price,Bought,Avg. Buy,Sold,Avg. Sell,Account,Contract,Product,Product Description,_priceFormat,_priceFormatType,_tickSize,Pair ID,Buy Fill ID,Sell Fill ID,Paired Qty,Buy Price,Sell Price,P/L,Currency,Bought Timestamp,Sold Timestamp
8,03/02/2026 11:00:00,2026-03-02,0,,3,6800.00,3,6815.00,A,ESH6,ES,E-Mini S&P 500,-2,0,0.25,51,1,2,{trade_quantity|1|2},6800.00,{trade_price|6805.00|6806.00},{amount|250.00|251.00},USD,03/02/2026 10:00:00,03/02/2026 11:00:00
8,03/02/2026 19:00:00,2026-03-03,0,,3,6800.00,3,6815.00,A,ESH6,ES,E-Mini S&P 500,-2,0,0.25,52,1,3,2,6800.00,6820.00,2000.00,USD,03/02/2026 10:00:00,03/02/2026 19:00:00
"""
CASH_HISTORY = """\
Account,Transaction ID,Timestamp,Date,Delta,Amount,Cash Change Type,Currency,Contract
A,1,02/27/2026 12:00:00,2026-02-27,"9,000.00","9,000.00", Fund Transaction,USD,
A,2,03/02/2026 10:00:00,2026-03-02,{fee|-6.00|-6.50},"8,994.00", Commission,USD,ESH6
A,3,03/02/2026 11:00:00,2026-03-02,-2.00,"8,992.00", Commission,USD,ESH6
A,4,03/02/2026 11:00:00,2026-03-02,{amount|250.00|200.00},"9,242.00", Trade Paired,USD,ESH6
A,5,03/02/2026 19:00:00,2026-03-03,{fee|-4.00|-4.01},"9,238.00", Commission,USD,ESH6
A,6,03/02/2026 19:00:00,2026-03-03,"{amount|2,000.00|2,000.01}","11,238.00", Trade Paired,USD,ESH6
"""
GRID = """\
Trade number,Instrument,Account,Strategy,Market pos.,Qty,Entry price,Exit price,Entry time,Exit time,Entry name,Exit name,Profit,Cum. net profit,Commission,MAE,MFE,ETD,Bars,
1,ES MAR26,A,,Long,{trade_quantity|1|2},{trade_price|6800.00|6800.25},6805.00,3/2/2026 10:00:00 AM,3/2/2026 11:00:00 AM,,Close,{amount|$246.00|$247.00},$246.00,$4.00,$0.00,$0.00,$0.00,0,
2,ES MAR26,A,,Long,2,6800.00,{trade_price|6820.00|6819.00},3/2/2026 10:00:00 AM,3/2/2026 7:00:00 PM,,Close,$1992.00,$2238.00,{fee|$8.00|$8.10},$0.00,$0.00,$0.00,0,
"""
SCHWAB = """\
Futures Statements
Trade Date,Exec Date,Exec Time,Type,Ref #,Description,Misc Fees,Commissions & Fees,Amount,Balance
3/2/26,3/2/26,01:00:00,FSWP,--,Cash sweep from equities account,--,--,"9,000.00","9,000.00"
3/2/26,3/2/26,10:00:00,TRD,71,BOT +{trade_quantity|3|4} /ESH26:XCME @{trade_price|6800.00|6800.25},{fee|-1.50|-1.60},{fee|-4.50|-4.00},--,"8,994.00"
3/2/26,3/2/26,11:00:00,TRD,72,SOLD -1 /ESH26:XCME @6805.00,-0.50,-1.50,{amount|250.00|255.00},"9,242.00"
3/2/26,3/2/26,17:00:00,ADJ,--,/ESH26:XCME mark to market at {price|6810.00|6811.00} official settlement price,--,--,"{amount|1,000.00|1,100.00}","10,242.00"
*,3/2/26,19:00:00,TRD,73,SOLD -2 /ESH26:XCME @6820.00,-1.00,-3.00,"{amount|1,000.00|999.00}",--
"""
ACTIVITY = """\
Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Statement,Data,Period,"March 2, 2026 - March 3, 2026"
Account Information,Header,Field Name,Field Value
Account Information,Data,Account,A
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Cost Price,Cost Basis,Close Price,Value,Unrealized P/L,Code
Open Positions,Data,Summary,Futures,USD,ESH6,{quantity|2|1},50,6800,680000,{price|6815|6816},681500,1500,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,T. Price,C. Price,Notional Value,Comm/Fee,Basis,Realized P/L,MTM P/L,Code
Trades,Data,Order,Futures,USD,ESH6,"2026-03-02, 10:00:00",{trade_quantity|3|4},{trade_price|6800|6801},{price|6810|6811},-1020000,{fee|-6|-7},1020006,0,{amount|1500|1501},O
Trades,Data,Order,Futures,USD,ESH6,"2026-03-02, 11:00:00",-1,6805,6810,340250,-2,-340002,246,-250,C
"""
TASTYTRADE = """\
Date,Type,Sub Type,Action,Symbol,Instrument Type,Description,Value,Quantity,Average Price,Commissions,Fees,Multiplier,Root Symbol,Underlying Symbol,Expiration Date,Strike Price,Call or Put,Order #,Currency
2026-03-03T17:00:00-0500,Receive Deliver,Cash Settled Exercise,,SPXW  260303C06800000,Equity Option,Cash settlement of SPXW  260303C06800000,"{amount|2,900.00|2,800.00}",2,"1,450.00",--,0.00,100,SPXW,SPX,3/3/26,6800,CALL,,USD
2026-03-03T17:00:00-0500,Receive Deliver,Exercise,,SPXW  260303C06800000,Equity Option,Removal of option due to exercise,0.00,2,0.00,--,0.00,100,SPXW,SPX,3/3/26,6800,CALL,,USD
2026-03-02T10:00:00-0500,Trade,Buy to Open,BUY_TO_OPEN,SPXW  260303C06800000,Equity Option,Bought 2 SPXW 03/03/26 Call 6800.00 @ {trade_price|12.50|12.60},"{amount|-2,500.00|-2,400.00}",{trade_quantity|2|3},"-1,250.00",{fee|-2.00|-3.00},{fee|-1.58|-1.59},100,SPXW,SPX,3/3/26,6800,CALL,81,USD
2026-03-02T09:00:00-0500,Money Movement,Deposit,,,,ACH DEPOSIT,"9,000.00",0,,--,0.00,,,,,,,,USD
"""
TRADEBOOK = """\
symbol,isin,trade_date,exchange,segment,series,trade_type,auction,quantity,price,trade_id,order_id,order_execution_time,expiry_date
NIFTY26MARFUT,,2026-03-02,NSE,FO,,buy,false,{trade_quantity|130.000000|65.000000},{trade_price|25000.000000|25000.100000},1,71,2026-03-02T10:00:00,2026-03-30
"""
KITE = """\
"Product","Instrument","Qty.","Avg.","LTP","P&L","Chg.",""
"NRML","NIFTY26MARFUT",{quantity|130|-130},25000,25033.3,4329,0.1,""
"""
UDIFF = """\
Sgmt,Src,RptgDt,BizDt,TradRegnOrgn,ClrMmbId,BrkrOrCtdnPtcptId,ClntTp,ClntId,FinInstrmTp,ISIN,TckrSymb,XpryDt,FininstrmActlXpryDt,StrkPric,OptnTp,NewBrdLotQty,OpngLngQty,OpngLngVal,OpngShrtQty,OpngShrtVal,OpnBuyTradgQty,OpnBuyTradgVal,OpnSellTradgQty,OpnSellTradgVal,PreExrcAssgndLngQty,PreExrcAssgndLngVal,PreExrcAssgndShrtQty,PreExrcAssgndShrtVal,ExrcdQty,AssgndQty,PstExrcAssgndLngQty,PstExrcAssgndLngVal,PstExrcAssgndShrtQty,PstExrcAssgndShrtVal,SttlmPric,RefRate,PrmAmt,DalyMrkToMktSettlmVal,FutrsFnlSttlmVal,ExrcAssgndVal,Rmks,Rsvd1,Rsvd2,Rsvd3,Rsvd4
FO,NCL,20260302,20260302,1,9,9,C,A,IDF,,NIFTY,20260330,20260330,,,65,0,0,0,0,130,3250000,0,0,130,3250000,0,0,0,0,{quantity|130|195},3250000,{quantity|0|65},0,{price|25010|25011},,0,{amount|1300|1301},{amount|0|5},0,,,,,
"""

_OWN = "--trades S --prices S --through 2026-03-03"
_PRICED = "--trades S --prices prices.csv --through 2026-03-03"
_PLAIN = "--trades trades.csv --prices prices.csv --through 2026-03-03"
_INDIAN = "--trades nifty.csv --quantity-in units --prices nifty-prices.csv --through 2026-03-02"
NEW_YORK = "--zone America/New_York --date-order mdy"
NAMED = "--account-name A"
FILES = {
    "prices.csv": PRICES,
    "trades.csv": TRADES,
    "nifty.csv": NIFTY_TRADES,
    "nifty-prices.csv": NIFTY_PRICES,
}
STATEMENTS = {
    "flex": Made(
        flex(
            20260302,
            20260303,
            Trades=MONDAY + TUESDAY + PREMIUM,
            OpenPositions=HELD,
            PriorPeriodPositions=CARRIED,
            OptionEAE=EXERCISE,
        ),
        _OWN,
    ),
    "flex trades": Made(flex(20260302, 20260303, Trades=MONDAY + TUESDAY), _OWN),
    "flex confirmations": Made(flex(20260302, 20260302, TradeConfirms=CONFIRM), _PRICED),
    "activity": Made(ACTIVITY, _OWN, NEW_YORK),
    "orders": Made(ORDERS, _PRICED, NEW_YORK),
    "fills": Made(FILLS, _PRICED),
    "performance": Made(PERFORMANCE, _PRICED, f"{NEW_YORK} {NAMED}"),
    "position history": Made(POSITION_HISTORY, _PRICED, NEW_YORK),
    "cash history": Made(CASH_HISTORY, _PLAIN),
    "grid": Made(GRID, _PRICED, NEW_YORK),
    "schwab": Made(SCHWAB, _OWN, f"{NEW_YORK} {NAMED}"),
    "tastytrade": Made(TASTYTRADE, _OWN, NAMED),
    "tradebook": Made(
        TRADEBOOK, "--trades S --prices nifty-prices.csv --through 2026-03-02", NAMED
    ),
    "kite": Made(KITE, _INDIAN, NAMED),
    "udiff": Made(UDIFF, _INDIAN),
}
