"""Part both sides into tallies, compare each one's trades and cash, and say why they differ."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from settle.book.names import Holder
from settle.exact import as_price, rounded
from settle.reconcile.fills import (
    FillPair,
    beyond_ours,
    cancelled_ids,
    differences,
    fills_of,
    joined,
)
from settle.reconcile.findings import Findings, Left, Pair, figure
from settle.reconcile.our_side import Books, Fill
from settle.reconcile.their_side import ZERO, Entry, TheirSide, lines_of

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
    """The tallies that end on a compared day. Their positions and prices are in none."""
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


class CashCheck:
    """One tally's trades and cash on both sides. `prices` are theirs for its contract and day."""

    def __init__(
        self, tally: Tally, side: TheirSide, books: Books, prices: Sequence[Entry]
    ) -> None:
        self.tally, self._side, self._books, self._prices = tally, side, books, prices
        self.marking = books.marking(tally.holder, tally.day)
        self._is_option = bool(tally.holder.contract.right)
        self.differences: list[FillPair] = []
        if "trade" in side.gives:
            compare = differences if tally.has_all_trades else beyond_ours
            self.differences = compare(joined(tally.ours), fills_of(tally.theirs))
            if not tally.has_all_trades:
                undone = cancelled_ids(tally.theirs)
                self.differences += [FillPair(f, None) for f in tally.ours if f.id in undone]
        self.cash = [each for each in tally.theirs if each.amount is not None]
        self.theirs = sum((each.amount or ZERO for each in self.cash), ZERO)
        self.ours = self._our_part()

    def trades(self, found: Findings) -> None:
        holder, lot = self.tally.holder, self.marking.lot
        if "trade" in self._side.gives and (self.tally.ours or self.tally.theirs):
            found.compared.add("trades")
        for each in self.differences:
            (ours, theirs), day = each, each.either.day
            if each.gap("units"):
                units = Pair(ours.units if ours else ZERO, theirs.units if theirs else ZERO)
                found.add(holder, day, "trade_quantity", units, each.cause(lot))
            elif ours and theirs and abs(each.gap("cost")) > found.tolerance:
                found.add(
                    holder, day, "trade_price", Pair(ours.price, theirs.price), each.cause(lot)
                )

    def amounts(self, found: Findings) -> None:
        holder, day, side = self.tally.holder, self.tally.day, self._side
        if (holder, "amount") in side.blanks:
            return
        if why := self.tally.why_partial or (Left.NO_PRICE if self.ours is None else None):
            found.leave(why, holder, f"on {day}")
            for (due, stated), cause in self._odd_lines():
                if abs(stated - due) > found.tolerance and not self.differences:
                    found.add(holder, day, "amount", Pair(due, stated), cause)
            return
        found.compared.add("cash")
        pair, gap = Pair(self.ours, self.theirs, self.cash), self.theirs - (self.ours or ZERO)
        differs = abs(gap) > max(found.tolerance, ZERO if side.is_whole_book else self.slack())
        if side.is_summary:
            found.weigh(holder, day, "amount", pair, differs)
        elif differs:
            cause = "; ".join(self._causes(gap)[:3]) or self._plain_cause()
            if len(self.tally.days) > 1:
                cause += f". The figures are sums since {self.tally.days[0]}"
            found.add(holder, day, "amount", pair, cause)

    def slack(self) -> Fraction:
        """The ledger rounds each trade's cash, and a broker may not."""
        minor = Fraction(1, 10**self.marking.decimals)
        figures = [*(fill.cost for fill in self.tally.ours), *(e.amount or ZERO for e in self.cash)]
        return sum((min(each % minor, -each % minor) for each in figures), ZERO)

    def _price(self) -> Fraction | None:
        """What the day's trades are marked to. An option's premium is a mark to zero."""
        if self._is_option or self._side.booking == "pairs":
            return ZERO
        ours = self.marking.price
        return next((each.price for each in self._prices), None) if ours is None else ours

    def _our_part(self) -> Fraction | None:
        """Our cash, less what their file would not hold."""
        books, holder, days = self._books, self.tally.holder, self.tally.days
        cash = sum((books.cash.get((holder, day), ZERO) for day in days), ZERO)
        if self._is_option and not self._has_exercise():
            return cash - books.exercised.get((holder, days[-1]), ZERO)
        if (
            self._side.booking != "trades"
            or self._is_option
            or holder not in books.held(days[0] - DAY)
        ):
            return cash
        fills = books.posted.get((holder, days[0]), [])
        if (price := self._price()) is None and _net(fills):
            return None
        each_own = (rounded(f.units * (price or 0) - f.cost, self.marking.decimals) for f in fills)
        return Fraction(sum(each_own))

    def _has_exercise(self) -> bool:
        """A list of trades may leave exercises out, or give one without its cash."""
        ends = [each.amount for each in self.tally.theirs if each.kind == "expiry"]
        if ends:
            return any(amount is not None for amount in ends)
        return "expiry" in self._side.gives or "trade" not in self._side.gives

    def _causes(self, gap: Fraction) -> list[str]:
        holder, day, price = self.tally.holder, self.tally.day, self._price() or ZERO
        trades = [each.cause(self.marking.lot) for each in self.differences]
        if gap == sum(each.gap("units") * price - each.gap("cost") for each in self.differences):
            return trades
        held = self._books.held(day).get(holder) or self._books.expired.get((holder, day), ZERO)
        if self._side.booking == "trades":
            held = _net(self.tally.ours)
        for each in self._prices:
            if each.price and (each.price - price) * held == gap:
                theirs = f"{as_price(each.price)} on line {each.line}"
                return [f"another settlement price: theirs is {theirs}"]
        return [*(cause for _, cause in self._odd_lines()), *trades]

    def _odd_lines(self) -> Iterator[tuple[tuple[Fraction, Fraction], str]]:
        """The rows whose cash is not what their own trades come to."""
        if self._side.booking == "daily" and not self._is_option:
            return
        lines: dict[int, list[Entry]] = defaultdict(list)
        for each in self.tally.theirs:
            lines[each.line].append(each)
        price, decimals = self._price(), self.marking.decimals
        for line, entries in lines.items():
            trades = [each for each in entries if each.kind == "trade"]
            amounts = [each.amount for each in entries if each.amount is not None]
            is_half = self._side.booking == "pairs" and _net(trades)
            if price is None or is_half or not (trades and amounts):
                continue
            due = sum((each.units * (price - (each.price or 0)) for each in trades), ZERO)
            if abs((stated := sum(amounts, ZERO)) - due) * 10**decimals >= 1:
                has, gives = figure(stated, decimals), figure(due, decimals)
                cause = f"their cash: line {line} has {has}, and its own prices give {gives}"
                yield (due, stated), cause

    def _plain_cause(self) -> str:
        for traded, posted in self._books.late.get(self.tally.holder, ()):
            if (traded in self.tally.days) != (posted in self.tally.days):
                return f"a late trade or correction, perhaps: we booked one of {traded} on {posted}"
        if not self.cash:
            return "their cash: their file has none for it"
        if not self.tally.ours and not self.ours:
            return (
                f"a missing trade: we have no cash for it, and theirs is on {lines_of(self.cash)}"
            )
        if "trade" in self._side.gives:
            is_marked = self._side.booking == "daily" and not self._is_option
            also = ", and the position and price that the day began with" * is_marked
            return f"their cash: the trades agree, so check {lines_of(self.cash)}{also}"
        return f"no cause found: their cash is on {lines_of(self.cash)}"


def _net(trades: Sequence[Fill] | Sequence[Entry]) -> Fraction:
    return sum((each.units for each in trades), ZERO)
