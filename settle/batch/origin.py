"""The run that wrote a book, and whether this run may follow it."""

import os
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from settle.batch.record import RUN, read_run
from settle.book.kinds import Treatment
from settle.clearing.restatement import remedy
from settle.clearing.valuation import Job, Valuation
from settle.codes import Caution, Fault
from settle.errors import (
    InputError,
    Message,
    Place,
    UnknownTermError,
    Warn,
    listing,
    plural,
    printable,
)
from settle.tables.sources import Source

BOOK = "positions.csv"
_DAYS_SHOWN = 3


class Origin(NamedTuple):
    """The day of the mark that wrote a book, and the hash of the book as it wrote it."""

    day: date
    sha256: str

    def wrote(self, book: Source) -> bool:
        return book.sha256() == self.sha256


def origin_of(source: Source, warn: Warn) -> Origin | None:
    """What the record beside a `positions.csv` says of it."""
    folder, name = os.path.split(os.path.realpath(source.path))
    if name != BOOK or not os.path.isfile(os.path.join(folder, RUN.file)):
        return None
    try:
        earlier = read_run(folder)
    except InputError:
        text = (
            f"The {RUN.file} beside {printable(source.name)} cannot be read as a run's "
            "record, so the book's day is not checked."
        )
        warn(Caution.BOOK_OUT_OF_STEP.says(text, Place(source.name)))
        return None
    day, sha256 = earlier["options"]["on"], earlier["outputs"].get(BOOK)
    return Origin(date.fromisoformat(day), sha256) if day and sha256 else None


class DatedBook(NamedTuple):
    """A book that a mark wrote. Once it is edited, that mark's day is only the likely one."""

    name: str
    day: date
    edited: bool

    def __str__(self) -> str:
        since = ", and has been edited since" if self.edited else ""
        return f"{printable(self.name)} was marked on {self.day}{since}"


def check_sequence(book: DatedBook, job: Job, valued: Iterable[Valuation]) -> list[Message]:
    """Refuse what would pay wrong cash, and give warnings of what is only out of step."""
    reached = [
        (each, day)
        for each in valued
        if each.action != Treatment.PASSED_OVER
        and (day := each.final.day if each.final else job.on)
    ]
    first = job.on or min((day for _, day in reached), default=None)
    if first and first < book.day:
        backwards = f"{book}. This run goes back to {first}."
        if not book.edited:
            cause = f"{backwards} Give the book from before that day, or a later --on."
            raise Fault.OUT_OF_SEQUENCE.error(cause)
        text = f"{backwards} Check that it is the right book."
        return [Caution.BOOK_OUT_OF_STEP.says(text, Place(book.name))]
    _check_multipliers(book, job, reached)
    if first == book.day:
        text = f"{book}. This run repeats that day: check that its cash is not paid twice."
        return [Caution.BOOK_OUT_OF_STEP.says(text, Place(book.name))]
    return _skipped(book, [each for each in reached if not each[0].contract.spec.option])


def _check_multipliers(book: DatedBook, job: Job, reached: list[tuple[Valuation, date]]) -> None:
    if job.restated and book.edited:
        return
    changes = []
    for valuation, day in reached:
        contract, cash = valuation.contract, valuation.cash
        try:
            before = now = contract.multiplier_on(book.day)
            if cash or (contract.spec.option and contract.trading.session(day)):
                now = contract.multiplier_on(day)
        except UnknownTermError:  # it was carried, or added since, so there is nothing to restate
            continue
        if before != now:
            changes.append(
                f"The multiplier of {contract} changed from {before} to {now} between "
                f"{book.day} and {day}. {remedy(contract, book.day, day)}"
            )
    if changes:
        untouched = " It is as that run wrote it, so it is not yet restated." * job.restated
        raise Fault.OUT_OF_SEQUENCE.error("\n".join([f"{book}.{untouched}", *changes]))


def _skipped(book: DatedBook, reached: list[tuple[Valuation, date]]) -> list[Message]:
    """Each product is held to its own calendar, so one venue's holiday is no gap for it."""
    products: dict[tuple[date, ...], dict[str, None]] = {}
    for valuation, day in reached:
        calendar = valuation.contract.trading
        start = max(book.day + timedelta(1), date.fromordinal(calendar.first))
        end = min(day - timedelta(1), date.fromordinal(calendar.last))
        if start <= end and (days := calendar.days(start, end)):
            products.setdefault(tuple(days), {})[valuation.contract.product] = None
    return [
        Caution.BOOK_OUT_OF_STEP.says(
            f"{book}. This run skips {plural(len(days), 'business day')} of {listing(codes)} "
            f"({listing(days) if len(days) <= _DAYS_SHOWN else f'{days[0]} to {days[-1]}'}), "
            "and pays the whole move at once.",
            Place(book.name),
        )
        for days, codes in products.items()
    ]
