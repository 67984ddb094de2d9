"""Gather the changes of one call, and write them to a ledger together."""

import copy
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from typing import NamedTuple, cast

import polars as pl

from settle.book.records import EntryRecord, RuleFile, RuleRole, choices_of
from settle.errors import Message
from settle.inputs.given import Input
from settle.ledger.format_1 import OPTIONAL, TABLES, Name, empty, stored_revision, stored_table
from settle.ledger.store import ENTRY, LEDGER, WAITING, Store
from settle.storage.commits import Commit, committing
from settle.storage.records import damaged, digest, record_bytes
from settle.tables.reading import Reading
from settle.version import VERSION

_GROUP_ROWS = 1 << 20
"""Each row group lists its accounts afresh, so a few large groups are quicker to write."""


class _Entry(NamedTuple):
    """An entry whose tables are being written. Each of `files` will give its hash."""

    day: date
    folder: str
    files: dict[Name, Future[str]]
    warnings: list[str]


class Draft:
    """A ledger's coming entries and record, which nobody else sees until they are committed.

    `writers` write a day's tables while the caller works out what comes next.
    """

    def __init__(self, store: Store, commit: Commit, writers: Executor) -> None:
        self._store, self._commit, self._writers = store, commit, writers
        self._unsealed: list[_Entry] = []
        self.record = copy.deepcopy(store.record)
        self.revisions = store.revisions

    def note(self, notes: Sequence[str]) -> None:
        """Keep some warnings for the next entry that is posted, in this call or a later one."""
        if notes:
            self.record["notes"] = list(dict.fromkeys([*self.record.get("notes", ()), *notes]))

    def drop_new_notes(self) -> None:
        self.record.pop("notes", None)
        self.note(self._store.record.get("notes", ()))

    def begin_entry(self, day: date, tables: Mapping[Name, pl.DataFrame]) -> None:
        """Start on the tables that are known before the day is worked out."""
        if os.path.lexists(path := self._store.file(day, "")):
            raise damaged(path, "is there, but not in the ledger's record")
        os.mkdir(folder := self._commit.staged(os.path.join("entries", day.isoformat())))
        self._unsealed.append(_Entry(day, folder, {}, []))
        self._add_tables(tables)

    def end_entry(self, tables: Mapping[Name, pl.DataFrame], warnings: Sequence[Message]) -> None:
        """A table that was never given is empty."""
        entry = self._unsealed[-1]
        self._add_tables(tables)
        missing = TABLES.keys() - {*entry.files, *OPTIONAL}
        self._add_tables({name: empty(name) for name in missing})
        entry.warnings.extend(dict.fromkeys([*self.record.pop("notes", ()), *warnings]))
        self.seal_entries(but_last=1)

    def _add_tables(self, tables: Mapping[Name, pl.DataFrame]) -> None:
        day, folder, files, _ = self._unsealed[-1]
        for name, table in tables.items():
            if table.height or name not in OPTIONAL:
                dated = stored_table(name, table).select(
                    pl.repeat(day, pl.len()).alias("date"), pl.all()
                )
                path = os.path.join(folder, f"{name}.parquet")
                files[name] = self._writers.submit(self._table, path, dated)

    def seal_entries(self, but_last: int = 0) -> None:
        """Wait for their tables, and chain each to the one before."""
        while len(self._unsealed) > but_last:
            day, folder, files, warnings = self._unsealed.pop(0)
            entry: EntryRecord = {
                "date": day.isoformat(),
                "previous": next(reversed(self.record["days"].values()), None),
                "version": VERSION,
                "rules": self.record["rules"],
                "files": {f"{n}.parquet": files[n].result() for n in TABLES if n in files},
                "warnings": warnings,
            }
            self._commit.write(os.path.join(folder, ENTRY), content := record_bytes(entry, 1))
            self.record["days"][day.isoformat()] = digest(content)

    def _table(self, path: str, table: pl.LazyFrame) -> str:
        buffer = io.BytesIO()
        table.sink_parquet(buffer, compression="lz4", statistics=False, row_group_size=_GROUP_ROWS)
        self._commit.write(path, content := buffer.getvalue())
        return digest(content)

    def keep_waiting(self, trades: pl.DataFrame) -> None:
        if trades.height:
            table = stored_table("trades", trades)
            self.record["waiting"] = self._table(self._commit.staged(WAITING), table)
        elif self.record["waiting"]:
            self._commit.discard(WAITING)
            self.record["waiting"] = None

    def keep_rules(self, inputs: Sequence[Input], reading: Reading) -> None:
        """`reading` is how the closures among them are read."""
        rules = [
            RuleFile(
                role=cast(RuleRole, role),
                name=os.path.basename(source.name),
                sha256=source.sha256(),
            )
            for role, source, _ in inputs
        ]
        if {r["sha256"] for r in rules} == {r["sha256"] for r in self.record["rules"]}:
            return
        for rule, given in zip(rules, inputs, strict=True):
            target = os.path.join("rules", rule["sha256"])
            self._commit.write(self._commit.staged(target), given.source.pinned or b"")
        self.record["rules"] = rules
        self.record["rules_reading"] = choices_of(reading)

    def set_aside(self, days: Sequence[date], with_waiting: bool) -> str:
        """Gives the folder that they go to, within the ledger's."""
        self.record["set_aside"] += 1
        folder = os.path.join("set-aside", str(self.record["set_aside"]))
        for day in map(date.isoformat, days):
            self._commit.move(os.path.join("entries", day), os.path.join(folder, day))
            del self.record["days"][day]
        if with_waiting and self.record["waiting"]:
            self._commit.move(WAITING, os.path.join(folder, WAITING))
            self.record["waiting"] = None
        return folder


@contextmanager
def drafting(store: Store) -> Iterator[Draft]:
    """The changes are made when the block ends without an error, if there are any."""
    with committing(store.path) as commit, ThreadPoolExecutor(2) as writers:
        draft = Draft(store, commit, writers)
        yield draft
        draft.seal_entries()
        if draft.revisions != store.revisions:
            draft.record["revisions"] = [stored_revision(each) for each in draft.revisions]
        if draft.record != store.record:
            commit.write(commit.staged(LEDGER.file), record_bytes(draft.record, 1))
            commit.finish()
