"""Notice that a statement's account held something before the ledger's first trade in it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from settle.book.tables import HOLDER, IS_DEALT, UNITS
from settle.brokers.items import Statement
from settle.brokers.resolved import Resolved, Resolver
from settle.codes import Caution
from settle.errors import InputError, Message, Place, quoted
from settle.inputs.books.multiplier_column import own_multiplier


class _Traded(NamedTuple):
    day: date
    units: Decimal
    legs: int


def earlier_positions(
    file: Resolver, legs: pl.DataFrame, held: pl.DataFrame, since: date | None
) -> list[Message]:
    """A warning, if a statement shows a position that neither `held` nor `legs` accounts for.

    `held` is the book at the close of `since`, and `legs` the trades that are still to be posted.
    """
    try:
        found = file.known(("trade", "position", "cash", "expiry"))
    except InputError:  # in a row that is not being posted
        return []
    traded: dict[tuple[str, ...], list[_Traded]] = defaultdict(list)
    for row in (
        legs.filter(IS_DEALT).group_by(*HOLDER, "trade_date").agg(UNITS.sum(), pl.len()).iter_rows()
    ):
        traded[row[:3]].append(_Traded(*row[3:]))
    days: dict[tuple[tuple[str, ...], date], list[Resolved]] = defaultdict(list)
    for each in found:
        if each.account and each.contract and each.day and each.day > (since or date.min):
            holder = (each.account, each.contract.product, each.contract.contract)
            days[holder, each.day].append(each)
    holders = set(held.select(HOLDER).iter_rows())
    for (named, day), rows in days.items():
        so_far = [each for each in traded[named] if each.day <= day]
        for line in () if named in holders else _signs(file.statement, day, rows, so_far):
            text = (
                f"{quoted(named[0])} seems to have held {named[1]} {named[2]} before these "
                "trades, and the ledger does not. Start a ledger with --opening and "
                "--opened-on, or from a statement that begins flat."
            )
            return [Caution.EARLIER_POSITION.at(Place(file.statement.file, line), text)]
    return []


def _signs(
    statement: Statement, day: date, rows: list[Resolved], traded: list[_Traded]
) -> Iterator[int]:
    """The lines, of one holder's day, that its trades so far do not account for."""
    contract, items = rows[0].contract, [each.item for each in rows]
    assert contract
    if not traded:
        yield from (item.line for item in items if item.amount or item.quantity)
    positions = [item for item in items if item.kind == "position"]
    if positions and day < contract.final_settlement_day:
        lot = 1 if statement.counts_units else own_multiplier(contract, day)
        if sum(item.quantity or 0 for item in positions) * lot != sum(t.units for t in traded):
            yield positions[0].line
    fills = [(item.time, item.line) for item in items if item.kind == "trade" and item.time]
    is_all = len(fills) == len({line for _, line in fills}) == sum(t.legs for t in traded)
    if fills and is_all and statement.booking == "daily" and not contract.right:
        paid = {item.line for item in items if item.amount}
        first = min(time for time, _ in fills)
        lines = [line for time, line in fills if time == first]
        if paid.issuperset(lines):  # only a fill that closes something has a result
            yield lines[0]
