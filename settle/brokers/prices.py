"""Take a statement's settlement prices, and the index values that its options' cash implies."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from settle.brokers.resolved import Resolved, Resolver
from settle.clearing.market import Figure, Market
from settle.codes import Caution
from settle.contracts.instrument import Instrument
from settle.errors import CellError, Place, Problem, Warn, listing, printable
from settle.exact import as_price, rounded
from settle.inputs.books.multiplier_column import own_multiplier
from settle.inputs.markets.market_rows import BadRows, keep, keep_price

_INDEX_DECIMALS = 4
_SHOWN = 3


def add_prices(files: Sequence[Resolver], market: Market, warn: Warn) -> None:
    """After every other file's, since a preliminary price serves only where there is no other."""
    found = [(file, each) for file in files for each in _priced(file, market)]
    for note in market.priceless:
        warn(note.then("A position held overnight needs the exchange's."))
    _add_worthless(found, market)
    preliminary: dict[str, Place] = {}
    bad = BadRows()
    for file, each in sorted(found, key=lambda pair: pair[1].item.preliminary):
        item, contract, day = each.item, each.contract, each.day
        assert contract
        place = Place(file.statement.file, item.line)
        if item.kind == "expiry":
            if value := _implied_index(each, file.statement.counts_units):
                _keep_index(market, contract, Figure(value, place), item.titles.get("amount"), bad)
        elif day and item.price:
            key, what = (contract.product, contract.contract, day), f"{contract} on {day}"
            if item.preliminary and key not in market.prices:
                preliminary[what] = place
            if not item.preliminary or what in preliminary:
                keep_price(market, key, Figure(item.price, place), item.titles.get("price"), bad)
            if day == contract.final_settlement_day:
                market.expiring[contract.product, day] = contract.contract
    bad.report(warn)
    if preliminary:
        more = [f"{len(preliminary) - _SHOWN:,} more"] if len(preliminary) > _SHOWN else []
        named = listing([*preliminary][:_SHOWN] + more)
        text = f"there is only a preliminary settlement price for {named}."
        warn(Caution.PRELIMINARY_PRICE.at(next(iter(preliminary.values())), text))


def _add_worthless(found: Sequence[tuple[Resolver, Resolved]], market: Market) -> None:
    """Not an option that any row shows as exercised, with or without its cash."""
    ends = [
        ((each.contract.product, each.contract.contract), file, each.item)
        for file, each in found
        if each.contract and each.item.kind == "expiry"
    ]
    exercised = {key for key, _, item in ends if item.amount != 0}
    for key, file, item in ends:
        if key not in exercised:
            market.worthless.setdefault(key, Place(file.statement.file, item.line))


def _priced(file: Resolver, market: Market) -> list[Resolved]:
    """An option's own close is never its index."""
    found = [
        each
        for each in file.known(("price", "expiry"))
        if each.contract and bool(each.contract.right) == (each.item.kind == "expiry")
    ]
    if not any(each.item.price or each.item.amount is not None for each in found):
        text = (
            f"{printable(file.statement.file)} is a statement ({file.statement.layout}) with "
            "no settlement prices for our products."
        )
        market.priceless.append(Caution.NO_STATEMENT_PRICES.says(text, Place(file.statement.file)))
    return found


def _implied_index(each: Resolved, counts_units: bool) -> Decimal | None:
    """None unless the option paid cash, and that gives the value exactly."""
    item, option = each.item, each.contract
    if not (item.amount and item.quantity and option and option.strike):
        return None
    lot = 1 if counts_units else Fraction(own_multiplier(option, None))
    points = abs(Fraction(item.amount) / Fraction(item.quantity) / lot)
    value = Fraction(option.strike) + (points if option.right == "call" else -points)
    is_exact = value > 0 and (value * 10**_INDEX_DECIMALS).denominator == 1
    return as_price(rounded(value, _INDEX_DECIMALS)) if is_exact else None


def _keep_index(
    market: Market, option: Instrument, figure: Figure, column: str | None, bad: BadRows
) -> None:
    code, day = option.product, option.final_settlement_day
    market.note_options(option.spec)
    try:
        keep(market.index, (code, day), figure, column, f"{code}'s index on {day}")
    except CellError as error:
        fault = bad.add(Problem(*figure.place[:2], column, error.message))
        market.index_faults.setdefault((code, False, day), fault)
