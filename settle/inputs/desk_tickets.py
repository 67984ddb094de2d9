"""Read orders and trades."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from math import ceil

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.periods import read_month, read_name
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.days.dates import as_date
from settle.exact import as_price
from settle.inputs.names import naming
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import NoSuchContractError
from settle.market_rules.orders import LIMIT, STOP, STOP_LIMIT
from settle.market_rules.stops import BUY, SELL, Order
from settle.market_rules.tickets import Ticket
from settle.market_rules.trades import BLOCK, EFP, EFS, ERROR, Trade
from settle.tables.cells.word_cells import SIDES
from settle.tables.headers import Layout
from settle.tables.table import Row, Table

TIME_HEADERS = "timestamp datetime transacttime"
_SHARED = {
    "id": "orderid tradeid ref reference",
    "time": TIME_HEADERS,
    **naming.CONTRACT_ROLES,
    "type": "ordertype tradetype kind",
    "quantity": "qty size lots",
    "tick": "ticksize",
    "halts": "",
}
_NEEDED = ("id", "time", "product|symbol|contract", "type", "quantity")
_ORDER_PRICES = {
    "limit_price": "limit|price",
    "stop_price": "stop triggerprice",
    "best_bid": "bid",
    "best_offer": "offer ask bestask",
    "anchor": "anchorprice",
    "ncr": "nocancellationrange",
    "daily_low": "lowlimit",
    "daily_high": "highlimit",
    "point": "pointsize",
}
_TRADE_PRICES = {"price": "tradeprice", "day_low": "low", "day_high": "high", "fair_price": "fair"}
ORDERS = Layout(
    _SHARED | {"side": "buysell bs"} | _ORDER_PRICES,
    (*_NEEDED, "side", "limit_price|stop_price"),
    ("quantity", "tick", *_ORDER_PRICES),
    ("time", *naming.DATE_ROLES),
)
TRADES = Layout(
    _SHARED | _TRADE_PRICES | {"reported": "reportedat reporttime", "trading_ends": ""},
    (*_NEEDED, "price"),
    ("quantity", "tick", *_TRADE_PRICES),
    ("time", "reported", "trading_ends", *naming.DATE_ROLES),
)
_ORDER_TYPES = {"lmt": LIMIT, "stplmt": STOP_LIMIT, "stp": STOP, "stopwithprotection": STOP}


def _price(row: Row, role: str) -> Decimal | None:
    value = row.number(role)
    if role in ("tick", "point", "ncr"):
        row.positive(role, value)
    return None if value is None else as_price(value)


def _legs(text: str) -> list[str]:
    """A spread is two months either side of a slash."""
    for slash in re.finditer("/", text):
        halves = [text[: slash.start()].strip(), text[slash.end() :].strip()]
        if all(read_name(half) for half in halves):
            return halves
    return [text]


def _ticket(row: Row, names: Naming, products: Products, kind: str) -> Ticket:
    time = row.need("time", row.instant("time"))
    role = next((r for r in ("contract", "expiry", "symbol") if row.cells.get(r)), "contract")
    texts = _legs(row.text(role) or "")
    if len({read_name(text) for text in texts}) < len(texts):
        cause = "a spread needs two different months. Correct one."
        raise Fault.CONTRADICTORY_ROW.in_cell(role, cause)
    codes = (products.catalogue.find(row.cells.get(r, "")) for r in ("product", "symbol"))
    product: ProductRules | None = next((products.product(code) for code in codes if code), None)
    legs: list[Instrument] = []
    unlisted = ""
    if product is None or product.has_dates:
        product = names.parts({**row.cells, role: texts[0]})[0]
        for text in texts:
            try:
                day = as_date(time, (product.zone,))
                legs.append(names.contract({**row.cells, role: text}, day))
            except NoSuchContractError as error:
                unlisted = error.message.in_brief
    elif len(texts) == 1 and "/" in texts[0] and not read_month(texts[0]):
        cause = "write a spread as two months, like 2010-12/2011-03."
        raise Fault.NO_SUCH_CONTRACT.in_cell(role, cause)
    quantity, halts = row.need("quantity", row.quantity("quantity")), row.quantity("halts") or 0
    if quantity < 1:
        raise Fault.OUT_OF_RANGE.in_cell("quantity", f"{quantity} is not above zero. Correct it.")
    if halts < 0:
        raise Fault.OUT_OF_RANGE.in_cell("halts", f"{halts} is below zero. Correct it.")
    identifier, tick = row.need("id", row.text("id")), _price(row, "tick")
    spread = len(texts) > 1
    return Ticket(
        identifier, time, product, tuple(legs), unlisted, spread, kind, quantity, tick, halts
    )


def read_orders(table: Table, products: Products) -> list[Order]:
    names = Naming(table, products)

    def parse(row: Row) -> Order:
        kind = row.choice("type", (LIMIT, STOP_LIMIT, STOP), _ORDER_TYPES)
        ticket, side = _ticket(row, names, products, kind), row.choice("side", (BUY, SELL), SIDES)
        prices = {role: _price(row, role) for role in _ORDER_PRICES}
        for role, without in (("limit_price", STOP), ("stop_price", LIMIT)):
            if kind != without:
                row.need(role, prices[role])
            elif prices[role] is not None:
                cause = f"a {kind} order has none. Empty it, or write stop_limit."
                raise Fault.CONTRADICTORY_ROW.in_cell(role, cause)
        return Order(ticket, side, **prices)

    return table.read(parse)


def read_trades(table: Table, products: Products) -> list[Trade]:
    names = Naming(table, products)

    def parse(row: Row) -> Trade:
        ticket = _ticket(row, names, products, row.choice("type", (BLOCK, EFP, EFS, ERROR)))
        price, low, high, fair = (_price(row, role) for role in _TRADE_PRICES)
        if low is not None and high is not None and low > high:
            cause = f"{low} is above the day's high, {high}. Correct them."
            raise Fault.CONTRADICTORY_ROW.in_cell("day_low", cause)
        reported: datetime | None
        if re.fullmatch("[0-9]{1,4}([.,][0-9]+)?", row.cells.get("reported", "")):
            minutes = Fraction(row.need("reported", row.number("reported")))
            reported = ticket.time + timedelta(microseconds=ceil(minutes * 60_000_000))
        else:
            reported = row.instant("reported")
        if reported and reported < ticket.time:
            cause = "it is earlier than the trade. Correct it."
            raise Fault.CONTRADICTORY_ROW.in_cell("reported", cause)
        ends = row.instant("trading_ends")
        return Trade(ticket, row.need("price", price), low, high, fair, reported, ends)

    return table.read(parse)
