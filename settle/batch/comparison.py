"""A stored run beside its recomputation: the evidence from which a correction is recognised."""

import os
from collections.abc import Iterator
from functools import cached_property

import polars as pl

from settle.batch.record import Record
from settle.contracts.products import Products
from settle.errors import InputError, Problem, SettleError
from settle.inputs.given import Input

_GIVEN = ("account", "product", "contract", "quantity", "price", "settlement_price")


def entries_of(run: Record) -> dict[str, Record]:
    return {f"{entry['product']} {entry['contract']}": entry for entry in run["contracts"]}


class Comparison:
    """The recomputation gave either `fresh`, written into the folder `scratch`, or `error`."""

    def __init__(self, stored: Record, folder: str, scratch: str, inputs: list[Input]) -> None:
        self.stored, self.inputs = stored, inputs
        self._folders = folder, scratch
        self.products: Products | None = None
        self.fresh: Record | None = None
        self.error: SettleError | None = None

    @property
    def refusal(self) -> str:
        """Why the run now fails, without the names of files; empty if it does not."""
        return "\n".join(each.cause for each in self.problems) or str(self.error or "")

    @property
    def problems(self) -> tuple[Problem, ...]:
        return self.error.faults if isinstance(self.error, InputError) else ()

    def pairs(self) -> Iterator[tuple[Record, Record]]:
        """Each contract's entry, as stored and as it is now."""
        now = entries_of(self.fresh) if self.fresh else {}
        return ((old, now[name]) for name, old in entries_of(self.stored).items() if name in now)

    def moved(self, column: str) -> list[Record]:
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
