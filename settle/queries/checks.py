"""Check a desk's orders and trades against the market rules, and specs against known dates."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.market_terms import PriceLimits
from settle.contracts.products import Products
from settle.errors import Message, SettleError, listing, plural
from settle.inputs import desk_tickets
from settle.inputs.known_dates import KNOWN_DATES, read_known_dates
from settle.inputs.reference_data import ReferenceData
from settle.market_rules.orders import OrderVerdict, check_order
from settle.market_rules.price_limits import LimitPrices
from settle.market_rules.stops import Order
from settle.market_rules.trades import Trade, TradeVerdict, check_trade
from settle.outputs.result import Result, as_text
from settle.queries.contracts import doubts_about
from settle.queries.limits_and_halts import LimitInputs, limit_prices, price_market
from settle.tables.file_types import File
from settle.tables.headers import Layout
from settle.tables.sources import Source
from settle.tables.table import Table

Item = TypeVar("Item", Order, Trade)
_COLUMNS = ("product", "contract", "field", "ours", "theirs")


def check_orders(data: ReferenceData, orders: File, given: LimitInputs) -> Result:
    source = Source(orders, "orders")
    steps = desk_tickets.ORDERS, desk_tickets.read_orders, check_order
    return _check(data, source, given, OrderVerdict._fields, *steps)


def check_trades(data: ReferenceData, trades: File, given: LimitInputs) -> Result:
    source = Source(trades, "trades")
    steps = desk_tickets.TRADES, desk_tickets.read_trades, check_trade
    return _check(data, source, given, TradeVerdict._fields, *steps)


def _check(
    data: ReferenceData,
    source: Source,
    given: LimitInputs,
    columns: Sequence[str],
    layout: Layout,
    read: Callable[[Table, Products], list[Item]],
    check: Callable[[Item, LimitPrices | None], OrderVerdict | TradeVerdict],
) -> Result:
    notes: list[Message] = []
    items = read(Table(source, layout, data.reading, notes.append), data.products)
    limited = {
        item.ticket.product.code
        for item in items
        if (terms := item.ticket.terms(PriceLimits)) and terms.percents
        if not item.ticket.product.option
    }
    if (given.amounts or given.estimates) and len(limited) > 1:
        raise Fault.BAD_ARGUMENT.error(
            "--amounts and --estimate are for one product, and the file has "
            f"{listing(sorted(limited))}. Check each by itself, or put the amounts in their specs."
        )
    limits: dict[str, LimitPrices] = {}
    if given.prices is not None or given.estimates:
        market = price_market(given.prices, data, notes.append)
        for ticket in (item.ticket for item in items):
            if (code := ticket.product.code) not in limits:
                own = given if code in limited else LimitInputs()
                limits[code] = limit_prices(ticket.product, market, own, ticket.day)
    elif limited:
        text = "Without --prices, nothing is held to the limit price."
        notes.append(Caution.UNCHECKED.says(text))
    verdicts = [check(item, limits.get(item.ticket.product.code)) for item in items]
    left_out = Counter(
        (item.ticket.product.code, verdict.unchecked)
        for item, verdict in zip(items, verdicts, strict=True)
        if verdict.unchecked
    )
    doubts = [
        Caution.UNCHECKED.says(f"Unchecked in {plural(count, f'{code} row')}: {what}.")
        for (code, what), count in left_out.items()
    ]
    return Result(columns, verdicts, doubts, list(dict.fromkeys(notes)))


class SpecCheck(NamedTuple):
    differences: Result
    summary: str


def check_specs(data: ReferenceData, file: File) -> SpecCheck:
    notes: list[Message] = []
    table = Table(Source(file, "dates"), KNOWN_DATES, data.reading, notes.append)
    known = read_known_dates(table, data.products)
    rows = [
        (row.product, row.contract, field, as_text(ours), as_text(theirs))
        for row in known
        for field, theirs in row.dates.items()
        if (ours := _our_date(row.ours, field)) != theirs
    ]
    contracts = dict.fromkeys(row.ours for row in known if isinstance(row.ours, Instrument))
    summary = (
        f"Compared {plural(sum(len(row.dates) for row in known), 'date')} of "
        f"{plural(len({row.product for row in known}), 'product')}: "
        f"{plural(len(rows), 'difference') if rows else 'no difference'}."
    )
    return SpecCheck(Result(_COLUMNS, rows, doubts_about(contracts), notes), summary)


def _our_date(contract: Instrument | str, field: str) -> date | str:
    """The date, or why we have none."""
    if isinstance(contract, str):
        return contract
    try:
        found: date = getattr(contract, field)
    except SettleError as error:
        return error.message
    return found
