"""Check a block, an EFP or EFS, or an error trade."""

from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from settle.contracts.language.market_terms import Blocks, Efps, ErrorTrades
from settle.exact import as_price
from settle.market_rules.findings import NO_RULE, Findings, cited
from settle.market_rules.orders import ACCEPTED, REJECTED
from settle.market_rules.price_limits import LimitPrices
from settle.market_rules.tickets import Ticket, check_limit_price, check_trading

BLOCK, EFP, EFS, ERROR = "block", "efp", "efs", "error"
CANCELLABLE, STANDS = "cancellable", "stands"


class Trade(NamedTuple):
    ticket: Ticket
    price: Decimal
    day_low: Decimal | None = None
    day_high: Decimal | None = None
    fair_price: Decimal | None = None
    reported: datetime | None = None
    trading_ends: datetime | None = None
    """When the contract stops trading, for a product without dates."""


class TradeVerdict(NamedTuple):
    id: str
    verdict: str
    rule: str
    unchecked: str


def check_trade(trade: Trade, limits: LimitPrices | None) -> TradeVerdict:
    ticket, findings = trade.ticket, Findings()
    if ticket.kind == ERROR:
        verdict, rule = _error_trade(trade, findings)
    else:
        (_block if ticket.kind == BLOCK else _efp)(trade, findings)
        check_limit_price(ticket, trade.price, limits, findings, is_order=False)
        verdict, rule = REJECTED if findings.broken else ACCEPTED, findings.rule
    return TradeVerdict(ticket.id, verdict, rule or NO_RULE, "; ".join(findings.unchecked))


def _block(trade: Trade, findings: Findings) -> None:
    ticket = trade.ticket
    terms = ticket.terms(Blocks) or Blocks()
    if not findings.require(terms.eligible, terms.source, "not eligible for block trades"):
        return
    check_trading(ticket, findings)
    if terms.smallest is None:
        findings.skip("block size")
    else:
        why = f"a block is at least {terms.smallest:,} contracts"
        findings.require(ticket.quantity >= terms.smallest, terms.source, why)
    _check_range(
        trade, terms.range_percent, "percent", terms.range_source or terms.source, findings
    )
    _check_reported(trade, terms.report_minutes, terms.source, findings)


def _efp(trade: Trade, findings: Findings) -> None:
    ticket = trade.ticket
    terms = ticket.terms(Efps) or Efps()
    if not findings.require(
        terms.eligible, terms.source, f"not eligible for an {ticket.kind.upper()}"
    ):
        return
    grace = terms.minutes_after_trading
    if ticket.product.has_dates:
        check_trading(ticket, findings, grace, terms.time_source)
    elif trade.trading_ends is None:
        findings.skip("time", "give the trading_ends column")
    else:
        in_time = ticket.time - trade.trading_ends <= timedelta(minutes=grace)
        findings.require(in_time, terms.time_source, f"over {grace} minutes after trading ended")
    _check_range(trade, terms.range, terms.range_in, terms.range_source or terms.source, findings)


def _check_range(
    trade: Trade, size: Decimal | None, unit: str, source: str, findings: Findings
) -> None:
    tick = trade.ticket.outright_tick()
    if size is None:
        findings.skip("price range")
    elif unit == "ticks" and tick is None:
        findings.skip("price range", "give the tick column")
    else:
        name = f"{size}%" if unit == "percent" else f"{size} ticks"
        for column, edge, sign in (("day_low", trade.day_low, -1), ("day_high", trade.day_high, 1)):
            if edge is None:
                findings.skip("price range", f"no {column}")
                continue
            each = Fraction(tick or 0) if unit == "ticks" else abs(Fraction(edge)) / 100
            beyond = sign * (Fraction(trade.price) - Fraction(edge))
            why = f"{trade.price} is more than {name} beyond the day's {column[4:]}, {edge}"
            findings.require(beyond <= Fraction(size) * each, source, why)


def _check_reported(trade: Trade, minutes: int | None, source: str, findings: Findings) -> None:
    if minutes is None:
        return
    if trade.reported is None:
        findings.skip("reporting time", "no reported")
    else:
        in_time = trade.reported - trade.ticket.time <= timedelta(minutes=minutes)
        findings.require(in_time, source, f"not reported within {minutes} minutes")


def _error_trade(trade: Trade, findings: Findings) -> tuple[str, str]:
    """A trade stands unless its price is shown to be out of range."""
    terms = trade.ticket.terms(ErrorTrades) or ErrorTrades()
    if not terms.cancellable:
        return STANDS, cited(terms.source, "all trades stand")
    _check_reported(trade, terms.report_minutes, terms.source, findings)
    unit = trade.ticket.outright_tick() if terms.range_in == "ticks" else Decimal(1)
    if terms.range is None:
        findings.skip("error range")
    elif unit is None:
        findings.skip("error range", "give the tick column")
    elif trade.fair_price is None:
        findings.skip("error range", "no fair_price")
    else:
        gap = abs(Fraction(trade.price) - Fraction(trade.fair_price))
        span = f"{terms.range} {terms.range_in} of the fair price"
        is_out = gap > Fraction(terms.range) * Fraction(unit)
        if findings.require(is_out, terms.source, f"within {span}") and not findings.broken:
            return CANCELLABLE, cited(terms.source, f"{as_price(gap)} away, so not within {span}")
    return STANDS, findings.rule or terms.source
