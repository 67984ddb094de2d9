"""Gather the prices, index values, quotes and determinations of a call's inputs."""

from collections.abc import Callable, Iterable
from datetime import date

from settle.clearing.market import Market
from settle.contracts.products import Products
from settle.contracts.tickers.symbols import read_symbol
from settle.errors import InputError, Problems, Warn
from settle.inputs.given import Input
from settle.inputs.markets import determinations, index_values, prices, quotes
from settle.inputs.markets.databento import Statistics
from settle.inputs.markets.index_names import value_symbol
from settle.inputs.names.row_parts import Subject
from settle.tables.headers import Layout
from settle.tables.reading import Reading
from settle.tables.sources import Source
from settle.tables.table import Table

_LAYOUTS = {
    "index": index_values.INDEX,
    "prices": prices.PRICES,
    "fx": quotes.QUOTES,
    "survey": quotes.QUOTES,
    "determinations": determinations.DETERMINATIONS,
}


def read_market(
    inputs: Iterable[Input],
    products: Products,
    reading: Reading,
    warn: Warn,
    on: date | None = None,
    price_layout: Layout = prices.PRICES,
    is_read_apart: Callable[[Source], object] = lambda _: False,
) -> Market:
    """All that the inputs say of the market, but for files of prices that are read apart.

    `on` settles short years, and dates a price file that has no dates of its own.
    """
    market, problems, statistics = Market(), Problems(), Statistics()

    for role, source, name in inputs:
        if role not in _LAYOUTS:
            continue
        subject = None if name is None else _subject(name, role, products)
        try:
            if role == "prices" and is_read_apart(source):
                continue
            layout = price_layout if role == "prices" else _LAYOUTS[role]
            table = _open(source, role, layout, reading, warn)
            if role == "index":
                index_values.read_index(
                    table, subject.code if subject else None, products, market, warn
                )
            elif role == "prices":
                prices.read_prices(table, subject, products, on, market, statistics, warn)
            elif role == "determinations":
                determinations.read_determinations(table, products, on, market)
            elif role == "fx":
                market.vendors = (market.vendors or []) + quotes.read_quotes(table, warn)
            else:
                market.survey = (market.survey or []) + quotes.read_quotes(table, warn)
        except InputError as error:
            problems.add(error.faults, error.count)
    problems.raise_any()
    statistics.add_to(market, warn)
    return market


def _open(source: Source, role: str, layout: Layout, reading: Reading, warn: Warn) -> Table:
    try:
        return Table(source, layout, reading, warn)
    except InputError:
        if role == "prices":
            prices.refuse_closes(source, reading)
        raise


def _subject(name: str, role: str, products: Products) -> Subject:
    """A ticker's short year is left to each row's date."""
    if role == "index" and (symbol := value_symbol(name, products)):
        return Subject(symbol)
    if ticker := read_symbol(name, products.catalogue.find):
        return Subject(ticker.code, name)
    return Subject(products.product(name).code)
