"""Hand a result to a Python caller: its table as a data frame, and its doubts as warnings."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, cast

from settle.codes import Fault
from settle.errors import Message, SettleWarning, quoted
from settle.refusals import FailOn, Refusals, refusing

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    import pandas as pd
    from typing_extensions import TypeVar

    from settle.outputs.result import Result

    Frame = TypeVar("Frame", default=pd.DataFrame)
else:  # a default needs Python 3.13, and only a type checker reads it
    from typing import TypeVar

    Frame = TypeVar("Frame")


def warn_caller(messages: Iterable[Message], depth: int = 3) -> None:
    import warnings

    for message in messages:
        warnings.warn(SettleWarning(message.for_python()), stacklevel=depth)


class Frames(Generic[Frame]):
    """The kind of table that a rulebook gives. With no library, it is pandas holding objects.

    `notes` are the warnings from the rulebook's own files, which each call may refuse.
    """

    def __init__(self, library: str | None = None) -> None:
        if not (library is None or (isinstance(library, str) and library in ("pandas", "polars"))):
            cause = f'frames is {quoted(library)}. Give "pandas" or "polars", or leave it out.'
            raise Fault.BAD_ARGUMENT.error(cause)
        self.library = library
        self.notes: Sequence[Message] = ()

    def refusals(self, fail_on: FailOn, strict: bool = False) -> Refusals:
        (refusals := refusing(fail_on, strict)).check(self.notes)
        return refusals

    def of(self, result: Result, fail_on: FailOn = None, strict: bool = False) -> Frame:
        """The table, after refusing its doubts or else warning the public method's caller."""
        self.refusals(fail_on, strict).check(result.notes, result.doubts)
        warn_caller([*result.doubts, *result.notes], 4)
        if self.library is None:
            from settle.outputs.result import data_frame

            return cast("Frame", data_frame(result))
        from settle.outputs.native_frames import pandas_frame, polars_frame

        make = pandas_frame if self.library == "pandas" else polars_frame
        return cast("Frame", make(result))
