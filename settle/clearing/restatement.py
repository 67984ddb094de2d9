"""How an open position follows a change of its contract's multiplier."""

from datetime import date
from fractions import Fraction

from settle.contracts.instrument import Instrument
from settle.contracts.language.terms import Multiplier


def restated_part(contract: Instrument, since: date, day: date) -> str | None:
    """`quantity` or `price`, if the spec says so of every change after `since` through `day`."""
    history, period = contract.spec.history(Multiplier), contract.period
    parts = {
        values.get("restates")
        for reach, values in (history.changes if history else ())
        if "value" in values and reach.covers(period, day) and not reach.covers(period, since)
    }
    return parts.pop() if len(parts) == 1 else None


def remedy(contract: Instrument, since: date, day: date) -> str:
    """What a user must do to a book of `since` before it is marked on `day`."""
    ratio = Fraction(contract.multiplier_on(since)) / Fraction(contract.multiplier_on(day))
    change = f"Multiply {{}} by {ratio}" if ratio > 1 else f"Divide {{}} by {1 / ratio}"
    part = restated_part(contract, since, day)
    if part is None and contract.spec.option:  # its price plays no part in its cash
        part = "quantity"
    if part is None:
        either = "either its quantities or its prices, as the exchange did,"
        return f"{change.format(either)} then give --restated."
    changed, kept = ("quantities", "prices") if part == "quantity" else ("prices", "quantities")
    return f"{change.format(f'its {changed}')} and leave the {kept}, then give --restated."
