"""Change a ledger's folder wholly or not at all, and one caller at a time.

New files are staged inside the folder. Writing the plan of their moves is the moment of commitment:
before it the staged files are thrown away, and after it whoever next opens the ledger finishes.
"""

import json
import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from settle.codes import Fault
from settle.errors import printable
from settle.storage.locks import lock
from settle.storage.whole_writes import cannot_write, sync_folder

_STAGING = ".staging"
_PLAN = os.path.join(_STAGING, "plan.json")


class Commit:
    """The files and moves of one change. Paths are relative to the ledger's folder."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._moves: list[tuple[str, str]] = []
        self._written: list[str] = []

    def staged(self, target: str) -> str:
        """Where to write the file or make the folder that is to stand at `target`."""
        name = os.path.join(_STAGING, str(len(self._moves)))
        self._moves.append((name, target))
        os.makedirs(os.path.join(self._path, _STAGING), exist_ok=True)
        return os.path.join(self._path, name)

    def write(self, path: str, content: bytes | memoryview) -> None:
        with open(path, "wb") as file:
            file.write(content)
        self._written.append(path)

    def move(self, source: str, target: str) -> None:
        self._moves.append((source, target))

    def discard(self, source: str) -> None:
        self._moves.append((source, os.path.join(_STAGING, "discarded")))

    def finish(self) -> None:
        """Make the moves, in the order in which they were asked for."""
        plan = os.path.join(self._path, _PLAN)
        self.write(f"{plan}.new", json.dumps(self._moves).encode())
        with ThreadPoolExecutor(8) as pool:  # a disk takes many flushes together as fast as one
            list(pool.map(_sync_file, self._written))
            list(pool.map(sync_folder, {os.path.dirname(each) for each in self._written}))
        os.replace(f"{plan}.new", plan)
        sync_folder(os.path.dirname(plan))
        _finish_plan(self._path)


def _sync_file(path: str) -> None:
    with open(path, "r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def committing(path: str) -> Iterator[Commit]:
    """The caller holds the ledger to write. Nothing changes unless it calls `finish`."""
    try:
        yield Commit(path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        if not _has_plan(path):
            shutil.rmtree(os.path.join(path, _STAGING), ignore_errors=True)


def _has_plan(path: str) -> bool:
    return os.path.exists(os.path.join(path, _PLAN))


def _finish_plan(path: str) -> None:
    try:
        with open(os.path.join(path, _PLAN), encoding="utf-8") as file:
            moves = [[_inside(path, name) for name in move] for move in json.load(file)]
        for source, target in moves:
            if os.path.lexists(source):
                os.makedirs(os.path.dirname(target), exist_ok=True)
                os.replace(source, target)
        for folder in {os.path.dirname(name) for move in moves for name in move}:
            sync_folder(folder)
        os.remove(os.path.join(path, _PLAN))
    except (OSError, ValueError, TypeError) as error:
        raise Fault.CANNOT_WRITE.error(
            f"{printable(path)} has a change that could not be finished: "
            f"{getattr(error, 'strerror', None) or error}. Mend that, and call again."
        ) from None
    shutil.rmtree(os.path.join(path, _STAGING), ignore_errors=True)


def _inside(path: str, name: str) -> str:
    if os.path.isabs(name) or os.pardir in name.replace("\\", "/").split("/"):
        raise ValueError("its plan leads outside the folder")
    return os.path.join(path, name)


@contextmanager
def held(path: str, to_write: bool, make: bool = False) -> Iterator[None]:
    """Wait for the folder. Readers share it, unless a killed change must be finished first."""
    is_new = make and not os.path.isdir(path)
    try:
        handle = _lock(path, to_write, make)
        if not to_write and _has_plan(path):
            os.close(handle)
            handle = _lock(path, True, make)
    except OSError as error:
        cause = f"{printable(path)} cannot be opened: {error.strerror}."
        raise Fault.UNREADABLE_FILE.error(cause) from None
    try:
        if _has_plan(path):
            _finish_plan(path)
        elif to_write:
            shutil.rmtree(os.path.join(path, _STAGING), ignore_errors=True)
        yield
    finally:
        try:
            if is_new:
                with suppress(OSError):
                    os.rmdir(path)  # only if it is still empty
        finally:
            os.close(handle)


def _lock(path: str, alone: bool, make: bool) -> int:
    while make:  # a first post that fails takes its folder away, perhaps while this one waits
        os.makedirs(path, exist_ok=True)
        with suppress(FileNotFoundError):
            return lock(path, shared=not alone)
    return lock(path, shared=not alone)
