"""A case: what the ledger knows about one holder's day whose breaks have no known cause."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import polars as pl

from settle.book.kinds import Action
from settle.book.names import Holder
from settle.book.tables import HOLDER, IS_DEALT
from settle.ledger.renaming import up_to_date
from settle.reconcile.findings import Findings, Pair
from settle.reconcile.our_side import Books, Marking
from settle.reconcile.their_side import ZERO, Field, HolderDay
from settle.tables.columns.exact_columns import NAME

RECENT_DAYS = 10
"""How many entries back a ledger's trades are looked at."""
MOST_SEARCHED = 2_000
"""Trades are searched for this many of a day's cases."""
_MOST_LEGS = 200_000
"""The trades that are looked at for a day, shared among its cases, newest first."""


class Figures(NamedTuple):
    """One side of a holder's day. A figure is None if it is not compared."""

    has_row: bool
    units: Fraction | None
    price: Fraction | None
    amount: Fraction | None
    fee: Fraction | None


class Suspect(NamedTuple):
    """A trade, or the cancellation or correction of one, with its legs summed."""

    id: str | None
    trade_date: date
    action: Action
    posted_on: date | None
    """None while it waits."""
    units: Fraction
    cost: Fraction
    """Units times price."""
    fee: Fraction


class Case(NamedTuple):
    day: date
    holder: Holder
    fields: list[Field]
    """Those that break."""
    ours: Figures
    theirs: Figures
    marking: Marking
    settled_units: Fraction
    """What left the book at the final price on the day."""
    suspects: list[Suspect]
    is_searched: bool
    """Whether `suspects` has all the recent trades."""

    def gap(self, name: Literal["units", "price", "amount", "fee"]) -> Fraction | None:
        """Theirs less ours, if both sides have the figure."""
        ours, theirs = getattr(self.ours, name), getattr(self.theirs, name)
        return None if ours is None or theirs is None else Fraction(theirs - ours)


def cases(
    day: date,
    broken: Mapping[Holder, list[Field]],
    found: Findings,
    books: Books,
    listed: Collection[HolderDay],
) -> Iterator[Case]:
    """A case for each holder with some fields `broken`. `listed` is what they have a row for."""
    holders = sorted(broken, key=lambda each: each.words)
    posted = books.store.last_by(day) or books.store.days[0]
    legs, cut = _legs(books, posted, holders[:MOST_SEARCHED])
    names: tuple[Field, ...] = ("quantity", "price", "amount", "fee")
    for place, holder in enumerate(holders):
        pairs = [found.pairs[holder, day].get(name, Pair(None, None)) for name in names]
        ours = Figures(books.has_row(holder, day), *(each.ours for each in pairs))
        yield Case(
            posted,
            holder,
            broken[holder],
            ours._replace(units=books.held(day).get(holder, ZERO)),
            Figures((holder, day) in listed, *(each.theirs for each in pairs)),
            books.marking(holder, posted),
            books.expired.get((holder, posted), ZERO),
            _suspects(legs.get(holder.words, []), posted),
            place < MOST_SEARCHED and holder.words not in cut,
        )


def _legs(
    books: Books, day: date, holders: list[Holder]
) -> tuple[dict[tuple[str, ...], list[dict[str, Any]]], set[tuple[str, ...]]]:
    """Each holder's legs, oldest first, and the holders that have more than were taken.

    Those that were posted after the day, or still wait, may be in the other side's figures.
    """
    store, place = books.store, books.store.days.index(day) + 1
    near = store.days[max(0, place - RECENT_DAYS) : place + RECENT_DAYS]
    wanted = pl.DataFrame([h.words for h in holders], dict.fromkeys(HOLDER, NAME), orient="row")
    posted = books.table(
        near, "trades", pl.col("trade_date") <= next(iter(store.days[place:]), day)
    )
    legs = pl.concat([posted, up_to_date(store.waiting(), books.products)], how="diagonal")
    legs = legs.filter(IS_DEALT).join(wanted, HOLDER, how="semi", maintain_order="left")
    is_old = pl.int_range(pl.len()).reverse().over(HOLDER) >= _MOST_LEGS // len(holders)
    found: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for leg in legs.filter(~is_old).iter_rows(named=True):
        found.setdefault(tuple(leg[name] for name in HOLDER), []).append(leg)
    return found, set(legs.filter(is_old).select(HOLDER).unique().iter_rows())


def _suspects(legs: list[dict[str, Any]], day: date) -> list[Suspect]:
    """Newest first. A trade that has been cancelled is suspect only through its cancellation."""
    found: dict[object, Suspect] = {}
    for number, leg in enumerate(legs):
        trade, action = (leg["id"], leg["trade_date"]), Action(leg["action"])
        if action == Action.CANCEL and leg["date"] and leg["date"] <= day:
            found.pop((trade, Action.NEW), None)
        units = leg["quantity"] * Fraction(leg["multiplier"])
        sums = (units, units * Fraction(leg["price"]), Fraction(leg["fee"] or 0))
        key = (
            (trade, action if action in (Action.NEW, Action.CANCEL) else leg["date"])
            if leg["id"]
            else number
        )
        if earlier := found.get(key):
            sums = (sums[0] + earlier.units, sums[1] + earlier.cost, sums[2] + earlier.fee)
        found[key] = Suspect(*trade, action, leg["date"], *sums)
    return list(reversed(found.values()))
