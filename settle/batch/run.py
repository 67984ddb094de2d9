"""Start a run, and hand back its results."""

import csv
import io
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from datetime import date
from decimal import Decimal
from typing import IO, Any, NamedTuple

from settle.batch.engine import Progress, Request, write_run
from settle.batch.origin import origin_of
from settle.batch.record import check_replaceable
from settle.book.records import RunRecord
from settle.clearing.valuation import Job
from settle.codes import Fault
from settle.errors import Message
from settle.inputs.given import Input, open_inputs
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result
from settle.refusals import Refusals
from settle.storage.locks import is_windows
from settle.storage.whole_writes import cannot_write, staged_folder
from settle.tables.cells.safe_text import unguarded
from settle.tables.file_types import FilePath, NamedFiles
from settle.tables.sources import as_path

_TYPES: dict[str, Callable[[str], Any]] = {
    "account": unguarded,
    "quantity": int,
    **dict.fromkeys(("payment_day", "final_settlement_day"), date.fromisoformat),
    **dict.fromkeys(
        ("price", "settlement_price", "amount", "index_value", "fx_rate", "final_price"), Decimal
    ),
}


class Destination(NamedTuple):
    """Where a run is to be kept, if anywhere."""

    out: FilePath | None
    overwrite: bool
    report: bool


class FinishedRun:
    """A run's record and warnings, and the files that it wrote."""

    def __init__(self, record: RunRecord, warnings: list[Message], folder: str) -> None:
        self.record, self.warnings = record, warnings
        # Open files stay this run's, even if its folder is later replaced or removed.
        with ExitStack() as stack:
            self._files = {
                name: _held(os.path.join(folder, name), stack) for name in record["outputs"]
            }
            weakref.finalize(self, stack.pop_all().close)

    def table(self, name: str) -> Result:
        file = self._files[name]
        file.seek(0)
        rows = csv.reader(io.StringIO(file.read().decode(), newline=""))
        columns = next(rows)
        readers = [_TYPES.get(column, str) for column in columns]
        typed = [
            [read(c) if c else None for read, c in zip(readers, row, strict=True)] for row in rows
        ]
        return Result(columns, typed)


def _held(path: str, stack: ExitStack) -> IO[bytes]:
    """Windows cannot move or remove a folder in which a file is open, so there a copy is held."""
    with ExitStack() as original:
        file = original.enter_context(open(path, "rb"))
        if is_windows():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            return copy
        stack.push(original.pop_all())
        return file


def start_run(
    data: ReferenceData,
    job: Job,
    given: Mapping[str, NamedFiles | None],
    destination: Destination,
    refusals: Refusals,
    progress: Progress | None = None,
) -> FinishedRun:
    inputs, (out, overwrite, report) = open_inputs(given), destination
    if sum(each.role == "positions" for each in inputs) != 1:
        raise Fault.BAD_ARGUMENT.error("Give the positions as one file or frame.")
    inputs += [Input("layout", source) for source in data.layouts]
    request = Request(job, inputs + data.inputs, data.products, data.reading, report)
    warnings = list(data.notes)
    origin = origin_of(request.positions, warnings.append)
    if origin and request.reading.quantity_in == "units" and origin.wrote(request.positions):
        cause = "was written by a run, so its quantities are lots. Leave out --quantity-in units."
        raise Fault.BAD_ARGUMENT.in_file(request.positions.name, cause)
    request = request._replace(origin=origin, warnings=tuple(warnings), refusals=refusals)
    place: AbstractContextManager[str]
    if out is None:
        if request.report:
            raise Fault.BAD_ARGUMENT.error("A report is written into the run's folder. Give --out.")
        shown = tempfile.gettempdir()
        place = tempfile.TemporaryDirectory(prefix="settle-run-", ignore_cleanup_errors=True)
    else:
        shown = as_path(out, "--out")
        place = staged_folder(shown, lambda path: check_replaceable(path, shown, overwrite))
    try:
        with place as folder:
            home = os.path.realpath(folder if out is None else shown)
            return FinishedRun(*write_run(request, folder, home, progress), folder)
    except OSError as error:
        raise cannot_write(shown, error) from None
