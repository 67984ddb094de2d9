"""Every observed date against the rules, and the manual's count of them."""

import re
from collections import Counter
from pathlib import Path

import pytest

import settle
from settle.contracts.instrument import SCHEDULE_COLUMNS
from settle.inputs.reference_data import ReferenceData

pytestmark = pytest.mark.filterwarnings("ignore::settle.SettleWarning")

PAGE = Path(__file__).parents[2] / "docs/evidence.md"
FIELDS = [name for name in SCHEDULE_COLUMNS if name.endswith("_day")]
HEADERS = {
    "reference/expiries.csv": {},
    "reference/world_expiries.csv": {},
    "reference/us_india_expiries.csv": {"contract": "kind"},
    "samples/cfe_daily_settlement.csv": {"final_settlement_day": "Expiration Date"},
}
CHECKED = {"exchange": "the exchange", "secondary": "a copy", None: "not recorded"}


def in_the_manual():
    """Each product's count and check."""
    rows = re.findall(r"^\| (.+?) \| (`.+) \|$", PAGE.read_text("utf-8"), re.M)
    return {
        code: (count or "none", against)
        for against, cells in rows
        for code, count in re.findall(r"`(\S+)`(?: ([\d,]*\d))?", cells)
    }


@pytest.fixture(scope="module")
def dated():
    return [product for product in ReferenceData().products.all() if product.has_dates]


@pytest.fixture
def seen(observed, table, dated):
    """Each observed date once, whichever files have it."""
    codes = {product.code for product in dated}
    found = {
        (row.get("product") or row["Product"], field, day)
        for file, headers in HEADERS.items()
        for row in table(observed / file)
        for field in FIELDS
        if (day := row.get(headers.get(field, field)))
    }
    return {each for each in found if each[0] in codes}


@pytest.mark.parametrize("file", HEADERS)
def test_every_observed_date_comes_from_a_rule(observed, table, write, file):
    path, book = observed / file, settle.Rulebook(reading=settle.Reading(columns=HEADERS[file]))
    if file.startswith("samples"):  # CFE's list also has futures that are not on an index
        header, *lines = path.read_text().splitlines(keepends=True)
        path = write("vix.csv", header + "".join(x for x in lines if x.startswith(("VX,", "VXM,"))))
    assert book.check_specs(path).to_dict("records") == []


def test_the_manual_counts_each_products_observed_dates(seen, dated):
    counts = Counter(code for code, _, _ in seen)
    expected = {p.code: f"{counts[p.code]:,}" if counts[p.code] else "none" for p in dated}
    assert {code: count for code, (count, _) in in_the_manual().items()} == expected
    assert f"all {len(seen):,} observed dates" in PAGE.read_text("utf-8")


def test_the_manual_says_what_each_products_terms_were_checked_against(dated):
    expected = {product.code: CHECKED[product.about.checked_against] for product in dated}
    assert {code: against for code, (_, against) in in_the_manual().items()} == expected
