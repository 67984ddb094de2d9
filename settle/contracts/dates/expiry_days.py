"""Find the contract that a day names."""

from datetime import date

from settle.codes import Caution, Fault
from settle.contracts.dates.roster import Roster
from settle.contracts.periods import Period, month_of
from settle.errors import Message, SettleError, listing


def expiring_on(roster: Roster, day: date) -> Period | None:
    """The contract with that name, else one that settles that day, or that once was to."""
    month, wanted = month_of(day), day.toordinal()
    others = list(roster.others(month - 1, month + 1))
    if named := [period for period in others if period.day == wanted]:
        return named[0]
    nearby = [*map(Period, roster.months(month - 1, month + 1))]
    nearby += [period for period in others if not period.day or abs(period.day - wanted) < 10]
    ranks = {period: _rank(roster, period, wanted) for period in nearby}
    return min((p for p in nearby if ranks[p]), key=ranks.__getitem__, default=None)


def _rank(roster: Roster, period: Period, day: int) -> int:
    """How good a claim a contract has to a day: 1 is the best, and 0 is none."""
    expiry = roster.expiry
    try:
        dates = roster.dates(*period)
        days = [dates.final_settlement_day, expiry.nominal(*period)]
        if period.is_monthly and expiry.spec.series:
            days.append(expiry.planned_monthly(period.month))
        option = expiry.spec.option
        if option is None:  # an option's last day is often another root's expiry
            days.append(dates.last_trading_day)
        elif period.is_monthly and period < (option.saturday_before or period):
            days.append(expiry.nominal(*period) + 1)
    except SettleError:
        return 0
    return days.index(day) + 1 if day in days else 0


def named_by(roster: Roster, day: date) -> Period:
    """`expiring_on`, or an error that says why there is none."""
    if found := expiring_on(roster, day):
        return found
    month = month_of(day)
    roster.expiry.trading.index(day.toordinal())
    roster.expiry.era(month)
    nearby = [
        *map(Period, roster.months(month - 1, month + 1)),
        *roster.others(month - 1, month + 1),
    ]
    nearby.sort(key=lambda period: abs(roster.expiry.nominal(*period) - day.toordinal()))
    hint = f" The nearest: {listing(nearby[:2])}." if nearby else ""
    gaps = "".join(f" {gap}" for gap in unknown_series(roster, day))
    raise Fault.NO_SUCH_CONTRACT.error(f"No {roster.code} contract expires on {day}.{hint}{gaps}")


def unknown_series(roster: Roster, since: date) -> list[Message]:
    """A sentence, if some series may have had expiries after `since` that are not on record."""
    late = [
        f"{series.every.title() if series.every.endswith('day') else series.every} expiries "
        f"before {series.first}"
        for series in roster.expiry.spec.series
        if not series.start_known and since < series.first
    ]
    return (
        [Caution.INCOMPLETE_LIST.says(f"{roster.code}'s {listing(late)} are not on record.")]
        if late
        else []
    )
