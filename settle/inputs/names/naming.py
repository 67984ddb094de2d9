"""Work out which contract a row names."""

from collections.abc import Iterable, Mapping
from datetime import date

from settle.codes import Fault
from settle.contracts.dates.expiry_days import expiring_on
from settle.contracts.instrument import Instrument
from settle.contracts.periods import Period, is_a_months_end, month_of
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.errors import CellError, SettleError
from settle.inputs.names.row_parts import (
    CONTRACT_ROLES,
    DATE_ROLES,
    ROLES,
    NoSuchContractError,
    NotOursError,
    OptionRowError,
    RowParts,
    Subject,
)
from settle.tables.cells import date_cells
from settle.tables.headers import folded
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


class ExpiryCells:
    def __init__(self, table: Conventions) -> None:
        self._table = table

    def period(self, product: ProductRules, role: str, day: date) -> Period:
        """The contract that expires on a day, or the month that a spreadsheet made it of."""
        roster, month = product.roster, month_of(day)
        may_be_a_month = is_a_months_end(day) and folded(self._table.title(role)) != "xprydt"
        try:
            roster.expiry.trading.index(day.toordinal())
            if product.option:
                return product.named_by(day)
            if product.spec.series and (weekly := expiring_on(roster, day)) and weekly.day:
                if may_be_a_month:
                    product.refuse_months_end(weekly, day)
                return weekly
        except SettleError as error:
            raise NotOursError(role, error.message) from None
        nearby = [
            *map(Period, roster.months(month - 1, month + 1)),
            *(period for period in roster.others(month - 1, month + 1) if period.week),
        ]
        found = [period for period in nearby if day.toordinal() in _expiry_days(product, period)]
        if may_be_a_month and found and found[0] != Period(month):
            are_months = self._table.settled("months", DATE_ROLES, self._dates_are_months)
            if are_months is None:
                raise Fault.AMBIGUOUS_CONTRACT.in_cell(
                    role,
                    f"{day} could be the month {Period(month)} or the expiry of {found[0]}. "
                    "Write one of those.",
                )
            return Period(month) if are_months else found[0]
        if found:
            return found[0]
        if may_be_a_month:
            return Period(month)
        cause = f"No {product.code} contract expires on {day}.{product.others_on(day)}"
        why = f"{cause} Write its month as YYYY-MM."
        raise NotOursError(role, Fault.NO_SUCH_CONTRACT.says(why))

    def _dates_are_months(self, texts: Iterable[str]) -> bool | None:
        """Whether the file's dates stand for months; None if it has only the one."""
        days = set()
        for text in filter(date_cells.is_date, texts):
            days.add(day := date_cells.read_date(text, self._table.order))
            if not is_a_months_end(day):
                return False
        return True if len(days) > 1 else None


def _expiry_days(product: ProductRules, period: Period) -> list[int]:
    """The days that a file might print as a contract's expiry, now or before it moved."""
    roster = product.roster
    try:
        return [*roster.dates(*period).printed, roster.expiry.nominal(*period)]
    except SettleError:
        return []


def bears_out(product: ProductRules, period: Period, day: date) -> bool:
    """Whether a date may stand beside a ticker. A day's difference may be another option."""
    days, in_month = _expiry_days(product, period), month_of(day) == period.month
    if product.option is None and not period.day:
        is_near = any(abs(day.toordinal() - each) < 4 for each in days)
        return is_near or (in_month and is_a_months_end(day))
    if day.toordinal() in days:
        return True
    was_redated = product.about.ticker == "month_name" and period.is_monthly and in_month
    is_near = any(abs(day.toordinal() - each) < 7 for each in days)
    return was_redated and is_near and expiring_on(product.roster, day) is None
