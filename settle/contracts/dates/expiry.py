"""Work out when a contract settles, stops trading and pays. Days are ordinals."""

from bisect import bisect_right
from datetime import date
from functools import cached_property
from typing import NamedTuple, Protocol

from settle.contracts.dates.explanation import Step, Trail
from settle.contracts.dates.moves import STANDS, Moves, steps
from settle.contracts.dates.series import Monthly, SeriesDays
from settle.contracts.language.date_rules import nth_weekday
from settle.contracts.language.spec import DATE_SECTIONS, Spec
from settle.contracts.language.terms import (
    Calendars,
    FinalPrice,
    FinalSettlementDay,
    LastTradingDay,
    OneOff,
    PaymentDay,
    Series,
    Weeklies,
)
from settle.contracts.periods import Period, month_of
from settle.days.calendars import Otherwise, disputed_days
from settle.days.dates import WEEKDAYS
from settle.days.grid import Grid, unpublished
from settle.days.venue import CONFIRMED, PROVISIONAL
from settle.errors import CoverageError, Message, UnknownTermError

_DISPUTE_REACH = 45
"""A rule may count business days from this far off."""
_LAST = date.max.toordinal()
_NTH = ("first", "second", "third", "fourth", "fifth")


class Dates(NamedTuple):
    last_trading_day: int
    final_settlement_day: int
    payment_day: int
    status: str
    emergency: bool
    """Whether an unscheduled closure moved them."""

    @property
    def printed(self) -> tuple[int, int]:
        """The days that people call the expiry."""
        return self.last_trading_day, self.final_settlement_day


class _Era(NamedTuple):
    settles: FinalSettlementDay
    last_trades: LastTradingDay
    pays: PaymentDay


class Venues(Protocol):
    def grid(self, text: str, planned: bool = False) -> Grid: ...


class _Planned(NamedTuple):
    calendars: Venues

    def grid(self, text: str, planned: bool = True) -> Grid:
        return self.calendars.grid(text, planned)


