"""The layout language and its engine, on made-up rows in the real layouts."""

import csv
import gzip
import io
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl import Workbook

from settle.brokers.files import read_statement
from settle.brokers.layouts.language import Action, Columns, FileKeys, compiled, parse_layout
from settle.brokers.layouts.statement import shipped_layouts
from settle.errors import InputError
from settle.tables.reading import Reading
from settle.tables.sources import Source

ROOT = Path(__file__).parents[2]
OWN = (ROOT / "fixtures/layout/my-broker.toml").read_text()
ORDERS = """orderId,Account,B/S,Contract,avgPrice,filledQty,Fill Time,Status,Quantity,Filled Qty
11,A, Buy,ESH7,6000.25,2,12/01/2026 09:00:00, Canceled,5,2
12,A, Sell,ESH7,,,, Canceled,2,
13,A, Sell,ESH7,6001.0,2,12/01/2026 10:00:00, Filled,2,2
"""
PAIRS = """symbol,buyFillId,sellFillId,qty,buyPrice,sellPrice,pnl,boughtTimestamp,soldTimestamp
ESH7,2,1,1,6000.50,6000.25,$(12.50),12/14/2026 10:00:00,12/14/2026 09:00:00
ESH7,3,1,2,5990.00,6000.25,"$1,025.00",12/14/2026 11:00:00,12/14/2026 09:00:00
"""
HISTORY = """Position ID,Trade Date,Net Pos,Bought,Sold,Account,Contract,Pair ID,Buy Fill ID,\
Sell Fill ID,Paired Qty,Buy Price,Sell Price,P/L,Bought Timestamp,Sold Timestamp
7,2026-12-02,0,1,1,A,ESH7,8,1,2,1,6000,6001,50,12/02/2026 09:00:00,12/02/2026 10:00:00
9,2026-12-04,0,0,1,A,ESH7,10,3,4,1,6000,6001,50,12/03/2026 09:00:00,12/04/2026 10:00:00
"""
CASH = """Account,Transaction ID,Date,Delta,Amount,Cash Change Type,Currency,Contract
A,1,2026-12-01,"5,000.00","5,000.00", Fund Transaction,USD,
A,2,2026-12-01,-0.75,"4,999.25", Exchange Fee,USD,ESH7
A,3,2026-12-01,-12.50,"4,986.75", Trade Paired,USD,ESH7
"""
GRID = """Trade number,Instrument,Account,Market pos.,Qty,Entry price,Exit price,Entry time,\
Exit time,Profit,Commission,
1,ES MAR27,A!B!B,Short,2,6000.00,6001.00,\
12/14/2026 9:45:30 AM,12/14/2026 1:05:00 PM,($104.50),$4.50,
"""
SCHWAB = """Account Statement for 1SCHW (Individual) since 12/13/26 through 12/14/26

Cash Balance
DATE,TIME,TYPE,REF #,DESCRIPTION,Misc Fees,Commissions & Fees,AMOUNT,BALANCE
12/14/26,10:47:48,TRD,="5",SOLD -4 ABC @675.225,-0.06,,"2,700.90","6,541.49"

Futures Statements
Trade Date,Exec Date,Exec Time,Type,Ref #,Description,Misc Fees,Commissions & Fees,Amount,Balance
*,12/14/26,09:00:00,TRD,="6",tIP SOLD -1 /ESH27:XCME @6000.00,-1.40,-1.80,--,--
*,12/14/26,09:30:00,TRD,="7",\
SOLD -4 /ESH27:XCME 1/50 8 JAN 27 /EW2F27:XCME 5900 PUT @6.35,-1,-1,9,--
*,12/14/26,17:00:00,ADJ,--,\
/ESH27:XCME mark to market at 6001.75 official settlement price,--,--,-87.50,--
Account Trade History
,Exec Time,Spread,Side,Qty,Symbol,Price
,12/14/26 09:00:00,FUTURE,SELL,-1,/ESH27,6000.00
"""
NSE = """Sgmt,BizDt,ClntId,FinInstrmTp,TckrSymb,FininstrmActlXpryDt,StrkPric,OptnTp,NewBrdLotQty,\
OpngLngQty,PstExrcAssgndLngQty,PstExrcAssgndShrtQty,SttlmPric,PrmAmt,DalyMrkToMktSettlmVal,\
FutrsFnlSttlmVal,ExrcAssgndVal
FO,20261214,A,IDF,NIFTY,20261229,0,,65,0,0,130,26000.5,0,-650,0,0
FO,20261214,A,IDO,NIFTY,20261229,26000,CE,65,0,65,0,120,-7800,0,0,0
FO,20261214,A,STF,ABC,20261229,0,,500,0,500,0,99,0,10,0,0
"""


@pytest.fixture
def read(write):
    def run(content, layout=None, **reading):
        layouts = [Source(write("own.toml", layout), "layout")] if layout else []
        return read_statement(Source(write("s", content), "s"), layouts, Reading(**reading), print)

    return run


