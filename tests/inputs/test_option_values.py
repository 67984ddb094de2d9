"""Which value an expiry takes from market data. Figures are made up, unless they are `observed`."""

import csv
from decimal import Decimal

import pytest

from settle.clearing.final_price import final_price
from settle.errors import SettleError
from settle.inputs.given import open_inputs
from settle.inputs.markets.market_data import read_market
from settle.inputs.reference_data import ReferenceData

UDIFF = "TradDt,FinInstrmTp,TckrSymb,XpryDt,FininstrmActlXpryDt,StrkPric,OptnTp,ClsPric,SttlmPric\n"
OLD = "INSTRUMENT,SYMBOL,EXPIRY_DT,STRIKE_PR,OPTION_TYP,CLOSE,SETTLE_PR,TIMESTAMP\n"
PRICES = "date,product,contract,price\n"
HISTORY = "Date,Open,Close\n2025-09-19,6640,6660\n2026-12-01,25900,25950\n2026-12-08,26000,26080\n"
AM, PM, ES = "SPX 2025-09", "SPXW 2025-09", "ES 2025-09"


def values(*rows):
    return "date,product,value\n" + "".join(f"{row}\n" for row in rows)


def friday(**named):
    return values(*(f"2025-09-19,{name},{value}" for name, value in named.items()))


@pytest.fixture(scope="module")
def data():
    return ReferenceData()


@pytest.fixture
def warned():
    return []


@pytest.fixture
def value(data, write, warned):
    """An expiry's final price as text, or the error. A file is its text, or (subject, text)."""

    def given(role, file):
        subject, text = file if isinstance(file, tuple) else (None, file)
        return f"{subject}={write(role, text)}" if subject else write(role, text)

    def find(name, **files):
        inputs = open_inputs({role: given(role, file) for role, file in files.items()})
        contract = data.products.named(*name.split())
        try:
            market = read_market(inputs, data.products, data.reading, warned.append)
            product = data.products.product(contract.product)
            return str(final_price(product, contract, market, warned.append).price)
        except SettleError as error:
            return str(error)

    return find


def test_morning_and_afternoon_roots_take_different_values(value):
    index = friday(SET=6650, SPX=6660)
    assert [value(name, index=index) for name in (AM, PM, ES)] == ["6650.00", "6660.00", "6650.00"]
    assert "2025-09-19,XSP,VALUE" in value("XSP 2025-09", index=index)
    assert "2025-09-19,SPXW,VALUE" in value(PM, index=friday(SET=6650))


@pytest.mark.parametrize(
    ("contract", "day", "symbol"),
    [
        (AM, "2025-09-19", "SET"),
        ("NDX 2025-09", "2025-09-19", "XQO"),
        ("RUT 2025-09", "2025-09-19", "RLS"),
        ("VIX 2025-09", "2025-09-17", "VRO"),
    ],
)
def test_the_indexs_own_name_settles_no_morning_root(value, contract, day, symbol):
    root, dated = contract.split()[0], f"date,value\n{day},20\n"
    for index in (values(f"{day},{root},20"), (root, dated)):
        error = value(contract, index=index)
        assert "index, line 2 names only the index" in error
        assert f"{day},{symbol},VALUE" in error
    assert value(contract, index=values(f"{day},{symbol},20")) == "20.00"
    assert value(contract, index=(symbol, dated)) == "20.00"
    assert value(contract, index=(symbol, values(f"{day},{root},20"))) == "20.00"


def test_the_indexs_own_name_settles_no_future(value):
    assert "write SET or ES as its product" in value(ES, index=friday(SPX=6660))
    assert "write VRO or VX as" in value("VX 2025-09", index=values("2025-09-17,VIX,16"))
    assert value("VX 2025-09", index=values("2025-09-17,VRO,16")) == "16.00"
    assert "has no final price" in value("NQ 2025-09", index=friday(XQO=24500))


def test_a_history_is_a_close_whatever_it_is_given_as(value):
    assert value(PM, index=("SPX", HISTORY)) == "6660.00"
    for subject in ("SPX", "SET"):
        assert "holds closes" in value(AM, index=(subject, HISTORY))


def test_a_row_that_may_be_an_opening_quotation_is_no_close(value):
    by_root = values("2025-09-18,SPXW,6630", "2025-09-19,SPX,6650")
    assert "may be the opening quotation" in value(PM, index=by_root)
    assert "no settlement value" in value(PM, index=values("2025-09-19,S&P 500,6650"))
    quotation = "date,product,soq\n2025-09-19,SPX,6650\n"
    assert "no settlement value" in value(PM, index=quotation)
    assert value(AM, index=quotation) == "6650.00"
    assert "another index" in value(PM, index=("SPXW", friday(SET=6650)))
    assert "another index" in value(AM, index=("SET", friday(SPXW=6660)))


