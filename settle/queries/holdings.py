"""Net positions by account or owner, from a book of any size."""

import threading
from collections.abc import Callable, Set
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from settle.batch.totals import Sums
from settle.brokers.files import StatementFiles
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.errors import Message, Problems, Warn, listing, quoted
from settle.inputs.books.book import Book, Positions, alike_but_for_case
from settle.inputs.books.positions import HOLDINGS
from settle.inputs.books.quantity_columns import choices
from settle.inputs.reference_data import ReferenceData
from settle.market_rules.levels import Finding, levels_of
from settle.outputs.result import Result
from settle.tables.cells.word_cells import choose
from settle.tables.columns.chunks import Rows
from settle.tables.file_types import File
from settle.tables.sources import Source

_EXEMPT = dict.fromkeys(("y", "true", "1", "x", "exempt", "hedge", "arbitrage", "spread"), "yes")
_NOT_EXEMPT = dict.fromkeys(("n", "false", "0", "none"), "no")
_KEYS = ["account", "owner", "contract", "exempt"]


def _is_exempt(text: str) -> bool:
    return bool(text) and choose(text, ("yes", "no"), _EXEMPT | _NOT_EXEMPT) == "yes"


def _by_wanted_series(rows: Positions, wanted: Callable[[Instrument], bool]) -> Positions:
    """The strikes of an expiry that is not wanted are not told apart, as that is slow."""
    if rows.strikes is None:
        return rows
    keep = np.array([bool(c and wanted(c)) for c in rows.contracts], np.bool_)
    codes = np.where(keep[rows.which], rows.strikes.codes, 0)
    return rows._replace(strikes=rows.strikes._replace(codes=codes)).by_series()


def _net_positions(
    book: Book[Any], wanted: Callable[[Instrument], bool], by_owner: bool
) -> tuple[pl.DataFrame, list[Instrument]]:
    """Net `quantity` by account and owner number, place in the list of contracts, and exemption."""
    numbers: dict[Instrument, int] = {}
    lock = threading.Lock()

    def work(chunk: Any) -> tuple[Rows, pl.DataFrame]:
        rows = _by_wanted_series(book.positions(chunk), wanted)
        owner, exempt = np.zeros(len(rows.which), np.intp), np.zeros(len(rows.which), np.bool_)
        if by_owner and "owner" in chunk.frame.columns:
            owner = book.read_names(chunk, "owner").numbers
        if by_owner and "exempt" in chunk.frame.columns:
            exempt = choices(chunk, "exempt", _is_exempt)
        with lock:
            places = [numbers.setdefault(c, len(numbers)) if c else 0 for c in rows.contracts]
            keep = np.array([bool(c and wanted(c)) for c in rows.contracts], np.bool_)
        if by_owner:
            book.refuse_later_trades(chunk, keep[rows.which])
        numbered = (rows.accounts.numbers, owner, np.array(places, np.intp)[rows.which])
        columns = (*(column.astype(np.uint32) for column in numbered), exempt)
        frame = pl.DataFrame(dict(zip(_KEYS, columns, strict=True)) | {"quantity": rows.quantities})
        return chunk, frame.filter(keep[rows.which])

    sums, problems = Sums(_KEYS, "quantity"), Problems()
    kinds = (pl.UInt32(), pl.UInt32(), pl.UInt32(), pl.Boolean(), pl.Int64())
    sums.add(pl.DataFrame(schema=list(zip([*_KEYS, "quantity"], kinds, strict=True))))
    for chunk, frame in book.each(work):
        problems.add(chunk.first_problems(), chunk.count)
        sums.add(frame)
    problems.raise_any()
    return sums.result(), list(numbers)


def _open(positions: File, data: ReferenceData, on: date | None, warn: Warn) -> Book[Any]:
    files = StatementFiles(data.layouts, data.products, data.reading, warn, on)
    return files.book(Source(positions, "positions"), HOLDINGS, as_held=True)


def _notes(book: Book[Any], frame: pl.DataFrame) -> list[Message]:
    accounts = book.names.gather(frame["account"].unique())
    return book.notes() + alike_but_for_case(accounts, "accounts")


