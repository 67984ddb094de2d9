"""One product's terms, checked and typed."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple, TypeVar

from settle.contracts.language import terms
from settle.contracts.language.sections import (
    SECTION_KEYS,
    Change,
    History,
    Reach,
    Sections,
    section_type,
)
from settle.contracts.periods import Period
from settle.schema import BadKeyError, check_keys, convert, fields

_NOT_HUNDREDTHS = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
    3: "BHD IQD JOD KWD LYD OMR TND",
    4: "CLF UYW",
}


T = TypeVar("T")

KEYS = (*terms.About._fields, *SECTION_KEYS.values(), "series", "exceptions")
DATE_SECTIONS = (terms.FinalSettlementDay, terms.LastTradingDay, terms.PaymentDay)

_UNDATED = (terms.Calendars, terms.Weeklies, terms.Option)
_NEEDED_FOR_DATES = ("calendars", "listing", "currency")


class Spec(NamedTuple):
    code: str
    file: str
    about: terms.About
    sections: Sections
    exceptions: tuple[terms.OneOff, ...]
    series: tuple[terms.Series, ...]
    is_amended: bool = False
    """Whether a user has amended it since its terms were checked."""

    @property
    def option(self) -> terms.Option | None:
        return self.terms(terms.Option)

    @property
    def cash_decimals(self) -> int:
        stated = self.about.currency_decimals
        return minor_decimals(self.about.currency) if stated is None else stated

    def history(self, section: type[T]) -> History[T] | None:
        return self.sections.get(section)

    def terms(
        self, section: type[T], contract: Period | None = None, day: date | None = None
    ) -> T | None:
        """A section's terms for a contract on a trade date, if the spec knows them."""
        history = self.history(section)
        return history.at(contract, day) if history else None

    def as_known_on(self, day: date | None, listed_on: Callable[[int], date]) -> "Spec":
        return self._replace(
            sections=self.sections.changed(lambda history: history.as_known_on(day, listed_on)),
            exceptions=tuple(
                row for row in self.exceptions if day is None or _known_from(row) <= day
            ),
            series=_series_known_on(self.series, day or date.max),
        )


def _series_known_on(series: tuple[terms.Series, ...], day: date) -> tuple[terms.Series, ...]:
    known = [
        row._replace(last=None) if day < (row.last_announced or day) else row
        for row in series
        if (row.announced or row.listed_from or day) <= day
        and not (row.withdrawn and row.withdrawn <= day)
    ]

    def ended(row: terms.Series) -> terms.Series:
        heirs = [new.first for new in known if new.replaces == row.every and new.first > row.first]
        ends = [first - timedelta(first.isoweekday()) for first in heirs]
        return row._replace(last=min(*ends, row.last or date.max)) if ends else row

    return tuple(map(ended, known))


def _known_from(row: Any) -> date:
    days = (row.first_trading_day, row.last_trading_day, row.final_settlement_day)
    known: date = row.announced or min(day for day in days if day)
    return known


def build_spec(code: str, file: str, table: dict[str, Any], is_shipped: bool = False) -> Spec:
    """Raises `BadKeyError` at the first fault. The tests have checked a shipped spec's sections."""
    check_keys(table, KEYS, "")
    if "final_settlement_day" in table:
        for key in _NEEDED_FOR_DATES:
            if key not in table:
                raise BadKeyError(key, "is missing, and a product with dates needs it")
        starts = table["final_settlement_day"]
        if "first_day" not in table and not (
            isinstance(starts, dict) and "from_contract" in starts
        ):
            cause = "is missing. If it is not known, give final_settlement_day.from_contract"
            raise BadKeyError("first_day", cause)
        table = {"last_trading_day": {}, "payment_day": {}} | table
    elif "listing" in table:
        raise BadKeyError("final_settlement_day", "is missing, and a listed product needs it")
    about = convert({k: v for k, v in table.items() if k in terms.About._fields}, terms.About, "")
    given = (key for key in SECTION_KEYS.values() if key in table)
    sections = Sections({key: partial(_history, table[key], key) for key in given})
    if not is_shipped:
        sections.values()
    exceptions = convert(table.get("exceptions", []), tuple[terms.OneOff, ...], "exceptions")
    series = convert(table.get("series", []), tuple[terms.Series, ...], "series")
    spec = Spec(code, file, about, sections, exceptions, series)
    _check_whole(spec)
    return spec


