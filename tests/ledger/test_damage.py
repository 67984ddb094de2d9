"""A ledger that has been damaged, and a post that is cut short."""

import errno
import hashlib
import itertools
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

import settle
from settle.storage import commits

DAYS = ("2026-03-16", "2026-03-17", "2026-03-18")
PRICES = " ".join(f"2026-03-{day},ES,2026-06,{6000 + day}" for day in range(16, 20))
TRADES = " ".join(f"{day},2026-03-{day},A,ES,2026-06,1,6000" for day in range(16, 20))


@pytest.fixture
def desk(unchecked_desk):
    return unchecked_desk


@pytest.fixture
def posted(desk):
    desk.post(DAYS[-1], trades=TRADES, prices=PRICES, closures="NYSE,2026-03-25,unscheduled")
    return desk


def named(desk):
    found = desk.verify()
    assert found.code == 1, found.err
    return set(found.column("name"))


def rehash(desk, days):
    """Make some entries' hashes agree with their files again."""

    def sha256(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()

    record = json.loads((desk.path / "ledger.json").read_text())
    for day in days:
        path = desk.path / "entries" / day / "entry.json"
        entry = json.loads(path.read_text())
        entry["files"] = {name: sha256(path.parent / name) for name in entry["files"]}
        entry["previous"] = [None, *record["days"].values()][DAYS.index(day)]
        path.write_text(json.dumps(entry))
        record["days"][day] = sha256(path)
    (desk.path / "ledger.json").write_text(json.dumps(record))


def test_a_change_to_any_file_is_found(posted):
    for name, content in posted.bytes().items():
        if content and name != "ledger.json":
            expected = {name.split("/")[1] if name.startswith("entries") else name}
            (posted.path / name).write_bytes(content[:-1] + b"?")
            assert named(posted) == expected
            (posted.path / name).unlink()
            assert named(posted) == expected
            (posted.path / name).write_bytes(content)
    assert posted.verify().code == 0


@pytest.mark.parametrize("day", DAYS)
def test_a_removed_day_is_found_and_stops_the_next_post(posted, day):
    shutil.rmtree(posted.path / "entries" / day)
    assert named(posted) == {day}
    assert day in posted.refused("2026-03-19", prices=PRICES)


def test_a_day_struck_from_the_record_too_breaks_the_chain(posted):
    shutil.rmtree(posted.path / "entries" / DAYS[1])
    record = json.loads((posted.path / "ledger.json").read_text())
    del record["days"][DAYS[1]]
    (posted.path / "ledger.json").write_text(json.dumps(record))
    assert named(posted) == {DAYS[2]}


def test_swapped_days_are_found(posted):
    first, second = (posted.path / "entries" / day for day in DAYS[:2])
    spare = first.rename(posted.folder / "spare")
    second.rename(first)
    spare.rename(second)
    assert named(posted) == set(DAYS[:2])


@pytest.mark.parametrize(
    ("table", "edit"),
    [
        ("cash", lambda rows: rows.with_columns(-pl.col("amount"))),
        ("cash", lambda rows: rows.with_columns(date="payment_day")),
        ("trades", lambda rows: rows.clear()),
        ("trades", lambda rows: rows.drop("price")),
        ("trades", lambda rows: rows.with_columns(quantity=pl.lit(None, pl.Int64))),
        ("positions", lambda rows: rows.with_columns(pl.col("quantity") + 1)),
        ("contracts", lambda rows: rows.with_columns(-pl.col("price"))),
        ("contracts", lambda rows: rows.clear()),
    ],
)
def test_an_edit_with_every_hash_made_anew_is_found_by_recomputing(posted, table, edit):
    path = posted.path / "entries" / DAYS[1] / f"{table}.parquet"
    edit(pl.read_parquet(path.read_bytes())).write_parquet(path)
    rehash(posted, DAYS[1:2])
    assert DAYS[2] in named(posted)
    rehash(posted, DAYS[1:])
    assert DAYS[1] in named(posted)


def test_no_day_is_posted_on_damaged_positions(posted):
    (posted.path / "entries" / DAYS[2] / "positions.parquet").write_text("not a table")
    assert "has changed" in posted.refused("2026-03-19", prices=PRICES)
    rehash(posted, DAYS[2:])
    assert "not a ledger's table" in posted.refused("2026-03-19", prices=PRICES)


def test_a_damaged_record_gets_a_clear_error(posted):
    path = posted.path / "ledger.json"
    record = json.loads(path.read_text())
    revision = {"product": "ES", "contract": "2026-03", "explanation": "", "price": "1"}
    edits = [{key: [[]]} for key in record]
    edits += [{"revisions": [revision | {"final_settlement_day": "2026-03-16"}]}]
    edits += [{"rules_reading": {"columns": 1}}, {"rules_reading": {"encoding": 1}}]
    for text in ["", "[]", "{", *(json.dumps(record | edit) for edit in edits)]:
        path.write_text(text)
        assert "books" in posted.refused("2026-03-19", prices=PRICES), text
        assert posted.verify().code in (1, 2), text
    path.write_text(json.dumps(record | {"format": 2}))
    assert "Upgrade" in posted.refused("2026-03-19", prices=PRICES)
    path.unlink()
    assert "missing" in posted.refused("2026-03-19", trades=TRADES, prices=PRICES)


class Killed(BaseException):
    pass


def failing(patch, step, error):
    """Let so many changes to the disk through. A killed process makes no more, nor tidies up."""
    count = itertools.count()

    def limited(function):
        def call(*args, **options):
            if next(count) >= step:
                raise error
            return function(*args, **options)

        return call

    patch.setattr(commits.Commit, "write", limited(commits.Commit.write))
    for name in ("replace", "mkdir", *(("remove", "rmdir", "unlink") * (error is Killed))):
        patch.setattr(os, name, limited(getattr(os, name)))


@pytest.mark.parametrize("error", [Killed, OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize("verb", ["start", "post", "reopen"])
def test_a_call_cut_short_at_any_step_is_finished_by_the_next(desk, monkeypatch, verb, error):
    ledger, start = settle.open_ledger(desk.path), desk.folder / "start"
    files = {"trades": desk.file("trades", TRADES), "prices": desk.file("prices", PRICES)}
    if verb != "start":
        ledger.post(DAYS[0] if verb == "post" else DAYS[2], **files)
        shutil.copytree(desk.path, start)

    def call():
        if verb == "reopen":
            return ledger.reopen(DAYS[1])
        return ledger.post(DAYS[0] if verb == "start" else DAYS[2], **files)

    before = desk.bytes()
    call()
    after = desk.bytes()
    for step in itertools.count():
        shutil.rmtree(desk.path)
        if before:
            shutil.copytree(start, desk.path)
        with monkeypatch.context() as patch:
            failing(patch, step, error)
            try:
                call()
                break
            except (Killed, settle.SettleError) as stop:
                said = str(stop)
        assert error is Killed or "No space left" in said
        if "Nothing was changed" in said:
            assert desk.bytes() == before
        for day in desk.days():
            assert (desk.path / "entries" / day / "entry.json").exists()
        if before and step % 3 == 0:
            assert ledger.verify()
        call()
        assert desk.bytes() == after, step
    assert step > 5


def test_two_posts_at_once_pay_each_day_once(desk):
    line = desk.line(DAYS[2], "--format csv", trades=TRADES, prices=PRICES)

    def post(_):
        words = [sys.executable, "-m", "settle", *line.split()]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout

    with ThreadPoolExecutor() as pool:
        printed = sorted(len(out.splitlines()[1:]) for out in pool.map(post, range(2)))
    assert printed == [0, 3]
    assert desk.total("A") == 3 * 18 * 50
    assert desk.verify().code == 0


def test_a_first_post_that_fails_does_not_take_another_with_it(desk):
    trades, prices = desk.file("trades", TRADES), desk.file("prices", PRICES)

    def post(prices):
        try:
            return len(settle.open_ledger(desk.path).post(DAYS[2], trades=trades, prices=prices))
        except settle.SettleError:
            return 0

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(post, [None, prices, None, prices])) == [0, 0, 0, 3]
    assert desk.verify().code == 0
