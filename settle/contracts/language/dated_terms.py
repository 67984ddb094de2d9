"""A section of a spec together with the dated changes to it."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

from settle.contracts.language.terms import ContractName
from settle.contracts.periods import Period

T = TypeVar("T")


class Reach(NamedTuple):
    """Which contracts and days some terms apply to, and when people knew of them."""

    from_contract: ContractName | None = None
    from_trade_date: date | None = None
    announced: date | None = None
    withdrawn: date | None = None
    through_contract: ContractName | None = None

    def covers(self, contract: Period | None, day: date | None) -> bool:
        """No contract means the latest one, and no day the latest day."""
        if self.from_trade_date and day and day < self.from_trade_date:
            return False
        if contract is None:
            return self.through_contract is None
        first, last = self.from_contract, self.through_contract
        return not (first and contract.place < first.start) and not (
            last and contract.place > last.place
        )

    def __str__(self) -> str:
        contract = [f"the {self.from_contract} contract"] if self.from_contract else []
        day = [f"trade date {self.from_trade_date}"] if self.from_trade_date else []
        return " and ".join(contract + day)


class Change(NamedTuple):
    reach: Reach
    values: Mapping[str, Any]


class History(NamedTuple, Generic[T]):
    first: T
    reach: Reach
    """Before this the terms are not known."""
    changes: tuple[Change, ...]

    def at(self, contract: Period | None = None, day: date | None = None) -> T | None:
        """The terms of a contract on a trade date, or None where they are not known."""
        if not self.reach.covers(contract, day):
            return None
        terms: Any = self.first
        for reach, values in self.changes:
            if reach.covers(contract, day):
                terms = terms._replace(**values)
        return terms  # type: ignore[no-any-return]

    def as_known_on(self, day: date | None, listed_on: Callable[[int], date]) -> "History[T]":
        """Without an announcement, a change is known from the day that it took effect."""

        def is_known(reach: Reach) -> bool:
            if day is None:
                return reach.withdrawn is None
            since = reach.announced or reach.from_trade_date
            if since is None and reach.from_contract:
                since = listed_on(reach.from_contract.month)
            return (since or day) <= day and (reach.withdrawn is None or day < reach.withdrawn)

        return self._replace(changes=tuple(c for c in self.changes if is_known(c.reach)))
