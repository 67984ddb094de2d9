"""Find each row's contract, working once for each distinct spelling, or each expiry of options."""

from collections.abc import Callable
from datetime import date
from functools import reduce
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import PROBLEMS_SHOWN, CellError, InputError, Message, Problem
from settle.inputs.books.day_columns import Days
from settle.inputs.books.strike_columns import Cuts, Stems, StrikeColumn, Strikes
from settle.inputs.names.naming import Naming
from settle.integer_columns import Integers
from settle.tables.columns.chunks import Chunk, Mask
from settle.tables.columns.distinct_texts import Numbering
from settle.tables.columns.groups import Distinct, compact, grouped
from settle.tables.table import Table

_MOST_REMEMBERED = 100_000
_MOST_UNKNOWN = 2_000
"""A chunk with more bad names than this, each slow to judge, is refused without the rest."""


class Named(NamedTuple):
    found: list[Instrument | CellError]
    which: Integers
    """Each row's place in `found`."""
    cause: Callable[[int], Message]
    """What is wrong at a place. It is worked out only for the rows that are shown."""
    days: list[date | None]
    """The day on which each was judged."""
    strikes: Strikes | None = None
    """Where there are options, which `found` has only by expiry."""

    @property
    def contracts(self) -> list[Instrument | None]:
        return [each if isinstance(each, Instrument) else None for each in self.found]

    @property
    def nameless(self) -> Mask:
        failed = np.array([isinstance(each, CellError) for each in self.found], np.bool_)
        return failed[self.which] if failed.any() else np.zeros(len(self.which), np.bool_)

    def report(self, chunk: Chunk, among: Mask | bool = True) -> None:
        found, which, cause, *_ = self
        for column in dict.fromkeys(each.role for each in found if isinstance(each, CellError)):
            failed = np.array([isinstance(e, CellError) and e.role == column for e in found])
            chunk.fail(failed[which] & among, column, lambda row: cause(which[row]))

    def amended(self, rows: Mask, other: "Named") -> "Named":
        """With `other` in place of some rows, among which are all the nameless ones."""
        first, which = len(self.found), self.which.copy()
        which[rows] = other.which + first
        found, days = self.found + other.found, self.days + other.days
        which, used = compact(which, len(found))
        return Named(found, which, lambda n: other.cause(n - first), days)._only(used.tolist())

    def by_expiry(self, numbering: Numbering, cut: Integers | None = None) -> "Named":
        """With rights and strikes moved into a column. A strike in `cut` is that row's own."""
        options = [each if each and each.right else None for each in self.contracts]
        if not any(options):
            return self
        if cut is None or not cut.all():
            texts = pl.Series([each and f"{each.strike:f}" for each in options], dtype=pl.String)
            own = numbering.numbers(texts)[self.which]
            cut = own if cut is None else np.where(cut > 0, cut, own)
        puts = np.array([bool(each and each.right == "put") for each in options])
        seen: dict[object, int] = {}
        firsts = [
            seen.setdefault((each.product, each.period, self.days[n]), n) if each else n
            for n, each in enumerate(options)
        ]
        places, used = compact(np.array(firsts), len(firsts))
        strikes = Strikes(2 * cut + puts[self.which], numbering.texts)
        kept = self._replace(which=places[self.which], strikes=strikes)._only(used.tolist())
        return kept._replace(
            found=[e.expiry if isinstance(e, Instrument) else e for e in kept.found]
        )

    def _only(self, kept: list[int]) -> "Named":
        """Cut down to some places, which `which` already counts by."""
        return self._replace(
            found=[self.found[n] for n in kept],
            cause=lambda n: self.cause(kept[n]),
            days=[self.days[n] for n in kept],
        )


