"""Interactive Brokers' Flex XML, as a statement."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta

from settle.brokers.broker import Candidate
from settle.brokers.flex import positions as flex_positions
from settle.brokers.flex import trades as flex_trades
from settle.brokers.flex.elements import elements
from settle.brokers.flex.positions import EXERCISES, OPEN, PRIOR, expiries
from settle.brokers.flex.rows import Context, Part, Row, asset_of
from settle.brokers.flex.trades import TradeRow
from settle.brokers.items import Item, ItemKind, Statement
from settle.codes import Caution, Fault
from settle.errors import Warn
from settle.tables.formats.decoding import opening
from settle.tables.reading import Reading
from settle.tables.size_limits import TABLE_ROWS
from settle.tables.sources import Source

_SECTIONS = (*flex_trades.SECTIONS, OPEN, PRIOR, EXERCISES)
_ROOT = re.compile(r"<(?:!DOCTYPE\s+)?Flex(?:Query|Statement)Response\b")


class Flex:
    """The broker that this package reads for."""

    name = "ibkr-flex"

    def identify(self, file: Candidate) -> bool:
        return is_flex(file.start)

    def extract(self, file: Candidate) -> Statement:
        return read_flex(file.source, file.reading, file.warn)


def is_flex(start: bytes) -> bool:
    text = opening(start[:8192]).lstrip()
    return text.startswith("<") and bool(_ROOT.search(text))


def read_flex(source: Source, reading: Reading, warn: Warn) -> Statement:
    context, passed_over = Context(source.name, reading, warn), Counter[str]()
    parts = _parts(source, reading, context, passed_over)
    entries = flex_trades.entries(parts, passed_over)
    positions = flex_positions.open_positions(parts, passed_over)
    carried = flex_positions.carried(parts)
    ends = expiries(parts, [entry for entry in entries if entry.event == "end"], passed_over)

    prices = [*filter(None, map(flex_trades.closing_price, entries))]
    prices += flex_positions.marks(positions)
    if (more := flex_positions.carried_prices(carried, prices)) is None:
        context.warn(
            Caution.NO_STATEMENT_PRICES,
            "nothing in it shows which day a prior position's price is for, so those prices are "
            "not used. Add Open Positions, with markPrice, to the Flex query.",
        )
    prices += more or []

    has_trades = _all_have(parts, *flex_trades.SECTIONS)
    is_daily = _all_have(parts, PRIOR) and all(item.amount is not None for item in carried)
    period = _period(parts, entries)
    first = period[0] if period else None
    cash = _cash(entries, carried if is_daily else None, first) if has_trades else None
    gives: dict[ItemKind, object] = {
        "trade": has_trades or entries,
        "cancel": has_trades or entries,
        "fee": any(entry.trade.fee is not None for entry in entries),
        "cash": cash is not None,
        "price": prices,
        "position": positions or _all_have(parts, OPEN),
        "expiry": _all_have(parts, EXERCISES),
    }
    return Statement(
        source.name,
        _layout(entries),
        [*flex_trades.trades(entries), *positions, *prices, *(cash or ()), *ends],
        frozenset(kind for kind, is_given in gives.items() if is_given),
        dict(+passed_over),
        booking="daily" if is_daily else "trades",
        period=period,
        has_one_row_a_line=False,
        accounts=frozenset(filter(None, (part.head.account for part in parts))),
    )


def _parts(
    source: Source, reading: Reading, context: Context, passed_over: Counter[str]
) -> list[Part]:
    parts: list[Part] = []
    kept = 0
    for element in elements(source, reading.encoding):
        _, parent, tag, attributes = element
        context.look_over(attributes)
        if tag == "FlexStatement":
            parts.append(Part(Row(context, element), {}))
        elif parts and parent == "FlexStatement" and tag in _SECTIONS:
            parts[-1].sections.setdefault(tag, [])
        elif parts and parent in parts[-1].sections:
            if asset_of(attributes) == "other":
                passed_over["other kinds of asset"] += 1
            elif (kept := kept + 1) > TABLE_ROWS:
                cause = f"has more than {TABLE_ROWS:,} rows, the limit. Ask for a shorter period."
                raise Fault.TOO_LARGE.in_file(source.name, cause)
            else:
                parts[-1].sections[parent].append(Row(context, element, parts[-1].head))
    if not any(part.sections for part in parts):
        raise Fault.MISSING_COLUMN.in_file(
            source.name,
            "has no section that is read. In the Flex query, choose Trades, Open Positions, Prior "
            "Period Positions, and Option Exercises, Assignments and Expirations.",
        )
    return parts


def _all_have(parts: Sequence[Part], *sections: str) -> bool:
    return all(any(name in part.sections for name in sections) for part in parts if part.sections)


def _cash(
    entries: Sequence[TradeRow], carried: Sequence[Item] | None, first: date | None
) -> list[Item] | None:
    """None unless every trade has its cash: a part of it would show as a break."""
    counted = [
        entry
        for entry in entries
        if entry.event != "end"
        or (carried is not None and entry.row.asset != "option" and entry.trade.price)
    ]
    found = [item for entry in counted if (item := flex_trades.cash(entry, first))]
    if len(found) < len(counted):
        return None
    return found + [item._replace(price=None) for item in carried or ()]


def _layout(entries: Sequence[TradeRow]) -> str:
    """Queries that tell fills apart in different ways count as different layouts."""
    if any(flex_trades.is_order(entry.row) for entry in entries):
        return "ibkr-flex-orders"
    has_ids = all(entry.trade.id for entry in entries if entry.event == "fill")
    return "ibkr-flex" if has_ids else "ibkr-flex-no-ids"


def _period(parts: Sequence[Part], entries: Sequence[TradeRow]) -> tuple[date, date] | None:
    """The days that are covered for every account, if they are one run that holds every trade."""
    spans: dict[str | None, tuple[date, date]] = {}
    stated = [(p.head.day("fromDate"), p.head.day("toDate"), p.head.account) for p in parts]
    whole = [(first, last, account) for first, last, account in stated if first and last]
    for first, last, account in sorted(whole, key=lambda span: span[0]):
        start, end = spans.get(account, (first, last))
        if any((end + timedelta(n)).weekday() < 5 for n in range(1, (first - end).days)):
            return None
        spans[account] = start, max(end, last)
    if len(whole) < len(stated) or len(set(spans.values())) != 1:
        return None
    first, last = next(iter(spans.values()))
    days = (entry.row.day("reportDate") for entry in entries)
    return (first, last) if all(first <= day <= last for day in days if day) else None
