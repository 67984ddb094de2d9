"""Stream a book through its contracts' terms into the files of a run."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from settle.batch import record, whole_book
from settle.batch.origin import DatedBook, Origin, check_sequence
from settle.batch.record import RUN
from settle.batch.rows import CASH_COLUMNS, POSITION_COLUMNS, ContractTally, RowSettler
from settle.batch.totals import ACCOUNT_COLUMNS, Totals
from settle.book.kinds import Treatment
from settle.book.records import RunInput, RunRecord, choices_of
from settle.brokers.files import StatementFiles
from settle.clearing.final_price import FINAL_PRICE_COLUMNS
from settle.clearing.valuation import Job, Valuation, value
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import Message, Problems
from settle.inputs.books.positions import POSITIONS
from settle.inputs.given import Input
from settle.outputs.result import Result, csv_text
from settle.refusals import Refusals
from settle.storage.records import record_bytes
from settle.tables.reading import Reading
from settle.tables.sources import Source
from settle.version import VERSION

Progress = Callable[[int, int], None]
"""Told the bytes of positions read so far, and in all."""


class Request(NamedTuple):
    """All that a run is worked out from."""

    job: Job
    inputs: list[Input]
    """The positions, the market data, and the closures and specs that `products` was built from."""
    products: Products
    reading: Reading
    report: bool = False
    warnings: tuple[Message, ...] = ()
    origin: Origin | None = None
    """The mark that wrote the positions, if one did."""
    refusals: Refusals = Refusals()

    @property
    def positions(self) -> Source:
        return next(each.source for each in self.inputs if each.role == "positions")


class _Output:
    """A file being written, and its hash."""

    def __init__(self, folder: str, name: str, stack: ExitStack) -> None:
        self.name = name
        self._file = stack.enter_context(open(os.path.join(folder, name), "wb"))  # noqa: SIM115
        self._hash = hashlib.sha256()

    def write(self, *parts: bytes) -> None:
        for part in parts:
            self._file.write(part)
            self._hash.update(part)

    def finish(self) -> str:
        self._file.flush()
        os.fsync(self._file.fileno())
        return self._hash.hexdigest()


def write_run(
    request: Request, folder: str, home: str, progress: Progress | None = None
) -> tuple[RunRecord, list[Message]]:
    """Fill `folder`, which will stand at `home`. Gives its record, and its warnings."""
    job, products = request.job, request.products
    warnings = list(request.warnings)
    source, layouts = request.positions, [e.source for e in request.inputs if e.role == "layout"]
    files = StatementFiles(layouts, products, request.reading, warnings.append, job.on)
    market, book = files.market(request.inputs), files.book(source, POSITIONS)
    settler = RowSettler(book, lambda c: value(products.product(c.product), c, market, job), job)
    with ExitStack() as stack:
        outputs: list[_Output] = []

        def start(name: str, columns: Iterable[str] = ()) -> _Output:
            outputs.append(_Output(folder, name, stack))
            outputs[-1].write(f"{','.join(columns)}\n".encode() if columns else b"")
            return outputs[-1]

        background = stack.enter_context(ThreadPoolExecutor(1))
        hashes = {each.source: background.submit(each.source.sha256) for each in request.inputs}
        cash = start("cash.csv", CASH_COLUMNS)
        carried = start("positions.csv", POSITION_COLUMNS) if job.command == "mark" else None
        totals, problems = Totals(), Problems()
        tallies: dict[Instrument, ContractTally] = {}
        for output in book.each(settler):
            problems.add(output.problems, output.problem_count)
            for contract, tally in output.tallies:
                tallies[contract] = tallies[contract].plus(tally) if contract in tallies else tally
            if not problems.count:
                cash.write(*output.cash)
                if carried:
                    carried.write(*output.carried)
                if output.amounts is not None:
                    totals.add(output.amounts)
            if progress:
                progress(source.bytes_read, source.size)
        if origin := request.origin:
            dated = DatedBook(source.name, origin.day, hashes[source].result() != origin.sha256)
            outcomes = (settler.outcomes[each] for each in sorted(tallies, key=str))
            warnings += check_sequence(
                dated, job, [each for each in outcomes if isinstance(each, Valuation)]
            )
        valued = whole_book.checked(book.name, job, settler.outcomes, tallies, problems, warnings)
        if job.expect_flat:
            whole_book.check_flat(book.name, valued, tallies, settler.series)
        warnings += whole_book.warnings(book.name, job, market, valued, tallies)

        syncing = {output: background.submit(output.finish) for output in outputs}
        by_account = totals.finish(book.names)
        warnings += whole_book.book_warnings(book, job, by_account)
        request.refusals.check(warnings := list(dict.fromkeys(warnings)))
        accounts = start("accounts.csv", ACCOUNT_COLUMNS)
        for lines in by_account.lines():
            accounts.write(lines)
        start("final_prices.csv").write(csv_text(_final_prices(valued)).encode())
        settled = [(v.contract.product, v.contract.contract) for v in valued if v.final]
        held = settler.series.held()
        run: RunRecord = record.plain(
            {
                "program": RUN.program,
                "format": RUN.number,
                "version": VERSION,
                "data": record.data_versions(),
                "options": job._asdict()
                | {"known_on": products.calendars.known_on, "report": request.report}
                | dict(choices_of(request.reading)),
                "inputs": [
                    _input_entry(number, each, hashes[each.source].result(), folder, home)
                    for number, each in enumerate(request.inputs)
                ],
                "origin": request.origin,
                "rows": _row_counts(valued, tallies) | {"accounts": by_account.frame.height},
                "totals": by_account.by_currency(),
                "contracts": [
                    record.contract_entry(v, tallies[v.contract], held.get(v.contract, 0))
                    for v in valued
                ],
                "determinations": record.determination_entries(market, settled),
                "warnings": warnings,
            }
        )
        if request.report:
            from settle.outputs.pages import ACCOUNTS_SHOWN, statement

            shown = by_account.first_rows(ACCOUNTS_SHOWN)
            start("report.html").write(statement(run, shown))
        run["outputs"] = {
            each.name: syncing[each].result() if each in syncing else each.finish()
            for each in outputs
        }
        last = _Output(folder, RUN.file, stack)
        last.write(record_bytes(run, 2))
        last.finish()
    return run, warnings


def _final_prices(valued: Iterable[Valuation]) -> Result:
    rows = [
        (c.product, c.contract, f.day, f.index_value, f.fx and f.fx.rate, f.fx_method, f.price)
        for c, f in ((each.contract, each.final) for each in valued)
        if f
    ]
    return Result(FINAL_PRICE_COLUMNS, rows)


def _row_counts(
    valued: list[Valuation], tallies: dict[Instrument, ContractTally]
) -> dict[str, int]:
    counts = {
        action.value: sum(tallies[each.contract].rows for each in valued if each.action == action)
        for action in (
            Treatment.SETTLED,
            Treatment.MARKED,
            Treatment.CARRIED,
            Treatment.PASSED_OVER,
        )
    }
    return {"positions": sum(counts.values())} | counts


def _path_from(home: str, path: str) -> str:
    """With forward slashes, which every system reads."""
    try:
        return os.path.relpath(path, home).replace(os.sep, "/")
    except ValueError:  # on Windows, no relative path leads to another drive
        return path


def _input_entry(number: int, given: Input, digest: str, folder: str, home: str) -> RunInput:
    """An input that would not outlive the run is stored in it: a pipe, a frame, its old self."""
    source = given.source
    path = os.path.realpath(source.path)
    stored = source.is_copy or path.startswith(home + os.sep) or source.has_changed
    if stored:
        relative = f"inputs/{number + 1}-{given.role}"
        os.makedirs(os.path.join(folder, "inputs"), exist_ok=True)
        if source.pinned is None:
            shutil.copyfile(path, os.path.join(folder, relative))
            source.check_unchanged()
        else:
            Path(folder, relative).write_bytes(source.pinned)
    else:
        relative = _path_from(home, path)
    return {
        "role": given.role,
        "subject": given.subject,
        "name": source.name,
        "path": relative,
        "absolute_path": None if stored else path,
        "stored": stored,
        "sha256": digest,
    }
