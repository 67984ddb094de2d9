"""Price limits and halts, from files."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settle.brokers.files import StatementFiles
from settle.clearing.market import Market
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.market_terms import DailySettlement, three_rising
from settle.contracts.periods import month_of
from settle.contracts.product_rules import ProductRules
from settle.days.dates import Day, as_date
from settle.errors import Message, SettleError, Warn, listing
from settle.inputs.events import EVENTS, read_events
from settle.inputs.given import open_inputs
from settle.inputs.reference_data import ReferenceData
from settle.market_rules.halts import State, replay
from settle.market_rules.price_limits import LimitPrices, fair_value_day
from settle.outputs.result import Result
from settle.tables.cells.number_cells import read_number
from settle.tables.file_types import File, NamedFiles
from settle.tables.sources import Source
from settle.tables.table import Table

_COLUMNS = ("contract", "previous_settlement", "limit_10", "limit_20", "limit_30")
Figure = Decimal | int | str


class LimitInputs(NamedTuple):
    prices: NamedFiles | None = None
    amounts: Iterable[Figure] | None = None
    estimates: Mapping[str, Figure] | None = None


class DayLimits(NamedTuple):
    result: Result
    amounts: tuple[Decimal, ...]
    fair_value_days: tuple[date, ...]
    summary: str
    explanation: str


def _figure(value: Figure) -> Decimal:
    number = read_number(str(value), ".")
    if number <= 0:
        raise Fault.BAD_ARGUMENT.error(f"{number} is not above zero.")
    return number


def price_market(prices: NamedFiles | None, data: ReferenceData, warn: Warn) -> Market:
    files = StatementFiles((), data.products, data.reading, warn)
    return files.market(open_inputs({"prices": prices}))


def limit_prices(
    product: ProductRules, market: Market, given: LimitInputs, on: date | None
) -> LimitPrices:
    def price_of(contract: Instrument, day: date) -> Decimal | None:
        figure = market.price(contract, day)
        return figure and figure.value

    try:
        amounts = () if given.amounts is None else three_rising(tuple(map(_figure, given.amounts)))
    except (ValueError, TypeError):
        cause = "Give three amounts, smallest first, like 30.5,61.0,91.5."
        raise Fault.BAD_ARGUMENT.error(cause) from None
    estimates = {
        product.contract(name, on=on).contract: _figure(price)
        for name, price in (given.estimates or {}).items()
    }
    return LimitPrices(product, price_of, amounts, estimates)


def _future(data: ReferenceData, name: str, what: str) -> ProductRules:
    product = data.products.product(name)
    if product.option:
        cause = f"{product.code} is an option, and we work out {what} only for futures."
        raise Fault.NOT_SUPPORTED.error(cause)
    return product


def day_limits(data: ReferenceData, name: str, on: Day, given: LimitInputs) -> DayLimits:
    product, notes = _future(data, name, "price limits"), list[Message]()
    grid = product.trading
    day = as_date(on, grid.zones)
    limits = limit_prices(product, price_market(given.prices, data, notes.append), given, day)
    if not (terms := limits.terms(day)).percents:
        text = f"{product.code} has no price limits ({terms.source})."
        return DayLimits(Result(_COLUMNS, []), (), (), text, "")
    if not grid.is_open(day.toordinal()):
        cause = f"On {day} {grid.why_closed(day.toordinal())}. Give a business day."
        raise Fault.NOT_A_BUSINESS_DAY.error(cause)
    listed, amounts = product.listed(day), limits.amounts(day)
    rows, doubts = (
        [],
        [
            Caution.PROVISIONAL.says(f"{day} is provisional: {why}.")
            for why in grid.unpublished(day.toordinal())
        ],
    )
    for contract in listed:
        try:
            rows.append(
                (contract.contract, limits.previous(contract, day), *limits.of(contract, day))
            )
        except SettleError as error:
            if not any(limits.previous(other, day) for other in listed):
                raise
            rows.append((contract.contract, None, None, None, None))
            doubts.append(Caution.UNCHECKED.says(error.message))
    unused = set(limits.estimates) - {contract.contract for contract in listed}
    notes += [
        Caution.UNUSED_ESTIMATE.says(f"The estimate for {name} is not used: it is not listed.")
        for name in sorted(unused)
    ]
    quarter = month_of(day) // 3 * 3
    fair = tuple(filter(None, (fair_value_day(product, m) for m in range(quarter, quarter + 3))))
    summary = f"{product.code} on {day}: the quarter's amounts are {listing(amounts.values)}."
    explanation = amounts.explanation
    if fair and (daily := product.spec.terms(DailySettlement, None, day)):
        basis = f"from {daily.fair_value_from} ({daily.source})"
        rule = f"the front contract settles at fair value, {basis}."
        explanation += f"\nOn {listing(fair)} {rule}"
        summary += f"\nOn this day {rule}" if day in fair else ""
    return DayLimits(
        Result(_COLUMNS, rows, doubts, notes), amounts.values, fair, summary, explanation
    )


def halts(data: ReferenceData, name: str, events: File, given: LimitInputs) -> Result:
    product, notes = _future(data, name, "halts"), list[Message]()
    table = Table(Source(events, "events"), EVENTS, data.reading, notes.append)
    found = read_events(table, product, data.products)
    market = price_market(given.prices, data, notes.append)
    timeline = replay(
        found, limit_prices(product, market, given, found[0].time.date() if found else None)
    )
    return Result(State._fields, timeline.states, timeline.warnings, list(dict.fromkeys(notes)))
