"""One call's input files, each read as the statement that it is, or else as a plain file."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from settle.brokers.books import held_book, warn_of_repeated_day
from settle.brokers.broker import Broker, Candidate, refuse_several
from settle.brokers.flex.statement import Flex
from settle.brokers.items import Statement
from settle.brokers.layouts.language import parse_layout
from settle.brokers.layouts.statement import LaidOut, shipped_layouts
from settle.brokers.prices import add_prices
from settle.brokers.resolved import Resolver
from settle.clearing.market import Market
from settle.contracts.products import Products
from settle.errors import InputError, Warn
from settle.inputs.books.book import Book
from settle.inputs.books.positions import FileBook
from settle.inputs.given import Input, read_spec_file
from settle.inputs.markets.market_data import read_market
from settle.inputs.markets.prices import PRICES
from settle.tables.formats.decoding import opening
from settle.tables.headers import Layout, folded
from settle.tables.reading import Reading
from settle.tables.sources import Source

_START_BYTES = 8192
_SEPARATOR = re.compile(r"[,;\t|]")


class StatementFiles:
    """Reads each statement once. `layouts` are the user's, and `on` is the call's day."""

    def __init__(
        self,
        layouts: Sequence[Source],
        products: Products,
        reading: Reading,
        warn: Warn,
        on: date | None = None,
    ) -> None:
        self._layouts, self._products, self._reading = layouts, products, reading
        self._warn, self._on = warn, on
        self._read: dict[str, Resolver | None] = {}

    def get(self, source: Source) -> Resolver | None:
        """None for a plain file."""
        if (path := os.path.realpath(source.path)) not in self._read:
            found = None
            if not self._has_chosen_columns(source):
                found = read_statement(source, self._layouts, self._reading, self._warn)
            self._read[path] = found and Resolver(
                source, found, self._products, self._reading, self._on
            )
        return self._read[path]

    def market(self, inputs: Sequence[Input], layout: Layout = PRICES) -> Market:
        """The market that some inputs show, whose prices may come from statements."""
        market = read_market(
            inputs, self._products, self._reading, self._warn, self._on, layout, self.get
        )
        found = (self.get(each.source) for each in inputs if each.role == "prices")
        add_prices([*filter(None, found)], market, self._warn)
        return market

    def book(self, source: Source, layout: Layout, as_held: bool = False) -> Book[Any]:
        """A book of positions. A statement of fills that is also a plain book is read as one."""
        plain = partial(
            FileBook, source, layout, self._products, self._on, self._reading, self._warn
        )
        try:
            file = self.get(source)
        except InputError:
            if not self._layouts:  # it may only share some headers with a broker's
                with suppress(InputError):
                    return plain()
            raise
        if file is None:
            return plain()
        found = file.statement
        is_fills = "position" not in found.gives and found.booking != "pairs"
        is_unnamed = not (self._reading.account_name or any(item.account for item in found.items))
        if is_unnamed or (is_fills and not found.counts_units and not self._layouts):
            with suppress(InputError):
                return plain()
        book = held_book(file, self._on, self._warn, as_held=as_held)
        if not as_held:
            warn_of_repeated_day(found, self._on, self._warn)
        return book

    def _has_chosen_columns(self, source: Source) -> bool:
        """A file that holds the headers which the user has named is read by those, as plain."""
        chosen = {folded(title) for title in (self._reading.columns or {}).values() if title}
        if not chosen:
            return False
        lines = opening(next(source.blocks(_START_BYTES), b"")).splitlines()
        return any(chosen <= set(map(folded, _SEPARATOR.split(line))) for line in lines)


def read_statement(
    source: Source, layouts: Sequence[Source], reading: Reading, warn: Warn
) -> Statement | None:
    """None for a plain file. The user's `layouts` outrank the shipped ones."""
    own = [LaidOut(parse_layout(*read_spec_file(each)[:2])) for each in layouts]
    file = Candidate(source, reading, warn)
    if file.start.startswith(b"PAR1"):
        return None
    ranks: list[Iterable[Broker]] = [[Flex()], own, map(LaidOut, shipped_layouts(file))]
    for brokers in ranks:
        if found := [each for each in brokers if each.identify(file)]:
            refuse_several(source, [each.name for each in found])
            statement = found[0].extract(file)
            source.check_unchanged()
            return statement
    return None
