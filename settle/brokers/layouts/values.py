"""Read the cells that a rule names, by the conventions that the whole statement shows."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal, localcontext
from functools import cache, partial
from typing import TypeVar

from settle.brokers.items import Item, ItemKind
from settle.brokers.layouts.language import FileKeys
from settle.brokers.layouts.sections import Cell, Match
from settle.codes import Fault
from settle.errors import CellError, SettleError, quoted
from settle.tables.cells import date_cells, number_cells
from settle.tables.cells.safe_text import unguarded
from settle.tables.cells.word_cells import ROUNDED_ID, read_side
from settle.tables.reading import DECIMAL_MARKS, Reading

T = TypeVar("T")
_NUMBERS = ("quantity", "price", "amount", "fee", "multiplier", "strike")
_DATES = ("trade_date", "time", "latest_time", "expiry")
_NAMES = ("symbol", "product", "contract", "option")
_NEEDED: dict[str, tuple[str, ...]] = {
    "trade": ("quantity", "price"),
    "position": ("quantity",),
    "cash": ("amount",),
}
_NEEDED |= {"cancel": _NEEDED["trade"], "price": ("price",), "fee": ("fee",)}
_EXACT_DIGITS = 60
_MOST_DAYS_APART = 20
"""More than any closure, and less than the slip from taking a day for a month."""


class Values:
    """What the file shows outranks the user's choice, which outranks the layout's."""

    def __init__(
        self, found: Sequence[Match], terms: FileKeys, delimiter: str | None, reading: Reading
    ) -> None:
        def texts(keys: Sequence[str], is_part: bool | None = None) -> dict[str, None]:
            cells = (
                cell
                for match in found
                for key, each in match.cells.items()
                if key in keys
                for cell in each
            )
            return {cell.text: None for cell in cells if is_part in (None, cell.is_part)}

        is_as_written = delimiter in (",", None)
        mark = number_cells.evident_mark(texts(_NUMBERS, False))
        mark = mark or DECIMAL_MARKS.get(reading.decimal or "") or ("." if is_as_written else None)
        # A spreadsheet that saves the file again leaves the numbers inside a text as they were.
        self._marks = (mark, number_cells.evident_mark(texts(_NUMBERS, True)) or mark)
        usual = terms.date_order if mark != "," else None
        order = date_cells.evident_order(texts(_DATES)) or reading.date_order or usual
        self.day = cache(partial(date_cells.read_date, file_order=lambda: order))
        self._time = cache(partial(date_cells.read_written_time, file_order=lambda: order))
        self._known_titles: dict[tuple[int, int], dict[str, str]] = {}
        self._clock = cache(partial(date_cells.read_clock, may_have_offset=True))
        self._number = cache(number_cells.read_number)

    def item(self, match: Match, kind: ItemKind) -> Item:
        cells = match.cells
        titles = self._titles(match)
        numbers = {key: self._sum(cells[key]) for key in _NUMBERS if key in cells}
        for key in _NEEDED.get(kind, ()):
            if key in numbers and numbers[key] is None:
                why = f"the {key} is missing. Fill it in."
                raise Fault.MISSING_VALUE.in_cell(titles.get(key), why)
        names = {key: text for key in _NAMES if key in cells and (text := _text(cells[key]))}
        if expiry := self._day(cells.get("expiry", ())):
            names["expiry"] = expiry.isoformat()
        if strike := numbers.get("strike"):
            names["strike"] = f"{strike:f}"
        day, when = self._day(cells.get("trade_date", ())), self._moment(match)
        if not (day or when) and (title := titles.get("trade_date") or titles.get("time")):
            raise Fault.MISSING_VALUE.in_cell(title, "the date is missing. Fill it in.")
        if day and when and abs((day - when.date()).days) > _MOST_DAYS_APART:
            cause = f"{day} is far from the row's time, {when}. Write every date in one way."
            raise Fault.CONTRADICTORY_ROW.in_cell(titles["trade_date"], cause)
        return Item(
            kind,
            match.row.line,
            titles,
            names,
            match.rule.action.asset,
            account=_text(cells.get("account", ())) or match.row.titled.get("account"),
            trade_date=day,
            time=when,
            id=_id(cells.get("id", ())),
            quantity=_signed(numbers.get("quantity"), cells.get("side", ())),
            price=numbers.get("price"),
            amount=numbers.get("amount"),
            fee=numbers.get("fee"),
            multiplier=numbers.get("multiplier"),
            currency=_text(cells.get("currency", ())),
            fee_currency=_text(cells.get("fee_currency", ())),
            preliminary=match.rule.action.preliminary,
        )

    def _titles(self, match: Match) -> dict[str, str]:
        """The same for every row of one rule under one header, so they are shared."""
        if (key := (id(match.rule), match.row.heading.line)) not in self._known_titles:
            self._known_titles[key] = {
                name.removeprefix("latest_"): " + ".join(cell.title for cell in cells)
                for name, cells in match.cells.items()
                if cells
            }
        return self._known_titles[key]

    def _sum(self, cells: Sequence[Cell]) -> Decimal | None:
        terms = []
        for cell in cells:
            if cell.text.lower() not in number_cells.BLANK:
                read = partial(self._number, mark=self._marks[cell.is_part])
                value = _read(cell, read)
                terms.append(value.copy_negate() if cell.is_negated else value)
        with localcontext(prec=_EXACT_DIGITS):
            return sum(terms, Decimal(0)) if terms else None

    def _day(self, cells: Sequence[Cell]) -> date | None:
        return _read(cells[0], self.day) if cells and cells[0].text else None

    def _moment(self, match: Match) -> datetime | None:
        if several := match.cells.get("latest_time"):
            times = [_read(cell, self._time) for cell in several]
            if len({each.tzinfo is None for each in times}) > 1:
                cause = "only some times have an offset. Write all alike."
                raise Fault.MIXED_FORMS.in_cell(several[0].title, cause)
            return max(times)
        cells = match.cells.get("time", ())
        if not any(cell.text for cell in cells):
            return None
        if len(cells) == 1:
            return _read(cells[0], self._time)
        clock = _read(cells[1], self._clock)
        return datetime.combine(_read(cells[0], self.day), clock)


def _read(cell: Cell, parse: Callable[[str], T]) -> T:
    try:
        return parse(cell.text)
    except SettleError as error:
        raise CellError(cell.title, error.message) from None


def _text(cells: Sequence[Cell]) -> str | None:
    if not cells:
        return None
    text = " ".join(unguarded(cell.text) for cell in cells if cell.text)
    return unicodedata.normalize("NFC", text) or None


def _id(cells: Sequence[Cell]) -> str | None:
    for cell in cells:
        if re.match(ROUNDED_ID, cell.text):
            cause = "is an id that a spreadsheet has rounded. Give the file as it was downloaded."
            raise Fault.ROUNDED_ID.in_cell(cell.title, f"{quoted(cell.text)} {cause}")
    is_given = cells and all(cell.text.strip("-") for cell in cells)
    return "-".join(cell.text.removesuffix(".0") for cell in cells) if is_given else None


def _signed(quantity: Decimal | None, side: Sequence[Cell]) -> Decimal | None:
    if quantity is None or not side:
        return quantity
    title, text, is_negated, _ = side[0]
    sign = _read(side[0], lambda words: read_side(re.split("[ _]", words)[0]))  # as in BUY_TO_OPEN
    if quantity < 0 < sign:
        cause = f"{quoted(text)} has the quantity {quantity}. Correct one of them."
        raise Fault.CONTRADICTORY_ROW.in_cell(title, cause)
    return quantity.copy_sign(-sign if is_negated else sign)
