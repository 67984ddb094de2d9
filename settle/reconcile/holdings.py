"""Compare positions, their sizes at expiry, and settlement prices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction

from settle.book.names import Holder
from settle.exact import as_price
from settle.reconcile.cash import DAY
from settle.reconcile.fills import FillPair
from settle.reconcile.findings import Findings, Pair
from settle.reconcile.our_side import Books
from settle.reconcile.their_side import (
    ZERO,
    Entry,
    HolderDay,
    TheirSide,
    by_holder_and_day,
    lines_of,
)


def compare_positions(
    rows: Sequence[Entry],
    side: TheirSide,
    books: Books,
    differences: Mapping[Holder, list[FillPair]],
    found: Findings,
) -> None:
    theirs = by_holder_and_day(each for each in rows if each.kind == "position")
    days = {day for _, day in theirs} or _flat_day(side)
    held = {(holder, day) for day in days for holder in books.held(day)}
    for holder, day in held.union(theirs):
        if (holder, "quantity") in side.blanks:
            continue
        own = theirs.get((holder, day), [])
        ours, their = books.held(day).get(holder, ZERO), sum((each.units for each in own), ZERO)
        # On its last day, a broker may still list what it settles.
        if their and not side.is_whole_book and books.expired.get((holder, day)) == their:
            continue
        odd = [d for d in differences.get(holder, ()) if d.gap("units") and d.either.day <= day]
        if ours != their and sum(each.gap("units") for each in odd) == their - ours:
            cause = "; ".join(each.cause(books.marking(holder, day).lot) for each in odd[:3])
            found.add(holder, day, "quantity", Pair(ours, their), cause)
        else:
            found.weigh(holder, day, "quantity", Pair(ours, their, own), ours != their)
    if days:
        found.compared.add("positions")


def _flat_day(side: TheirSide) -> set[date]:
    """A side that would list positions, and has none, ends flat."""
    if "position" not in side.gives or any(each.kind == "position" for each in side.rows):
        return set()
    end = side.period[1] if side.period else date.max
    while end.weekday() > 4 and end > side.last:
        end -= DAY
    return {end} if end <= side.last else set()


def compare_expiries(rows: Sequence[Entry], books: Books, found: Findings) -> None:
    """The size of each position that ended. Not every broker gives its side."""
    theirs = by_holder_and_day(each for each in rows if each.kind == "expiry" and each.units)
    for (holder, day), entries in theirs.items():
        ours = abs(books.expired.get((holder, day), ZERO))
        if (ended := abs(sum((each.units for each in entries), ZERO))) != ours:
            cause = f"another position at expiry: theirs is on {lines_of(entries)}"
            found.add(holder, day, "quantity", Pair(ours, ended), cause)


def compare_prices(
    theirs: Mapping[HolderDay, list[Entry]], side: TheirSide, books: Books, found: Findings
) -> None:
    """The tolerance is money, so a price is judged by what its difference is worth."""
    unshared = _unshared(theirs, side, books) if side.is_whole_book else {}
    for (holder, day), pair in unshared.items():
        found.weigh(holder, day, "price", pair, True)
    for (holder, day), entries in theirs.items():
        if holder.contract.right or (holder, day) in unshared:
            continue
        prices: dict[Fraction, list[Entry]] = defaultdict(list)
        for each in entries:
            prices[each.price or ZERO].append(each)
        if ours := books.prices(holder, day):
            found.compared.add("prices")
        units = max(abs(books.held(day).get(holder, ZERO)), books.marking(holder, day).lot)
        if ours and side.is_summary:
            ends = (ours[0], min(prices)), (ours[-1], max(prices))
            our, their = ends[ends[0][0] == ends[0][1]]
            differs = abs(their - our) * units > found.tolerance
            found.weigh(holder, day, "price", Pair(our, their, prices[their]), differs)
        elif not side.is_whole_book:
            usual = ours[-1] if ours else max(prices, key=lambda price: len(prices[price]))
            for price in (p for p in prices if abs(p - usual) * units > found.tolerance):
                cause = f"another settlement price: theirs is {_on_lines(price, prices)}"
                cause += "" if ours else f", and {_on_lines(usual, prices)}"
                found.add(holder, day, "price", Pair(usual if ours else None, price), cause)


def _on_lines(price: Fraction, rows: Mapping[Fraction, list[Entry]]) -> str:
    return f"{as_price(price)} on {lines_of(rows[price])}"


def _unshared(
    theirs: Mapping[HolderDay, list[Entry]], side: TheirSide, books: Books
) -> dict[HolderDay, Pair]:
    """Where a book has no quantity or cash, only its price shows a row that one side lacks."""
    if "price" not in side.gives or {"position", "cash"} & side.gives:
        return {}
    day = side.last
    extra = {
        place: Pair(None, max(each.price or ZERO for each in rows), rows)
        for place, rows in theirs.items()
        if not books.has_row(*place)
    }
    return extra | {
        (holder, day): Pair(ours[0], None)
        for holder in books.held(day)
        if (holder, day) not in theirs and (holder, "price") not in side.blanks
        if (ours := books.prices(holder, day))
    }
