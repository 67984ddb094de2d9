"""A product as the inner layers see it: its spec on a set of calendars, and its contracts."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from settle.codes import Fault
from settle.contracts.dates import front
from settle.contracts.dates.expiry import Expiry, Venues
from settle.contracts.dates.expiry_days import expiring_on, named_by
from settle.contracts.dates.roster import Roster
from settle.contracts.instrument import Instrument
from settle.contracts.language.spec import Spec
from settle.contracts.language.terms import FinalSettlementDay, Multiplier, Ticks
from settle.contracts.periods import (
    Period,
    Spelling,
    is_a_months_end,
    month_of,
    read_name,
    read_period,
)
from settle.contracts.tickers.symbols import day_in, read_symbol, resolve
from settle.contracts.tickers.vendors import vendor_fault
from settle.days.dates import Day, as_date, is_column
from settle.days.grid import Grid
from settle.errors import CoverageError, SettleError, listing, quoted

if TYPE_CHECKING:
    from settle.contracts.hours.timetable import Timetable


class ProductRules:
    def __init__(self, spec: Spec, calendars: Venues, known_on: date | None = None) -> None:
        self.spec, self.code, self.about = spec, spec.code, spec.about
        self.has_dates = FinalSettlementDay in spec.sections
        self._calendars, self._known_on = calendars, known_on
        self.option = spec.option
        self._checked: set[Period] = set()
        self.relatives: Callable[[], list[ProductRules]] = list
        """The options that someone who wrote this product's code may have meant."""

    @cached_property
    def roster(self) -> Roster:
        if not self.has_dates:
            raise Fault.NOT_SUPPORTED.error(
                f"{self.code} has order rules only, and no contract dates. "
                "`settle check orders` applies them."
            )
        return Roster(Expiry(self.spec, self._calendars))

    @property
    def trading(self) -> Grid:
        return self.roster.expiry.trading

    @cached_property
    def timetable(self) -> "Timetable":
        """Raises `UnknownTermError` if the spec gives no hours."""
        from settle.contracts.hours.timetable import Timetable

        return Timetable(self.spec, self.trading, self._known_on)

    @property
    def zone(self) -> str:
        """The time zone in which the product's days begin and end."""
        return self.trading.zones[0] if self.has_dates else self.about.zone or "UTC"

    @property
    def multiplier(self) -> Decimal | None:
        terms = self.spec.terms(Multiplier)
        return terms.value if terms else None

    @property
    def tick(self) -> Decimal | None:
        terms = self.spec.terms(Ticks)
        return terms.outright if terms else None

    def instrument(
        self, period: Period, right: str | None = None, strike: Decimal | None = None
    ) -> Instrument:
        """Raises an error that says why, if there is no such contract."""
        if period not in self._checked:
            self.roster.check(period)
            self._checked.add(period)
        if strike is None:
            return Instrument(self.roster, period)
        if self.option is None:
            raise Fault.NOT_AN_INDEX_OPTION.error(self.why_no_option())
        return Instrument(self.roster, period, right, checked_strike(strike))

    def why_no_option(self) -> str:
        if options := self.relatives():
            return f"{self.code} is a future. The options on its index are {options[0].code}."
        return f"{self.code} is a future, and options on futures are not settled."

    def contract(self, month: Day, *, on: Day | None = None) -> Instrument:
        roster = self.roster
        if isinstance(month, date):
            day = as_date(month)
            return self.instrument(self.named_by(day) if self.option else Period(month_of(day)))
        spelling = self._spelling(str(month))
        if spelling is None:
            if fault := vendor_fault(str(month), self._own_code):
                raise fault
            cause = f"{self.code} has no contract {quoted(month)}.{self._hint(month)}"
            raise Fault.NO_SUCH_CONTRACT.error(cause)
        when = None if on is None else as_date(on, roster.expiry.trading.zones)
        return self.instrument(self.period(spelling, when, month), spelling.right, spelling.strike)

    def _hint(self, text: str) -> str:
        if self.option:
            return " Write YYYY-MM or YYYY-MM-DD, and for one option add the like of C 6595."
        period = read_period(str(text))
        others = self.others_on(date.fromordinal(period.day)) if period and period.day else ""
        return f"{others} Write a month as YYYY-MM."

    def period(self, spelling: Spelling, on: date | None, text: str) -> Period:
        """The expiry that someone means by a spelling."""
        if spelling.is_option and self.option is None:
            raise Fault.NOT_AN_INDEX_OPTION.error(self.why_no_option())
        if spelling.is_future and self.option:
            cause = f"{quoted(text)} is written as a future, but {self.code} is an option."
            raise Fault.BAD_TICKER.error(cause)
        if (day := day_in(spelling, text)) is None:
            return resolve(self.roster, spelling, on, text)
        period = self.named_by(day)
        if period.day and spelling.is_plain_date and not self.option:
            self.refuse_months_end(period, day)
        return period

    def named_by(self, day: date) -> Period:
        try:
            return named_by(self.roster, day)
        except SettleError as error:
            raise type(error)(error.message.reworded(error.message + self.others_on(day))) from None

    def others_on(self, day: date) -> str:
        """A sentence, if a relative has an expiry on a day."""
        codes = []
        for other in self.relatives():
            with suppress(SettleError):
                codes += [other.code] if expiring_on(other.roster, day) else []
        return f" That day is an expiry of {listing(codes)}." if codes else ""

    def refuse_months_end(self, weekly: Period, day: date) -> None:
        """People and spreadsheets write a future's month as its first or last day."""
        if is_a_months_end(day) and self.roster.months(month_of(day), month_of(day)):
            one, other = self.instrument(weekly), self.instrument(Period(month_of(day)))
            raise Fault.AMBIGUOUS_CONTRACT.error(
                f"{day} could be the weekly {one} or the monthly {other}. "
                f"Write {one.symbol} for the first, or {other.contract} for the second."
            )

    def contracts(self, start: Day, end: Day, *, weekly: bool = False) -> list[Instrument]:
        roster = self.roster
        first, last = month_named(start), month_named(end)
        if first > last:
            raise Fault.BAD_ARGUMENT.error(
                f"The range starts in {Period(first)}, after its end in {Period(last)}. Swap them."
            )
        roster.expiry.era(first)
        if last < roster.first_month:
            roster.check(Period(last))
        contracts = [Instrument(roster, Period(month)) for month in roster.months(first, last)]
        if weekly or self.option:
            contracts += [Instrument(roster, period) for period in roster.others(first, last)]
            contracts.sort(key=_order)
        return contracts

    def listed(self, on: Day, *, weekly: bool = False) -> list[Instrument]:
        roster = self.roster
        when = as_date(on, roster.expiry.trading.zones)
        day = when.toordinal()
        front.check_launched(roster, day)
        undated = roster.beyond_calendar(day)
        periods = [Period(month) for month in roster.months_ahead(day) if month not in undated]
        if weekly or self.option:
            periods += roster.others(
                roster.month_before(day), month_of(when) + roster.others_horizon
            )
        started = [Instrument(roster, p) for p in periods if _has_started(roster, p, day)]
        return sorted((c for c in started if c.last_trading_day >= when), key=_order)

    def front(self, on: Day, nth: int = 1, days_before: int = 0) -> Instrument:
        front.check_roll(nth, days_before)
        day = as_date(on, self.trading.zones).toordinal()
        return Instrument(self.roster, front.period_held(self.roster, day, nth, days_before))

    def fronts(self, days: Any, nth: int, days_before: int) -> Any:
        """`front` for a column of days, as a column of names."""
        front.check_roll(nth, days_before)
        return front.labels_held(self.roster, days, nth, days_before)

    def days_to_expiry(self, days: Any, nth: int) -> Any:
        front.check_roll(nth, 0)
        if is_column(days):
            return front.days_left_each(self.roster, days, nth)
        return front.days_left(self.roster, as_date(days, self.trading.zones).toordinal(), nth)

    def _own_code(self, name: str, ticker: str = "") -> str | None:
        names = (self.code, *self.about.aliases, *self.about.vendor_roots)
        return self.code if name in names and ticker in ("", self.about.ticker) else None

    def _spelling(self, text: str) -> Spelling | None:
        """The month that `text` spells, alone or as a ticker of this product."""
        name = read_name(text)
        if name and (self.spec.series or self.option or name.is_option or not name.on_day):
            return name
        ticker = read_symbol(text, self._own_code)
        is_split = self.option or re.fullmatch(r"\d\d-\d\d", text)
        if ticker is None and is_split:  # a shell may have split it at its spaces
            ticker = read_symbol(f"{self.code} {text}", self._own_code)
        if ticker is None and self.option and (future := self.option.future):
            ticker = read_symbol(
                text, lambda name, ticker="": name if name == future and not ticker else None
            )
            return ticker.spelling if ticker and ticker.spelling.is_option else None
        return ticker.spelling if ticker else None


