"""Tell whether Indian quantities count lots or units of the index, and turn units into lots."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from math import gcd
from typing import NamedTuple

import numpy as np

from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.errors import Message, Place, UnknownTermError, quoted
from settle.inputs.books.book_table import BookTable, figures, holding
from settle.inputs.books.multiplier_column import eves
from settle.integer_columns import Integers
from settle.tables.columns.chunks import Chunk, Mask, Rows
from settle.tables.headers import folded

_BROKERS_HEADERS = (
    r"tradingsymbol|trdsym|tsym|tckrsymb|fininstrm\w+|xprydt|newbrdlotqty|clntid|sgmt|traddt|bizdt"
)
_BROKERS_WORDS = r"[nb]fo(?:[-_:].*)?|[nb]se[-_ ]?(?:fo|fno|f&o)|futidx|nrml"
_LOT_SIZE = r"(?:market|mkt|board|brd)?lot(?:size|sz|qty)|(?:market|mkt|board)lot|lot"
_IN_LOTS = r"(?:net|long|short|buy|sell|noof|numberof|qty|quantity)?(?:in)?(?:lots|contracts)\w*"
_FLAG = "Say which with --quantity-in lots or --quantity-in units."


class Lot(NamedTuple):
    """An Indian contract's lot. `size` is 0 where it is not known."""

    size: int
    sizes: frozenset[int]
    """Every size that it has while it is listed."""


