"""Read the index values that products settle on."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction

from settle.clearing.market import Figure, Market, PassedOver
from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import CellError, Place, SettleError, Warn, quoted
from settle.exact import rounded
from settle.inputs.markets.index_names import IndexNames, Use
from settle.inputs.markets.market_rows import (
    HISTORY_DATE_HEADERS,
    BadRows,
    above_zero,
    day_first,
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
    days: dict[tuple[str, str], date] = {}
    plans: dict[str, list[tuple[Use, str]]] = {}
    bad = BadRows()

    def day_of(row: Row, zone: str) -> date:
        key = (row.cells["date"], zone)
        if key not in days:
            is_nses = title == "closingindexvalue"
            days[key] = row.need("date", day_first(row) if is_nses else row.day("date", zone))
        return days[key]

    def plan(name: str, row: Row) -> list[tuple[Use, str]]:
        """Each use of a name, and the zone of its days. It is made once for all of its rows."""
        if name not in uses:
            uses[name] = names.uses(name) if name else names.stated(row.need("product", stated))
        if not uses[name]:
            market.other_indexes.add(name, table.name)
        dated = [use for use in uses[name] if use.product.has_dates]
        for use in dated:
            market.note_options(use.product.spec)
            if is_history:
                market.histories.setdefault(use.key, table.name)
        return [(use, use.product.roster.expiry.underlying.zones[0]) for use in dated]

    def read(row: Row, use: Use, zone: str) -> None:
        day = None
        try:
            if use.may_be_an_opening(day := day_of(row, zone)):
                market.other_indexes.add(row.cells.get("product", ""), table.name + _MAY_BE_OPENING)
            elif value := above_zero(row, role):
                figure = Figure(_without_float_noise(value) if is_history else value, row.place)
                keep(found, (use.key, day), figure, role, f"{use.subject} on {day}")
        except SettleError as error:
            market.index_faults.setdefault((use.key, is_history, day), bad.of_row(row, error))

    def parse(row: Row) -> None:
        try:
            if (name := row.cells.get("product", "")) not in plans:
                plans[name] = plan(name, row)
        except CellError as error:
            bad.of_row(row, error)
        for use, zone in plans.get(name, ()):
            read(row, use, zone)

    read_rows(table, parse, warn)
    bad.report(warn)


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
        if index.is_rival(name, stated) or _is_a_sibling(name, own_names):
            raise Fault.WRONG_FILE.in_file(
                table.name,
                f"was given for {stated}, but {quoted(name)} is another index. Give {stated}'s "
                "own, or leave the name unread with --column product=",
            )
        text = f"{table.name} names {quoted(name)}, and is taken as {stated}'s index."
        warn(Caution.NAME_IN_DOUBT.says(text, Place(table.name)))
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
