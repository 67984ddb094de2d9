"""What a run does with each contract: settle it, mark it, carry it or pass it over."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

from settle.book.kinds import Treatment
from settle.clearing.final_price import FinalPrice, final_price, settlement_day
from settle.clearing.market import Market, MissingFigureError
from settle.clearing.restatement import remedy
from settle.codes import Caution, Fault
from settle.contracts.dates.expiry import payment_gaps
from settle.contracts.instrument import Instrument
from settle.contracts.product_rules import ProductRules
from settle.days.venue import PROVISIONAL
from settle.errors import Message, Problem, SettleError, UnknownTermError, Warn
from settle.exact import as_price


class Job(NamedTuple):
    """What was asked for. `final` without a day settles every row."""

    command: Literal["mark", "final"]
    on: date | None = None
    strict: bool = False
    restated: bool = False
    expect_flat: bool = False


class Cash(NamedTuple):
    """The terms on which a contract's positions pay."""

    price: Decimal
    multiplier: Decimal
    currency: str
    decimals: int
    payment_day: date
    previous_day: date | None
    previous_price: Decimal | Problem | None
    """The settlement price that stands in for a position's empty one, or the fault in its row."""
    rounds_values: bool = False
    """Whether one contract's value is rounded at each price, before the quantity is applied."""
    day: date = date.min
    """The trade date that it is for."""


class Valuation(NamedTuple):
    """Options are valued by expiry, whose price is the index value that all its strikes share."""

    contract: Instrument
    action: Treatment
    cash: Cash | None = None
    final: FinalPrice | None = None
    warnings: tuple[Message, ...] = ()

    @property
    def explanation(self) -> str | None:
        """How the final price was reached, and any gap in the record behind the payment day."""
        parts = [self.final.explanation] if self.final else []
        if self.cash:
            day, pays = self.cash.day.toordinal(), self.cash.payment_day.toordinal()
            parts += payment_gaps(self.contract.roster.expiry.payment, day, pays)
        return " ".join(parts) or None


def value(product: ProductRules, contract: Instrument, market: Market, job: Job) -> Valuation:
    warnings: list[Message] = []

    def doubt(text: Message) -> None:
        if job.strict:
            raise SettleError(text.reworded(f"{text} --strict refuses that."))
        warnings.append(text)

    expires, day = settlement_day(contract, market), job.on
    if day is None or day == expires or (job.command == "mark" and day > expires):
        if day is not None and day > expires:
            _check_just_expired(product, contract, expires, day)
        final = final_price(product, contract, market, warnings.append)
        if contract.status == PROVISIONAL:
            doubt(contract.doubt)
        pays = final_payment_day(contract, expires)
        cash = _cash(product, contract, market, job, final.price, expires, pays)
        return Valuation(contract, Treatment.SETTLED, cash, final, tuple(warnings))
    if job.command == "final":
        return Valuation(contract, Treatment.PASSED_OVER)
    _check_listed(product, contract, day)
    if product.option:
        if contract.trading.session(day):
            with suppress(UnknownTermError):  # no cash moves, so no multiplier is needed yet
                _previous_day(product, contract, job, day)
        return Valuation(contract, Treatment.CARRIED)
    cash_or_none = _mark(product, contract, market, job, day, doubt)
    if cash_or_none is None:
        said = f"{contract} does not trade on {day}, and is carried unmarked."
        warnings.append(Caution.CARRIED_UNMARKED.says(said))
    return Valuation(
        contract,
        Treatment.MARKED if cash_or_none else Treatment.CARRIED,
        cash_or_none,
        None,
        tuple(warnings),
    )


def _check_just_expired(
    product: ProductRules, contract: Instrument, expires: date, day: date
) -> None:
    if max(expires, contract.final_settlement_day) <= product.trading.step(day, -1):
        raise Fault.NOT_TRADING.error(
            f"{contract} expired on {expires}, before this mark. Settle it with `settle final`, "
            "and take it out of the book."
        )


def _check_listed(product: ProductRules, contract: Instrument, day: date) -> None:
    roster = product.roster
    if day.toordinal() < roster.launch or (
        not roster.terms.inferred and day < contract.first_trading_day
    ):
        cause = f"{contract} is not listed until {contract.first_trading_day}."
        raise Fault.NOT_TRADING.error(cause)


def _mark(
    product: ProductRules,
    contract: Instrument,
    market: Market,
    job: Job,
    day: date,
    doubt: Warn,
) -> Cash | None:
    if (price := daily_price(contract, market, day)) is None:
        return None
    return _cash(product, contract, market, job, price, day, next_payment_day(contract, day, doubt))


def daily_price(contract: Instrument, market: Market, day: date) -> Decimal | None:
    """The day's settlement price, or None if the contract has no trading to be marked to."""
    if contract.trading.session(day) is None:
        return None
    if (price := market.price(contract, day)) is None and day > contract.last_trading_day:
        return None
    if price is None:
        raise MissingFigureError(
            f"{contract} has no settlement price for {day}. Add it to --prices."
            + market.near_names(contract)
        )
    return as_price(price.value)


def next_payment_day(contract: Instrument, day: date, doubt: Warn) -> date:
    """When a trade date's variation moves."""
    payment = contract.roster.expiry.payment
    pays = payment.after(day.toordinal())
    if reasons := payment.unpublished(pays):
        text = f"The payment day {date.fromordinal(pays)} is provisional: {'; '.join(reasons)}."
        doubt(Caution.PROVISIONAL.says(text))
    return date.fromordinal(pays)


def final_payment_day(contract: Instrument, expires: date) -> date:
    expiry = contract.roster.expiry
    terms = expiry.era(*contract.period.start).pays
    return date.fromordinal(expiry.payment_day(expires.toordinal(), terms))


def _cash(
    product: ProductRules,
    contract: Instrument,
    market: Market,
    job: Job,
    price: Decimal,
    day: date,
    pays: date,
) -> Cash:
    multiplier = contract.multiplier_on(day)
    previous_day, previous_price = _previous_day(product, contract, job, day), None
    if previous_day and not product.option and contract.multiplier_on(previous_day) == multiplier:
        previous_price = _previous_price(product, contract, market, previous_day, day)
    currency, decimals = str(product.about.currency), product.spec.cash_decimals
    rounds = product.about.rounding == "contract_value"
    return Cash(
        price, multiplier, currency, decimals, pays, previous_day, previous_price, rounds, day
    )


def _previous_day(product: ProductRules, contract: Instrument, job: Job, day: date) -> date | None:
    """The business day before. A change of multiplier since then needs a restated book."""
    if day.toordinal() <= product.roster.launch:
        return None
    previous = product.trading.step(day, -1)
    before, now = contract.multiplier_on(previous), contract.multiplier_on(day)
    if before != now and not job.restated:
        raise Fault.MULTIPLIER_CHANGED.error(
            f"The multiplier of {contract} changed from {before} to {now} on {day}. "
            + remedy(contract, previous, day)
        )
    return previous


def _previous_price(
    product: ProductRules, contract: Instrument, market: Market, since: date, day: date
) -> Decimal | Problem | None:
    """The previous business day's price, or that of a special session since then."""
    for back in range(1, (day - since).days + 1):
        earlier = day - timedelta(back)
        key = contract.product, contract.contract, earlier
        found = market.price_fault(*key) or market.prices.get(key)
        if found and product.trading.session(earlier):
            return found if isinstance(found, Problem) else as_price(found.value)
    return None
