"""Read a ledger's folder: its record, and the tables of its entries."""

import hashlib
import json
import os
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from typing import Any

import polars as pl

from settle.codes import Fault
from settle.errors import InputError, SettleError, printable
from settle.inputs.reference_data import RULE_ROLES
from settle.ledger import schema
from settle.storage.commits import held
from settle.tables.file_types import FilePath
from settle.tables.sources import as_path, sha256_of

FORMAT = 1
PROGRAM = "settle ledger"
RECORD = "ledger.json"
ENTRY = "entry.json"
WAITING = "waiting.parquet"
Record = dict[str, Any]
_SHAPE = {"days": dict, "rules": list, "rules_reading": dict, "revisions": list, "set_aside": int}


def new_record() -> Record:
    blank = {key: kind() for key, kind in _SHAPE.items()}
    return {"program": PROGRAM, "format": FORMAT, "opened_on": None, "waiting": None} | blank


def record_bytes(record: Record) -> bytes:
    return (json.dumps(record, indent=1) + "\n").encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def damaged(path: str, what: str) -> InputError:
    return Fault.DAMAGED_RECORD.in_file(
        path, f"{what}. Restore it from a copy; `settle verify` names what changed."
    )


class Store:
    """A ledger as it stands. `days` are its entries' dates, in order, the opening book's too."""

    def __init__(self, path: str, record: Record) -> None:
        self.path, self.record = path, record
        self.days = [date.fromisoformat(day) for day in record["days"]]
        self.head = self.days[-1] if self.days else None
        self.opened_on: date | None = record["opened_on"] and date.fromisoformat(
            record["opened_on"]
        )

    def file(self, day: date, name: str) -> str:
        return os.path.join(self.path, "entries", day.isoformat(), name)

    def since(self, day: date) -> list[date]:
        return [each for each in self.days if each >= day]

    def last_by(self, day: date) -> date | None:
        """The entry that holds the book at a day's close."""
        place = bisect_right(self.days, day)
        return self.days[place - 1] if place else None

    def entry(self, day: date) -> Record:
        """An entry's own record, which must be the one that was posted."""
        path = self.file(day, ENTRY)
        try:
            with open(path, "rb") as file:
                content = file.read()
        except OSError:
            raise damaged(path, "is missing") from None
        if digest(content) != self.record["days"][day.isoformat()]:
            raise damaged(path, "has changed since it was posted")
        with suppress(KeyError, TypeError, ValueError):
            found: Record = json.loads(content)
            if isinstance(found["files"], dict):
                return found
        raise damaged(path, "is damaged")

    def check_entries(self) -> None:
        """A look at the names alone, which costs the same on every night."""
        folder = os.path.join(self.path, "entries")
        there = os.listdir(folder) if os.path.isdir(folder) else []
        if missing := self.record["days"].keys() - there:
            raise damaged(os.path.join(folder, min(missing)), "is missing")

    def table(self, day: date, name: str) -> pl.DataFrame:
        return self.tables([day], name).drop("date")

    def tables(self, days: Sequence[date], name: str, *filters: pl.Expr) -> pl.DataFrame:
        """Some entries' rows in order, with their `date`. Each file is checked by its hash."""
        hashes = {day: self.entry(day)["files"].get(f"{name}.parquet") for day in days}
        paths = [
            _unchanged(self.file(day, f"{name}.parquet"), sha256)
            for day, sha256 in hashes.items()
            if sha256
        ]
        if not paths:
            return schema.empty(name).select(pl.lit(None, pl.Date).alias("date"), pl.all()).clear()
        return _read(paths, pl.Schema({"date": pl.Date(), **schema.TABLES[name]}), filters)

    def waiting(self) -> pl.DataFrame:
        """The trades that are kept for a later day."""
        if not self.record["waiting"]:
            return schema.empty("trades")
        path = _unchanged(os.path.join(self.path, WAITING), self.record["waiting"])
        return _read([path], schema.TABLES["trades"], ())

    def rule_file(self, sha256: str) -> str:
        return _unchanged(os.path.join(self.path, "rules", sha256), sha256)


def _read(paths: list[str], columns: pl.Schema, filters: Sequence[pl.Expr]) -> pl.DataFrame:
    with suppress(pl.exceptions.PolarsError, OSError):
        rows = _scan(paths, columns)
        found = (rows.filter(*filters) if filters else rows).collect()
        if found.schema == columns:
            return found
    raise damaged(paths[0], f"{'or a later one ' * (len(paths) > 1)}is not a ledger's table")


