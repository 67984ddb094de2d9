"""Read each row's own trade date, working once for each distinct spelling."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.errors import InputError, Message, SettleError, quoted
from settle.integer_columns import Integers
from settle.tables.cells import date_cells
from settle.tables.columns.chunks import SPACES, Chunk, Mask
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.size_limits import FIELD_CHARACTERS
from settle.tables.table import TOO_LONG, Table

_MOST_UNREAD = 2_000
"""A chunk with more bad dates than this, each slow to judge, is refused without the rest."""
CLOCK = r"(?i)(?:T|,?\s+)\d\d?:\d\d.*$"
_SECONDS = r"([T\s]\d\d?:\d\d):[0-5]\d(?:[.,]\d{1,9})?"
MIDNIGHT = r"(?i)[T\s](?:00?:00(?::00(?:[.,]0+)?)?|12:00(?::00)? ?AM) ?(?:Z|UTC|GMT|[-+][\d:]+)?$"


class Days(NamedTuple):
    found: list[date | None]
    which: Integers
    """Each row's place in `found`."""
    causes: dict[int, Message]
    """What is wrong at each place that has no day."""


class DayColumn:
    """A file's `date`, or else the day written in its `time`.

    `--column trade_date=HEADER` vouches for the day of its timestamps.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._zone = table, table.reading.zone
        self.is_vouched_for = bool((table.reading.columns or {}).get("trade_date"))
        self._role = "date" if "date" in table.positions else "time"
        self._read: dict[str, date] = {}
        self._minutes: dict[str, int] = {}

    def read(self, chunk: Chunk) -> Days:
        column, numbering = _written(chunk.frame), Numbering()
        if chunk.may_hold_times:
            column = column.str.replace(CLOCK, "")
        which = numbering.numbers(column)
        days = Days([], which, {})
        for place, text in enumerate(numbering.texts):
            day = self._day(text.strip())
            days.found.append(None if isinstance(day, str) else day)
            if isinstance(day, str):
                days.causes[place] = day
                if len(days.causes) > _MOST_UNREAD:
                    line = int(chunk.lines[np.argmax(which == place)])
                    cause = f"{day} More than {_MOST_UNREAD:,} other cells are no dates either."
                    raise InputError([self._table.problem(line, self._role, day.reworded(cause))])
        return days

    def report(self, chunk: Chunk, days: Days) -> None:
        undated = np.array([day is None for day in days.found])[days.which]
        chunk.fail(undated, self._role, lambda row: days.causes[days.which[row]])

    def check_times(
        self,
        chunk: Chunk,
        timed: Mask,
        contracts: Sequence[Instrument | None],
        days: Sequence[date | None],
        which: Integers,
    ) -> None:
        """Without its product's hours, a timestamp must lie in its written day's session."""
        column = chunk.frame["date"].fill_null("").str.strip_chars(SPACES)
        numbering = Numbering()
        minutes = numbering.numbers(column.str.replace(_SECONDS, "$1"))
        instants = np.array([self._minute(text) for text in numbering.texts], np.int64)[minutes]
        opens, closes = np.array(list(map(_hours, contracts, days)), np.int64)[which].T
        vouch = f"--column trade_date={quoted(self._table.title('date'))}"

        def cause(row: int) -> Message:
            doubt = f"is outside the {days[which[row]]} session of {contracts[which[row]]}"
            try:
                date_cells.read_instant(column[row][:200], self._table.order, self._zone)
            except SettleError as error:
                return error.message.then(f"If every trade date is right as written, give {vouch}.")
            return Fault.TRADE_DATE_IN_DOUBT.says(
                f"{quoted(column[row])} {doubt}, so it may belong to another trade date. Write "
                f"the trade date alone, or if every one is right as written give {vouch}."
            )

        chunk.fail(timed & ((instants < opens) | (instants > closes)), "date", cause)

    def _minute(self, text: str) -> int:
        """A number below every session's stands for a time that cannot be placed."""
        if text not in self._minutes:
            try:
                instant = date_cells.read_instant(text[:200], self._table.order, self._zone)
            except InputError:
                raise
            except SettleError:
                return -1
            self._minutes[text] = _counted(instant)
        return self._minutes[text]

    def _day(self, text: str) -> date | Message:
        if not text:
            return Fault.MISSING_VALUE.says(f"the {self._role} is missing. Fill it in.")
        if len(text) > FIELD_CHARACTERS:
            return TOO_LONG
        if text not in self._read:
            try:
                self._read[text] = date_cells.read_date(text, self._table.order)
            except InputError:
                raise
            except SettleError as error:
                return error.message
        return self._read[text]


def _written(frame: pl.DataFrame) -> pl.Series:
    if "time" not in frame.columns:
        return frame["date"]
    if "date" not in frame.columns:
        return frame["time"]
    is_dated = frame["date"].fill_null("").str.strip_chars(SPACES) != ""
    return frame["date"].zip_with(is_dated, frame["time"])


def _counted(instant: datetime) -> int:
    return (instant - datetime.min.replace(tzinfo=UTC)) // timedelta(minutes=1)


def _hours(contract: Instrument | None, day: date | None) -> tuple[int, int]:
    """The first and last minute of a session; an empty span where none is known."""
    with suppress(SettleError):
        session = contract.trading.session(day) if contract and day else None
        if session and session.open and session.close:
            return _counted(session.open), _counted(session.close)
    return 1, 0
