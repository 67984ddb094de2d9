"""Gather what the ledger knows about each mismatch: its contract's terms, and its recent trades."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from settle.clearing.moneyness import points_in_the_money
from settle.contracts.products import Products
from settle.errors import UnknownTermError
from settle.exact import as_price
from settle.inputs.books.trade_columns import CANCEL, HOLDER, NEW
from settle.ledger.expiries import PAIR, expiry_of, right_and_strike
from settle.ledger.renaming import stored_expiry
from settle.ledger.store import Store
from settle.ledger.tie_out.comparison import RECENT_DAYS, Mismatch
from settle.tables.columns.exact_columns import NAME

MOST_SEARCHED = 2_000
"""Trades are searched for this many of a day's mismatches."""
_MOST_LEGS = 200_000
"""The trades that are looked at for a day, shared among its mismatches, newest first."""
Key = tuple[str, str, str]


class Strike(NamedTuple):
    right: str
    level: Fraction
    index_value: Fraction | None
    """What its expiry settled on, if it did that day."""


class Marking(NamedTuple):
    """How a day valued a contract. A price is None where the ledger needed none.

    An option stands at zero until it expires, and then at its value in the money.
    """

    lot: Fraction
    decimals: int
    tick: Fraction | None
    price: Fraction | None
    last_price: Fraction | None
    expiry: date
    has_expired: bool
    strike: Strike | None = None


class Suspect(NamedTuple):
    """A trade, or the cancellation or correction of one, with its legs summed."""

    id: str | None
    trade_date: date
    action: str
    posted_on: date | None
    """None while it waits."""
    units: Fraction
    cost: Fraction
    """Units times price."""
    fee: Fraction


class Case(NamedTuple):
    day: date
    mismatch: Mismatch
    marking: Marking
    settled_units: Fraction
    """What left the book at the final price on the day."""
    suspects: list[Suspect]
    is_searched: bool
    """Whether `suspects` has all the recent trades."""


def cases(store: Store, day: date, found: Sequence[Mismatch], products: Products) -> Iterator[Case]:
    if not found:
        return
    keys = [(each.account, each.product, each.contract) for each in found]
    holders = pl.DataFrame(keys, dict.fromkeys(HOLDER, NAME), orient="row")
    markings = _markings(store, day, {key[1:] for key in keys}, products)
    expired = store.table(day, "expired").join(holders, HOLDER)
    units = expired.group_by(HOLDER).agg((pl.col("quantity") * pl.col("multiplier")).sum())
    settled = {row[:3]: Fraction(row[3]) for row in units.iter_rows()}
    legs, cut = _legs(store, day, holders.head(MOST_SEARCHED))
    for place, (key, each) in enumerate(zip(keys, found, strict=True)):
        suspects = _suspects(legs.get(key, []), day)
        is_searched = place < MOST_SEARCHED and key not in cut
        yield Case(
            day, each, markings[key[1:]], settled.get(key, Fraction()), suspects, is_searched
        )


def _prices(store: Store, day: date | None) -> dict[tuple[str, str], Fraction]:
    """An opening book has no terms, so its own prices serve."""
    if day is None:
        return {}
    table = store.table(day, "positions" if day == store.opened_on else "contracts")
    priced = table.drop_nulls("price").group_by(PAIR).agg(pl.col("price").max())
    return {(product, label): Fraction(price) for product, label, price in priced.iter_rows()}


def _markings(
    store: Store, day: date, pairs: set[tuple[str, str]], products: Products
) -> dict[tuple[str, str], Marking]:
    previous = max((each for each in store.days if each < day), default=None)
    prices, last_prices, found = _prices(store, day), _prices(store, previous), {}
    contracts = store.table(day, "contracts")
    terms = contracts.select(*PAIR, "multiplier", "final_settlement_day")
    posted = {row[:2]: row[2:] for row in terms.iter_rows()}
    expiries = {(code, expiry_of(name)) for code, name in pairs}
    for pair in expiries:
        contract, tick = stored_expiry(products, *pair), products.product(pair[0]).tick
        lot, settled_on = posted.get(pair, (None, None))
        expiry = settled_on or contract.final_settlement_day
        try:
            lot = lot or contract.multiplier_on(min(day, expiry))
        except UnknownTermError:
            lot = 1
        found[pair] = Marking(
            Fraction(lot),
            contract.spec.cash_decimals,
            Fraction(tick) if tick else None,
            prices.get(pair),
            last_prices.get(pair),
            expiry,
            expiry <= day,
        )
    thresholds = dict.fromkeys(expiries, Decimal(0)) | {
        row[:2]: row[2] for row in contracts.select(*PAIR, "exercise_threshold").iter_rows()
    }
    for code, name in pairs - expiries:
        pair = (code, expiry_of(name))
        found[code, name] = _of_option(found[pair], name, thresholds[pair])
    return found


def _of_option(expiry: Marking, name: str, threshold: Decimal) -> Marking:
    (right, strike), index = right_and_strike(name), expiry.price
    price = None if expiry.has_expired else Fraction()
    if index is not None:
        price = Fraction(points_in_the_money(right, strike, as_price(index), threshold))
    return expiry._replace(
        price=price, last_price=Fraction(), strike=Strike(right, Fraction(strike), index)
    )


def _legs(
    store: Store, day: date, holders: pl.DataFrame
) -> tuple[dict[Key, list[dict[str, Any]]], set[Key]]:
    """Each holder's legs, oldest first, and the holders that have more than were taken.

    Those that were posted after the day, or still wait, may be in the other side's figures.
    """
    place = store.days.index(day) + 1
    near = store.days[max(0, place - RECENT_DAYS) : place + RECENT_DAYS]
    among = [pl.col(name).is_in(holders[name].unique().implode()) for name in HOLDER]
    next_day = next(iter(store.days[place:]), day)
    posted = store.tables(near, "trades", *among, pl.col("trade_date") <= next_day)
    legs = pl.concat([posted, store.waiting().filter(*among)], how="diagonal")
    legs = legs.filter(pl.col("quantity") != 0)  # an expiry's fee is no trade
    legs = legs.join(holders, HOLDER, how="semi", maintain_order="left")
    is_old = pl.int_range(pl.len()).reverse().over(HOLDER) >= _MOST_LEGS // holders.height
    found: dict[Key, list[dict[str, Any]]] = {}
    for leg in legs.filter(~is_old).iter_rows(named=True):
        found.setdefault((leg["account"], leg["product"], leg["contract"]), []).append(leg)
    return found, set(legs.filter(is_old).select(HOLDER).unique().iter_rows())


def _suspects(legs: list[dict[str, Any]], day: date) -> list[Suspect]:
    """Newest first. A trade that has been cancelled is suspect only through its cancellation."""
    found: dict[object, Suspect] = {}
    for number, leg in enumerate(legs):
        trade, action = (leg["id"], leg["trade_date"]), leg["action"]
        if action == CANCEL and leg["date"] and leg["date"] <= day:
            found.pop((trade, NEW), None)
        units = leg["quantity"] * Fraction(leg["multiplier"])
        sums = (units, units * Fraction(leg["price"]), Fraction(leg["fee"] or 0))
        key = (trade, action if action in (NEW, CANCEL) else leg["date"]) if leg["id"] else number
        if earlier := found.get(key):
            sums = (sums[0] + earlier.units, sums[1] + earlier.cost, sums[2] + earlier.fee)
        found[key] = Suspect(*trade, action, leg["date"], *sums)
    return list(reversed(found.values()))
