"""Find the contract that a date in a row stands for."""

from collections.abc import Iterable
from datetime import date

from settle.codes import Fault
from settle.contracts.dates.expiry_days import expiring_on
from settle.contracts.periods import Period, is_a_months_end, month_of
from settle.contracts.product_rules import ProductRules
from settle.errors import SettleError
from settle.inputs.names.naming_errors import NotOursError
from settle.tables.cells import date_cells
from settle.tables.headers import folded
from settle.tables.table import Conventions

DATE_ROLES = ("contract", "expiry")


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
