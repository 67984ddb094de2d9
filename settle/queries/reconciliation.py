"""The table of breaks between a ledger and the other side's file."""

from datetime import date
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple

from settle.brokers.files import StatementFiles
from settle.codes import Caution, Fault
from settle.errors import Message, Place, listing, plural, printable, quoted
from settle.inputs.reference_data import ReferenceData
from settle.ledger.store import Store, opened
from settle.outputs.result import Result
from settle.reconcile.comparison import COLUMNS, compare
from settle.reconcile.findings import sentence
from settle.reconcile.plain_files import days_to_compare, read_plain
from settle.reconcile.sieve import plain_side
from settle.reconcile.statements import statement_side
from settle.tables.file_types import File, FilePath
from settle.tables.size_limits import DECIMAL_DIGITS, WHOLE_DIGITS
from settle.tables.sources import Source

_NEEDED = "Give a statement with trades, cash or positions on a posted day."
Tolerance = Decimal | int | float | str


class Reconciled(NamedTuple):
    breaks: Result
    summary: str


def reconcile(
    path: FilePath, file: File, data: ReferenceData, on: date | None, tolerance: Tolerance
) -> Reconciled:
    allowed, notes, doubts = Fraction(_allowed(tolerance)), list[Message](), list[Message]()
    with opened(path) as store:
        data, day = store.with_remembered(data), _posted_day(store, on)
        source, products = Source(file, "file"), data.products
        files = StatementFiles(data.layouts, products, data.reading, notes.append, day)
        if statement := files.get(source):
            side = statement_side(statement, store, on, data.reading, notes.append, doubts.append)
            breaks, figures, left = compare(store, products, side, allowed)
            if not (figures or breaks):
                remedy = " ".join(map(sentence, left)) or _NEEDED
                cause = f"has nothing that can be compared. {remedy}"
                raise Fault.NOTHING_TO_COMPARE.in_file(source.name, cause)
            doubts += [Caution.NOT_COMPARED.at(Place(source.name), text) for text in left]
            covered = {*store.days, *(each.day for each in side.rows)}
            days = sorted(filter(side.compares, covered)) or [side.last]
            rows = len({each.line for each in side.rows if side.compares(each.day)})
            summary = f"{_summary(breaks, days, rows, source.name)} Compared: {listing(figures)}."
        else:
            plain = read_plain(source, data, day, notes.append)
            days = days_to_compare(plain, store, on, doubts.append)
            sides = (
                plain_side(plain, each, store, products, allowed, doubts.append) for each in days
            )
            breaks = [
                row for each in sides for row in compare(store, products, each, allowed).breaks
            ]
            summary = _summary(breaks, days, int(plain.rows["date"].is_in(days).sum()), source.name)
    return Reconciled(Result(COLUMNS, breaks, doubts, [*data.notes, *notes]), summary)


def _summary(breaks: list[Any], days: list[date], rows: int, name: str) -> str:
    span = f"{plural(len(days), 'day')} from {days[0]} to {days[-1]}" if days[1:] else days[0]
    verdict = plural(len(breaks), "break") if breaks else "No breaks"
    return f"{verdict} for {span}, against {plural(rows, 'row')} of {printable(name)}."


def _allowed(tolerance: Tolerance) -> Decimal:
    try:
        value = Decimal(str(tolerance))
        if value.is_finite() and value >= 0 and -DECIMAL_DIGITS <= value.adjusted() < WHOLE_DIGITS:
            return value
    except InvalidOperation:
        pass
    cause = f"The tolerance is {quoted(tolerance)}. Give 0 or more, like 0.01."
    raise Fault.BAD_ARGUMENT.error(cause)


def _posted_day(store: Store, on: date | None) -> date:
    name = printable(store.path)
    if store.head is None:
        raise Fault.NOT_POSTED.error(f"No day is posted in {name}. Post one first.")
    if on is None or on in store.days:
        return on or store.head
    if on > store.head:
        cause = f"{on} is not posted: {name} ends on {store.head}. Post it first."
        raise Fault.NOT_POSTED.error(cause)
    nearest = store.last_by(on) or store.days[0]
    cause = f"{on} is not posted in {name}. Give a day that is, such as {nearest}."
    raise Fault.NOT_POSTED.error(cause)
