"""A spec's sections, each built when it is first read. A date needs few of them."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from importlib import import_module
from typing import Any, Generic, NamedTuple, TypeVar

from settle.contracts.language.terms import ContractName
from settle.contracts.periods import Period

T = TypeVar("T")
_TYPES = {
    "terms": {
        "calendars": "Calendars",
        "listing": "Listing",
        "weeklies": "Weeklies",
        "final_settlement_day": "FinalSettlementDay",
        "last_trading_day": "LastTradingDay",
        "payment_day": "PaymentDay",
        "option": "Option",
        "multiplier": "Multiplier",
        "ticks": "Ticks",
        "final_price": "FinalPrice",
        "fx": "FxPolicy",
    },
    "hours_terms": {"hours": "Hours"},
    "market_terms": {
        "price_limits": "PriceLimits",
        "halts": "Halts",
        "daily_settlement": "DailySettlement",
        "reportable": "Reportable",
        "accountability": "Accountability",
        "position_limit": "PositionLimit",
        "order_size": "OrderSize",
        "blocks": "Blocks",
        "efps": "Efps",
        "error_trades": "ErrorTrades",
        "stops": "Stops",
        "execution": "Execution",
    },
}
"""Each section's type, by the module that has it. A module loads only when it is needed."""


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


SECTION_KEYS = {name: key for types in _TYPES.values() for key, name in types.items()}


def section_type(key: str) -> Any:
    module = next(module for module, types in _TYPES.items() if key in types)
    return getattr(import_module(f"settle.contracts.language.{module}"), _TYPES[module][key])


class Sections:
    """Sections are given by their key, and asked for by their type."""

    def __init__(self, builders: Mapping[str, Callable[[], History[Any]]]) -> None:
        self._builders = builders
        self._built: dict[str, History[Any]] = {}

    def __getitem__(self, kind: type) -> History[Any]:
        return self._at(SECTION_KEYS[kind.__name__])

    def __contains__(self, kind: type) -> bool:
        return SECTION_KEYS[kind.__name__] in self._builders

    def get(self, kind: type) -> History[Any] | None:
        key = SECTION_KEYS[kind.__name__]
        return self._at(key) if key in self._builders else None

    def values(self) -> list[History[Any]]:
        return [self._at(key) for key in self._builders]

    def changed(self, change: Callable[[History[Any]], History[Any]]) -> "Sections":
        def build(key: str) -> History[Any]:
            return change(self._at(key))

        return Sections({key: partial(build, key) for key in self._builders})

    def _at(self, key: str) -> History[Any]:
        if key not in self._built:
            self._built[key] = self._builders[key]()
        return self._built[key]

    def __getstate__(self) -> dict[str, Any]:
        built = dict(zip(self._builders, self.values(), strict=True))
        return {"_builders": dict.fromkeys(built), "_built": built}
