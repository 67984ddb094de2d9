"""A contract's dates in sentences, for a diary entry, a sheet or a page."""

from datetime import date

from settle.contracts.dates.explanation import Trail
from settle.contracts.instrument import Instrument
from settle.days.dates import spoken


def _causes(contract: Instrument, trail: Trail) -> list[str]:
    causes = [step.text for step in trail.settles[1:] if step.day is None]
    one_off = contract.roster.expiry.one_offs.get(contract.period)
    return causes or ([trail.settles[-1].text] if one_off and one_off.final_settlement_day else [])


def has_moved(contract: Instrument) -> bool:
    """Whether a closure or the exchange has taken its final settlement day off the rule's."""
    trail = contract.trail()
    return (
        bool(_causes(contract, trail))
        and trail.settles[0].day != contract.dates.final_settlement_day
    )


def why_moved(contract: Instrument) -> str:
    """Why a date is not the one that the rule names. Empty if none has moved."""
    trail = contract.trail()
    reasons = []
    if causes := _causes(contract, trail):
        nominal = spoken(date.fromordinal(trail.settles[0].day or 1))
        lead = f"Moved from {nominal}" if has_moved(contract) else "Awaits the exchange"
        reasons.append(f"{lead}: {'; '.join(causes)}.")
    for lead, steps in (("Trading ends earlier", trail.last_trades), ("Paid later", trail.pays)):
        texts = [step.text for step in steps if step.day is None]
        said = " ".join(reasons)
        reasons += [f"{lead}: {text}." for text in texts if text.partition(" on ")[0] not in said]
    return " ".join(reasons)


def described(contract: Instrument) -> str:
    """What `explain` lays out in columns, as short paragraphs."""
    trail, ends = contract.trail(), contract.last_trade_time
    rule = trail.settles[0]
    settles = (
        f"{contract}, {contract.spec.about.name}, settles on "
        f"{spoken(contract.final_settlement_day)}. "
        f"The day comes from {rule.source or 'its rule'}: {rule.text}. {why_moved(contract)}"
    )
    trades = (
        f"Trading starts on {spoken(contract.first_trading_day)}, and ends on "
        f"{spoken(ends.date())} at {ends:%H:%M} {ends.tzinfo}. "
        f"Cash moves on {spoken(contract.payment_day)}."
    )
    caveats = " ".join(contract.caveats(trail, advice=False))
    return "\n\n".join(filter(None, [settles.strip(), trades, caveats]))
