"""The table of breaks between a ledger and the other side's file."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple

import polars as pl

from settle.codes import Caution, Fault
from settle.errors import InputError, Message, Warn, listing, plural, printable, quoted
from settle.exact import decimals_of, rounded
from settle.inputs.books.other_side import read_other_side
from settle.inputs.books.other_side_columns import FIELDS, OtherSide
from settle.inputs.brokers.files import StatementFiles
from settle.inputs.brokers.other_side_entries import Entries
from settle.inputs.brokers.other_side_statement import read_entries
from settle.inputs.brokers.resolved import Resolver
from settle.inputs.reference_data import ReferenceData
from settle.ledger.expiries import PAIR, by_expiry
from settle.ledger.renaming import new_names, renamed
from settle.ledger.rules import with_remembered
from settle.ledger.store import Store, opened
from settle.ledger.tie_out.causes import causes_of, misplaced
from settle.ledger.tie_out.comparison import mismatches
from settle.ledger.tie_out.statement import tie_out
from settle.ledger.tie_out.suspects import Case, cases
from settle.outputs.result import Result
from settle.tables.file_types import File, FilePath
from settle.tables.size_limits import DECIMAL_DIGITS, WHOLE_DIGITS
from settle.tables.sources import Source

COLUMNS = ("date", "account", "product", "contract", "field", "ours", "theirs", "cause")
_READING_FLAGS = ("--zone", "--account-name", "--skip-unknown")
_NOT_REMEMBERED = (
    f"A ledger does not remember {listing(_READING_FLAGS, 'or')}: give reconcile the same ones "
    "that you gave post."
)
Tolerance = Decimal | int | float | str


class Reconciled(NamedTuple):
    breaks: Result
    summary: str


def reconcile(
    path: FilePath, file: File, data: ReferenceData, on: date | None, tolerance: Tolerance
) -> Reconciled:
    allowed, notes, doubts = _allowed(tolerance), list[Message](), list[Message]()
    rows: list[tuple[Any, ...]] = []
    with opened(path) as store:
        data, day = with_remembered(store, data), _posted_day(store, on)
        source = Source(file, "file")
        files = StatementFiles(data.layouts, data.products, data.reading, notes.append, day)
        if statement := files.get(source):
            entries = _entries(statement, day, data, notes.append)
            tied = tie_out(store, entries, data.products, on, Fraction(allowed), doubts.append)
            summary = _summary(len(tied.breaks), tied.days, tied.rows, entries.name)
            breaks = Result(COLUMNS, tied.breaks, doubts, [*data.notes, *notes])
            return Reconciled(breaks, f"{summary} Compared: {listing(tied.compared)}.")
        side = read_other_side(source, data, day, notes.append)
        days = _days(store, side, on, doubts.append)
        for day in days:
            fields = _fields(store, side, day, doubts.append)
            theirs = _as_posted(side.rows.filter(pl.col("date") == day), store, day, data)
            found = mismatches(store, day, theirs, fields, allowed, doubts.append)
            hints = misplaced(found)
            for place, case in enumerate(cases(store, day, found, data.products)):
                rows += _breaks(case, hints.get(place))
    summary = _summary(len(rows), days, int(side.rows["date"].is_in(days).sum()), side.name)
    return Reconciled(Result(COLUMNS, rows, doubts, [*data.notes, *notes]), summary)


def _entries(file: Resolver, day: date, data: ReferenceData, warn: Warn) -> Entries:
    try:
        return read_entries(file, day, data.reading, warn)
    except InputError as error:
        problems = list(error.faults)
        for place, each in enumerate(problems):
            if any(flag in each.cause for flag in _READING_FLAGS):
                problems[place] = each._replace(cause=f"{each.cause} {_NOT_REMEMBERED}")
                break
        raise InputError(problems, error.count) from None


def _summary(breaks: int, days: list[date], rows: int, name: str) -> str:
    span = f"{plural(len(days), 'day')} from {days[0]} to {days[-1]}" if days[1:] else days[0]
    verdict = plural(breaks, "break") if breaks else "No breaks"
    return f"{verdict} for {span}, against {plural(rows, 'row')} of {printable(name)}."


def _as_posted(rows: pl.DataFrame, store: Store, day: date, data: ReferenceData) -> pl.DataFrame:
    """The rows, under the names that their expiries had on that day."""
    ours = store.table(day, "positions" if day == store.opened_on else "contracts")
    names = new_names(ours, data.products).filter(pl.len().over("product", "new_name") == 1)
    names = names.rename({"contract": "new_name", "new_name": "contract"})
    return renamed(rows, names.join(by_expiry(ours), PAIR, how="anti"))


def _allowed(tolerance: Tolerance) -> Decimal:
    try:
        value = Decimal(str(tolerance))
        if value.is_finite() and value >= 0 and -DECIMAL_DIGITS <= value.adjusted() < WHOLE_DIGITS:
            return value
    except InvalidOperation:
        pass
    raise Fault.BAD_ARGUMENT.error(
        f"The tolerance is {quoted(tolerance)}. Give 0 or more, like 0.01."
    )


def _posted_day(store: Store, on: date | None) -> date:
    name = printable(store.path)
    if store.head is None:
        raise Fault.NOT_POSTED.error(f"No day is posted in {name}. Post one first.")
    if on is None or on in store.days:
        return on or store.head
    if on > store.head:
        raise Fault.NOT_POSTED.error(
            f"{on} is not posted: {name} ends on {store.head}. Post it first."
        )
    nearest = store.last_by(on) or store.days[0]
    raise Fault.NOT_POSTED.error(
        f"{on} is not posted in {name}. Give a day that is, such as {nearest}."
    )


def _days(store: Store, side: OtherSide, on: date | None, doubt: Warn) -> list[date]:
    if on:
        if on not in side.days:
            covered = f"Give --on a day that it covers, such as {side.days[-1]}."
            raise Fault.WRONG_DAY.in_file(side.name, f"has no row for {on}. {covered}")
        return [on]
    days, others = sorted({*side.days} & {*store.days}), sorted({*side.days} - {*store.days})
    if not days:
        cause = f"covers {_some(others)}, which is not posted. The ledger ends on {store.head}."
        raise Fault.NOT_POSTED.in_file(side.name, f"{cause} Post first, or give another file.")
    if others:
        doubt(
            Caution.NOT_COMPARED.says(
                f"{side.name}: not posted, and so not compared: {_some(others)}."
            )
        )
    if gaps := sorted(set(store.since(days[0])) - {*days}):
        doubt(
            Caution.NOT_COMPARED.says(
                f"{side.name}: posted, but not in the file, and so not compared: {_some(gaps)}."
            )
        )
    return days


def _some(days: list[date]) -> str:
    return listing([*days[:3], *([plural(len(days) - 3, "more day")] if days[3:] else [])])


def _fields(store: Store, side: OtherSide, day: date, doubt: Warn) -> set[str]:
    """An opening book has positions, but no cash."""
    fields = set(side.fields)
    if day == store.opened_on and (cash := [f for f in FIELDS[2:] if f in fields]):
        text = f"{day} is the opening book, which has no {listing(cash, 'or')} to compare."
        if not (fields := fields - {*cash}) and len(side.days) == 1:
            raise Fault.NOTHING_TO_COMPARE.error(f"{text} Give a later day.")
        doubt(Caution.NOT_COMPARED.says(text))
    return fields


def _breaks(case: Case, hint: str | None) -> Iterator[tuple[Any, ...]]:
    each = case.mismatch
    for field, cause in causes_of(case).items():
        figures: list[Any]
        if field == "quantity":
            units = [side.units or Fraction() for side in (each.ours, each.theirs)]
            lots = [size / case.marking.lot for size in units]
            if any(size.denominator > 1 for size in lots):
                lots, cause = units, f"{cause} The figures are units."
            figures = [int(size) if size.denominator == 1 else _exact(size, 0) for size in lots]
            cause += f" {hint}" if hint else ""
        else:
            decimals = 2 if field == "price" else case.marking.decimals
            figures = [_exact(getattr(side, field), decimals) for side in (each.ours, each.theirs)]
        yield (case.day, each.account, each.product, each.contract, field, *figures, cause)


def _exact(value: Fraction | None, decimals: int) -> Decimal | None:
    return None if value is None else rounded(value, max(decimals, decimals_of(value)))
