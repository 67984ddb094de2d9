"""The sections of a spec that give a product its dates and its cash."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from settle.contracts.language.date_rules import DateRule, read_rule
from settle.contracts.periods import Period, read_period
from settle.days.dates import time_zone
from settle.errors import SettleError
from settle.schema import between, positive

CODE_PATTERN = r"[A-Z0-9][A-Z0-9_-]{0,39}"


def _period(text: str) -> Period:
    period = read_period(text)
    if period is None:
        raise ValueError("must be a contract, written YYYY-MM, YYYY-MM-Wn or YYYY-MM-DD")
    return period


def _zone(name: str) -> str:
    try:
        time_zone(name)
    except SettleError:
        raise ValueError('is not a time zone. Write one like "America/Chicago"') from None
    return name


def _currency(code: str) -> str:
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValueError("must be an ISO 4217 code, like USD")
    return code


def product_code(code: str) -> str:
    if not re.fullmatch(CODE_PATTERN, code):
        raise ValueError("must be up to 40 capitals, digits, hyphens and underscores")
    return code


def _vendor_root(root: str) -> str:
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9._-]{0,39}", root):
        raise ValueError("must be up to 40 capitals, digits, dots, hyphens and underscores")
    return root


def _span(days: tuple[date, ...]) -> tuple[date, ...]:
    if days and (len(days) != 2 or days[0] > days[1]):
        raise ValueError("must be a first day and a later one")
    return days


def _some_months(months: tuple[int, ...]) -> tuple[int, ...]:
    if not months or not set(months) <= set(range(1, 13)):
        raise ValueError("must list months as numbers from 1 to 12")
    return months


Positive = Annotated[Decimal, positive]
Count = Annotated[int, positive]
Decimals = Annotated[int, between(0, 8)]
ContractName = Annotated[Period, _period, str]
Zone = Annotated[str, _zone]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
Basis = Literal["close", "opening", "auction", "average"]


class About(NamedTuple):
    """The keys that stand outside every section."""

    name: str
    exchange: str = ""
    currency: Annotated[str, _currency] | None = None
    currency_decimals: Annotated[int, between(0, 4)] | None = None
    first_day: date | None = None
    last_day: date | None = None
    """No contract exists that would trade after it."""
    checked: date | None = None
    checked_against: Literal["exchange", "secondary"] | None = None
    vendor_roots: tuple[Annotated[str, _vendor_root], ...] = ()
    """Read as its name only where nothing else has that name."""
    aliases: tuple[Annotated[str, product_code], ...] = ()
    index_names: tuple[str, ...] = ()
    """What index publishers and vendors call the underlying index."""
    rounding: Literal["amount", "contract_value"] = "amount"
    """`contract_value` rounds price x multiplier at each price, before anything else is done."""
    ticker: Literal["month_letter", "month_name", "osi", "year_month", "month_a_to_l"] = (
        "month_letter"
    )
    pro_forma: str = ""
    zone: Zone | None = None
    """Where effective dates are read, for an entry with no calendar."""


class Calendars(NamedTuple):
    trading: str
    underlying: str | None = None
    payment: str | None = None
    banks: str | None = None
    """Cash waits until this calendar is open too."""
    source: str = ""


class Cycle(NamedTuple):
    count: Annotated[int, between(1, 120)]  # type: ignore[assignment]  # hides tuple.count
    months: Annotated[tuple[int, ...], _some_months] = tuple(range(1, 13))
    additional: bool = False
    """Counted from the end of the other cycles, not from the front month."""


class ExtraMonth(NamedTuple):
    contract: ContractName
    first_trading_day: date


class Listing(NamedTuple):
    cycles: tuple[Cycle, ...]
    inferred: bool = False
    unknown_between: Annotated[tuple[date, ...], _span] = ()
    """Two days between which the cycle changed, in steps whose days are not known."""
    first_contract: ContractName | None = None
    """The first monthly, where those began after the product did."""
    extra: tuple[ExtraMonth, ...] = ()
    omitted: tuple[ContractName, ...] = ()
    source: str = ""


class Weeklies(NamedTuple):
    weekday: Weekday
    weeks: Annotated[int, between(1, 52)]
    first_day: date
    source: str = ""


class Series(NamedTuple):
    """Expiries beside the monthlies, each named by its day."""

    every: Literal[
        "monday", "tuesday", "wednesday", "thursday", "friday", "month end", "quarter end"
    ]
    first: date
    count: Annotated[int, between(1, 52)]  # type: ignore[assignment]  # hides tuple.count
    """How many are listed at once."""
    last: date | None = None
    if_holiday: Literal["previous", "next"] | None = None
    yields_to_monthly: Literal["day", "week"] = "day"
    counts_monthlies: bool = False
    listed_from: date | None = None
    start_known: bool = True
    """False where `first` is only the first on record."""
    announced: date | None = None
    last_announced: date | None = None
    withdrawn: date | None = None
    replaces: Weekday | None = None
    """The series of that weekday end in the week before this one starts."""
    doubt: str = ""
    source: str = ""


class Option(NamedTuple):
    """Makes a product a European option that is paid for in full, and settled in cash."""

    exercise_threshold: Annotated[Decimal, between(0, 1000)] = Decimal(0)
    """An option that is fewer points in the money than this is not exercised."""
    future: Annotated[str, product_code] | None = None
    """The future that shares its name in tickers, and its index value."""
    saturday_before: ContractName | None = None
    """Tickers date earlier monthlies on the Saturday after."""
    source: str = ""


class FinalSettlementDay(NamedTuple):
    rule: Annotated[DateRule, read_rule, str]
    anchors: Literal["final_settlement_day", "last_trading_day"] = "final_settlement_day"
    """Which day the rule names."""
    if_holiday: Literal["previous", "next"] = "previous"
    if_unscheduled: Literal["next", "previous", "keep"] = "keep"
    must_trade: bool = False
    """Whether the future's own calendar must be open too, not only the underlying market."""
    also_holiday_days_later: Annotated[int, between(0, 99)] = 0
    doubt: str = ""
    """Why these contracts are only provisional."""
    source: str = ""


