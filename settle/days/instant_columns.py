"""Take a column of aware instants apart, and put answers back in the same kind of column."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from settle.codes import Fault
from settle.days.columns import MISSING, Array, in_row, library
from settle.days.instants import as_instant, seconds_of
from settle.errors import SettleError

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class Instants(NamedTuple):
    ticks: Array
    """Since 1970 in UTC, as int64, with `MISSING` where there is none."""
    per_second: int
    day_type: str
    """The numpy type in which `wrap` takes days without converting them."""
    wrap: Callable[[Array, Array | None], Any]
    """Turns answers, and a mask of the missing ones, into the caller's kind of column."""


def read_instants(value: Any) -> Instants:
    if library(value) == "pandas":
        return _from_pandas(value)
    if library(value) == "polars":
        return _from_polars(value)
    if isinstance(value, list | tuple):
        return Instants(_from_objects(value), 1, "M8[D]", lambda *found: _masked(*found).tolist())
    if np.ndim(value) != 1:
        raise Fault.BAD_ARGUMENT.error("Give one column of instants.")
    if value.dtype.kind == "M":
        raise _naive("numpy's datetime64 cannot hold one: use pd.to_datetime(column, utc=True)")
    return Instants(_from_objects(value.tolist()), 1, "M8[D]", _masked)


def _naive(remedy: str) -> SettleError:
    cause = f"The column has no time zone. {remedy}, or whichever zone it is in."
    return Fault.BAD_ARGUMENT.error(cause)


def _masked(answers: Array, missing: Array | None) -> Any:
    return answers if missing is None else np.ma.masked_array(answers, missing)


def _from_objects(values: Iterable[Any]) -> Array:
    seconds: list[int] = []
    for value in values:
        try:
            seconds.append(seconds_of(as_instant(value)))
        except SettleError as error:
            if value is not None and str(value) not in ("", "NaT", "nan", "<NA>"):
                raise in_row(error, len(seconds), values) from None
            seconds.append(MISSING)
    return np.array(seconds, np.int64)


def _from_pandas(value: Any) -> Instants:
    import pandas as pd

    if not isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        raise Fault.BAD_ARGUMENT.error(f"Give one column of instants, not {type(value).__name__}.")

    def wrap(answers: Array, missing: Array | None) -> Any:
        data: Any = answers
        if missing is not None and answers.dtype.kind == "b":
            data = pd.arrays.BooleanArray(answers, missing)
        elif missing is not None:
            answers[missing] = np.datetime64("NaT")
        if isinstance(value, pd.Series):
            return pd.Series(data, index=value.index, name=value.name, copy=False)
        if isinstance(value, pd.Index):
            return pd.Index(data, name=value.name, copy=False)
        return pd.array(data)

    if isinstance(value.dtype, pd.DatetimeTZDtype):
        index = pd.DatetimeIndex(value, copy=False)
        return Instants(
            index.tz_convert(None).to_numpy().view(np.int64),
            _PER_SECOND[index.unit],
            f"M8[{index.unit}]",
            wrap,
        )
    if isinstance(value.dtype, np.dtype) and value.dtype.kind == "M":
        raise _naive('Give it one with tz_localize("UTC")')
    return Instants(_from_objects(value), 1, "M8[s]", wrap)


def _from_polars(value: Any) -> Instants:
    import polars as pl

    if not isinstance(value, pl.Series):
        raise Fault.BAD_ARGUMENT.error(f"Give one Series of instants, not {type(value).__name__}.")

    def wrap(answers: Array, missing: Array | None) -> Any:
        series = pl.Series(value.name, answers)
        series = series if answers.dtype.kind == "b" else series.cast(pl.Date)
        return series if missing is None else series.scatter(np.flatnonzero(missing), None)

    if not isinstance(value.dtype, pl.Datetime):
        return Instants(_from_objects(value), 1, "int32", wrap)
    if not value.dtype.time_zone:
        raise _naive('Give it one with dt.replace_time_zone("UTC")')
    ticks = value.to_physical()
    ticks = ticks.fill_null(MISSING) if ticks.has_nulls() else ticks
    return Instants(ticks.to_numpy(), _PER_SECOND[value.dtype.time_unit], "int32", wrap)
