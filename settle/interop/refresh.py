"""Rebuild the shipped tables: `python -m settle.interop.refresh FOLDER`.

Rows from exchange_calendars and holidays are replaced. A row with any other source is one of our
corrections: it stays, and it silences the libraries on its day.
"""

import csv
import os
import re
import sys
from collections.abc import Iterable
from datetime import date, time

from settle.codes import Fault
from settle.days.shipped import TABLE_COLUMNS, ShippedVenue, ShippedVenues, read_table
from settle.days.venue import EARLY_CLOSE, HOLIDAY, ExceptionalDay, known_from
from settle.errors import SettleError
from settle.interop import bank_holidays, upstream
from settle.interop.libraries import Libraries

PROJECTION = "holidays package (projected)"
HALF_DAY = "NYSE half day in exchange_calendars"
GENERATED = (
    upstream.SOURCE,
    PROJECTION,
    HALF_DAY,
    bank_holidays.FEDERAL_RESERVE,
    bank_holidays.PROJECTION,
)
_YEARS_IN_FORCE = re.compile(r" \([^()]*\d{4}[^()]*\)$")


def refresh(folder: str, names: Iterable[str] = ()) -> None:
    """The tables of the venues named, or of all."""
    venues, libraries = ShippedVenues(folder), Libraries(folder)
    owners: dict[str, ShippedVenue] = {}
    for name in names or venues:
        owners.setdefault(os.path.join(folder, venues[name].table), venues[name])
    tables = {path: _rebuilt(path, entry, venues, libraries) for path, entry in owners.items()}
    for path, rows in tables.items():
        _write(path, rows)


def _rebuilt(
    path: str, entry: ShippedVenue, venues: ShippedVenues, libraries: Libraries
) -> list[ExceptionalDay]:
    corrections = [row for row in read_table(path, entry.table_zone) if row.source not in GENERATED]
    banks = bank_holidays.RULES.get(entry.venue.name)
    generated = banks(entry.venue) if banks else _exchange_rows(entry, libraries)
    rows = {row.date: row for row in generated}
    if half_days := libraries.venue(entry.mic or "").half_days:
        for row in _exchange_rows(venues[half_days["of"]], libraries):
            if row.kind == EARLY_CLOSE and row.date >= entry.venue.first_day:
                rows.setdefault(row.date, row._replace(close=half_days["close"], source=HALF_DAY))
    for row in corrections:
        rows.pop(row.date, None)
    named = [
        row._replace(name=name, announced=row.announced or libraries.announced.get(name))
        for row in rows.values()
        for plain in [_YEARS_IN_FORCE.sub("", row.name)]
        for name in [libraries.names.get(plain, plain)]
    ]
    return sorted(named + corrections, key=lambda row: (row.date, known_from(row)))


def _exchange_rows(entry: ShippedVenue, libraries: Libraries) -> list[ExceptionalDay]:
    """exchange_calendars' days, with names and projections from the holidays package."""
    ours, mic = entry.venue, str(entry.mic)
    theirs, rows = upstream.read_venue(mic, ours.first_day, ours.last_day, ours.last_day)
    if theirs.last_day < ours.published_through:
        raise Fault.NOT_COVERED.error(
            f"exchange_calendars has {mic} only to {theirs.last_day}, short of published_through. "
            "Upgrade it first."
        )
    known = libraries.venue(mic)
    listed, national = known.market_days(ours), known.country_days(ours)
    if known.market:
        rows = [
            row._replace(name=row.name or name.removesuffix(" (estimated)"))
            for row in rows
            for name in [listed.get(row.date) or national.get(row.date) or "Exchange holiday"]
        ]
    projected = [
        ExceptionalDay(day, HOLIDAY, name, None, PROJECTION)
        for day, name in listed.items()
        if day > theirs.last_day
        or (day > ours.published_through and known.restored and known.restored in name)
    ]
    return [row for row in projected + rows if not ours.is_weekend(row.date)]


def _write(path: str, rows: list[ExceptionalDay]) -> None:
    def text(value: date | time | str | None) -> str:
        return value.isoformat("minutes") if isinstance(value, time) else str(value or "")

    with open(path + ".new", "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(TABLE_COLUMNS)
        writer.writerows([text(getattr(row, name)) for name in TABLE_COLUMNS] for row in rows)
    os.replace(path + ".new", path)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1])
    except SettleError as error:
        sys.exit(error.message)
