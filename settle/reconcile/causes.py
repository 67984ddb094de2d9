"""Guess the cause of each break that their own rows do not explain."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from settle.book.kinds import Action
from settle.book.names import ContractName, Holder
from settle.errors import quoted
from settle.exact import as_price, rounded
from settle.reconcile.findings import Break, Findings, sentence
from settle.reconcile.our_side import Books
from settle.reconcile.suspects import Case, Suspect, cases
from settle.reconcile.their_side import Field, HolderDay, TheirSide, lines_of
from settle.reconcile.trade_causes import NEAR, OfOurTrade, best_fit, deal, in_lots, trade_name

_NONE = "no cause found"
_ROUNDING = 10
"""So many minor units pass for rounding, where nothing else explains them."""
_CENT = Fraction(1, 100)


def guessed(
    found: Findings, side: TheirSide, books: Books, listed: Collection[HolderDay]
) -> Iterator[Break]:
    """The breaks that had no cause, each with the likeliest. `listed` has a row of theirs."""
    days: dict[date, dict[Holder, list[Field]]] = defaultdict(lambda: defaultdict(list))
    for each in found.breaks:
        if each.cause is None:
            days[each.day][each.holder].append(each.field)
    for day, broken in days.items():
        own = list(cases(day, broken, found, books, listed))
        hints = _misplaced(own)
        for case in own:
            for field, cause in _causes(case).items():
                pair = found.pairs[case.holder, day][field]
                said = [sentence(cause), *_remarks(case)]
                if pair.rows and not (side.is_summary and isinstance(cause, OfOurTrade)):
                    said.append(f"Theirs is on {lines_of(pair.rows)}.")
                if field == "quantity" and case.holder in hints:
                    said.append(hints[case.holder])
                yield Break(day, case.holder, field, pair, " ".join(said))


def _remarks(case: Case) -> Iterator[str]:
    if not case.theirs.has_row:
        yield "Their file has no such row."
    if not case.ours.has_row:
        yield "The ledger has no such row."
    if not case.is_searched:
        yield "Not every trade was tried, as there are too many."


def _causes(case: Case) -> dict[Field, str]:
    found = _of_position(case, _unexplained(case))
    return {field: found.get(field) or _ALONE[field](case) for field in case.fields}


def _misplaced(found: Sequence[Case]) -> dict[Holder, str]:
    """For each holder whose opposite break stands in one other account or month, where that is."""
    groups: dict[tuple[str | ContractName, str, Fraction], list[Holder]] = defaultdict(list)
    for case in found:
        if units := case.gap("units"):
            for shared in (case.holder.account, case.holder.contract):
                groups[shared, case.holder.product, units].append(case.holder)
    hints = {}
    for (shared, product, size), holders in groups.items():
        if len(others := groups.get((shared, product, -size), [])) == 1 == len(holders):
            account, _, contract = others[0].words
            hints[holders[0]] = f"The opposite break is in {quoted(account)}, {product} {contract}."
    return hints


def _marked_units(case: Case) -> Fraction:
    return (case.ours.units or 0) + case.settled_units


def _unexplained(case: Case) -> Fraction | None:
    """The gap in the amount, less what their own settlement price makes of our position."""
    gap = case.gap("amount")
    return None if gap is None else gap - (case.gap("price") or 0) * _marked_units(case)


def _money(value: Fraction, case: Case) -> Decimal:
    return rounded(value, case.marking.decimals)


def _minor(case: Case) -> Fraction:
    return Fraction(1, 10**case.marking.decimals)


def _todays(case: Case) -> list[Suspect]:
    return [trade for trade in case.suspects if trade.posted_on == case.day]


def _of_position(case: Case, gap: Fraction | None) -> dict[Field, str]:
    """The causes that lie in what is held, and so may explain several fields."""
    if "quantity" not in case.fields and ("amount" not in case.fields or _of_cash(case)):
        return {}
    (whole, is_in_units), fit = _of_whole_row(case), best_fit(case, gap)
    if is_in_units:
        return whole
    if fit and fit.is_whole and (fit.is_todays or not whole):
        return dict.fromkeys(fit.fields, fit.cause)
    if whole:
        return whole
    if "quantity" in case.fields and (lacked := _unknown_trade(case, gap)):
        return dict.fromkeys(("quantity", "amount", "fee"), lacked)
    if fit:
        return dict.fromkeys(fit.fields, fit.cause)
    if "quantity" in case.fields and not (case.ours.has_row and case.theirs.has_row):
        side = "we" if case.theirs.has_row else "they"
        return dict.fromkeys(
            ("quantity", "amount", "fee"), f"a missing trade: {side} have no position"
        )
    return {}


def _of_whole_row(case: Case) -> tuple[dict[Field, str], bool]:
    """Their figures may be ours times one factor. Also gives whether that is the lot."""
    ours, theirs, lot = case.ours, case.theirs, case.marking.lot
    if case.marking.has_expired and theirs.units:
        return {
            "quantity": f"the contract settled on {case.marking.expiry}, and they still show it"
        }, False
    factors = {
        lot: f"units for lots: their figure is ours times the lot, {lot}",
        1 / lot: f"units for lots: our figure is theirs times the lot, {lot}",
        Fraction(-1): "a turned side: their figure is ours with the other sign",
    }
    pairs: dict[Field, tuple[Fraction | None, Fraction | None]] = {
        "quantity": (ours.units, theirs.units),
        "amount": (ours.amount, theirs.amount),
    }
    for factor, cause in factors.items():
        fields = [f for f, (our, their) in pairs.items() if our and their == our * factor != our]
        if ("quantity" in case.fields and "quantity" in fields) or (
            fields == ["amount"] and not case.gap("units")
        ):
            return dict.fromkeys(fields, cause), factor > 0
    return {}, False


def _unknown_trade(case: Case, gap: Fraction | None) -> str | None:
    """A trade that the ledger has never seen, if their amount gives it a likely price."""
    units, marking = case.gap("units"), case.marking
    if case.holder.contract.right:
        return _unknown_premium(case, gap)
    price = case.theirs.price or marking.price
    if not units or not gap or price is None:
        return None
    implied = price - gap / units
    if implied == marking.last_price:
        held = f"{in_lots(abs(units), marking.lot)} {'longer' if units > 0 else 'shorter'}"
        return f"a missing trade of an earlier day: they began the day {held}"
    if not _is_likely(implied, price, case):
        return None
    return f"a missing trade: their figures imply {deal(units, marking.lot, implied)} that we lack"


def _is_likely(implied: Fraction, price: Fraction, case: Case) -> bool:
    """Near a known price, and no finer than it or the tick."""
    tick = case.marking.tick
    if tick is None or price % tick:
        tick = Fraction(1, 10_000 if price % Fraction(1, 100) else 100)
    return abs(implied - price) <= price * NEAR and not implied % tick


def _of_quantity(case: Case) -> str:
    units = case.gap("units") or Fraction()
    return f"{_NONE}: we would need {deal(units, case.marking.lot, None)} to agree"


def _of_price(case: Case) -> str:
    marking = case.marking
    ours, theirs = case.ours.price, case.theirs.price
    if ours is None or theirs is None:
        return "a missing trade, or a position that one side left out"
    if theirs == marking.last_price:
        return "another settlement price: theirs is the previous day's"
    if any(Fraction(rounded(ours, decimals)) == theirs for decimals in (1, 2, 3)):
        return "rounding: theirs is our settlement price with fewer decimals"
    for trade in case.suspects:
        if trade.action == Action.NEW and trade.cost == theirs * trade.units:
            name = trade_name(trade, case)
            return OfOurTrade(f"another settlement price: theirs is the price of {name}")
    return f"another settlement price: theirs is {as_price(theirs)}"


def _implies(price: Fraction | None) -> str:
    return f"another settlement price: their amount implies {as_price(price or 0)}"


def _of_cash(case: Case) -> str | None:
    """What explains an amount with no difference in the trades, on the sides' own figures."""
    gap = case.gap("amount")
    if cause := _lacked_exercise(case):
        return cause
    if gap is None or case.gap("units") or not case.theirs.has_row:
        return None
    if case.gap("price") and abs(_unexplained(case) or Fraction()) <= _minor(case):
        return _implies(case.theirs.price)
    for fee in (sum(trade.fee for trade in _todays(case)), case.theirs.fee):
        if fee and abs(gap) == abs(fee):
            how = "is after" if gap == -fee else "adds"
            return f"a fee: their amount {how} fees of {_money(Fraction(fee), case)}"
    if abs(gap) <= _minor(case) * (len(_todays(case)) + 1):
        return f"rounding: the amounts are {as_price(abs(gap)):f} apart"
    return None