class Expiry:
    """A product's date rules, bound to its calendars."""

    def __init__(self, spec: Spec, calendars: Venues) -> None:
        names, grid = spec.sections[Calendars].first, calendars.grid
        self.spec, self._calendars = spec, calendars
        self.trading = grid(names.trading)
        self.underlying = grid(names.underlying or names.trading)
        self.payment = grid("&".join(filter(None, (names.payment or names.trading, names.banks))))
        self.both = grid(f"{names.trading}&{names.underlying or names.trading}")
        self.moves = Moves(self.trading, self.underlying, self.both)
        self._disputed = disputed_days(self.both, self.payment)
        self.weeklies = spec.terms(Weeklies)
        self.one_offs: dict[tuple[int, int, int], OneOff] = {r.contract: r for r in spec.exceptions}
        histories = [spec.sections[kind] for kind in DATE_SECTIONS]
        reaches = [r for h in histories for r in (h.reach, *(c.reach for c in h.changes))]
        self._starts = sorted(
            {(0, 0)} | {r.from_contract.start for r in reaches if r.from_contract}
        )
        firsts = [Period(month, 0, day or 1) for month, day in self._starts]
        found = [[history.at(first) for history in histories] for first in firsts]
        self._eras = [_Era(*each) if all(each) else None for each in found]  # type: ignore[arg-type]
        self.first_known = next(
            s[0] for s, era in zip(self._starts, self._eras, strict=True) if era
        )
        """The first month that has date rules."""

    def era(self, month: int, day: int = 0) -> _Era:
        era = self._eras[bisect_right(self._starts, (month, day or _LAST)) - 1]
        if era is None:
            raise UnknownTermError(
                f"The expiry rule of {self.spec.code} is not known for {Period(month)}: its spec "
                f"starts with the {Period(self.first_known)} contract. "
                "Add earlier terms with --products."
            )
        return era

    @cached_property
    def series(self) -> SeriesDays:
        return SeriesDays(self.spec.series, self._plan.both, self._planned, self._monthly_day)

    @cached_property
    def _plan(self) -> "Expiry":
        """The same rules, on the days that were known in advance."""
        return Expiry(self.spec, _Planned(self._calendars))

    def _planned(self, nominal: int, series: Series) -> int:
        month = max(month_of(date.fromordinal(nominal)), self.first_known)
        return self._plan.moves.moved(nominal, _with(self.era(month).settles, series), None)[0]

    def planned_monthly(self, month: int) -> int:
        """The monthly's day after the holidays that were known in advance."""
        plan = self._plan
        return plan.moves.moved(plan.nominal(month, 0), self.era(month).settles, None)[0]

    def _monthly_day(self, month: int) -> Monthly | None:
        one_off = self.one_offs.get((month, 0, 0))
        if one_off and one_off.final_settlement_day:
            return Monthly(*[one_off.final_settlement_day.toordinal()] * 2)
        try:
            return Monthly(self._plan.nominal(month, 0), self.planned_monthly(month))
        except (CoverageError, UnknownTermError):
            return None

    def nominal(self, month: int, week: int, day: int = 0) -> int:
        """The day that the rule names, before any closure moves it."""
        if day:
            return self.series.in_month(month)[day].nominal
        if week and self.weeklies:
            return nth_weekday(month, WEEKDAYS.index(self.weeklies.weekday.title()), week)
        return self.era(month).settles.rule.find(month, self.both)

    def dates(self, month: int, week: int, day: int = 0, trail: Trail | None = None) -> Dates:
        settles, last_trades, pays = self.era(month, day)
        if day:
            slot = self.series.in_month(month)[day]
            nominal, text, settles = slot.nominal, slot.text, _with(settles, slot.series)
        elif week:
            nominal = self.nominal(month, week)
            text = f"{_NTH[week - 1]} {WEEKDAYS[(nominal - 1) % 7]} of the month"
        else:
            nominal, text = settles.rule.find(month, self.both), settles.rule.text
        if trail is not None:
            trail.settles.append(Step(nominal, text, settles.source))
        final, status, emergency = nominal, CONFIRMED, False
        last = 0
        if settles.anchors == "last_trading_day" and not day:
            last, final, status, emergency = self.moves.onward(nominal, settles, last_trades, trail)
        elif settles.also_holiday_days_later or not self.both.is_open(nominal):
            final, status, emergency = self.moves.moved(nominal, settles, trail)
            if last_trades.if_unscheduled == "keep" and (emergency or status != CONFIRMED):
                last = self.moves.standing(
                    self.moves.past_holidays(nominal, settles, None), last_trades
                )
        one_off = self.one_offs.get((month, week, day)) if self.one_offs else None
        if one_off and one_off.final_settlement_day:
            final, status, emergency = one_off.final_settlement_day.toordinal(), CONFIRMED, False
            if trail is not None:
                trail.settles.append(Step(final, one_off.reason, one_off.source))
        if not 0 < last <= final:
            last = self.moves.last_trading_day(final, last_trades, trail)
        elif trail is not None:
            text = "the day that the rule names" if self.trading.is_open(last) else STANDS
            trail.last_trades.append(Step(last, text, last_trades.source or settles.source))
        if one_off and one_off.last_trading_day:
            last = one_off.last_trading_day.toordinal()
            if trail is not None:
                trail.last_trades.append(Step(last, one_off.reason, one_off.source))
        payment = self.payment_day(final, pays, trail)
        looked_at = nominal + settles.also_holiday_days_later
        latest = nominal if nominal > final else final
        if (
            latest > self.both.published
            or looked_at > self.underlying.published
            or payment > self.payment.published
        ):
            if status == CONFIRMED:
                status = PROVISIONAL
            if trail is not None:
                trail.doubts += unpublished(
                    (self.both, latest), (self.underlying, looked_at), (self.payment, payment)
                )
                if latest <= self.both.published and looked_at <= self.underlying.published:
                    trail.payment_doubts = unpublished((self.payment, payment))
        if settles.doubt:
            status = PROVISIONAL if status == CONFIRMED else status
            if trail is not None:
                trail.doubts.append(settles.doubt)
        found = Dates(last, final, payment, status, emergency)
        if self._disputed and (doubts := self._disputes((month, week, day), nominal, found)):
            if trail is not None:
                trail.doubts += doubts
            return found._replace(status=PROVISIONAL) if status == CONFIRMED else found
        return found

    def _disputes(self, period: tuple[int, int, int], nominal: int, found: Dates) -> list[str]:
        """A doubt for each day in dispute that would change a date if it went the other way."""
        first = min(nominal, found.last_trading_day) - _DISPUTE_REACH
        last = max(nominal, found.payment_day) + _DISPUTE_REACH
        near = self._disputed[bisect_right(self._disputed, first) :]
        return [
            f"{dispute.removesuffix('.')}. Settle that day with a row in a --closures file"
            for day in (date.fromordinal(each) for each in near if each <= last)
            if Expiry(self.spec, Otherwise(self._calendars.grid, day)).dates(*period)[:3]
            != found[:3]
            for dispute in (self.both & self.payment).disputes(day, day)
        ]

    def payment_day(self, final: int, terms: PaymentDay, trail: Trail | None = None) -> int:
        count = terms.business_days_after
        day = self.payment.after(final) if count == 1 else self.payment.shift(final, count)
        if trail is not None:
            trail.pays += [
                Step(None, f"{self.payment.why_closed(skipped)} on {date.fromordinal(skipped)}")
                for skipped in range(final + 1, day)
                if any(row for _, row in self.payment.closures(skipped))
            ]
            text = steps(count, self.payment, "after")
            trail.pays.append(Step(day, text, terms.source))
        return day

    def settles_on_close(self, period: Period, emergency: bool) -> bool:
        """Whether an emergency has replaced the usual final price with the day's close."""
        price = self.spec.terms(FinalPrice, period)
        return emergency and price is not None and price.close_if_unscheduled


def _with(monthly: FinalSettlementDay, series: Series) -> FinalSettlementDay:
    """A series keeps the monthlies' terms, but for its own."""
    if_holiday = series.if_holiday or monthly.if_holiday
    doubt, source = series.doubt or monthly.doubt, series.source or monthly.source
    return monthly._replace(if_holiday=if_holiday, doubt=doubt, source=source)


def payment_gaps(payment: Grid, day: int, pays: int) -> list[Message]:
    """Where cash may have waited for a holiday that is not on record."""
    return payment.incomplete(day + 1, pays)
