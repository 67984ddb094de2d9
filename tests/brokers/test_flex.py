"""Flex XML as items. The rows are made up, in IBKR's own fields."""

import gzip
import tracemalloc
from datetime import date, datetime
from decimal import Decimal

import pytest

from settle.brokers.flex.statement import is_flex, read_flex
from settle.errors import InputError
from settle.tables import sources
from settle.tables.reading import Reading

ES = {"assetCategory": "FUT", "symbol": "ESH6", "multiplier": 50, "currency": "USD"}
CALL = {"assetCategory": "OPT", "symbol": "SPXW  260313C06595000", "multiplier": 100}
FILL = {"tradeID": 1, "tradeDate": 20260302, "quantity": 2, "tradePrice": 6800}


def row(tag, *bases, **fields):
    for base in reversed(bases):
        fields = base | fields
    return f"<{tag} " + " ".join(f'{k}="{v}"' for k, v in fields.items() if v is not None) + "/>"


def trade(**fields):
    return row("Trade", ES, FILL, **fields)


def part(account="U1", first=20260302, last=20260313, **sections):
    body = [line for tag, rows in sections.items() for line in (f"<{tag}>", *rows, f"</{tag}>")]
    head = f'<FlexStatement accountId="{account}" fromDate="{first}" toDate="{last}">'
    return "\n".join([head, *body, "</FlexStatement>"])


def flex(*parts):
    body = "\n".join(parts)
    return f"<FlexQueryResponse><FlexStatements>\n{body}\n</FlexStatements></FlexQueryResponse>"


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def read(tmp_path, warnings):
    def statement(content, **reading):
        path = tmp_path / "s.xml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_flex(sources.Source(path, "trades"), Reading(**reading), warnings.append)

    return statement


def said(statement, kind, *fields):
    items = [item for item in statement.items if item.kind == kind]
    return [" ".join(str(getattr(item, field)) for field in fields) for item in items]


def test_a_futures_fill_gives_a_trade_a_price_and_that_days_cash(read):
    fill = trade(closePrice=6810, mtmPnl=1000, ibCommission="-4.5", taxes="-0.25")
    found = read(flex(part(Trades=[fill])))
    assert said(found, "trade", "line", "account", "id", "quantity", "fee") == ["4 U1 1 2 4.75"]
    assert said(found, "price", "trade_date", "price") == ["2026-03-02 6810"]
    assert (said(found, "cash", "amount"), found.booking) == (["1000"], "trades")


def test_an_options_cash_is_its_premium(read):
    fill = row("Trade", CALL, FILL, tradePrice=3, proceeds=-600, closePrice=4, mtmPnl=200)
    found = read(flex(part(Trades=[fill])))
    assert (said(found, "cash", "amount"), said(found, "price", "price")) == (["-600"], [])


def test_cash_that_some_fills_lack_is_not_given(read):
    found = read(flex(part(Trades=[trade(mtmPnl=5), trade(tradeID=2)])))
    assert "cash" not in found.gives


@pytest.mark.parametrize("day", ["20260313", "2026-03-13", "03/13/2026", "13/03/26", "13-Mar-26"])
@pytest.mark.parametrize("clock", [";201918", ", 20:19:18", " 20:19:18", "201918"])
def test_every_format_of_date_and_time(read, day, clock):
    (item,) = read(flex(part(Trades=[trade(tradeDate=None, dateTime=day + clock)]))).items
    assert (item.trade_date, item.time) == (None, datetime(2026, 3, 13, 20, 19, 18))


def test_slashes_are_settled_by_another_row_or_the_user_and_never_guessed(read):
    fill, share = trade(tradeDate="03/02/2026"), trade(assetCategory="STK", tradeDate="03/13/2026")
    with pytest.raises(InputError, match=r'line 4, column "tradeDate".*date_order='):
        read(flex(part(Trades=[fill])))
    assert read(flex(part(Trades=[fill, share]))).items[0].trade_date == date(2026, 3, 2)
    assert read(flex(part(Trades=[fill])), date_order="dmy").items[0].trade_date == date(2026, 2, 3)


def test_the_report_date_serves_only_where_the_trade_date_is_absent(read):
    fills = [trade(reportDate=20260303), trade(tradeID=2, tradeDate="", reportDate=20260304)]
    assert said(read(flex(part(Trades=fills))), "trade", "trade_date") == [
        "2026-03-02",
        "2026-03-04",
    ]


