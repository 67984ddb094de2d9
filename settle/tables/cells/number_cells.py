"""Read a number as people write it, exactly."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from settle.codes import Fault
from settle.errors import quoted
from settle.tables.size_limits import DECIMAL_DIGITS, QUANTITY_DIGITS, WHOLE_DIGITS

_MINUSES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212"), "-")
_SIGNS = str.maketrans({**_MINUSES, 0x2019: "'"})
_CURRENCY = r"^(?:US\$|[$\u20ac\u00a3\u20b9]|Rs\.?) ?|(?<=[-+(])[$\u20ac\u00a3\u20b9]| ?[$\u20ac]$"
NO_VALUE = frozenset(("", ".", "-", "--", "null", "na", "n/a", "#n/a", "nan", "none", "nd"))
"""What vendors write for a price that does not exist."""
BLANK = frozenset(("", "-", "--", "n/a"))
"""What brokers write in an empty cell. Anything else in place of money is an error."""
UNCALCULATED = "#FORMULA WITH NO SAVED VALUE"
"""What stands in a workbook's cell whose formula no spreadsheet has calculated."""
NEVER_CALCULATED = (
    f"this formula was never calculated ({UNCALCULATED}). "
    "Open the workbook in a spreadsheet, recalculate it and save it."
)


def grouped(separator: str) -> str:
    """A pattern for whole digits, grouped the Western or the Indian way, or not at all."""
    return (
        rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:{separator}[0-9]{{2}})+{separator}[0-9]{{3}}"
    )


_PATTERNS = {
    mark: rf"({grouped(other)}|{grouped('[ ]')}|{grouped(chr(39))})?(?:[{mark}]([0-9]*))?"
    r"(?:[eE]([-+]?[0-9]{1,4}))?"
    for mark, other in ((".", ","), (",", "[.]"))
}


def _with_mark(text: str, mark: str) -> Decimal | None:
    if not text.isascii():
        if any(unicodedata.category(c) == "No" for c in text):  # superscripts and fractions
            return None
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = re.sub(_CURRENCY, "", text.strip(), count=1)
    sign = ""
    if text[:1] == "(" and text[-1:] == ")":
        sign, text = "-", text[1:-1]
    elif text[:1] in ("-", "+"):
        sign, text = text[0], text[1:]
    elif text[-1:] == "-":
        sign, text = "-", text[:-1]
    match = re.fullmatch(_PATTERNS[mark], text.strip())
    if match is None or not (match[1] or match[2]):
        return None
    whole = re.sub("[^0-9]", "", match[1] or "0")
    return Decimal(f"{sign}{whole}.{match[2] or ''}E{match[3] or 0}")


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark shown by the first value that can be read in only one way."""
    for text in texts:
        marks = [mark for mark in ".," if _with_mark(text, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def read_number(text: str, mark: str | None) -> Decimal:
    """With no `mark`, a value must read the same under either."""
    readings = [_with_mark(text, each) for each in mark or ".,"]
    value = next((reading for reading in readings if reading is not None), None)
    if value is None:
        if text == UNCALCULATED:
            raise Fault.UNCALCULATED_FORMULA.error(NEVER_CALCULATED)
        if mark and evident_mark([text]):
            name = "point" if mark == "." else "comma"
            raise Fault.MIXED_FORMS.error(
                f"{quoted(text)} does not fit the decimal {name} that this file is read with. "
                "Write every number in one way."
            )
        raise Fault.NOT_A_NUMBER.error(f"{quoted(text)} is not a number. Write it like 1234.50.")
    if len(readings) == 2 and None not in readings and readings[0] != readings[1]:
        raise Fault.DECIMAL_MARK_NEEDED.error(
            f"{quoted(text)} could be {readings[0]:f} or {readings[1]:f}, and nothing else in the "
            "file shows which. Say so with --decimal point or --decimal comma."
        )
    whole, _, decimals = f"{value.copy_abs():f}".partition(".")
    if len(whole) > WHOLE_DIGITS or len(decimals.rstrip("0")) > DECIMAL_DIGITS:
        raise Fault.TOO_LARGE.error(
            f"{quoted(text)} has too many digits. The limit is {WHOLE_DIGITS} before the point "
            f"and {DECIMAL_DIGITS} after it."
        )
    return Decimal(f"{'-' if value < 0 else ''}{whole}.{decimals[:DECIMAL_DIGITS]}")


def as_quantity(value: Decimal, text: str) -> int:
    if value != int(value):
        raise Fault.OUT_OF_RANGE.error(f"{quoted(text)} is not a whole number of contracts.")
    if abs(int(value)) >= 10**QUANTITY_DIGITS:
        cause = f"{quoted(text)} has more than {QUANTITY_DIGITS} digits, the limit."
        raise Fault.TOO_LARGE.error(cause)
    return int(value)