def _of_amount(case: Case) -> str:
    gap = _unexplained(case) or Fraction()
    if cause := _of_cash(case):
        return cause
    if not case.theirs.has_row or not case.ours.has_row:
        return "a missing trade, or cash that one side left out"
    if case.gap("units"):
        return f"{_NONE}, but the quantity differs too"
    units, price, today = _marked_units(case), case.marking.price, _todays(case)
    is_marked = units and not case.holder.contract.right
    implied = price + (case.gap("amount") or 0) / units if price and is_marked else None
    is_likely = bool(implied and price and _is_likely(implied, price, case))
    if abs(gap) < 1 and case.theirs.amount and case.theirs.amount.denominator == 1:
        return "rounding: their amount is in whole units of the currency"
    if is_likely and case.theirs.price is None:
        return _implies(implied)
    repriced = [
        f"{trade_name(trade, case)} at {as_price(other)}"
        for trade in today
        if trade.action == Action.NEW
        and trade.units
        and _is_likely(other := (trade.cost - gap) / trade.units, trade.cost / trade.units, case)
    ]
    index = _other_index_value(case)
    if len(repriced) == 1:
        return OfOurTrade(
            f"another trade price: they may have {repriced[0]}" + f"; or {index}" * bool(index)
        )
    if index:
        return index
    if is_likely:
        return f"{_implies(implied)}, which is not the price that they give"
    if abs(gap) <= _ROUNDING * _minor(case):
        return f"rounding, perhaps: the amounts are {as_price(abs(gap)):f} apart"
    if case.holder.contract.right and not (today or case.marking.has_expired):
        return "a mark or a late premium, perhaps: an option that is not traded has no daily cash"
    traded = sum(abs(trade.units) for trade in today)
    has_fees = case.theirs.fee is not None or any(trade.fee for trade in today)
    if not has_fees and 0 < -gap <= traded * (case.marking.tick or 0):
        return f"a fee, perhaps: their amount is {_money(-gap, case)} less, and we have no fees"
    if implied and price and abs(implied - price) <= price * NEAR:
        return f"{_NONE}: their amount implies the unlikely price {as_price(rounded(implied, 6))}"
    return _NONE


