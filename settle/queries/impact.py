"""What would move if a day closed."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.periods import Period, month_of
from settle.contracts.product_rules import ProductRules
from settle.days.calendars import Calendars, Closure
from settle.days.dates import Day, as_date
from settle.days.grid import Grid
from settle.days.venue import HOLIDAY, OPEN, UNSCHEDULED, ExceptionalDay
from settle.errors import CoverageError, UnknownTermError, listing, quoted
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result
from settle.queries.contracts import doubts_about
from settle.tables.file_types import File

KINDS = (HOLIDAY, UNSCHEDULED, OPEN)
_COLUMNS = ("product", "contract", "field", "before", "after")
_FIELDS = ("last_trading_day", "final_settlement_day", "payment_day", "status")


class _Supposed(NamedTuple):
    """The calendars with one more closure. It was never planned, so it renames no contract."""

    before: Calendars
    after: Calendars

    def grid(self, text: str, planned: bool = False) -> Grid:
        return self.before.grid(text, planned) if planned else self.after.grid(text)


def impact(
    data: ReferenceData, calendar: str, day: Day, kind: str, positions: File | None
) -> Result:
    if kind not in KINDS:
        cause = f"{quoted(kind)} is not a kind of closure. Give {listing(KINDS, 'or')}."
        raise Fault.BAD_ARGUMENT.error(cause)
    grid = data.products.calendars.grid(calendar)
    when = as_date(day, grid.zones)
    notes = []
    if kind != OPEN and not grid.is_open(when.toordinal()):
        text = f"On {when} {grid.why_closed(when.toordinal())} already."
        notes.append(Caution.NOTHING_FOUND.says(text))
    if kind == OPEN and grid.is_open(when.toordinal()):
        notes.append(Caution.NOTHING_FOUND.says(f"On {when} {grid.name} is open already."))

    def changes(as_kind: str) -> dict[Instrument, list[tuple[Any, ...]]]:
        row = ExceptionalDay(when, as_kind, announced=date.min)
        closures = [Closure(venue.name, row) for venue, _ in grid.members]
        after = _Supposed(data.products.calendars, data.products.calendars.with_closures(closures))
        return {
            before: found
            for product in data.products.all()
            if product.has_dates
            for before, later in _pairs(product, ProductRules(product.spec, after), when)
            if (found := _differences(before, later, _shows_listing(product, before.period)))
        }

    moved = changes(kind)
    if kind == HOLIDAY and changes(UNSCHEDULED) != moved:
        text = "This takes the day as a holiday. --kind unscheduled moves dates otherwise."
        notes.append(Caution.OTHER_KIND_DIFFERS.says(text))
    notes += grid.cautions()
    if positions is None:
        rows = [(c.product, c.contract, *change) for c, found in moved.items() for change in found]
        # Nobody asked for any one product, so its doubt is said but fails no --strict.
        return Result(_COLUMNS, rows, notes=notes + doubts_about(moved))

    from settle.queries.holdings import holders

    held = holders(positions, data, when, notes.append, set(moved))
    rows = [
        (account, expiry.product, contract, net, *change)
        for expiry, found in moved.items()
        for change in found
        for account, contract, net in held.get(expiry, ())
    ]
    doubts = doubts_about(c for c in moved if c in held)
    notes += doubts_about(c for c in moved if c not in held)
    return Result(("account", *_COLUMNS[:2], "quantity", *_COLUMNS[2:]), rows, doubts, notes)


def _rows_on(product: ProductRules, day: date) -> list[ExceptionalDay | None]:
    expiry = product.roster.expiry
    return [rows.get(day) for grid in (expiry.both, expiry.payment) for _, rows in grid.members]


def _shows_listing(product: ProductRules, period: Period) -> bool:
    """Options and dated weeklies are many, and their inferred first days would hide the rest."""
    return not (product.roster.terms.inferred and (product.option or period.day))


def _pairs(
    before: ProductRules, after: ProductRules, day: date
) -> Iterator[tuple[Instrument, Instrument]]:
    roster, now = before.roster, month_of(day)
    if _rows_on(before, day) == _rows_on(after, day):
        return
    periods = [*map(Period, roster.months(now - 3, now + roster.horizon + 3))]
    far = not (roster.terms.inferred and before.spec.series)
    periods += roster.others(now - 2, now + (roster.others_horizon if far else 1))
    for period in sorted(periods, key=lambda each: (each.place, each.week)):
        try:
            pair = before.instrument(period), after.instrument(period)
        except (CoverageError, UnknownTermError):  # it has no dates to move
            continue
        yield pair


def _differences(
    before: Instrument, after: Instrument, with_listing: bool
) -> list[tuple[Any, ...]]:
    found = [(field, getattr(before, field), getattr(after, field)) for field in _FIELDS]
    if before.last_trade_time.time() != after.last_trade_time.time():
        found.insert(1, ("last_trade_time", before.last_trade_time, after.last_trade_time))
    if with_listing:
        found.insert(0, ("first_trading_day", before.first_trading_day, after.first_trading_day))
    return [(field, old, new) for field, old, new in found if old != new]
