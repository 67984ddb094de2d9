"""Refuse the rows of a book that are not held: orders, closed round trips and later trades."""

import re
from datetime import date
from functools import partial

import polars as pl

from settle.codes import Fault
from settle.errors import Message, SettleError, quoted
from settle.inputs.books.book_table import BookTable, figures, holding, no_rows
from settle.integer_columns import Integers
from settle.tables.cells import date_cells
from settle.tables.columns.chunks import Chunk, Mask
from settle.tables.headers import folded

_AMOUNT = "(?:qty|quantity|size|lots|shares|volume)"
_FILLED = rf"filled|(?:filled|fill|executed|exec|cum){_AMOUNT}|{_AMOUNT}(?:filled|executed)"
_TRADED = rf"traded{_AMOUNT}|{_AMOUNT}traded"
_LEFT = rf"(?:leaves|unfilled|pending|cancell?ed){_AMOUNT}"
_STATUS = r"(?:order|ord|trade|fill|exec|execution|position)?(?:status|state)|exectype"
_OF_ORDERS = r"order(?:status|state|type|qty|quantity)|ordstatus|limitprice|timeinforce|tif"
_EXIT = r"(?:avg|average)?exit(?:price|px|time|date|datetime)|closed(?:at|on|date|time)|dateclosed"
_CLOSE = r"clos(?:e|ing)(?:time|date|datetime)|soldtimestamp"
_OPEN = r"(?:open|opening|entry)(?:time|date|datetime)|boughttimestamp"
_TRADE_DAYS = (
    r"trad(?:e|ing)?(?:date|day|dt)|dateoftrade",
    r"(?:trade|fill|filled|exec|execution|orderexecution|executed|transaction|transact|txn|deal|"
    r"entry|open|opened)(?:date|time|datetime|timestamp|at|on)|opened",
    r"date|datetime|timestamp|time",
)
"""The first kind of header that a file has is the one that dates its trades."""

_DEAD = r"cancell?ed|rejected|busted|voided|unfilled|not[-_ ]?(?:filled|executed)"
_PART = r"part(?:ial|ially|ly)?[-_ ]?(?:fill|filled|executed|traded)"
_NEVER_HELD = (
    rf"(?:{_DEAD})\b.*|\w*[-_ ]?cancel\w*|cxl\w*|reject|rej|bust|void|working|trigger[-_ ]pending|"
    r"(?:pre|pending)?[-_ ]?submit(?:ted)?|pending[-_ ]?new"
)
_WAITING = (
    r"open\b.*|new|pending|active|live|accepted|queued|expired|lapsed|inactive|replaced|failed"
)
_DONE = r"(?:fully )?(?:filled|executed|traded)|completed?"
_NOTHING = r"[-0.,:/$ ]*|n/?a|null|none|nan|nat|open"
_CLOCK = r"(?:[T, ]+\d\d?:\d\d.*|[-; ]\d{6})$"


