"""No product is special: a user's name wins over any, and only its holder needs its rows.

own-dax-1.0/ holds a spec and a run that 1.0 wrote from made-up figures. Never edit them.
"""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import settle

pytestmark = pytest.mark.filterwarnings("ignore::settle.SettleWarning")

STORED = Path(__file__).with_name("own-dax-1.0")
OWN = """
[products.{code}]
name = "Mine"
exchange = "Mine"
currency = "USD"
first_day = 2020-01-02
aliases = {aliases}
calendars = {{ trading = "NYSE" }}
multiplier = {{ value = 7 }}
listing = {{ cycles = [{{ months = [3, 6, 9, 12], count = 2 }}] }}
final_settlement_day = {{ rule = "first monday" }}
"""


@pytest.fixture(scope="module")
def others():
    """The specs of every product but ES, which `mark_es` holds."""
    specs = (product._rules.spec for product in settle.products())
    return [spec for spec in specs if spec.code != "ES"]


@pytest.fixture(scope="module")
def names(others):
    each = ((spec.code, *spec.about.aliases, *spec.about.vendor_roots) for spec in others)
    return sorted({name for group in each for name in group})


def test_a_users_dax_replaces_ours_whole_and_leaves_its_siblings_alone():
    book = settle.Rulebook(products=STORED / "dax.toml")
    assert book.product("FDAX").name == "DAX"
    assert "Eurex's FDAX specification" in book.contract("FDAXZ26").explain()
    assert book.contract("FDXMZ26").explain() == settle.contract("FDXMZ26").explain()


def test_a_stored_run_on_a_users_dax_still_verifies():
    assert settle.verify(STORED / "run").differences == ()


def test_that_run_gives_the_same_cash_today_even_if_strict(cli, here):
    shutil.copytree(STORED, here, dirs_exist_ok=True)
    files = "--prices prices.csv --index index.csv --products dax.toml"
    done = cli(f"mark book.csv --on 2026-12-18 {files} --strict")
    euros = (Decimal("24010.37") - 24000) * 25 * 2 - (24250 - 24200) * 25
    assert done.column("amount") == [str(euros), "50.00"]


@pytest.mark.parametrize("as_alias", [False, True], ids=["code", "alias"])
def test_a_users_spec_wins_any_name(write, names, as_alias):
    names = [name for name in (*names, "ES") if "." not in name]  # no spec could have had that name
    owners = {name: "MINE" if as_alias else name for name in names}
    tables = [("MINE", names)] if as_alias else [(name, []) for name in names]
    text = "".join(OWN.format(code=code, aliases=aliases) for code, aliases in tables)
    book = settle.Rulebook(products=write("own.toml", f"format = 1\n{text}"))
    for _ in ("before every shipped file is read", "and after"):
        for name, owner in owners.items():
            contract = book.contract(f"{name}U2026")
            found = contract.product, contract.multiplier, str(contract.final_settlement_day)
            assert found == (owner, 7, "2026-09-04"), name  # the first Monday is Labor Day
        assert book.products()


@pytest.mark.parametrize("code", ["FDAX", "HSI", "NK225", "IF", "ES", "VX"])
def test_one_name_taken_changes_no_other_product(write, code):
    spec = write("own.toml", "format = 1\n" + OWN.format(code="MINE", aliases=[code]))
    book = settle.Rulebook(products=spec)
    terms = {each.code: each._rules.spec.about for each in book.products() if each.code != "MINE"}
    assert terms == {p.code: p._rules.spec.about for p in settle.products() if p.code != code}
    assert book.product(code).code == "MINE"


@pytest.fixture
def mark_es(cli, write):
    """An expiring ES and a later one, each of which gains a point."""

    def run(prices=(), index=()):
        write("book.csv", "account,symbol,quantity,price\nA,ESZ26,1,6000\nA,ESH27,1,6050\n")
        good = "date,symbol,contract,settle", "2026-12-18,ES,2027-03,6051"
        write("prices.csv", "\n".join([*good, *prices, ""]))
        write("index.csv", "\n".join(["date,product,value", "2026-12-18,ES,6001", *index, ""]))
        return cli("mark book.csv --on 2026-12-18 --prices prices.csv --index index.csv --strict")

    return run


def test_faulty_prices_of_products_not_held_fail_no_run(mark_es, names):
    faults = (
        "2026-12-18,{},2027-03,abc",
        "2026-12-18,{},2027-06,-1",
        "2026-12-18,{},2026-12,100",
        "2026-12-18,{},2026-12,101",
        "someday,{},2027-03,100",
        "2026-12-18,{},soon,100",
        "2026-12-18,{},1950-03,100",
        "2026-12-18,{}H7,,abc",
        "2026-12-18,{}H7,2027-06,100",
        "2026-12-18,{},,100",
    )
    done = mark_es(prices=[fault.format(name) for name in names for fault in faults])
    assert done.column("amount") == ["100.00"]


def test_faulty_index_values_of_products_not_held_fail_no_run(mark_es, names, others):
    first = set(settle.product("ES")._rules.about.index_names)
    indexes = {name for spec in others for name in spec.about.index_names} - first
    faults = "2026-12-18,{},abc", "2026-12-18,{},-1", "someday,{},1", "2026-12-17,{},1"
    faults += ("2026-12-17,{},2",)
    rows = [fault.format(f'"{name}"') for name in sorted({*names, *indexes}) for fault in faults]
    assert mark_es(index=rows).column("amount") == ["100.00"]


def test_the_same_fault_fails_the_holder(cli, write):
    write("book.csv", "account,symbol,quantity,price\nA,HSIZ26,1,26000\n")
    write("prices.csv", "date,symbol,settle\n2026-12-18,HSIZ26,abc\n")
    done = cli("mark book.csv --on 2026-12-18 --prices prices.csv")
    assert done.code == 2
    assert 'prices.csv, line 2, column "settle"' in done.err
