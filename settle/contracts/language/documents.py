"""Read spec files into a table for each product, with `extends` resolved."""

import tomllib
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.language.inheritance import Table, extended, overlay
from settle.contracts.language.spec import KEYS
from settle.contracts.language.terms import product_code
from settle.days.calendars import OwnVenue
from settle.errors import Message, Place, listing, quoted, suggestion
from settle.schema import BadKeyError, check_keys, convert

FORMAT = 1
_FILE_KEYS = ("format", "products", "venues")


class SpecFile(NamedTuple):
    name: str
    text: str


class Entry(NamedTuple):
    file: str
    table: Table


def holiday_notes(own: dict[str, Entry]) -> list[Message]:
    """A warning for each file whose products leave a holiday's effect to the default."""
    silent: dict[str, list[str]] = {}
    for code, (file, table) in own.items():
        if "if_holiday" not in table.get("final_settlement_day", {"if_holiday"}):
            silent.setdefault(file, []).append(code)
    return [
        Caution.NO_HOLIDAY_RULE.at(
            Place(file),
            f"a holiday moves the expiry of {listing(codes)} back by default, which is wrong "
            'in Taiwan, China and Brazil. Write if_holiday = "previous" or "next" in '
            "final_settlement_day.",
        )
        for file, codes in silent.items()
    ]


def read_entries(files: Iterable[SpecFile], venues: dict[str, OwnVenue]) -> dict[str, Entry]:
    """The files' products. Their calendars are added to `venues`."""
    entries: dict[str, Entry] = {}
    homes: dict[str, str] = {}
    for file in files:
        try:
            document = tomllib.loads(file.text, parse_float=Decimal)
            tables, defined = _products(document), _venues(document, file.name)
        except (ValueError, ArithmeticError, RecursionError) as error:
            raise Fault.BAD_SPEC.in_file(file.name, f"is not valid TOML: {error}.") from None
        except BadKeyError as error:
            raise Fault.BAD_SPEC.in_file(file.name, str(error)) from None
        for name in defined.keys() & homes.keys():
            cause = f"the calendar {name} is also in {homes[name]}. Keep one."
            raise Fault.BAD_SPEC.in_file(file.name, cause)
        homes |= dict.fromkeys(defined, file.name)
        venues |= defined
        for code, table in tables.items():
            if code in entries:
                cause = f"{code} is also in {entries[code].file}. Keep one."
                raise Fault.BAD_SPEC.in_file(file.name, cause)
            entries[code] = Entry(file.name, table)
    return entries


def _venues(document: Table, file: str) -> dict[str, OwnVenue]:
    if "venues" not in document:
        return {}
    from settle.contracts.language.own_venues import read_venues

    return read_venues(document["venues"], file)


def _products(document: Table) -> dict[str, Table]:
    """Each product of a file, with the terms that its family shares."""
    if type(document.get("format")) is not int or document["format"] != FORMAT:
        raise BadKeyError("format", f"must be {FORMAT}, the only format that this version reads")
    check_keys(document, (*KEYS, *_FILE_KEYS, "extends"), "")
    products = document.get("products", {})
    if not isinstance(products, dict) or not (products or document.get("venues")):
        raise BadKeyError("products", "is missing. Give each product a table, [products.CODE]")
    family = {key: value for key, value in document.items() if key not in _FILE_KEYS}
    for code, table in products.items():
        try:
            product_code(code)
        except ValueError as error:
            raise BadKeyError(f"products.{code}", f"a code {error}") from None
        check_keys(table, (*KEYS, "extends"), f"products.{code}")
        convert((family | table).get("extends", ""), str, f"products.{code}.extends")
    return {code: overlay(family, table) for code, table in products.items()}


def merged(
    entries: dict[str, Entry], earlier: dict[str, Entry], is_users: bool
) -> dict[str, Entry]:
    """The entries with `extends` resolved. A product that extends itself amends the earlier one."""

    def resolve(code: str, path: tuple[str, ...]) -> Table:
        file, table = entries[code]
        if "extends" not in table:
            return table
        parent = table["extends"]
        if parent in entries and parent not in path:
            inherited = resolve(parent, (*path, parent))
        elif parent in earlier:
            inherited = earlier[parent].table
            if "final_settlement_day" in inherited:  # a shipped default is meant, and draws no note
                inherited = overlay({"final_settlement_day": {"if_holiday": "previous"}}, inherited)
        else:
            others = [name for name in earlier | entries if name not in path]
            cause = f"there is no other product {quoted(parent)}.{suggestion(parent, others)}"
            raise Fault.BAD_SPEC.in_file(file, f'product {code}, key "extends": {cause}')
        return extended(inherited, table, parent == code, is_users)

    return {code: Entry(entry.file, resolve(code, (code,))) for code, entry in entries.items()}
