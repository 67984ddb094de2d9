"""Read the events of a trading day."""

from decimal import Decimal

from settle.codes import Fault
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.days.dates import as_date
from settle.inputs.desk_tickets import TIME_HEADERS
from settle.inputs.names import naming
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import Subject
from settle.market_rules import halts
from settle.market_rules.halts import Event
from settle.tables.headers import Layout
from settle.tables.table import Row, Table

EVENTS = Layout(
    {
        "time": TIME_HEADERS,
        "event": "type kind",
        **naming.CONTRACT_ROLES,
        "price": "",
        "value": "quantity qty volume",
    },
    required=("time", "event"),
    numbers=("price", "value"),
    dates=("time", *naming.DATE_ROLES),
)
_MARKETS = (
    "",
    "underlying",
    "market",
    "underlyingmarket",
    "primary",
    "nyse",
    "bse",
    "circuitbreaker",
)
_OTHER_NAMES = {
    name: event
    for event, names in {
        halts.OFFER: ["bestoffer", "ask", "bestask"],
        halts.UNDERLYING_HALT: [m + verb for m in _MARKETS for verb in ("halt", "halted")]
        + ["circuitbreaker"],
        halts.UNDERLYING_OPEN: [
            m + verb for m in _MARKETS for verb in ("open", "reopen", "reopened", "resume", "end")
        ],
        halts.CAPITALISATION: ["capitalization", "cap", "captrading", "capshare", "sharetrading"],
        halts.RUPEE: ["rupeerate", "fx", "fxrate", "rate", "usdinr", "inr"],
    }.items()
    for name in names
}
_SHARES = (halts.UNDERLYING_OPEN, halts.CAPITALISATION)


def read_events(table: Table, product: ProductRules, products: Products) -> list[Event]:
    """A share is a percentage, unless none in the file has a % sign or is above 1."""
    names = Naming(table, products, Subject(product.code), whole_expiries=True)
    in_percent = False

    def share(row: Row) -> Decimal | None:
        nonlocal in_percent
        value = row.read("value", lambda text: table.number(text.removesuffix("%")))
        if value is not None and not 0 <= value <= 100:
            cause = f"{value} is not a percentage. Give 0 to 100."
            raise Fault.OUT_OF_RANGE.in_cell("value", cause)
        in_percent |= "%" in row.cells.get("value", "") or (value or 0) > 1
        return value

    def parse(row: Row) -> Event:
        time, kind = (
            row.need("time", row.instant("time")),
            row.choice("event", halts.EVENTS, _OTHER_NAMES),
        )
        event = Event(time, kind, place=row.place)
        if kind in _SHARES:
            trading = share(row)
            if kind == halts.CAPITALISATION:
                row.need("value", trading)
            return event._replace(value=trading)
        if kind == halts.UNDERLYING_HALT:
            return event
        price = row.number("price")
        value = row.number("value") if kind == halts.RUPEE else row.quantity("value")
        for role, figure in (("price", price), ("value", value)):
            if figure is not None and figure <= 0:
                raise Fault.OUT_OF_RANGE.in_cell(role, f"{figure} is not above zero. Correct it.")
        if kind == halts.RUPEE:
            return event._replace(value=Decimal(row.need("value", value or price)))
        if any(row.cells[role] for role in names.roles if role != "product"):
            event = event._replace(
                contract=names.contract(row.cells, as_date(time, (product.zone,)))
            )
        if kind == halts.TRADE:
            row.need("price", price)
        return event._replace(price=price, value=None if value is None else Decimal(value))

    events = table.read(parse)
    return [
        e._replace(value=e.value.scaleb(2))
        if e.kind in _SHARES and e.value and not in_percent
        else e
        for e in events
    ]
