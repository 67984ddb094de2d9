"""Tables about products and their contracts."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.dates.series import Slot
from settle.contracts.instrument import Instrument, early_listings
from settle.contracts.language.terms import Calendars, FinalSettlementDay, Listing, Multiplier
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.contracts.range_notes import left_out_of_months
from settle.days.dates import Day, as_date
from settle.days.grid import provisional_days
from settle.days.venue import NEEDS_DETERMINATION, PROVISIONAL
from settle.errors import Message, SettleError, listing, plural
from settle.outputs.result import Result

_PRODUCT_COLUMNS = (
    "product name exchange currency multiplier tick calendar first_day final_settlement_day note"
)


class Schedule(NamedTuple):
    contracts: list[Instrument]
    notes: list[Message]
    """What the list leaves out."""


def matching(products: Iterable[ProductRules], words: Sequence[str]) -> list[ProductRules]:
    """Those for which each word is in the code, or starts a word of a name."""

    def has(product: ProductRules, word: str) -> bool:
        about = product.about
        names = about.name, about.exchange, about.currency or "", *about.aliases, *about.index_names
        starts = re.search(rf"(?<!\w){re.escape(word)}", "\n".join(names), re.IGNORECASE)
        return word.upper() in product.code or bool(starts)

    return [each for each in products if all(has(each, word.strip()) for word in words)]


def product_table(
    products: Iterable[ProductRules], day_at: Callable[[ProductRules], date]
) -> Result:
    def row(product: ProductRules) -> tuple[object, ...]:
        spec = product.spec
        calendars, settles = spec.terms(Calendars), spec.terms(FinalSettlementDay)
        note = f"pro forma: {spec.about.pro_forma}" if spec.about.pro_forma else None
        ends = f"last day {spec.about.last_day}" if spec.about.last_day else None
        notes = _multiplier_note(product, day_at(product)), ends, note
        note = "; ".join(filter(None, notes)) or None
        return (
            *(product.code, product.about.name, product.about.exchange, product.about.currency),
            *(
                product.multiplier,
                product.tick,
                calendars and calendars.trading,
                product.about.first_day,
            ),
            _expiry_rule(product) if settles else None,
            note if product.has_dates else "order rules only",
        )

    ordered = sorted(products, key=lambda product: not product.has_dates)
    return Result(_PRODUCT_COLUMNS.split(), [row(product) for product in ordered])


def _multiplier_note(product: ProductRules, day: date) -> str:
    """Where the newest multiplier starts, if a contract that trades on a day has another."""
    history, newest = product.spec.history(Multiplier), product.multiplier
    if not (product.has_dates and history and history.changes):
        return ""
    listed: list[Instrument] = []
    with suppress(SettleError):  # nothing is listed on a day outside the product's record
        listed = product.listed(day, weekly=True)
    terms = (history.at(each.period, day) for each in listed)
    older = dict.fromkeys(f"{each.value:f}" for each in terms if each and each.value != newest)
    if not older:
        return ""
    since, value = history.reach, history.first.value
    for reach, values in history.changes:
        if reach.covers(None, None) and values.get("value", value) != value:
            since, value = reach, values["value"]
    start = f" from {since}" if str(since) else ""
    return f"multiplier {newest}{start}: {listing(older)} still trades"


def _expiry_rule(product: ProductRules) -> str:
    """The monthly's rule, then the series that still run."""
    settles, listing = product.spec.terms(FinalSettlementDay), product.spec.terms(Listing)
    monthly = [settles.rule.text] if settles and listing and listing.cycles else []
    running = [series for series in product.spec.series if series.last is None]
    series = running if monthly or running else product.spec.series
    return "; ".join(dict.fromkeys([*monthly, *(Slot(each, 0).text for each in series)]))


def chosen_products(products: Products, names: str | Iterable[str]) -> list[ProductRules]:
    """Each once, in the order named."""
    given = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not given:
        raise Fault.BAD_ARGUMENT.error("Name at least one product.")
    return list(dict.fromkeys(products.product(name) for name in given))


def scheduled(
    products: Products, names: str | Iterable[str], start: Day, end: Day, weekly: bool
) -> Schedule:
    """Several products' contracts: product by product, each in order of settlement."""
    chosen = chosen_products(products, names)
    found = Schedule([], [])
    for product in chosen:
        found.contracts.extend(product.contracts(start, end, weekly=weekly))
        found.notes.extend(left_out_of_months(products, product, start, end, weekly, chosen))
    found.notes.extend(early_listings(found.contracts))
    return found


def doubts_about(contracts: Iterable[Instrument]) -> list[Message]:
    """One line for each reason, however many contracts share it."""
    groups: dict[tuple[str, ...], list[Instrument]] = {}
    lines = []
    for contract in contracts:
        if contract.status == NEEDS_DETERMINATION:
            lines.append(contract.doubt)
        elif contract.status == PROVISIONAL:
            groups.setdefault(contract.doubts, []).append(contract)
    for reasons, (first, *others) in groups.items():
        text = f"{first} and {plural(len(others), 'other')} are provisional: {'; '.join(reasons)}."
        more = Caution.PROVISIONAL.says(text)
        lines.append(more if others else first.doubt)
    return lines


def inference_note(product: ProductRules, on: Day) -> list[Message]:
    note = f"{product.code}'s listings are inferred from its usual cycle; the exchange may differ."
    roster = product.roster
    doubt = roster.cycle_doubt(as_date(on, roster.expiry.trading.zones).toordinal())
    return [Caution.INFERRED_LISTING.says(n) for n in (note * roster.terms.inferred, doubt) if n]


def roll_table(product: ProductRules, start: Day, end: Day, days_before: int, nth: int) -> Result:
    grid = product.trading
    days = grid.days(*grid.span(start, end))
    held = [product.front(day, nth=nth, days_before=days_before) for day in days]
    rows = [(day, each.contract, each.symbol) for day, each in zip(days, held, strict=True)]
    unpublished = grid.unpublished(as_date(end, grid.zones).toordinal())
    doubts = doubts_about(c for c in dict.fromkeys(held) if c.status == PROVISIONAL)
    doubts = doubts or provisional_days(unpublished)
    return Result(("date", "contract", "symbol"), rows, doubts)
