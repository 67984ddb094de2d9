"""Give a statement's items their contracts, accounts, trade dates and ids."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from settle.brokers.item_days import ItemDays, ZoneNeededError
from settle.brokers.item_ids import fill_ids
from settle.brokers.item_names import (
    ItemNames,
    UnknownProductError,
    check_terms,
    has_index_root,
    root_of,
    spelling,
)
from settle.brokers.items import Item, ItemKind, Statement
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import (
    CellError,
    Message,
    Place,
    Problem,
    Problems,
    Warn,
    file_error,
    listing,
    plural,
    printable,
    quoted,
)
from settle.tables.reading import Reading
from settle.tables.sources import Source

_ROOTS_SHOWN = 20
_OTHER_ASSETS, _OTHER_OPTIONS = "other assets", "options on shares or unknown indexes"


class Resolved(NamedTuple):
    item: Item
    account: str
    """Empty only for an item that was read as a price."""
    contract: Instrument | None
    """None for cash that names none."""
    day: date | None
    time: datetime | None
    """None where the zone is not known."""
    id: str | None
    """As a ledger keeps it."""


class Resolver:
    """One statement's items. `on` settles the short years of those that have no date."""

    def __init__(
        self,
        source: Source,
        statement: Statement,
        products: Products,
        reading: Reading,
        on: date | None = None,
    ) -> None:
        self.source, self.statement, self._reading = source, statement, reading
        self.products = products
        self._on = statement.period[1] if statement.period else on
        self._names = ItemNames(source, products)
        self._days = ItemDays(products, statement.zone or reading.zone)
        self._fill_lines = {item.line for item in statement.items if item.kind == "trade"}
        self._paid_in_cash = {
            root_of(item) for item in statement.items if item.kind == "expiry" and item.amount
        }
        at = statement.marks_at
        self._zone_note = self._days.heed_marks(self._marks(), *at) if at else None

    def resolve(self, warn: Warn, kinds: Collection[ItemKind] | None = None) -> list[Resolved]:
        """The items of some kinds, in order. What is passed over or skipped is said."""
        others: dict[int, str] = {}
        unknown: dict[str, set[int]] = {}
        roots: set[str] = set()
        found, problems = [], list[Problem]()
        for item in self.statement.items:
            if item.asset == "other":
                others[item.line] = _OTHER_ASSETS
            elif kinds is None or item.kind in kinds:
                try:
                    found.append(self._resolved(item))
                except UnknownProductError as error:
                    if self._is_share_option(item):
                        others[item.line] = _OTHER_OPTIONS
                        roots.add(root_of(item))
                    elif not (self._reading.skip_unknown or spelling(item) in unknown):
                        remedy = f"To leave {quoted(spelling(item))} out, give --skip-unknown."
                        problems.append(self._problem(item, error, remedy))
                    self._note_unknown(item, unknown)
                except CellError as error:
                    problems.append(self._problem(item, error))
            elif self._reading.skip_unknown:
                self._note_if_unknown(item, unknown)
        _raise_any(problems)
        self._check_accounts(found)
        for note in self._notes(others, roots, unknown):
            warn(note)
        return self._with_ids(found)

    def known(self, kinds: Collection[ItemKind]) -> list[Resolved]:
        """The items of some kinds that are about our products. They need no account."""
        found, problems = [], []
        for item in self.statement.items:
            if item.kind in kinds and item.asset != "other" and any(item.names.values()):
                try:
                    with suppress(UnknownProductError):
                        found.append(self._resolved(item))
                except CellError as error:
                    problems.append(self._problem(item, error))
        _raise_any(problems)
        return found

    def _resolved(self, item: Item) -> Resolved:
        contract, day = self._contract(item), item.trade_date
        if day is None and contract and item.kind == "expiry":
            day = contract.final_settlement_day
        elif day is None and contract and item.time:
            try:
                day = self._days.day(contract, item.time, item.line in self._fill_lines)
            except ZoneNeededError as error:
                column = item.titles.get("time")
                raise file_error(self.statement.file, error.message, item.line, column) from None
        elif day is None and item.time:
            day = item.time.date()
        if contract:
            check_terms(item, contract, day or self._on)
        account = item.account or self._reading.account_name or ""
        return Resolved(item, account, contract, day, self._days.instant(item.time), item.id)

    def _contract(self, item: Item) -> Instrument | None:
        if any(item.names.values()):
            written = item.time.date() if item.time else self._on
            return self._names.contract(item, item.trade_date or written)
        if item.kind in ("trade", "position", "price"):
            cause = "the contract is missing. Export the statement with it."
            raise Fault.MISSING_VALUE.in_cell("symbol", cause)
        return None

    def _marks(self) -> Iterator[datetime]:
        for item in self.statement.items:
            if item.kind == "price" and item.time and not item.time.tzinfo:
                yield item.time

    def _is_share_option(self, item: Item) -> bool:
        """Of an unknown product. One that is settled in cash is on an index."""
        if item.asset != "option":
            return False
        return not (has_index_root(item) or root_of(item) in self._paid_in_cash)

    def _note_unknown(self, item: Item, unknown: dict[str, set[int]]) -> None:
        if not self._is_share_option(item):
            unknown.setdefault(spelling(item), set()).add(item.line)

    def _note_if_unknown(self, item: Item, unknown: dict[str, set[int]]) -> None:
        with suppress(CellError):
            try:
                self._contract(item)
            except UnknownProductError:
                self._note_unknown(item, unknown)

    def _problem(self, item: Item, error: CellError, remedy: str = "") -> Problem:
        column = item.titles.get(error.role or "")
        return Problem(self.statement.file, item.line, column, error.message.then(remedy))

    def _check_accounts(self, found: list[Resolved]) -> None:
        for each in found:
            if not each.account:
                cause = "the statement names no account. Give one with --account-name."
                raise Fault.NO_ACCOUNT.in_file(self.statement.file, cause, each.item.line)

    def _notes(
        self, others: dict[int, str], roots: set[str], unknown: dict[str, set[int]]
    ) -> Iterator[Message]:
        place = Place(self.statement.file)
        if self._zone_note:
            yield Caution.ZONE_FROM_MARKS.at(place, f"{self._zone_note}")
        if counts := Counter(self.statement.passed_over) + Counter(others.values()):
            kinds = ", ".join(f"{printable(kind)} {count:,}" for kind, count in counts.items())
            shown = [*map(quoted, sorted(roots)[:_ROOTS_SHOWN])]
            more = [f"{len(roots) - len(shown):,} more"] * (len(roots) > len(shown))
            which = f" The options are on {listing(shown + more)}." if roots else ""
            text = f"passed over {plural(counts.total(), 'row')} ({kinds}).{which}"
            yield Caution.ROWS_PASSED_OVER.at(place, text)
        if unknown:
            names = (f"{quoted(n)} ({plural(len(unknown[n]), 'row')})" for n in sorted(unknown))
            yield Caution.UNKNOWN_SKIPPED.at(place, f"--skip-unknown leaves out {listing(names)}.")

    def _with_ids(self, found: list[Resolved]) -> list[Resolved]:
        places, fills = [], []
        symbols: dict[Instrument, str] = {}
        for n, (item, account, contract, day, *_) in enumerate(found):
            if item.kind == "trade" and contract:
                symbol = symbols.get(contract) or symbols.setdefault(contract, str(contract))
                places.append(n)
                fills.append((item, symbol, (account, day)))
        for n, own in zip(places, fill_ids(fills, self.statement), strict=True):
            found[n] = found[n]._replace(id=own)
        return found


def _raise_any(found: list[Problem]) -> None:
    """A row that says several things has each fault once."""
    problems = Problems()
    problems.add(list(dict.fromkeys(found)))
    problems.raise_any()
