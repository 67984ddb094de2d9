"""Sum a day's rows up by expiry, so that its terms can be decided once for each."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.book.names import ContractKey
from settle.book.tables import EXPIRY, UNITS
from settle.integer_columns import Integers, multiplied
from settle.tables.columns.exact_columns import units_of
from settle.tables.columns.groups import Groups, codes, differing

_EPOCH = date(1970, 1, 1)


class Holding(NamedTuple):
    """What a day's rows show of one future, or of all the options of one expiry."""

    key: ContractKey
    was_held: bool
    leaves_lots: bool
    leaves_units: bool
    """Whether any account is left with a position, counted in each way."""
    last_price: Decimal | None
    multipliers: list[tuple[Decimal, date]]
    """Each multiplier that its rows count in, with a day on which it held."""


def holdings_of(
    rows: pl.DataFrame, held: int, trade_dates: pl.Series, previous: date | None
) -> list[Holding]:
    """A holding for each expiry. The first `held` rows are the positions of `previous`."""
    kinds = pairs = Groups(*(codes(rows[name]) for name in EXPIRY))
    quantities, multipliers = rows["quantity"].to_numpy(), rows["multiplier"]
    lots = units = _left_open(rows, pairs, quantities)
    firsts = pairs.first_rows()
    if differing(multipliers, multipliers[firsts].rechunk(), pairs.which).any():
        sizes, _ = units_of(multipliers)
        units = _left_open(rows, pairs, multiplied(quantities, sizes))
        kinds = Groups(pairs.which, codes(multipliers.rank("dense")))
        firsts = kinds.first_rows()
    held_on = np.full(held, ((previous or _EPOCH) - _EPOCH).days)
    since = kinds.least(np.concatenate([held_on, codes(trade_dates)]))
    columns = [rows[name][firsts] for name in (*EXPIRY, "price", "multiplier")]
    found: dict[int, Holding] = {}
    for row, day, product, contract, price, multiplier in sorted(
        zip(firsts.tolist(), since.tolist(), *columns, strict=True)
    ):
        pair = int(pairs.which[row])
        holding = Holding((product, contract), row < held, pair in lots, pair in units, price, [])
        found.setdefault(pair, holding).multipliers.append((multiplier, _EPOCH + timedelta(day)))
    return sorted(found.values())


def open_series(rows: pl.DataFrame, expiry: ContractKey) -> list[str]:
    """The contracts of one expiry in which some account's rows do not net to zero."""
    own = rows.filter(product=expiry[0], expiry=expiry[1])
    netted = own.group_by("account", "contract").agg(UNITS.sum()).filter(pl.col("quantity") != 0)
    return sorted(netted["contract"].unique())


def _left_open(rows: pl.DataFrame, pairs: Groups, sizes: Integers) -> set[int]:
    """The expiries in which some account's rows in some contract do not net to zero."""
    is_open = pairs.sums(sizes) != 0
    if not is_open.all():
        holders = Groups(pairs.which, codes(rows["contract"]), codes(rows["account"]))
        is_open[pairs.which[holders.first_rows()[holders.sums(sizes) != 0]]] = True
    return set(np.flatnonzero(is_open).tolist())
