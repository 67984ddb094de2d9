"""A Flex file's positions: open ones, those carried from the day before, and those that ended."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from settle.brokers.flex.names import contract_key
from settle.brokers.flex.rows import Part, Row, each
from settle.brokers.flex.trades import TradeRow
from settle.brokers.items import Item
from settle.codes import Fault

OPEN, PRIOR = "OpenPositions", "PriorPeriodPositions"
_Key = tuple[str, date | None]
EXERCISES = "OptionEAE"
_SETTLEMENT = "Cash Settlement"
_TITLES = {"trade_date": "date", "amount": "proceeds", "fee": "commisionsAndTax"}  # IBKR's spelling


def open_positions(parts: Sequence[Part], passed_over: Counter[str]) -> list[Item]:
    """A position is its summary, or else the sum of its lots."""
    held: dict[tuple[object, ...], Item] = {}
    for part in parts:
        rows = part.sections.get(OPEN, [])
        groups: dict[tuple[object, ...], list[tuple[Row, Item]]] = {}
        for row, item in zip(rows, _positions(rows, part), strict=True):
            groups.setdefault((row.holding, item.trade_date), []).append((row, item))
        for key, group in groups.items():
            items = [item for row, item in group if not _is_lot(row)] or [i for _, i in group]
            if len(items) > 1 and not any("levelOfDetail" in row.fields for row, _ in group):
                _check_no_summary(group)
            passed_over["other levels of detail"] += len(group) - len(items)
            total = Decimal(sum(item.quantity or 0 for item in items))
            if held.setdefault(key, items[0]._replace(quantity=total)).quantity != total:
                cause = "an earlier statement in the file gives another position for this day."
                why = f"{cause} Keep one of them."
                raise group[0][0].fault("position", Fault.CONFLICTING_FIGURES.says(why))
    return list(held.values())


def _is_lot(row: Row) -> bool:
    level = row.text("levelOfDetail").upper()
    return level == "LOT" if level else "openDateTime" in row.fields


def _check_no_summary(group: list[tuple[Row, Item]]) -> None:
    """With no level of detail, a row that equals the sum of the others may be their summary."""
    first, *others = (item.quantity or 0 for _, item in group)
    if first == sum(others) and not _is_lot(group[0][0]):
        group[0][0].need(None, "levelOfDetail")


def _positions(rows: list[Row], part: Part) -> list[Item]:
    def position(row: Row) -> Item:
        quantity = row.need(row.number("position"), "position")
        return row.item(
            "position",
            {"trade_date": "reportDate", "quantity": "position", "price": "markPrice"},
            trade_date=row.need(row.day("reportDate") or part.head.day("toDate"), "reportDate"),
            quantity=-abs(quantity) if row.text("side") == "Short" else quantity,
            price=row.price("markPrice"),
        )

    return each(rows, position)


def marks(positions: Iterable[Item]) -> list[Item]:
    priced = (item for item in positions if item.price and item.asset != "option")
    return [item._replace(kind="price", quantity=None) for item in priced]


def carried(parts: Sequence[Part]) -> list[Item]:
    """Each day's variation on futures held from before. An option's mark is no cash."""
    found: dict[tuple[object, ...], Item] = {}
    for part in parts:
        rows = [row for row in part.sections.get(PRIOR, []) if row.asset != "option"]
        for row, item in zip(rows, _carried(rows, part), strict=True):
            found.setdefault((row.holding, row.text("model"), item.trade_date), item)
    return list(found.values())


def _carried(rows: list[Row], part: Part) -> list[Item]:
    def cash(row: Row) -> Item:
        last = part.head.day("toDate")
        day = row.day("date") or (last if last == part.head.day("fromDate") else None)
        return row.item(
            "cash",
            {"trade_date": "date", "amount": "priorMtmPnl"},
            trade_date=row.need(day, "date"),
            price=row.price("price"),
            amount=row.number("priorMtmPnl"),
        )

    return each(rows, cash)


def _key(item: Item) -> _Key:
    return contract_key(item.names), item.trade_date


def _weekday_before(key: _Key) -> _Key:
    contract, day = key
    return contract, day and day - timedelta({0: 3, 6: 2}.get(day.weekday(), 1))


def carried_prices(rows: Sequence[Item], known: Iterable[Item]) -> list[Item] | None:
    """The prices that only prior positions give. None if the file does not show their days.

    IBKR's guide calls a prior position's price the previous day's, and users report that it is the
    row's own day's. So the file's other figures decide.
    """
    rows = [row for row in rows if row.price]
    closes = {_key(item): item.price for item in known}
    lags = set(_lags(rows, closes))
    if lags not in ({0}, {1}):
        return None if rows else []
    days = {_key(row) for row in rows}
    prices = []
    for row in rows:
        key = _weekday_before(_key(row)) if lags == {1} else _key(row)
        if key in days and key not in closes:  # a day with no row may have been a holiday
            prices.append(row._replace(kind="price", trade_date=key[1], amount=None))
    return prices


def _lags(rows: Sequence[Item], closes: dict[_Key, Decimal | None]) -> Iterator[int]:
    """Each sign that a price is for its row's day (0), the day before (1), or neither (-1)."""
    by_day = {(row.account, _key(row)): row for row in rows}
    for row in rows:
        key, before = _key(row), _weekday_before(_key(row))
        if key in closes and row.price != closes[key]:
            yield 1 if _is_earlier(row, closes[key], closes.get(before)) else -1
        elif row.amount and key in closes:
            yield 0
        elif row.amount and row.price == closes.get(before):
            yield 1
        earlier = by_day.get((row.account, before))
        start = earlier.price if earlier else closes.get(before)
        if start and row.price and row.price != start and row.multiplier:
            # The move between two prices pays a whole number of lots, on one day or the other.
            a_lot = (row.price - start) * row.multiplier
            amounts = row.amount, earlier and earlier.amount
            fits = [lag for lag, amount in enumerate(amounts) if amount and not amount % a_lot]
            if len(fits) == 1:
                yield fits[0]


def _is_earlier(row: Item, close: Decimal | None, before: Decimal | None) -> bool:
    """Whether a price that is not its own day's close is the one that its cash starts from."""
    if close and row.price and row.amount and row.multiplier:
        return not row.amount % ((close - row.price) * row.multiplier)
    return row.price == before


def expiries(
    parts: Sequence[Part], ends: Sequence[TradeRow], passed_over: Counter[str]
) -> list[Item]:
    """One item for each end, though an exercise is in two sections and its cash in a third row.

    IBKR books ends as trades, but the ledger makes its own.
    """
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