def of(statement, kind, *fields):
    found = (item for item in statement.items if item.kind == kind)
    return [" ".join(str(getattr(item, name)) for name in fields) for item in found]


def said(statement):
    return [item._replace(line=0, titles=None) for item in statement.items]


def test_an_order_counts_what_was_filled_even_if_it_was_then_cancelled(read):
    orders = read(ORDERS)
    assert of(orders, "trade", "id", "quantity", "time") == [
        "11 2 2026-12-01 09:00:00",
        "13 -2 2026-12-01 10:00:00",
    ]
    assert orders.passed_over == {"unfilled orders": 1}


def test_a_pair_is_two_trades_and_its_cash_is_dated_by_the_exit(read):
    pairs = read(PAIRS)
    assert of(pairs, "trade", "id", "quantity") == ["2 1", "1 -1", "3 2", "1 -2"]
    assert [(i.amount, i.time.hour) for i in pairs.items if i.kind == "cash"] == [
        (Decimal("-12.50"), 10),
        (1025, 11),
    ]


def test_pairs_in_another_order_are_not_posted_twice(cli, write):
    header, *rows = PAIRS.splitlines(keepends=True)
    post = "post b --trades s --account-name A --zone America/Chicago --through 2026-12-14"
    for ordered in (rows, rows[::-1]):
        write("s", header + "".join(ordered))
        outcome = cli(post)
        assert outcome.code == 0, outcome.err
    assert outcome.rows == []


def test_a_fill_that_is_split_over_two_exports_loses_no_lot(cli, write):
    header, *rows = PAIRS.splitlines(keepends=True)
    files = [f"--trades {write(str(n), header + row)}" for n, row in enumerate(rows)]
    rest = "--account-name A --zone America/Chicago --through 2026-12-14"
    assert cli(f"post b {' '.join(files)} {rest}").column("amount") == ["1012.50"]


def test_a_pairs_date_is_not_given_to_a_fill_that_may_be_older(read):
    assert of(read(HISTORY), "trade", "trade_date") == ["2026-12-02"] * 2 + ["None"] * 2


def test_cash_history_reads_the_change_and_not_the_balance(read):
    cash = read(CASH)
    assert (of(cash, "fee", "fee"), of(cash, "cash", "amount")) == (["0.75"], ["-12.50"])
    assert (cash.passed_over, cash.gives) == ({"transfers": 1}, {"cash", "fee"})


def test_the_grids_profit_is_net_and_its_row_number_is_no_id(read):
    grid = read(GRID)
    assert of(grid, "trade", "account", "id", "quantity", "fee") == [
        "A None -2 None",
        "A None 2 4.50",
    ]
    assert of(grid, "cash", "amount", "time") == ["-100.00 2026-12-14 13:05:00"]


@pytest.mark.parametrize(
    "text",
    [
        SCHWAB,
        SCHWAB.replace("Futures Statements\n", "Futures Statements\nMy copy\n"),
        SCHWAB.replace("Futures Statements\n", ""),
        SCHWAB.replace("*,12/14/26,17", "checked\n*,12/14/26,17"),
        SCHWAB.replace("\n\nFutures", "\n12/14/26,10:00:00,BAL,,,,,,1.00" * 2000 + "\nFutures"),
    ],
    ids=["whole", "note under the title", "no title", "note among the rows", "far down"],
)
def test_only_schwabs_futures_section_is_read(read, text):
    schwab = read(text)
    assert of(schwab, "trade", "account", "id", "quantity", "price", "fee") == [
        "1SCHW 6 -1 6000.00 3.20"
    ]
    assert (of(schwab, "price", "price"), of(schwab, "cash", "amount")) == (["6001.75"], ["-87.50"])
    assert schwab.passed_over["options on futures"] == 1


def test_the_clearing_file_gives_net_units_cash_and_only_futures_prices(read):
    nse = read(gzip.compress(NSE.encode()))
    assert of(nse, "position", "quantity", "trade_date") == ["-130 2026-12-14", "65 2026-12-14"]
    assert (of(nse, "cash", "amount"), of(nse, "price", "price")) == (
        ["-650", "-7800"],
        ["26000.5"],
    )
    assert nse.counts_units
    assert nse.passed_over == {"futures and options on shares": 1}


def test_zerodhas_tradebook_counts_units_and_passes_shares_over(read):
    book = read(
        "symbol,trade_date,segment,trade_type,quantity,price,trade_id,order_id,order_execution_time\nNIFTY26DECFUT,2026-12-14,FO,sell,65.000000,26000.000000,5,4,2026-12-14T09:20:00\nABC,2026-12-14,EQ,buy,1.000000,99.000000,6,7,2026-12-14T09:21:00\n"
    )
    assert [(item.id, item.quantity) for item in book.items] == [("4-5", -65)]
    assert (book.counts_units, book.passed_over) == (True, {"shares": 1})


def typed(cell):
    for form in ("%m/%d/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y", "%Y-%m-%d", "%H:%M:%S"):
        try:
            found = datetime.strptime(cell, form)
        except ValueError:
            continue
        return found.time() if form == "%H:%M:%S" else found
    try:
        return float(cell)
    except ValueError:
        return cell.removeprefix("=").strip('"') or None


