"""A Flex file's trades and confirmations: each fill once, and cancellations and ends apart."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from settle.brokers.flex.rows import Part, Row, each
from settle.brokers.items import Item
from settle.codes import Caution, Fault
from settle.errors import quoted

SECTIONS = ("Trades", "TradeConfirms")
COMMISSION = ("ibCommission", "commission")
_PRICE = ("tradePrice", "price")
_FILLS, _ORDERS = ("TRADE", "TRADECONFIRM", "EXECUTION"), ("ORDER",)


class TradeRow(NamedTuple):
    """A row, and its figures as a trade."""

    row: Row
    event: Literal["fill", "cancel", "correction", "end"]
    trade: Item


def _level(row: Row) -> str:
    return (row.text("levelOfDetail") or row.tag).upper()


def is_order(row: Row) -> bool:
    return _level(row) in _ORDERS


def entries(parts: Sequence[Part], passed_over: Counter[str]) -> list[TradeRow]:
    """A fill may be in two sections, or in two statements whose periods overlap."""
    found: list[TradeRow] = []
    first: dict[tuple[object, ...], tuple[int, bool]] = {}
    seen: dict[tuple[object, ...], int] = {}
    lists = [(_finest(p.sections.get(s, []), passed_over), p) for s in SECTIONS for p in parts]
    lists.sort(key=lambda pair: any(map(is_order, pair[0])))
    for number, (rows, part) in enumerate(lists):
        for entry in _entries_of(rows, part):
            row, event, trade = entry
            day = row.holding, trade.trade_date or (trade.time and trade.time.date())
            source, has_ids = first.setdefault(day, (number, bool(trade.id)))
            fill = day, event, trade.id, trade.quantity, trade.price
            if source == number or (has_ids and trade.id and seen.get(fill, number) == number):
                seen[fill] = number
                found.append(entry)
            else:
                passed_over["repeated trades"] += 1
    return found


def _finest(rows: list[Row], passed_over: Counter[str]) -> list[Row]:
    """The rows of one level of detail. The other levels say the same over again."""
    chosen = [row for row in rows if _level(row) in _FILLS] or [*filter(is_order, rows)]
    if rows and not chosen:
        cause = "the trades are only summaries or closed lots. Choose Execution in the Flex query."
        raise rows[0].fault("levelOfDetail", Fault.WRONG_FILE.says(cause))
    passed_over["other levels of detail"] += len(rows) - len(chosen)
    return chosen


def _entries_of(rows: list[Row], part: Part) -> list[TradeRow]:
    last = part.head.day("toDate") if rows else None
    only_day = last if last and last == part.head.day("fromDate") else None
    return each(rows, lambda row: _entry(row, only_day))


def _entry(row: Row, only_day: date | None) -> TradeRow:
    day, time = row.day("tradeDate", "reportDate"), row.time()
    if day is None and time is None:
        day = row.need(only_day, "tradeDate")
    price = row.need(row.price(*_PRICE), "price" if row.tag == "TradeConfirm" else "tradePrice")
    codes = set(row.text("notes", "code").split(";"))
    kind = row.text("transactionType")
    is_cancel = kind == "TradeCancel" or "Ca" in codes or "(Ca.)" in row.text("buySell")
    titles = {
        "trade_date": row.title("tradeDate", "reportDate"),
        "time": row.title("dateTime", "tradeTime"),
        "id": "tradeID",
        "price": row.title(*_PRICE),
        "fee": row.title(*COMMISSION),
        "fee_currency": row.title("ibCommissionCurrency", "commissionCurrency"),
    }
    trade = row.item(
        "trade",
        titles,
        trade_date=day,
        time=time,
        id=None if is_order(row) else row.text("tradeID") or None,
        quantity=_quantity(row, is_cancel),
        price=price,
        fee=_fee(row),
        fee_currency=row.text(titles["fee_currency"]) or None,
    )
    if row.asset == "option":
        is_end = bool(codes & {"Ep", "Ex", "A"}) or (not price and kind in ("", "BookTrade"))
    else:  # a future that an option delivers is a true trade, at the strike
        is_booked = kind == "BookTrade" and not codes & {"Ex", "A"}
        expiry = row.day("expiry")
        is_end = "Ep" in codes or (
            is_booked and (not price or bool(day and expiry and day >= expiry))
        )
    if is_end:
        return TradeRow(row, "end", trade)
    if is_cancel:
        return TradeRow(row, "cancel", trade)
    return TradeRow(row, "correction" if kind == "TradeCorrect" or "Co" in codes else "fill", trade)


def _quantity(row: Row, is_cancel: bool) -> Decimal:
    quantity, side = row.need(row.number("quantity"), "quantity"), row.text("buySell")
    if not is_cancel and side == ("SELL" if quantity > 0 else "BUY"):
        why = f"{quantity} does not fit {quoted(side)}. A sale is negative: correct one of them."
        cause = Fault.CONTRADICTORY_ROW.says(why)
        raise row.fault("quantity", cause)
    return quantity


def _fee(row: Row) -> Decimal | None:
    commission, tax = row.number(*COMMISSION), row.number("taxes", "tax")
    charged_in = row.text("ibCommissionCurrency", "commissionCurrency")
    if tax and commission and charged_in not in ("", row.text("currency") or charged_in):
        why = "the tax and the commission are in two currencies. Leave one out of the query."
        cause = Fault.OTHER_CURRENCY.says(why)
        raise row.fault(row.title("taxes", "tax"), cause)
    return None if commission is None and not tax else 0 - (commission or 0) - (tax or Decimal(0))


def trades(found: Sequence[TradeRow]) -> list[Item]:
    """Fills, then the cancellations that undo some of them or of an earlier file's."""
    fills = [entry for entry in found if entry.event in ("fill", "correction")]
    days = {(row.account, trade.id): trade.trade_date for row, _, trade in reversed(fills)}
    cancels: dict[tuple[str | None, str], Item] = {}

    def undo(row: Row, original: str, item: Item) -> None:
        day = days.get((row.account, original)) or row.day("origTradeDate") or item.trade_date
        item = item._replace(kind="cancel", id=original, trade_date=day)
        cancels.setdefault((row.account, original), item)

    cancelled = [entry for entry in found if entry.event == "cancel"]
    for row, _, trade in cancelled:
        undone = trade._replace(quantity=-(trade.quantity or Decimal(0)))
        if original := _original(row) or _match(row, undone, fills, cancels):
            undo(row, original, undone)
    items = []
    for row, event, trade in fills:
        if event == "correction" and (original := _original(row)):
            undo(row, original, trade._replace(quantity=None, price=None, fee=None))
        elif event == "correction" and all(c.row.holding != row.holding for c in cancelled):
            row.need(None, "origTradeID")
        is_reused = event == "correction" and trade.id == _original(row)
        items.append(trade._replace(id=f"{trade.id}-corrected") if is_reused else trade)
    return [*items, *cancels.values()]


