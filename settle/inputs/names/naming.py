"""Work out which contract a row names."""

from collections.abc import Mapping
from datetime import date

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import CellError, SettleError
from settle.inputs.names.expiry_cells import DATE_ROLES, ExpiryCells, bears_out
from settle.inputs.names.naming_errors import NoSuchContractError, NotOursError, OptionRowError
from settle.inputs.names.row_parts import CONTRACT_ROLES, ROLES, RowParts, Subject
from settle.tables.table import Conventions

__all__ = [
    "CONTRACT_ROLES",
    "DATE_ROLES",
    "REQUIRED",
    "ROLES",
    "Naming",
    "NoSuchContractError",
    "NotOursError",
    "OptionRowError",
    "Subject",
]

REQUIRED = "product+contract|symbol|contract|instrument|product"
_NEEDS_A_MONTH = "a contract month. Write it as YYYY-MM"


class Naming(RowParts):
    """With `whole_expiries`, as in market data, an option needs no strike."""

    def __init__(
        self,
        table: Conventions,
        products: Products,
        subject: Subject | None = None,
        whole_expiries: bool = False,
    ) -> None:
        super().__init__(table, products, subject)
        self._expiries, self._whole_expiries = ExpiryCells(table), whole_expiries

    def contract(self, cells: Mapping[str, str], on: date | None) -> Instrument:
        product, months, days, right, strike = self.parts(cells)
        try:
            product.roster  # noqa: B018  # raises if the product has no contracts
        except SettleError as error:
            raise NotOursError(next(iter(self.roles), None), error.message) from None
        periods = {}
        for role, spelling in months.items():
            try:
                periods[role] = product.period(spelling, on, cells[role])
            except SettleError as error:
                fault = NoSuchContractError if spelling.on_day else CellError
                raise fault(role, error.message) from None
        # A ticker is exact, but a bare month may be that of the weekly which a date names.
        exact = {r for r in months if months[r].is_option or self._ticker(cells[r])}
        if self._subject and self._subject.ticker:
            periods = {"": self._products.contract(self._subject.ticker, on).period} | periods
            exact.add("")
        for role, day in days.items():
            beside = [periods[r] for r in periods if exact and (r in exact or not product.option)]
            if not any(bears_out(product, each, day) for each in beside):
                periods[role] = self._expiries.period(product, role, day)
        if not periods:
            role = next((r for r in (*DATE_ROLES, *self.roles) if r in self.roles), "")
            needs = "an expiry. Write it as YYYY-MM-DD" if product.option else _NEEDS_A_MONTH
            raise Fault.MISSING_VALUE.in_cell(role, f"{product.code} needs {needs}.")
        role, period = max(periods.items(), key=lambda item: not item[1].is_monthly)
        for other_role, other in periods.items():
            vague = other.is_monthly and other_role in months and other_role not in exact
            if other != period and not (vague and other.month == period.month):
                cause = f"the row names both {product.code} {period} and {other}. Keep one."
                raise Fault.CONTRADICTORY_ROW.in_cell(other_role or role, cause)
        if product.option and strike is None and not self._whole_expiries:
            raise Fault.MISSING_VALUE.in_cell(
                role,
                f"{product.code} is an option, so needs a strike and call or put. "
                f"Write the contract like {period} C 100, or add the columns strike and option.",
            )
        try:
            return product.instrument(period, right, strike)
        except SettleError as error:
            raise NoSuchContractError(role, error.message) from None
