"""Find the contracts of a price file's rows, once for each spelling."""

import re
from contextlib import suppress
from datetime import date

from settle.clearing.market import Market
from settle.contracts.instrument import Instrument
from settle.contracts.product_rules import ProductRules
from settle.errors import CellError, SettleError
from settle.inputs.markets.bhavcopy import FULL_NAME
from settle.inputs.markets.market_rows import BadRows
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import CONTRACT_ROLES, NotOursError, OptionRowError
from settle.tables.table import Row

_STRUCK = re.compile(r"\d{4} ?[CP] ?\d[\d.]*$|\d{3} ?[CP]E$|-\d\d [CP] [\d.]+$")
"""How most options' names end, and no future's. It spares a whole chain the full reading."""
_YEARS = range(1980, 2100, 5)
"""From these, a one-digit year is read as each decade's in turn."""


class PriceRows:
    def __init__(self, names: Naming, market: Market) -> None:
        self._names, self._market = names, market
        self._others = market.other_contracts
        self._products: dict[tuple[str, ...], ProductRules | None] = {}
        self._known: dict[tuple[object, ...], Instrument] = {}
        self._undated: set[tuple[str, ...]] = set()
        self.bad = BadRows()

    def _spelling(self, row: Row) -> tuple[str, ...]:
        return tuple([row.cells[role] for role in self._names.roles])

    def product(self, row: Row) -> ProductRules | None:
        """None unless the row is about one of our futures, or a whole expiry of our options."""
        spelling = self._spelling(row)
        if spelling not in self._products:
            if any(
                _STRUCK.search(row.cells.get(role, "")[-24:]) for role in ("symbol", "contract")
            ):
                return None
            if self._names.is_unknown(spelling):
                self._others.add(spelling[0], row.table.name)
                return None
            is_a_share = row.cells.get("instrument") == "STK"
            is_wanted = not (is_a_share or self._names.is_option(row.cells))
            self._products[spelling] = self._product(row) if is_wanted else None
        return self._products[spelling]

    def option(self, row: Row) -> ProductRules | None:
        """The product of a row that is about one option."""
        product = self._product(row)
        return product if product and product.option else None

    def _product(self, row: Row) -> ProductRules | None:
        try:
            product = self._names.parts(row.cells).product
        except OptionRowError:
            return None
        except NotOursError as error:
            self._others.add(row.cells.get(error.role or "", ""), row.table.name)
            return None
        except CellError:
            if sum(map(bool, row.cells.values())) > 1:
                raise
            return None
        self._market.note_options(product.spec)
        return product if product.has_dates else None

    def contract(self, row: Row, day: date) -> Instrument:
        key = (*self._spelling(row), day)
        if key not in self._known:
            self._known[key] = self._contract(row, day)
        return self._known[key]

    def _contract(self, row: Row, day: date) -> Instrument:
        try:
            return self._names.contract(row.cells, day)
        except NotOursError:
            if ticker := row.cells.get(FULL_NAME):
                with suppress(CellError):
                    return self._names.contract({**row.cells, "expiry": ticker}, day)
            raise

    def keep_fault(
        self,
        row: Row,
        error: SettleError,
        code: str | None,
        contract: Instrument | None = None,
        day: date | None = None,
    ) -> None:
        """It is kept under as much of its product, contract and day as could be read."""
        fault = self.bad.of_row(row, error)
        if code:
            key = (code, str(contract.period), day) if contract else (code, None, None)
            self._market.price_faults.setdefault(key, fault)

    def keep_undated_fault(self, row: Row, error: SettleError, code: str) -> None:
        """With no day to go by, a short year such as that of ESZ6 may mean any decade's."""
        if (spelling := self._spelling(row)) not in self._undated:
            self._undated.add(spelling)
            for year in _YEARS:
                with suppress(SettleError):
                    contract = self._names.contract(row.cells, date(year, 1, 1))
                    self.keep_fault(row, error, code, contract)
        self.keep_fault(row, error, code)

    def pass_over(self, row: Row, why: str) -> None:
        cells = (row.cells[role] for role in self._names.roles if role in CONTRACT_ROLES)
        self._others.add(" ".join(filter(None, cells)), row.table.name + why)