def _original(row: Row) -> str:
    return "" if (text := row.text("origTradeID")) == "0" else text


def _match(
    row: Row, undone: Item, fills: list[TradeRow], cancels: dict[tuple[str | None, str], Item]
) -> str | None:
    """The id of the fill that a cancellation mirrors. A fill with no id is taken out instead."""
    alike = [
        entry
        for entry in fills
        if (entry.trade.quantity, entry.trade.price) == (undone.quantity, undone.price)
        and entry.row.holding == row.holding
        and entry.trade.trade_date == (row.day("origTradeDate") or undone.trade_date)
        and (row.account, entry.trade.id) not in cancels
    ]
    alike.sort(key=lambda entry: (entry.trade.id != undone.id, entry.trade.time != undone.time))
    chosen = row.need(next(iter(alike), None), "origTradeID")
    if chosen.trade.id is None:
        fills.remove(chosen)
    return chosen.trade.id


def cash(entry: TradeRow, first: date | None) -> Item | None:
    """An option's premium, or a future's variation from the trade's price to the day's close.

    A trade from before the file's `first` day came late, and its cash moved when it was reported.
    """
    row, _, trade = entry
    field = "proceeds" if row.asset == "option" else "mtmPnl"
    amount = row.number(field)
    if amount is None and row.asset == "option":
        field = row.title("tradeMoney", "amount")
        amount = None if (paid := row.number(field)) is None else -paid
    is_one_currency = trade.fee_currency in (None, trade.currency)
    if amount is None and trade.fee is not None and is_one_currency:
        field = "netCash"
        amount = None if (net := row.number(field)) is None else net + trade.fee
    if amount is None:
        return None
    day = trade.trade_date
    if day and first and day < first:
        day = row.day("reportDate") or day
    return row.item("cash", {"amount": field}, trade_date=day, time=trade.time, amount=amount)


def closing_price(entry: TradeRow) -> Item | None:
    row, event, trade = entry
    field = row.title(*_PRICE) if event == "end" else "closePrice"
    if row.asset == "option" or event == "cancel" or not (price := row.price(field)):
        return None
    if event != "end" and row.day("reportDate") not in (None, trade.trade_date):
        row.context.warn(
            Caution.NO_STATEMENT_PRICES,
            "a trade that was reported after its day does not say which day its closePrice is for, "
            "so that price is not used.",
        )
        return None
    return row.item(
        "price", {"price": field}, trade_date=trade.trade_date, time=trade.time, price=price
    )
