"""The kinds of trade, of cash and of treatment. Each value is the word that is stored.

Whatever depends on a kind is a property here, with a `match` that mypy holds to every member.
"""

from collections.abc import Callable
from enum import StrEnum, auto
from typing import Literal, Self, assert_never


class Kind(StrEnum):
    @classmethod
    def those(cls, test: Callable[[Self], object]) -> list[str]:
        """The words of some members, to pick a table's rows by."""
        return [each.value for each in cls if test(each)]


class TradeKind(Kind):
    """What a row of trades is."""

    FILL = auto()
    EXPIRY_FEE = auto()
    """What a broker charges for an exercise or an expiry."""

    @property
    def is_dealt(self) -> bool:
        """Whether it was bought or sold at a price, so that a broker lists it as a trade."""
        match self:
            case TradeKind.FILL:
                return True
            case TradeKind.EXPIRY_FEE:
                return False
            case _:
                assert_never(self)


class Action(Kind):
    """What a row does to its trade. One that takes it back has the signs turned."""

    NEW = auto()
    CANCEL = auto()
    CORRECT = auto()
    REVERSE = auto()
    """Takes back a trade's earlier terms, just before their correction."""

    @property
    def takes_back(self) -> bool:
        match self:
            case Action.NEW | Action.CORRECT:
                return False
            case Action.CANCEL | Action.REVERSE:
                return True
            case _:
                assert_never(self)

    @property
    def remark(self) -> str | None:
        """What a client's statement says beside the row."""
        match self:
            case Action.NEW:
                return None
            case Action.CANCEL:
                return "Cancelled"
            case Action.CORRECT:
                return "Corrected to"
            case Action.REVERSE:
                return "Corrected from"
            case _:
                assert_never(self)


class CashKind(Kind):
    """What a line of cash is for."""

    VARIATION = auto()
    FINAL = auto()
    PREMIUM = auto()
    EXERCISE = auto()
    ADJUSTMENT = auto()
    FEE = auto()

    @property
    def compared_as(self) -> Literal["amount", "fee"]:
        """The other side's figure that it counts towards."""
        match self:
            case CashKind.VARIATION | CashKind.FINAL | CashKind.ADJUSTMENT:
                return "amount"
            case CashKind.PREMIUM | CashKind.EXERCISE:
                return "amount"
            case CashKind.FEE:
                return "fee"
            case _:
                assert_never(self)


class Treatment(Kind):
    """What a day does with a contract."""

    SETTLED = auto()
    MARKED = auto()
    CARRIED = auto()
    """It stays open with no new price."""
    PASSED_OVER = auto()
    """It is not one that `final` was asked to settle."""
    FLAT = auto()
    """No account is left with a position, so no price is needed."""
    ADJUSTED = auto()
    """It was settled before, and has a late trade or a new final price."""

    @property
    def leaves_book(self) -> bool:
        match self:
            case Treatment.SETTLED | Treatment.ADJUSTED | Treatment.PASSED_OVER:
                return True
            case Treatment.MARKED | Treatment.CARRIED | Treatment.FLAT:
                return False
            case _:
                assert_never(self)
