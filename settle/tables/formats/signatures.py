"""Tell a file's format from how it starts, and name one that we do not read."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from settle.codes import Fault
from settle.errors import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile

_AS_TABLE = "Give the table as CSV, xlsx or Parquet."
_ARCHIVES = {
    rb"BZh[1-9]1AY&SY": "a bzip2 file",
    rb"\xfd7zXZ\0": "an xz file",
    rb"\x28\xb5\x2f\xfd": "a Zstandard file",
    rb"\x04\x22\x4d\x18": "an LZ4 file",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb".{257}ustar(\0|  \0)": "a tar archive",
    rb"\x1f\x8b": "a gzip file inside another",
}
_SIGNATURES = {
    rb"\s*%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"SQLite format 3\0": "an SQLite database",
    rb"ARROW1\0|FEA1.{0,8}\0": "an Arrow or Feather file",
    rb"Obj\x01": "an Avro file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x80[\x04\x05]\x95": "a Python pickle",
    rb"DBN[\x01-\x08]": "Databento's binary encoding (DBN)",
}
_PROLOG = r"(?:\s|<\?[^>]*>|<!--.*?-->)*+"
_HTML = (
    rf"{_PROLOG}<(?:!doctype html|(?:html|head|body|meta|title|style|link|script|table|div|form"
    r"|span|center|font|h[1-6]|p|br)[\s/>])"
)
_OPENINGS = {
    r"<\?xml|<!--.*?-->\s*<|<!DOCTYPE|"
    r"<[\w:.-]++(?:\s[^<>]*)?(?:/>|>[^<>,;|\t\n]*+(?:\n\s*+)?<)": "XML",
    r'\{\s*(?:"[^"\n]*"\s*:|\}\s*$)|'
    r'\[\s*(?:\{\s*["}]|\[\s*["\d\]-]|"[^"\n]*"\s*[,\]]|\]\s*$)': "JSON",
    r"\{\\rtf": "an RTF document",
    r"BEGIN:VCALENDAR": "an iCalendar file",
    r"OFXHEADER:": "an OFX statement",
    r"MIME-Version:": "an email or a saved web page (MIME)",
    r"8=FIXT?\.\d": "a log of FIX messages",
}
_PARTS = {
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "content.xml": "an OpenDocument file other than a spreadsheet",
}


def unread_format(file: str, kind: str, remedy: str = _AS_TABLE) -> InputError:
    cause = f"is {kind}, a format that settle does not read. {remedy}"
    return Fault.UNREAD_FORMAT.in_file(file, cause)


def check_signature(file: str, start: bytes) -> None:
    for kinds, remedy in ((_ARCHIVES, "Unpack it first."), (_SIGNATURES, _AS_TABLE)):
        for signature, kind in kinds.items():
            if re.match(signature, start, re.DOTALL):
                raise unread_format(file, kind, remedy)


def is_html(opening: str) -> bool:
    is_xml_table = re.match(r"\s*<\?xml", opening) and not re.search("<(html|td)", opening, re.I)
    return not is_xml_table and re.match(_HTML, opening, re.DOTALL | re.IGNORECASE) is not None


def check_opening(file: str, opening: str) -> None:
    for pattern, kind in _OPENINGS.items():
        if re.match(pattern, opening.lstrip(), re.DOTALL):
            raise unread_format(file, kind)


def workbook_kind(file: str, archive: "ZipFile") -> str:
    """Whether a zip file is xlsx or ods, by the names in it. Anything else is refused."""
    parts = archive.namelist()
    if "mimetype" in parts:
        with archive.open("mimetype") as stated:
            if stated.read(100).startswith(b"application/vnd.oasis.opendocument.spreadsheet"):
                return "ods"
    for part, kind in _PARTS.items():
        if part in parts:
            raise unread_format(file, kind, "Save it as xlsx or CSV.")
    if "[Content_Types].xml" not in parts:
        raise unread_format(file, "a zip file inside another archive", "Unpack it first.")
    return "xlsx"


def check_separated(file: str, top: Sequence[str]) -> None:
    """Name text whose columns have no separator. It is asked only where no header was found."""
    lines = [line[:1000] for line in top if line.strip()]
    bare = [line for line in lines if not re.search(r"[;\t|]|,(?!\d{3}\b)|(?<!\d),", line)]
    padded = sum(len(re.findall(r"\S  +(?=\S)", line)) > 1 for line in bare)
    is_even = len(bare) > 1 and len({len(line) for line in bare}) == 1 and len(bare[0]) >= 30
    if padded * 2 >= len(lines) > 0 or (is_even and bare == lines):
        raise unread_format(file, "fixed-width text")
    counts = {len(line.split()) for line in bare}
    if bare == lines and len(bare) > 1 and len(counts) == 1 and min(counts) > 1:
        raise unread_format(file, "fixed-width or space-separated text")
