"""Cash for whole columns of positions, in exact integers."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from settle.book.names import ContractName
from settle.clearing.valuation import Cash, Valuation
from settle.exact import as_price, as_units, decimals_of
from settle.integer_columns import ROOM, Integers, integers, largest, rescaled

FAR = 5
"""A position priced this many times above or below its settlement price draws a warning.

So does a strike as far from the index value at exercise: its ticker may have been misread.
"""


def amounts(
    terms: Sequence[Cash], which: Integers, prices: Integers, decimals: int, quantities: Integers
) -> tuple[Integers, NDArray[np.bool_]]:
    """(settlement price - price) x multiplier x quantity in minor units, half away from zero.

    Row n has `terms[which[n]]`, and its price is `prices[n]` with `decimals` decimals. Also gives
    which rows are priced far from their settlement price.
    """
    scale = max([decimals, *(decimals_of(each.price) for each in terms)])
    extra = max((decimals_of(each.multiplier) for each in terms), default=0)
    finest = max((each.decimals for each in terms), default=0)
    divisor = 10 ** (scale + extra)
    settlements = integers([as_units(each.price, scale) for each in terms])
    factors = integers([as_units(each.multiplier, extra + each.decimals) for each in terms])
    common = 10 ** min(scale + extra, finest)
    if not (factors % common).any():
        factors, divisor = factors // common, divisor // common
    prices = rescaled(prices, scale - decimals)
    reach = max(largest(prices), largest(settlements)) + 1
    if reach * max(FAR, largest(factors) * (largest(quantities) + 1)) + divisor >= ROOM:
        settlements, prices = settlements.astype(object), prices.astype(object)
        factors, quantities = factors.astype(object), quantities.astype(object)
    settlement = settlements[which]
    exact = (settlement - prices) * factors[which] * quantities
    far = (prices >= settlement * FAR) | (prices * FAR <= settlement)
    if divisor == 1:
        return exact, far
    found = _rounded(exact, divisor)
    if (by_value := np.array([each.rounds_values for each in terms])).any():
        one = _rounded(settlements * factors, divisor)[which] - _rounded(
            prices * factors[which], divisor
        )
        found = np.where(by_value[which], one * quantities, found)
    return found, far


def exercise_values(
    expiries: Sequence[Valuation],
    which: Integers,
    strikes: Sequence[Decimal],
    places: Integers,
    puts: NDArray[np.bool_],
) -> tuple[Integers, int]:
    """`points_in_the_money` for whole columns, and its decimals. Zero but for expiring options.

    Row n belongs to `expiries[which[n]]`, and has the strike `strikes[places[n]]`.
    """
    options = [each.contract.spec.option if each.final else None for each in expiries]
    finals = [each.final.price if each.final else Decimal(0) for each in expiries]
    thresholds = [each.exercise_threshold if each else Decimal(0) for each in options]
    scale = max(2, *map(decimals_of, (*finals, *thresholds, *strikes)))
    final, threshold, strike = (
        integers([as_units(each, scale) for each in figures])
        for figures in (finals, thresholds, strikes)
    )
    above = final[which] - strike[places]
    points = np.where(puts, -above, above)
    expires = np.array([each is not None for each in options])[which]
    return np.where(expires & (points >= threshold[which]), points, 0), scale


def far_strikes(
    expiries: Sequence[Valuation], which: Integers, strikes: Sequence[Decimal], places: Integers
) -> NDArray[np.bool_]:
    """Which expiring options are struck far from the index. Rows are as in `exercise_values`."""
    finals = [each.final.price if each.final else Decimal(0) for each in expiries]
    scale = max(map(decimals_of, (*finals, *strikes)))
    (final, far_final), (strike, far_strike) = (
        [integers([as_units(each, scale) * times for each in figures])[rows] for times in (1, FAR)]
        for figures, rows in ((finals, which), (strikes, places))
    )
    return (final > 0) & (strike > 0) & ((strike >= far_final) | (far_strike <= final))


def _rounded(exact: Integers, divisor: int) -> Integers:
    size = (abs(exact) + divisor // 2) // divisor
    return np.where(exact < 0, -size, size)


def points_in_the_money(option: ContractName, index: Decimal, threshold: Decimal) -> Decimal:
    """From the threshold up; else zero."""
    above = Fraction(index) - Fraction(option.strike or 0)
    points = above if option.right == "call" else -above
    return as_price(points if points >= threshold else 0)