class OrderRows:
    def __init__(self, table: BookTable) -> None:
        self._table = table
        self._statuses = table.headed("status", _STATUS)
        self._filled = table.headed("filled", _FILLED + f"|{_TRADED}" * bool(self._statuses))
        self._left = table.headed("filled", _LEFT)
        paired = any(re.fullmatch(_OPEN, title) for title in table.spare.values())
        self._exits = table.headed("exit", f"{_EXIT}|{_CLOSE}" if paired else _EXIT)
        self._days = next(filter(None, map(self._dated, _TRADE_DAYS)), [])
        self._counts_fills = re.fullmatch(f"{_FILLED}|{_TRADED}", folded(table.title("quantity")))
        self._lists_orders = (
            bool(self._filled)
            or any(re.fullmatch(_OF_ORDERS, title) for title in table.spare.values())
            or any(
                re.fullmatch(_DONE, cell, re.IGNORECASE)
                for role in self._statuses
                for cell in table.first_cells(role)
            )
        )

    def _dated(self, pattern: str) -> list[str]:
        return self._table.headed("trade_date", pattern)

    def refuse_unheld(self, chunk: Chunk, quantities: Integers) -> None:
        """Each row is refused once, for the first cause that it shows."""

        def refuse(rows: Mask, role: str, cause: str, name: str) -> None:
            column, remedy = chunk.frame[role].fill_null(""), f"or give --column {name}="
            chunk.fail(
                rows & (quantities != 0) & ~chunk.bad,
                role,
                lambda row: Fault.NOT_A_POSITION.says(
                    f"{quoted(column[row].strip())} {cause}, {remedy}"
                ),
            )

        closed = "shows a closed round trip, which is no open position. Remove the row"
        unfilled = (
            "shows an order that is cancelled or not wholly filled. Keep only what was filled"
        )
        for role in self._exits:
            refuse(~holding(chunk.frame[role].fill_null(""), _NOTHING), role, closed, "exit")
        for role in self._statuses:
            refuse(
                holding(chunk.frame[role], "closed|closed out|squared off"), role, closed, "status"
            )
        if self._counts_fills:
            return
        is_watched = (self._table.reading.columns or {}).get("status") != ""
        for role in self._table.spare if is_watched else ():
            refuse(self._unfilled(chunk, role, quantities), role, unfilled, "status")
        for role in self._filled:
            refuse(~self._wholly_filled(chunk, role, quantities), role, unfilled, "filled")
        for role in self._left:
            refuse(
                (figures(chunk.frame[role]).fill_null(0) > 0).to_numpy(), role, unfilled, "filled"
            )

    def _unfilled(self, chunk: Chunk, role: str, quantities: Integers) -> Mask:
        """An open position is held, but an open order is not."""
        column = chunk.frame[role]
        if role not in self._statuses:
            found = holding(column, f"{_DEAD}|{_PART}")
        else:
            found = holding(column, f"{_NEVER_HELD}|{_PART}|partial")
            if self._lists_orders or holding(column, _DONE).any():
                found = found | holding(column, _WAITING)
        for filled in self._filled if found.any() else ():
            found = found & (
                figures(chunk.frame[filled]).fill_null(0).to_numpy() != abs(quantities)
            )
        return found

    def _wholly_filled(self, chunk: Chunk, role: str, quantities: Integers) -> Mask:
        """An empty cell passes only beside a status that says Filled."""
        column = chunk.frame[role]
        done = no_rows(chunk) | holding(column, "y|yes|true")
        for status in self._statuses:
            done |= holding(chunk.frame[status], _DONE) & holding(column.fill_null(""), "")
        same: Mask = figures(column).fill_null(0).to_numpy() == abs(quantities)
        return same | done

    def refuse_later(self, chunk: Chunk, on: date, among: Mask) -> None:
        for role in self._days:
            days = chunk.frame[role].fill_null("").str.strip_chars().str.replace(_CLOCK, "")
            later = [text for text in days.unique() if self._is_after(text[:60], on)]
            rows = days.is_in(pl.Series(later, dtype=pl.String).implode()).to_numpy()
            chunk.fail(rows & among & ~chunk.bad, role, partial(_later_cause, days, on))

    def _is_after(self, text: str, on: date) -> bool:
        """Where nothing shows whether day or month comes first, the nearer reading is judged."""
        days = {}
        for order in ("dmy", "mdy"):
            try:
                days[order] = date_cells.read_date(text, partial(str, order))
            except SettleError:
                continue
        if len({day > on for day in days.values()}) < 2:
            return any(day > on for day in days.values())
        shown = self._table.settled("trade order", self._days, date_cells.evident_order)
        order_known = shown or self._table.order()
        nearest = min(days.values(), key=lambda day: abs(day - on))
        return (days[order_known] if order_known else nearest) > on


def _later_cause(days: pl.Series, on: date, row: int) -> Message:
    return Fault.NOT_A_POSITION.says(
        f"the trade is dated {quoted(days[row])}, after --on {on}. Keep it for its own day, or if "
        "that is no trade date give --column trade_date="
    )
