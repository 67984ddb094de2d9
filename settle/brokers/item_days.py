"""Find the trade dates of a statement's times, without guessing a zone that would change one."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.days.dates import time_zone
from settle.errors import CellError, SettleError, listing

_OFFSETS = [timezone(timedelta(minutes=minutes)) for minutes in range(-10 * 60, 13 * 60 + 1, 30)]
"""From Hawaii to New Zealand's summer."""
_TICK, _HOUR = timedelta(microseconds=1), timedelta(hours=1)
_EARLIEST_EVENING = time(15)
"""Outside Europe, trading for the next day may have begun by this local time."""
_US_OPTIONS_REOPEN = time(20, 15)
"""Cboe's Global Trading Hours open then for the next day. The curb session keeps the same date."""


class ItemDays:
    def __init__(self, products: Products, zone: str | None) -> None:
        self._products = products
        self._zone = time_zone(zone) if zone else None
        self._plausible: list[tzinfo] = list(_OFFSETS)
        self._days: dict[tuple[str, datetime, bool], date | SettleError] = {}

    def heed_marks(self, marks: Iterable[datetime], clock: time, zone: str) -> str | None:
        """Marks that are always booked at one `clock` time show the zone of the file's own clock.

        Gives a sentence if they stand in for the user's zone, or belie it.
        """
        home = time_zone(zone)

        def fits(written: datetime, own: tzinfo) -> bool:
            there = written.replace(tzinfo=own).astimezone(home)
            return (there.hour, there.minute) == (clock.hour, clock.minute)

        shown = {each: [z for z in _OFFSETS if fits(each, z)] for each in set(marks)}
        if not (shown and all(shown.values())):
            return None
        zones = [z for z in _OFFSETS if any(z in each for each in shown.values())]
        said = f"its marks show that its times are {listing(zones, 'or')}"
        if self._zone is None:
            self._plausible = list(zones)
            return f"{said}, and they are read so. If that is wrong, give --zone."
        if not all(fits(each, self._zone) for each in shown):
            return f"{said}, but they are read as {self._zone}. Check --zone."
        return None

    def instant(self, written: datetime | None) -> datetime | None:
        """None where the zone is not known."""
        if written is None or written.tzinfo:
            return written
        return written.replace(tzinfo=self._zone) if self._zone else None

    def day(self, contract: Instrument, written: datetime, is_fill: bool) -> date:
        """What is no fill, and is booked while the market is shut, belongs to the last session."""
        if written.second or written.microsecond:  # sessions change only on the minute
            written = written.replace(second=30, microsecond=0)
        if (key := (contract.product, written, is_fill)) not in self._days:
            try:
                self._days[key] = self._agreed(contract, written, is_fill)
            except SettleError as error:
                self._days[key] = error
        if isinstance(found := self._days[key], ZoneNeededError):
            raise ZoneNeededError
        if isinstance(found, SettleError):
            raise CellError("time", found.message)
        return found

    def _agreed(self, contract: Instrument, written: datetime, is_fill: bool) -> date:
        if instant := self.instant(written):
            return self._placed(contract, instant.astimezone(UTC), is_fill)
        days: set[date | None] = set()
        for zone in (self._plausible[-1], *self._plausible):
            try:
                days.add(self._placed(contract, written.replace(tzinfo=zone), is_fill))
            except SettleError:
                days.add(None)
            if len(days) > 1 or None in days:
                raise ZoneNeededError
        return min(filter(None, days))

    def _placed(self, contract: Instrument, instant: datetime, is_fill: bool) -> date:
        try:
            place = self._products.product(contract.product).timetable.place
            day, is_open = place(instant - _TICK)  # one stamped at a close is in that session
            while not (is_open or is_fill):
                instant -= _HOUR
                day, is_open = place(instant)
        except SettleError as error:
            return self._local_day(contract, instant, error)
        return day

    def _local_day(self, contract: Instrument, instant: datetime, unknown: SettleError) -> date:
        """Without hours, the venue's own date serves where no evening session can have begun."""
        zone = self._products.product(contract.product).zone
        local = instant.astimezone(time_zone(zone))
        is_us_option = zone == "America/New_York" and contract.right is not None
        if is_us_option and local.time() >= _US_OPTIONS_REOPEN:
            return contract.trading.step(local.date(), 1)
        is_safe = is_us_option or zone.startswith("Europe/") or local.time() < _EARLIEST_EVENING
        if is_safe and contract.trading.session(local.date()):
            return local.date()
        raise Fault.TRADE_DATE_IN_DOUBT.error(
            f"it is {local:%Y-%m-%d %H:%M} in {zone}, which may belong to another trade date. "
            f"{unknown} Or check --zone, or give a statement that has trade dates."
        )


class ZoneNeededError(SettleError):
    def __init__(self) -> None:
        cause = (
            "the time has no zone, and its trade date depends on one. Give the zone of the file's "
            "times, such as --zone America/New_York."
        )
        super().__init__(Fault.ZONE_NEEDED.says(cause))