class ContractColumns:
    def __init__(self, table: Table, products: Products, on: date | None) -> None:
        self._naming, self._on = Naming(table, products), on
        self.roles = self._naming.roles
        self._strikes = Numbering()
        self._columns = [StrikeColumn(role, self._strikes) for role in self.roles]
        self._unknown = Fault.UNKNOWN_PRODUCT.in_cell(self.roles[0], "")
        """Stands for every name that is plainly no product."""
        self._named: dict[tuple[tuple[str, ...], date | None], Instrument | CellError] = {}
        self._stems = Stems(self._strikes)

    def read(self, chunk: Chunk, dated: Days | None = None) -> Named:
        """With `dated`, a contract has a place for each day on which it stands."""
        numbers = [
            column.numbering.numbers(chunk.frame[role])
            for column, role in zip(self._columns, self.roles, strict=True)
        ]
        cuts = [column.cuts() for column in self._columns]
        if not any(each.strikes.any() for each in cuts):
            return self._by_spelling(chunk, numbers, dated, chunk.lines).by_expiry(self._strikes)
        named, strikes = self._by_stem(numbers, cuts, dated)
        if (rest := named.nameless).any():
            days = dated and dated._replace(which=dated.which[rest])
            own = self._by_spelling(chunk, [n[rest] for n in numbers], days, chunk.lines[rest])
            named, strikes[rest] = named.amended(rest, own), 0
        return named.by_expiry(self._strikes, strikes)

    def _groups(
        self, columns: list[tuple[Integers, int]], dated: Days | None
    ) -> tuple[Distinct, list[date | None]]:
        if not dated:
            groups = grouped(columns)
            return groups, [self._on] * len(groups.keys[0])
        which, (*keys, days) = grouped([*columns, (dated.which, len(dated.found))])
        return Distinct(which, keys), [dated.found[n] for n in days.tolist()]

    def _spellings(self, numbers: list[Integers]) -> list[tuple[str, ...]]:
        texts = (
            c.numbering.texts[n].to_list() for c, n in zip(self._columns, numbers, strict=True)
        )
        return list(zip(*(map(str.strip, each) for each in texts), strict=True))

    def _by_stem(
        self, numbers: list[Integers], cuts: list[Cuts], dated: Days | None
    ) -> tuple[Named, Integers]:
        """One series for all that differ only in strike, and each row's own strike.

        A row is left nameless unless all its cells have one strike, whose cut is confirmed.
        """
        pairs = list(zip(cuts, numbers, strict=True))
        stems = [(cut.stems[n], int(cut.stems.max()) + 1) for cut, n in pairs]
        (which, keys), days = self._groups(stems, dated)
        struck = [cut.strikes[n] for cut, n in pairs if cut.strikes.any()]
        strikes = reduce(np.maximum, struck)
        names = list(zip(zip(*(each.tolist() for each in keys), strict=True), days, strict=True))

        def read(rows: Integers) -> list[Instrument | None]:
            spellings = self._spellings([each[rows] for each in numbers])
            return [self._series(s, days[n]) for s, n in zip(spellings, which[rows], strict=True)]

        found = [each or self._unknown for each in self._stems.series(names, which, strikes, read)]
        if len(struck) > 1 and (odd := np.any([(s > 0) & (s != strikes) for s in struck], 0)).any():
            which[odd], found, days = len(found), [*found, self._unknown], [*days, None]
        return Named(found, which, lambda _: self._unknown.message, days), strikes

    def _series(self, spelling: tuple[str, ...], on: date | None) -> Instrument | None:
        found = None if self._naming.is_unknown(spelling) else self._contract(spelling, on)
        return found if isinstance(found, Instrument) else None

    def _by_spelling(
        self, chunk: Chunk, numbers: list[Integers], dated: Days | None, lines: Integers
    ) -> Named:
        bounds = [len(column.numbering.texts) for column in self._columns]
        (which, keys), days = self._groups(list(zip(numbers, bounds, strict=True)), dated)
        spellings = self._spellings(keys)
        if len(spellings) <= _MOST_UNKNOWN:
            found = list(map(self._contract, spellings, days))
        else:
            plain = [self._naming.is_unknown(spelling) for spelling in spellings]
            if len(spellings) - sum(plain) > _MOST_UNKNOWN:
                self._stop_if_hopeless(chunk, spellings, days, which, lines)
            judged = zip(plain, spellings, days, strict=True)
            found = [self._unknown if out else self._contract(s, on) for out, s, on in judged]
        return Named(found, which, lambda n: self._why_not(spellings[n], days[n]), days)

    def _why_not(self, spelling: tuple[str, ...], on: date | None) -> Message:
        found = self._contract(spelling, on)
        assert isinstance(found, CellError)
        return found.message

    def _stop_if_hopeless(
        self,
        chunk: Chunk,
        spellings: list[tuple[str, ...]],
        days: list[date | None],
        which: Integers,
        lines: Integers,
    ) -> None:
        faults: list[tuple[int, CellError]] = []
        for row in np.sort(np.unique(which, return_index=True)[1]).tolist():
            found = self._contract(spellings[which[row]], days[which[row]])
            if isinstance(found, CellError):
                faults.append((int(lines[row]), found))
            if len(faults) > _MOST_UNKNOWN:
                cause = (
                    f"more than {_MOST_UNKNOWN:,} different names are not contracts, so the rows "
                    f"after line {faults[-1][0]} were not checked. Correct these first."
                )
                shown = [
                    chunk.table.problem(n, e.role, e.message) for n, e in faults[:PROBLEMS_SHOWN]
                ]
                stop = Problem(chunk.table.name, None, None, Fault.NO_SUCH_CONTRACT.says(cause))
                raise InputError([*shown[:-1], stop], len(faults))

    def _contract(self, spelling: tuple[str, ...], on: date | None) -> Instrument | CellError:
        found = self._named.get((spelling, on))
        if found is None:
            cells = dict(zip(self.roles, spelling, strict=True))
            try:
                found = self._naming.contract(cells, on)
            except CellError as error:
                found = error.with_traceback(None)
            if len(self._named) < _MOST_REMEMBERED:
                self._named[spelling, on] = found
        return found
