"""Say what to give when a final price or a settlement value is missing."""

from datetime import date

from settle.clearing.index_value import peer_of
from settle.clearing.market import Market, index_key, symbol_key
from settle.contracts.instrument import Instrument
from settle.errors import Place

WANTED = {
    "close": "index close",
    "opening": "special opening quotation",
    "auction": "settlement auction value",
    "average": "settlement average",
}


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
