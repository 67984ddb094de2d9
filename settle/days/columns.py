"""Take a numpy, pandas or polars column of days apart, and put answers back in the same kind."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from settle.codes import Fault
from settle.days.dates import COARSE_UNITS, EPOCH, as_date
from settle.errors import InputError, SettleError, quoted

Array = NDArray[Any]
MISSING = np.iinfo(np.int64).min
"""How numpy stores NaT."""


class Column(NamedTuple):
    days: Array
    """Days since 1970, as int64, with `MISSING` where there is none."""
    wrap: Callable[[Array, Array | None], Any]
    """Turns answers, and a mask of the missing ones, into the caller's kind of column."""
    source: Any = None
    """What the caller gave, so that an error can name a row. None for a single day."""

    def where(self, error: SettleError, is_faulty: Array) -> SettleError:
        """The error, as that of the first faulty row."""
        if self.source is None:
            return error
        return in_row(error, int(is_faulty.argmax()), self.source)

    def on_day(self, error: SettleError, ordinal: int) -> SettleError:
        return self.where(error, self.days == ordinal - EPOCH)


class StoredDates(NamedTuple):
    """A polars Date column's own numbers, which need no copy to read and none to write."""

    days: Array
    """Days since 1970, as int32. A missing one holds some other row's day."""
    wrap: Callable[[Array], Any]


def library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def in_row(error: SettleError, place: int, column: Any, ticker: str = "") -> SettleError:
    """The same kind of error, naming a row by its place from 0 and by any other label it has."""
    row = f"Row {place}"
    if library(column) == "pandas" and hasattr(column, "loc") and place < len(column):
        label = str(column.index[place])
        row += "" if label == str(place) else f" (index {quoted(label)})"
    if ticker and quoted(ticker) not in error.message:
        row += f", {quoted(ticker)}"
    kind = SettleError if isinstance(error, InputError) else type(error)
    return kind(error.message.reworded(f"{row}: {error.message}"))


def check_aligned(one: Any, other: Any) -> None:
    """Two pandas Series must have the same index."""
    are_indexed = all(library(each) == "pandas" and hasattr(each, "loc") for each in (one, other))
    if are_indexed and not one.index.equals(other.index):
        raise Fault.BAD_ARGUMENT.error("The two Series have different indexes. Align them first.")


class _RowError(Exception):
    """A fault, and the place of the value that has it."""

    def __init__(self, error: SettleError, place: int) -> None:
        self.error, self.place = error, place


def read_column(value: Any, zones: tuple[str, ...]) -> Column:
    try:
        return _read(value, zones)._replace(source=value)
    except _RowError as fault:
        raise in_row(fault.error, fault.place, value) from None


def _read(value: Any, zones: tuple[str, ...]) -> Column:
    if library(value) == "pandas":
        return _from_pandas(value, zones)
    if library(value) == "polars":
        return _from_polars(value, zones)
    if isinstance(value, list | tuple):
        return Column(_from_objects(value, zones), _to_list)
    return _from_numpy(value, zones)


def _from_objects(values: Any, zones: tuple[str, ...]) -> Array:
    days = []
    try:
        for each in values:
            days.append(MISSING if _is_missing(each) else as_date(each, zones).toordinal() - EPOCH)
    except SettleError as error:
        raise _RowError(error, len(days)) from None
    return np.array(days, dtype=np.int64)


def _is_missing(value: object) -> bool:
    return value is None or str(value) in ("", "NaT", "nan", "<NA>")


def _from_distinct(values: Any, zones: tuple[str, ...]) -> Array:
    """Text and objects are converted once for each distinct value."""
    import pandas as pd

    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        return _from_objects(values, zones)  # which finds the row that is no date
    try:
        days: Array = np.append(_from_objects(distinct, zones), MISSING)[codes]
    except _RowError as fault:
        raise _RowError(fault.error, int(np.argmax(codes == fault.place))) from None
    return days


def _whole_days(instants: Array) -> Array:
    return instants.astype("datetime64[D]", copy=False).view(np.int64)


def _agreed(per_zone: list[Array], zones: tuple[str, ...]) -> Array:
    for other in per_zone[1:]:
        if (differs := other != per_zone[0]).any():
            cause = f"The instant falls on different dates in {' and '.join(zones)}."
            why = f"{cause} Give dates instead."
            raise _RowError(Fault.BAD_ARGUMENT.error(why), int(differs.argmax()))
    return per_zone[0]


def _to_list(answers: Array, missing: Array | None) -> Any:
    return np.ma.masked_array(answers, False if missing is None else missing).tolist()


