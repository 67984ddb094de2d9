"""How far an option is in the money, from its figures alone."""

from decimal import Decimal
from fractions import Fraction

from settle.book.names import ContractName
from settle.exact import as_price


def points_in_the_money(option: ContractName, index: Decimal, threshold: Decimal) -> Decimal:
    """From the threshold up; else zero."""
    above = Fraction(index) - Fraction(option.strike or 0)
    points = above if option.right == "call" else -above
    return as_price(points if points >= threshold else 0)