class LastTradingDay(NamedTuple):
    ends: time | Literal["close"] = "close"
    zone: Zone | None = None
    business_days_before: Annotated[int, between(0, 20)] = 0
    if_unscheduled: Literal["follow", "keep"] = "follow"
    """Whether it moves with a settlement day that an unscheduled closure has moved."""
    half_day_ends: time | None = None
    source: str = ""


class PaymentDay(NamedTuple):
    business_days_after: Annotated[int, between(0, 20)] = 1
    source: str = ""


class Multiplier(NamedTuple):
    value: Positive
    restates: Literal["quantity", "price"] | None = None
    """On a change that reaches open positions: which of their figures the exchange rescaled."""
    source: str = ""


class Ticks(NamedTuple):
    outright: Positive
    spread: Positive | None = None
    source: str = ""


class FinalPrice(NamedTuple):
    basis: Basis
    decimals: Decimals | None = None
    symbols: tuple[Annotated[str, product_code], ...] = ()
    """The value's own symbols, such as SET."""
    close_if_unscheduled: bool = False
    """After an unscheduled closure, trading runs to the close and the close is the final price."""
    source: str = ""


class Trim(NamedTuple):
    responses: Count
    dropped: Annotated[int, between(0, 1000)]


def _trims(rows: tuple[Trim, ...]) -> tuple[Trim, ...]:
    if any(2 * row.dropped >= row.responses for row in rows):
        raise ValueError("must leave at least one response after dropping from each end")
    return tuple(sorted(rows, reverse=True))


class FxPolicy(NamedTuple):
    """How the rate is set for an index quoted in another currency than the future pays."""

    index_currency: Annotated[str, _currency]
    tolerance: Annotated[Decimal, between(0, 1)]
    survey: Annotated[tuple[Trim, ...], _trims]
    decimals: Decimals = 4
    lowest_rate: Positive | None = None
    """A rate at or under this is taken to be upside down."""
    source: str = ""


class OneOff(NamedTuple):
    """A date that the exchange set by hand for one contract."""

    contract: ContractName
    reason: str
    source: str
    final_settlement_day: date | None = None
    last_trading_day: date | None = None
    first_trading_day: date | None = None
    announced: date | None = None
