"""Read the index values that products settle on."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from settle.clearing.market import Market
from settle.clearing.near_names import PassedOver
from settle.codes import Fault
from settle.contracts.products import Products
from settle.errors import SettleError, Warn, quoted
from settle.exact import rounded
from settle.inputs.markets.index_names import IndexNames, Use
from settle.inputs.markets.market_rows import (
    HISTORY_DATE_HEADERS,
    above_zero,
    day_first,
    fault_of,
    keep,
    read_rows,
)
from settle.tables.headers import Layout, folded
from settle.tables.table import Row, Table

INDEX = Layout(
    {
        "date": HISTORY_DATE_HEADERS,
        "product": "productcode symbol ticker|index indexname",
        "value": "indexvalue soq settlementvalue",
        "close": "closingindexvalue closeprice closelast|adjclose|price last level|latest",
        "open": "openindexvalue",
    },
    required=("date", "value|close"),
    numbers=("value", "close"),
    dates=("date",),
    unnamed="close",
)
_MAY_BE_OPENING = ", which on an expiry morning may be the opening quotation"
_FILLER = {"the", "index", "s", "p", "cnx", "nse", "bse", "cboe", "spot", "close", "eq"}
"""Words that do not tell one index of a family from another."""


class _Takers(NamedTuple):
    """The uses of one name that share a time zone, and those of them that cannot wait."""

    zone: str
    everyone: list[Use]
    at_once: list[Use]


def read_index(
    table: Table,
    stated: str | None,
    products: Products,
    market: Market,
    warn: Warn,
) -> None:
    """`stated` is the code or the value's symbol that the file was given for."""
    if not stated and "product" not in table.positions:
        cause = "does not name its product. Add a product column, or give it as PRODUCT=FILE."
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)
    role = "value" if "value" in table.positions else "close"
    title = folded(table.title(role))
    is_history = "open" in table.positions or role == "close"
    if title == "price" and "open" not in table.positions:
        is_history = "product" not in table.positions
    if stated and title == stated.lower() and not products.catalogue.find(stated):
        is_history = "open" in table.positions
    names = IndexNames(table, products, is_history, is_opening=title == "soq")
    uses = _uses_by_name(table, stated, names, warn) if stated else {}
    found = market.closes if is_history else market.index
    zones: dict[str, str] = {}
    days: dict[tuple[str, str], date] = {}
    plans: dict[str, list[_Takers]] = {}
    deferred: set[str] = set()
    waiting: dict[str, dict[date, list[Row]]] = defaultdict(lambda: defaultdict(list))

    def day_of(row: Row, zone: str) -> date:
        key = (row.cells["date"], zone)
        if key not in days:
            is_nses = title == "closingindexvalue"
            days[key] = row.need("date", day_first(row) if is_nses else row.day("date", zone))
        return days[key]

    def keep_fault(row: Row, use: Use, day: date | None, error: SettleError) -> None:
        if not use.is_recent:
            raise error
        market.index_faults.setdefault((use.key, is_history, day), fault_of(row, error))

    def read(row: Row, use: Use, day: date) -> None:
        try:
            if use.may_be_an_opening(day):
                market.other_indexes.add(row.cells.get("product", ""), table.name + _MAY_BE_OPENING)
            elif value := above_zero(row, role):
                value = _without_float_noise(value) if is_history else value
                keep(found, (use.key, day), value, row, role, f"{use.subject} on {day}")
        except SettleError as error:
            keep_fault(row, use, day, error)

    def read_waiting(key: str, zone: str, day: date) -> None:
        for row in waiting[zone][day]:
            for use in uses[row.cells.get("product", "")]:
                if use.key == key and use.is_recent and use.product.has_dates:
                    read(row, use, day)

    def plan(name: str, row: Row) -> list[_Takers]:
        """Done once for each name, however many rows bear it."""
        if name not in uses:
            uses[name] = names.uses(name) if name else names.stated(row.need("product", stated))
        if not uses[name]:
            market.other_indexes.add(name, table.name)
        by_zone: dict[str, list[Use]] = {}
        for use in (each for each in uses[name] if each.product.has_dates):
            zone = zones.setdefault(use.key, use.product.roster.expiry.underlying.zones[0])
            by_zone.setdefault(zone, []).append(use)
            market.note_options(use.product.spec)
            if is_history:
                market.histories.setdefault(use.key, table.name)
            if use.is_recent and use.key not in deferred:
                deferred.add(use.key)
                market.unread.add(use.key, waiting[zone], partial(read_waiting, use.key, zone))
        return [
            _Takers(zone, each, [use for use in each if not use.is_recent])
            for zone, each in by_zone.items()
        ]

    def parse(row: Row) -> None:
        if (name := row.cells.get("product", "")) not in plans:
            plans[name] = plan(name, row)
        for zone, everyone, at_once in plans[name]:
            try:
                day = day_of(row, zone)
            except SettleError as error:
                for use in everyone:
                    keep_fault(row, use, None, error)
                continue
            if len(at_once) < len(everyone):
                waiting[zone][day].append(row)
            for use in at_once:
                read(row, use, day)

    read_rows(table, parse, warn)


def _uses_by_name(table: Table, stated: str, index: IndexNames, warn: Warn) -> dict[str, list[Use]]:
    """For each name in a file that was given for one subject, what its rows are taken as."""
    uses = index.within(stated)
    if not uses or any(uses.values()):
        return uses
    names = set(read_rows(table, lambda row: row.text("product"), lambda note: None))
    if len(names) > 1:
        cause = f"was given for {stated}, but holds several other indexes. Keep one."
        raise Fault.WRONG_FILE.in_file(table.name, cause + _near(names, stated, table))
    own = index.stated(stated)
    own_names = [stated, *(name for use in own for name in index.words(use.product))]
    for name in names:
        is_known = all(use.is_recent for use in own) and index.uses(name)
        if is_known or _is_a_sibling(name, own_names):
            raise Fault.WRONG_FILE.in_file(
                table.name,
                f"was given for {stated}, but {quoted(name)} is another index. Give {stated}'s "
                "own, or leave the name unread with --column product=",
            )
        warn(f"{table.name} names {quoted(name)}, and is taken as {stated}'s index.")
    return dict.fromkeys(uses, own)


def _near(names: Iterable[str], code: str, table: Table) -> str:
    others = PassedOver()
    for name in names:
        others.add(name, table.name)
    return others.near(code)


def _is_a_sibling(name: str, own_names: Iterable[str]) -> bool:
    """Nifty 500 and Nifty Next 50 share a word with Nifty 50, and add one of their own."""
    words, own = _words(name), _words(" ".join(own_names))
    return bool(words & own and words - own)


def _words(name: str) -> set[str]:
    plain = re.sub(r"\([^()]*\)|\.[a-z]+$", "", name.lower())
    return set(re.findall(r"[a-z]+|[0-9]+", plain)) - _FILLER


def _without_float_noise(value: Decimal) -> Decimal:
    """9044.509766 is how single precision holds 9044.51."""
    exact = Fraction(value)
    cents = rounded(exact, 2)
    noise = exact / 2**24 + Fraction(1, 10**6)
    is_long = (exact * 10**4).denominator > 1 or exact > 2**14
    return cents if is_long and abs(exact - Fraction(cents)) <= noise else value
