"""The front or nth contract to hold, and its days left: on a day, or on each day of a column."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from settle.codes import Fault
from settle.contracts.dates.roster import Roster
from settle.contracts.periods import Period, month_of
from settle.errors import SettleError, plural


def check_launched(roster: Roster, day: int) -> None:
    roster.expiry.trading.index(day)
    if day < roster.launch:
        roster.expiry.era(month_of(date.fromordinal(day)))
        raise Fault.NOT_TRADING.error(
            f"{roster.code} had no contracts on {date.fromordinal(day)}. "
            f"It first traded on {date.fromordinal(roster.launch)}."
        )
    if roster.last_day and day > roster.last_day.toordinal():
        raise Fault.NOT_TRADING.error(
            f"{roster.code} has no contracts on {date.fromordinal(day)}. "
            f"Its last trading day was {roster.last_day}."
        )


def check_roll(nth: int, days_before: int) -> None:
    for name, value, least in (("nth", nth, 1), ("days_before", days_before, 0)):
        if not hasattr(value, "__index__") or not least <= value <= 1000:
            cause = f"{name} is {value!r:.40}. Give a whole number, {least} to 1000."
            raise Fault.BAD_ARGUMENT.error(cause)


def _holds_every_expiry(roster: Roster) -> bool:
    """A future is rolled from monthly to monthly, if it has any."""
    spec = roster.expiry.spec
    return bool(spec.series) and (spec.option is not None or not roster.terms.cycles)


def candidates(roster: Roster, day: int) -> Iterator[Period]:
    """Nearest first."""
    monthlies = roster.months_ahead(day)
    if not _holds_every_expiry(roster):
        yield from map(Period, monthlies)
        return
    now = month_of(date.fromordinal(day))
    for month in range(
        roster.month_before(day), max([now + roster.others_horizon, *monthlies]) + 1
    ):
        periods = [*map(Period, roster.months(month, month)), *roster.others(month, month)]
        yield from sorted(periods, key=lambda p: (roster.dates(*p).final_settlement_day, p))


def period_held(roster: Roster, day: int, nth: int, days_before: int) -> Period:
    """A contract is held through `days_before` business days before its last trading day."""
    check_launched(roster, day)
    trading = roster.expiry.trading
    session = trading.shift(day, 0)
    must_last = trading.shift(session, days_before)
    left = nth
    for period in candidates(roster, day):
        if period.day and roster.dates(*period).last_trading_day < must_last:
            continue  # the quicker test, where there is an expiry every day
        if (
            roster.first_trading_day(*period) <= session
            and roster.dates(*period).last_trading_day >= must_last
        ):
            left -= 1
            if not left:
                return period
    raise Fault.NO_SUCH_CONTRACT.error(
        f"{roster.code} has {plural(nth - left, 'contract')} to hold on {date.fromordinal(day)}, "
        f"so there is no number {nth}."
    )


def labels_held(roster: Roster, days: Any, nth: int, days_before: int) -> Any:
    """`period_held` for a column: worked out once for each stretch between rolls and listings."""
    import numpy as np

    from settle.days.column_queries import distinct_days, look_up
    from settle.days.columns import read_column

    trading = roster.expiry.trading
    column = read_column(days, trading.zones)
    wanted = distinct_days(trading, column)
    table = np.full(len(trading.flags), None, object)
    position = 0
    while position < len(wanted):
        day = int(wanted[position])
        try:
            period = period_held(roster, day, nth, days_before)
        except SettleError as error:
            raise column.on_day(error, day) from None
        end = day
        if not _holds_every_expiry(roster):
            end = _held_through(roster, day, period.month, days_before)
        table[day - trading.first : end + 1 - trading.first] = str(period)
        position = int(np.searchsorted(wanted, end + 1))
    return column.wrap(*look_up(trading, table, column.days, None))


def _held_through(roster: Roster, day: int, held: int, days_before: int) -> int:
    """The last day before the next roll or listing among the months up to the one held."""
    trading = roster.expiry.trading
    ends = []
    for month in roster.months(roster.month_before(day), held):
        first, last = roster.first_trading_day(month), roster.dates(month).last_trading_day
        if last >= day:
            last = last if trading.is_open(last) else trading.before(last)
            ends += [trading.shift(last, -days_before), trading.before(first) if first > day else 0]
    return min((end for end in ends if end >= day), default=day)


def days_left(roster: Roster, day: int, nth: int) -> int:
    """The business days after `day`, through the final settlement day.

    That day always counts, even where the product's own venue is shut on it.
    """
    settles = _settlement_day(roster, day, nth)
    if settles == day:
        return 0
    trading = roster.expiry.trading
    return trading.counts[trading.index(settles)] - trading.counts[trading.index(day) + 1] + 1


def _settlement_day(roster: Roster, day: int, nth: int) -> int:
    """A contract counts until it settles, which may be after it has stopped trading."""
    check_launched(roster, min(day, (roster.last_day or date.max).toordinal()))
    session = roster.expiry.trading.shift(day, 0)
    left = nth
    for period in candidates(roster, day):
        settles = roster.dates(*period).final_settlement_day
        if settles >= day and roster.first_trading_day(*period) <= session:
            left -= 1
            if not left:
                return settles
    check_launched(roster, day)
    raise Fault.NO_SUCH_CONTRACT.error(
        f"{roster.code} has {plural(nth - left, 'contract')} still to settle on "
        f"{date.fromordinal(day)}, so there is no number {nth}."
    )


def days_left_each(roster: Roster, days: Any, nth: int) -> Any:
    """`days_left` for a column: worked out once for each distinct day."""
    import numpy as np

    from settle.days.column_queries import distinct_days, look_up
    from settle.days.columns import read_column

    trading = roster.expiry.trading
    column = read_column(days, trading.zones)
    table = np.zeros(len(trading.flags), np.int64)
    for day in distinct_days(trading, column).tolist():
        try:
            table[day - trading.first] = days_left(roster, day, nth)
        except SettleError as error:
            raise column.on_day(error, day) from None
    return column.wrap(*look_up(trading, table, column.days, 0))
