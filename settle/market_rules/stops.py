"""Stop orders under ICE Futures U.S. Rule 27.11."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from settle.codes import Fault
from settle.errors import quoted
from settle.exact import as_price
from settle.market_rules.findings import Findings

if TYPE_CHECKING:
    from settle.contracts.language.market_terms import Stops
    from settle.market_rules.tickets import Ticket

BUY, SELL = "buy", "sell"


class Order(NamedTuple):
    ticket: "Ticket"
    side: str
    limit_price: Decimal | None = None
    stop_price: Decimal | None = None
    best_bid: Decimal | None = None
    best_offer: Decimal | None = None
    anchor: Decimal | None = None
    ncr: Decimal | None = None
    """The product's widest no-cancellation range, in price."""
    daily_low: Decimal | None = None
    daily_high: Decimal | None = None
    point: Decimal | None = None


def stop_triggered(
    side: str, stop_price: Decimal | int | str, trade_price: Decimal | int | str
) -> bool:
    """Whether a trade sets off a stop: at or above a buy's price, at or below a sell's.

    >>> stop_triggered("buy", "-0.50", "-0.50"), stop_triggered("sell", 700, "700.10")
    (True, False)
    """
    if str(side).lower() not in (BUY, SELL):
        raise Fault.BAD_ARGUMENT.error(f"{quoted(side)} is not a side. Give buy or sell.")
    try:
        gap = Decimal(str(trade_price)).compare(Decimal(str(stop_price)))
        return gap >= 0 if side.lower() == BUY else gap <= 0
    except InvalidOperation:
        cause = f"{quoted(stop_price)} and {quoted(trade_price)} must be numbers."
        raise Fault.BAD_ARGUMENT.error(cause) from None


def check_stop(order: Order, stop: Decimal, terms: "Stops", findings: Findings) -> Decimal | None:
    """Gives the order's limit: its own, or for a stop with protection the exchange's."""
    ticket, buying = order.ticket, order.side == BUY
    sign, beyond = (1, "above") if buying else (-1, "below")
    entry = f"{terms.source}(B)({'c' if buying else 'd'})"
    why = f"stops on {ticket.product.code} spreads exist only from {terms.spreads_from}"
    if ticket.is_spread and not findings.require(
        ticket.day >= terms.spreads_from, terms.source, why
    ):
        return None

    name, market = ("best offer", order.best_offer) if buying else ("best bid", order.best_bid)
    if market is None and order.anchor is not None:
        name, market = "anchor price", order.anchor
    if market is None:
        findings.skip("stop against the market", f"no {name.replace(' ', '_')} or anchor")
    else:
        why = f"a {order.side} stop must be {beyond} the {name}, {market}"
        findings.require(stop.compare(market) == sign, entry, why)

    span = _range(order, terms, findings)
    if order.limit_price is not None:
        gap = sign * (Fraction(order.limit_price) - Fraction(stop))
        findings.require(gap >= 0, entry, f"a {order.side}'s limit must be at or {beyond} its stop")
        if span is not None:
            source = f"{terms.source}(B)({'b' if ticket.is_spread else 'a'})"
            findings.require(
                gap <= span, source, f"the limit is over {as_price(span)} from the stop"
            )
        return order.limit_price
    if span is None:
        return None
    limit = Fraction(stop) + sign * span
    clause = ("de" if ticket.is_spread else "ab")[not buying]
    cap = order.daily_high if buying else order.daily_low
    if cap is not None and not ticket.is_spread and sign * (limit - Fraction(cap)) > 0:
        limit, clause = Fraction(cap), "c"
    why = f"the stop is {beyond} the daily price limit, {cap}"
    findings.require(sign * (limit - Fraction(stop)) >= 0, f"{terms.source}(C)({clause})", why)
    why = "the exchange's limit would be at or below zero"
    findings.require(ticket.is_spread or limit > 0, f"{terms.source}(C)({clause})", why)
    return as_price(limit)


def _range(order: Order, terms: "Stops", findings: Findings) -> Fraction | None:
    size = terms.point or order.point if order.ticket.is_spread else order.ncr
    if size is None:
        findings.skip(
            "stop range", f"give the {'point' if order.ticket.is_spread else 'ncr'} column"
        )
        return None
    return Fraction(size) * (terms.spread_points if order.ticket.is_spread else 1)
