"""A table of answers, and its forms as CSV, JSON and a DataFrame."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from settle.contracts.instrument import SCHEDULE_COLUMNS, Instrument
from settle.errors import Message
from settle.tables.cells.safe_text import NEEDS_QUOTES, guarded

if TYPE_CHECKING:
    import pandas as pd


class Columnar(Sequence[Sequence[Any]]):
    """Rows that are kept as columns. Each form is what the same rows would give one by one."""

    @abstractmethod
    def column(self, name: str) -> list[Any]: ...

    @abstractmethod
    def csv_lines(self) -> str: ...

    @abstractmethod
    def json_objects(self) -> str: ...

    @abstractmethod
    def padded(self, gap: int) -> str: ...


class Result(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    doubts: Sequence[Message] = ()
    """Warnings that `--strict` turns into an error."""
    notes: Sequence[Message] = ()
    """Warnings that it does not."""

    def column(self, name: str) -> list[Any]:
        if isinstance(self.rows, Columnar):
            return self.rows.column(name)
        place = self.columns.index(name)
        return [row[place] for row in self.rows]


def schedule_table(contracts: Sequence[Instrument]) -> Result:
    rows = [tuple(getattr(each, name) for name in SCHEDULE_COLUMNS) for each in contracts]
    return Result(SCHEDULE_COLUMNS, rows)


def as_text(value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


def csv_text(result: Result) -> str:
    def field(value: Any) -> str:
        if not isinstance(value, str):
            return as_text(value)
        text = guarded(value)
        return '"' + text.replace('"', '""') + '"' if re.search(NEEDS_QUOTES, text) else text

    if isinstance(result.rows, Columnar):
        return csv_text(Result(result.columns, ())) + result.rows.csv_lines()
    return "".join(",".join(map(field, row)) + "\n" for row in (result.columns, *result.rows))


def json_text(result: Result) -> str:
    """A list of objects. Decimals are strings, so that no reader makes floats of them."""
    import json

    if isinstance(result.rows, Columnar) and result.rows:
        return f"[\n{result.rows.json_objects()}\n]\n"
    rows = [dict(zip(result.columns, row, strict=True)) for row in result.rows]
    return json.dumps(rows, indent=2, default=as_text) + "\n"


def data_frame(result: Result) -> "pd.DataFrame":
    """Dates, instants and decimals stay Python objects, so each keeps its zone or its digits."""
    import pandas as pd

    def column(values: list[Any]) -> "pd.Series[Any]":
        kinds = {type(value) for value in values}
        return pd.Series(values, dtype=None if kinds in ({str}, {int}, {bool}) else object)

    return pd.DataFrame({name: column(result.column(name)) for name in result.columns})
