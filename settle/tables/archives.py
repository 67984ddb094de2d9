"""Find the one table that a zip file holds."""

import re
import zipfile
from typing import IO

from settle.codes import Fault
from settle.errors import listing, quoted

_DOCUMENT_PARTS = {"[content_types].xml", "mimetype", "_rels/.rels"}
"""A workbook or another office document is a zip file too, and has one of these."""
_CLUTTER = r"(^|/)(__MACOSX/.*|\.[^/]*|Thumbs\.db|desktop\.ini|)$"
_PAPERS = r"(^|/)(read_?me|licen[cs]e|disclaimer)(\.txt)?$|\.(pdf|md|docx?|md5|sha\d+)$"
_NAMES_SHOWN = 5


def open_table(name: str, file: IO[bytes]) -> IO[bytes] | None:
    """The content of a zip file's table, or None if the zip file is an office document."""
    archive = zipfile.ZipFile(file)
    if any(part.lower() in _DOCUMENT_PARTS for part in archive.namelist()):
        return None
    files = [each for each in archive.infolist() if not re.search(_CLUTTER, each.filename)]
    tables = [each for each in files if not re.search(_PAPERS, each.filename, re.I)] or files
    if not tables:
        raise Fault.EMPTY_FILE.in_file(name, "is an empty zip file. Get it again.")
    if len(tables) > 1:
        names = [quoted(each.filename) for each in tables[:_NAMES_SHOWN]]
        if len(tables) > _NAMES_SHOWN:
            names.append(f"{len(tables) - _NAMES_SHOWN:,} more")
        cause = f"is a zip file that holds {listing(names)}. Unpack it, and give the one you mean."
        raise Fault.UNREAD_FORMAT.in_file(name, cause)
    (table,) = tables
    if table.flag_bits & 1:
        raise Fault.UNREAD_FORMAT.in_file(name, "is a zip file with a password. Unpack it first.")
    # Python expands the other methods without a bound on memory.
    if table.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        why = "is a zip file packed by a method other than deflate. Unpack it."
        raise Fault.UNREAD_FORMAT.in_file(name, why)
    return archive.open(table)
