"""A spec's sections, each built when it is first read. A date needs few of them."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from settle.contracts.language.dated_terms import History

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
