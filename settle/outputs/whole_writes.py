"""Make a result folder or a file appear whole, or not at all."""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from settle.codes import Fault
from settle.errors import SettleError, printable

_STAGING = ".settle-partial-"
_AT_CWD, _RENAME_EXCHANGE = -100, 2


def is_windows() -> bool:
    return sys.platform == "win32"


def cannot_write(path: str, error: OSError) -> SettleError:
    return Fault.CANNOT_WRITE.error(
        f"{printable(path)} cannot be written: {error.strerror or error}. Nothing was changed."
    )


@contextmanager
def staged_folder(target: str, check: Callable[[str], None]) -> Iterator[str]:
    """A folder to fill, which then takes `target`'s place in one step.

    `check` raises if what stands at a path may not be replaced. It runs before the work, and again
    under a lock just before the step.
    """
    path = os.path.realpath(target)
    parent = os.path.dirname(path)
    try:
        check(path)
        os.makedirs(parent, exist_ok=True)
        with _locked(parent):
            _sweep(parent)
            holder = tempfile.mkdtemp(prefix=_STAGING, dir=parent)
            claim = _claim(holder)
        try:
            staging = os.path.join(holder, "new")
            os.mkdir(staging)
            yield staging
            sync_folder(staging)
            with _locked(parent):
                check(path)
                _replace(staging, path)
            sync_folder(parent)
        finally:
            _unlock(claim)
            shutil.rmtree(holder, ignore_errors=True)
    except OSError as error:
        raise cannot_write(target, error) from None


def write_whole(target: str, content: bytes) -> None:
    path = os.path.realpath(target)
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with tempfile.TemporaryDirectory(
            prefix=".settle-file-", dir=os.path.dirname(path)
        ) as holder:
            with open(os.path.join(holder, "new"), "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(file.name, path)
    except OSError as error:
        raise cannot_write(target, error) from None


def _replace(staging: str, path: str) -> None:
    if not os.path.isdir(path) or not os.listdir(path):
        with suppress(FileNotFoundError):
            os.rmdir(path)
        os.rename(staging, path)
    elif not _exchanged(staging, path):
        # With no exchange to be had, a kill between these two leaves the old result beside it.
        aside = tempfile.mkdtemp(
            prefix=f"{os.path.basename(path)}.replaced-", dir=os.path.dirname(path)
        )
        old = os.path.join(aside, "old")
        os.rename(path, old)
        try:
            os.rename(staging, path)
        except BaseException:
            os.rename(old, path)
            os.rmdir(aside)
            raise
        shutil.rmtree(aside, ignore_errors=True)


def _exchanged(one: str, other: str) -> bool:
    if sys.platform not in ("linux", "darwin"):
        return False
    library, paths = ctypes.CDLL(None), (os.fsencode(one), os.fsencode(other))
    if hasattr(library, "renameat2"):
        return not library.renameat2(_AT_CWD, paths[0], _AT_CWD, paths[1], _RENAME_EXCHANGE)
    return hasattr(library, "renamex_np") and not library.renamex_np(*paths, _RENAME_EXCHANGE)


def _lock(folder: str, wait: bool = True) -> int | None:
    """A handle that holds the folder's lock; None if it is taken, or the system has no locks."""
    if sys.platform == "win32":
        return None
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        os.close(handle)
        return None
    return handle


def _unlock(handle: int | None) -> None:
    if handle is not None:
        os.close(handle)


@contextmanager
def _locked(folder: str) -> Iterator[None]:
    handle = _lock(folder)
    try:
        yield
    finally:
        _unlock(handle)


def _claim(holder: str) -> int | None:
    """A handle that shows a run to be alive, and that the system closes if it is killed."""
    if is_windows():
        return os.open(os.path.join(holder, "claim"), os.O_CREAT | os.O_WRONLY)
    return _lock(holder)


def _sweep(parent: str) -> None:
    """Remove what killed runs left behind. A live run holds the claim on its own."""
    for name in os.listdir(parent):
        if name.startswith(_STAGING):
            with suppress(OSError):
                _remove_unclaimed(os.path.join(parent, name))


def _remove_unclaimed(holder: str) -> None:
    if not is_windows():
        if (handle := _lock(holder, wait=False)) is not None:
            shutil.rmtree(holder, ignore_errors=True)
            _unlock(handle)
    elif os.listdir(holder):  # an empty one is about to be claimed
        # Windows refuses to rename a folder in which a file is open.
        os.rename(holder, f"{holder}-ended")
        shutil.rmtree(f"{holder}-ended", ignore_errors=True)


def sync_folder(folder: str) -> None:
    with suppress(OSError):  # not every file system can sync a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
