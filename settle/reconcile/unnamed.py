"""Compare cash that names no contract, for its account and day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from settle.reconcile.cash import CashCheck
from settle.reconcile.fees import fee_gap, fee_sum
from settle.reconcile.findings import Findings, Left, Pair, figure
from settle.reconcile.our_side import Books
from settle.reconcile.their_side import ZERO, Entry, lines_of, some

_DECIMALS = 2


def compare_unnamed(
    rows: Sequence[Entry], checks: Sequence[CashCheck], books: Books, found: Findings
) -> tuple[set[CashCheck], set[CashCheck]]:
    """Gives the tallies whose cash it stood for, and those whose fees it did."""
    groups: dict[tuple[str, date, str | None], list[Entry]] = defaultdict(list)
    for each in rows:
        groups[each.holder.account, each.day, each.currency].append(each)
    for_cash, for_fees = set[CashCheck](), set[CashCheck]()
    for (account, day, currency), entries in groups.items():
        own = [
            check
            for check in checks
            if (check.tally.holder.account, check.tally.day) == (account, day)
            and currency in (None, check.marking.currency)
            and not check.tally.why_partial
        ]
        if cash := [each for each in entries if each.amount is not None]:
            pool = [c for c in own if not c.cash or (c.tally.holder, day) in books.expired]
            _compare_cash(cash, pool, found)
            for_cash.update(pool)
        if fees := [each for each in entries if each.fee]:
            pool = [
                check
                for check in own
                if any(fill.fee for fill in check.tally.ours) and not fee_sum(check.tally.theirs)
            ]
            _compare_fees(fees, pool, found)
            for_fees.update(pool)
    return for_cash, for_fees


def _compare_cash(entries: list[Entry], pool: list[CashCheck], found: Findings) -> None:
    found.compared.add("cash")
    ours = sum((check.ours or ZERO for check in pool), ZERO)
    theirs = sum((each.amount or ZERO for each in entries), sum((c.theirs for c in pool), ZERO))
    if abs(theirs - ours) > max(found.tolerance, sum(check.slack() for check in pool)):
        cause = _cause("their cash", entries, pool)
        found.add(entries[0].holder, entries[0].day, "amount", Pair(ours, theirs), cause)


def _compare_fees(entries: list[Entry], pool: list[CashCheck], found: Findings) -> None:
    holder, day, theirs = entries[0].holder, entries[0].day, fee_sum(entries)
    if not pool:
        found.leave(Left.FEE_WITHOUT_TRADE, holder, f"{figure(theirs, _DECIMALS)} on {day}")
        return
    found.compared.add("fees")
    ours = sum((fill.fee or ZERO for check in pool for fill in check.tally.ours), ZERO)
    if fee_gap(ours, entries, pool[0].marking.decimals) > found.tolerance:
        found.add(holder, day, "fee", Pair(ours, theirs), _cause("a fee", entries, pool))


def _cause(what: str, entries: list[Entry], pool: list[CashCheck]) -> str:
    names = [" ".join(check.tally.holder.words[1:]) for check in pool]
    ours = f"ours is that of {some(names)}" if pool else "we have none left to set against it"
    return f"{what}: no contract is named on {lines_of(entries)}, and {ours}"
