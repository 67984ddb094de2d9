"""Set the day's exchange rate from vendors' quotes, or from a survey when they diverge."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from settle.contracts.language.terms import FxPolicy
from settle.errors import DeterminationError, plural, printable
from settle.exact import percent, rounded

VENDORS = "vendors"
SURVEY = "survey"
DETERMINATION = "determination"


class Quote(NamedTuple):
    """One source's rate. `rate` is the mid where a bid and an ask were given."""

    source: str
    rate: Decimal
    bid: Decimal | None = None
    ask: Decimal | None = None
    used: bool = True


class FxRate(NamedTuple):
    """A day's rate and how it was reached. `divergence` is a fraction: 0.005 is half a percent."""

    date: date
    rate: Decimal
    method: str
    divergence: Decimal | None
    vendors: tuple[Quote, ...] = ()
    survey: tuple[Quote, ...] = ()
    explanation: str = ""


def divergence(vendors: Sequence[Quote]) -> Fraction | None:
    rates = [Fraction(quote.rate) for quote in vendors]
    return (max(rates) - min(rates)) / median(rates) if rates else None


def set_rate(
    day: date,
    vendors: Sequence[Quote],
    survey: Sequence[Quote],
    policy: FxPolicy,
    determined: Decimal | None = None,
) -> FxRate:
    vendors, survey = _in_order(vendors), _in_order(survey)
    gap = divergence(vendors)
    shown = None if gap is None else rounded(gap, 6)

    def result(rate: Fraction, method: str, used: range, why: str) -> FxRate:
        return FxRate(
            day,
            rounded(rate, policy.decimals),
            method,
            shown,
            tuple(quote._replace(used=method == VENDORS) for quote in vendors),
            tuple(quote._replace(used=n in used) for n, quote in enumerate(survey)),
            why,
        )

    if determined is not None:
        return result(Fraction(determined), DETERMINATION, range(0), "The exchange set the rate.")
    finding = f"No vendor has a rate for {day}"
    if gap is not None:
        agree = gap <= Fraction(policy.tolerance)
        finding = (
            f"The {len(vendors)} vendors are {percent(gap, policy.tolerance)} apart on {day}, "
            f"{'within' if agree else 'more than'} the {percent(policy.tolerance)} allowed"
        )
        if agree:
            why = f"{finding}: the rate is their median."
            if len(vendors) == 1:
                why = f"The rate for {day} rests on one vendor, {printable(vendors[0].source)}."
            return result(median(Fraction(q.rate) for q in vendors), VENDORS, range(0), why)
    trim = next((row for row in policy.survey if len(survey) >= row.responses), None)
    if trim is None:
        raise DeterminationError(_no_rate(finding, vendors, survey, policy))
    kept = range(trim.dropped, len(survey) - trim.dropped)
    why = (
        f"{finding}: the rate is the mean of {plural(len(survey), 'survey response')}, "
        f"with {trim.dropped or 'none'} dropped at each end."
    )
    return result(
        sum(Fraction(survey[n].rate) for n in kept) / Fraction(len(kept)), SURVEY, kept, why
    )


def _in_order(quotes: Sequence[Quote]) -> list[Quote]:
    return sorted(quotes, key=lambda quote: (quote.rate, quote.source))


def _no_rate(
    finding: str, vendors: Sequence[Quote], survey: Sequence[Quote], policy: FxPolicy
) -> str:
    lines = [f"{finding}.", *(f"  {q.rate:>10}  {printable(q.source)}" for q in vendors)]
    remedy = "Give the exchange's fx_rate with --determinations"
    if policy.survey:
        if survey:
            lines.append(f"The survey has only {plural(len(survey), 'response')}.")
        remedy += f", or {policy.survey[-1].responses} or more responses with --survey"
    return "\n".join([*lines, f"{remedy}."])
