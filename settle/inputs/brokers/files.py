"""The statements among one call's inputs, each read once."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from typing import TypeVar

from settle.contracts.products import Products
from settle.errors import InputError, Warn
from settle.inputs.brokers.recognise import read_statement
from settle.inputs.brokers.resolved import Resolver
from settle.tables.formats.decoding import opening
from settle.tables.headers import folded
from settle.tables.reading import Reading
from settle.tables.sources import Source

T = TypeVar("T")

_START_BYTES = 8192
_SEPARATOR = re.compile(r"[,;\t|]")


class StatementFiles:
    """`layouts` are the user's own, and `on` is the day that the call is about."""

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

    def book(
        self, source: Source, open_plain: Callable[[], T], open_held: Callable[[Resolver], T]
    ) -> T:
        """A statement's positions. A file of fills that is also a plain book is read as one."""
        try:
            file = self.get(source)
        except InputError:
            if not self._layouts:  # it may only share some headers with a broker's
                with suppress(InputError):
                    return open_plain()
            raise
        if file is None:
            return open_plain()
        found = file.statement
        is_fills = "position" not in found.gives and found.booking != "pairs"
        is_unnamed = not (self._reading.account_name or any(item.account for item in found.items))
        if is_unnamed or (is_fills and not found.counts_units and not self._layouts):
            with suppress(InputError):
                return open_plain()
        return open_held(file)

    def _has_chosen_columns(self, source: Source) -> bool:
        """A file that holds the headers which the user has named is read by those, as plain."""
        chosen = {folded(title) for title in (self._reading.columns or {}).values() if title}
        if not chosen:
            return False
        lines = opening(next(source.blocks(_START_BYTES), b"")).splitlines()
        return any(chosen <= set(map(folded, _SEPARATOR.split(line))) for line in lines)