def _history(table: Any, key: str) -> History[Any]:
    kind = section_type(key)
    dating: tuple[str, ...] = ("from_contract", "from_trade_date")
    if kind in DATE_SECTIONS:
        dating = ("from_contract",)
    elif key in ("listing", "hours"):
        dating = ("from_trade_date",)
    allowed = (
        () if kind in _UNDATED else ("changes",) if kind is terms.Listing else ("changes", *dating)
    )
    check_keys(table, (*kind._fields, *allowed), key)

    def part(entry: dict[str, Any], of: Any) -> dict[str, Any]:
        return {name: value for name, value in entry.items() if name in of._fields}

    entries = table.get("changes", [])
    if not isinstance(entries, list):
        raise BadKeyError(f"{key}.changes", f"must be a list, written [[{key}.changes]]")
    changes, bounds = [], ["through_contract"] * (len(dating) > 1)
    for number, entry in enumerate(entries, 1):
        where = f"{key}.changes[{number}]"
        check_keys(entry, (*kind._fields, *dating, *bounds, "announced", "withdrawn"), where)
        if not any(name in entry for name in dating):
            raise BadKeyError(where, f"needs {' or '.join(dating)}")
        reach = convert(part(entry, Reach), Reach, where)
        first, last = reach.from_contract, reach.through_contract
        if first and last and last.place < first.start:
            raise BadKeyError(f"{where}.through_contract", "is before its from_contract")
        changes.append(Change(reach, fields(part(entry, kind), kind, where)))
    earliest = convert(part(table, kind), kind, key)
    return History(earliest, convert(part(table, Reach), Reach, key), tuple(changes))


def _check_whole(spec: Spec) -> None:
    about = spec.about
    if about.last_day and about.last_day < (about.first_day or date.min):
        raise BadKeyError("last_day", "is before first_day")
    if about.checked_against and not about.checked:
        raise BadKeyError("checked", "is missing, and checked_against needs its date")
    for number, row in enumerate(spec.exceptions, 1):
        if not (row.final_settlement_day or row.last_trading_day or row.first_trading_day):
            raise BadKeyError(f"exceptions[{number}]", "gives no day")
    for number, series in enumerate(spec.series, 1):
        if series.last and series.last < series.first:
            raise BadKeyError(f"series[{number}].last", "is before its first")
    if spec.series and terms.Weeklies in spec.sections:
        raise BadKeyError("series", "cannot stand beside numbered weeklies. Keep one")
    if listing := spec.history(terms.Listing):
        for cycles in (listing.first.cycles, *(c.values.get("cycles") for c in listing.changes)):
            if cycles is None or (spec.series and not cycles and not listing.changes):
                continue
            months = {month for cycle in cycles if not cycle.additional for month in cycle.months}
            if not months or any(not months.issuperset(cycle.months) for cycle in cycles):
                raise BadKeyError(
                    "listing.cycles",
                    "needs a cycle that is not additional, and those must hold every month listed",
                )
    if terms.FxPolicy in spec.sections:
        price = spec.history(terms.FinalPrice)
        if price is None or price.first.decimals is None:
            raise BadKeyError("final_price.decimals", "is missing, and a converted price needs it")


def minor_decimals(currency: str | None) -> int:
    """How many decimals an amount in a currency has."""
    return next((n for n, codes in _NOT_HUNDREDTHS.items() if currency in codes.split()), 2)
