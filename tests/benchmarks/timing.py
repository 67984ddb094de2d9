"""Time two things in turn, so that both meet the same noise, and print their ratio."""

import os
import subprocess
import sys
import time
from statistics import median
from typing import NamedTuple


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(label, ours, theirs, target, rounds=9, per=1):
    """The answers are checked first. Each time is the median of the rounds."""
    assert ours() == theirs(), f"{label}: the answers differ"
    mine, peer = zip(*((seconds(ours), seconds(theirs)) for _ in range(rounds)), strict=True)
    report(label, median(mine) / per, median(peer) / per, target)


def report(label, ours, theirs, target):
    verdict = "" if target is None or ours / theirs <= target else "  MISSED"
    times = f"{shown(ours):>10}{shown(theirs):>10}{ours / theirs:>8.2f}"
    print(f"{label:38}{times}{target or 'none':>9}{verdict}")


def shown(span):
    unit, size = next(
        (u for u in (("s", 1), ("ms", 1e-3), ("us", 1e-6)) if span >= u[1]), ("ns", 1e-9)
    )
    return f"{span / size:.3g} {unit}"


def python(*arguments):
    """A new process's output."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_mib: float


def measured(*arguments):
    """A new process's exit code and cost."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    per_mib = 2**20 if sys.platform == "darwin" else 2**10
    span, busy = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return process.returncode, Cost(span, busy, usage.ru_maxrss / per_mib)
