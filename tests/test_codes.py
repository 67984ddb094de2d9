"""Every message has a stable code, which a job can read and act on."""

import ast
import inspect
import json
import pickle
import re
import warnings
from pathlib import Path

import pytest

import settle
from settle import errors
from settle.cli import settle as command
from settle.codes import Caution, Fault, Note
from tests import codes_page

SOURCES = {path: path.read_text("utf-8") for path in Path(settle.__file__).parent.rglob("*.py")}
CODES = [*Fault, *Caution, *Note]
MARK = "mark book.csv --on 2026-12-16 --prices prices.csv"
POST = "post books --trades trades.csv --prices prices.csv --through 2026-12-16"


@pytest.fixture
def slip(write):
    """A price of 68.00 after 6800."""
    write("book.csv", "account,symbol,quantity,price\nA,ESH7,2,6800\n")
    write("trades.csv", "date,account,symbol,quantity,price\n2026-12-15,A,ESH7,2,6800\n")
    write("prices.csv", "date,symbol,price\n2026-12-15,ESH7,6800\n2026-12-16,ESH7,68.00\n")


def said(outcome):
    return [json.loads(line) for line in outcome.err.splitlines()]


def test_the_manual_lists_every_code():
    assert codes_page.PAGE.read_text("utf-8") == codes_page.page(), "run `make docs`"


def test_no_code_is_lost_or_shared():
    pinned = Path(__file__).parent / "compatibility/codes.txt"
    assert sorted(each.id for each in CODES) == pinned.read_text().split()


def test_every_code_is_given_somewhere():
    text = "".join(SOURCES.values())
    usual = {kind.usual_code for kind in settle.SettleError.__subclasses__()}
    unused = [each for each in CODES if str(each) not in text and each.id not in usual]
    assert unused == []
    assert usual <= {each.id for each in CODES}


def test_no_error_is_raised_with_bare_text():
    """A plain `SettleError` would pass for a bad argument."""
    bare = [
        f"{path.name}:{node.lineno}"
        for path, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("SettleError", "CellError", "Problem")
        and node.args
        and all(isinstance(each, ast.Constant | ast.JoinedStr) for each in node.args[-1:])
        and not any(isinstance(each, ast.Starred) for each in node.args)
    ]
    assert bare == []


def test_a_problem_has_a_code_and_still_unpacks_into_four(slip, write):
    write("book.csv", "account,symbol,quantity,price\nA,ESH7,two,1\nA,ZZH7,2,1\n")
    with pytest.raises(settle.InputError) as caught:
        settle.mark("book.csv", on="2026-12-16", prices="prices.csv")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert [each.code for each in error.problems] == ["not_a_number", "unknown_product"]
        file, line, column, cause = error.problems[0]
        assert (error.code, file, line, column) == ("not_a_number", "book.csv", 2, "quantity")
        assert isinstance(cause, str)


def test_warnings_have_codes_and_are_still_text(slip):
    (warning,) = settle.mark("book.csv", on="2026-12-16", prices="prices.csv").warnings
    assert (warning.code, isinstance(warning, str)) == ("far_price", True)
    with pytest.warns(settle.SettleWarning) as caught:
        settle.open_ledger("books").post("2026-12-16", trades="trades.csv", prices="prices.csv")
    assert [each.message.code for each in caught] == ["far_price"]


@pytest.mark.parametrize("line", [f"{MARK} --out run", POST])
@pytest.mark.parametrize("flags", ["far_price", "all", "provisional --fail-on far_price"])
def test_fail_on_stops_a_run_before_anything_is_written(cli, slip, here, line, flags):
    before = set(here.iterdir())
    done = cli(f"{line} --fail-on {flags} --messages json")
    assert (done.code, done.out, set(here.iterdir())) == (2, "", before)
    assert [m["code"] for m in said(done) if m["level"] == "error"] == ["far_price"]


def test_other_warnings_pass_and_a_slip_in_the_code_does_not(cli, slip):
    assert "-673200.00" in cli(f"{POST} --strict --fail-on provisional").column("amount")
    done = cli(f"{MARK} --fail-on far_prize")
    assert (done.code, "Did you mean far_price" in done.err) == (2, True)


def test_fail_on_leaves_a_posted_ledger_as_it_was(slip, here):
    ledger = settle.open_ledger("books")
    ledger.post("2026-12-15", trades="trades.csv", prices="prices.csv", fail_on="all")
    before = {path: path.read_bytes() for path in here.rglob("*") if path.is_file()}
    with pytest.raises(settle.SettleError) as caught:
        ledger.post("2026-12-16", prices="prices.csv", fail_on=["far_price"])
    assert (caught.value.code, caught.value.exit_code) == ("far_price", 2)
    assert {path: path.read_bytes() for path in here.rglob("*") if path.is_file()} == before


