"""Read a user's spec files."""

import os

from settle.codes import Fault
from settle.contracts.language.documents import SpecFile
from settle.tables.file_types import FilePath
from settle.tables.formats.decoding import TextFaultError, line_blocks
from settle.tables.size_limits import SPEC_BYTES
from settle.tables.sources import Source, as_path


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