def checked_strike(strike: Decimal) -> Decimal:
    """Without trailing zeros, if a contract's name can hold it."""
    if strike <= 0:
        cause = f"A strike of {plain(strike):f} is not above zero. Correct it."
        raise Fault.OUT_OF_RANGE.error(cause)
    if strike >= 10**9 or strike != round(strike, 6):
        raise Fault.OUT_OF_RANGE.error(
            f"A strike of {plain(strike):f} has too many digits. "
            "The limit is 9 before the point and 6 after it."
        )
    return plain(strike)


def plain(strike: Decimal) -> Decimal:
    """Without trailing zeros."""
    text = f"{strike:f}"
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def _order(contract: Instrument) -> tuple[date, Period]:
    return contract.final_settlement_day, contract.period


def _has_started(roster: Roster, period: Period, day: int) -> bool:
    try:
        return roster.first_trading_day(*period) <= day
    except CoverageError:  # it waits on an expiry beyond the calendar, which is later than `day`
        return False


def month_named(value: Day) -> int:
    period = read_period(value) if isinstance(value, str) else None
    try:
        return period.month if period else month_of(as_date(value))
    except SettleError:
        cause = f"{quoted(value)} is not a month. Write it as YYYY-MM."
        raise Fault.NOT_A_DATE.error(cause) from None


def known_product(spec: Spec, calendars: Venues, known_on: date | None) -> ProductRules:
    """The product with only the changes that were known on a day."""

    def listed_on(month: int) -> date:
        roster = ProductRules(spec.as_known_on(None, listed_on), calendars).roster
        first = next(iter(roster.months(month, month + 120)), month)
        return date.fromordinal(roster.first_trading_day(first))

    return ProductRules(spec.as_known_on(known_on, listed_on), calendars, known_on)
