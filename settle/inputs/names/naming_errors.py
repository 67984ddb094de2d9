"""The ways in which a row can name none of our contracts. A price file passes such rows over."""

from collections.abc import Callable, Sequence
from functools import cached_property

from settle.errors import CellError, Message


class NotOursError(CellError):
    """The row is about something that is not one of our contracts."""


class UnknownNameError(NotOursError):
    """The row names no product of ours. Its message is slow to make, so waits to be asked for."""

    def __init__(self, role: str, cause: Callable[[], Message]) -> None:
        self.role, self._cause = role, cause

    @cached_property
    def lines(self) -> Sequence[str]:
        return [self._cause()]


class OptionRowError(NotOursError):
    """The row is an option on a future, on a share, or on an index that we do not know."""


class NoSuchContractError(NotOursError):
    """The row names one of our products, and a month for which it has no contract."""
