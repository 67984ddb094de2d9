"""Give each fill an id that is its own, and the same in every export that lists it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import UTC
from decimal import Decimal

from settle.brokers.items import Item, Statement


def fill_ids(
    fills: Sequence[tuple[Item, str, Hashable]], statement: Statement
) -> Sequence[str | None]:
    """Each fill comes with its contract's ticker, and the account and day that hold its id.

    Rows that are alike in every way are so many fills, and are numbered.
    """
    on_line: dict[int, list[Item]] = defaultdict(list)
    for item, _, _ in fills:
        if statement.has_one_row_a_line:
            on_line[item.line].append(item)
    ids = [_own_id(item, symbol, on_line, statement.shares_ids) for item, symbol, _ in fills]
    seen: Counter[Hashable] = Counter()
    for n in sorted(range(len(fills)), key=lambda n: _order(fills[n][0])):
        seen[key := (fills[n][2], ids[n])] += 1
        if ids[n] and seen[key] > 1:
            ids[n] = f"{ids[n]} #{seen[key]}"
    return ids


def _own_id(
    item: Item, symbol: str, on_line: Mapping[int, list[Item]], shares_ids: bool
) -> str | None:
    """One fill may be split over closed pairs, so each part also bears its other half's name."""
    own = _name(item, symbol, shares_ids)
    if len(halves := on_line[item.line]) != 2 or own is None:
        return own
    other = halves[halves[0] is item]
    return f"{own}/{other.id or _clock(other)}"


def _name(item: Item, symbol: str, shares_ids: bool) -> str | None:
    if item.id and not shares_ids:
        return item.id
    if not (item.id or item.time):
        return None
    quantity, price = (Decimal(each or 0).normalize() for each in (item.quantity, item.price))
    return " ".join(filter(None, (item.id, _clock(item), f"{quantity:+f} {symbol} at {price:f}")))


def _clock(item: Item) -> str:
    if item.time is None:
        return ""
    return f"{item.time.astimezone(UTC):%H:%M:%S}Z" if item.time.tzinfo else f"{item.time:%H:%M:%S}"


def _order(item: Item) -> tuple[object, ...]:
    """So that numbers do not depend on how the file is sorted."""
    when = item.time.replace(tzinfo=None).isoformat() if item.time else ""
    return when, item.price or 0, item.quantity or 0, item.fee or 0


def brokers_id(stored: str) -> str | None:
    """The broker's own id for a fill, within one that `fill_ids` gave."""
    return None if " at " in stored else stored.partition("/")[0].partition(" #")[0]
