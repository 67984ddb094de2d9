"""Take a statement's settlement prices, and the index values that its options' cash implies."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from settle.clearing.market import Figure, Market
from settle.codes import Fault
from settle.errors import Warn, listing, printable
from settle.exact import as_price, rounded
from settle.inputs.books.multiplier_column import own_multiplier
from settle.inputs.brokers.resolved import Resolved, Resolver

_INDEX_DECIMALS = 4
_SHOWN = 3


def add_prices(files: Sequence[Resolver], market: Market, warn: Warn) -> None:
    """After every other file's, since a preliminary price serves only where there is no other."""
    found = [(file, each) for file in files for each in _priced(file, market)]
    for note in market.priceless:
        warn(f"{note} A position held overnight needs the exchange's.")
    _add_worthless(found, market)
    preliminary: dict[str, Figure] = {}
    for file, each in sorted(found, key=lambda pair: pair[1].item.preliminary):
        item, contract, day = each.item, each.contract, each.day
        assert contract
        place = f"{file.statement.file}, line {item.line}"
        if item.kind == "expiry":
            if value := _implied_index(each, file.statement.counts_units):
                day = contract.final_settlement_day
                market.note_options(contract.spec)
                first = market.index.setdefault((contract.product, day), Figure(value, place))
                _check(file, each, f"{contract.product}'s index on {day}", value, first)
        elif day and item.price:
            what, figure = f"{contract} on {day}", Figure(item.price, place)
            if (known := market.price(contract, day)) is None:
                market.prices[contract.product, contract.contract, day] = figure
                if item.preliminary:
                    preliminary[what] = figure
            elif not item.preliminary or what in preliminary:
                _check(file, each, what, item.price, known)
            if day == contract.final_settlement_day:
                market.expiring[contract.product, day] = contract.contract
    if preliminary:
        more = [f"{len(preliminary) - _SHOWN:,} more"] if len(preliminary) > _SHOWN else []
        warn(
            f"{printable(next(iter(preliminary.values())).place)}: there is only a preliminary "
            f"settlement price for {listing([*preliminary][:_SHOWN] + more)}."
        )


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
            market.worthless.setdefault(key, f"{printable(file.statement.file)}, line {item.line}")


def _priced(file: Resolver, market: Market) -> list[Resolved]:
    """An option's own close is never its index."""
    found = [
        each
        for each in file.known(("price", "expiry"))
        if each.contract and bool(each.contract.right) == (each.item.kind == "expiry")
    ]
    if not any(each.item.price or each.item.amount is not None for each in found):
        market.priceless.append(
            f"{printable(file.statement.file)} is a statement ({file.statement.layout}) with no "
            "settlement prices for our products."
        )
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


def _check(file: Resolver, each: Resolved, what: str, value: Decimal, first: Figure) -> None:
    if first.value != value:
        column = each.item.titles.get("amount" if each.item.kind == "expiry" else "price")
        cause = f"{what} is {value} here and {first.value} in {first.place}. Keep one."
        raise Fault.CONFLICTING_FIGURES.in_file(file.statement.file, cause, each.item.line, column)
