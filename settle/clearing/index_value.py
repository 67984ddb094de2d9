"""Find the one value that an expiry settles on, under any of the names that may carry it."""

from collections.abc import Iterable
from datetime import date

from settle.clearing.market import Figure, Market, index_key, symbol_key
from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.errors import InputError, Problem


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
