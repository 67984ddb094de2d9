"""The phrases that name a day of a month, such as "last thursday".

    rule    = [offset] anchor ["of the next month" | "of the previous month"]
    anchor  = nth weekday | nth "business day" | "day" N | weekday "nearest day" N
    offset  = (N "days" | N "business days" | weekday) ("before" | "after")
    nth     = "first" | "second" | "third" | "fourth" | "last" | "second last" | ... "fourth last"

The word "the" is optional throughout.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from settle.contracts.periods import month_start
from settle.days.dates import WEEKDAYS
from settle.days.grid import Grid

_NTH = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": -1}
_NTH |= {"second last": -2, "third last": -3, "fourth last": -4}
_WEEKDAY = {name.lower(): number for number, name in enumerate(WEEKDAYS)}
_MONTH = {None: 0, "next": 1, "previous": -1}
_ANY_WEEKDAY = "|".join(_WEEKDAY)
_GRAMMAR = (
    rf"(?:(?:(?P<count>[1-9]\d?) (?P<business>business )?days?|(?P<to>{_ANY_WEEKDAY}))"
    r" (?P<way>before|after) )?"
    rf"(?:(?P<nth>{'|'.join(_NTH)}) (?P<unit>{_ANY_WEEKDAY}|business day)"
    rf"|(?:(?P<nearest>{_ANY_WEEKDAY}) nearest )?day (?P<day>[1-9]|1\d|2[0-8]))"
    r"(?: of (?:(?P<month>next|previous) )?month)?"
)

Find = Callable[[int, Grid], int]


class DateRule(NamedTuple):
    text: str
    """The phrase, as an explanation quotes it."""
    find: Find
    """The ordinal of the day that it names for a month, given the calendar to count on."""

    def __reduce__(self) -> tuple[object, ...]:
        return read_rule, (self.text,)


def read_rule(text: str) -> DateRule:
    words = [word for word in text.lower().split() if word != "the"]
    match = re.fullmatch(_GRAMMAR, " ".join(words), re.ASCII)
    if match is None:
        raise ValueError(
            'is not a date rule. Write one like "third friday", "last business day", "day 15" '
            '(up to 28), "wednesday nearest day 15" or '
            '"30 days before the third friday of the next month"'
        )
    spoken = " ".join(w.title() if w in _WEEKDAY else w for w in text.lower().split())
    spoken += "" if spoken.endswith("month") else " of the month"
    return DateRule(spoken, _offset(match, _anchor(match)))


def nth_weekday(month: int, weekday: int, nth: int) -> int:
    return _on_or_after(month_start(month), weekday) + 7 * (nth - 1)


def _on_or_after(day: int, weekday: int) -> int:
    return day + (weekday + 1 - day) % 7


def _anchor(match: re.Match[str]) -> Find:
    ahead = _MONTH[match["month"]]
    if match["day"]:
        days = int(match["day"]) - 1
        if match["nearest"]:
            wanted = _WEEKDAY[match["nearest"]]
            return lambda month, _: _on_or_after(month_start(month + ahead) + days - 3, wanted)
        return lambda month, _: month_start(month + ahead) + days
    nth = _NTH[match["nth"]]
    if match["unit"] == "business day":
        if nth < 0:
            return lambda month, grid: grid.scheduled(month_start(month + ahead + 1), nth)
        return lambda month, grid: grid.scheduled(month_start(month + ahead) - 1, nth)
    weekday = _WEEKDAY[match["unit"]]
    if nth < 0:
        ahead, nth = ahead + 1, nth + 1
    weeks = 7 * (nth - 1)
    return lambda month, _: _on_or_after(month_start(month + ahead), weekday) + weeks


def _offset(match: re.Match[str], anchor: Find) -> Find:
    if match["way"] is None:
        return anchor
    sign = 1 if match["way"] == "after" else -1
    if match["to"]:
        weekday = _WEEKDAY[match["to"]]

        def to_weekday(month: int, grid: Grid) -> int:
            day = anchor(month, grid)
            return day + sign * ((sign * (weekday + 1 - day) - 1) % 7 + 1)

        return to_weekday
    count = sign * int(match["count"])
    if match["business"]:
        return lambda month, grid: grid.scheduled(anchor(month, grid), count)
    return lambda month, grid: anchor(month, grid) + count
