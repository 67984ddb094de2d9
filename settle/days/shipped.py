"""Read the venues and tables that ship with the package."""

import csv
import os
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, time
from importlib import import_module
from itertools import repeat
from typing import Any, NamedTuple

from settle.days.venue import ExceptionalDay, Hours, Venue, Weekend

TABLE_COLUMNS = ("date", "kind", "name", "announced", "source", "open", "close")
_SUNDAY = 6


class ShippedVenue(NamedTuple):
    venue: Venue
    mic: str | None
    """The MIC of the venue whose table this is."""
    table: str
    table_zone: str
    closed_with: str | None
    """The exchange on whose holidays this clearing house is shut too."""
    banks: str | None
    """The calendar that its cash waits for."""


def data_folder() -> str:
    return import_module("settle.calendar_data").__path__[0]


def read_settings(folder: str, name: str = "venues.toml") -> dict[str, Any]:
    with open(os.path.join(folder, name), "rb") as file:
        return tomllib.load(file)


class ShippedVenues(Mapping[str, ShippedVenue]):
    """The venues by name. One with a file of its own is read when it is first asked for."""

    def __init__(self, folder: str) -> None:
        settings = read_settings(folder)
        self._folder = folder
        self._entries: dict[str, Any] = settings["venues"] | dict.fromkeys(settings["by_mic"])
        self._read: dict[str, ShippedVenue] = {}
        others = {name: [entry.get("mic")] for name, entry in settings["venues"].items()}
        self.names: dict[str, str] = {
            alias: name
            for name, aliases in (others | settings["by_mic"]).items()
            for alias in (name, *aliases)
            if alias
        }
        """Each name, MIC and alias, with the name that it stands for."""

    def __getitem__(self, name: str) -> ShippedVenue:
        if name not in self._read:
            own = self._entries[name] or self._own_file(name)
            self._read[name] = _venue(name, own, self._entries.get(own.get("days_of", "")) or own)
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def _own_file(self, mic: str) -> dict[str, Any]:
        stem = mic.lower()
        return read_settings(self._folder, f"{stem}.toml") | {"mic": mic, "table": f"{stem}.csv"}


def _venue(name: str, own: dict[str, Any], owner: dict[str, Any]) -> ShippedVenue:
    entry: dict[str, Any] = owner | {"follows": []} | own
    six_days = entry.get("six_day_week_through")
    published: date = entry["published_through"]
    venue = Venue(
        name=name,
        zone=entry["zone"],
        first_day=entry["first_day"],
        last_day=entry.get("last_day") or date(published.year + entry["years_projected"], 12, 31),
        published_through=published,
        hours=tuple(Hours(h.get("since", date.min), h["open"], h["close"]) for h in entry["hours"]),
        years_published_ahead=entry["years_published_ahead"],
        disputed=tuple(entry.get("disputed", ())),
        observed_through=entry.get("observed_through", date.min),
        complete_from=entry.get("complete_from", date.min),
        other_weekends=(Weekend(date.min, six_days, (_SUNDAY,)),) if six_days else (),
        follows=tuple(entry["follows"]),
    )
    return ShippedVenue(
        venue,
        owner.get("mic"),
        entry["table"],
        owner["zone"],
        entry.get("closed_with"),
        entry.get("banks"),
    )


def read_table(path: str, zone: str) -> list[ExceptionalDay]:
    """Every answer waits for this, so it goes by column, with no Python call for a row."""
    day, clock = date.fromisoformat, time.fromisoformat
    whens, kinds, names, announced, sources, opens, closes = _columns(path)
    rows = zip(
        map(day, whens),
        kinds,
        names,
        _optional(day, announced),
        sources,
        _optional(clock, opens),
        _optional(clock, closes),
        repeat(zone),
    )
    return list(map(ExceptionalDay._make, rows))


def _columns(path: str) -> list[list[str]]:
    with open(path, encoding="utf-8") as file:
        text = file.read().rstrip("\n")
    if '"' in text:
        cells = [cell for row in csv.reader(text.split("\n")) for cell in row]
    else:
        cells = text.replace("\n", ",").split(",")
    width = len(TABLE_COLUMNS)
    return [cells[width + place :: width] for place in range(width)]


def _optional(read: Callable[[str], object], texts: Sequence[str]) -> Iterator[object]:
    return map({text: read(text) for text in set(texts) if text}.get, texts)
