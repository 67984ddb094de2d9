"""A contract's name within its product: a month, one week of a month, or a day."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from settle.days.dates import MONTH_NUMBERS
from settle.errors import CoverageError

MONTH_LETTERS = "FGHJKMNQUVXZ"
_LAST = date.max.toordinal()


class Period(NamedTuple):
    month: int
    """Months since January of year 0."""
    week: int = 0
    """Which of the month's expiry weekdays a numbered weekly falls on."""
    day: int = 0
    """The ordinal of the day that names an expiry of a series."""

    @property
    def is_monthly(self) -> bool:
        return not (self.week or self.day)

    @property
    def start(self) -> tuple[int, int]:
        """Where it stands as the first of a range of contracts."""
        return self.month, self.day

    @property
    def place(self) -> tuple[int, int]:
        """Where it stands among contracts. One that no day names comes at its month's end."""
        return self.month, self.day or _LAST

    def __str__(self) -> str:
        if self.day:
            return date.fromordinal(self.day).isoformat()
        label = f"{self.month // 12:04}-{self.month % 12 + 1:02}"
        return f"{label}-W{self.week}" if self.week else label


def month_of(day: date) -> int:
    return day.year * 12 + day.month - 1


def is_a_months_end(day: date) -> bool:
    """Its first day, or its last."""
    return day == date.max or 1 in (day.day, date.fromordinal(day.toordinal() + 1).day)


def day_period(day: date) -> Period:
    return Period(month_of(day), 0, day.toordinal())


@lru_cache(4096)
def month_start(month: int) -> int:
    """The ordinal of a month's first day."""
    try:
        return date(month // 12, month % 12 + 1, 1).toordinal()
    except ValueError:
        raise CoverageError(f"{Period(month)} is outside every calendar.") from None


class Spelling(NamedTuple):
    """A month as someone wrote it. The year may have only its last digit or two."""

    year: str
    month: int
    week: int = 0
    week_of_year: int = 0
    day: int = 0
    """The day of the monthly's expiry, where the same digits could be that, as Lean writes it."""
    on_day: int = 0
    """The day of the month, where a whole date was written."""
    right: str | None = None
    strike: Decimal | None = None
    is_option: bool = False
    """Whether only an option is written so."""
    is_future: bool = False
    is_plain_date: bool = False
    """Whether it is a date as anyone writes one, which may stand for its month."""

    def in_year(self, year: int) -> int:
        return year * 12 + self.month - 1


_YEAR = r"(?P<year>[12]\d{3})"
_SHORT_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_NAME = r"(?P<name>[A-Z]{3,9})\.?"
_SPELLINGS = (
    _YEAR + r"[-/. M](?P<month>\d\d?)(?:[- ]?W(?P<week>[1-5]))?",
    _YEAR + r"(?P<month>\d\d)(?:W(?P<week>[1-5])|00|\.0+)?",
    r"(?P<month>\d\d?)[-/.]" + _YEAR,
    _NAME + r"[-/ ,']*" + _SHORT_YEAR,
    _YEAR + r"[-/ ]?" + _NAME,
    r"(?P<letter>[A-Z]) ?\(" + _NAME + r" ?" + _SHORT_YEAR + r"\)",
    r"(?P<letter>[A-Z])(?P<year>[12]\d{3}|\d\d?)",
)


def read_month(text: str) -> Spelling | None:
    """`2017-06`, `201706`, `Jun-17`, `JUN 2017`, `M (Jun 2017)`, `M7` or `2017-06-W1`."""
    tidy = " ".join(text.upper().split())
    for pattern in _SPELLINGS:
        if match := re.fullmatch(pattern, tidy, re.ASCII):
            parts = match.groupdict()
            months = {int(parts["month"])} if "month" in parts else set()
            if "name" in parts:
                months.add(MONTH_NUMBERS.get(parts["name"], 0))
            if "letter" in parts:
                months.add(MONTH_LETTERS.find(parts["letter"]) + 1)
            if len(months) == 1 and 1 <= (month := months.pop()) <= 12:
                return Spelling(parts["year"], month, int(parts.get("week") or 0))
    return None


_DAY = r"[12]\d{3}-\d\d-\d\d"
_STRIKE = r"(?P<expiry>.+?) (?P<right>C|P|CALL|PUT) ?(?P<strike>\d{1,9}(?:\.\d{1,6})?)"
RIGHTS = {"C": "call", "P": "put"}


def _read_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if re.fullmatch(_DAY, text, re.ASCII) else None
    except ValueError:
        return None


def read_name(text: str) -> Spelling | None:
    """A month as `read_month` takes it, or `2026-03-13`; either may end like ` C 6595`."""
    tidy = " ".join(text.upper().split())
    struck = re.fullmatch(_STRIKE, tidy, re.ASCII) if " " in tidy else None
    expiry = struck["expiry"] if struck else tidy
    day = _read_day(expiry)
    found = read_month(expiry)
    if day:
        found = Spelling(str(day.year), day.month, on_day=day.day, is_plain_date=True)
    if found and struck:
        right, strike = RIGHTS[struck["right"][0]], Decimal(struck["strike"])
        return found._replace(right=right, strike=strike, is_option=True)
    return found


def contract_name(period: Period, right: str | None, strike: Decimal | None) -> str:
    """What `read_name` reads."""
    return f"{period} {right[0].upper()} {strike:f}" if right and strike else str(period)


def read_period(text: str) -> Period | None:
    """A month, week or day written with its whole year."""
    if day := _read_day(text.strip()):
        return day_period(day)
    spelling = read_month(text)
    if spelling is None or len(spelling.year) < 4:
        return None
    return Period(spelling.in_year(int(spelling.year)), spelling.week)
