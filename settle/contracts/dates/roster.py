"""Which contracts a product has, and the day on which each is first listed."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import filterfalse
from typing import NamedTuple

from settle.codes import Fault
from settle.contracts.dates.expiry import Dates, Expiry
from settle.contracts.dates.explanation import Step, Trail
from settle.contracts.language.terms import Cycle, Listing
from settle.contracts.periods import Period, month_of, month_start
from settle.days.dates import MONTHS, WEEKDAYS
from settle.errors import CoverageError, UnknownTermError, listing

_NEVER = date.max.toordinal()
_RULES_REACH = 7
"""No rule puts a last trading day more months than this from its contract's month."""


def _leads(cycles: tuple[Cycle, ...]) -> list[int]:
    """For each calendar month, how many months earlier the contract is whose expiry lists it."""

    def run(cycle: Cycle, start: int) -> list[int]:
        year = [month for month in range(start, start + 12) if month % 12 + 1 in cycle.months]
        return [year[n % len(year)] + n // len(year) * 12 for n in range(cycle.count)]

    leads = [0] * 12
    for front in range(12):
        near = [month for cycle in cycles if not cycle.additional for month in run(cycle, front)]
        far = [month for cycle in cycles if cycle.additional for month in run(cycle, max(near) + 1)]
        for month in near + far:
            leads[month % 12] = max(leads[month % 12], month - front + 1)
    return leads


class _Era(NamedTuple):
    """The days on which one set of cycles was in force."""

    start: int
    end: int
    leads: list[int]
    source: str
    gone_by: int
    """A month whose expiry surely came after `end`."""


class Roster:
    """A product's contracts. It remembers the dates that it has worked out."""

    def __init__(self, expiry: Expiry) -> None:
        spec = expiry.spec
        history = spec.sections[Listing]
        self.expiry = expiry
        self.code = spec.code
        self.terms: Listing = spec.terms(Listing) or history.first
        first_day = spec.about.first_day
        self.launch = first_day.toordinal() if first_day else month_start(expiry.first_known)
        """Where the product's first day is not known, the start of the first month that is."""
        starts = sorted(c.reach.from_trade_date or date.min for c in history.changes)
        opens = self.launch if first_day else 1
        days = [opens, *(max(opens, day.toordinal()) for day in starts)]
        eras = [history.at(None, date.fromordinal(day)) or history.first for day in days]
        self._eras = [
            _Era(start, end, _leads(era.cycles), era.source, month_of(date.fromordinal(end)) + 12)
            for start, end, era in zip(days, [*days[1:], _NEVER], eras, strict=True)
        ]
        self._extra = {row.contract.month: row.first_trading_day for row in self.terms.extra}
        self._cycle = [any(era.leads[month] for era in self._eras) for month in range(12)]
        self._omitted: frozenset[tuple[int, int, int]] = frozenset(self.terms.omitted)
        self._dates: dict[tuple[int, int, int], Dates] = {}
        self.last_day = spec.about.last_day
        self.first_month = month = month_of(date.fromordinal(self.launch))
        while any(self._cycle) and (not self._cycle[month % 12] or self._ended_by_launch(month)):
            month += 1
        self._first_of_cycle = month
        self._first_monthly = max(month, (self.terms.first_contract or Period(0)).month)
        if not spec.series:
            self.first_month = self._first_monthly
        self.horizon = max(max(era.leads) for era in self._eras)
        """No month of the cycle is listed more than this many months ahead."""

    def _ended_by_launch(self, month: int) -> bool:
        try:
            return (
                self.expiry.nominal(month, 0) < self.launch
                or self.dates(month).last_trading_day < self.launch
            )
        except (CoverageError, UnknownTermError):  # said again when that contract is asked for
            return False

    def is_after_the_end(self, period: Period) -> bool:
        """Whether a contract would trade after the product's last day."""
        if self.last_day is None:
            return False
        ahead = period.month - month_of(self.last_day)
        if abs(ahead) <= _RULES_REACH or period in self.expiry.one_offs:
            with suppress(CoverageError, UnknownTermError):
                return self.dates(*period).last_trading_day > self.last_day.toordinal()
        return ahead > 0

    def dates(self, month: int, week: int = 0, day: int = 0) -> Dates:
        if (period := (month, week, day)) not in self._dates:
            try:
                self._dates[period] = self.expiry.dates(*period)
            except CoverageError as error:
                raise CoverageError(f"{self.code} {Period(*period)}: {error.message}") from None
        return self._dates[period]

    def months(self, first: int, last: int) -> list[int]:
        """The months in a range that have a monthly contract."""
        months = self._months(first, last)
        if self.last_day:
            return [month for month in months if not self.is_after_the_end(Period(month))]
        return months

    def _months(self, first: int, last: int) -> list[int]:
        cycle, omitted, extra = self._cycle, self._omitted, self._extra
        return [
            month
            for month in range(first, last + 1)
            if (cycle[month % 12] and month >= self._first_monthly and (month, 0, 0) not in omitted)
            or month in extra
        ]

    def months_ahead(self, day: int) -> list[int]:
        """Every month that could be listed on a day, and a few that have just expired."""
        now = month_of(date.fromordinal(day))
        return self.months(self.month_before(day), max([now + self.horizon + 2, *self._extra]))

    def month_before(self, day: int) -> int:
        """The earliest month that could still trade on a day, and that the calendar covers."""
        now = month_of(date.fromordinal(day))
        return now if month_start(now) <= self.expiry.both.first else now - 1

    def beyond_calendar(self, day: int) -> list[int]:
        """An option's far months that are listed on a day, but that the calendar cannot date."""
        if self.expiry.spec.option is None:
            return []
        last, found = month_of(date.fromordinal(self.expiry.both.last)), []
        for month in (month for month in self.months_ahead(day) if month > last):
            with suppress(CoverageError):
                found += [month] * (self.first_trading_day(month) <= day)
        return found

    @property
    def others_horizon(self) -> int:
        """No contract but a monthly is listed more than this many months ahead."""
        if self.expiry.spec.series:
            return self.expiry.series.months_ahead
        return self.expiry.weeklies.weeks // 4 + 2 if self.expiry.weeklies else 0

    def others(self, first: int, last: int) -> Iterator[Period]:
        """Every contract in a range of months but the monthlies."""
        return filterfalse(self.is_after_the_end, self._others(first, last))

    def _others(self, first: int, last: int) -> Iterator[Period]:
        for month in range(max(first, self.first_month), last + 1):
            if self.expiry.spec.series:
                days = (Period(month, 0, day) for day in self.expiry.series.in_month(month))
                yield from (period for period in days if period not in self._omitted)
            elif self.expiry.weeklies:
                weeks = (Period(month, week) for week in range(1, 6))
                yield from (period for period in weeks if not self._why_no_weekly(period))

    def check(self, period: Period) -> None:
        """Raise an error that says why, if there is no such contract."""
        month = period.month
        if self.last_day and month > month_of(self.last_day) + _RULES_REACH:
            why = ""
        elif period.day:
            why = "" if period in self._others(month, month) else "Nothing expires that day."
        elif not any(self._cycle):
            why = "It has no monthlies. Name an expiry by its day, as YYYY-MM-DD."
        elif month < self._first_monthly and month not in self._extra:
            self.expiry.era(month)
            first = Period(self._months(0, self._first_monthly + 99)[0])
            why = f"Its first monthly on record is {first}."
            if (launch := self.expiry.spec.about.first_day) and not self.terms.first_contract:
                why = f"It first traded on {launch}, and its first contract is {first}."
        elif period.week:
            why = self._why_no_weekly(period)
        elif period in self._omitted:
            why = "That month was never listed."
        elif not self._months(month, month):
            names = [name for name, listed in zip(MONTHS, self._cycle, strict=True) if listed]
            near = self.months(month - 12, month)[-1:] + self.months(month, month + 12)[:1]
            why = f"It lists {listing(names)}."
            why += f" Did you mean {listing(map(Period, near), 'or')}?" if near else ""
        else:
            why = ""
        if not why and self.is_after_the_end(period):
            why = f"Its last trading day was {self.last_day}, and no later contract exists."
        if why:
            raise Fault.NO_SUCH_CONTRACT.error(f'{self.code} has no contract "{period}". {why}')

    def _why_no_weekly(self, period: Period) -> str:
        weeklies = self.expiry.weeklies
        if weeklies is None:
            named = " Name an expiry by its day, as YYYY-MM-DD." * bool(self.expiry.spec.series)
            return f"It has no {'numbered ' * bool(named)}weeklies.{named}"
        day, weekday = self.expiry.nominal(*period), weeklies.weekday.title()
        if day >= month_start(period.month + 1):
            return f"That month has only four {weekday}s."
        if day < weeklies.first_day.toordinal():
            return f"Its weeklies date from {weeklies.first_day}."
        if self._months(period.month, period.month) and day == self.expiry.nominal(period.month, 0):
            return f"That {weekday} belongs to the monthly, {Period(period.month)}."
        return "That week was never listed." if period in self._omitted else ""

    def first_trading_day(
        self, month: int, week: int = 0, named: int = 0, trail: Trail | None = None
    ) -> int:
        one_off = self.expiry.one_offs.get((month, week, named)) if self.expiry.one_offs else None
        if one_off and one_off.first_trading_day:
            day, text, source = (
                one_off.first_trading_day.toordinal(),
                one_off.reason,
                one_off.source,
            )
        elif named:
            day, text, source = self._series_listed(month, named)
        elif week:
            day, text, source = self._weekly_listed(month, week)
        elif month in self._extra:
            day, text, source = self._extra[month].toordinal(), "an extra month", self.terms.source
        else:
            day, after, source = self._monthly_listed(month)
            if trail is None:
                return day
            text = f"first trading day after {Period(after)} stops trading"
            if not after:
                text = "the product's first day" if day == self.launch else "the cycle changed"
            elif day == self._calendar_opens:
                text = f"the calendar's first day, as it cannot date {Period(after)}"
        if trail is not None:
            trail.first_trades.append(Step(day, text, source))
        return day

    def _monthly_listed(self, month: int) -> tuple[int, int, str]:
        """The day, the month whose expiry opened the place (or 0), and the rule."""
        for start, end, leads, source, gone_by in self._eras:
            if not (lead := leads[month % 12]):
                continue
            after = month - lead
            if after > gone_by:
                continue
            if after >= self._first_of_cycle:
                day = self._day_after(after)
            else:
                day = 0 if self.expiry.spec.about.first_day else self._before_the_record(after)
            if day < end:
                return (day, after, source) if day > start else (start, 0, source)
        cause = f'{self.code} has no contract "{Period(month)}". It left the cycle.'
        raise Fault.NO_SUCH_CONTRACT.error(cause)

    @property
    def _calendar_opens(self) -> int:
        return self.expiry.trading.shift(self.expiry.trading.first, 0)

    def _day_after(self, month: int) -> int:
        """The day after an expiry; or the calendar's first, if the expiry came before that."""
        try:
            return self.expiry.trading.after(self.dates(month).last_trading_day)
        except CoverageError:
            if month_start(month) > self.expiry.trading.first:
                raise
            return self._calendar_opens

    def listed_before_calendar(self, period: Period) -> bool:
        """Whether the calendar's first day stands in for a contract's first trading day."""
        opens = self._calendar_opens
        return opens != self.launch and self.first_trading_day(*period) == opens

    def _before_the_record(self, month: int) -> int:
        """The day after an expiry that came before the known rules, as if they had held."""
        trading, rule = self.expiry.trading, self.expiry.era(self._first_of_cycle).settles.rule
        try:
            return trading.after(rule.find(month, self.expiry.both))
        except CoverageError:
            return self._calendar_opens

    def _series_listed(self, month: int, named: int) -> tuple[int, str, str]:
        slot, trading = self.expiry.series.in_month(month)[named], self.expiry.trading
        series, earlier = slot.series, self.expiry.series.opened_by(slot)
        start = series.listed_from or self.expiry.spec.about.first_day or date.min
        first = max(start.toordinal(), trading.first)
        if earlier < (series.first.toordinal() - 4 if series.listed_from else first):
            return first, "the series' first day", series.source
        text = f"first trading day after the expiry of {date.fromordinal(earlier)}"
        return trading.after(earlier), text, series.source

    def _weekly_listed(self, month: int, week: int) -> tuple[int, str, str]:
        weeklies = self.expiry.weeklies
        assert weeklies is not None
        earlier = date.fromordinal(self.expiry.nominal(month, week) - 7 * weeklies.weeks)
        if earlier < weeklies.first_day:
            return weeklies.first_day.toordinal(), "the weeklies' first day", weeklies.source
        last = self.expiry.dates(month_of(earlier), (earlier.day + 6) // 7).last_trading_day
        text = f"first trading day after the expiry {weeklies.weeks} weeks before"
        return self.expiry.trading.after(last), text, weeklies.source

    def cycle_doubt(self, day: int) -> str:
        """A sentence, if the listing cycle on a day is not known."""
        span = self.terms.unknown_between
        if not span or not span[0].toordinal() <= day <= span[1].toordinal():
            return ""
        return (
            f"{self.code}'s cycle changed between {span[0]} and {span[1]}, on days that are not "
            "known. First trading days in that time are unknown to within years."
        )

    def week_of_year(self, period: Period) -> int:
        """Which of the year's expiry weekdays a weekly falls on. This is not the ISO week."""
        return (self.expiry.nominal(*period) - month_start(period.month // 12 * 12)) // 7 + 1

    def numbered_week(self, month: int, number: int) -> Period:
        """The weekly that a ticker numbers within the year; it must fall in the ticker's month."""
        weeklies = self.expiry.weeklies
        if weeklies is None:
            raise Fault.NO_SUCH_CONTRACT.error(f"{self.code} has no weeklies.")
        day = date.fromordinal(self.expiry.nominal(month // 12 * 12, 1) + 7 * (number - 1))
        if month_of(day) != month:
            raise Fault.NO_SUCH_CONTRACT.error(
                f"{WEEKDAYS[day.weekday()]} number {number} of {month // 12} is {day}, "
                f"which is not in {Period(month)}. Check the ticker."
            )
        return Period(month, (day.day + 6) // 7)
