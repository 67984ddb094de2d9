"""A quarter's limit amounts, and each contract's limit prices."""

from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.market_terms import DailySettlement, PriceLimits
from settle.contracts.periods import Period, month_of, month_start
from settle.contracts.product_rules import ProductRules
from settle.days.dates import time_zone
from settle.errors import DeterminationError, listing, plural
from settle.exact import as_price, rounded

PriceOf = Callable[[Instrument, date], Decimal | None]


class Amounts(NamedTuple):
    values: tuple[Decimal, ...]
    explanation: str


class LimitPrices:
    """One product's limits, from its settlement prices.

    `amounts` are the exchange's own for the quarter. `estimates` stand in for previous settlement
    prices, by contract.
    """

    def __init__(
        self,
        product: ProductRules,
        price_of: PriceOf,
        amounts: tuple[Decimal, ...] = (),
        estimates: Mapping[str, Decimal] | None = None,
    ) -> None:
        self.product = product
        self._price_of = price_of
        self._given = amounts
        self.estimates = estimates or {}
        self._quarters: dict[tuple[int, PriceLimits], Amounts] = {}

    def terms(self, day: date) -> PriceLimits:
        terms = self.product.spec.terms(PriceLimits, None, day)
        if terms is None:
            raise Fault.UNKNOWN_TERM.error(
                f"We have no price-limit figures for {self.product.code} on {day}. "
                "Add a price_limits section with --products."
            )
        return terms

    def trade_date(self, instant: datetime) -> date:
        local = instant.astimezone(time_zone(self.product.zone))
        terms = self.product.spec.terms(PriceLimits, None, local.date())
        evening = local.time() >= (terms or PriceLimits(())).day_starts
        return self.product.trading.step(local.date(), 1 if evening else 0)

    def previous(self, contract: Instrument, day: date) -> Decimal | None:
        settled = self._price_of(contract, self.product.trading.step(day, -1))
        price = settled or self.estimates.get(contract.contract)
        return price and as_price(price)

    def of(self, contract: Instrument, day: date) -> tuple[Decimal, ...]:
        amounts, previous = self.amounts(day).values, self.previous(contract, day)
        if previous is None:
            raise Fault.MISSING_PRICE.error(
                f"{contract} has no settlement price for {self.product.trading.step(day, -1)}. "
                "Add it to --prices, or give the exchange's estimate with "
                f"--estimate {contract.contract}=PRICE."
            )
        return tuple(as_price(Fraction(previous) - Fraction(amount)) for amount in amounts)

    def amounts(self, day: date) -> Amounts:
        key = month_of(day) // 3 * 3, self.terms(day)
        if key not in self._quarters:
            self._quarters[key] = self._amounts(*key)
        return self._quarters[key]

    def _amounts(self, quarter: int, terms: PriceLimits) -> Amounts:
        product = self.product
        name = f"{product.code}'s amounts for {quarter // 12} Q{quarter % 12 // 3 + 1}"
        announced = {row.quarter.month: row.amounts for row in terms.announced_amounts}
        if given := self._given or announced.get(quarter):
            return Amounts(given, f"{name} are the exchange's own: {listing(given)}.")
        ask = "Give the exchange's own with --amounts."
        first, end = (date.fromordinal(month_start(month)) for month in (quarter - 1, quarter))
        days = product.trading.days(first, end - timedelta(1))
        if days[0].toordinal() < product.roster.launch:
            raise DeterminationError(
                f"{name} need a whole month of prices, and it first traded on "
                f"{product.about.first_day}. {ask}"
            )
        fronts = {day: product.front(day) for day in days}
        prices = {day: self._price_of(front, day) for day, front in fronts.items()}
        if missing := [f"{day} ({fronts[day].contract})" for day in days if prices[day] is None]:
            raise Fault.MISSING_PRICE.error(
                f"{name} need the front contract's price on every business day of "
                f"{Period(quarter - 1)}. --prices lacks {listing(missing)}. Add them, or give "
                "the exchange's own amounts with --amounts."
            )
        average = sum(Fraction(price or 0) for price in prices.values()) / Fraction(len(days))
        step = Fraction(terms.round_to)
        steps = [rounded(average * Fraction(share) / 100 / step, 0) for share in terms.percents]
        if not all(steps):
            raise DeterminationError(f"One of {name} rounds to zero. {ask}")
        values = tuple(as_price(Fraction(count) * step) for count in steps)
        lines = [f"{name} come from the front contract's prices in {Period(quarter - 1)}"]
        for front in dict.fromkeys(fronts.values()):
            held = [day for day in days if fronts[day] == front]
            lines.append(f"  {held[0]} to {held[-1]}  {front.contract}, {plural(len(held), 'day')}")
        lines += [
            f"  The average of {len(days)} prices is {rounded(average, 4)}",
            f"  {listing(f'{share}%' for share in terms.percents)} of it, each rounded half up to "
            f"{terms.round_to}, are {listing(values)} ({terms.source})",
        ]
        return Amounts(values, "\n".join(lines))


def fair_value_day(product: ProductRules, month: int) -> date | None:
    """The month's last business day, if the front contract settles at fair value on it."""
    last = product.trading.step(date.fromordinal(month_start(month + 1)), -1)
    terms = product.spec.terms(DailySettlement, None, last)
    roster = product.roster
    applies = terms and terms.fair_value_from and last.toordinal() >= roster.launch
    return last if applies and not roster.months(month, month) else None
