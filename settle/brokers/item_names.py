"""Find the contract that a statement's item names, once for each spelling."""

import re
from collections.abc import Mapping
from datetime import date

from settle.brokers.items import Item
from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import CellError, SettleError, quoted
from settle.exact import as_multiplier
from settle.inputs.books.multiplier_column import own_multiplier
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import NotOursError
from settle.tables.sources import Source
from settle.tables.table import Conventions

_ROOT = re.compile(r"[A-Za-z]+")
_INDEX_ROOTS = {"DJX", "MRUT", "MXACW", "MXEA", "MXEF", "MXUSA", "MXWLD", "OEX", "RUI", "SIXE"} | {
    *("SPESG", "SPXPM", "SPXQ", "XEO", "XND")
}
"""From Market Data's list of US index option roots, 2024-07-10, and Cboe's terms for SIXE."""


class UnknownProductError(CellError):
    """The item is about no product of ours."""


class ItemNames:
    def __init__(self, source: Source, products: Products) -> None:
        self._source, self._products = source, products
        self._namings: dict[frozenset[str], Naming] = {}
        self._found: dict[tuple[object, ...], Instrument | CellError] = {}

    def contract(self, item: Item, on: date | None) -> Instrument:
        key = (*item.names.items(), item.asset, on)
        if key not in self._found:
            try:
                self._found[key] = self._read(item, on)
            except CellError as error:
                self._found[key] = error
        if isinstance(found := self._found[key], CellError):
            raise found.with_traceback(None)
        return found

    def _read(self, item: Item, on: date | None) -> Instrument:
        cells = {role: text for role, text in item.names.items() if text}
        names = self._naming(cells)
        try:
            contract = names.contract(cells, on)
        except NotOursError as error:
            if self._is_ours(names, cells, item):
                raise
            raise UnknownProductError(error.role, error.message) from None
        if item.asset in ("future", "option") and bool(contract.right) != (item.asset == "option"):
            why = f"the row is labelled {item.asset}, so it is not {contract}."
            cause = Fault.UNKNOWN_PRODUCT.says(why)
            raise UnknownProductError(names.roles[0], cause)
        return contract

    def _is_ours(self, names: Naming, cells: Mapping[str, str], item: Item) -> bool:
        """A share may bear a future's code, so its options are none of that future's."""
        if (code := names.code_of(cells)) is None:
            return False
        product = self._products.product(code)
        is_option = item.asset == "option" or names.is_option(cells)
        return product.has_dates and bool(product.option) == is_option

    def _naming(self, cells: Mapping[str, str]) -> Naming:
        if (roles := frozenset(cells)) not in self._namings:
            self._namings[roles] = Naming(Conventions(self._source.name, roles), self._products)
        return self._namings[roles]


def spelling(item: Item) -> str:
    """The item's name, as the statement has it."""
    return item.names.get("symbol") or " ".join(filter(None, item.names.values()))


def check_terms(item: Item, contract: Instrument, day: date | None) -> None:
    """Where the statement's terms are not ours, one of us is wrong."""
    currency = contract.spec.about.currency
    remedy = "One of us is wrong. Check the contract, or amend our terms with --products."
    if item.currency and item.currency.upper() != currency:
        cause = f"{contract} is in {quoted(item.currency)} here, and our currency is {currency}."
        raise Fault.OTHER_CURRENCY.in_cell("currency", f"{cause} {remedy}")
    if item.fee and item.fee_currency and item.fee_currency.upper() != currency:
        raise Fault.OTHER_CURRENCY.in_cell(
            "fee_currency",
            f"the fee is in {quoted(item.fee_currency)}, and {contract} settles in {currency}. "
            "Convert the fee, or export the statement without it.",
        )
    if item.multiplier:
        try:
            ours = own_multiplier(contract, day)
        except SettleError as error:
            raise CellError("multiplier", error.message) from None
        if item.multiplier != ours:
            raise Fault.OTHER_MULTIPLIER.in_cell(
                "multiplier",
                f"the multiplier of {contract} is {item.multiplier:f} here, and ours is "
                f"{as_multiplier(ours)}. {remedy}",
            )


def root_of(item: Item) -> str:
    found = _ROOT.search(item.names.get("product") or spelling(item))
    return found[0].upper() if found else spelling(item)


def has_index_root(item: Item) -> bool:
    """Whether an option is on an index that is not ours, and not on a share. Both look alike."""
    return root_of(item) in _INDEX_ROOTS