class Evidence(NamedTuple):
    """What some rows show. Only Indian quantities other than zero count."""

    rows: int = 0
    whole_lots: int = 0
    """The rows that the lot divides."""
    any_lots: int = 0
    """The rows that some lot of their contract divides."""
    stated_lots: int = 0
    """The rows that the file's own lot-size column divides."""
    brokers_words: int = 0

    def plus(self, other: "Evidence") -> "Evidence":
        return Evidence(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Lots:
    """The lots of one file's contracts, each on its day, and what that file's quantities count."""

    def __init__(self, table: BookTable) -> None:
        self._table, self._lot = table, cache(lot_of)
        titles = [folded(cell[:200]) for cell in table.header.cells]
        self._is_brokers = any(re.fullmatch(_BROKERS_HEADERS, title) for title in titles)
        self._worded = [r for r in table.positions if r in table.spare or r == "instrument"]
        self._sizes = table.headed("lot_size", _LOT_SIZE)
        self.role = "quantity" if "quantity" in table.positions else "long"
        says_lots = re.fullmatch(_IN_LOTS, folded(table.title(self.role)))
        self.stated = table.reading.quantity_in or ("lots" if says_lots else None)
        """What the user or the quantity's own header says that it counts."""
        self.may_be_units = self._is_brokers or bool(self._worded)

    def suggests_units(self, chunk: Chunk) -> bool:
        if self.stated:
            return self.stated == "units"
        return self._is_brokers or self._brokers_words(chunk) > 0

    def _brokers_words(self, chunk: Chunk) -> int:
        return sum(int(holding(chunk.frame[r], _BROKERS_WORDS).sum()) for r in self._worded)

    def of(
        self, contracts: Sequence[Instrument | None], days: Sequence[date | None]
    ) -> list[Lot | None]:
        return list(map(self._lot, contracts, days))

    def evidence(
        self, chunk: Chunk, lots: list[Lot | None], which: Integers, quantities: Integers
    ) -> Evidence:
        words = self._brokers_words(chunk)
        sizes = np.array([lot.size if lot else 0 for lot in lots], np.int64)[which]
        counted = (sizes > 1) & (quantities != 0) & ~chunk.bad
        which, quantities, sizes = which[counted], quantities[counted], sizes[counted]
        divided, stated = np.zeros((2, len(which)), np.bool_)
        for size in {size for lot in lots if lot for size in lot.sizes}:
            has_had = np.array([bool(lot and size in lot.sizes) for lot in lots])
            divided |= has_had[which] & (quantities % size == 0)
        for role in self._sizes:
            own = figures(chunk.frame[role]).fill_null(0).to_numpy()[counted]
            stated |= (own > 1) & (quantities % np.maximum(own, 1) == 0)
        whole = int((quantities % sizes == 0).sum())
        return Evidence(len(which), whole, int(divided.sum()), int(stated.sum()), words)

    def are_units(self, seen: Evidence) -> bool:
        """The verdict on a whole file that has not said."""
        if not seen.rows:
            return False
        if self._is_brokers or seen.brokers_words:
            if seen.whole_lots == seen.rows or not seen.any_lots:
                return bool(seen.whole_lots)
            doubt = (
                "the file looks like an Indian broker's, which counts units, but only "
                f"{seen.whole_lots:,} of its {seen.rows:,} Indian quantities would be whole lots"
            )
        elif seen.stated_lots == seen.rows:
            doubt = (
                f"the lot size in {quoted(self._table.title(self._sizes[0]))} divides every Indian "
                "quantity, so they may be units and not lots"
            )
        else:
            return False
        raise Fault.LOTS_IN_DOUBT.in_file(
            self._table.name, f"{doubt}. {_FLAG}", None, self._table.title(self.role)
        )

    def note(self, as_units: bool, all_whole: bool) -> Message | None:
        """What to say of a file that has not said, once it has been read."""
        name = self._table.name
        if as_units:
            return Caution.LOTS_OR_UNITS.says(
                f"{name} looks like an Indian broker's file, so its Indian quantities are read as "
                "units and written as lots. --quantity-in lots reads them as lots.",
                Place(name),
            )
        if all_whole:
            return Caution.LOTS_OR_UNITS.at(
                Place(name),
                f"every Indian quantity is a multiple of the lot, and is read as lots. "
                f"Brokers count units. {_FLAG}",
            )
        return None


def lot_of(contract: Instrument | None, on: date | None) -> Lot | None:
    """None unless the contract is Indian."""
    if contract is None or contract.spec.about.currency != "INR":
        return None
    last = contract.final_settlement_day
    size = _size(contract, min(on or last, last))
    sizes = {size, *(_size(contract, day) for day in (*eves(contract, last), last))}
    return Lot(size, frozenset(sizes - {0, 1}))


def lots_from_units(
    chunk: Rows,
    role: str,
    contracts: Sequence[Instrument | None],
    of: list[Lot | None],
    which: Integers,
    units: Integers,
    may_be_odd: bool,
) -> tuple[Integers, Mask]:
    """Indian quantities divided by their lot. Others count contracts already.

    With `may_be_odd`, what a change of lot may have left over stays in units, and is marked.
    """
    sizes = np.array([lot.size if lot else 1 for lot in of], np.int64)[which]
    lots, rest = np.divmod(units, np.maximum(sizes, 1))
    odd = np.zeros(len(which), np.bool_)
    if may_be_odd and rest.any():
        steps = np.array([gcd(*lot.sizes) or 1 if lot else 1 for lot in of], np.int64)[which]
        odd = (rest != 0) & (units % steps == 0)

    def cause(row: int) -> Message:
        contract = contracts[which[row]]
        if not sizes[row]:
            why = f"the lot of {contract} is not known. Add it with --products."
            return Fault.UNKNOWN_TERM.says(why)
        return Fault.NOT_WHOLE_LOTS.says(
            f"{units[row]} units are not whole lots of {contract}, whose lot is {sizes[row]}. "
            "Correct the quantity, or --quantity-in."
        )

    chunk.fail((((rest != 0) & ~odd) | (sizes == 0)) & ~chunk.bad, role, cause)
    return np.where(odd, units, lots), odd


def refuse_doubtful_lots(
    chunk: Chunk, role: str | None, lots: list[Lot | None], which: Integers, quantities: Integers
) -> None:
    """In a file that suggests units, quantities that its multiplier column calls lots."""
    sizes = np.array([max(lot.size, 1) if lot else 1 for lot in lots], np.int64)[which]
    cause = (
        "the multiplier says that the quantity counts lots, but it may count units. Write 1 for "
        "units, or say which with --quantity-in and give --column multiplier="
    )
    doubtful = (sizes > 1) & (quantities != 0) & (quantities % sizes == 0)
    chunk.fail(doubtful & ~chunk.bad, role, Fault.LOTS_IN_DOUBT.says(cause))


def _size(contract: Instrument, day: date) -> int:
    try:
        size = contract.multiplier_on(day)
    except UnknownTermError:
        return 0
    return int(size) if size == int(size) else 0
