"""Days and ranges as people type them: `2027`, `2027-01`, `today`, or nothing at all.

This is the only module that reads the clock, and it does so only for a look-up.
"""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import click

from settle.codes import Fault
from settle.contracts.periods import month_of, month_start, read_period
from settle.days.dates import MONTH_NUMBERS, as_date
from settle.errors import SettleError, quoted

_DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}


class LookUp(click.Command):
    """A command that moves no money, and so may depend on when it is run."""


class Span(NamedTuple):
    first: date
    last: date


def now() -> datetime:
    return datetime.now(UTC)


def today_at(known_on: date | None, zones: Sequence[str]) -> date:
    """`--known-on`, or the date at the venue. Of several venues' dates, the earliest."""
    instant = now()
    dates = (as_date(instant, (zone,)) for zone in zones)
    return known_on or min(dates, default=instant.astimezone().date())


def _days_from_today(text: str) -> int | None:
    return _DAYS_FROM_TODAY.get(text.strip().lower())


def _after(day: date, days: int) -> date:
    return date.fromordinal(min(max(day.toordinal() + days, 1), date.max.toordinal()))


def read_day(text: str | None, today: date) -> date:
    """No text means today."""
    days = 0 if text is None else _days_from_today(text)
    return as_date(text) if days is None else _after(today, days)


def reference_day(text: str | None, known_on: date | None) -> date:
    """For a ticker, whose venue is not known yet: an instant is each venue's own today."""
    days = 0 if text is None else _days_from_today(text)
    if days is None:
        return as_date(text)
    return _after(known_on, days) if known_on else now() + timedelta(days)


def _whole_months(first: int, last: int) -> Span:
    start, end = date.fromordinal(month_start(first)), date.fromordinal(month_start(last + 1) - 1)
    return Span(start, end)


def read_span(text: str, today: date | None = None, whole_months: bool = False) -> Span:
    """A year, a month or a day. With `whole_months`, a week's name stands for its month."""
    if today and (days := _days_from_today(text)) is not None:
        return Span(_after(today, days), _after(today, days))
    if re.fullmatch(r"[12][0-9]{3}", text.strip()):
        return _whole_months(int(text) * 12, int(text) * 12 + 11)
    period = read_period(text)
    if period and (period.is_monthly or whole_months):
        return _whole_months(period.month, period.month)
    try:
        return Span(as_date(text), as_date(text))
    except SettleError:
        raise Fault.NOT_A_DATE.error(
            f"{quoted(text)} is not a {'month' if whole_months else 'date'}. "
            f"Write it as {'' if whole_months else 'YYYY-MM-DD, '}YYYY-MM or YYYY."
        ) from None


def looks_like_a_range(word: str) -> bool:
    """Whether a word that names no product was meant as a year, a month or a day."""
    is_named = word.upper() in MONTH_NUMBERS or _days_from_today(word) is not None
    return is_named or word[:1].isdigit() or bool(read_period(word))


class TypedRange(NamedTuple):
    """What a look-up was given: words after its names, or `--from` and `--to`."""

    words: Sequence[str]
    start: str | None
    end: str | None

    def span(
        self, today: date, months: int, limit: int = date.max.toordinal(), whole: bool = False
    ) -> Span:
        """It starts today and lasts `months`, unless told. A default end stops at `limit`."""
        start, end = self._ends()
        first, last = (today, today) if start is None else read_span(start, today, whole)
        if end is not None:
            last = read_span(end, today, whole).last
            if start is None and last < (today.replace(day=1) if whole else today):
                cause = f"--to {end} is before today, {today}. Give --from too."
                raise Fault.BAD_ARGUMENT.error(cause)
            return Span(first, last)
        if first.toordinal() > limit:  # the look-up says what is covered
            return Span(first, last)
        usual = month_start(month_of(first) + months) - 1
        if not whole:
            usual = min(usual + first.day - 1, month_start(month_of(first) + months + 1) - 1)
        return Span(first, max(last, date.fromordinal(min(usual, limit))))

    def _ends(self) -> tuple[str | None, str | None]:
        words = [" ".join(self.words)] if read_period(" ".join(self.words)) else self.words
        if not words:
            return self.start, self.end
        if len(words) > 2 or self.start is not None or self.end is not None:
            raise click.UsageError(
                f"{quoted(' '.join(words))} is one range too many. Give a year, a month or a day; "
                "or a first and a last; or --from and --to."
            )
        return words[0], words[-1]


class _Day(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """A fixed day. As one `end` of a range, it may be written as a year or a month."""

    name = "date"

    def __init__(self, end: int | None = None) -> None:
        self._end = end

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        if isinstance(value, str) and _days_from_today(value) is not None:
            if ctx and isinstance(ctx.command, LookUp):
                return read_day(value, today_at(None, ()))
            self.fail(
                f"{quoted(value)} is only for look-ups, such as `settle next`. This command never "
                "reads the clock, so that a rerun gives the same answer. "
                "Write the date as YYYY-MM-DD.",
                param,
                ctx,
            )
        try:
            return as_date(value) if self._end is None else read_span(str(value))[self._end]
        except SettleError as error:
            self.fail(error.message, param, ctx)


class _LookUpDay(_Day):
    """Checked now, but kept as text until the venue is known."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        super().convert(value, param, ctx)
        return value


DAY, FIRST_DAY, LAST_DAY, LOOK_UP_DAY = _Day(), _Day(0), _Day(1), _LookUpDay()
