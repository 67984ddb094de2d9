"""The lock on a folder. A handle holds it until it is closed, as the system does if we die."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


def is_windows() -> bool:
    return sys.platform == "win32"


def lock(folder: str, shared: bool = False, wait: bool = True) -> int:
    """A handle that holds the lock. Without `wait`, one that is taken is an `OSError`."""
    while True:
        handle = _open(folder)
        try:
            _take(handle, shared, wait)
            # Its holder may have removed the folder, and another been made, while this one waited.
            if is_windows() or os.path.samestat(os.fstat(handle), os.stat(folder)):
                return handle
        except BaseException:
            os.close(handle)
            raise
        os.close(handle)


@contextmanager
def locked_if_possible(folder: str) -> Iterator[None]:
    """For work that is safe enough on a file system with no locks."""
    with ExitStack() as stack:
        with suppress(OSError):
            stack.callback(os.close, lock(folder))
        yield


def _open(folder: str) -> int:
    if is_windows():  # it cannot open a folder
        return os.open(os.path.join(folder, ".lock"), os.O_CREAT | os.O_RDWR)
    return os.open(folder, os.O_RDONLY)


def _take(handle: int, shared: bool, wait: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        while wait:
            with suppress(OSError):  # each try waits for ten seconds
                return msvcrt.locking(handle, msvcrt.LK_LOCK, 1)
        return msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
    import fcntl

    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    return fcntl.flock(handle, kind if wait else kind | fcntl.LOCK_NB)
