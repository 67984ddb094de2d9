"""Tie a whole statement out: choose its accounts and days, and compare what it has."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import Warn, quoted
from settle.inputs.brokers.other_side_entries import Entries, Entry, Holder
from settle.ledger.store import Store
from settle.ledger.tie_out.books import Books, Place, accounts_of
from settle.ledger.tie_out.cash import CashCheck
from settle.ledger.tie_out.fills import Difference
from settle.ledger.tie_out.findings import Break, Findings, some
from settle.ledger.tie_out.holdings import compare_expiries, compare_positions, compare_prices
from settle.ledger.tie_out.money import compare_money
from settle.ledger.tie_out.tallies import DAY, last_flat, tallies

_FIGURES = ("trades", "positions", "prices", "cash", "fees")
_FIELDS = ("trade_quantity", "trade_price", "quantity", "price", "amount", "fee")


class TiedOut(NamedTuple):
    breaks: list[Break]
    days: list[date]
    rows: int
    compared: list[str]


def tie_out(
    store: Store,
    side: Entries,
    products: Products,
    on: date | None,
    tolerance: Fraction,
    doubt: Warn,
) -> TiedOut:
    accounts = _accounts(store, side, doubt)
    first, last = _span(store, side, on, doubt)
    books, found = Books(store, products, accounts, first, last), Findings(tolerance)
    if side.booking == "pairs" and (start := last_flat(books, first)) < first:
        books = Books(store, products, accounts, start, last)
    rows = [each for each in side.rows if first <= each.day <= last]
    wanted = [each for each in rows if on in (None, each.day)]
    prices: dict[Place, list[Entry]] = defaultdict(list)
    for each in wanted:
        if each.kind == "price":
            prices[each.holder, each.day].append(each)
    checks = [
        CashCheck(tally, side, books, prices.get((tally.holder, tally.day), ()))
        for tally in tallies(side, books, first, last)
        if on in (None, tally.day) and tally.day > (store.opened_on or date.min)
    ]
    unnamed = [each for each in wanted if not each.holder[1]]
    compare_money(checks, unnamed, side, first, books, found)
    differences: dict[Holder, list[Difference]] = defaultdict(list)
    for check in checks:
        differences[check.tally.holder] += check.differences
    for day, held in _positions(side, wanted, last).items():
        compare_positions(day, held, books, differences, found)
    compare_expiries([each for each in wanted if each.day != store.opened_on], books, found)
    compare_prices(prices, books, found)
    if not found.compared and not found.breaks:
        why = " ".join(f"{text[0].upper()}{text[1:]}" for text in found.doubts())
        remedy = why or "Give a statement with trades, cash or positions on a posted day."
        raise Fault.NOTHING_TO_COMPARE.in_file(
            side.name, f"has nothing that can be compared. {remedy}"
        )
    for text in found.doubts():
        doubt(Caution.NOT_COMPARED.says(f"{side.name}: {text}"))
    days = {day for day in store.since(first) if day <= last} | {each.day for each in rows}
    return TiedOut(
        sorted(found.breaks, key=lambda each: (*each[:4], _FIELDS.index(each.field))),
        [on] if on else sorted(days or {last}),
        len({each.line for each in wanted}),
        [name for name in _FIGURES if name in found.compared],
    )


def _accounts(store: Store, side: Entries, doubt: Warn) -> set[str]:
    theirs, ours = set(side.accounts), accounts_of(store)
    if side.rows or side.period:  # an account with no row had no trade and no position
        theirs |= side.covered & ours
    if not theirs:
        cause = "has no row in an index future or option, so nothing can be compared."
        raise Fault.NOTHING_TO_COMPARE.in_file(side.name, f"{cause} Give another statement.")
    if not theirs & ours:
        named = [some([quoted(name) for name in sorted(names)]) for names in (theirs, ours)]
        cause = f"is about {named[0]}, and the ledger has {named[1] or 'no account'}."
        raise Fault.UNKNOWN_ACCOUNT.in_file(
            side.name, f"{cause} Check the ledger, and --account-name."
        )
    if others := sorted(theirs - ours):
        doubt(
            Caution.ACCOUNT_NOT_IN_LEDGER.says(
                f"{side.name}: the ledger has no account {some([quoted(name) for name in others])}."
            )
        )
    return theirs


def _span(store: Store, side: Entries, on: date | None, doubt: Warn) -> tuple[date, date]:
    """The days that both cover. A pair's entry may be older than the file."""
    closings = [each.day for each in side.rows if each.amount is not None or each.kind == "fee"]
    dated = sorted({each.day for each in side.rows})
    days = [*((side.booking == "pairs" and closings) or dated), *(side.period or ())]
    first, last, head = min(days), max([*days, *dated]), store.days[-1]
    if on and not first <= on <= last:
        raise Fault.WRONG_DAY.in_file(
            side.name, f"has no row for {on}. Give --on a day that it covers, such as {last}."
        )
    if first > head or last < store.days[0]:
        span = f"{first} to {last}" if first < last else first
        cause = (
            f"covers {span}, which is not posted. The ledger runs from {store.days[0]} to {head}."
        )
        raise Fault.NOT_POSTED.in_file(side.name, f"{cause} Post first, or give another file.")
    start = store.opened_on or first
    if not on and (
        others := [str(day) for day in dated if day > head or day < (store.opened_on or day)]
    ):
        doubt(
            Caution.NOT_COMPARED.says(
                f"{side.name}: not posted, and so not compared: {some(others, 'more day')}."
            )
        )
    moved = (e for e in side.rows if e.kind not in ("position", "price") and on in (None, e.day))
    if any(each.day == store.opened_on for each in moved):
        doubt(
            Caution.NOT_COMPARED.says(
                f"{start} is the opening book, which has no trades or cash to compare."
            )
        )
    return max(first, start), on or min(last, head)


def _positions(side: Entries, rows: list[Entry], last: date) -> dict[date, list[Entry]]:
    """By day. A statement that would list positions, and has none, ends flat."""
    found: dict[date, list[Entry]] = defaultdict(list)
    for each in rows:
        if each.kind == "position":
            found[each.day].append(each)
    is_flat = "position" in side.gives and all(each.kind != "position" for each in side.rows)
    if is_flat and side.period:
        end = side.period[1]
        while end.weekday() > 4 and end > last:
            end -= DAY
        if end <= last:
            found[end] = []
    return found
