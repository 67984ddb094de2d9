"""The one comparison: each kind of figure that their side has, against the ledger's."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, get_args

from settle.book.names import Holder
from settle.contracts.products import Products
from settle.ledger.store import Store
from settle.reconcile.cash import CashCheck, last_flat, tallies
from settle.reconcile.causes import guessed
from settle.reconcile.fees import compare_fees
from settle.reconcile.fills import FillPair
from settle.reconcile.findings import Break, Findings, figure
from settle.reconcile.holdings import compare_expiries, compare_positions, compare_prices
from settle.reconcile.our_side import Books
from settle.reconcile.their_side import ZERO, Entry, Field, TheirSide, by_holder_and_day
from settle.reconcile.unnamed import compare_unnamed

COLUMNS = ("date", "account", "product", "contract", "field", "ours", "theirs", "cause")
_FIGURES = ("trades", "positions", "prices", "cash", "fees")


class Compared(NamedTuple):
    """The breaks as rows of `COLUMNS`, the kinds of figure compared, and what was not."""

    breaks: list[tuple[Any, ...]]
    figures: list[str]
    doubts: list[str]


def compare(store: Store, products: Products, side: TheirSide, tolerance: Fraction) -> Compared:
    books, found = Books(store, products, side, side.first), Findings(tolerance)
    if side.booking == "pairs" and (start := last_flat(books, side.first)) < side.first:
        books = Books(store, products, side, start)
    rows = [each for each in side.rows if side.compares(each.day)]
    prices = by_holder_and_day(each for each in rows if each.kind == "price")
    checks = [
        CashCheck(tally, side, books, prices.get((tally.holder, tally.day), ()))
        for tally in tallies(side, books)
        if side.compares(tally.day) and tally.day > (store.opened_on or date.min)
    ]
    _compare_money(checks, [each for each in rows if not each.holder.product], side, books, found)
    differences: dict[Holder, list[FillPair]] = defaultdict(list)
    for check in checks:
        differences[check.tally.holder] += check.differences
    compare_positions(rows, side, books, differences, found)
    compare_expiries([each for each in rows if each.day != store.opened_on], books, found)
    compare_prices(prices, side, books, found)
    breaks = [each for each in found.breaks if each.cause]
    breaks += guessed(found, side, books, by_holder_and_day(rows).keys())
    breaks.sort(key=lambda each: (each.day, each.holder.words, get_args(Field).index(each.field)))
    figures = [name for name in _FIGURES if name in found.compared]
    return Compared([_row(each, books) for each in breaks], figures, found.doubts())


def _compare_money(
    checks: list[CashCheck], unnamed: list[Entry], side: TheirSide, books: Books, found: Findings
) -> None:
    for_cash, for_fees = compare_unnamed(unnamed, checks, books, found)
    paying = {
        holder.account
        for (holder, _), fills in books.fills.items()
        if any(fill.fee is not None for fill in fills)
    }
    for check in checks:
        tally = check.tally
        check.trades(found)
        if "cash" in side.gives and check not in for_cash:
            check.amounts(found)
        elif tally.why_partial:
            found.leave(tally.why_partial, tally.holder, f"on {tally.day}")
        if "fee" in side.gives and check not in for_fees:
            compare_fees(check, side, paying, books, found)


def _row(found: Break, books: Books) -> tuple[Any, ...]:
    day, holder, field, (ours, theirs, _), cause = found
    marking = books.marking(holder, day) if holder.product else None
    figures: list[Decimal | int | None]
    if marking and field in ("quantity", "trade_quantity"):
        units = [ours or ZERO, theirs or ZERO]
        lots = [size / marking.lot for size in units]
        if any(size.denominator > 1 for size in lots):
            lots, cause = units, f"{cause} The figures are units."
        figures = [int(size) if size.denominator == 1 else figure(size, 0) for size in lots]
    else:
        decimals = marking.decimals if marking and field in ("amount", "fee") else 2
        figures = [None if each is None else figure(each, decimals) for each in (ours, theirs)]
    return day, *holder.words, field, *figures, cause
