"""Check an order."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settle.contracts.language.market_terms import OrderSize, Stops
from settle.contracts.language.terms import Ticks
from settle.market_rules.findings import NO_RULE, Findings
from settle.market_rules.price_limits import LimitPrices
from settle.market_rules.stops import SELL, Order, check_stop
from settle.market_rules.tickets import check_limit_price, check_trading

LIMIT, STOP_LIMIT, STOP = "limit", "stop_limit", "stop"
ACCEPTED, REJECTED = "accepted", "rejected"


class OrderVerdict(NamedTuple):
    id: str
    verdict: str
    rule: str
    limit_price: Decimal | None
    unchecked: str


def check_order(order: Order, limits: LimitPrices | None) -> OrderVerdict:
    ticket, findings = order.ticket, Findings()
    check_trading(ticket, findings)
    if size := ticket.terms(OrderSize):
        why = f"an order may be for at most {size.largest:,} contracts"
        findings.require(ticket.quantity <= size.largest, size.source, why)
    else:
        findings.skip("order size")
    prices = [price for price in (order.limit_price, order.stop_price) if price is not None]
    _check_ticks(order, prices, findings)
    if order.side == SELL:
        check_limit_price(ticket, min(prices), limits, findings, is_order=True)
    limit = order.limit_price
    if order.stop_price is not None:
        if stops := ticket.terms(Stops):
            limit = check_stop(order, order.stop_price, stops, findings)
        else:
            findings.skip("stop rules")
    verdict, limit = (REJECTED, None) if findings.broken else (ACCEPTED, limit)
    return OrderVerdict(
        ticket.id, verdict, findings.rule or NO_RULE, limit, "; ".join(findings.unchecked)
    )


def _check_ticks(order: Order, prices: list[Decimal], findings: Findings) -> None:
    ticket = order.ticket
    terms = ticket.terms(Ticks)
    kind = "spread tick" if ticket.is_spread else "tick"
    tick = (terms and (terms.spread if ticket.is_spread else terms.outright)) or ticket.tick
    source = terms.source if terms else ""
    if tick is None:
        findings.skip(kind, "give the tick column")
    for price in prices:
        if tick is not None:
            on_tick = Fraction(price) % Fraction(tick) == 0
            findings.require(on_tick, source, f"{price} is not a multiple of the {kind}, {tick}")
        if not ticket.is_spread:
            findings.require(price > 0, source, "only a spread may be priced at or below zero")
