"""A schedule as one page to pin up: a grid of each year, a timeline of listings, and the dates."""

from calendar import Calendar as MonthGrid
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.periods import month_of
from settle.contracts.prose import has_moved, why_moved
from settle.days.dates import MONTHS, spoken
from settle.days.grid import without_advice
from settle.days.venue import CONFIRMED, PROVISIONAL, TRADING_KINDS
from settle.errors import Message
from settle.outputs.pages import render
from settle.outputs.timeline import ticks, timeline


class Entry(NamedTuple):
    contract: Instrument
    moved: str
    """Why a date is not the one that the rule names."""


class Closure(NamedTuple):
    name: str
    venues: list[str]
    products: list[str]
    projected: bool


class Day(NamedTuple):
    day: date
    closures: list[Closure]
    expiries: list[Entry]

    @property
    def marks(self) -> list[tuple[str, str]]:
        """Each class that the day's cell takes, after the product that gives it."""
        found = []
        for closure in self.closures:
            names = ("closed", "projected") if closure.projected else ("closed",)
            found += [(code, name) for code in closure.products for name in names]
        for contract, _ in self.expiries:
            found.append((contract.product, "minor" if contract.period.day else "expiry"))
            found += [(contract.product, "unsure")] * (contract.status != CONFIRMED)
        return list(dict.fromkeys(found))


class Month(NamedTuple):
    name: str
    weeks: list[list[Day | None]]
    days: list[Day]
    series: dict[str, str]
    """For each product, the days of the expiries that a day names, such as `2-6, 9*`."""


def wall_chart(contracts: Sequence[Instrument], notes: Sequence[Message] = ()) -> bytes:
    if not contracts:
        cause = "There are no contracts in those months to draw. Widen the range."
        raise Fault.NO_SUCH_CONTRACT.error(cause)
    entries = sorted(
        (Entry(contract, why_moved(contract)) for contract in contracts),
        key=lambda entry: entry.contract.final_settlement_day,
    )
    months = [each.period.month for each in contracts]
    first = min(min(months) // 12 * 12, month_of(entries[0].contract.final_settlement_day))
    end = max(max(months) // 12 * 12 + 12, month_of(entries[-1].contract.final_settlement_day) + 1)
    by_product: dict[str, list[Instrument]] = {}
    for contract in contracts:
        by_product.setdefault(contract.product, []).append(contract)
    closures, expiries = _closures(by_product), dict[date, list[Entry]]()
    for entry in entries:
        expiries.setdefault(entry.contract.final_settlement_day, []).append(entry)
    years: dict[int, list[Month]] = {}
    for month in range(first, end):
        years.setdefault(month // 12, []).append(_month(month, closures, expiries))
    start = max(month_of(min(each.first_trading_day for each in contracts)), first - 6)
    notable, usual = list[Entry](), dict[str, list[Entry]]()
    for entry in entries:
        folded = entry.contract.period.day and not entry.moved
        (usual.setdefault(entry.contract.product, []) if folded else notable).append(entry)
    rosters = {code: own[0].roster for code, own in by_product.items()}
    return render(
        "wall_chart.html",
        span=" to ".join(dict.fromkeys(str(month // 12) for month in (min(months), max(months)))),
        months=" to ".join(f"{MONTHS[m % 12]} {m // 12}" for m in (min(months), max(months))),
        names={code: roster.expiry.spec.about.name for code, roster in rosters.items()},
        inferred=[code for code, roster in rosters.items() if roster.terms.inferred],
        pro_forma=sorted({r.expiry.spec.about.pro_forma for r in rosters.values()} - {""}),
        years=years,
        entries=entries,
        series=any(each.period.day for each in contracts),
        notable=notable,
        usual=usual,
        timelines={code: timeline(own, start, end) for code, own in by_product.items()},
        ticks=ticks(start, end),
        doubts=dict.fromkeys(
            "; ".join(map(without_advice, each.doubts))
            for each, _ in entries
            if each.status == PROVISIONAL
        ),
        notes=notes,
        spoken=spoken,
        confirmed=CONFIRMED,
    )


def _closures(
    by_product: dict[str, list[Instrument]],
) -> dict[date, dict[tuple[str, bool], Closure]]:
    found: dict[date, dict[tuple[str, bool], Closure]] = {}
    for code, (contract, *_) in by_product.items():
        for venue, rows in contract.roster.expiry.both.members:
            for day, row in rows.items():
                if row.kind not in TRADING_KINDS and not venue.is_weekend(day):
                    blank = Closure(row.name or "Closed", [], [], day > venue.published_through)
                    closure = found.setdefault(day, {}).setdefault(
                        (blank.name, blank.projected), blank
                    )
                    closure.products.append(code)
                    if venue.name not in closure.venues:
                        closure.venues.append(venue.name)
    return found


def _month(
    month: int,
    closures: dict[date, dict[tuple[str, bool], Closure]],
    expiries: dict[date, list[Entry]],
) -> Month:
    weeks = [
        [
            Day(day, list(closures.get(day, {}).values()), expiries.get(day, []))
            if month_of(day) == month
            else None
            for day in week
        ]
        for week in MonthGrid().monthdatescalendar(month // 12, month % 12 + 1)
    ]
    marked = [day for week in weeks for day in week if day and (day.closures or day.expiries)]
    dated: dict[str, list[Entry]] = {}
    for entry in (entry for day in marked for entry in day.expiries if entry.contract.period.day):
        dated.setdefault(entry.contract.product, []).append(entry)
    series = {code: _in_runs(dated[code]) for code in sorted(dated)}
    return Month(MONTHS[month % 12], weeks, marked, series)


def _in_runs(entries: list[Entry]) -> str:
    """Three or more plain days in a row are written as a range. `?` is on each run in doubt."""
    runs: list[tuple[list[int], str]] = []
    for contract, _ in entries:
        day = contract.final_settlement_day.day
        signs = "*" * has_moved(contract) + "?" * (contract.status != CONFIRMED)
        if runs and runs[-1][1] == signs and "*" not in signs and runs[-1][0][-1] == day - 1:
            runs[-1][0].append(day)
        else:
            runs.append(([day], signs))
    texts = []
    for days, signs in runs:
        parts = [f"{days[0]}\u2013{days[-1]}"] if len(days) > 2 else map(str, days)
        texts += [part + signs for part in parts]
    return ", ".join(texts)