@pytest.mark.parametrize("text", [ORDERS, PAIRS, HISTORY, CASH, GRID, SCHWAB, NSE], ids=range(7))
def test_a_statement_saved_again_says_the_same(read, text):
    rows = list(csv.reader(io.StringIO(text)))
    book, saved, tabbed = Workbook(), io.BytesIO(), io.StringIO()
    for row in rows:
        book.active.append([typed(cell) for cell in row])
    book.save(saved)
    csv.writer(tabbed, delimiter="\t").writerows(rows)
    expected = said(read(text))
    assert said(read(saved.getvalue())) == expected
    assert said(read(tabbed.getvalue().encode("utf-16"))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASH.replace("Trade Paired", "Manual Adjustment"), "line 4: .* no rule .*Manual Adj"),
        (CASH.replace("2026-12-01", "01/12/2026"), "date_order="),
        (CASH.replace("Currency", "Date"), 'two columns are "Date"'),
        (CASH.replace("Currency", "Money"), 'no column "Currency"'),
        (CASH[:-12], "line 4: the last row is cut off"),
        (CASH.replace('"4,986.75"', "4,986.75"), "line 4: the row has 9 fields"),
        (CASH.replace("A,2", '"A,2').replace('"4,999.25"', "1"), "line 3: a quote opens"),
        (CASH.splitlines()[3] + "\n" + CASH, "line 1: this row comes before its header"),
        (HISTORY.replace("2026-12-02", "02/12/2026"), 'column "Trade Date": .* is far from'),
        (ORDERS.replace("13,A", "2.45915E+11,A"), "a spreadsheet has rounded"),
        (ORDERS.replace(" Buy", "Hold"), 'line 2, column "B/S": "Hold" is not a side'),
        (ORDERS.replace("6001.0,2", "6001.0,"), 'column "filledQty": the quantity is missing'),
        (SCHWAB.replace("tIP SOLD -1", "BOT -1"), "has the quantity -1"),
        (SCHWAB.replace("Exec Date", "Day"), "starts like the layout schwab-futures"),
    ],
    ids=lambda value: value[:24],
)
def test_a_doubtful_statement_is_refused_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_files_dates_outrank_the_users_order_which_outranks_the_layouts(read):
    assert read(ORDERS, date_order="dmy").items[0].time.date() == date(2026, 1, 12)
    assert read(PAIRS, date_order="dmy").items[0].time.date() == date(2026, 12, 14)


def test_a_plain_file_that_shares_some_headers_is_no_statement(read):
    assert read("Account,Contract,B/S,Quantity,Price,Status,Fill Time\nA,ESH7,B,1,6000,,\n") is None


def test_a_users_layout_outranks_a_shipped_one(read):
    own = (ROOT / "settle/brokers/layouts/tradovate-cash-history.toml").read_text()
    own = own.replace('"Fund Transaction"', '"Fund Transaction", "Gift"')
    assert read(CASH.replace("Trade Paired", "Gift"), own).passed_over == {"transfers": 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", 'key "format": must be 1'),
        ("booking =", "bookin =", 'key "bookin": is not known. Did you mean booking'),
        (', "Details", "Charges"]', "]", 'key "headers": must list at least 3'),
        ('quantity = "lots"', "", r'key "rows\[2\]": .* needs quantity'),
        ('price = "level"', "price = 5", r'key "rows\[2\].price.*must be text'),
        ("at {level}", "at {level", r'key "rows\[2\].when.Details.*must write a name'),
        ('pass_over = "transfers"', "", "exactly one of kind"),
        ("{account}", "{owner}", "may name only account"),
        ("[columns]", "[columns", "is not valid TOML"),
    ],
)
def test_a_fault_in_a_layout_names_its_file_and_key(old, new, message):
    with pytest.raises(InputError, match=f"own.toml: .*{message}"):
        parse_layout("own.toml", OWN.replace(old, new))


def test_a_pattern_that_would_backtrack_for_ever_ends():
    pattern = compiled("*a" * 40 + "{x...}a{y...}a{z}b")
    assert pattern.fullmatch("a" * 4096) is None
    assert pattern.fullmatch("a" * 46 + "b")["z"] == "aa"


def test_shipped_layouts_have_sources_and_the_manual_has_every_key():
    assert all(layout.keys.source for layout in shipped_layouts())
    page = (ROOT / "docs/layouts.md").read_text()
    keys = (*FileKeys._fields, *Action._fields, *Columns._fields)
    assert [key for key in keys if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    ("name", "cash"),
    [("tradovate_cash_history", "-1048.50"), ("ninjatrader_trades_grid", "1185.50")],
)
def test_real_statements_add_up_to_their_own_totals(read, observed, name, cash):
    items = read((observed / f"samples/{name}.csv").read_bytes()).items
    assert sum(item.amount or 0 for item in items) == Decimal(cash)
