"""Honour a book's `multiplier` column, which says what each row's quantity counts."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from settle.clearing.restatement import restated_part
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.terms import Multiplier
from settle.errors import InputError, Message, Place, SettleError, quoted
from settle.exact import as_multiplier
from settle.inputs.books.book_table import BookTable, no_rows
from settle.integer_columns import ROOM, Integers, integers, largest
from settle.tables.columns.chunks import Chunk, Mask, Rows
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.columns.exact_columns import MULTIPLIER, figures_of
from settle.tables.columns.groups import compact
from settle.tables.size_limits import FIELD_CHARACTERS, QUANTITY_DIGITS
from settle.tables.table import TOO_LONG

Use = Literal["lots", "trades", "holdings"]
"""`lots` heeds only an Indian or restated 1. `holdings` may still count in an earlier lot."""

_HEADERS = r"(?:contract)?multiplier|mult"
_UNREAD = "or leave the column unread with --column multiplier="

_AS_LOTS = "the multiplier of 1 is not the contract's, and the quantity is still read as lots"


class Restated(NamedTuple):
    quantities: Integers
    stated: Mask
    """The rows whose multiplier has settled what they count."""
    in_units: Mask
    """The rows that make no whole lots, and so count units."""


class _Scale(NamedTuple):
    """What a cell makes of a quantity; `lots` is 0 where it says nothing."""

    lots: Fraction = Fraction(0)
    units: Fraction = Fraction(1)
    cause: Message | None = None
    is_unheeded: bool = False
    """Of a 1 beside a contract that nobody counts in units."""


def own_multiplier(contract: Instrument, day: date | None) -> Decimal:
    last = contract.final_settlement_day
    return contract.multiplier_on(min(day or last, last))


class MultiplierColumn:
    def __init__(self, table: BookTable, use: Use) -> None:
        self._table, self._use = table, use
        self.role = next(iter(table.headed("multiplier", _HEADERS)), None)
        self._scales: dict[tuple[Instrument, date | None, str], _Scale] = {}
        self._noted: dict[str, int] = {}
        """The first line of each thing that is worth saying."""

    def restate(
        self,
        chunk: Chunk,
        contracts: Sequence[Instrument | None],
        days: Sequence[date | None],
        which: Integers,
        quantities: Integers,
    ) -> Restated:
        """Each row that has a multiplier, in lots of its day's or else in units."""
        if self.role is None:
            return Restated(quantities, no_rows(chunk), no_rows(chunk))
        numbering = Numbering()
        numbers = numbering.numbers(chunk.frame[self.role])
        texts = [text.strip() for text in numbering.texts]
        kinds, pairs = compact(which * len(texts) + numbers, len(contracts) * len(texts))
        places = [divmod(pair, len(texts)) for pair in pairs.tolist()]
        scales = [self._scale(contracts[n], days[n], texts[cell]) for n, cell in places]
        causes = {n: each.cause for n, each in enumerate(scales) if each.cause}
        chunk.fail(np.isin(kinds, list(causes)) & ~chunk.bad, self.role, lambda n: causes[kinds[n]])
        stated = np.array([bool(each.lots) for each in scales], np.bool_)[kinds]
        if any(unheeded := [each.is_unheeded for each in scales]):
            self._note(chunk, np.array(unheeded, np.bool_)[kinds], _AS_LOTS)
        if all(each.lots in (0, 1) for each in scales):
            return Restated(quantities, stated, no_rows(chunk))
        lots, odd = _times(quantities, [each.lots or Fraction(1) for each in scales], kinds)
        units, split = _times(quantities, [each.units for each in scales], kinds)

        def cause(row: int) -> Message:
            contract, day = contracts[which[row]], days[which[row]]
            assert contract
            return Fault.NOT_WHOLE_LOTS.says(
                f"{quantities[row]} with this multiplier is no whole number of lots of {contract}, "
                f"whose multiplier is {as_multiplier(own_multiplier(contract, day))}. Correct it, "
                f"{'carry the book with settle post, ' * (self._use == 'lots')}{_UNREAD}"
            )

        chunk.fail(odd & (split | (self._use == "lots")) & ~chunk.bad, self.role, cause)
        held = np.where(odd, units, lots)
        too_many = np.asarray(abs(held) >= 10**QUANTITY_DIGITS, np.bool_)
        limit = f"the quantity comes to more than {QUANTITY_DIGITS} digits, the limit."
        chunk.fail(too_many & ~chunk.bad, self.role, Fault.TOO_LARGE.says(limit))
        if self._use == "lots":
            self._note(chunk, stated, "the multiplier is 1, so the quantity is read as units")
        elif odd.any():
            steady = np.array([bool(c and not eves(c, date.max)) for c in contracts])[which]
            what = "the multiplier is 1, so the quantity is read as units, which make no whole lots"
            self._note(chunk, odd & steady, what)
        return Restated(np.where(too_many, 0, held).astype(np.int64), stated, odd)

    def notes(self) -> list[Message]:
        return [
            Caution.LOTS_OR_UNITS.at(
                Place(self._table.name, line),
                f"{what}. If it counts lots, correct the multiplier, {_UNREAD}",
            )
            for what, line in self._noted.items()
        ]

    def _note(self, chunk: Chunk, rows: Mask, what: str) -> None:
        for line in chunk.lines[rows][:1].tolist():
            self._noted[what] = min(line, self._noted.get(what, line))

    def _scale(self, contract: Instrument | None, day: date | None, text: str) -> _Scale:
        if contract is None or not text:
            return _Scale()
        if (key := (contract, day, text)) not in self._scales:
            try:
                self._scales[key] = self._judged(contract, day, text)
            except InputError:
                raise
            except SettleError as error:
                return _Scale(cause=None if self._use == "lots" else error.message)
        return self._scales[key]

    def _judged(self, contract: Instrument, day: date | None, text: str) -> _Scale:
        if len(text) > FIELD_CHARACTERS:
            raise SettleError(TOO_LONG)
        stated, own = self._table.number(text), own_multiplier(contract, day)
        scale = _Scale(Fraction(stated) / Fraction(own), Fraction(stated))
        if self._use == "lots":
            if stated != 1 or own == 1:
                return _Scale()
            has_units = contract.spec.about.currency == "INR" or eves(contract, date.max)
            return scale if has_units else _Scale(is_unheeded=True)
        if stated in (own, 1) or (
            self._use == "holdings" and day and stated in _earlier_lots(contract, day)
        ):
            return scale
        raise Fault.OTHER_MULTIPLIER.error(
            f"{quoted(text)} is not the multiplier of {contract} on {day}, which is "
            f"{as_multiplier(own)}. Write that for lots or 1 for units, {_UNREAD}"
        )


