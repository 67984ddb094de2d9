"""runs-1.0/ holds runs that release 1.0 wrote, from made-up books and prices. Never edit them."""

import json
import shutil
from pathlib import Path

import pytest

import settle
from settle.batch.release_changes import CORRECTIONS

STORED = Path(__file__).with_name("runs-1.0")


def corrections(folder, **rules):
    found = settle.verify(folder, **rules)
    assert not found
    return [each.name for each in found.differences if each.kind == "correction"]


def test_a_run_that_no_correction_touches_still_verifies():
    assert settle.verify(STORED / "untouched").differences == ()


@pytest.mark.parametrize(
    ("run", "name"),
    [
        ("banks", "bank holidays"),
        ("rounding", "CME rounding"),
        ("close", "India's final price"),
        ("minor-units", "minor units"),
        ("units", "units and lots"),
        ("statistics", "statistics that are no settlement"),
        ("cancelled", "rows that are no positions"),
        ("merged", "workbook cells"),
        ("ticker", "ambiguous tickers"),
    ],
)
def test_verify_names_the_one_correction_that_changes_a_run(run, name):
    assert corrections(STORED / run) == [name]


def test_a_users_own_closure_is_no_correction(write):
    write("late.csv", "calendar,date,kind\nNYSE,2026-12-17,holiday")
    assert corrections(STORED / "untouched", closures="late.csv") == []


def test_no_correction_is_named_for_a_changed_input_or_a_later_release(here):
    for copy in ("changed", "later"):
        shutil.copytree(STORED / "rounding", copy)
    with open("changed/inputs/1-positions", "a") as book:
        book.write("\n")
    record = json.loads(Path("later/run.json").read_text())
    Path("later/run.json").write_text(json.dumps(record | {"version": "1.1.0"}))
    assert corrections("changed") == corrections("later") == []


def test_the_manual_lists_every_correction():
    page = (Path(__file__).parents[2] / "docs/upgrading.md").read_text("utf-8")
    assert [each.name for each in CORRECTIONS if f"| {each.name} |" not in page] == []
