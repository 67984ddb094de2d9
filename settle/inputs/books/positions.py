"""Read a plain file of positions, a chunk at a time."""

import threading
from collections.abc import Callable, Iterator
from datetime import date
from typing import TypeVar

import numpy as np
import polars as pl

from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import Message, Place, Warn, plural
from settle.inputs.books.book import Book, Names, Positions
from settle.inputs.books.book_table import BookTable, holding, keep_rows, no_rows
from settle.inputs.books.contract_columns import ContractColumns, Named
from settle.inputs.books.day_columns import DayColumn, Days
from settle.inputs.books.lots import Evidence, Lots, lots_from_units, refuse_doubtful_lots
from settle.inputs.books.multiplier_column import MultiplierColumn, Restated, Use
from settle.inputs.books.order_rows import OrderRows
from settle.inputs.books.quantity_columns import signed_quantities
from settle.inputs.books.summary_rows import TOTAL, SummaryRows
from settle.inputs.books.trade_times import TradeTimes
from settle.inputs.names import naming
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import Chunk, Mask, chunk_of, map_chunks
from settle.tables.columns.number_columns import Prices
from settle.tables.headers import Layout
from settle.tables.reading import Reading
from settle.tables.sources import Source

T = TypeVar("T")

_ROLES = {
    "account": "acct accountid accountno accountnumber accountcode acctid acctno acc ac"
    "|accountname client clientid clientcode customer|portfolio book",
    **naming.ROLES,
    "quantity": "qty netqty netquantity|position netposition pos net lots contracts size",
    "long": "longqty longquantity longs longposition|buyqty buyquantity",
    "short": "shortqty shortquantity shorts shortposition|sellqty sellquantity",
    "side": "buysell bs direction longshort ls tradeside buyorsell buysellind",
}
_REQUIRED = ("account", naming.REQUIRED, "quantity|long+short")
_QUANTITIES = ("quantity", "long", "short")
HOLDINGS = Layout(
    _ROLES | {"owner": "ownerid beneficialowner controller", "exempt": "exemption"},
    _REQUIRED,
    _QUANTITIES,
    naming.DATE_ROLES,
)
"""A book that is only counted, so that prices are not needed."""
_PRICE = (
    "px tradeprice mark lastmark markprice settle settlement settleprice settlementprice "
    "prevsettle previoussettle previoussettlement priorsettle avgprice averageprice entryprice "
    "lastprice"
)
POSITIONS = Layout(
    _ROLES | {"price": _PRICE},
    (*_REQUIRED, "price"),
    (*_QUANTITIES, "price"),
    naming.DATE_ROLES,
    may_be_cut=True,
)


