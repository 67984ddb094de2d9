"""Hold a call's market data against the prices that posted days used."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl

from settle.book.kinds import Treatment
from settle.book.names import ContractKey, ContractName
from settle.book.tables import EXPIRY, IS_FINAL, DayTerms, Revision, netted, terms_of
from settle.clearing.cash import points_in_the_money
from settle.clearing.final_price import FinalPrice, determination_for, final_price, settlement_day
from settle.clearing.market import Market, MissingFigureError
from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import DeterminationError, Warn, and_more
from settle.exact import as_price
from settle.ledger.day_terms import unpriced
from settle.ledger.format_1 import empty
from settle.ledger.renaming import name_now, up_to_date
from settle.ledger.store import Store
from settle.tables.columns.exact_columns import NAME, typed_table

Finals = dict[ContractKey, list[DayTerms]]
"""For each contract that has been settled, the terms of each time, oldest first."""


def finals_since(store: Store, day: date, products: Products) -> Finals:
    found: Finals = {}
    settled = store.tables(store.since(day), "contracts", IS_FINAL)
    for terms in terms_of(up_to_date(settled, products)):
        found.setdefault(terms.key, []).append(terms)
    return found


def warn_of_daily_prices(store: Store, market: Market, warn: Warn) -> None:
    days = sorted(market.days().intersection(store.days))
    used = store.tables(days, "contracts").filter(treatment=Treatment.MARKED.value)
    differing = [
        Caution.POSTED_PRICE_STANDS.at(
            figure.place,
            f"{product} {contract} is {figure.value} on {day}, but that day was posted "
            f"at {as_price(price)}. It stands, and the next variation makes up the difference.",
        )
        for product, contract, day, price in used.select(*EXPIRY, "date", "price").iter_rows()
        if (figure := market.sound_price(product, contract, day)) and figure.value != price
    ]
    if differing:
        warn(and_more(differing))


def revisions(
    store: Store, products: Products, market: Market, adjust: bool, warn: Warn
) -> list[Revision]:
    """The new final prices that wait to be posted: the ledger's own, and this call's."""
    waiting = {}
    for each in store.revisions:
        key = each.key[0], name_now(products, *each.key)
        waiting[key] = each._replace(key=key)
    days = market.days()
    for key in market.determinations:
        contract = products.named(*key)
        days |= {contract.final_settlement_day, settlement_day(contract, market)}
    stops = []
    for key, history in finals_since(store, min(days, default=date.max), products).items():
        used = waiting[key].applied(history[-1]) if key in waiting else history[-1]
        if used.final_settlement_day not in days and key not in market.determinations:
            continue
        contract = products.named(*key)
        final = _offered(products, used, market)
        price = as_price(used.price or 0)
        if final is None:
            old = market.sound_price(*key, used.final_settlement_day or date.min)
            if old and old.value != price:
                text = (
                    f"{contract} is {old.value}, but was settled at {price} in spite "
                    "of that. It stands. To change it, give --determinations and --adjust."
                )
                warn(Caution.POSTED_PRICE_STANDS.at(old.place, text))
        if final is None or final.price == price:
            continue
        if used.price is None and _is_worthless(store, products, used, final.price):
            continue
        how = "as worthless" if used.price is None else f"at {price}"
        change = f"{contract} was settled {how}, and is {final.price} here."
        published = market.price(contract, final.day)
        if adjust:
            waiting[key] = Revision(
                key,
                used.final_settlement_day or final.day,
                final.price,
                published.value if published else None,
                final.explanation,
                final.is_determined,
            )
        elif any(final.price in (each.price, each.published_price) for each in history):
            text = f"{change} That price has been replaced, so it is passed over."
            warn(Caution.POSTED_PRICE_STANDS.says(text))
        else:
            stops.append(change)
    if stops:
        remedy = "Nothing was posted. Give --adjust to post the difference, or correct the price."
        raise Fault.FINAL_PRICE_CHANGED.error("\n".join([*stops, remedy]))
    return list(waiting.values())


def _is_worthless(store: Store, products: Products, used: DayTerms, index: Decimal) -> bool:
    """Whether a value bears out an expiry that was settled on a statement's word."""
    day, threshold = used.final_settlement_day or date.min, used.exercise_threshold or Decimal(0)
    names = settled_positions(store, {used.key: day}, products)["contract"].unique()
    return not any(points_in_the_money(ContractName.read(n), index, threshold) for n in names)


def _offered(products: Products, used: DayTerms, market: Market) -> FinalPrice | None:
    """The final price that a call's files give for a contract that has been settled.

    What was overruled at the time does not come back just because a file still holds it.
    """
    key, day = used.key, used.final_settlement_day
    contract = products.named(*key)
    ruling = determination_for(contract, market)
    if key not in market.determinations and used.is_determined:
        market = replace(market, index={}, closes={})
    ruling = ruling._replace(final_settlement_day=ruling.final_settlement_day or day)
    market = replace(market, determinations={key: ruling})
    published = market.price(contract, settlement_day(contract, market))
    if published and published.value == used.published_price != used.price:
        market = unpriced(market)
    try:
        return final_price(products.product(used.product), contract, market, lambda _: None)
    except (MissingFigureError, DeterminationError):
        return None


def revised_from(store: Store, day: date) -> list[ContractKey]:
    """The contracts settled before a day whose final price has been changed since, or is to be."""
    recent = store.tables(store.since(day), "contracts", IS_FINAL)["final_settlement_day"]
    pending = {each.key: each.final_settlement_day for each in store.revisions}
    first = min([*recent, *pending.values()], default=date.max)
    found = store.tables(store.since(first), "contracts", IS_FINAL)
    before, now = {}, {}
    for posted, product, contract, price in found.select("date", *EXPIRY, "price").iter_rows():
        now[product, contract] = price
        if posted < day:
            before[product, contract] = price
    return [key for key, price in before.items() if key in pending or now[key] != price]


def settled_positions(
    store: Store, days: Mapping[ContractKey, date], products: Products
) -> pl.DataFrame:
    """What was settled in some expiries since their days, at the price that it was last paid on."""
    if not days:
        return empty("revised")
    since, wanted = (
        store.since(min(days.values())),
        typed_table([*days], dict.fromkeys(EXPIRY, NAME)),
    )
    left = up_to_date(store.tables(since, "expired"), products)
    back = up_to_date(store.tables(since, "revised"), products).with_columns(-pl.col("quantity"))
    return netted(pl.concat([left, back]).join(wanted, EXPIRY))
