"""Match the two sides' trades in one contract, and name those that differ."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from settle.errors import quoted
from settle.exact import as_price, rounded
from settle.reconcile.our_side import Fill
from settle.reconcile.their_side import ZERO, Entry
from settle.reconcile.trade_causes import deal

_AVERAGED = Fraction(1, 10**6)
"""An order's average price is taken to be written at least this finely."""
Match = tuple[Fill, Fill]


class FillPair(NamedTuple):
    """Our fill and theirs, where they differ. Either may be missing."""

    ours: Fill | None
    theirs: Fill | None

    @property
    def either(self) -> Fill:
        fill = self.theirs or self.ours
        assert fill
        return fill

    def gap(self, name: str) -> Fraction:
        ours, theirs = (getattr(fill, name, None) or ZERO for fill in self)
        return Fraction(theirs - ours)

    def cause(self, lot: Fraction) -> str:
        ours, theirs = self
        if not ours:
            return f"a missing trade: we lack {named(self.either, lot)}"
        if not theirs:
            return f"a missing trade: they lack {named(ours, lot)}"
        what = "another trade"
        if ours.units == theirs.units:
            what = "another trade price"
        elif ours.price == theirs.price:
            what = "a turned side" if ours.units == -theirs.units else "another trade quantity"
        own = deal(ours.units, lot, ours.price)
        return f"{what}: they have {named(theirs, lot)}, and we have {own}"


def named(fill: Fill, lot: Fraction) -> str:
    terms = f"{deal(fill.units, lot, fill.price)} on {fill.day}"
    terms += f", line {fill.line}" if fill.line else ""
    return f"trade {quoted(fill.id)} ({terms})" if fill.id else terms


def fills_of(entries: Sequence[Entry]) -> list[Fill]:
    """Their trades, but for those that they cancel."""
    cancelled = cancelled_ids(entries)
    return joined(
        Fill(each.id, each.day, each.units, each.price or ZERO, each.fee, each.line)
        for each in entries
        if each.kind == "trade" and each.id not in cancelled
    )


def cancelled_ids(entries: Sequence[Entry]) -> set[str]:
    return {each.id for each in entries if each.kind == "cancel" and each.id}


def joined(fills: Iterable[Fill]) -> list[Fill]:
    """Closed pairs may split a fill. Its parts share its id."""
    found: dict[Hashable, Fill] = {}
    for number, fill in enumerate(fills):
        key = (fill.id, fill.day, fill.price, fill.units > 0) if fill.id else number
        if part := found.get(key):
            fee = None if part.fee is None is fill.fee else (part.fee or ZERO) + (fill.fee or ZERO)
            found[key] = part._replace(units=part.units + fill.units, fee=fee)
        else:
            found[key] = fill
    return list(found.values())


def differences(ours: list[Fill], theirs: list[Fill]) -> list[FillPair]:
    """Ids need not agree, and one side may have an order where the other has its fills."""
    _, ours, theirs = _matched(ours, theirs, lambda f: (f.id, f.day, f.units, f.price))
    if _add_up(ours, theirs):
        return []
    pairs, ours, theirs = _matched(ours, theirs, lambda f: f.id and (f.id, f.day))
    _, ours, theirs = _matched(ours, theirs, lambda f: (f.day, f.units, f.price))
    for key in _POOLS:
        ours, theirs = _unbalanced(ours, theirs, key)
    for key in _NEARLY:
        alike, ours, theirs = _matched(ours, theirs, key)
        pairs += alike
    return [
        *(FillPair(*pair) for pair in pairs),
        *(FillPair(None, fill) for fill in theirs),
        *(FillPair(fill, None) for fill in ours),
    ]


def beyond_ours(ours: list[Fill], theirs: list[Fill]) -> list[FillPair]:
    """Where their list may lack trades, or parts of them: what it has that ours cannot hold."""
    same, ours, theirs = _matched(ours, theirs, lambda f: f.id and (f.id, f.day, f.price))
    pairs, ours, theirs = _matched(ours, theirs, lambda f: f.id and (f.id, f.day))
    found = [
        FillPair(our, their)
        for our, their in same + pairs
        if our.price != their.price or not 0 < their.units / our.units <= 1
    ]
    room: dict[Hashable, Fraction] = defaultdict(Fraction)
    for fill in ours:
        room[_side(fill)] += abs(fill.units)
    for fill in theirs:
        room[_side(fill)] -= abs(fill.units)
        if room[_side(fill)] < 0:
            found.append(FillPair(None, fill))
    return found


def other_fees(ours: list[Fill], theirs: list[Fill], decimals: int) -> list[Match]:
    """The trades that both sides have, with different fees."""

    def terms(fill: Fill) -> Hashable:
        return fill.day, fill.units, fill.price

    def paid(fill: Fill) -> Hashable:
        return as_price(rounded(fill.fee or ZERO, decimals))

    pairs, ours, theirs = _matched(ours, theirs, lambda f: f.id and (f.id, terms(f)))
    _, ours, theirs = _matched(ours, theirs, lambda f: (terms(f), paid(f)))
    pairs += _matched(ours, theirs, terms)[0]
    return [(our, their) for our, their in pairs if paid(our) != paid(their)]


def _side(fill: Fill) -> Hashable:
    return fill.day, fill.units > 0


_POOLS: tuple[Callable[[Fill], Hashable], ...] = (lambda f: (_side(f), f.price), _side)
_NEARLY: tuple[Callable[[Fill], Hashable], ...] = (
    lambda f: (f.day, f.price),
    lambda f: (f.day, f.units),
)


def _matched(
    ours: list[Fill], theirs: list[Fill], key: Callable[[Fill], Hashable]
) -> tuple[list[Match], list[Fill], list[Fill]]:
    """The pairs that share a key, and what is left of each side. An empty key matches nothing."""
    waiting: dict[Hashable, deque[Fill]] = defaultdict(deque)
    for fill in ours:
        waiting[key(fill)].append(fill)
    pairs, left = [], []
    for fill in theirs:
        if (own := key(fill)) and waiting[own]:
            pairs.append((waiting[own].popleft(), fill))
        else:
            left.append(fill)
    return pairs, [fill for queue in waiting.values() for fill in queue], left


def _unbalanced(
    ours: list[Fill], theirs: list[Fill], key: Callable[[Fill], Hashable]
) -> tuple[list[Fill], list[Fill]]:
    """Each side, without the groups that come to the same units and cost on both."""
    groups: dict[Hashable, tuple[list[Fill], list[Fill]]] = defaultdict(lambda: ([], []))
    for side, fills in enumerate((ours, theirs)):
        for fill in fills:
            groups[key(fill)][side].append(fill)
    odd = [group for group in groups.values() if not _are_equal(*group)]
    return [f for group in odd for f in group[0]], [f for group in odd for f in group[1]]


def _add_up(ours: list[Fill], theirs: list[Fill]) -> bool:
    return not any(_unbalanced(ours, theirs, _side))


def _are_equal(ours: list[Fill], theirs: list[Fill]) -> bool:
    units = sum((fill.units for fill in ours), ZERO)
    gap = sum((fill.cost for fill in ours), ZERO) - sum((fill.cost for fill in theirs), ZERO)
    return units == sum(fill.units for fill in theirs) and abs(gap) <= abs(units) * _AVERAGED
