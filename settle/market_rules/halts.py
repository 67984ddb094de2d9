"""Replay a day's events into a timeline of open, halted and pre-trading states."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.market_terms import Halts
from settle.days.dates import time_zone
from settle.errors import Message, Place, SettleError
from settle.exact import percent
from settle.market_rules.findings import cited
from settle.market_rules.price_limits import LimitPrices

TRADE, OFFER = "trade", "offer"
UNDERLYING_HALT, UNDERLYING_OPEN = "underlying_halt", "underlying_open"
CAPITALISATION, RUPEE = "capitalisation", "rupee"
EVENTS = (TRADE, OFFER, UNDERLYING_HALT, UNDERLYING_OPEN, CAPITALISATION, RUPEE)
OPEN, HALTED, PRE_TRADING = "open", "halted", "pre_trading"


class Event(NamedTuple):
    """`value` is a trade's volume, the percentage of capitalisation trading, or the rupee rate."""

    time: datetime
    kind: str
    contract: Instrument | None = None
    price: Decimal | None = None
    value: Decimal | None = None
    place: Place = Place("")


class State(NamedTuple):
    time: datetime
    state: str
    limit_price: Decimal | None
    """The lead contract's."""
    rule: str


class Timeline(NamedTuple):
    states: list[State]
    warnings: list[Message]


def replay(events: Iterable[Event], limits: LimitPrices) -> Timeline:
    # In UTC, so that adding minutes is right across a change of clocks.
    ordered = sorted(
        (e._replace(time=e.time.astimezone(UTC)) for e in events), key=lambda e: e.time
    )
    if not ordered:
        return Timeline([], [])
    market = _Market(limits, ordered[0].time)
    for event in ordered:
        market.advance(event.time)
        market.apply(event)
    market.finish()
    return Timeline(market.states, list(dict.fromkeys(market.warnings)))


