"""The public results of a run."""

from functools import cached_property
from typing import Any, Generic, cast

from settle.batch.run import FinishedRun
from settle.errors import Message
from settle.public.frames import Frame, Frames


class Run(Generic[Frame]):
    """The results of `final_settlement` or `mark`.

    Each table is of the rulebook's kind, with exact money, and is loaded when first used.
    """

    def __init__(self, run: FinishedRun, frames: Frames[Frame]) -> None:
        self._run, self._frames = run, frames

    def __repr__(self) -> str:
        return f"<Run of {self._run.record['rows']['positions']:,} positions>"

    @property
    def record(self) -> dict[str, Any]:
        """What `run.json` holds."""
        return cast("dict[str, Any]", self._run.record)

    @property
    def warnings(self) -> list[Message]:
        """Each is a `str` with a `code`."""
        return [each.for_python() for each in self._run.warnings]

    @cached_property
    def cash(self) -> Frame:
        """One row for each position that pays or collects, in input order."""
        return self._frames.of(self._run.table("cash.csv"))

    @cached_property
    def accounts(self) -> Frame:
        """Totals by account, currency and payment day."""
        return self._frames.of(self._run.table("accounts.csv"))

    @cached_property
    def final_prices(self) -> Frame:
        return self._frames.of(self._run.table("final_prices.csv"))

    @cached_property
    def positions(self) -> Frame | None:
        """After `mark`, the book carried forward; after `final_settlement`, None."""
        carried = "positions.csv" in self._run.record["outputs"]
        return self._frames.of(self._run.table("positions.csv")) if carried else None