def _from_numpy(value: Any, zones: tuple[str, ...]) -> Column:
    array = np.asarray(value)
    if array.dtype.name[-3:] in COARSE_UNITS:
        cause = f"A {array.dtype} column names no days. Convert it to datetime64[D]."
        raise Fault.BAD_ARGUMENT.error(cause)
    if array.dtype.kind == "M":
        days = _whole_days(array)
    else:
        days = _from_distinct(array.astype(object).ravel(), zones).reshape(array.shape)
    if np.ma.is_masked(value):
        days = np.where(value.mask, MISSING, days)
    return Column(days, _to_numpy)


def _to_numpy(answers: Array, missing: Array | None) -> Any:
    if missing is None or answers.dtype.kind in "MO":
        return answers
    return np.ma.masked_array(answers, missing)


def _from_pandas(value: Any, zones: tuple[str, ...]) -> Column:
    import pandas as pd

    if not isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        raise Fault.BAD_ARGUMENT.error(f"Give one column of dates, not {type(value).__name__}.")
    unit = "s"
    if isinstance(value.dtype, np.dtype | pd.DatetimeTZDtype) and value.dtype.kind == "M":
        index = pd.DatetimeIndex(value)
        unit = index.unit
        local = [index.tz_convert(z).tz_localize(None) for z in zones] if index.tz else [index]
        days = _agreed([_whole_days(each.to_numpy()) for each in local], zones)
    else:
        days = _from_distinct(value, zones)

    def wrap(answers: Array, missing: Array | None) -> Any:
        data: Any = answers
        if answers.dtype.kind == "M":
            data = answers.astype(f"datetime64[{unit}]")
        elif missing is not None and answers.dtype.kind == "b":
            data = pd.arrays.BooleanArray(answers, missing)
        elif missing is not None and answers.dtype.kind == "i":
            data = pd.arrays.IntegerArray(answers, missing)
        if isinstance(value, pd.Series):
            return pd.Series(data, index=value.index, name=value.name, copy=False)
        return pd.Index(data, name=value.name) if isinstance(value, pd.Index) else pd.array(data)

    return Column(days, wrap)


def _from_polars(value: Any, zones: tuple[str, ...]) -> Column:
    import polars as pl

    if not isinstance(value, pl.Series):
        raise Fault.BAD_ARGUMENT.error(f"Give one Series of dates, not {type(value).__name__}.")

    def numbers(dates: pl.Series) -> Array:
        return dates.cast(pl.Date).cast(pl.Int64).fill_null(MISSING).to_numpy()

    if isinstance(value.dtype, pl.Datetime) and value.dtype.time_zone:
        days = _agreed([numbers(value.dt.convert_time_zone(z).dt.date()) for z in zones], zones)
    elif isinstance(value.dtype, pl.Date | pl.Datetime | pl.Null):
        days = numbers(value)
    else:
        text = value.cast(pl.String) if isinstance(value.dtype, pl.Categorical | pl.Enum) else value
        distinct = text.drop_nulls().unique(maintain_order=True)
        try:
            found = _from_objects(distinct, zones)
        except _RowError as fault:
            raise _RowError(
                fault.error, text.to_list().index(distinct.to_list()[fault.place])
            ) from None
        days = text.replace_strict(distinct, found, default=MISSING).cast(pl.Int64).to_numpy()

    def wrap(answers: Array, missing: Array | None) -> Any:
        if answers.dtype.kind == "O":
            return pl.Series(value.name, answers.tolist(), dtype=pl.String)
        series = pl.Series(value.name, answers)
        return series if missing is None else series.scatter(np.flatnonzero(missing), None)

    return Column(days, wrap)


def stored_dates(value: Any) -> StoredDates | None:
    """None unless this is a polars Date column with some day in it."""
    if library(value) != "polars":
        return None
    import polars as pl

    if not isinstance(value, pl.Series) or value.dtype != pl.Date:
        return None
    if value.null_count() == len(value):
        return None
    days = value.to_physical()

    def wrap(answers: Array) -> Any:
        dates = pl.Series(value.name, answers).cast(pl.Date)
        return dates.set(value.is_null(), None) if value.has_nulls() else dates

    filled = days.fill_null(days[days.is_not_null().arg_max() or 0]) if days.has_nulls() else days
    return StoredDates(filled.to_numpy(), wrap)


def constant(day: date) -> Column:
    """A single day, to broadcast against a column."""
    return Column(np.array([day.toordinal() - EPOCH]), _to_numpy)
