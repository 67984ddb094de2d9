"""The ends of positions in a Flex file. IBKR books them as trades, but the ledger makes its own."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from settle.brokers.flex.rows import Part, Row, each
from settle.brokers.flex.trades import Entry
from settle.brokers.items import Item

EXERCISES = "OptionEAE"
_SETTLEMENT = "Cash Settlement"
_TITLES = {"trade_date": "date", "amount": "proceeds", "fee": "commisionsAndTax"}  # IBKR's spelling


def expiries(parts: Sequence[Part], ends: Sequence[Entry], passed_over: Counter[str]) -> list[Item]:
    """One item for each end, though an exercise is in two sections and its cash in a third row."""
    found: dict[tuple[object, ...], Item] = {}
    for part in parts:
        listed = part.sections.get(EXERCISES, [])
        rows = [row for row in listed if row.asset == "option"]
        passed_over["deliveries"] += len(listed) - len(rows)
        groups: dict[tuple[object, ...], list[Item]] = {}
        for row, item in zip(rows, each(rows, _exercise), strict=True):
            groups.setdefault((row.holding, item.trade_date), []).append(item)
        for key, items in groups.items():
            found.setdefault(key, _joined(items))
    booked: dict[tuple[object, ...], list[Item]] = {}
    for row, _, trade in ends:
        price = None if row.asset == "option" else trade.price or None
        held = -(trade.quantity or Decimal(0))
        item = trade._replace(kind="expiry", id=None, quantity=held, price=price)
        if row.asset == "option" and "Ep" in row.text("notes", "code").split(";"):
            item = item._replace(amount=Decimal(0))
        booked.setdefault((row.holding, trade.trade_date), []).append(item)
    for key, items in booked.items():
        end = _joined(items)
        told = found.get(key, end)
        found[key] = told._replace(quantity=told.quantity or end.quantity, fee=told.fee or end.fee)
    return list(found.values())


def _exercise(row: Row) -> Item:
    kind, proceeds = row.text("transactionType"), row.number("proceeds")
    quantity = row.number("quantity")
    if kind == _SETTLEMENT:
        amount, quantity = proceeds, None
    else:
        amount = Decimal(0) if kind == "Expiration" else proceeds or None
    fee = row.number(_TITLES["fee"])
    return row.item(
        "expiry",
        _TITLES,
        trade_date=row.need(row.day("date", "expiry"), "date"),
        quantity=-quantity if quantity else None,
        amount=amount,
        fee=-fee if fee else None,
    )


def _joined(items: list[Item]) -> Item:
    def total(field: str) -> Decimal | None:
        values = [value for item in items if (value := getattr(item, field)) is not None]
        return sum(values, Decimal(0)) if values else None

    paid = next((item for item in items if item.amount), items[0])
    return paid._replace(quantity=total("quantity"), amount=total("amount"), fee=total("fee"))