class _Market:
    def __init__(self, limits: LimitPrices, start: datetime) -> None:
        self.limits, self.product = limits, limits.product
        self.zone = time_zone(self.product.zone)
        self.states: list[State] = []
        self.warnings: list[Message] = []
        self.state = OPEN
        self.rate: Decimal | None = None
        self.now = start
        self.earliest = start
        """No halt ends before this."""
        self.resume_rule = ""
        self._new_day(limits.trade_date(start))
        self._open_day(start)

    def _new_day(self, day: date) -> None:
        terms = self.product.spec.terms(Halts, None, day)
        if terms is None:
            raise Fault.UNKNOWN_TERM.error(
                f"We have no halt rules for {self.product.code} on {day}. "
                "Add a halts section with --products."
            )
        self.terms, self.day = terms, day
        self.percents = self.limits.terms(day).percents
        self.level, self.step_due = 0, False
        self.volumes: Counter[Instrument] = Counter()
        self.offers: dict[Instrument, Decimal] = {}
        self.underlying_shut = self.underlying_thin = False
        self.base_rate, self.flagged = self.rate, False

    def _open_day(self, time: datetime) -> None:
        if self.percents:
            self.limits.of(self._lead(), self.day)
        text = f"the {self.percents[0]}% limit applies" if self.percents else "no price limits"
        self._enter(time, OPEN, cited(self.limits.terms(self.day).source, text))

    def _lead(self) -> Instrument:
        """Of those still trading, the one with the most volume so far, or the nearest."""
        if traded := [each for each in self.volumes if self.now < each.last_trade_time]:
            return min(traded, key=lambda each: (-self.volumes[each], each.last_trading_day))
        front = self.product.front(self.day)
        return front if self.now < front.last_trade_time else self.product.front(self.day, nth=2)

    def _core(self) -> tuple[datetime, ...]:
        return tuple(datetime.combine(self.day, at, self.zone) for at in self.terms.core_hours)

    def _in_core(self, time: datetime) -> bool:
        core = self._core()
        return not core or core[0] <= time <= core[1]

    def _enter(self, time: datetime, state: str, rule: str) -> None:
        self.state, price = state, None
        level = 0 if state == HALTED and not self._in_core(time) else self.level
        if self.percents:
            try:
                price = self.limits.of(self._lead(), self.day)[level]
            except SettleError as error:  # trading resumes on a day beyond the prices given
                text = f"The limit price on {self.day} is left empty. {error.message}"
                self.warnings.append(Caution.UNCHECKED.says(text))
        self.states.append(State(time.astimezone(self.zone), state, price, rule))

    def advance(self, to: datetime) -> None:
        core = self._core()
        if self.state == OPEN and self.underlying_shut and core and self.now < core[0] <= to:
            self._halt(core[0].astimezone(UTC), "the underlying market is halted")
        self._resume(to)
        if (day := self.limits.trade_date(to)) > self.day:
            waiting = self.underlying_shut or self.underlying_thin
            self._new_day(day)
            if waiting and self.state != OPEN:
                text = f"The underlying market is taken to have reopened by {day}."
                self.warnings.append(Caution.EVENT_IN_DOUBT.says(text))
            if self.state == OPEN or waiting:
                self._open_day(to)
        self.now = to

    def finish(self) -> None:
        self._resume(self.earliest + timedelta(days=2))
        if self.state != OPEN:
            text = "Trading is still halted: the underlying market has not recovered."
            self.warnings.append(Caution.EVENT_IN_DOUBT.says(text))

    def _resume(self, to: datetime) -> None:
        if self.state == OPEN or self.underlying_shut or self.underlying_thin:
            return
        lead_in = timedelta(minutes=self.terms.pre_trading_minutes)
        if self.state == HALTED:
            start = max(self.earliest - lead_in, self.now)
            if start > to:
                return
            self.earliest = start + lead_in
            if (day := self.limits.trade_date(self.earliest)) > self.day:
                self._new_day(day)
            if self.step_due:
                self.level, self.step_due = min(self.level + 1, len(self.percents) - 1), False
            if lead_in:
                self._enter(start, PRE_TRADING, cited(self.terms.pre_trading_source, "pre-trading"))
        if self.earliest <= to:
            limit = f" at the {self.percents[self.level]}% limit" if self.percents else ""
            self._enter(self.earliest, OPEN, cited(self.resume_rule, f"trading resumes{limit}"))

    def _halt(self, time: datetime, why: str) -> None:
        terms = self.terms
        self.now, self.step_due, source = time, bool(self.percents), terms.source
        self.earliest = time + timedelta(minutes=terms.minutes)
        self.resume_rule = terms.resume_source or source
        if not self._in_core(time):
            day = self.day if time < self._core()[0] else self.product.trading.step(self.day, 1)
            opens = datetime.combine(day, terms.core_hours[0], self.zone).astimezone(UTC)
            self.earliest = max(self.earliest, opens)
            source, self.resume_rule = terms.outside_source, terms.outside_resume_source
        self.offers.clear()
        self._enter(time, HALTED, cited(source, why))

    def apply(self, event: Event) -> None:
        if event.kind == RUPEE:
            self._rupee(event)
        elif event.kind == UNDERLYING_HALT:
            self.underlying_shut = True
            self.underlying_thin = self.terms.capitalisation_percent > 0
            if self.state == OPEN and self._in_core(event.time):
                self._halt(event.time, "the underlying market is halted")
            elif self.state == PRE_TRADING:
                self._enter(
                    event.time, HALTED, cited(self.terms.source, "the underlying market is halted")
                )
        elif event.kind in (UNDERLYING_OPEN, CAPITALISATION):
            if event.kind == UNDERLYING_OPEN:
                self.underlying_shut = False
            if event.value is not None and (self.underlying_thin or self.underlying_shut):
                self.underlying_thin = event.value < self.terms.capitalisation_percent
            if self.state == OPEN and not self.underlying_shut:
                self.underlying_thin = False
        elif self.state == OPEN:
            self._quote(event)
        elif event.kind == TRADE:
            text = f"a trade while {self.state} is passed over."
            self.warnings.append(Caution.EVENT_IN_DOUBT.at(event.place, text))

    def _quote(self, event: Event) -> None:
        contract = event.contract or self._lead()
        if event.time >= contract.last_trade_time:
            text = f"{event.place} is passed over: {contract} has stopped trading."
            self.warnings.append(Caution.EVENT_IN_DOUBT.says(text, event.place))
            return
        if event.kind == TRADE:
            self.volumes[contract] += int(event.value or 1)
        elif event.price is None:
            self.offers.pop(contract, None)
        else:
            self.offers[contract] = event.price
        if not self.percents:
            return
        level, lead = self.level if self._in_core(event.time) else 0, self._lead()
        name = f"the {self.percents[level]}% limit"
        if event.kind == TRADE and event.price is not None:
            limit = self.limits.of(contract, self.day)[level]
            if event.price < limit and level == self.level:
                text = f"{event.price} is below {name}, {limit}."
                self.warnings.append(Caution.EVENT_IN_DOUBT.at(event.place, text))
            if event.price <= limit:
                self._halt(event.time, f"{contract.contract} traded at {name}")
        if lead in self.offers and self.offers[lead] <= self.limits.of(lead, self.day)[level]:
            self._halt(event.time, f"the lead contract, {lead.contract}, is offered at {name}")

    def _rupee(self, event: Event) -> None:
        """The fall is measured from the day before's last rate, or else from the day's first."""
        self.rate, threshold = event.value, self.terms.devaluation_percent
        self.base_rate = self.base_rate or self.rate
        if threshold is None or self.flagged or not (self.rate and self.base_rate):
            return
        ratio = Fraction(self.rate) / Fraction(self.base_rate)
        fall = ratio - 1 if self.terms.devaluation_of == "rate" else 1 - 1 / ratio
        if fall * 100 > Fraction(threshold):
            self.flagged = True
            text = (
                f"the rupee is devalued by {percent(fall)}, from {self.base_rate} to {self.rate}; "
                "the exchange may halt trading"
            )
            self._enter(event.time, self.state, cited(self.terms.devaluation_source, text))
            self.warnings.append(Caution.EVENT_IN_DOUBT.at(event.place, f"{text}."))
