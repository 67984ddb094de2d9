"""Check a ledger's chain, and work every day out again from what the ledger itself holds."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import polars as pl

from settle.batch.verification import Difference, Verification, verify_run
from settle.book.records import EntryRecord
from settle.book.tables import EXPIRY, IS_FINAL, terms_of
from settle.codes import Fault
from settle.contracts.periods import read_period
from settle.errors import InputError, SettleError
from settle.inputs.reference_data import ReferenceData
from settle.ledger.closing import close_day, day_rows
from settle.ledger.format_1 import TABLES, empty
from settle.ledger.renaming import renamed
from settle.ledger.store import ENTRY, LEDGER, WAITING, Store, opened
from settle.storage.records import damaged, file_change, fits
from settle.tables.columns.exact_columns import MONEY
from settle.tables.file_types import FilePath
from settle.tables.size_limits import WHOLE_DIGITS
from settle.tables.sources import as_path


def is_ledger(path: str) -> bool:
    return any(
        os.path.exists(os.path.join(path, name)) for name in (LEDGER.file, "entries", ".staging")
    )


def verify_ledger(path: FilePath) -> Verification:
    with opened(path) as store:
        found = [*_loose_files(store)]
        previous: date | None = None
        is_sound = True
        for day in store.days:
            faults = [*_chain(store, day, previous)]
            if is_sound and not faults:
                found += _recomputed(store, day, previous)
            found += faults
            previous, is_sound = day, not faults
        if not found and store.revisions:
            found += _stray_revisions(store)
    return Verification(tuple(found), ())


def _stray_revisions(store: Store) -> Iterator[Difference]:
    finals = terms_of(store.tables(store.days, "contracts", IS_FINAL))
    settled = {(each.product, each.final_settlement_day) for each in finals}
    named = {each.key for each in finals}
    for (product, contract), day, *_ in store.revisions:
        may_be_renamed = (period := read_period(contract)) and period.day
        if (product, contract) not in named and not (may_be_renamed and (product, day) in settled):
            yield Difference(
                "record", LEDGER.file, f"adjusts {product} {contract}, which never settled"
            )


def _loose_files(store: Store) -> Iterator[Difference]:
    hashes = {f"rules/{rule['sha256']}": rule["sha256"] for rule in store.record["rules"]}
    hashes |= {WAITING: store.record["waiting"]} if store.record["waiting"] else {}
    for name, sha256 in hashes.items():
        if change := file_change(os.path.join(store.path, name), sha256):
            yield Difference("input", name, change)
    if store.opened_on and store.days[:1] != [store.opened_on]:
        yield Difference("record", LEDGER.file, f"has lost the opening book of {store.opened_on}")
    folder = os.path.join(store.path, "entries")
    for name in sorted(os.listdir(folder)) if os.path.isdir(folder) else ():
        if name not in store.record["days"] and not name.startswith("."):
            yield Difference("entry", name, "is not in the ledger's record")


def _chain(store: Store, day: date, previous: date | None) -> Iterator[Difference]:
    name, hashes = day.isoformat(), store.record["days"]
    if change := file_change(store.file(day, ENTRY), hashes[name]):
        yield Difference("entry", name, _in_place_of(store, day) or change)
        return
    try:
        entry = store.entry(day)
        if entry["date"] != name:
            yield Difference("entry", name, f"holds the entry of {entry['date']}")
        elif entry["previous"] != (hashes[previous.isoformat()] if previous else None):
            yield Difference("entry", name, "does not follow the entry before it")
        for file in sorted({*entry["files"], *os.listdir(store.file(day, ""))} - {ENTRY}):
            if file in entry["files"]:
                if change := file_change(store.file(day, file), entry["files"][file]):
                    yield Difference("entry", name, f"{file} is {change}")
            elif file.endswith(".parquet"):
                yield Difference("entry", name, f"{file} was added")
    except InputError:
        yield Difference("entry", name, f"{ENTRY} is damaged")


def _in_place_of(store: Store, day: date) -> str | None:
    entry = None
    with suppress(OSError, ValueError, RecursionError), open(store.file(day, ENTRY), "rb") as file:
        entry = json.load(file)
    if entry and fits(entry, EntryRecord) and entry["date"] != day.isoformat():
        return f"holds the entry of {entry['date']}"
    return None


def _recomputed(store: Store, day: date, previous: date | None) -> list[Difference]:
    """Only our own errors show damage. Any other is a bug, and is left to be seen as one."""
    try:
        dated = {name: store.tables([day], name) for name in TABLES}
        wrong = {name for name, table in dated.items() if not (table["date"] == day).all()}
        stored = {name: table.drop("date") for name, table in dated.items()}
        if day == store.opened_on:
            wrong |= {name for name in stored if name != "positions" and stored[name].height}
        else:
            opening = store.table(previous, "positions") if previous else empty("positions")
            rows = day_rows(
                renamed(opening, stored["renamed"]), stored["revised"], stored["trades"]
            )
            if not _are_workable(rows, stored["contracts"]):
                raise damaged(store.file(day, ""), "is damaged")
            wrong |= {
                name
                for name, table in close_day(rows, stored["contracts"]).tables.items()
                if not table.sort(pl.all()).equals(stored[name].sort(pl.all()))
            }
    except SettleError:
        return [Difference("entry", day.isoformat(), "cannot be worked out from its own tables")]
    change = "{}.parquet is not what the day's positions, trades and prices give"
    return [Difference("entry", day.isoformat(), change.format(name)) for name in sorted(wrong)]


def _are_workable(rows: pl.DataFrame, terms: pl.DataFrame) -> bool:
    """Whether each expiry has one row of terms, and every figure is one that a post could store."""
    limits = {"multiplier": WHOLE_DIGITS, "price": WHOLE_DIGITS, "quantity": 18}
    return (
        not terms.select(EXPIRY).is_duplicated().any()
        and rows.join(terms, EXPIRY, how="anti").is_empty()
        and terms["decimals"].is_between(0, MONEY.scale).all()
        and all((table["multiplier"] > 0).all() for table in (rows, terms))
        and all(
            (column.abs() < 10 ** limits[column.name]).all()
            for column in (*rows, *terms)
            if column.name in limits
        )
    )


def verify_folder(folder: FilePath, instead: ReferenceData) -> Verification:
    if not is_ledger(as_path(folder, "The run's folder")):
        return verify_run(folder, instead)
    if instead.inputs or instead.known_on:
        raise Fault.BAD_ARGUMENT.error(
            "A ledger is verified on the terms that it holds. Leave out --closures, --products "
            "and --known-on."
        )
    return verify_ledger(folder)
