"""Compare a tally's fees, where both sides have them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from settle.exact import rounded
from settle.reconcile.cash import CashCheck, Tally
from settle.reconcile.fills import cancelled_ids, fills_of, joined, named, other_fees
from settle.reconcile.findings import Findings, Left, Pair, figure
from settle.reconcile.our_side import Books
from settle.reconcile.their_side import ZERO, Entry, TheirSide, lines_of


def compare_fees(
    check: CashCheck, side: TheirSide, paying: set[str], books: Books, found: Findings
) -> None:
    """`paying` are the accounts whose trades have fees."""
    decimals, holder = check.marking.decimals, check.tally.holder
    for tally in () if (holder, "fee") in side.blanks else _parts(check.tally, side):
        theirs, ended = _apart(tally)
        _compare_ended(tally, ended, decimals, books, found)
        fees, total = [fill.fee for fill in tally.ours], fee_sum(theirs)
        we_have = any(fee is not None for fee in fees) if fees else holder.account in paying
        if not (we_have or side.is_whole_book):
            if total:
                found.leave(Left.NO_FEES, holder, f"{figure(total, decimals)} on {tally.day}")
        elif tally.has_all_trades and (theirs or "trade" not in side.gives):
            found.compared.add("fees")
            if side.is_whole_book:  # it has the day's bookings, and a broker the day's trades
                ours = books.fees.get((holder, tally.day), ZERO)
                gap = abs(total - ours)
            else:
                ours = sum(filter(None, fees), ZERO)
                gap = fee_gap(ours, theirs, decimals)
            pair, differs = Pair(ours, total, theirs), gap > found.tolerance
            if side.is_summary:
                found.weigh(holder, tally.day, "fee", pair, differs)
            elif differs:
                cause = _cause(check, tally, total - ours, theirs)
                found.add(holder, tally.day, "fee", pair, cause)


def fee_sum(entries: Sequence[Entry]) -> Fraction:
    return sum((each.fee or ZERO for each in entries), ZERO)


def fee_gap(ours: Fraction, theirs: Sequence[Entry], decimals: int) -> Fraction:
    """The ledger holds whole cents, so theirs may be rounded by row, by trade or as a sum."""
    by_trade = [fill.fee for fill in fills_of(theirs)]
    by_trade += [each.fee for each in theirs if each.kind != "trade"]
    ways = ([each.fee for each in theirs], by_trade, [fee_sum(theirs)])
    sums = (sum(Fraction(rounded(fee or ZERO, decimals)) for fee in fees) for fees in ways)
    return min(abs(total - ours) for total in sums)


def _parts(tally: Tally, side: TheirSide) -> Iterator[Tally]:
    """A pair's fee is for both legs. A cash history charges each fill on its own day."""
    if "trade" in side.gives or tally.why_partial in (Left.CUT, Left.LATE):
        yield tally
        return
    for day in (each for each in tally.days if each >= side.first):
        ours = [fill for fill in tally.ours if fill.day == day]
        yield Tally(tally.holder, [day], ours, [each for each in tally.theirs if each.day == day])


def _apart(tally: Tally) -> tuple[list[Entry], list[Entry]]:
    """Their fees on the trades that they do not cancel, and those on an expiry."""
    cancelled = cancelled_ids(tally.theirs)
    expiries = {each.line for each in tally.theirs if each.kind == "expiry"}
    fees = [e for e in tally.theirs if e.fee is not None and e.id not in cancelled]
    ended = [each for each in tally.theirs if each.line in expiries and each.kind != "trade"]
    return [each for each in fees if each not in ended], ended


def _compare_ended(
    tally: Tally, theirs: list[Entry], decimals: int, books: Books, found: Findings
) -> None:
    ours, total = books.expiry_fees.get(tally.holder), fee_sum(theirs)
    if ours is None and total:
        found.leave(Left.FEE_NOT_POSTED, tally.holder, f"{figure(total, decimals)} on {tally.day}")
    elif ours is not None and theirs:
        found.compared.add("fees")
        if fee_gap(ours, theirs, decimals) > found.tolerance:
            cause = f"a fee: theirs for the expiry is on {lines_of(theirs)}"
            found.add(tally.holder, tally.day, "fee", Pair(ours, total), cause)


def _cause(check: CashCheck, tally: Tally, gap: Fraction, theirs: list[Entry]) -> str:
    lot, decimals = check.marking.lot, check.marking.decimals
    if check.differences and gap == sum(each.gap("fee") for each in check.differences):
        return "; ".join(each.cause(lot) for each in check.differences[:3])
    cause = f"a fee: they charge {figure(abs(gap), decimals)} {'more' if gap > 0 else 'less'}"
    if odd := other_fees(joined(tally.ours), fills_of(theirs), decimals):
        return f"{cause}, on {'; '.join(named(their, lot) for _, their in odd[:3])}"
    return f"{cause}, on {lines_of(theirs)}" if theirs else cause
