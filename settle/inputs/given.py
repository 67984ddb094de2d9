"""The files that one call is given, each with its role, and the text of its spec files."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from settle.codes import Fault
from settle.contracts.language.documents import SpecFile
from settle.tables.file_types import FilePath, NamedFiles
from settle.tables.formats.decoding import TextFaultError, line_blocks
from settle.tables.size_limits import SPEC_BYTES
from settle.tables.sources import Source, as_path


class Input(NamedTuple):
    role: str
    source: Source
    subject: str | None = None
    """The product or ticker that a file is about, where it does not say."""


def open_inputs(given: Mapping[str, NamedFiles | None]) -> list[Input]:
    """Each role has a file or frame, `SUBJECT=FILE`, `{subject: file}`, or a list of these."""
    named = [(role, *each) for role, value in given.items() for each in _spread(role, value)]
    if sum(isinstance(value, str) and value == "-" for _, _, value in named) > 1:
        cause = "Only one input can come from standard input. Give the others as files."
        raise Fault.BAD_ARGUMENT.error(cause)
    return [Input(role, Source(value, role), subject) for role, subject, value in named]


def _spread(role: str, value: NamedFiles | None) -> list[tuple[str | None, Any]]:
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return [each for item in value for each in _spread(role, item)]
    if role in ("index", "prices"):
        if isinstance(value, Mapping):
            return [(str(name), file) for name, v in value.items() for _, file in _spread("", v)]
        if isinstance(value, str) and "=" in value[1:] and not os.path.exists(value):
            subject, _, path = value.partition("=")
            return [(subject, os.path.expanduser(path))]
    return [(None, value)]


def spec_paths(given: FilePath) -> list[str]:
    """The `.toml` files of a folder, or one such file."""
    folder = as_path(given, "products")
    if not os.path.isdir(folder):
        return [folder]
    try:
        names = sorted(n for n in os.listdir(folder) if n.lower().endswith(".toml") and n[0] != ".")
    except OSError as error:
        raise Fault.UNREADABLE_FILE.in_file(folder, f"cannot be read: {error.strerror}.") from None
    if not names:
        raise Fault.BAD_SPEC.in_file(folder, "holds no .toml file. Put the specs there.")
    return [os.path.join(folder, name) for name in names]


def read_spec_file(source: Source) -> SpecFile:
    content = b""
    try:
        for block in line_blocks(source, "utf-8", lambda _: None):
            content += block
            if len(content) > SPEC_BYTES:
                cause = f"is over {SPEC_BYTES:,} bytes, the limit. Split it."
                raise Fault.TOO_LARGE.in_file(source.name, cause)
    except TextFaultError as fault:
        cause = "is not UTF-8 TOML. Save it so."
        raise Fault.BAD_SPEC.in_file(source.name, cause, fault.lines + 1) from None
    return SpecFile(source.name, content.decode())
