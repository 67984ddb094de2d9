"""Try each way in which the two sides could differ over a trade, and see which fit a mismatch."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from settle.book.kinds import Action
from settle.errors import listing, quoted
from settle.exact import as_price, rounded
from settle.reconcile.suspects import Case, Suspect
from settle.reconcile.their_side import Field

NEAR = Fraction(1, 10)
"""An implied price further than this share from a known one is no explanation."""
_MOST_PAIRED = 12
"""Pairs are tried only among a day's last few trades."""
_MOST_NAMED = 3


class OfOurTrade(str):
    """A cause that lies in a trade which only we list, so that no line of theirs shows it."""


class Theory(NamedTuple):
    """The other side's book is ours, plus `times` each of some trades."""

    wording: str
    trades: tuple[Suspect, ...]
    times: Fraction
    fee_times: int


class Fit(NamedTuple):
    cause: str
    fields: set[Field]
    is_whole: bool
    """Whether it leaves nothing of the quantity or the amount unexplained."""
    is_todays: bool


def in_lots(units: Fraction, lot: Fraction) -> str:
    lots = units / lot
    return f"{lots}" if lots.denominator == 1 else f"{units} units"


def deal(units: Fraction, lot: Fraction, price: Fraction | None) -> str:
    """`a buy of 2 at 6001.25`."""
    at = "" if price is None else f" at {as_price(rounded(price, 8))}"
    return f"a {'buy' if units > 0 else 'sale'} of {in_lots(abs(units), lot)}{at}"


def trade_name(trade: Suspect, case: Case) -> str:
    name = f"trade {quoted(trade.id)}" if trade.id else "a trade with no id"
    if trade.action != Action.NEW:
        return f"the {'cancellation' if trade.action == Action.CANCEL else 'correction'} of {name}"
    price = trade.cost / trade.units if trade.units else None
    return f"{name} ({deal(trade.units, case.marking.lot, price)} on {trade.trade_date})"


def best_fit(case: Case, gap: Fraction | None) -> Fit | None:
    """`gap` is their amount less ours, apart from what their own settlement price makes of it."""
    closed = case.marking.has_expired  # a quantity then shows nothing of the trades
    units, fee = None if closed else case.gap("units"), case.gap("fee")
    ranked: dict[tuple[bool, ...], list[tuple[Theory, set[Field]]]] = {}
    for theory in _theories(case):
        moved = theory.times * sum(trade.units for trade in theory.trades)
        if units is not None and moved != units:
            continue
        fields: set[Field] = {"quantity"} if units else set()
        has_cash = gap is not None and _explains(theory, case, gap)
        if has_cash and gap:
            fields.add("amount")
        is_whole = has_cash or not gap
        if not fields or not (is_whole or len(theory.trades) == 1):
            continue
        if fee and fee == theory.fee_times * sum(trade.fee for trade in theory.trades):
            fields.add("fee")
        is_todays = all(t.posted_on == case.day or t.trade_date == case.day for t in theory.trades)
        rank = (is_whole, has_cash, len(theory.trades) == 1, "fee" in fields, is_todays)
        ranked.setdefault(rank, []).append((theory, fields))
    if not ranked:
        return None
    best = ranked[top := max(ranked)]
    causes = [
        theory.wording.format(listing(trade_name(trade, case) for trade in theory.trades))
        for theory, _ in best[:_MOST_NAMED]
    ]
    more = [f"{len(best) - len(causes):,} more that fit"] if len(best) > len(causes) else []
    cause = "; or ".join(causes + more)
    return Fit(OfOurTrade(cause) if best[0][0].times == -1 else cause, best[0][1], top[0], top[-1])


def _theories(case: Case) -> Iterator[Theory]:
    one, lot, today = Fraction(1), case.marking.lot, []
    terms = Counter((t.trade_date, t.units, t.cost) for t in case.suspects if _counts(t, case))
    for trade in case.suspects:
        alone = (trade,)
        if not _counts(trade, case):
            where = f"we posted on {trade.posted_on}" if trade.posted_on else "still waits here"
            yield Theory(f"a missing trade: they have {{}}, which {where}", alone, one, 1)
            continue
        if terms[trade.trade_date, trade.units, trade.cost] > 1:
            yield Theory(
                "a doubled trade of ours, or one that they are missing: {}", alone, -one, -1
            )
        else:
            yield Theory("a missing trade: they lack {}", alone, -one, -1)
        if trade.action == Action.NEW:
            yield Theory("a doubled trade: they have {} twice", alone, one, 1)
            yield Theory("a turned side: they have {} the other way round", alone, -2 * one, 0)
            if lot > 1:
                yield Theory("units for lots: they count {} in units", alone, lot - 1, 0)
                yield Theory("units for lots: we took {} in units", alone, 1 / lot - 1, 0)
        if trade.posted_on == case.day:
            today.append(trade)
    for pair in combinations(reversed(today[:_MOST_PAIRED]), 2):
        yield Theory("two missing trades: they lack {}", pair, -one, -1)


def _counts(trade: Suspect, case: Case) -> bool:
    """Whether the trade is in our figures for the day."""
    return trade.posted_on is not None and trade.posted_on <= case.day


def _explains(theory: Theory, case: Case, gap: Fraction) -> bool:
    """A trade of an earlier day is marked from the last price, unless it is booked only now."""
    marking, theirs = case.marking, case.theirs.price
    price = marking.price if theirs is None else theirs
    units = sum(trade.units for trade in theory.trades)
    costs: list[Fraction] = []
    first = theory.trades[0]
    if first.posted_on is None or first.posted_on >= case.day:
        costs.append(Fraction(sum(trade.cost for trade in theory.trades)))
    last_price = marking.last_price
    if first.posted_on != case.day and first.trade_date < case.day and last_price is not None:
        costs.append(units * last_price)
    if price is None and units:  # flat here and open there, so any price near the trade's will do
        is_near = any(abs(gap / theory.times) <= abs(cost) * NEAR for cost in costs)
        return is_near and bool(case.gap("units"))
    minor = Fraction(1, 10**marking.decimals)
    return any(abs(theory.times * (units * (price or 0) - cost) - gap) < minor for cost in costs)
