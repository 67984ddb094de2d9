"""Recompute a stored run, and name whatever has changed since."""

import os
import tempfile
from datetime import date
from typing import Any, NamedTuple

from settle.batch import record
from settle.batch.comparison import Comparison, entries_of
from settle.batch.engine import Request, write_run
from settle.batch.origin import Origin, origin_of
from settle.batch.record import RUN, read_run
from settle.batch.release_changes import corrections_in
from settle.book.records import RunInput, RunRecord, reading_of
from settle.clearing.valuation import Job
from settle.codes import Caution
from settle.errors import Message, SettleError, Warn, listing, printable
from settle.inputs.given import Input
from settle.inputs.reference_data import ReferenceData
from settle.storage.records import file_change
from settle.storage.whole_writes import cannot_write
from settle.tables.file_types import FilePath
from settle.tables.sources import Source, as_path
from settle.version import VERSION

_WORDING = ("explanation",)
"""Left out of the comparison, since a later version may word it better."""


class Difference(NamedTuple):
    """One thing that is not as it was stored."""

    kind: str
    """`input`, `output`, `rule`, `record`, `entry`, or a later release's `correction`."""
    name: str
    change: str


class Verification(NamedTuple):
    """True if nothing that bears on the run has changed. `notes` tell of changes that do not."""

    differences: tuple[Difference, ...]
    notes: tuple[Message, ...]

    def __bool__(self) -> bool:
        return not self.differences


def verify_run(given: FilePath, instead: ReferenceData) -> Verification:
    folder = as_path(given, "The run's folder")
    stored = read_run(folder)
    differences = [
        Difference("output", name, change)
        for name, digest in stored["outputs"].items()
        if (change := file_change(os.path.join(folder, os.path.basename(name)), digest))
    ]
    inputs, notes = [], list[Message]()
    for entry in stored["inputs"]:
        path = _place_of(entry, folder, notes.append)
        if change := file_change(path, entry["sha256"]):
            differences.append(Difference("input", entry["name"], change))
        if change != "missing":
            source = Source(path, entry["role"])
            source.name = entry["name"]
            inputs.append(Input(entry["role"], source, entry["subject"]))
    if len(inputs) < len(stored["inputs"]):
        text = "An input is missing, so nothing was recomputed."
        notes.append(Caution.INPUT_ELSEWHERE.says(text))
        return Verification(tuple(differences), tuple(notes))

    if instead.fault:  # raised now, unless the run's own specs mend it
        instead.over(inputs, None, instead.reading)
    same_inputs = not any(each.kind == "input" for each in differences)
    found = _recomputed(stored, folder, inputs, instead, same_inputs)
    if stored["version"] != VERSION:
        text = f"The run was made by settle {printable(stored['version'])}; this is {VERSION}."
        notes.append(Caution.RELEASE_DIFFERS.says(text))
    now = record.data_versions()
    moved = [name for name, digest in stored["data"].items() if now.get(name) != digest]
    if moved and not found:
        text = f"{printable(listing(moved))} changed since, with no effect on this run."
        notes.append(Caution.RELEASE_DIFFERS.says(text))
    elif not any(each.kind == "correction" for each in found):
        found += [
            Difference("rule", name, "differs from the one that the run used") for name in moved
        ]
    return Verification(tuple(differences + found), tuple(notes))


def _place_of(entry: RunInput, folder: str, note: Warn) -> str:
    """A file at the input's place relative to the folder is the input, whatever it now holds."""
    beside = os.path.normpath(os.path.join(os.path.realpath(folder), entry["path"]))
    original: str | None = entry["absolute_path"]
    if os.path.lexists(beside) or not original or not os.path.isfile(original):
        return str(beside)
    text = f"{printable(beside)} is not there, so {printable(original)} was checked instead."
    note(Caution.INPUT_ELSEWHERE.says(text))
    return original


def _recomputed(
    stored: RunRecord, folder: str, inputs: list[Input], instead: ReferenceData, same_inputs: bool
) -> list[Difference]:
    """What comes out differently now, and the corrections that account for it."""
    try:
        with tempfile.TemporaryDirectory(prefix="settle-verify-") as scratch:
            run = Comparison(stored, folder, scratch, inputs)
            try:
                request = _request(stored, inputs, instead)
                run.products = request.products
                run.fresh, _ = write_run(request, scratch, scratch)
                found = _compared(stored, run.fresh, "rule" if same_inputs else "record")
            except SettleError as error:
                run.error = error
                found = [Difference("record", "the run", f"now fails: {error.message}")]
            return found + [
                Difference("correction", each.name, f"since {each.release}, {each.change}")
                for each in (corrections_in(run) if found and same_inputs else ())
            ]
    except OSError as error:
        raise cannot_write(tempfile.gettempdir(), error) from None


def _request(stored: RunRecord, inputs: list[Input], instead: ReferenceData) -> Request:
    options, reading = stored["options"], reading_of(stored["options"])
    on, known_on = (
        date.fromisoformat(d) if d else None for d in (options["on"], options["known_on"])
    )
    switches = options.get("strict"), options.get("restated"), options.get("expect_flat")
    job = Job(options["command"], on, *map(bool, switches))
    request = Request(job, inputs, instead.over(inputs, known_on, reading).products, reading)
    return request._replace(origin=_origin(stored, request.positions))


def _origin(stored: RunRecord, positions: Source) -> Origin | None:
    if "origin" in stored:
        kept = stored["origin"]
        return Origin(date.fromisoformat(kept["day"]), kept["sha256"]) if kept else None
    # Release 1.0 kept none. The record that is beside its book today may be a later run's.
    found = origin_of(positions, lambda _: None)
    return found if found and found.wrote(positions) else None


def _compared(stored: RunRecord, fresh: RunRecord, kind: str) -> list[Difference]:
    found = [
        Difference("output", name, "comes out differently now")
        for name, digest in fresh["outputs"].items()
        if stored["outputs"].get(name) != digest
        and (name in stored["outputs"] or stored["version"] == VERSION)
    ]
    before, after = entries_of(stored), entries_of(fresh)
    for name in sorted(before.keys() | after.keys()):
        if name in before and name in after:
            found += [Difference(kind, name, text) for text in _changes(before[name], after[name])]
        else:
            found.append(Difference(kind, name, "is new" if name in after else "is gone"))
    for key in ("rows", "totals", "determinations"):
        if any(_changes(stored.get(key), fresh.get(key))):
            found.append(Difference("record", key, f"in {RUN.file} differ from the recomputed"))
    return found


def _changes(before: Any, after: Any, key: str = "") -> list[str]:
    """How each value that the stored record holds has changed."""
    if isinstance(before, dict) and isinstance(after, dict):
        return [
            text
            for name, value in before.items()
            if name not in _WORDING
            for text in _changes(value, after.get(name), f"{key} {name}".strip())
        ]
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        return [text for pair in zip(before, after, strict=True) for text in _changes(*pair, key)]
    if before == after:
        return []
    if isinstance(before, dict | list) or isinstance(after, dict | list):
        return [f"{key} changed"]
    return [f"{key} was {before}, and is now {after}"]
