"""An order or a trade as it is checked, and the checks that the two share."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeVar

from settle.contracts.instrument import Instrument
from settle.contracts.language.market_terms import PriceLimits
from settle.contracts.language.terms import LastTradingDay, Ticks
from settle.contracts.product_rules import ProductRules
from settle.days.dates import as_date
from settle.days.venue import CONFIRMED
from settle.errors import SettleError
from settle.market_rules.findings import Findings
from settle.market_rules.price_limits import LimitPrices

T = TypeVar("T")


class Ticket(NamedTuple):
    """What an order and a trade have in common."""

    id: str
    time: datetime
    product: ProductRules
    legs: tuple[Instrument, ...]
    """Empty for a product without dates."""
    unlisted: str
    """Why a month that it names is not a contract at all, if so."""
    is_spread: bool
    kind: str
    quantity: int
    tick: Decimal | None = None
    """The tick, for a product whose spec has none."""
    halts: int = 0
    """How many halts the day has had so far."""

    @property
    def day(self) -> date:
        return as_date(self.time, (self.product.zone,))

    def terms(self, section: type[T]) -> T | None:
        period = self.legs[0].period if self.legs else None
        return self.product.spec.terms(section, period, self.day)

    def outright_tick(self) -> Decimal | None:
        ticks = self.terms(Ticks)
        return ticks.outright if ticks else self.tick


def check_trading(ticket: Ticket, findings: Findings, grace: int = 0, source: str = "") -> None:
    """Each leg is listed, and has not stopped trading more than `grace` minutes ago."""
    if not ticket.product.has_dates:
        findings.skip("listing", "no contract dates")
        return
    roster = ticket.product.roster
    findings.require(not ticket.unlisted, roster.terms.source, ticket.unlisted)
    has_launched = ticket.day >= (ticket.product.about.first_day or date.min)
    if ticket.product.option and ticket.legs:
        findings.skip("strike", "no record of which are listed")
    for leg in ticket.legs:
        if ticket.day >= leg.first_trading_day or not (roster.terms.inferred and has_launched):
            why = f"{leg} is not listed until {leg.first_trading_day}"
            findings.require(ticket.day >= leg.first_trading_day, roster.terms.source, why)
        else:
            findings.skip("listing", f"{leg} would usually list on {leg.first_trading_day}")
        terms = ticket.product.spec.terms(LastTradingDay, leg.period)
        findings.require(
            ticket.time < leg.last_trade_time + timedelta(minutes=grace),
            source or (terms.source if terms else ""),
            f"{leg} stopped trading at {leg.last_trade_time.isoformat()}",
        )
        if leg.status != CONFIRMED and abs((leg.last_trading_day - ticket.day).days) < 7:
            findings.skip("last trading day", leg.doubt.removesuffix("."))


def check_limit_price(
    ticket: Ticket, price: Decimal, limits: LimitPrices | None, findings: Findings, is_order: bool
) -> None:
    if limits is None or ticket.is_spread or ticket.unlisted:
        return
    terms = ticket.terms(PriceLimits)
    if terms is None or not ticket.legs or ticket.product.option:
        findings.skip("limit price")
    elif terms.percents and not findings.broken:
        level = min(ticket.halts, len(terms.percents) - 1)
        try:
            limit = limits.of(ticket.legs[0], limits.trade_date(ticket.time))[level]
        except SettleError as error:
            findings.skip("limit price", error.message.in_brief)
            return
        source = terms.orders_source if is_order else terms.trades_source
        why = f"{price} is below the {terms.percents[level]}% limit price, {limit}"
        findings.require(price >= limit, source or terms.source, why)
