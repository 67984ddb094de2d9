"""How QuantLib and the holidays package know each venue, as `libraries.toml` has it."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from settle.codes import Fault
from settle.days.shipped import read_settings
from settle.days.venue import Venue
from settle.interop.bridges import quantlib

QUANTLIB = "QuantLib"
HOLIDAYS = "holidays"


class Counterparts(NamedTuple):
    mic: str
    quantlib: str = ""
    market: str = ""
    country: Mapping[str, Any] | None = None
    half_days: Mapping[str, Any] | None = None
    restored: str = ""
    settled: Sequence[Mapping[str, Any]] = ()

    def quantlib_days(self, first: date, last: date) -> set[date]:
        """Its business days."""
        if not self.quantlib:
            raise Fault.UNKNOWN_CALENDAR.error(f"No QuantLib calendar is matched with {self.mic}.")
        ql = quantlib()
        country, *markets = self.quantlib.split(".")
        kind = getattr(ql, country)
        calendar = kind(*(getattr(kind, market) for market in markets))
        ends = (ql.Date(day.day, day.month, day.year) for day in (first, last))
        return {day.to_date() for day in calendar.businessDayList(*ends)}

    def market_days(self, venue: Venue) -> dict[date, str]:
        """The exchange's holidays, by name."""
        return _listed("financial_holidays", venue, market=self.market) if self.market else {}

    def country_days(self, venue: Venue) -> dict[date, str]:
        return _listed("country_holidays", venue, **self.country) if self.country else {}

    def evidence(self, day: date, is_open: bool) -> str | None:
        """What settles a difference on a day in our favour."""
        for entry in self.settled:
            if day in entry.get("days", ()) or (
                not is_open
                and entry.get("since", date.min) <= day <= entry.get("through", date.min)
            ):
                return str(entry["evidence"])
        return None


class Libraries:
    def __init__(self, folder: str) -> None:
        settings = read_settings(folder, "libraries.toml")
        self.names: dict[str, str] = settings["names"]
        self.announced: dict[str, date] = settings["announced"]
        self._venues = settings["venues"]

    def venue(self, mic: str) -> Counterparts:
        return Counterparts(mic, **self._venues.get(mic, {}))


def _listed(function: str, venue: Venue, **which: Any) -> dict[date, str]:
    try:
        import holidays
    except ImportError:
        cause = "The holidays package is not installed. Run: pip install holidays"
        raise Fault.NOT_INSTALLED.error(cause) from None
    years = range(venue.first_day.year, venue.last_day.year + 1)
    with warnings.catch_warnings(action="ignore"):  # it warns of years beyond its own lists
        found = getattr(holidays, function)(**which, years=years, language="en_US", expand=False)
    return dict(found)
