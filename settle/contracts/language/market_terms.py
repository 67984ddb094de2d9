"""The sections of a spec that hold figures for the market rules."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from settle.contracts.language.terms import ContractName, Count, Positive
from settle.contracts.periods import Period
from settle.schema import between


def three_rising(values: tuple[Decimal, ...]) -> tuple[Decimal, ...]:
    if len(values) != 3 or not 0 < values[0] <= values[1] <= values[2]:
        raise ValueError("must be three figures above zero, smallest first")
    return values


def _none_or_three(values: tuple[Decimal, ...]) -> tuple[Decimal, ...]:
    return values and three_rising(values)


def _hours(times: tuple[time, ...]) -> tuple[time, ...]:
    if times and (len(times) != 2 or times[0] >= times[1]):
        raise ValueError("must be an opening time and a later closing time")
    return times


def _quarter(period: Period) -> Period:
    if period.month % 3 or not period.is_monthly:
        raise ValueError("must be the first month of a quarter")
    return period


Minutes = Annotated[int, between(0, 1440)]
Percent = Annotated[Decimal, between(0, 100)]


class QuarterAmounts(NamedTuple):
    quarter: Annotated[Period, _quarter, ContractName]
    amounts: Annotated[tuple[Decimal, ...], three_rising]


class PriceLimits(NamedTuple):
    percents: Annotated[tuple[Decimal, ...], _none_or_three]
    """Empty where the product has no limits."""
    round_to: Positive = Decimal("0.1")
    announced_amounts: tuple[QuarterAmounts, ...] = ()
    day_starts: time = time(17)
    """From this hour, an instant belongs to the next trade date."""
    source: str = ""
    orders_source: str = ""
    trades_source: str = ""


class Halts(NamedTuple):
    minutes: Minutes = 0
    pre_trading_minutes: Minutes = 0
    capitalisation_percent: Percent = Decimal(0)
    core_hours: Annotated[tuple[time, ...], _hours] = ()
    devaluation_percent: Percent | None = None
    devaluation_of: Literal["rate", "value"] = "rate"
    """`rate`: a rise in rupees per dollar. `value`: a fall in dollars per rupee."""
    source: str = ""
    resume_source: str = ""
    pre_trading_source: str = ""
    outside_source: str = ""
    outside_resume_source: str = ""
    devaluation_source: str = ""


class DailySettlement(NamedTuple):
    at: time
    fair_value_from: str = ""
    """The prices behind the month-end fair value; empty if there is no such rule."""
    source: str = ""


class Reportable(NamedTuple):
    quantity: Count
    counted: Literal["each_month", "each_side"] = "each_month"
    source: str = ""


class Accountability(NamedTuple):
    above: Count
    source: str = ""


class PositionLimit(NamedTuple):
    above: Count
    source: str = ""


class OrderSize(NamedTuple):
    largest: Count
    source: str = ""


class Blocks(NamedTuple):
    eligible: bool = True
    smallest: Count | None = None
    range_percent: Percent | None = None
    report_minutes: Minutes | None = None
    source: str = ""
    range_source: str = ""


class Efps(NamedTuple):
    """Exchanges of futures for physicals, and for swaps."""

    eligible: bool = True
    range: Positive | None = None
    range_in: Literal["percent", "ticks"] = "percent"
    minutes_after_trading: Minutes = 0
    source: str = ""
    range_source: str = ""
    time_source: str = ""


class ErrorTrades(NamedTuple):
    cancellable: bool = True
    range: Positive | None = None
    range_in: Literal["ticks", "points"] = "ticks"
    report_minutes: Minutes | None = None
    source: str = ""


class Stops(NamedTuple):
    spread_points: Count
    spreads_from: date
    point: Positive | None = None
    source: str = ""


class Execution(NamedTuple):
    """Kept for reference; no check applies these."""

    dpm_percent: Percent | None = None
    cross_wait_seconds: Count | None = None
    pre_execution_wait_seconds: Count | None = None
    source: str = ""
