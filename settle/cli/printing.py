"""Print results: data on standard output, and warnings on standard error."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple, NoReturn

from settle.cli import terminal_tables
from settle.cli.messages import tell, width_of, wrapped
from settle.codes import Note
from settle.errors import Message, printable, printable_lines
from settle.outputs.result import Result, csv_text, json_text
from settle.refusals import Refusals


class Printer(NamedTuple):
    """How one command prints, and what it refuses. `notes` go before its own warnings."""

    form: str
    refusals: Refusals = Refusals()
    notes: Sequence[Message] = ()

    def warn(self, messages: Iterable[Message]) -> None:
        sys.stdout.flush()
        for message in dict.fromkeys([*self.notes, *messages]):
            tell("warning", message)

    def say(self, text: str, kind: Note = Note.SUMMARY) -> None:
        """Prose goes beside a table, and stays out of CSV and JSON."""
        if self.form == "table":
            print(wrapped(printable_lines(text), self.room))
        else:
            tell("note", kind.says(text))

    def explain(self, text: str) -> None:
        self.say(f"\n{text}", Note.EXPLANATION)

    @property
    def room(self) -> int:
        """The width that prose has."""
        return width_of(sys.stdout if self.form == "table" else sys.stderr)

    def check(self, result: Result) -> None:
        self.refusals.check(result.notes, result.doubts)

    def table(self, result: Result, if_empty: str = "None.", as_card: bool = False) -> None:
        if self.form == "table":
            lay_out = terminal_tables.card if as_card else terminal_tables.table
            print(lay_out(result) if result.rows else wrapped(if_empty, self.room))
        else:
            sys.stdout.write(csv_text(result) if self.form == "csv" else json_text(result))

    def show(self, result: Result, if_empty: str = "None.", as_card: bool = False) -> None:
        """A table with its warnings, unless one of them is refused."""
        self.check(result)
        self.table(result, if_empty, as_card)
        self.warn([*result.doubts, *result.notes])

    def verdict(self, differences: Result, summary: str, gap: str = "") -> NoReturn:
        """What differs and a summary, with exit code 1 if anything does."""
        self.show(differences, summary)
        if differences.rows or self.form != "table":
            self.say(gap + summary if self.form == "table" else summary)
        sys.exit(int(bool(differences.rows)))

    def wrote(self, result: Result, what: str, path: str) -> None:
        tell("note", Note.SUMMARY.says(f"Wrote {what} to {printable(path)}"))
        self.warn([*result.doubts, *result.notes])
