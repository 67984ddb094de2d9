"""Add cash up by account, currency and payment day, in memory that grows only with the accounts."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.batch import csv_columns
from settle.exact import from_units
from settle.integer_columns import ROOM, Integers, largest
from settle.outputs.columns import text_column
from settle.tables.columns.exact_columns import integer_column

_WAITING_ROWS = 2_000_000


class Sums:
    """Rows wait until there are enough to be worth folding into the sums so far."""

    def __init__(self, keys: list[str], value: str) -> None:
        self._keys, self._value = keys, pl.col(value)
        self._frames: list[pl.DataFrame] = []
        self._waiting = 0
        self._bound = 0

    def add(self, frame: pl.DataFrame) -> None:
        low, high = frame.select(low=self._value.min(), high=self._value.max()).row(0)
        self._bound += frame.height * max(-(low or 0), high or 0)
        self._frames.append(frame)
        self._waiting += frame.height
        if self._waiting > max(_WAITING_ROWS, self._frames[0].height):
            self.result()

    @property
    def is_empty(self) -> bool:
        return not self._frames

    def result(self) -> pl.DataFrame:
        value = self._value.cast(pl.Int64 if self._bound < ROOM else pl.Int128)
        whole = pl.concat([frame.with_columns(value) for frame in self._frames])
        self._frames, self._waiting = [whole.group_by(self._keys).agg(self._value.sum())], 0
        return self._frames[0]


ACCOUNT_COLUMNS = ("account", "currency", "payment_day", "amount")
_GRID_CELLS = 1 << 24
_SLICE_ROWS = 500_000


class Group(NamedTuple):
    currency: str
    payment_day: date
    decimals: int


class Amounts(NamedTuple):
    """Row n is `units[n]` minor units, for account number `accounts[n]` in `groups[which[n]]`."""

    accounts: Integers
    groups: list[Group]
    which: Integers
    units: Integers


class Totals:
    """Sums go into a grid of accounts by groups while that is small and cannot overflow."""

    def __init__(self) -> None:
        self._numbers: dict[Group, int] = {}
        self._grid, self._used = np.zeros((0, 0), np.int64), np.zeros((0, 0), np.bool_)
        self._bound = 0
        self._rest = Sums(["account", "group"], "amount")

    def add(self, amounts: Amounts) -> None:
        accounts, units = amounts.accounts, amounts.units
        numbers = [self._numbers.setdefault(each, len(self._numbers)) for each in amounts.groups]
        groups = np.take(numbers, amounts.which)
        rows, columns = max(len(self._grid), int(accounts.max()) + 1), len(self._numbers)
        self._bound += largest(units) * len(units)
        if self._bound >= ROOM or rows * columns > _GRID_CELLS:
            self._rest.add(_frame(accounts, groups, units))
            return
        if (rows, columns) != self._grid.shape:
            more = ((0, rows - self._grid.shape[0]), (0, columns - self._grid.shape[1]))
            self._grid, self._used = np.pad(self._grid, more), np.pad(self._used, more)
        cells = accounts * columns + groups
        np.add.at(self._grid.reshape(-1), cells, units.astype(np.int64, copy=False))
        self._used.reshape(-1)[cells] = True

    def finish(self, names: pl.Series) -> "AccountTotals":
        """`names` has each account number's name."""
        cells, columns = np.flatnonzero(self._used).astype(np.uint32), self._grid.shape[1] or 1
        frame = _frame(cells // columns, cells % columns, self._grid[self._used])
        del cells, self._grid, self._used  # sorting needs the room
        if not self._rest.is_empty:
            self._rest.add(frame)
            frame = self._rest.result()
        groups = sorted(self._numbers)
        places = pl.Series(np.argsort([self._numbers[g] for g in groups]), dtype=pl.UInt32)
        frame = frame.with_columns(group=places.gather(frame["group"]))
        ranks = names.rank("ordinal").cast(pl.Int64).gather(frame["account"])
        frame = frame[(ranks * len(groups) + frame["group"]).arg_sort()]
        return AccountTotals(frame, names, groups)


def _frame(accounts: Integers, groups: Integers, units: Integers) -> pl.DataFrame:
    numbers = {"account": accounts.astype(np.uint32), "group": groups.astype(np.uint32)}
    return pl.DataFrame(numbers).with_columns(amount=integer_column(units))


class AccountTotals(NamedTuple):
    frame: pl.DataFrame
    """`account` and `group` by number, and `amount` in minor units, in order."""
    names: pl.Series
    groups: list[Group]

    def lines(self) -> Iterator[bytes]:
        labels = [f"{group.currency},{group.payment_day}" for group in self.groups]
        decimals = np.array([group.decimals for group in self.groups])
        names = text_column(self.names)
        for part in self.frame.iter_slices(_SLICE_ROWS):
            yield from csv_columns.csv_bytes(
                [
                    names.gather(part["account"]),
                    csv_columns.repeated(labels, part["group"]),
                    csv_columns.amount_column(part["amount"], decimals[part["group"].to_numpy()]),
                ]
            )

    def first_rows(self, count: int) -> list[tuple[str, str, date, Decimal]]:
        return [
            (
                self.names[account],
                group.currency,
                group.payment_day,
                from_units(amount, group.decimals),
            )
            for account, number, amount in self.frame.head(count).iter_rows()
            for group in [self.groups[number]]
        ]

    def by_currency(self) -> list[dict[str, str | date | Decimal]]:
        """What accounts collect, what they pay, and the net, for each currency and payment day."""
        amount = pl.col("amount").cast(pl.Int128)
        sums = self.frame.group_by("group").agg(
            collected=(amount * (amount > 0)).sum(), net=amount.sum()
        )
        return [
            {
                "currency": group.currency,
                "payment_day": group.payment_day,
                "collected": from_units(collected, group.decimals),
                "paid": from_units(net - collected, group.decimals),
                "net": from_units(net, group.decimals),
            }
            for number, collected, net in sums.sort("group").iter_rows()
            for group in [self.groups[number]]
        ]
