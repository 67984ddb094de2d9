"""The expiries that come next, and the days left to each."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta

from settle.codes import Caution, Fault
from settle.contracts.dates.front import check_launched
from settle.contracts.instrument import Instrument
from settle.contracts.periods import Period, month_of
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.days.venue import PROVISIONAL
from settle.errors import CoverageError, Message, SettleError, UnknownTermError, listing
from settle.outputs.result import Result
from settle.queries.contracts import chosen_products, doubts_about

_FEW = 3
_MONTHS_SEARCHED = 12 * (_FEW + 1)
_COLUMNS = (
    *("product", "contract", "symbol", "last_trading_day", "final_settlement_day"),
    *("days_left", "business_days_left", "status"),
)
DayAt = Callable[[ProductRules], date]
"""The day to count from, which may differ between venues."""


def coming(
    product: ProductRules, on: date, count: int, weekly: bool, notes: list[Message]
) -> list[Instrument]:
    """The first contracts to settle on or after a day; fewer, and a note, where the calendar ends.

    They are a future's monthlies, if it has any, and all of an option's expiries.
    """
    roster, now = product.roster, month_of(on)
    check_launched(roster, min(on, roster.last_day or on).toordinal())  # it may have yet to settle
    every = weekly or product.option or not roster.terms.cycles

    def of_month(month: int) -> list[Instrument]:
        periods = [*map(Period, roster.months(month, month))]
        periods += roster.others(month, month) if every else ()
        contracts = (Instrument(roster, period) for period in periods)
        return [each for each in contracts if each.final_settlement_day >= on]

    found: list[Instrument] = []
    with suppress(CoverageError, UnknownTermError):  # last month may come before the record
        found += of_month(now - 1)
    for month in range(now, now + _MONTHS_SEARCHED):
        try:
            found += of_month(month)
        except CoverageError as error:
            if not found:
                raise
            text = f"The list stops short at {error.message}"
            notes += [Caution.INCOMPLETE_LIST.says(text)] * (len(found) < count)
            break
        if len(found) >= count:
            break
    if not found:
        check_launched(roster, on.toordinal())
    return sorted(found, key=lambda each: (each.final_settlement_day, each.period))[:count]


def next_expiry(product: ProductRules, on: date) -> Instrument:
    for contract in coming(product, on, 1, False, []):
        return contract
    cause = f"{product.code} has no contract that settles on or after {on}."
    raise Fault.NO_SUCH_CONTRACT.error(cause)


def next_expiries(
    products: Products, names: str | Iterable[str] | None, day_at: DayAt, weekly: bool = False
) -> Result:
    """The next few of each product named, or the next one of every product that trades."""
    notes: list[Message] = []
    if names is None:
        found, notes = _one_of_each(products, day_at, weekly)
    else:
        days = {product: day_at(product) for product in chosen_products(products, names)}
        found = [
            (c, day) for each, day in days.items() for c in coming(each, day, _FEW, weekly, notes)
        ]
        notes += [
            Caution.PRO_FORMA.says(f"{each.about.pro_forma}: dates after that are pro forma.")
            for each in days
            if each.about.pro_forma
        ]
    found.sort(key=lambda pair: pair[0].final_settlement_day)
    contracts = [contract for contract, _ in found]
    doubts = _in_brief(contracts) if names is None else doubts_about(contracts)
    return Result(_COLUMNS, [_row(*pair) for pair in found], doubts, list(dict.fromkeys(notes)))


def _one_of_each(
    products: Products, day_at: DayAt, weekly: bool
) -> tuple[list[tuple[Instrument, date]], list[Message]]:
    found, unknown = list[tuple[Instrument, date]](), dict[str, SettleError]()
    for product in products.all():
        if product.has_dates and not product.about.pro_forma:
            day = day_at(product)
            try:
                if day >= (product.about.first_day or day):
                    found += [(each, day) for each in coming(product, day, 1, weekly, [])]
            except SettleError as error:
                if day <= (product.about.last_day or day):
                    unknown[product.code] = error
    if not unknown:
        return found, []
    if not found:
        raise next(iter(unknown.values()))
    text = (
        f"The next expiry is not known for {listing(unknown)}. "
        f"`settle next {next(iter(unknown))}` says why, given the same day."
    )
    return found, [Caution.INCOMPLETE_LIST.says(text)]


def _in_brief(contracts: list[Instrument]) -> list[Message]:
    """One line for all that are provisional, whatever their reasons."""
    unsure = [each for each in contracts if each.status == PROVISIONAL]
    lines = doubts_about(unsure)
    if len(lines) > 1:
        text = (
            f"{len(unsure)} of these expiries are provisional. "
            f"`settle expiry {unsure[0]} --explain` says why, and likewise for the others."
        )
        lines = [Caution.PROVISIONAL.says(text)]
    return doubts_about(each for each in contracts if each.status != PROVISIONAL) + lines


def _row(contract: Instrument, on: date) -> tuple[object, ...]:
    settles = contract.final_settlement_day
    business_days = contract.trading.count(on + timedelta(1), settles) if on < settles else 0
    return (
        *(contract.product, contract.contract, contract.symbol, contract.last_trading_day, settles),
        *((settles - on).days, business_days, contract.status),
    )
