"""A statement's positions or trades, in the columns that any other book has."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import TypeVar

import numpy as np
import polars as pl

from settle.brokers.items import Statement
from settle.brokers.resolved import Resolved, Resolver
from settle.codes import Caution, Fault
from settle.errors import Message, Place, Problem, SettleError, Warn, listing, printable
from settle.inputs.books.book import Book, Positions
from settle.inputs.books.book_table import no_rows
from settle.inputs.books.contract_columns import Named
from settle.inputs.books.lots import lot_of, lots_from_units
from settle.inputs.books.multiplier_column import Use
from settle.integer_columns import Integers
from settle.tables.cells.number_cells import as_quantity
from settle.tables.columns.chunks import Rows
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.columns.exact_columns import PRICE, typed_table, units_of
from settle.tables.columns.number_columns import Prices, below_zero

T = TypeVar("T")


class StatementBook(Book[Rows]):
    """Some items that name a contract, as one chunk. Lots are judged `on` a day, or each's own."""

    def __init__(
        self, file: Resolver, found: list[Resolved], on: date | None, use: Use = "lots"
    ) -> None:
        super().__init__(file.statement.file)
        self._found, self._use, self._counts_units = found, use, file.statement.counts_units
        self._places = [(each.contract, each.day if use == "trades" else on) for each in found]

    def each(self, work: Callable[[Rows], T]) -> Iterator[T]:
        if self._found:
            yield work(item_rows(self.name, self._found))

    def positions(self, chunk: Rows) -> Positions:
        distinct = {place: n for n, place in enumerate(dict.fromkeys(self._places))}
        contracts, days = map(list, zip(*distinct, strict=True))
        which = np.array([distinct[place] for place in self._places])
        named = Named(contracts, which, lambda _: Message(""), days).by_expiry(Numbering())
        contracts, which, days = named.contracts, named.which, named.days
        quantities, odd = self._quantities(chunk), no_rows(chunk)
        if self._counts_units:
            lots, may_be_odd = list(map(lot_of, contracts, days)), self._use == "holdings"
            quantities, odd = lots_from_units(
                chunk, "quantity", contracts, lots, which, quantities, may_be_odd
            )
        accounts = self.read_names(chunk, "account")
        return Positions(chunk, accounts, contracts, which, quantities, days, odd, named.strikes)

    def _quantities(self, chunk: Rows) -> Integers:
        found, causes = np.zeros(len(self._found), np.int64), {}
        for n, each in enumerate(self._found):
            size = each.item.quantity or Decimal(0)
            try:
                found[n] = as_quantity(size, f"{size.normalize():f}")
            except SettleError as error:
                causes[n] = error.message
        chunk.fail(np.isin(range(len(found)), list(causes)), "quantity", causes.__getitem__)
        return found

    def prices(self, chunk: Rows) -> Prices:
        column = chunk.frame["price"]
        units, decimals = units_of(column)
        below = np.asarray(units < 0, np.bool_)
        chunk.fail(below, "price", lambda row: below_zero(self._found[row].item.price))
        return Prices(units, decimals, column.is_null().to_numpy())


def item_rows(file: str, found: list[Resolved]) -> Rows:
    titles = {each.item.line: each.item.titles for each in found}

    def problem(line: int, role: str | None, cause: Message) -> Problem:
        return Problem(file, line, titles[line].get(role or ""), cause)

    cells = [(each.account, each.id, each.item.price) for each in found]
    frame = typed_table(cells, {"account": pl.String(), "id": pl.String(), "price": PRICE})
    return Rows(frame, np.array([each.item.line for each in found], np.int64), problem)


def held_book(
    file: Resolver, on: date | None, warn: Warn, is_opening: bool = False, as_held: bool = False
) -> StatementBook:
    """A statement's open positions on one day.

    An opening book stands at the close of `on`. One `as_held` is the last by then, and one to be
    marked is the last before it.
    """
    statement = file.statement
    lists_any = any(item.kind == "position" for item in statement.items)
    if not lists_any and ("trade" in statement.gives or "position" not in statement.gives):
        use = "Give the broker's statement of positions."
        if "trade" in statement.gives:
            use = "Its trades are for `settle post`, as --trades FILE."
        cause = f"is a statement ({statement.layout}) that lists no open positions. {use}"
        raise Fault.NOT_A_POSITION.in_file(statement.file, cause)
    found = file.resolve(warn, ["position"])
    day = _book_day(statement.file, sorted({e.day for e in found if e.day}), on, is_opening)
    if as_held and any(each.day == on for each in found):
        day = on
    found = [each for each in found if each.day in (day, None) and _is_open(each)]
    return StatementBook(file, found, on, "holdings" if is_opening else "lots")


def _is_open(each: Resolved) -> bool:
    """A file may list a contract at the close of the day on which it settled."""
    return bool(
        each.item.quantity and each.contract and each.day != each.contract.final_settlement_day
    )


def _book_day(name: str, days: list[date], on: date | None, is_opening: bool) -> date | None:
    if not days or on is None:
        return max(days, default=None)
    usable = [day for day in days if day == on] if is_opening else [d for d in days if d <= on]
    if not usable:
        held = listing(days) if len(days) < 4 else f"{days[0]} to {days[-1]}"
        flag = "--opened-on" if is_opening else "--on"
        cause = f"has the book at the close of {held}, not {on}. Correct {flag}."
        raise Fault.WRONG_DAY.in_file(name, cause)
    return max([day for day in usable if day < on] or usable)


def warn_of_repeated_day(statement: Statement, on: date | None, warn: Warn) -> None:
    """If a run marks positions on the very day at whose close they stand."""
    days = {item.trade_date for item in statement.items if item.kind == "position"}
    if on and min(filter(None, days), default=None) == on:
        text = (
            f"{printable(statement.file)} has the book at the close of {on}, already at that "
            "day's prices. For that day's cash, give the statement of the day before."
        )
        warn(Caution.BOOK_OUT_OF_STEP.says(text, Place(statement.file)))
