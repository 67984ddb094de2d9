"""The section of a spec that gives a product its trading hours."""

import re
from datetime import date, time
from typing import Annotated, Literal, NamedTuple

from settle.contracts.language.terms import Zone
from settle.schema import between

DAY_MINUTES = 1440
Minutes = tuple[tuple[int, int], ...]
"""Opens and closes, in minutes from a day's first midnight. Those on its eve are negative."""


def _backwards(texts: tuple[str, ...]) -> Minutes:
    """The last span closes on the day itself, and each earlier time is the latest that fits."""
    spans, limit = [], DAY_MINUTES
    for text in reversed(texts):
        match = re.fullmatch(r"(\d\d):([0-5]\d)-(\d\d):([0-5]\d)", text, re.ASCII)
        if match is None:
            raise ValueError('must list spans written like "17:00-16:00"')
        opens, closes = (int(match[n]) * 60 + int(match[n + 1]) for n in (1, 3))
        if opens >= DAY_MINUTES or closes > DAY_MINUTES:
            raise ValueError("must hold times from 00:00 to 24:00")
        while closes > limit:
            closes -= DAY_MINUTES
        while opens >= closes:
            opens -= DAY_MINUTES
        spans.append((opens, closes))
        limit = opens
    if spans and spans[0][1] - limit > DAY_MINUTES:
        raise ValueError("must be in order, and lie within 24 hours")
    return tuple(reversed(spans))


def _some(texts: tuple[str, ...]) -> Minutes:
    if not texts:
        raise ValueError('must list at least one span, like "09:00-17:30"')
    return _backwards(texts)


class OddHours(NamedTuple):
    """The trading that ends on one day, where no rule gives it."""

    day: date
    spans: Annotated[Minutes, _backwards, tuple[str, ...]]
    source: str
    calendar: Literal["open", "closed"] | None = None
    """The row holds only while the calendar says this of the day. A special session is open."""
    announced: date | None = None


class Hours(NamedTuple):
    spans: Annotated[Minutes, _some, tuple[str, ...]]
    zone: Zone | None = None
    reopens: time | None = None
    """On a weekend, a holiday or a half day, the next day's trading starts no earlier."""
    holiday_sessions: tuple[str, ...] = ()
    """The calendar's names of the holidays that have trading, for the next business day."""
    holiday_halt: time | None = None
    half_day_minutes: Annotated[int, between(-720, 720)] = 0
    """How long after the calendar's early close the product closes."""
    pre_open_minutes: Annotated[int, between(0, 720)] = 0
    """An auction may fill orders this long before an open."""
    published_through: date | None = None
    exceptions: tuple[OddHours, ...] = ()
    source: str = ""
