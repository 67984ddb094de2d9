"""Find the rows of a book that sum up others, and a vendor's footer."""

import re
from functools import partial

import numpy as np
import polars as pl

from settle.codes import Fault
from settle.errors import Message, quoted
from settle.inputs.books.book_table import BookTable, figures, holding, no_rows
from settle.integer_columns import Integers
from settle.tables.columns.chunks import Chunk, Mask

_SUBTOTAL = r"(?:.*\W)?(?:sub|grand)[-_ ]?totals?(?:\W.*)?"
TOTAL = rf"{_SUBTOTAL}|(?:.*\s)?\W*totals?\W*|totals?(?: for | of |\s*[-:(]).*"
_MENTIONS_TOTAL = r"(?:.*\W)?(?:sub|grand)?totals?(?:\W.*)?|sum|summe|gesamt|summary"
_FOOTER = (
    r"\W*(?:(?:\w+ )?(?:downloaded|generated|exported|printed|created|prepared) "
    r"(?:from|on|at|by|as)\b|(?:source|notes?|disclaimer)\s*:|disclaimer|copyright|end of \w+|"
    r"page \d|(?:data )?as of |data (?:provided|supplied|delayed)|\d+ (?:rows?|records?)\b).*|©.*"
    r"|\S+(?:\s+\S+){5,}"
)
_ROW_KINDS = r"|header|(?:row|record|line|data)?(?:type|kind|level)|row|record|levelofdetail"
_FIGURES = ("quantity", "long", "short", "price")


class SummaryRows:
    def __init__(self, table: BookTable, naming_roles: list[str]) -> None:
        self._table = table
        self._naming_roles = [role for role in naming_roles if role not in table.loose]
        # A column that says Total throughout tells no row from another.
        self._labels = [
            role
            for role in table.spare
            if not (cells := table.first_cells(role))
            or len(cells) < table.sampled_rows
            or not all(re.fullmatch(TOTAL, cell[:200], re.IGNORECASE) for cell in cells)
        ]
        self._levels = table.headed("level", "levelofdetail|datadiscriminator")

    def plain(self, chunk: Chunk, nameless: Mask) -> Mask:
        """The rows that are surely no positions. `nameless` marks those that name no contract."""
        found = no_rows(chunk)
        for role in self._labels:
            if (totals := _totals(chunk.frame[role])).any():
                says_kind = re.fullmatch(_ROW_KINDS, self._table.spare[role])
                sure = holding(chunk.frame[role], _SUBTOTAL) | _blank(chunk.frame["account"])
                found |= totals if says_kind else totals & sure
        if nameless.any():
            rows = chunk.frame.filter(nameless)
            found[nameless] |= self._sum_up(rows) | _are_footers(rows)
        return found

    def _sum_up(self, rows: pl.DataFrame) -> Mask:
        """A row that says Total, and not as part of a name such as Total Return Fund."""
        exact = {role: holding(rows[role], TOTAL) for role in rows.columns}
        says = {r: exact[r] | holding(rows[r], _MENTIONS_TOTAL) for r in rows.columns}
        unpriced = _blank(rows["price"]) if "price" in rows.columns else np.True_
        unowned = says["account"] | _blank(rows["account"])
        unnamed = np.all([says[r] | _blank(rows[r]) for r in self._naming_roles], axis=0)
        is_sure = np.any(list(exact.values()), axis=0)
        is_likely = np.any(list(says.values()), axis=0) & unowned & unpriced
        in_naming = np.any([exact[role] for role in self._naming_roles], axis=0)
        found: Mask = (unnamed & (is_sure | is_likely)) | (in_naming & unpriced)
        return found

    def doubtful(self, chunk: Chunk, totalled: Mask, which: Integers, quantities: Integers) -> Mask:
        """Refuse a Total that names a contract and may sum others up. Gives those that stay.

        `totalled` marks the rows whose account reads like a total.
        """
        stay = no_rows(chunk)
        columns = {"account": totalled} | {r: _totals(chunk.frame[r]) for r in self._labels}
        for role, marked in columns.items():
            if not marked.any():
                continue
            column = chunk.frame[role]
            sums = _equal_sums(marked, which, quantities) | holding(column, _SUBTOTAL)
            if "price" in chunk.frame.columns and not _blank(chunk.frame["price"]).all():
                sums |= _blank(chunk.frame["price"])
            chunk.fail(marked & sums, role, partial(_subtotal, column))
            stay |= marked & ~sums
        for role in self._levels:
            level = chunk.frame[role].fill_null("").str.strip_chars()
            first = next(iter(self._table.first_cells(role)), "")
            cause = (
                f"the row is at another level of detail than {quoted(first)}, so subtotals and "
                "their rows would both count. Keep one level, or give --column level="
            )
            chunk.fail(
                ((level != first) & (level != "")).to_numpy(),
                role,
                Fault.NOT_A_POSITION.says(cause),
            )
        return stay


def _totals(column: pl.Series) -> Mask:
    if not column.str.contains_any(["total"], ascii_case_insensitive=True).any():
        return np.zeros(len(column), np.bool_)
    return holding(column, TOTAL)


def _blank(column: pl.Series) -> Mask:
    return holding(column.fill_null(""), "-*")


def _are_footers(rows: pl.DataFrame) -> Mask:
    """Words in the first cell, and no figure where a position has one."""
    cells = rows.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()
    filled = np.sum([~_blank(column) for column in rows], axis=0)
    counted = [figures(rows[r]).is_not_null().to_numpy() for r in _FIGURES if r in rows.columns]
    found: Mask = holding(cells.str.strip_chars(), _FOOTER) & ~np.any(counted, axis=0)
    found &= filled <= 2
    return found


def _equal_sums(marked: Mask, which: Integers, quantities: Integers) -> Mask:
    """Rows equal to the sum of their contract's others: all, or those since its last total."""
    others = pl.when("marked").then(0).otherwise("quantity")
    frame = pl.DataFrame({"marked": marked, "which": which, "quantity": quantities})
    frame = frame.with_columns(part=(pl.col("marked").cum_sum() - pl.col("marked")).over("which"))
    sums = (others.sum().over("which"), others.sum().over("which", "part"))
    found: Mask = (
        frame.select(pl.any_horizontal(each == pl.col("quantity") for each in sums))
        .to_series()
        .to_numpy()
    )
    return np.asarray(found & (quantities != 0))


def _subtotal(column: pl.Series, row: int) -> Message:
    cause = "marks a subtotal, which would count its rows twice. Remove it, or rename it."
    return Fault.NOT_A_POSITION.says(f"{quoted(column[row])} {cause}")
