"""Make a result folder or a file appear whole, or not at all."""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from settle.codes import Fault
from settle.errors import SettleError, printable
from settle.storage.locks import lock, locked_if_possible

_STAGING = ".settle-partial-"
_AT_CWD, _RENAME_EXCHANGE = -100, 2


def cannot_write(path: str, error: OSError) -> SettleError:
    cause = f"{printable(path)} cannot be written: {error.strerror or error}. Nothing was changed."
    return Fault.CANNOT_WRITE.error(cause)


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
        with ExitStack() as stack:
            with locked_if_possible(parent):
                _sweep(parent)
                holder = tempfile.mkdtemp(prefix=_STAGING, dir=parent)
                stack.callback(shutil.rmtree, holder, ignore_errors=True)
                stack.enter_context(locked_if_possible(holder))
            os.mkdir(staging := os.path.join(holder, "new"))
            yield staging
            sync_folder(staging)
            with locked_if_possible(parent):
                check(path)
                _replace(staging, path)
            sync_folder(parent)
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


def _sweep(parent: str) -> None:
    """Remove what killed runs left behind. A live run holds the lock on its own."""
    for name in os.listdir(parent):
        if name.startswith(_STAGING):
            with suppress(OSError):
                os.close(lock(holder := os.path.join(parent, name), wait=False))
                shutil.rmtree(holder, ignore_errors=True)


def sync_folder(folder: str) -> None:
    with suppress(OSError):  # not every file system can sync a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
