"""Hold a call's market data against the prices that posted days used."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl

from settle.clearing.final_price import (
    DETERMINED,
    FinalPrice,
    determination_for,
    final_price,
    settlement_day,
)
from settle.clearing.market import ContractKey, Market, MissingFigureError
from settle.clearing.moneyness import points_in_the_money
from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import DeterminationError, Warn, and_more
from settle.exact import as_price
from settle.inputs.books.trade_columns import HOLDER, POSITION
from settle.ledger import schema
from settle.ledger.expiries import PAIR, right_and_strike, with_expiry
from settle.ledger.renaming import name_now, up_to_date
from settle.ledger.store import Record, Store
from settle.ledger.terms import Terms, unpriced

Finals = dict[ContractKey, list[Terms]]
"""For each contract that has been settled, the terms of each time, oldest first."""


def finals_since(store: Store, day: date, products: Products) -> Finals:
    is_final = pl.col("final_settlement_day").is_not_null()
    found: Finals = {}
    settled = store.tables(store.since(day), "contracts", is_final).drop("date")
    for row in up_to_date(settled, products).iter_rows():
        terms = Terms(*row)
        found.setdefault((terms.product, terms.contract), []).append(terms)
    return found


def warn_of_daily_prices(store: Store, market: Market, warn: Warn) -> None:
    days = sorted(market.days().intersection(store.days))
    used = store.tables(days, "contracts", pl.col("action") == schema.MARKED)
    differing = [
        Caution.POSTED_PRICE_STANDS.at(
            figure.place,
            f"{product} {contract} is {figure.value} on {day}, but that day was posted "
            f"at {as_price(price)}. It stands, and the next variation makes up the difference.",
        )
        for product, contract, day, price in used.select(*PAIR, "date", "price").iter_rows()
        if (figure := market.sound_price(product, contract, day)) and figure.value != price
    ]
    if differing:
        warn(and_more(differing))


def revisions(
    store: Store, products: Products, market: Market, adjust: bool, warn: Warn
) -> list[Record]:
    """The new final prices that wait to be posted: the ledger's own, and this call's."""
    waiting = {}
    for each in store.record["revisions"]:
        name = name_now(products, each["product"], each["contract"])
        waiting[each["product"], name] = each | {"contract": name}
    days = market.days()
    for key in market.determinations:
        contract = products.named(*key)
        days |= {contract.final_settlement_day, settlement_day(contract, market)}
    stops = []
    for key, history in finals_since(store, min(days, default=date.max), products).items():
        used = revised_terms(history[-1], waiting[key]) if key in waiting else history[-1]
        if used.final_settlement_day not in days and key not in market.determinations:
            continue
        contract = products.named(*key)
        final = _offered(products, used, market)
        price = as_price(used.price or 0)
        if final is None:
            old = market.sound_price(*key, used.final_settlement_day or date.min)
            if old and old.value != price:
                warn(
                    Caution.POSTED_PRICE_STANDS.at(
                        old.place,
                        f"{contract} is {old.value}, but was settled at {price} in spite "
                        "of that. It stands. To change it, give --determinations and --adjust.",
                    )
                )
        if final is None or final.price == price:
            continue
        if used.price is None and _is_worthless(store, products, used, final.price):
            continue
        how = "as worthless" if used.price is None else f"at {price}"
        change = f"{contract} was settled {how}, and is {final.price} here."
        published = market.price(contract, final.day)
        if adjust:
            waiting[key] = dict(zip(PAIR, key, strict=True)) | {
                "price": f"{final.price:f}",
                "published_price": f"{published.value:f}" if published else None,
                "final_settlement_day": str(used.final_settlement_day),
                "explanation": final.explanation,
            }
        elif any(final.price in (each.price, each.published_price) for each in history):
            warn(
                Caution.POSTED_PRICE_STANDS.says(
                    f"{change} That price has been replaced, so it is passed over."
                )
            )
        else:
            stops.append(change)
    if stops:
        remedy = "Nothing was posted. Give --adjust to post the difference, or correct the price."
        raise Fault.FINAL_PRICE_CHANGED.error("\n".join([*stops, remedy]))
    return list(waiting.values())


def _is_worthless(store: Store, products: Products, used: Terms, index: Decimal) -> bool:
    """Whether a value bears out an expiry that was settled on a statement's word."""
    day, threshold = str(used.final_settlement_day), used.exercise_threshold or Decimal(0)
    expiry = {"product": used.product, "contract": used.contract, "final_settlement_day": day}
    names = revised_positions(store, [expiry], products)["contract"].unique()
    return not any(points_in_the_money(*right_and_strike(n), index, threshold) for n in names)


def _offered(products: Products, used: Terms, market: Market) -> FinalPrice | None:
    """The final price that a call's files give for a contract that has been settled.

    What was overruled at the time does not come back just because a file still holds it.
    """
    key, day = (used.product, used.contract), used.final_settlement_day
    contract = products.named(*key)
    ruling = determination_for(contract, market)
    if key not in market.determinations and DETERMINED in (used.explanation or ""):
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


def revised_terms(settled: Terms, revision: Record) -> Terms:
    published = revision.get("published_price")
    return settled._replace(
        price=Decimal(revision["price"]),
        published_price=Decimal(published) if published else None,
        explanation=revision["explanation"],
    )


def revised_from(store: Store, day: date) -> list[ContractKey]:
    """The contracts settled before a day whose final price has been changed since, or is to be."""
    is_final = pl.col("final_settlement_day").is_not_null()
    recent = store.tables(store.since(day), "contracts", is_final)["final_settlement_day"]
    pending = {(each["product"], each["contract"]): each for each in store.record["revisions"]}
    days = [*recent, *(date.fromisoformat(p["final_settlement_day"]) for p in pending.values())]
    found = store.tables(store.since(min(days, default=date.max)), "contracts", is_final)
    before, now = {}, {}
    for posted, product, contract, price in found.select("date", *PAIR, "price").iter_rows():
        now[product, contract] = price
        if posted < day:
            before[product, contract] = price
    return [key for key, price in before.items() if key in pending or now[key] != price]


def revised_positions(store: Store, pending: list[Record], products: Products) -> pl.DataFrame:
    """What was settled in some contracts, at the final price that it was last paid on."""
    if not pending:
        return schema.empty("revised")
    days = store.since(min(date.fromisoformat(each["final_settlement_day"]) for each in pending))
    wanted = pl.DataFrame(pending).select(pl.col(PAIR).cast(pl.Categorical))
    left, back = (
        with_expiry(up_to_date(store.tables(days, name), products)).join(
            wanted, left_on=["product", "expiry"], right_on=PAIR
        )
        for name in ("expired", "revised")
    )
    rows = pl.concat([left, back.with_columns(-pl.col("quantity"))])
    netted = rows.group_by(*HOLDER, "multiplier", "price").agg(pl.col("quantity").sum())
    return netted.filter(pl.col("quantity") != 0).sort(HOLDER).select(*POSITION)
