"""Read the times of fills, and find their trade dates in their products' hours."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.codes import Caution, Fault
from settle.contracts.hours.columns import MICROSECONDS, Fills, fill_dates
from settle.contracts.hours.timetable import Timetable
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.days.instants import seconds_of
from settle.errors import InputError, Message, Place, SettleError, plural, quoted
from settle.inputs.books.day_columns import CLOCK, MIDNIGHT, DayColumn, Days
from settle.integer_columns import Integers
from settle.tables.cells import date_cells
from settle.tables.columns.chunks import SPACES, Chunk, Mask
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.table import Table

Contracts = Sequence[Instrument | None]
OTHER_DATE = "belongs to trade date {}, but the date beside it is used"
_PAST_THE_HOUR = r"([Tt\s]\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?"


class Stamps(NamedTuple):
    texts: pl.Series
    microseconds: Integers
    is_read: Mask
    in_date: Mask
    """The rows whose date column holds a timestamp, which gives their trade date."""
    undated: Mask
    """The rows that have a time and no date."""

    @property
    def decides(self) -> Mask:
        return self.in_date | self.undated

    def column(self, among: Mask) -> pl.Series:
        times = pl.Series(self.microseconds).cast(pl.Datetime("us", "UTC"))
        return times.scatter(np.flatnonzero(~(among & self.is_read)), None)


class TradeTimes:
    """A file's `time`, or the timestamps in its `date`."""

    def __init__(self, table: Table, products: Products) -> None:
        self._table, self._products, self._days = table, products, DayColumn(table)
        self._hours: dict[str, int | None] = {}
        self._notes: dict[str, tuple[int, str, int]] = {}
        self._lock = threading.Lock()

    def read(self, chunk: Chunk) -> Stamps | None:
        """None if no row has a time. Python runs once for each distinct hour."""
        frame = chunk.frame
        if not chunk.may_hold_times:
            return None
        dates, times = (
            frame[role].fill_null("").str.strip_chars(SPACES)
            if role in frame.columns
            else pl.repeat("", frame.height, eager=True)
            for role in ("date", "time")
        )
        stamped = dates.str.contains(CLOCK) & ~dates.str.contains(MIDNIGHT)
        texts, numbering = dates.zip_with(stamped, times), Numbering()
        which = numbering.numbers(texts.str.replace(_PAST_THE_HOUR, "${1}:00"))
        hours = [self._hour(text) for text in numbering.texts]
        _, minutes, seconds, fraction = texts.str.extract_groups(_PAST_THE_HOUR).struct.unnest()
        parts = minutes, seconds, fraction.str.pad_end(6, "0").str.head(6)
        minute, second, micro = (part.cast(pl.Int64).fill_null(0).to_numpy() for part in parts)
        whole = np.array([hour or 0 for hour in hours], np.int64)[which] + minute * 60 + second
        return Stamps(
            texts,
            whole * MICROSECONDS + micro,
            np.array([hour is not None for hour in hours], np.bool_)[which],
            stamped.to_numpy() & (not self._days.is_vouched_for),
            ((dates == "") & (times != "")).to_numpy(),
        )

    def placed(
        self, chunk: Chunk, days: Days, contracts: Contracts, which: Integers
    ) -> Days | None:
        """The days as written, but for those that a time moves. None if none does."""
        stamps = self.read(chunk)
        if stamps is None or not stamps.decides.any():
            return None
        found = self._fills(stamps, stamps.decides, contracts, which).trade_dates
        moved = (found > 0) & (found != _ordinals(days.found)[days.which])
        if not moved.any():
            return None
        distinct, places = np.unique(found[moved], return_inverse=True)
        renumbered = days.which.astype(np.int64)
        renumbered[moved] = len(days.found) + places
        return Days(
            [*days.found, *map(date.fromordinal, distinct.tolist())], renumbered, days.causes
        )

    def checked(
        self, chunk: Chunk, contracts: Contracts, days: Sequence[date | None], which: Integers
    ) -> pl.Series | None:
        """The rows' times. What their hours leave in doubt is a fault, or else one of `notes`."""
        if (stamps := self.read(chunk)) is None:
            return None
        self.refuse_unread(chunk, stamps, stamps.undated)
        found, while_shut = self._fills(stamps, ~chunk.bad, contracts, which)
        unplaced = (found == 0) & ~chunk.bad

        def unknown(row: int) -> Message:
            contract = contracts[which[row]]
            assert contract
            cause = self._why_unknown(contract.product, stamps.texts[row])
            return cause.then("Or give the trade date in a date column.")

        chunk.fail(unplaced & stamps.undated, "time", unknown)
        if (doubtful := unplaced & stamps.in_date).any():
            self._days.check_times(chunk, doubtful, contracts, days, which)
        differs = (found > 0) & (found != _ordinals(days)[which])
        unread = ~stamps.is_read & stamps.texts.str.contains(CLOCK).to_numpy()
        for rows, what in (
            (while_shut & stamps.decides, "is while the market is shut, so it is posted for {}"),
            (differs, OTHER_DATE),
            (
                unread & (not self._days.is_vouched_for),
                "cannot be placed, so only its date is used. A time needs an offset or --zone",
            ),
        ):
            self._note(chunk, stamps, rows, what, found)
        for timetable, rows in self._by_product(stamps.decides & (found > 0), contracts, which):
            for doubt in timetable.doubts(date.fromordinal(int(found[rows].max()))):
                self._note(
                    chunk, stamps, rows, f"is posted for {{}}. {doubt.removesuffix('.')}", found
                )
        return stamps.column(~chunk.bad)

    def refuse_unread(self, chunk: Chunk, stamps: Stamps, among: Mask) -> None:
        unread = among & ~stamps.is_read & ~chunk.bad
        chunk.fail(unread, "time", lambda row: self._why_unknown(None, stamps.texts[row]))

    def notes(self) -> list[Message]:
        return [
            Caution.TIME_IN_DOUBT.at(
                Place(self._table.name, line), f"{text} ({plural(count, 'row')})."
            )
            for line, text, count in sorted(self._notes.values())
        ]

    def _note(self, chunk: Chunk, stamps: Stamps, rows: Mask, what: str, days: Integers) -> None:
        if rows.any():
            row, count = int(rows.argmax()), int(rows.sum())
            said = what.replace("{}", str(date.fromordinal(int(days[row]) or 1)), 1)
            new = int(chunk.lines[row]), f"{quoted(stamps.texts[row])} {said}"
            with self._lock:
                line, text, earlier = self._notes.get(what, (*new, 0))
                self._notes[what] = (*min(new, (line, text)), earlier + count)

    def _fills(self, stamps: Stamps, among: Mask, contracts: Contracts, which: Integers) -> Fills:
        found = Fills(np.zeros(len(which), np.int64), np.zeros(len(which), np.bool_))
        for timetable, rows in self._by_product(among & stamps.is_read, contracts, which):
            own = fill_dates(timetable, stamps.microseconds[rows])
            found.trade_dates[rows], found.while_shut[rows] = own
        return found

    def _by_product(
        self, among: Mask, contracts: Contracts, which: Integers
    ) -> Iterator[tuple[Timetable, Mask]]:
        """The rows of each product that has hours."""
        codes = np.array([contract.product if contract else "" for contract in contracts])
        for code in sorted(set(codes.tolist()) - {""}):
            if (rows := among & (codes == code)[which]).any():
                with suppress(SettleError):
                    yield self._products.product(code).timetable, rows

    def _hour(self, text: str) -> int | None:
        if text not in self._hours:
            table = self._table
            try:
                instant = date_cells.read_instant(text[:200], table.order, table.reading.zone)
            except InputError:
                raise
            except SettleError:
                return None
            self._hours[text] = seconds_of(instant)
        return self._hours[text]

    def _why_unknown(self, product: str | None, text: str) -> Message:
        try:
            instant = date_cells.read_instant(
                text[:200], self._table.order, self._table.reading.zone
            )
            if product:
                self._products.product(product).timetable.place(instant)
        except SettleError as error:
            return error.message
        return Fault.NOT_A_DATE.says(f"{quoted(text)} is not a valid time.")


def _ordinals(days: Sequence[date | None]) -> Integers:
    return np.array([day.toordinal() if day else 0 for day in days], np.int64)
