"""A contract's final price, and how it was reached."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settle.clearing.fx import DETERMINATION, VENDORS, FxRate, set_rate
from settle.clearing.index_value import (
    WANTED,
    index_value,
    lacking_price,
    lacking_value,
    peer_of,
    peer_price,
)
from settle.clearing.market import Determination, Market, MissingFigureError, quotes_on
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language import terms
from settle.contracts.product_rules import ProductRules
from settle.days.venue import NEEDS_DETERMINATION
from settle.errors import DeterminationError, Warn
from settle.exact import as_price, decimals_of, rounded

FINAL_PRICE_COLUMNS = (
    "product",
    "contract",
    "final_settlement_day",
    "index_value",
    "fx_rate",
    "fx_method",
    "final_price",
)
_NONE = Determination(None, None, None, "")


class FinalPrice(NamedTuple):
    day: date
    price: Decimal
    explanation: str
    index_value: Decimal | None = None
    fx: FxRate | None = None
    fx_method: str | None = None
    is_determined: bool = False


def determination_for(contract: Instrument, market: Market) -> Determination:
    return market.determinations.get((contract.product, str(contract.period)), _NONE)


def settlement_day(contract: Instrument, market: Market) -> date:
    return determination_for(contract, market).final_settlement_day or contract.final_settlement_day


def final_price(
    product: ProductRules, contract: Instrument, market: Market, warn: Warn
) -> FinalPrice:
    """For an option, the index value that its whole expiry settles on."""
    contract = contract.expiry
    ruling, day = determination_for(contract, market), settlement_day(contract, market)
    spec, period = product.spec, contract.period
    published = market.price(contract, day)
    if ruling.final_price is not None:
        if published and published.value != ruling.final_price:
            text = (
                f"{contract}: the determination overrides {published.value} in {published.place}."
            )
            warn(Caution.DETERMINATION_OVERRIDES.says(text, published.place))
        method = DETERMINATION if spec.history(terms.FxPolicy) else None
        why = f"Determined by the exchange: {ruling.reason}"
        return FinalPrice(day, as_price(ruling.final_price), why, None, None, method, True)
    if contract.status == NEEDS_DETERMINATION and ruling.final_settlement_day is None:
        raise DeterminationError(
            f"{contract.doubt}\nGive its final_settlement_day or final_price, and a reason, "
            "with --determinations."
        )
    rule = spec.terms(terms.FinalPrice, period, day)
    basis = "close" if rule is None or contract.settles_on_close else rule.basis
    symbols = rule.symbols if rule and rule.basis == basis else ()
    wanted, index = WANTED[basis], index_value(contract, day, basis, symbols, market)
    _warn_if_peer_determined(contract, market, warn)
    shared = peer_price(contract, day, market, needed=not (published or index))
    if published and shared and published.value != shared.value:
        raise Fault.CONFLICTING_FIGURES.error(
            f"{contract} has two final prices: {published.value} in {published.place}, and "
            f"{shared.value} in {shared.place}. Correct or remove one."
        )
    published = published or shared
    computed = None
    if index and rule:
        try:
            computed = _from_index(product, contract, index.value, wanted, market, warn)
        except (DeterminationError, MissingFigureError) as error:
            if published is None:
                raise type(error)(error.message.reworded(f"{contract}: {error.message}")) from None
            text = (
                f"{contract}: with no usable rate, {published.place} is not checked on the index."
            )
            warn(Caution.RATE_UNUSABLE.says(text, published.place))
    if computed and index:
        if published and published.value != computed.price:
            raise Fault.CONFLICTING_FIGURES.error(
                f"{contract} has two final prices: {published.value} in {published.place}, and "
                f"{computed.price} from {index.place}. Correct or remove one."
            )
        return computed
    if published is None and spec.option and rule:
        raise MissingFigureError(lacking_value(contract, day, basis, symbols, market))
    if published is None:
        raise MissingFigureError(
            lacking_price(contract, day, basis if rule else None, symbols, market)
        )
    if rule and rule.decimals is not None and decimals_of(published.value) > rule.decimals:
        text = (
            f"{contract} settles at {published.value} from {published.place}, though its final "
            f"price should have {rule.decimals} decimals. Is that the final price?"
        )
        warn(Caution.DAILY_PRICE_AS_FINAL.says(text, published.place))
    price, why = as_price(published.value), "The exchange's settlement price that day."
    if published is shared:
        why = f"The exchange's final price that day for {peer_of(contract, market)}."
    return FinalPrice(day, price, why, price if spec.option else None)


def _warn_if_peer_determined(contract: Instrument, market: Market, warn: Warn) -> None:
    key = (peer_of(contract, market) or "", contract.contract)
    if key in market.determinations and determination_for(contract, market) is _NONE:
        text = f"{key[0]} {key[1]} has a determination and {contract} has none. Does it need one?"
        warn(Caution.DETERMINATION_UNMATCHED.says(text))


def _from_index(
    product: ProductRules,
    contract: Instrument,
    value: Decimal,
    wanted: str,
    market: Market,
    warn: Warn,
) -> FinalPrice:
    ruling, day = determination_for(contract, market), settlement_day(contract, market)
    spec, period = product.spec, contract.period
    rule, policy = (
        spec.terms(terms.FinalPrice, period, day),
        spec.terms(terms.FxPolicy, period, day),
    )
    assert rule is not None
    price, fx, why = Fraction(value), None, f"The {wanted}, {as_price(value)}"
    if spec.history(terms.FxPolicy):
        if policy is None:
            raise MissingFigureError("its FX policy is not known. Give its final price.")
        fx = day_rate(product, policy, day, market, ruling.fx_rate, warn)
        price /= Fraction(fx.rate)
        why += f", divided by {fx.rate} {policy.index_currency} per {product.about.currency}"
    if rule.decimals is not None:
        price = Fraction(rounded(price, rule.decimals))
        why += f", rounded half up to {rule.decimals} decimals"
    why += f" ({rule.source})." if rule.source else "."
    why += f" {fx.explanation}" if fx else ""
    why += f" Determined by the exchange: {ruling.reason}" if ruling.reason else ""
    method = fx.method if fx else None
    return FinalPrice(day, as_price(price), why, as_price(value), fx, method, bool(ruling.reason))


def day_rate(
    product: ProductRules,
    policy: terms.FxPolicy,
    day: date,
    market: Market,
    determined: Decimal | None,
    warn: Warn,
) -> FxRate:
    if market.vendors is None and market.survey is None and determined is None:
        raise MissingFigureError(f"it needs the exchange rate for {day}. Give quotes with --fx.")
    currency = str(product.about.currency)
    vendors, survey = (
        quotes_on(q, day, policy, currency, warn) for q in (market.vendors, market.survey)
    )
    rate = set_rate(day, vendors, survey, policy, determined)
    if not rate.rate:
        cause = f"The rate for {day} rounds to zero. Raise fx.decimals in the spec."
        raise Fault.BAD_SPEC.error(cause)
    if rate.method == VENDORS and len(vendors) == 1:
        warn(Caution.ONE_VENDOR.says(rate.explanation))
    return rate
