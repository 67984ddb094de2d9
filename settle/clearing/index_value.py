"""Find the one value that an expiry settles on, or say what is missing."""

from collections.abc import Iterable
from datetime import date

from settle.clearing.market import Figure, Market, index_key, symbol_key
from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.errors import InputError, Place, Problem

WANTED = {
    "close": "index close",
    "opening": "special opening quotation",
    "auction": "settlement auction value",
    "average": "settlement average",
}


def peer_of(contract: Instrument, market: Market) -> str | None:
    """The future of an option, or the options of a future, where they share one value."""
    option = contract.spec.option
    return option.future if option else market.options.get(contract.product)


def index_value(
    contract: Instrument, day: date, basis: str, symbols: Iterable[str], market: Market
) -> Figure | None:
    """A daily history, or a row that names only the index, serves only as a close."""
    code, is_close = contract.product, basis == "close"
    keys = [code, *map(symbol_key, symbols), *([index_key(code)] if is_close else [])]
    if peer := peer_of(contract, market):
        keys.append(peer)
    found: list[Figure] = []
    faults: dict[str, Problem] = {}
    for key in keys:
        for is_history in (False, True) if is_close else (False,):
            if fault := market.index_fault(key, day, is_history):
                faults.setdefault(key, fault)
            elif figure := market.value(key, day, is_history):
                found.append(figure)
    # A future that has a figure of its own does without the rows of options.
    if faults and (
        code in faults or contract.spec.option or not (found or market.price(contract, day))
    ):
        raise InputError([*faults.values()][:1])
    for other in found[1:]:
        if other.value != found[0].value:
            raise Fault.CONFLICTING_FIGURES.error(
                f"{code}'s index on {day} is {found[0].value} in {found[0].place} and "
                f"{other.value} in {other.place}. Keep one."
            )
    return found[0] if found else None


def peer_price(contract: Instrument, day: date, market: Market, needed: bool) -> Figure | None:
    """The final price that was published for a peer which expires on the same day."""
    peer = peer_of(contract, market)
    if peer is None:
        return None
    name = market.expiring.get((peer, day))
    if name is None or (peer, name) in market.determinations:
        return None
    return (market.named_price if needed else market.sound_price)(peer, name, day)


def lacking_value(
    contract: Instrument, day: date, basis: str, symbols: tuple[str, ...], market: Market
) -> str:
    code, wanted = contract.product, WANTED[basis]
    text = f"{contract} has no settlement value: it needs the {wanted} of {day}."
    history = _history(contract, symbols, market)
    if vague := _vague_row(contract, day, market):
        text += f" {vague} names only the index and may be a close, so it is not used."
    elif history and basis != "close":
        text += f" A daily history such as {history} holds closes, so it is not used."
    name = symbols[0] if symbols and basis != "close" else code
    return (
        f"{text} With --index, give the row {day},{name},VALUE under date,product,value, "
        f"or give a file of date,value as {name}=FILE."
        + market.near_names(contract)
        + market.other_indexes.near(code)
    )


def _history(contract: Instrument, symbols: tuple[str, ...], market: Market) -> str | None:
    code = contract.product
    keys = (code, index_key(code), peer_of(contract, market) or code, *map(symbol_key, symbols))
    return next((market.histories[key] for key in keys if key in market.histories), None)


def _vague_row(contract: Instrument, day: date, market: Market) -> Place | None:
    figure = market.value(index_key(contract.product), day, is_history=False)
    return figure.place if figure else None


def lacking_price(
    contract: Instrument, day: date, basis: str | None, symbols: tuple[str, ...], market: Market
) -> str:
    """What to give for a final price. Without a basis, no index value would do."""
    near = market.near_names(contract)
    if basis:
        near += market.other_indexes.near(contract.product)
    if basis and basis != "close" and (vague := _vague_row(contract, day, market)):
        near += (
            f" {vague} names only the index and may be a close, so it is not used. If it is the "
            f"{WANTED[basis]}, write {' or '.join([*symbols, contract.product])} as its product."
        )
    history = _history(contract, symbols, market)
    if basis and basis != "close" and history:
        return (
            f"{contract} settles on a {WANTED[basis]}, not the close, so a daily history such as "
            f"{history} does not hold its final price. Give the value for {day} as "
            f"date,product,value, or the final price with --prices.{near}"
        )
    or_index = f", or its {WANTED[basis]} with --index" if basis else ""
    return (
        f"{contract} has no final price. Give its settlement price for {day} with "
        f"--prices{or_index}.{near}"
    )