def test_contradicting_values_are_an_error(value):
    assert "Keep one" in value(ES, index=friday(SET=6650, ES=6651))
    index = values("2025-09-11,SPX,6587.47", "2025-09-11,SPXW,6587.48")
    assert "Keep one" in value("SPXW 2025-09-11", index=index)
    index = values("2025-02-27,NIFTY,22500", "2025-02-27,NIFTY-OPT,22501")
    assert "Keep one" in value("NIFTY 2025-02", index=index)
    prices = PRICES + "2025-02-27,NIFTY,2025-02,22500\n"
    index = values("2025-02-27,NIFTY-OPT,22501")
    assert "two final prices" in value("NIFTY-OPT 2025-02", index=index, prices=prices)


@pytest.mark.parametrize("wanted", ["BANKNIFTY", "BANKNIFTY-OPT"])
@pytest.mark.parametrize("name", ["BANKNIFTY", "BANKNIFTY-OPT", "Nifty Bank"])
def test_in_india_one_value_serves_a_future_and_its_options(value, wanted, name):
    assert value(f"{wanted} 2025-02", index=values(f"2025-02-27,{name},48000")) == "48000.00"
    index = (wanted, values(f"2025-02-27,{name},48000", "2025-02-27,Nifty 50,22500"))
    assert value(f"{wanted} 2025-02", index=index) == "48000.00"


def test_only_a_futures_final_price_serves_its_options(value):
    prices = PRICES + "2025-02-20,NIFTY,2025-02,22900\n2025-02-27,NIFTY,2025-02,22500\n"
    assert value("NIFTY-OPT 2025-02", prices=prices) == "22500.00"
    assert "no settlement value" in value("NIFTY-OPT 2025-02-20", prices=prices)


def test_indias_history_stops_serving_when_the_average_begins(value):
    assert value("NIFTY-OPT 2026-12-01", index=("NIFTY", HISTORY)) == "25950.00"
    assert "holds closes" in value("NIFTY-OPT 2026-12-08", index=("NIFTY", HISTORY))


def test_a_bhavcopys_option_is_the_index_only_on_its_expiry_day(value):
    new = UDIFF + (
        "2025-02-20,IDO,NIFTY,2025-02-20,2025-02-20,22000,CE,900,22900\n"
        "2025-02-20,IDO,NIFTY,2025-02-27,2025-02-27,22000,CE,950,950\n"
        "2025-02-27,IDO,NIFTY,2025-02-27,2025-02-27,22000,PE,0.05,22500\n"
    )
    assert value("NIFTY-OPT 2025-02-20", prices=new) == "22900.00"
    assert value("NIFTY 2025-02", prices=new) == "22500.00"
    clash = new + "2025-02-20,IDO,NIFTY,2025-02-20,2025-02-20,22100,CE,800,22901\n"
    assert "prices, line 5" in value("NIFTY-OPT 2025-02-20", prices=clash)
    old = OLD + "OPTIDX,NIFTY,01-Jun-2023,18000,CE,480,{},01-JUN-2023\n"
    assert value("NIFTY-OPT 2023-06-01", prices=old.format(18480)) == "18480.00"
    assert "no settlement value" in value("NIFTY-OPT 2023-06-01", prices=old.format(0))


@pytest.mark.parametrize(
    "prices",
    [
        "date,symbol,price\n2025-02-27,NIFTY25FEB22000CE,500\n",
        PRICES + "2025-02-27,NIFTY-OPT,2025-02 C 22000,500\n",
        "date,symbol,expiry,strike,option,settle\n2025-02-27,NIFTY,2025-02-27,22000,CE,500\n",
    ],
)
def test_elsewhere_an_options_price_is_never_the_index(value, prices):
    assert "no settlement value" in value("NIFTY-OPT 2025-02", prices=prices)
    assert "no final price" in value("NIFTY 2025-02", prices=prices)


@pytest.mark.parametrize(
    "row",
    [
        "2025-02-27,BANKNIFTY,2025-02,abc",
        "2025-02-27,BANKNIFTY,2025-02,-1",
        "someday,BANKNIFTY,2025-02,48000",
        "2025-02-27,BANKNIFTY,soon,48000",
        "2025-02-27,BANKNIFTY,2025-02-11,48000",
    ],
)
def test_a_bad_price_fails_only_its_holder(value, warned, row):
    prices = PRICES + f"2025-02-27,NIFTY,2025-02,22500\n{row}\n"
    assert value("NIFTY 2025-02", prices=prices) == "22500.00"
    assert [(each.code, each.place.line) for each in warned] == [("bad_price_row", 3)]
    assert "prices, line 3, column" in value("BANKNIFTY 2025-02", prices=prices)