class FileBook(Book[Chunk]):
    """An open file of positions. Short years and lots are judged `on` a day, or a row's `date`."""

    def __init__(
        self,
        source: Source,
        layout: Layout,
        products: Products,
        on: date | None,
        reading: Reading,
        warn: Warn,
        use: Use = "lots",
    ) -> None:
        super().__init__(source.name)
        if "price" not in layout.roles:  # prices still show which decimal mark a file has
            layout = layout._replace(
                roles={**layout.roles, "price": ""}, numbers=(*layout.numbers, "price")
            )
        self._account = reading.account_name
        if self._account:
            layout = layout._replace(required=tuple(r for r in layout.required if r != "account"))
        self.table = BookTable(source, layout, reading, warn)
        self._contracts = ContractColumns(self.table, products, on)
        self._summaries = SummaryRows(self.table, self._contracts.roles)
        self._orders = OrderRows(self.table)
        self._lots = Lots(self.table)
        self._multipliers = MultiplierColumn(self.table, use)
        is_dated = bool({"date", "time"} & self.table.positions.keys())
        self._days = DayColumn(self.table) if is_dated else None
        self.times = TradeTimes(self.table, products)
        self._on, self._use = on, use

        self._plain_names = 0
        """How many of the first names are known not to read like a total."""
        self._lock = threading.Lock()
        self._in_units: bool | None = None
        self._whole_lots: set[bool] = set()
        """For each chunk with Indian quantities, whether the lot divides them all."""
        self._passed_over: set[int] = set()
        self._kept_totals: set[int] = set()

    def each(self, work: Callable[[Chunk], T]) -> Iterator[T]:
        return map_chunks(self.table, work)

    def prices(self, chunk: Chunk) -> Prices:
        if "price" in chunk.frame.columns:
            return number_columns.prices(chunk, "price")
        return Prices(np.zeros(len(chunk.lines), np.int64), 2, ~no_rows(chunk))

    def positions(self, chunk: Chunk) -> Positions:
        """Totals and footers are taken out of the chunk."""
        rows = self._as_written(chunk)
        if not self._multipliers.role or (self._use == self._lots.stated == "lots"):
            return self._in_lots(chunk, rows)
        held, stated, in_units = self._restated(chunk, rows)
        rest = self._in_lots(chunk, rows._replace(quantities=np.where(stated, 0, rows.quantities)))
        held = np.where(stated, held, rest.quantities)
        return rows._replace(quantities=held, in_units=in_units | rest.in_units)

    def _restated(self, chunk: Chunk, rows: Positions) -> Restated:
        _, _, contracts, which, written, days, *_ = rows
        found = self._multipliers.restate(chunk, contracts, days, which, written)
        if found.stated.any() and self._lots.suggests_units(chunk):
            lots = self._lots.of(contracts, days)
            as_lots = found.stated & ~found.in_units & (found.quantities == written)
            refuse_doubtful_lots(chunk, self._multipliers.role, lots, which, written * as_lots)
        return found

    def _in_lots(self, chunk: Chunk, rows: Positions) -> Positions:
        _, _, contracts, which, written, days, *_ = rows
        if self._lots.stated == "lots" or not any(lots := self._lots.of(contracts, days)):
            return rows
        if self._lots.stated == "units" or self._shows_units():
            may_be_odd = self._use == "holdings"
            held, odd = lots_from_units(
                chunk, self._lots.role, contracts, lots, which, written, may_be_odd
            )
            return rows._replace(quantities=held, in_units=odd)
        if False not in self._whole_lots:
            seen = self._lots.evidence(chunk, lots, which, written)
            self._whole_lots.update([seen.whole_lots == seen.rows] if seen.rows else [])
        return rows

    def _named(self, chunk: Chunk) -> tuple[Named, Days | None]:
        days = self._days.read(chunk) if self._days else None
        named = self._contracts.read(chunk, days)
        if days and (moved := self.times.placed(chunk, days, named.contracts, named.which)):
            return self._contracts.read(chunk, moved), moved
        return named, days

    def _as_written(self, chunk: Chunk) -> Positions:
        self._name_account(chunk)
        named, days = self._named(chunk)
        if self.table.spare:
            if named.nameless.any() and (headers := self.table.repeats_header(chunk)).any():
                keep_rows(chunk, ~headers)
                named, days = self._named(chunk)
            self.table.check_quiet_columns(chunk)
        if (summaries := self._summaries.plain(chunk, named.nameless)).any():
            self._passed_over.update(chunk.lines[summaries].tolist())
            keep_rows(chunk, ~summaries)
            named, days = self._named(chunk)
        dated: Mask | bool = True
        if self._days and days:
            self._days.report(chunk, days)
            dated = ~chunk.bad
        accounts = self.accounts(chunk)
        named.report(chunk, dated)
        quantities = signed_quantities(chunk)
        which, strikes = named.which, named.strikes
        series = which * strikes.bound + strikes.codes if strikes else which
        kept = self._summaries.doubtful(chunk, self._totalled(chunk), series, quantities)
        self._kept_totals.update(chunk.lines[kept].tolist())
        self._orders.refuse_unheld(chunk, quantities)
        return Positions(
            chunk, accounts, named.contracts, which, quantities, named.days, no_rows(chunk), strikes
        )

    def _name_account(self, chunk: Chunk) -> None:
        if self._account and "account" not in chunk.frame.columns:
            chunk.frame = chunk.frame.with_columns(account=pl.lit(self._account))

    def accounts(self, chunk: Chunk) -> Names:
        self._name_account(chunk)
        accounts = self.read_names(chunk, "account")
        cause = "the account is missing. Fill it in."
        chunk.fail(accounts.numbers == 0, "account", Fault.MISSING_VALUE.says(cause))
        return accounts

    def _totalled(self, chunk: Chunk) -> Mask:
        """The rows whose account reads like a total. Names are tried first, as they are fewer."""
        known, names = self._plain_names, self.names
        if known < len(names) and holding(names[known:], TOTAL).any():
            return holding(chunk.frame["account"], TOTAL)
        self._plain_names = len(names)
        return no_rows(chunk)

    def _shows_units(self) -> bool:
        """A file that could show itself a broker's is read through once, to find out."""
        with self._lock:
            if self._in_units is None:
                seen = Evidence()
                for piece in self.table.pieces() if self._lots.may_be_units else ():
                    rows = self._as_written(chunk := chunk_of(self.table, piece))
                    held = np.where(self._restated(chunk, rows).stated, 0, rows.quantities)
                    lots = self._lots.of(rows.contracts, rows.days)
                    seen = seen.plus(self._lots.evidence(chunk, lots, rows.which, held))
                self._in_units = self._lots.are_units(seen)
            return self._in_units

    def refuse_later_trades(self, chunk: Chunk, counted: Mask) -> None:
        if self._on and self.table.spare:
            self._orders.refuse_later(chunk, self._on, counted)

    def notes(self) -> list[Message]:
        found = [
            kind.at(Place(self.table.name, min(lines)), f"{what} ({plural(len(lines), 'row')}).")
            for lines, kind, what in (
                (
                    self._passed_over,
                    Caution.ROWS_PASSED_OVER,
                    "a total, subtotal or footer is passed over",
                ),
                (
                    self._kept_totals,
                    Caution.TOTAL_COUNTED,
                    "a row that says Total is no sum, and counts as a position",
                ),
            )
            if lines
        ]
        if note := self._lots.note(bool(self._in_units), self._whole_lots == {True}):
            found.append(note)
        return found + self._multipliers.notes()
