"""Read each row's fee, and refuse a file whose fees would be guessed at or lost."""

import re

import numpy as np
import polars as pl

from settle.codes import Caution, Fault
from settle.errors import Message, Place, quoted
from settle.inputs.books.book import Positions
from settle.inputs.books.book_table import BookTable
from settle.integer_columns import Integers
from settle.tables.columns import number_columns
from settle.tables.columns.chunks import SPACES, Chunk
from settle.tables.columns.exact_columns import MONEY, stored, with_nulls
from settle.tables.headers import folded

FEE_HEADERS = (
    "fees totalfee totalfees feetotal feeamount"
    "|commission commissions comm brokerage charges totalcharges"
)
_LIKE_A_FEE = (
    r"(?!.*(?:currency|ccy|code|type|id|date|plan|tier)$)"
    r"(?:.*(?:fee(?!d)|commission|brokerage|charge|rebate|levy|stampduty).*"
    r"|(?:ib|total|broker)?comms?(?:amt|amount|usd|inr|eur)?|.*tax(?:es)?|stt|ctt|[ics]?gst|vat)"
)
_CURRENCY = r"\w*(?:fees?|commission|comm)(?:currency|ccy)"


class FeeColumn:
    def __init__(self, table: BookTable) -> None:
        self._table = table
        is_chosen = "fee" in (table.reading.columns or {})
        self._title = folded(table.title("fee"))
        self._is_signed = is_chosen or "fee" in self._title
        self._others = [
            role
            for role, title in table.spare.items()
            if not is_chosen and re.fullmatch(_LIKE_A_FEE, title)
        ]
        self._currencies = table.headed("fee_currency", _CURRENCY)
        self._signs: set[int] = set()

    def read(self, chunk: Chunk, rows: Positions) -> pl.Series:
        """Each row's total in whole minor units of its product's currency; null where empty."""
        self._refuse_others(chunk)
        if "fee" not in chunk.frame.columns:
            return pl.Series(dtype=MONEY).extend_constant(None, len(chunk.lines))
        units, decimals, missing, _ = number_columns.amounts(chunk, "fee")
        below = np.asarray(units < 0, np.bool_)
        self._signs.update([-1] * bool(below.any()) + [1] * bool((units > 0).any()))
        if not self._is_signed:
            cause = (
                "a negative figure here could be a cost or a rebate. Write what is paid as "
                "positive, and head the column fee."
            )
            chunk.fail(below, "fee", Fault.FEE_IN_DOUBT.says(cause))
        self._check_currencies(rows, units)
        minor = [c.spec.cash_decimals if c else MONEY.scale for c in rows.contracts]
        if decimals > min(minor, default=decimals):
            steps = np.array([10 ** max(decimals - each, 0) for each in minor])[rows.which]
            units = np.where(below, -1, 1) * ((abs(units) + steps // 2) // steps * steps)
        if decimals > MONEY.scale:
            units, decimals = units // 10 ** (decimals - MONEY.scale), MONEY.scale
        return with_nulls(stored(units, decimals, MONEY), missing)

    def notes(self) -> list[Message]:
        if self._signs != {-1} or self._title == "fee":
            return []
        text = (
            f"every fee in {quoted(self._table.title('fee'))} is negative, "
            "and is read as a rebate. Write what is paid as positive."
        )
        return [Caution.FEES_AS_REBATES.at(Place(self._table.name), text)]

    def _refuse_others(self, chunk: Chunk) -> None:
        table = self._table
        for role in self._others:
            if chunk.frame[role].str.contains("[1-9]").any():
                cause = (
                    "it looks like a fee, and would be left out. Put each row's total in one "
                    "column, positive where it is paid, and name it with --column fee=HEADER. "
                    "To post no fees, give --column fee="
                )
                raise Fault.FEE_IN_DOUBT.in_file(
                    table.name, cause, table.header.line, table.title(role)
                )

    def _check_currencies(self, rows: Positions, units: Integers) -> None:
        for role in self._currencies:
            own = [c.spec.about.currency if c else None for c in rows.contracts]
            stated = rows.chunk.frame[role].str.strip_chars(SPACES).str.to_uppercase()
            other = stated.replace("", None) != pl.Series(own, dtype=pl.String).gather(rows.which)
            cause = "the fee is not in the product's currency. Convert it."
            rows.chunk.fail(
                other.fill_null(False).to_numpy() & (units != 0),
                role,
                Fault.OTHER_CURRENCY.says(cause),
            )