def test_a_fill_counts_once_across_levels_sections_and_statements(read):
    order = row("Order", ES, FILL, levelOfDetail="ORDER", quantity=4)
    lot = row("Lot", ES, FILL, levelOfDetail="CLOSED_LOT")
    confirm = row("TradeConfirm", ES, FILL, tradePrice=None, price=6800, expiry=20260320)
    one = part(Trades=[order, trade(), trade(tradeID=2), lot], TradeConfirms=[confirm])
    found = read(flex(one, part(Trades=[trade(), trade(tradeID=3)]), part("U2", Trades=[trade()])))
    assert said(found, "trade", "account", "id") == ["U1 1", "U1 2", "U1 3", "U2 1"]
    assert found.passed_over == {"other levels of detail": 2, "repeated trades": 2}


def test_like_fills_with_no_ids_are_two_but_a_second_list_of_them_is_not(read):
    twins = part(Trades=[trade(tradeID=None)] * 2)
    assert said(read(flex(twins, twins)), "trade", "quantity") == ["2", "2"]


def test_orders_alone_are_read_as_another_layout_and_summaries_alone_are_refused(read):
    found = read(flex(part(Trades=[row("Order", ES, FILL)])))
    assert (found.layout, said(found, "trade", "id", "quantity")) == (
        "ibkr-flex-orders",
        ["None 2"],
    )
    with pytest.raises(InputError, match="only summaries"):
        read(flex(part(Trades=[row("SymbolSummary", ES, FILL)])))


@pytest.mark.parametrize("names", [{"origTradeID": 1}, {"origTradeDate": 20260302}])
def test_a_cancellation_names_the_fill_and_its_day(read, names):
    cancel = trade(tradeID=9, tradeDate=20260303, quantity=-2, buySell="BUY (Ca.)", **names)
    found = read(flex(part(Trades=[trade(), cancel])))
    assert said(found, "cancel", "id", "trade_date", "quantity") == ["1 2026-03-02 2"]


def test_a_cancellation_of_nothing_known_is_refused(read):
    with pytest.raises(InputError, match="origTradeID"):
        read(flex(part(Trades=[trade(transactionType="TradeCancel")])))


def test_a_correction_replaces_its_original(read):
    mended = trade(tradeID=2, transactionType="TradeCorrect", origTradeID=1, tradePrice=6801)
    found = read(flex(part(Trades=[trade(), mended])))
    assert said(found, "trade", "id", "price") == ["1 6800", "2 6801"]
    assert said(found, "cancel", "id") == ["1"]


def test_an_exercise_is_one_expiry_with_its_cash_and_no_trade(read):
    day = 20260313
    booked = row("Trade", CALL, FILL, tradeDate=day, tradePrice=0, transactionType="BookTrade")
    rows = [
        row("OptionEAE", CALL, date=day, transactionType="Assignment", quantity=2, proceeds=0),
        row("OptionEAE", CALL, date=day, transactionType="Cash Settlement", proceeds="-7,438.00"),
    ]
    found = read(flex(part(Trades=[booked], OptionEAE=rows)))
    assert [(i.kind, i.quantity, i.amount) for i in found.items] == [("expiry", -2, -7438)]


def test_a_futures_expiry_is_a_final_price_but_a_delivered_future_is_a_trade(read):
    ended = trade(tradeDate=20260320, transactionType="BookTrade", notes="C;Ep", tradePrice=6594.63)
    delivered = trade(tradeID=2, transactionType="BookTrade", notes="A")
    found = read(flex(part(Trades=[ended, delivered])))
    assert said(found, "trade", "id") == ["2"]
    assert said(found, "expiry", "quantity", "price") == ["-2 6594.63"]


@pytest.mark.parametrize("levels", [("SUMMARY", "LOT", "LOT"), (None, "LOT", "LOT")])
def test_a_position_is_its_summary_or_the_sum_of_its_lots(read, levels):
    rows = [
        row("OpenPosition", ES, position=lots, markPrice=6810, levelOfDetail=level)
        for level, lots in zip(levels, (-3, -1, -2), strict=True)
        if level
    ]
    found = read(flex(part(OpenPositions=rows)))
    assert said(found, "position", "trade_date", "quantity", "price") == ["2026-03-13 -3 6810"]
    assert "trade" not in found.gives


def prior(day, price, cash):
    return row("PriorPeriodPosition", ES, date=day, price=price, priorMtmPnl=cash)