@pytest.mark.parametrize("row", ["2025-09-19,SET,abc", "someday,SET,6650"])
def test_a_bad_value_fails_only_a_run_that_needs_it(value, warned, row):
    assert value(ES, index=values(row, "2025-09-19,ES,6650")) == "6650.00"
    assert [(each.code, each.place.line) for each in warned] == [("bad_price_row", 2)]
    for name in (AM, ES):
        assert "index, line 2, column" in value(name, index=values(row))


def test_a_determination_is_for_an_options_whole_expiry(value, warned):
    head = "product,contract,final_settlement_day,final_price,reason\n"
    assert value(AM, determinations=head + "SPX,2025-09,,6600,halt\n") == "6600.00"
    moved = head + "SPXW,2025-09-11,2025-09-12,,halt\n"
    index = values("2025-09-11,SPXW,6500", "2025-09-12,SPXW,6510")
    assert value("SPXW 2025-09-11", determinations=moved, index=index) == "6510.00"
    assert "with no strike" in value(AM, determinations=head + "SPX,2025-09 C 6500,,100,halt\n")
    ruled, index = head + "NIFTY,2025-02,,22400,halt\n", values("2025-02-27,NIFTY,22500")
    assert value("NIFTY-OPT 2025-02", determinations=ruled, index=index) == "22500.00"
    assert "NIFTY 2025-02 has a determination" in warned[-1]


@pytest.mark.parametrize(
    ("spec", "name", "symbol", "day"),
    [
        ('[products.SPX]\nextends = "ES"', "SPX", "SPXU25", "2025-09-19"),
        ('[products.VX]\nextends = "VX"\naliases = ["VIX"]', "VIX", "VXU25", "2025-09-17"),
    ],
)
def test_a_users_own_name_still_takes_its_row(cli, write, table, spec, name, symbol, day):
    write("own.toml", f"format = 1\n{spec}\n")
    write("book.csv", f"account,symbol,qty,price\nA,{symbol},1,10\n")
    write("index.csv", values(f"{day},{name},20"))
    outcome = cli("final book.csv --index index.csv --products own.toml --out run")
    assert outcome.code == 0, outcome.err
    assert table("run/cash.csv")[0]["settlement_price"] == "20.00"


def test_a_real_bhavcopy_pays_an_option(cli, write, table, observed):
    prices = observed / "samples/BhavCopy_NSE_FO_0_0_0_20250227_F_0000.csv.zip"
    write("book.csv", "account,symbol,lots,price\nA,BANKNIFTY25FEB44100CE,1,\n")
    outcome = cli(f"final book.csv --prices {prices} --out run")
    assert outcome.code == 0, outcome.err
    assert table("run/cash.csv")[0]["amount"] == "139314.00"


def test_cboes_values_settle_each_root(data, observed):
    path = observed / "reference/us_settlement_values_2023.csv"
    symbols = {"SPX": "SET", "RUT": "RLS", "VIX": "VRO"}
    inputs = open_inputs({"index": [path, *({symbol: path} for symbol in symbols.values())]})
    market = read_market(inputs, data.products, data.reading, pytest.fail)
    plain = read_market(inputs[:1], data.products, data.reading, pytest.fail)
    for row in csv.DictReader(path.read_text().splitlines()):
        product = data.products.product(row["product"])
        contract = product.contract(row["date"])
        assert final_price(product, contract, market, pytest.fail).price == Decimal(row["value"])
        if product.code in symbols:
            with pytest.raises(SettleError, match=symbols[product.code]):
                final_price(product, contract, plain, pytest.fail)
        else:
            assert final_price(product, contract, plain, pytest.fail).price == Decimal(row["value"])


def test_a_product_does_not_inherit_the_symbol_of_its_parents_value(cli, write):
    write("own.toml", 'format = 1\n[products.EMD]\nextends = "ES"\n')
    write("book.csv", "account,symbol,qty,price\nA,EMDU25,1,10\n")
    write("index.csv", friday(SET=6650))
    assert "has no final price" in cli("final book.csv --index index.csv --products own.toml").err


def test_bses_bhavcopy_gives_the_index_and_no_premium(value, observed):
    prices = (observed / "samples/bse_udiff_partly_made_up.csv").read_text()
    assert value("SENSEX-OPT 2026-04", prices=prices) == "76913.50"
    assert value("BANKEX 2026-04", prices=prices) == "61706.88"
    assert "no settlement value" in value("SENSEX-OPT 2026-06", prices=prices)


def test_rows_that_wait_to_be_read_still_count_as_days_mentioned(data, write):
    files = {
        "prices": write("p", PRICES + "2025-02-27,BANKNIFTY,2025-02,48000\n"),
        "index": write("i", friday(SET=6650)),
    }
    market = read_market(open_inputs(files), data.products, data.reading, pytest.fail)
    assert sorted(map(str, market.days())) == ["2025-02-27", "2025-09-19"]