def eves(contract: Instrument, day: date) -> list[date]:
    """The day before each change of multiplier in a contract's life, through `day`."""
    history, last = contract.spec.history(Multiplier), min(day, contract.final_settlement_day)
    starts = [each.reach.from_trade_date for each in (history.changes if history else ())]
    return [s - timedelta(1) for s in starts if s and contract.first_trading_day < s <= last]


def _earlier_lots(contract: Instrument, day: date) -> set[Decimal]:
    """The multipliers since which only quantities have been restated."""
    return {
        contract.multiplier_on(eve)
        for eve in eves(contract, day)
        if restated_part(contract, eve, day) == "quantity"
    }


def _times(values: Integers, ratios: list[Fraction], which: Integers) -> tuple[Integers, Mask]:
    """Each value times its ratio, and the rows where that is not whole."""
    above = integers([ratio.numerator for ratio in ratios])
    below = integers([ratio.denominator for ratio in ratios])[which]
    if largest(values) * largest(above) >= ROOM:
        values = values.astype(object)
    product = values * above[which]
    return product // below, np.asarray(product % below != 0, np.bool_)


def multipliers(
    chunk: Rows,
    contracts: Sequence[Instrument | None],
    days: Sequence[date | None],
    which: Integers,
    in_units: Mask,
) -> pl.Series:
    """Each row's multiplier: its contract's on its day, or 1 where it counts units."""
    found: list[Decimal | None] = []
    causes = {}
    for place, (contract, day) in enumerate(zip(contracts, days, strict=True)):
        try:
            found.append(own_multiplier(contract, day) if contract else None)
        except SettleError as error:
            found.append(None)
            causes[place] = error.message
    if causes:
        unknown = np.isin(which, list(causes)) & ~chunk.bad
        chunk.fail(unknown, None, lambda row: causes[which[row]])
    places = np.where(in_units, len(found), which) if in_units.any() else which
    return figures_of([*found, Decimal(1)], MULTIPLIER).gather(places)