@pytest.mark.parametrize("shown", [(6817, 6804, 6815), (6810, 6817, 6804)])
def test_the_files_figures_show_which_day_a_prior_price_is_for(read, warnings, shown):
    """Two lots are held through closes of 6810, 6817, 6804 and 6815."""
    rows = map(prior, (20260303, 20260304, 20260305), shown, (700, -1300, 1100))
    held = row("OpenPosition", ES, position=2, markPrice=6815, reportDate=20260305)
    fill = trade(closePrice=6810, mtmPnl=1000)
    found = read(flex(part(Trades=[fill], PriorPeriodPositions=rows, OpenPositions=[held])))
    assert sorted(said(found, "price", "trade_date", "price")) == [
        *("2026-03-02 6810", "2026-03-03 6817", "2026-03-04 6804", "2026-03-05 6815")
    ]
    assert said(found, "cash", "amount") == ["1000", "700", "-1300", "1100"]
    assert (found.booking, warnings) == ("daily", [])


def test_a_prior_price_that_nothing_dates_is_left_unused_aloud(read, warnings):
    found = read(flex(part(Trades=[], PriorPeriodPositions=[prior(20260303, 6817, 700)])))
    assert said(found, "price", "price") == []
    assert "which day a prior position's price is for" in warnings[0]


@pytest.mark.parametrize(
    ("fields", "names", "multiplier"),
    [
        ({"symbol": "YM   DEC 18", "multiplier": 5}, "YM 2018-12", 5),
        ({"symbol": "FDXS 20240315 M", "multiplier": 1}, "FDXS 2024-03-15", 1),
        ({"description": "ES 15MAR19"}, "ES 2019-03-15", 50),
        ({"description": "DAX 21DEC18", "multiplier": 5}, "FDXM 2018-12-21", 5),
        ({"underlyingSymbol": "VIX", "expiry": 20260318, "multiplier": 100}, "VXM 2026-03-18", 100),
        ({"symbol": "161030018", "description": "N225 12MAR26"}, "N225 2026-03-12", 50),
        ({"symbol": "ZH6", "multiplier": 1000}, "FTSEH6", 10),
        ({"symbol": "Z    MAR 26", "multiplier": 10}, "FTSE 2026-03", 10),
        ({"description": "NIFTY 30MAR26", "multiplier": 2}, "GIFT-NIFTY 2026-03-30", 2),
    ],
)
def test_ibkrs_names(read, fields, names, multiplier):
    (item,) = read(flex(part(Trades=[trade(**{"symbol": None} | fields)]))).items
    assert (" ".join(item.names.values()), item.multiplier) == (names, Decimal(multiplier))


def test_the_period_is_stated_only_if_it_has_no_gap(read):
    friday, monday = (part(first=day, last=day, Trades=[]) for day in (20260306, 20260309))
    assert read(flex(friday, monday)).period == (date(2026, 3, 6), date(2026, 3, 9))
    assert read(flex(friday, part(first=20260310, Trades=[]))).period is None


WHOLE = flex(part(Trades=[trade()]))
REPLY = (
    "<FlexStatementResponse><Status>Fail</Status><ErrorCode>1012</ErrorCode>"
    "<ErrorMessage>Token has expired.</ErrorMessage></FlexStatementResponse>"
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WHOLE[: WHOLE.index("tradePrice")], "line 4: is cut off inside <Trades>"),
        (WHOLE.replace("ESH6", "S&P"), "line 4: is not well-formed XML"),
        (WHOLE.replace("ESH6", "&other;"), "line 4: .* undefined entity"),
        ('<!DOCTYPE a [<!ENTITY other "ESH6">]>' + WHOLE, "line 1: has a DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "other.dtd">' + WHOLE, "line 1: has a DOCTYPE"),
        ('<?xml version="1.0" encoding="none"?>' + WHOLE, "encoding="),
        ("<FlexQueryResponse>" + "<a>" * 100, "nested too deeply"),
        (REPLY, "1012: Token has expired"),
        (flex(part(StmtFunds=[])), "no section that is read"),
        (WHOLE.replace("6800", "x"), 'line 4, column "tradePrice"'),
        (flex(part(Trades=[trade(quantity=None)])), '"quantity": is missing'),
        (flex(part(Trades=[trade(buySell="SELL")])), "does not fit"),
    ],
    ids=range(12),
)
def test_a_bad_file_gets_a_clear_error(read, content, cause):
    assert is_flex(content.encode())
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_reads_the_same(read, encoding):
    content = ('<?xml version="1.0" encoding="UTF-8"?>' + WHOLE).encode(encoding)
    assert is_flex(content)
    assert read(gzip.compress(content)).items == read(WHOLE).items


def test_memory_does_not_grow_with_unread_sections(read, monkeypatch):
    monkeypatch.setattr(sources, "BLOCK_BYTES", 16_384)

    def peak(count):
        rates = [row("ConversionRate", rate=n) for n in range(count)]
        content = flex(part(Trades=[trade()], ConversionRates=rates)).encode()
        tracemalloc.start()
        read(content)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(2_000) * 2 > peak(20_000)