def _scan(paths: list[str], columns: pl.Schema) -> pl.LazyFrame:
    scan = partial(pl.scan_parquet, paths, glob=False, hive_partitioning=False)
    if schema.LATER_COLUMN in columns:
        return scan(schema=columns, missing_columns="insert")
    return scan()


def _unchanged(path: str, sha256: str) -> str:
    try:
        if sha256_of(path) != sha256:
            raise damaged(path, "has changed since it was written")
    except OSError:
        raise damaged(path, "is missing") from None
    return os.path.abspath(path)


def load(path: str) -> Store:
    name = os.path.join(path, RECORD)
    try:
        with open(name, encoding="utf-8") as file:
            record = json.load(file)
    except (FileNotFoundError, NotADirectoryError):
        if os.path.isdir(os.path.join(path, "entries")):
            raise damaged(name, "is missing") from None
        raise _no_ledger(path) from None
    except (OSError, ValueError, RecursionError) as error:
        raise Fault.DAMAGED_RECORD.in_file(
            name, f"cannot be read: {error}. Restore it from a copy."
        ) from None
    if not isinstance(record, dict) or record.get("program") != PROGRAM:
        raise Fault.NO_RECORD.in_file(
            name, "is not the record of a settle ledger. Give a ledger's folder."
        )
    if record.get("format") != FORMAT:
        cause = f"has format {record.get('format')!r}, and this version reads {FORMAT}. Upgrade."
        raise Fault.NEWER_FORMAT.in_file(name, cause)
    try:
        _check_shape(record)
        return Store(path, record)
    except (KeyError, TypeError, ValueError):
        raise Fault.DAMAGED_RECORD.in_file(name, "is damaged. Restore it from a copy.") from None


def _check_shape(record: Record) -> None:
    is_sound = (
        record.keys() >= new_record().keys()
        and all(isinstance(record[key], kind) for key, kind in _SHAPE.items())
        and list(record["days"]) == sorted(str(date.fromisoformat(d)) for d in record["days"])
        and all(r["role"] in RULE_ROLES and isinstance(r["name"], str) for r in record["rules"])
        and all(re.fullmatch("[0-9a-f]{64}", rule["sha256"]) for rule in record["rules"])
        and all(_is_revision(each) for each in record["revisions"])
        and isinstance(record["opened_on"], str | None)
        and record["opened_on"] != ""
        and isinstance(record.get("notes", []), list)
        and isinstance(record["rules_reading"].get("columns", {}), dict)
        and isinstance(record["rules_reading"].get("encoding"), str | None)
    )
    if not is_sound:
        raise ValueError


def _is_revision(each: Record) -> bool:
    date.fromisoformat(each["final_settlement_day"])
    prices = (each["price"], each.get("published_price") or "0")
    return all(re.fullmatch(r"-?\d+(\.\d+)?", price) for price in prices) and all(
        isinstance(each[key], str) for key in ("product", "contract", "explanation")
    )


def _no_ledger(path: str) -> SettleError:
    return Fault.NO_RECORD.error(
        f"There is no ledger at {printable(path)}. `settle post` makes one."
    )


@contextmanager
def opened(given: FilePath, to_write: bool = False) -> Iterator[Store]:
    """A ledger that exists, held against any post until the block ends."""
    path = as_path(given, "The ledger")
    if not os.path.isdir(path):
        raise _no_ledger(path)
    with held(path, to_write):
        yield load(path)


@contextmanager
def opened_or_new(given: FilePath) -> Iterator[Store]:
    """A ledger to post to. Where there is none, nothing is left unless something is committed."""
    path = as_path(given, "The ledger")
    if os.path.lexists(path) and not os.path.isdir(path):
        raise Fault.FOLDER_IN_USE.error(
            f"{printable(path)} is a file. Give a ledger's folder, or a new one."
        )
    with held(path, True, make=True):
        names = {name for name in os.listdir(path) if not name.startswith(".")}
        if names and not names & {RECORD, "entries"}:
            raise Fault.FOLDER_IN_USE.error(
                f"{printable(path)} holds other files. Give a new or empty folder."
            )
        yield load(path) if names else Store(path, new_record())