def _of_fee(case: Case) -> str:
    gap = case.gap("fee") or Fraction()
    if case.ours.fee and case.theirs.fee == -case.ours.fee:
        return "a fee with the other sign: a fee that is paid is positive"
    if abs(gap) <= _minor(case):
        return f"rounding: the fees are {as_price(abs(gap)):f} apart"
    cause = f"a fee: they charge {_money(abs(gap), case)} {'more' if gap > 0 else 'less'}"
    alike = [trade for trade in _todays(case) if trade.fee == abs(gap)]
    return (
        OfOurTrade(f"{cause}, the fee of {trade_name(alike[0], case)}")
        if len(alike) == 1
        else cause
    )


_ALONE: dict[Field, Callable[[Case], str]] = {
    "quantity": _of_quantity,
    "price": _of_price,
    "amount": _of_amount,
    "fee": _of_fee,
}


def _lacked_exercise(case: Case) -> str | None:
    """Their amount is ours without the exercise."""
    marking = case.marking
    if not (case.holder.contract.right and marking.price and case.settled_units) or case.gap(
        "units"
    ):
        return None
    if case.gap("amount") != -marking.price * case.settled_units:
        return None
    return f"a missing exercise: they have no cash for {as_price(marking.price)} in the money"


def _other_index_value(case: Case) -> str | None:
    """Their amount fits a nearby index value, which may be on the other side of the strike."""
    name, value, gap = case.holder.contract, case.marking.price, case.gap("amount")
    if not ((ours := case.marking.index_value) and gap and case.settled_units) or value is None:
        return None
    points = value + gap / case.settled_units
    implied = Fraction(name.strike or 0) + (points if name.right == "call" else -points)
    if points <= 0 or implied % _CENT or abs(implied - ours) > ours * NEAR:
        return None
    return (
        f"another settlement price: their amount implies an index value of {as_price(implied)}, "
        f"and ours is {as_price(ours)}"
    )


def _unknown_premium(case: Case, gap: Fraction | None) -> str | None:
    """A trade that the ledger has never seen. Only one of the day's own moves any cash."""
    units, marking = case.gap("units"), case.marking
    if not units or gap is None or marking.has_expired:
        return None
    if not gap:
        held = f"{in_lots(abs(units), marking.lot)} {'longer' if units > 0 else 'shorter'}"
        return f"a missing trade of an earlier day: they began the day {held}"
    if (implied := -gap / units) < 0 or implied % _CENT:
        return None
    return f"a missing trade: their figures imply {deal(units, marking.lot, implied)} that we lack"
