"""A Flex row's typed fields. The user picks a query's fields, so any may be absent or empty."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

from settle.brokers.flex.elements import Element
from settle.brokers.flex.names import Described, Named, contract_key, is_option, named
from settle.brokers.items import Asset, Item, ItemKind
from settle.codes import Caution, Fault
from settle.errors import (
    InputError,
    Message,
    Place,
    Problems,
    SettleError,
    Warn,
    file_error,
    quoted,
)
from settle.tables.cells import date_cells, number_cells
from settle.tables.reading import Reading

T = TypeVar("T")

DATE_FIELDS = ("tradeDate", "reportDate", "date", "dateTime", "expiry", "fromDate", "toDate")
_STAMP = re.compile(
    r"(\d{8}|\d{4}-\d\d-\d\d|\d\d?/\d\d?/(?:\d{4}|\d\d)|\d\d?-[A-Za-z]{3}-(?:\d{4}|\d\d))"
    r"(?:[;,T ]*(\d\d):?(\d\d):?(\d\d) ?([A-Z]{1,5}|[-+]\d\d:?\d\d)?)?",
    re.ASCII,
)
_OFFSETS = {"EST": "-0500", "EDT": "-0400", "UTC": "+0000", "GMT": "+0000", "Z": "+0000"}
_ASSETS: Mapping[str, Asset] = {"FUT": "future", "OPT": "option"}
_LOWEST_MAGNIFIED = 500
"""Half the FTSE 100's base value. A lower price is not in index points."""


class Context:
    """What the rows of one file share."""

    def __init__(self, file: str, reading: Reading, warn: Warn) -> None:
        self.file = file
        self.warn = cache(lambda code, text: warn(code.at(Place(file), text)))
        self.named = cache(named)
        self.titles = cache(_titles)
        self.day = cache(lambda text: date_cells.read_date(text, self._order))
        self._chosen = reading.date_order
        self._shown: str | None = None

    def look_over(self, attributes: Mapping[str, str]) -> None:
        """The file does not say whether day or month comes first, but any row may show it."""
        for field in () if self._shown else (*DATE_FIELDS, "whenGenerated", "settleDateTarget"):
            if "/" in (text := attributes.get(field, "")) and (match := _STAMP.fullmatch(text)):
                self._shown = self._shown or date_cells.evident_order([match[1]])

    def _order(self) -> str | None:
        if self._shown and self._chosen not in (None, self._shown):
            self.warn(
                Caution.FORM_OUTRANKS_CHOICE,
                "it shows another form than --date-order names, and is read as it is.",
            )
        return self._shown or self._chosen


class Part(NamedTuple):
    """One of a file's statements, and the rows of each section of it that is read."""

    head: "Row"
    sections: dict[str, list["Row"]]


def asset_of(attributes: Mapping[str, str]) -> Asset:
    if category := attributes.get("assetCategory", "").strip():
        return _ASSETS.get(category, "other")
    names = attributes.get("symbol", ""), attributes.get("description", "")
    return "option" if attributes.get("putCall") or any(map(is_option, names)) else "unstated"


class Row:
    """Each reader takes the first of its fields that is filled in."""

    def __init__(self, context: Context, element: Element, head: "Row | None" = None) -> None:
        self.context, self.line, self.tag = context, element.line, element.tag
        self.fields = {k: text for k, v in element.attributes.items() if (text := v.strip())}
        self.asset = asset_of(self.fields)
        self.account: str | None = self.text("accountId") or (head.account if head else None)

    def title(self, *fields: str) -> str:
        return next((field for field in fields if field in self.fields), fields[0])

    def text(self, *fields: str) -> str:
        return self.fields.get(self.title(*fields), "")

    def fault(self, field: str, cause: Message) -> InputError:
        return file_error(self.context.file, cause, self.line, field)

    def need(self, value: T | None, field: str) -> T:
        if value is None:
            cause = "is missing. Add this field to the Flex query."
            raise self.fault(field, Fault.MISSING_COLUMN.says(cause))
        return value

    def _read(self, fields: tuple[str, ...], parse: Callable[[str], T]) -> T | None:
        text = self.text(*fields)
        try:
            return None if text.lower() in number_cells.BLANK else parse(text)
        except SettleError as error:
            raise self.fault(self.title(*fields), error.message) from None

    def number(self, *fields: str) -> Decimal | None:
        return self._read(fields, lambda text: number_cells.read_number(text, "."))

    def price(self, *fields: str) -> Decimal | None:
        price = self.number(*fields)
        if price and self.named.is_magnified and price < _LOWEST_MAGNIFIED:
            why = f"{price} is not in index points. Write the price as the exchange quotes it."
            cause = Fault.OUT_OF_RANGE.says(why)
            raise self.fault(self.title(*fields), cause)
        return price

    def day(self, *fields: str) -> date | None:
        return self._read(fields, lambda text: self.context.day(_stamp(text)[1]))

    def time(self) -> datetime | None:
        if "dateTime" in self.fields:
            return self._read(("dateTime",), self._instant)
        if day := self.text("tradeDate"):
            return self._read(("tradeTime",), lambda clock: self._instant(f"{day};{clock}"))
        return None

    def _instant(self, text: str) -> datetime | None:
        day, *clock, zone = _stamp(text).groups()
        if clock[0] is None:
            return None
        offset = _OFFSETS.get(zone, zone if zone and zone[0] in "+-" else "")
        return datetime.combine(
            self.context.day(day), date_cells.read_clock(":".join(clock) + offset, True)
        )

    @cached_property
    def named(self) -> Named:
        texts = ("symbol", "description", "underlyingSymbol", "currency", "putCall")
        symbol, description, underlying, currency, right = map(self.text, texts)
        described = Described(
            *(self.asset == "option", symbol, description, underlying, currency, right),
            *(self.day("expiry"), self.number("strike"), self.number("multiplier")),
        )
        found = self.need(self.context.named(described), "symbol")
        if found.doubt:
            self.context.warn(Caution.NAME_IN_DOUBT, found.doubt)
        return found

    @property
    def holding(self) -> tuple[str | None, str]:
        """The account and the contract."""
        return self.account, contract_key(self.named.names)

    def item(self, kind: ItemKind, titles: Mapping[str, str], **values: Any) -> Item:
        source = self.title("symbol", "description", "underlyingSymbol")
        return Item(
            kind,
            self.line,
            self.context.titles(source, *titles.items()),
            self.named.names,
            self.asset,
            self.account,
            multiplier=self.named.multiplier,
            currency=self.text("currency") or None,
            **values,
        )


def _titles(source: str, *others: tuple[str, str]) -> Mapping[str, str]:
    naming = dict.fromkeys(("symbol", "product", "contract"), source)
    same = {field: field for field in ("expiry", "strike", "multiplier", "currency")}
    return naming | same | {"account": "accountId", "option": "putCall"} | dict(others)


def _stamp(text: str) -> re.Match[str]:
    if match := _STAMP.fullmatch(text):
        return match
    cause = f"{quoted(text)} is not a date. Set the query's date format to yyyyMMdd."
    raise Fault.NOT_A_DATE.error(cause)


def each(rows: Iterable[Row], read: Callable[[Row], T]) -> list[T]:
    """What `read` makes of each row. Every bad row is reported, together."""
    found, problems = [], Problems()
    for row in rows:
        try:
            found.append(read(row))
        except InputError as error:
            problems.add(error.faults)
    problems.raise_any()
    return found
