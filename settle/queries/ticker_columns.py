"""The contracts of a column of tickers, worked out once for each distinct one."""

from itertools import pairwise
from typing import Any

import numpy as np

from settle.codes import Fault
from settle.contracts.instrument import SCHEDULE_COLUMNS, Instrument
from settle.contracts.products import Products
from settle.days.columns import MISSING, Array, check_aligned, in_row, library, read_column
from settle.days.dates import as_date, is_column
from settle.errors import SettleError, UnknownTermError, quoted
from settle.outputs.result import Result

COLUMNS = (*SCHEDULE_COLUMNS, "multiplier", "strike", "right")


def contracts_of(products: Products, symbols: Any, on: Any) -> tuple[Result, Array]:
    """A row for each distinct contract, and for each ticker the place of its row."""
    codes, tickers = _numbered(symbols)
    found = _Contracts(products, symbols, codes, tickers)
    if is_column(on):
        check_aligned(symbols, on)
        places = found.on_each(on)
    else:
        if on is not None:
            as_date(on)  # a bad day is no row's fault
        places = np.array([found.place(code, on) for code in range(len(tickers))], np.intp)[codes]
    return Result(COLUMNS, found.rows), places


def _numbered(symbols: Any) -> tuple[Array, list[str]]:
    """Each row's number among the distinct tickers. A missing ticker is empty text."""
    if not is_column(symbols) or len(getattr(symbols, "shape", (0,))) != 1:
        raise Fault.BAD_ARGUMENT.error(
            f"Give one column of tickers, such as a list or a Series, not {type(symbols).__name__}."
            " For one ticker there is `contract`."
        )
    if library(symbols) == "polars":
        import polars as pl

        if symbols.dtype.is_nested() or symbols.dtype == pl.Object:
            return _numbered(symbols.to_list())
        texts = symbols.cast(pl.String).fill_null("")
        distinct = texts.unique(maintain_order=True).to_list()
        return texts.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.intp), distinct
    import pandas as pd

    values = symbols
    if library(symbols) != "pandas":
        listed = symbols if isinstance(symbols, list | tuple) else symbols.tolist()
        values = np.fromiter(listed, object, len(listed))
    try:
        codes, uniques = pd.factorize(values)
    except TypeError:
        row, value = next((n, v) for n, v in enumerate(values) if not _is_hashable(v))
        cause = f"{quoted(value)} is not a ticker."
        raise in_row(Fault.BAD_TICKER.error(cause), row, symbols) from None
    tickers = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in uniques]
    if (missing := codes < 0).any():
        return np.where(missing, len(tickers), codes), [*tickers, ""]
    return codes, tickers


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _row(contract: Instrument | None) -> tuple[Any, ...]:
    if contract is None:
        return (None,) * len(COLUMNS)
    try:
        multiplier = contract.multiplier_on(contract.final_settlement_day)
    except UnknownTermError:
        multiplier = None
    schedule = (getattr(contract, name) for name in SCHEDULE_COLUMNS)
    return (*schedule, multiplier, contract.strike, contract.right)


class _Contracts:
    """Gathers the rows. `codes` numbers each of `symbols` among `tickers`."""

    def __init__(self, products: Products, symbols: Any, codes: Array, tickers: list[str]) -> None:
        self._products, self._symbols = products, symbols
        self._codes, self._tickers = codes, tickers
        self._places: dict[Instrument | None, int] = {}
        self.rows: list[tuple[Any, ...]] = []

    def place(self, code: int, on: Any, row: int | None = None) -> int:
        """An error names `row`, or else the first row that holds the ticker."""
        ticker = self._tickers[code]
        try:
            contract = self._products.contract(ticker, on) if ticker.strip() else None
            if contract not in self._places:
                self.rows.append(_row(contract))
                self._places[contract] = len(self._places)
        except SettleError as error:
            row = int(np.argmax(self._codes == code)) if row is None else row
            raise in_row(error, row, self._symbols, ticker) from None
        return self._places[contract]

    def on_each(self, on: Any) -> Array:
        """Each row's place, by its own reference date."""
        days = self._days(on)
        order = np.lexsort((days, self._codes))
        codes, days = self._codes[order], days[order]
        is_new = np.ones(len(order), np.bool_)
        is_new[1:] = (codes[1:] != codes[:-1]) | (days[1:] != days[:-1])
        rows, codes, days = order[is_new], codes[is_new], days[is_new]
        found = np.empty(len(rows), np.intp)

        def place(pair: int) -> int:
            day = None if days[pair] == MISSING else np.datetime64(int(days[pair]), "D")
            return self.place(int(codes[pair]), day, int(rows[pair]))

        def fill(first: int, last: int, early: int, late: int) -> None:
            """A short year only moves on, so what it means on two days it means between them."""
            found[first:last], found[last] = early, late
            if early != late and last - first > 1:
                middle = (first + last) // 2
                between = place(middle)
                fill(first, middle, early, between)
                fill(middle, last, between, late)

        starts = np.searchsorted(codes, np.arange(len(self._tickers) + 1)).tolist()
        for first, end in pairwise(starts):
            dated = first + int(days[first] == MISSING)
            found[first] = early = place(first)
            if dated < end:
                fill(dated, end - 1, early if dated == first else place(dated), place(end - 1))
        places = np.empty(len(order), np.intp)
        places[order] = found[is_new.cumsum() - 1]
        return places

    def _days(self, on: Any) -> Array:
        """An aware instant means its date where the row's product trades."""
        zones = [self._products.zones_of(ticker) for ticker in self._tickers]
        days = np.full(len(self._codes), MISSING)
        for each in dict.fromkeys(filter(None, zones)) or [("UTC",)]:
            local = read_column(on, each).days
            if local.shape != days.shape:
                cause = f"The columns differ in length: {days.size} and {local.size}."
                raise Fault.BAD_ARGUMENT.error(cause)
            is_there = np.array([other == each for other in zones], np.bool_)
            days = np.where(is_there[self._codes], local, days)
        return days
