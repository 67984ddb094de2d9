"""Print results: data on standard output, and warnings on standard error."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from settle.cli import terminal_tables
from settle.cli.wrapping import tell, width_of, wrapped
from settle.errors import Message, SettleError, printable, printable_lines
from settle.outputs.result import Result, csv_text, json_text


class Printer(NamedTuple):
    form: str
    strict: bool = False
    notes: Sequence[Message] = ()

    def warn(self, messages: Iterable[str]) -> None:
        sys.stdout.flush()
        for message in dict.fromkeys([*self.notes, *messages]):
            tell(f"warning: {printable(message)}", indent=2)

    def say(self, text: str) -> None:
        """Prose goes beside a table, and stays out of CSV and JSON."""
        print(wrapped(printable_lines(text), self.room), file=self._beside)

    @property
    def _beside(self) -> TextIO:
        return sys.stdout if self.form == "table" else sys.stderr

    @property
    def room(self) -> int:
        """The width that prose has."""
        return width_of(self._beside)

    def check(self, result: Result, error: type[SettleError] = SettleError) -> None:
        if self.strict and result.doubts:
            raise error("\n".join([*result.doubts, "--strict refuses that."]))

    def show(self, result: Result, if_empty: str = "None.", as_card: bool = False) -> None:
        self.check(result)
        if self.form == "table":
            lay_out = terminal_tables.card if as_card else terminal_tables.table
            print(lay_out(result) if result.rows else wrapped(if_empty, self.room))
        else:
            sys.stdout.write(csv_text(result) if self.form == "csv" else json_text(result))
        self.warn([*result.doubts, *result.notes])
