"""Read a ledger's folder: its record, and the tables of its entries."""

import json
import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from typing import cast

import polars as pl

from settle.book.records import EntryRecord, LedgerRecord, reading_of
from settle.codes import Fault
from settle.errors import SettleError, printable
from settle.inputs.given import Input
from settle.inputs.reference_data import ReferenceData
from settle.ledger.format_1 import Name, empty, loaded_revision, loaded_table, stored_schema
from settle.storage.commits import held
from settle.storage.records import Format, damaged, digest, fits, read_record
from settle.tables.file_types import FilePath
from settle.tables.reading import Reading
from settle.tables.sources import Source, as_path, sha256_of

LEDGER = Format("ledger.json", "settle ledger", 1, "ledger")
ENTRY = "entry.json"
WAITING = "waiting.parquet"


class Store:
    """A ledger as it stands. `days` are its entries' dates, in order, the opening book's too."""

    def __init__(self, path: str, record: LedgerRecord) -> None:
        self.path, self.record = path, record
        self.days = [date.fromisoformat(day) for day in record["days"]]
        self.head = self.days[-1] if self.days else None
        self.opened_on = date.fromisoformat(first) if (first := record["opened_on"]) else None
        self.revisions = [loaded_revision(each) for each in record["revisions"]]

    def file(self, day: date, name: str) -> str:
        return os.path.join(self.path, "entries", day.isoformat(), name)

    def since(self, day: date) -> list[date]:
        return [each for each in self.days if each >= day]

    def last_by(self, day: date) -> date | None:
        """The entry that holds the book at a day's close."""
        place = bisect_right(self.days, day)
        return self.days[place - 1] if place else None

    def entry(self, day: date) -> EntryRecord:
        """An entry's own record, which must be the one that was posted."""
        path = self.file(day, ENTRY)
        try:
            with open(path, "rb") as file:
                content = file.read()
        except OSError:
            raise damaged(path, "is missing") from None
        if digest(content) != self.record["days"][day.isoformat()]:
            raise damaged(path, "has changed since it was posted")
        with suppress(ValueError, RecursionError):
            if fits(found := json.loads(content), EntryRecord):
                return cast("EntryRecord", found)
        raise damaged(path, "is damaged")

    def check_entries(self) -> None:
        """A look at the names alone, which costs the same on every night."""
        folder = os.path.join(self.path, "entries")
        there = os.listdir(folder) if os.path.isdir(folder) else []
        if missing := self.record["days"].keys() - there:
            raise damaged(os.path.join(folder, min(missing)), "is missing")

    def table(self, day: date, name: Name) -> pl.DataFrame:
        return self.tables([day], name).drop("date")

    def tables(self, days: Sequence[date], name: Name, *filters: pl.Expr) -> pl.DataFrame:
        """Some entries' rows in order, with their `date`. Each file is checked by its hash.

        `filters` are applied as the files are read, and so see only the stored columns.
        """
        hashes = {day: self.entry(day)["files"].get(f"{name}.parquet") for day in days}
        paths = [
            _unchanged(self.file(day, f"{name}.parquet"), sha256)
            for day, sha256 in hashes.items()
            if sha256
        ]
        if not paths:
            return empty(name).select(pl.lit(None, pl.Date).alias("date"), pl.all()).clear()
        return _read(paths, name, {"date": pl.Date(), **stored_schema(name)}, filters)

    def waiting(self) -> pl.DataFrame:
        """The trades that are kept for a later day."""
        if not self.record["waiting"]:
            return empty("trades")
        path = _unchanged(os.path.join(self.path, WAITING), self.record["waiting"])
        return _read([path], "trades", stored_schema("trades"), ())

    def closures_reading(self, data: ReferenceData) -> Reading:
        """Remembered closures are read as they were on the night that they were given."""
        is_given = any(each.role == "closures" for each in data.inputs)
        return data.reading if is_given else reading_of(self.record["rules_reading"])

    def with_remembered(self, data: ReferenceData) -> ReferenceData:
        """`data`, with the ledger's closures unless it has its own, and likewise its specs."""
        given, stored = {each.role for each in data.inputs}, []
        for rule in self.record["rules"]:
            if rule["role"] not in given:
                path = os.path.join(self.path, "rules", rule["sha256"])
                source = Source(_unchanged(path, rule["sha256"]), rule["role"])
                source.name = rule["name"]
                stored.append(Input(rule["role"], source))
        if not stored and not data.fault:
            return data
        joined = data.over(stored, None, self.closures_reading(data))
        joined.reading, joined.layouts = data.reading, data.layouts
        return joined


def _read(
    paths: list[str], name: Name, columns: dict[str, pl.DataType], filters: Sequence[pl.Expr]
) -> pl.DataFrame:
    scan = partial(pl.scan_parquet, paths, glob=False, hive_partitioning=False)
    found = None
    with suppress(pl.exceptions.PolarsError, OSError):
        # An entry from before there were options has no threshold.
        rows = scan(schema=columns, missing_columns="insert") if name == "contracts" else scan()
        found = (rows.filter(*filters) if filters else rows).collect()
    if found is None or found.schema != columns or (table := loaded_table(name, found)) is None:
        raise damaged(paths[0], f"{'or a later one ' * (len(paths) > 1)}is not a ledger's table")
    return table


def _unchanged(path: str, sha256: str) -> str:
    try:
        if sha256_of(path) != sha256:
            raise damaged(path, "has changed since it was written")
    except OSError:
        raise damaged(path, "is missing") from None
    return os.path.abspath(path)


def _load(path: str) -> Store:
    if os.path.lexists(name := os.path.join(path, LEDGER.file)):
        return Store(path, read_record(path, LEDGER, LedgerRecord))
    if os.path.isdir(os.path.join(path, "entries")):
        raise damaged(name, "is missing")
    raise _no_ledger(path)


def _new_record() -> LedgerRecord:
    return LedgerRecord(
        program=LEDGER.program,
        format=LEDGER.number,
        opened_on=None,
        waiting=None,
        days={},
        rules=[],
        rules_reading={},
        revisions=[],
        set_aside=0,
    )


def _no_ledger(path: str) -> SettleError:
    cause = f"There is no ledger at {printable(path)}. `settle post` makes one."
    return Fault.NO_RECORD.error(cause)


@contextmanager
def opened(given: FilePath, to_write: bool = False) -> Iterator[Store]:
    """A ledger that exists, held against any post until the block ends."""
    path = as_path(given, "The ledger")
    if not os.path.isdir(path):
        raise _no_ledger(path)
    with held(path, to_write):
        yield _load(path)


@contextmanager
def opened_or_new(given: FilePath) -> Iterator[Store]:
    """A ledger to post to. Where there is none, nothing is left unless something is committed."""
    path = as_path(given, "The ledger")
    if os.path.lexists(path) and not os.path.isdir(path):
        cause = f"{printable(path)} is a file. Give a ledger's folder, or a new one."
        raise Fault.FOLDER_IN_USE.error(cause)
    with held(path, True, make=True):
        names = {name for name in os.listdir(path) if not name.startswith(".")}
        if names and not names & {LEDGER.file, "entries"}:
            cause = f"{printable(path)} holds other files. Give a new or empty folder."
            raise Fault.FOLDER_IN_USE.error(cause)
        yield _load(path) if names else Store(path, _new_record())
