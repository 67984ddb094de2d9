"""What Windows does differently, simulated."""

import ntpath
import os
from pathlib import Path

import pytest

import settle
from settle.batch import run as runs
from settle.storage import locks, whole_writes

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs /proc")


def mark(**options):
    today = Path("fixtures/today")
    return settle.mark(
        today / "book.csv", on="2026-12-16", prices=today / "prices.csv", out="run", **options
    )


@pytest.fixture
def windows(examples, monkeypatch):
    """A file stands for a folder's lock, none is exchanged, and none in use can move."""
    rename = os.rename

    def refusing(old, new):
        held = [os.path.realpath(each) for each in Path("/proc/self/fd").iterdir()]
        if any(path.startswith(os.path.realpath(old) + os.sep) for path in held):
            raise PermissionError(13, "Access is denied")
        rename(old, new)

    monkeypatch.setattr(os, "rename", refusing)
    monkeypatch.setattr(whole_writes, "_exchanged", lambda *_: False)
    for module in (locks, runs):
        monkeypatch.setattr(module, "is_windows", lambda: True)


def test_an_input_on_another_drive_is_kept_by_its_full_path(examples, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:\\book.csv", "C:\\run"))
        entry = mark().record["inputs"][0]
    assert entry["path"] == entry["absolute_path"]
    assert settle.verify("run") == ((), ())


def test_a_killed_run_is_cleared_and_a_live_one_is_not(windows, write):
    write(".settle-partial-killed/.lock", "")
    write(".settle-partial-killed/new/cash.csv", "account")
    with whole_writes.staged_folder("other", lambda _: None) as live:
        mark()
        assert os.path.isdir(live)
    assert sorted(os.listdir()) == [".lock", "fixtures", "other", "run"]


def test_a_result_in_use_does_not_keep_its_folder_from_being_replaced(windows):
    first = mark()
    assert first.cash.equals(mark(overwrite=True).cash)
