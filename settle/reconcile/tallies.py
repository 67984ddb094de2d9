"""Part both sides into tallies."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from settle.book.names import Holder
from settle.reconcile.findings import Left
from settle.reconcile.our_side import Books, Fill
from settle.reconcile.their_side import Entry, TheirSide

DAY = timedelta(1)
Days = dict[date, list[Entry]]


class Tally(NamedTuple):
    """One holder's rows on both sides, over the days whose cash can be set side by side."""

    holder: Holder
    days: list[date]
    ours: list[Fill]
    theirs: list[Entry]
    why_partial: Left | None = None
    """Why their side may lack some of what ours has."""

    @property
    def day(self) -> date:
        return self.days[-1]

    @property
    def has_all_trades(self) -> bool:
        return self.why_partial in (None, Left.UNMARKED)


def tallies(side: TheirSide, books: Books) -> Iterator[Tally]:
    """Those that end on a day that is compared. Their positions and prices are in none."""
    holders: dict[Holder, Days] = defaultdict(lambda: defaultdict(list))
    for each in side.rows:
        if each.kind not in ("position", "price") and each.holder.product and each.day <= side.last:
            holders[each.holder][each.day].append(each)
    for holder, day in {*books.fills, *books.cash, *books.fees, *books.expired}:
        holders[holder].setdefault(day, [])
    for holder, days in sorted(holders.items(), key=lambda each: each[0].words):
        parted = _between_flats if side.booking == "pairs" else _daily
        yield from (t for t in parted(holder, days, side, books) if t.day >= side.first)


def _tally(holder: Holder, span: list[date], days: Days, books: Books) -> Tally:
    ours = [fill for day in span for fill in books.fills.get((holder, day), ())]
    return Tally(holder, span, ours, [each for day in span for each in days[day]])


def _daily(holder: Holder, days: Days, side: TheirSide, books: Books) -> Iterator[Tally]:
    for day in sorted(days):
        tally = _tally(holder, [day], days, books)
        if not side.period or day >= side.period[0]:
            yield tally._replace(why_partial=_why_cut(tally, side, books))
        elif tally.theirs:
            yield tally._replace(why_partial=Left.LATE)


def _why_cut(tally: Tally, side: TheirSide, books: Books) -> Left | None:
    """A file may hold calendar days, and a trade date begins on the evening before."""
    has_fewer = sum(each.kind == "trade" for each in tally.theirs) < len(tally.ours)
    if tally.day <= side.last_whole_day:
        is_early = any(f.time and side.begins and f.time < side.begins for f in tally.ours)
        return Left.CUT if has_fewer and is_early else None
    if has_fewer:
        return Left.CUT
    is_marked = side.booking == "daily" and "cash" in side.gives
    is_open = tally.holder in books.held(tally.day) or (tally.holder, tally.day) in books.expired
    return Left.UNMARKED if is_marked and is_open else None


def _between_flats(holder: Holder, days: Days, side: TheirSide, books: Books) -> Iterator[Tally]:
    """A pair's result is booked when it closes, and ours day by day. They meet when we are flat."""
    span: list[date] = []
    for day in sorted(days):
        span.append(day)
        if holder not in books.held(day):
            tally = _tally(holder, span, days, books)
            is_whole = _is_whole(tally, books, side.first)
            why = _why_cut(tally, side, books) if is_whole else Left.BEGUN_EARLIER
            yield tally._replace(why_partial=why)
            span = []
    if span:
        yield _tally(holder, span, days, books)._replace(why_partial=Left.STILL_OPEN)


def _is_whole(tally: Tally, books: Books, first: date) -> bool:
    """Whether we know the price of each entry, and no pair closed before the file begins."""
    if tally.holder in books.held(tally.days[0] - DAY):
        return False
    return len({fill.units > 0 for fill in tally.ours if fill.day < first}) < 2


def last_flat(books: Books, first: date) -> date:
    """The first day of the oldest position that is carried into `first`."""
    carried = set(books.held(first - DAY))
    for day in reversed([each for each in books.store.days if each < first]):
        if not carried or day == books.store.opened_on:
            break
        first = day
        carried &= set(books.held(day - DAY))
    return first
