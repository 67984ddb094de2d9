"""A stored run beside its recomputation: the evidence from which a correction is recognised."""

import os
from collections.abc import Iterator
from functools import cached_property

import polars as pl

from settle.book.records import RunContract, RunRecord
from settle.codes import Code
from settle.contracts.products import Products
from settle.errors import InputError, Problem, SettleError
from settle.inputs.given import Input

_GIVEN = ("account", "product", "contract", "quantity", "price", "settlement_price")


def entries_of(run: RunRecord) -> dict[str, RunContract]:
    return {f"{entry['product']} {entry['contract']}": entry for entry in run["contracts"]}


class Comparison:
    """Two runs of one book. The second gave `fresh`, in the folder `scratch`, or else `error`."""

    def __init__(self, stored: RunRecord, folder: str, scratch: str, inputs: list[Input]) -> None:
        self.stored, self.inputs = stored, inputs
        self._folders = folder, scratch
        self.products: Products | None = None
        self.fresh: RunRecord | None = None
        self.error: SettleError | None = None

    def fails_for(self, *kinds: Code) -> bool:
        """Whether the run is now refused, and for one of these reasons."""
        codes = {getattr(line, "code", None) for line in (self.error.lines if self.error else ())}
        return any(kind.id in codes for kind in kinds)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return self.error.faults if isinstance(self.error, InputError) else ()

    def pairs(self) -> Iterator[tuple[RunContract, RunContract]]:
        """Each contract's entry, as stored and as it is now."""
        now = entries_of(self.fresh) if self.fresh else {}
        return ((old, now[name]) for name, old in entries_of(self.stored).items() if name in now)

    def moved(self, column: str) -> list[RunContract]:
        """The stored entries of the contracts in whose rows of cash a column has changed.

        An `amount` counts only where all that it is worked out from is the same.
        """
        names = self._moved.get(column, ())
        return [entry for name, entry in entries_of(self.stored).items() if name in names]

    @cached_property
    def _moved(self) -> dict[str, set[str]]:
        if not self.fresh or self.fresh["rows"]["positions"] != self.stored["rows"]["positions"]:
            return {}
        differs = {name: pl.col(name).ne_missing(pl.col(f"new {name}")) for name in _GIVEN}
        differs["amount"] = (pl.col("amount") != pl.col("new amount")) & ~pl.any_horizontal(
            differs.values()
        )
        try:
            old, new = (
                pl.scan_csv(os.path.join(folder, "cash.csv"), infer_schema=False, glob=False)
                for folder in self._folders
            )
            found = (
                pl.concat([old, new.select(pl.all().name.prefix("new "))], how="horizontal")
                .group_by(name=pl.concat_str("product", "contract", separator=" "))
                .agg(**{column: change.any() for column, change in differs.items()})
                .collect(engine="streaming")
            )
        except (OSError, pl.exceptions.PolarsError):  # the rows do not pair off
            return {}
        return {column: set(found.filter(column)["name"]) for column in differs}