def test_json_messages_give_each_its_level_and_place(cli, slip, write):
    note, warning = said(cli(f"{POST} --messages json"))
    assert (warning["level"], warning["code"]) == ("warning", "far_price")
    assert (note["level"], set(note)) == ("note", {"level", "code", "message"})
    write("book.csv", "account,symbol,quantity,price\nA,ESH7,two,1\nA,ESH7,2,x\n")
    found = [m for m in said(cli(f"{MARK} --messages json")) if m["level"] == "error"]
    places = [(m["file"], m["line"], m["column"]) for m in found]
    assert places == [("book.csv", 2, "quantity"), ("book.csv", 3, "price")]


@pytest.mark.parametrize("line", ["mark --nonsense", "expiry", "expiry ZZ 2027-03", "positions x"])
def test_a_mistyped_command_is_json_too(cli, line):
    done = cli(f"{line} --messages json")
    assert (done.code, said(done)[0]["level"]) == (2, "error")
    assert said(done)[0]["code"] in {each.id for each in Fault}


def test_python_is_told_the_keyword(slip, write):
    write("book.csv", "account,symbol,lots held,price\nA,ESH7,2,6800\n")
    with pytest.raises(settle.InputError) as caught:
        settle.mark("book.csv", on="2026-12-16", prices="prices.csv")
    for text in (str(caught.value), caught.value.problems[0].cause):
        assert ("--" in text, 'Reading(columns={"quantity": ' in text) == (False, True)


def test_a_users_own_dashes_are_not_taken_for_a_flag():
    text = 'a--zone.csv: "--zone" is odd. Give --zone Asia/Tokyo.'
    assert str(errors.SettleError(text)) == 'a--zone.csv: "--zone" is odd. Give zone="Asia/Tokyo".'


def test_a_files_name_is_not_taken_for_a_flag(here):
    with pytest.raises(settle.InputError, match=r"^my --old book\.csv: "):
        settle.mark("my --old book.csv", on="2026-12-16")


def test_fail_on_covers_the_rulebooks_own_files(write):
    write("own.csv", "calendar,date,kind,name\nNYSE,2027-03-02,holiday,Fête\n".encode("cp1252"))
    with pytest.warns(settle.SettleWarning) as said:
        rulebook = settle.Rulebook(closures="own.csv")
    with pytest.raises(settle.SettleError) as caught:
        rulebook.schedule("ES", "2027-01", "2027-06", fail_on="all")
    assert caught.value.code == said[0].message.code


@pytest.mark.parametrize("where", ["ledger.closing._netted", "ledger.store.loaded_table"])
def test_a_bug_is_never_reported_as_a_damaged_ledger(slip, monkeypatch, where):
    with warnings.catch_warnings(action="ignore"):
        settle.open_ledger("books").post("2026-12-16", trades="trades.csv", prices="prices.csv")
    monkeypatch.setattr(f"settle.{where}", lambda: None)
    with pytest.raises(TypeError):
        settle.verify("books")


def test_a_bug_is_never_reported_as_a_damaged_run(slip, monkeypatch):
    settle.mark("book.csv", on="2026-12-16", prices="prices.csv", out="run")
    monkeypatch.setattr("settle.batch.engine.Totals", lambda _: None)
    with pytest.raises(TypeError):
        settle.verify("run")


TWINS = {
    "final": settle.Rulebook.final_settlement,
    "next": settle.Rulebook.next_expiries,
    "fx": settle.Rulebook.fx_rate,
    "schedule": settle.Rulebook.export_schedule,
    "verify": settle.verify,
    **{n: getattr(settle.Ledger, n) for n in ("post", "statement", "reconcile", "reopen")},
    **{n: getattr(settle.Rulebook, n) for n in ("mark", "impact", "roll", "continuous")},
    **{n: getattr(settle.Rulebook, n) for n in ("limits", "halts", "audit")},
    **{f"check {n}": getattr(settle.Rulebook, f"check_{n}") for n in ("positions", "orders")},
    **{f"check {n}": getattr(settle.Rulebook, f"check_{n}") for n in ("trades", "specs")},
}
RULEBOOKS = {"closures", "products", "known_on", "decimal", "date_order", "encoding", "column"}
OF_A_TERMINAL = {"format", "messages", "explain"}
RENAMED = {"from": "start", "to": "end", "estimate": "estimates"}


@pytest.mark.parametrize("name", TWINS)
def test_each_flag_has_its_keyword_and_each_keyword_its_flag(name):
    found = command
    for word in name.split():
        found = found.commands[word]
    options = [each for each in found.params if each.opts[0][:2] == "--" and not each.hidden]
    flags = {each.opts[0][2:].replace("-", "_") for each in options}
    flags = {RENAMED.get(flag, flag) for flag in flags}
    parameters = inspect.signature(TWINS[name]).parameters
    keywords = {key for key, each in parameters.items() if each.kind is each.KEYWORD_ONLY}
    assert flags - RULEBOOKS - OF_A_TERMINAL - set(parameters) == set()
    assert keywords - flags == set()


def test_a_flag_that_does_nothing_is_accepted_but_not_offered(cli):
    assert cli("holidays NYSE 2027 --quantity-in lots").code == 0
    assert not re.search("--quantity-in", cli("holidays --help", form=None).out)
