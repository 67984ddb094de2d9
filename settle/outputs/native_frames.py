"""A table of answers as a pandas or polars frame, in that library's own types."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from settle.codes import Fault
from settle.outputs.result import Result, as_text

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

_DIGITS = 38
"""The most that a polars decimal holds."""
_ENDINGS: dict[type, tuple[str, ...]] = {
    date: ("date", "day", "before", "after"),
    datetime: ("time",),
    int: ("quantity", "threshold", "left"),
    Decimal: (
        *("price", "amount", "multiplier", "strike", "adjusted", "value", "rate", "settlement"),
        *("10", "20", "30"),
    ),
}
"""The last word of a column's name gives its type, where no value shows it."""


def _kind(name: str, values: Sequence[Any], names: Sequence[str]) -> type:
    """A column that mixes types, such as dates and statuses, is text."""
    kinds = set(map(type, values)) - {type(None)}
    if name in ("ours", "theirs") and "field" in names and kinds <= {int, Decimal}:
        return Decimal  # a break's figures may be quantities, prices or amounts
    if not kinds:
        word = name.rpartition("_")[2]
        return next((kind for kind, words in _ENDINGS.items() if word in words), str)
    if kinds == {int, Decimal}:
        return Decimal
    return kinds.pop() if len(kinds) == 1 and kinds <= {*_ENDINGS, bool} else str


def _texts(values: Sequence[Any]) -> list[str | None]:
    return [each if each is None or type(each) is str else as_text(each) for each in values]


def _decimals(values: Sequence[Any]) -> list[Decimal | None]:
    return [Decimal(each) if type(each) is int else each for each in values]


def _zone(instants: Sequence[Any]) -> str:
    """The zone that they share, or else UTC."""
    zones = {getattr(each.tzinfo, "key", None) for each in instants if each}
    return (zones.pop() if len(zones) == 1 else None) or "UTC"


def _in_utc(instants: Sequence[Any]) -> list[datetime | None]:
    return [each and each.astimezone(UTC).replace(tzinfo=None) for each in instants]


def _fit_int64(values: Sequence[Any]) -> bool:
    return max(map(abs, filter(None, values)), default=0) < 2**63


def pandas_frame(result: Result) -> "pd.DataFrame":
    """pandas has no exact number, so money stays `Decimal`."""
    import numpy as np
    import pandas as pd

    # Those that this release of pandas gives to the caller's own text and dates.
    text, unit = pd.Series([""]).dtype, pd.to_datetime(["2000-01-01"]).unit
    instant = np.dtype(f"datetime64[{unit}]")

    def column(name: str) -> Any:
        values = result.column(name)
        kind = _kind(name, values, result.columns)
        if kind is date:
            codes, days = pd.factorize(np.array(values, object))
            return pd.Series(np.array([*days, None], "datetime64[D]").astype(instant)[codes])
        if kind is datetime:
            in_utc = pd.Series(_in_utc(values), dtype=instant).dt.tz_localize("UTC")
            return in_utc.dt.tz_convert(_zone(values))
        if kind is int and _fit_int64(values):
            return pd.Series(values, dtype="Int64" if None in values else "int64")
        if kind is bool:
            return pd.Series(values, dtype="boolean" if None in values else "bool")
        if kind is str:
            return pd.Series(_texts(values), dtype=text)
        return pd.Series(_decimals(values) if kind is Decimal else values, dtype=object)

    return pd.DataFrame({name: column(name) for name in result.columns})


def polars_frame(result: Result) -> "pl.DataFrame":
    """A decimal column has as many places as its longest value, and at least two."""
    import polars as pl

    from settle.outputs.columns import Columns

    if isinstance(result.rows, Columns):
        return result.rows.frame.clone()

    def column(name: str) -> pl.Series:
        values = result.column(name)
        kind = _kind(name, values, result.columns)
        if kind is datetime:
            in_utc = pl.Series(name, _in_utc(values), pl.Datetime("us")).dt.replace_time_zone("UTC")
            return in_utc.dt.convert_time_zone(_zone(values))
        if kind is Decimal or (kind is int and not _fit_int64(values)):
            figures = _decimals(values)
            return pl.Series(name, figures, pl.Decimal(_DIGITS, _places(name, figures)))
        if kind is str:
            return pl.Series(name, _texts(values), pl.String)
        return pl.Series(name, values, {date: pl.Date, int: pl.Int64, bool: pl.Boolean}[kind])

    return pl.DataFrame([column(name) for name in result.columns])


def _places(name: str, figures: Sequence[Decimal | None]) -> int:
    distinct = {each for each in figures if each}
    places = max([2, *(-int(each.as_tuple().exponent) for each in distinct)])
    if max((each.adjusted() + 1 for each in distinct), default=0) + places > _DIGITS:
        raise Fault.TOO_LARGE.error(
            f"The column {name} needs more than the {_DIGITS} digits that polars holds. "
            'Use frames="pandas".'
        )
    return places
