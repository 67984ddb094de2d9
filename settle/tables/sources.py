"""An input as bytes that can be read more than once: a file, a pipe or a data frame."""

import gzip
import hashlib
import os
import shutil
import stat
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from typing import IO, Any

from settle.codes import Fault
from settle.errors import InputError, quoted
from settle.tables import size_limits
from settle.tables.file_types import File, FilePath

BLOCK_BYTES = 8 * 1024 * 1024


class Source:
    """`name` is what messages call it. A pipe or a frame is first copied to a temporary file."""

    def __init__(self, given: File, role: str) -> None:
        self.is_copy = False
        self.bytes_read = 0
        self.pinned: bytes | None = None
        if isinstance(given, str | os.PathLike):
            self.name = self.path = os.fsdecode(given)
        elif hasattr(given, "read") or hasattr(given, "collect_schema") or hasattr(given, "iloc"):
            self.name = f"the {role} {'stream' if hasattr(given, 'read') else 'frame'}"
        else:
            raise Fault.BAD_ARGUMENT.error(
                f"{role} must be a path, or a pandas or polars frame, not {type(given).__name__}."
            )
        try:
            self._secure(given)
            self.path = os.path.abspath(self.path)
            self._stamp = self._current_stamp()
        except (OSError, ValueError) as error:
            raise self.unreadable(error) from None
        self.size = self._stamp[0]

    def _secure(self, given: Any) -> None:
        if not isinstance(given, str | os.PathLike):
            with self._new_copy() as copy:
                _write(given, copy, self.name)
        elif self.name == "-":
            self.name = "standard input"
            if sys.stdin is None:
                raise ValueError("it is closed")
            with self._new_copy() as copy:
                _write(getattr(sys.stdin, "buffer", sys.stdin), copy, self.name)
        elif not stat.S_ISREG(mode := os.stat(self.path).st_mode):
            if stat.S_ISCHR(mode):
                cause = "is a device. Give a file or a pipe."
                raise Fault.UNREADABLE_FILE.in_file(self.name, cause)
            with open(self.path, "rb") as pipe, self._new_copy() as copy:
                shutil.copyfileobj(pipe, copy)

    def _new_copy(self) -> IO[bytes]:
        handle, self.path = tempfile.mkstemp(prefix="settle-input-")
        weakref.finalize(self, os.unlink, self.path)
        self.is_copy = True
        return os.fdopen(handle, "wb")

    def _current_stamp(self) -> tuple[int, int, int]:
        status = os.stat(self.path)
        return status.st_size, status.st_mtime_ns, status.st_ino

    def unreadable(self, error: Exception) -> InputError:
        if isinstance(error, FileNotFoundError):
            cause = "there is no such file. Check the path."
            return Fault.UNREADABLE_FILE.in_file(self.name, cause)
        if isinstance(error, IsADirectoryError):
            return Fault.UNREADABLE_FILE.in_file(self.name, "is a folder. Give a file.")
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}."
        return Fault.UNREADABLE_FILE.in_file(self.name, cause)

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        """The content, expanded if it is gzip or a zip file of one table."""
        try:
            with open(self.path, "rb") as file:
                if file.peek(4)[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
                    yield from self._unzipped(file, size)
                else:
                    yield from self._expanded(file, file, size)
        except OSError as error:
            raise self.unreadable(error) from None

    def _unzipped(self, file: IO[bytes], size: int | None) -> Iterator[bytes]:
        from zipfile import BadZipFile

        from settle.tables.archives import open_table

        try:
            yield from self._expanded(open_table(self.name, file) or file, file, size)
        except (BadZipFile, EOFError, zlib.error, NotImplementedError, ValueError, OverflowError):
            cause = "is a damaged or cut-off zip file or xlsx workbook. Get it again."
            raise Fault.DAMAGED_FILE.in_file(self.name, cause) from None

    def _expanded(self, content: IO[bytes], file: IO[bytes], size: int | None) -> Iterator[bytes]:
        content.seek(0)
        is_gzip = content.read(2) == b"\x1f\x8b"
        content.seek(0)
        stream = gzip.GzipFile(fileobj=content, mode="rb") if is_gzip else content
        expanded = 0
        try:
            while block := stream.read(size or BLOCK_BYTES):
                expanded += len(block)
                self.bytes_read = file.tell()
                self.check_expansion(expanded, self.bytes_read)
                yield block
        except (gzip.BadGzipFile, EOFError, zlib.error):
            if not is_gzip:
                raise
            cause = "is a damaged or cut-off gzip file. Get it again."
            raise Fault.DAMAGED_FILE.in_file(self.name, cause) from None

    def check_expansion(self, expanded: int, compressed: int) -> None:
        if expanded > max(
            size_limits.FREE_EXPANSION_BYTES, size_limits.EXPANSION_RATIO * compressed
        ):
            raise Fault.TOO_LARGE.in_file(
                self.name,
                f"expands to more than {size_limits.EXPANSION_RATIO} times its size, which is the "
                "limit. If it is genuine, unpack it first.",
            )

    def pin(self) -> None:
        """Keep a small file's bytes, so that a run can store what was read if the file changes."""
        with open(self.path, "rb") as file:
            self.pinned = file.read()
        self.check_unchanged()

    def sha256(self) -> str:
        if self.pinned is not None:
            return hashlib.sha256(self.pinned).hexdigest()
        try:
            return sha256_of(self.path)
        except OSError as error:
            raise self.unreadable(error) from None

    @property
    def has_changed(self) -> bool:
        return not os.path.exists(self.path) or self._current_stamp() != self._stamp

    def check_unchanged(self) -> None:
        if self.has_changed:
            cause = "changed while it was being read. Run again."
            raise Fault.UNREADABLE_FILE.in_file(self.name, cause)


def as_path(value: FilePath, name: str) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value) or value == "":
        raise Fault.BAD_ARGUMENT.error(f"{name} must be a path, and is {quoted(value)}.")
    return os.fsdecode(value)


def sha256_of(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write(given: Any, copy: IO[bytes], name: str) -> None:
    if not hasattr(given, "read"):
        from settle.tables.frames import write_frame

        write_frame(given, copy, name)
        return
    while block := given.read(BLOCK_BYTES):
        copy.write(block.encode() if isinstance(block, str) else block)