def holders(
    positions: File,
    data: ReferenceData,
    on: date,
    warn: Warn,
    wanted: Set[Instrument],
) -> dict[Instrument, list[tuple[str, str, int]]]:
    """For each wanted expiry: the account, the contract with any strike, and the net quantity."""
    book = _open(positions, data, on, warn)
    frame, contracts = _net_positions(book, lambda each: each.expiry in wanted, by_owner=False)
    for note in _notes(book, frame):
        warn(note)
    found: dict[Instrument, list[tuple[str, str, int]]] = {}
    order = sorted(range(len(contracts)), key=lambda place: _by_strike(contracts[place]))
    ranks = pl.Series(order, dtype=pl.UInt32).arg_sort().gather(frame["contract"])
    named = [(found.setdefault(c.expiry, []), c.contract) for c in contracts]
    names = book.names.gather(frame["account"]).alias("name")
    frame = frame.select(names, ranks.alias("rank"), "contract", "quantity").sort("name", "rank")
    for account, _, place, net in frame.iter_rows():
        rows, name = named[place]
        rows.append((account, name, net))
    return {expiry: rows for expiry, rows in found.items() if rows}


def _by_strike(contract: Instrument) -> tuple[Decimal, str]:
    return contract.strike or Decimal(0), contract.right or ""


def _with_owners(frame: pl.DataFrame, book: Book[Any], warn: Warn) -> pl.DataFrame:
    """A row with no owner takes the one on its account's other rows, or else is its account's."""
    owner = pl.col("owner")
    if (frame["owner"] > 0).any():
        is_shared = owner.filter(owner > 0).n_unique().over("account") > 1
        for account in frame.filter((owner == 0) & is_shared)["account"].head(1):
            cause = f"account {quoted(book.names[account])} has several owners, and rows with none."
            raise Fault.MISSING_VALUE.in_file(book.name, f"{cause} Fill those in.", None, "owner")
        frame = frame.with_columns(
            owner=pl.when(owner > 0).then(owner).otherwise(owner.max().over("account"))
        )
        for note in alike_but_for_case(book.names.gather(frame["owner"].unique()), "owners"):
            warn(note)
    return frame.with_columns(owner=pl.when(owner > 0).then(owner).otherwise("account"))


class PositionCheck(NamedTuple):
    findings: Result
    has_breach: bool


def check_positions(positions: File, data: ReferenceData, on: date | None) -> PositionCheck:
    notes: list[Message] = []
    book = _open(positions, data, on, notes.append)

    def has_expired(contract: Instrument) -> bool:
        return on is not None and contract.final_settlement_day < on

    def counts(contract: Instrument) -> bool:
        lowest = levels_of(data.products.product(contract.product), on).lowest
        return lowest is not None and not has_expired(contract)

    frame, contracts = _net_positions(book, counts, by_owner=True)
    notes += _notes(book, frame)
    frame = _with_owners(frame, book, notes.append)
    if expired := sorted({str(contract.expiry) for contract in contracts if has_expired(contract)}):
        text = f"Expired before {on}, and not counted: {listing(expired)}."
        notes.append(Caution.EXPIRED_POSITION.says(text))
    codes = sorted({contract.product for contract in contracts})
    levels = {code: levels_of(data.products.product(code), on) for code in codes}
    places = pl.Series([codes.index(c.product) for c in contracts], dtype=pl.UInt32)
    floors = pl.Series([levels[code].lowest for code in codes], dtype=pl.Int64)
    frame = frame.with_columns(product=places.gather(frame["contract"]))
    gross = pl.col("quantity").abs().sum().over("owner", "product")
    large = frame.filter(gross >= floors.gather(frame["product"]))
    rows = large.select(
        book.names.gather(large["owner"]).alias("owner"),
        pl.Series("product", codes, pl.String).gather(large["product"]),
        *("contract", "exempt", "quantity"),
    )
    findings: list[Finding] = []
    labels = [contract.contract for contract in contracts]
    for (owner, code), group in groupby(rows.sort("owner", "product").iter_rows(), lambda r: r[:2]):
        held: dict[str, int] = {}
        not_exempt = 0
        for _, _, place, exempt, quantity in group:
            held[labels[place]] = held.get(labels[place], 0) + quantity
            not_exempt += 0 if exempt else quantity
        findings += levels[code].findings(owner, held, not_exempt)
    options = [code for code in codes if data.products.product(code).option]
    unknown = [code for code in codes if levels[code].lowest is None and code not in options]
    doubts = (
        [Caution.UNCHECKED.says(f"Unchecked: we have no position levels for {listing(unknown)}.")]
        if unknown
        else []
    )
    if options:
        text = f"Unchecked: options count towards no position level here: {listing(options)}."
        doubts.append(Caution.UNCHECKED.says(text))
    table = Result(
        Finding._fields[:-1], [f[:-1] for f in findings], doubts, [*dict.fromkeys(notes)]
    )
    return PositionCheck(table, any(each.is_breach for each in findings))
