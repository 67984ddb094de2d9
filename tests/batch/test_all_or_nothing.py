import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import settle

COMMAND = [
    sys.executable,
    "-m",
    "settle",
    "final",
    "book.csv",
    "--prices",
    "prices.csv",
    "--out",
    "run",
]
FILES = ["accounts.csv", "cash.csv", "final_prices.csv", "run.json"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def book(write):
    write("prices.csv", "date,symbol,price\n2026-12-18,ESZ6,6001")
    return lambda rows: write(
        "book.csv", b"account,symbol,qty,price\n" + b"A,ESZ26,1,6000.25\n" * rows
    )


def run(**options):
    return settle.final_settlement("book.csv", prices="prices.csv", **{"out": "run", **options})


def contents():
    return {path.name: path.read_bytes() for path in Path("run").iterdir()}


def test_an_earlier_run_is_replaced_only_with_overwrite_and_by_the_same_bytes(book):
    book(3)
    run()
    first = contents()
    with pytest.raises(settle.SettleError, match="overwrite=True"):
        run()
    run(overwrite=True)
    assert contents() == first
    assert sorted(first) == FILES


@pytest.mark.parametrize("file", ["run", "run/notes.txt", "run/run.json"])
def test_what_is_not_a_runs_is_never_replaced(book, write, file):
    book(1)
    write(file, '{"format": 1}')
    with pytest.raises(settle.SettleError, match="new folder"):
        run(overwrite=True)
    assert Path(file).read_text() == '{"format": 1}'


def test_a_users_file_inside_a_run_is_not_lost(book, write):
    book(1)
    run()
    write("run/notes.txt", "mine")
    with pytest.raises(settle.SettleError, match=r"notes\.txt"):
        run(overwrite=True)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_run_that_is_stopped_leaves_the_earlier_result_whole(book, number):
    book(1)
    run()
    before = contents()
    book(3_000_000)
    with subprocess.Popen(
        [*COMMAND, "--overwrite"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **QUIET,
    ) as process:
        while process.poll() is None and not list(Path().glob(".settle-*/new/cash.csv")):
            time.sleep(0.002)
        process.send_signal(number)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert contents() == before
    if number == signal.SIGKILL:  # the next run clears up after it
        book(1)
        run(overwrite=True)
    assert sorted(os.listdir()) == ["book.csv", "prices.csv", "run"]


def test_a_full_disk_leaves_nothing(book):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    book(10_000)
    done = subprocess.run(COMMAND, preexec_fn=limit, check=False, **QUIET)
    assert (done.returncode, sorted(os.listdir())) == (2, ["book.csv", "prices.csv"])
    assert done.stderr.startswith("run cannot be written")


def test_of_two_runs_aimed_at_one_folder_one_wins(book):
    book(300_000)
    processes = [subprocess.Popen(COMMAND, **QUIET) for _ in range(2)]
    for process in processes:
        process.communicate()
    assert sorted(process.returncode for process in processes) == [0, 2]
    assert settle.verify("run")
