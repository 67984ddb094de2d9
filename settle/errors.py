"""Messages, the errors that carry them, and the wording that they share.

A message is written for the command line, and `codes.py` makes it. Within the package an error is
read by its `message`. `str` of it is for a Python caller, and has keywords in place of flags.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from settle.keywords import in_keywords


class Place(NamedTuple):
    """Where in an input something stands."""

    file: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        line = f", line {self.line}" if self.line else ""
        column = f", column {quoted(self.column)}" if self.column else ""
        return f"{printable(self.file)}{line}{column}"


class Message(str):
    """The text of an error or a warning, with its stable `code` and any `place`."""

    code: str
    place: Place | None

    def __new__(cls, text: str, code: str = "", place: Place | None = None) -> "Message":
        message = super().__new__(cls, text)
        message.code, message.place = code, place
        return message

    def reworded(self, text: str) -> "Message":
        return Message(text, self.code, self.place)

    def then(self, sentence: str) -> "Message":
        return self.reworded(f"{self} {sentence}" if sentence else self)

    @property
    def in_brief(self) -> str:
        """Its first sentence, for a table's cell."""
        return self.partition(". ")[0]

    def for_python(self) -> "Message":
        """With keywords in place of flags. A file's name is left alone."""
        if self.place and "--" in (name := printable(self.place.file)):
            return self.reworded(name.join(map(in_keywords, self.split(name))))
        return self.reworded(in_keywords(self))


Warn = Callable[[Message], None]


class SettleError(Exception):
    """The base of every error. `code` is its kind, and `exit_code` the command line's.

    Its arguments are its lines. Plain text beside a `Message` only introduces it or sums it up.
    """

    exit_code = 2
    usual_code = "bad_argument"
    also: Sequence[Message] = ()
    """Warnings that the command line gives with it, so that a file is mended in one go."""

    @property
    def lines(self) -> Sequence[str]:
        if any(isinstance(each, Message) for each in self.args):
            return self.args
        return [Message(super().__str__(), self.usual_code)]

    @property
    def message(self) -> Message:
        first = next((each for each in self.lines if isinstance(each, Message)), None)
        return Message("\n".join(self.lines), first.code if first else self.usual_code)

    @cached_property
    def code(self) -> str:
        return self.message.code

    def __str__(self) -> str:
        return "\n".join(
            each.for_python() if isinstance(each, Message) else in_keywords(each)
            for each in self.lines
        )


class CoverageError(SettleError):
    """The answer needs a day that a calendar does not cover."""

    usual_code = "not_covered"


class UnknownTermError(SettleError):
    """The answer needs a term, such as a multiplier, that is not known for that period."""

    usual_code = "unknown_term"


class DeterminationError(SettleError):
    """The exchange must determine something first. The message says what to supply."""

    exit_code = 3
    usual_code = "needs_determination"


class NotFlatError(SettleError):
    """A book that should net to zero in each contract does not."""

    exit_code = 1
    usual_code = "not_flat"


class CellError(SettleError):
    """A fault in one cell of the row being read. Whoever has the row makes a `Problem` of it."""

    def __init__(self, role: str | None, cause: Message) -> None:
        super().__init__(cause)
        self.role = role


class SettleWarning(UserWarning):
    """A doubt about an answer that is given all the same. `code` is its kind."""

    @cached_property
    def code(self) -> str:
        return getattr(self.args[0], "code", "") if self.args else ""


class Problem(NamedTuple):
    """One fault in an input: where it is, and its cause with the remedy. `code` is its kind."""

    file: str
    line: int | None
    column: str | None
    cause: str

    @property
    def code(self) -> str:
        return getattr(self.cause, "code", SettleError.usual_code)

    def __str__(self) -> str:
        return f"{Place(*self[:3])}: {self.cause}"


class InputError(SettleError):
    """Faults in input files. `problems` holds the first 50 and `count` says how many there are."""

    def __init__(self, problems: Sequence[Problem], count: int | None = None) -> None:
        super().__init__(problems, count)
        self.faults = tuple(problems[:PROBLEMS_SHOWN])
        """The problems as the command line words them."""
        self.problems = tuple(
            each._replace(cause=Message(in_keywords(each.cause), each.code)) for each in self.faults
        )
        self.count = len(problems) if count is None else count

    @cached_property
    def lines(self) -> Sequence[str]:
        lines: list[str] = [Message(str(each), each.code, Place(*each[:3])) for each in self.faults]
        if self.count > len(lines):
            lines.append(f"{self.count:,} problems in all; the first {len(lines)} are shown.")
        elif self.count > 1:
            lines.append(f"{self.count} problems in all.")
        return lines


PROBLEMS_SHOWN = 50


class Problems:
    """Counts faults, and keeps those that an `InputError` will show."""

    def __init__(self) -> None:
        self.shown: list[Problem] = []
        self.count = 0

    def add(self, problems: Sequence[Problem], count: int | None = None) -> None:
        self.shown += problems[: PROBLEMS_SHOWN - len(self.shown)]
        self.count += len(problems) if count is None else count

    def raise_any(self) -> None:
        if self.count:
            raise InputError(self.shown, self.count)


def file_error(
    file: str, cause: Message, line: int | None = None, column: str | None = None
) -> InputError:
    """A fault that was found without its file, in its place."""
    return InputError([Problem(file, line, column, cause)])


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def quoted(value: object) -> str:
    """A user's value as it appears in a message: short, and harmless on a terminal."""
    text = str(value)
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def listing(names: Iterable[object], last: str = "and") -> str:
    """`a, b and c`."""
    *most, final = [str(name) for name in names]
    return f"{', '.join(most)} {last} {final}" if most else final


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def suggestion(name: str, valid: Iterable[str]) -> str:
    """` Did you mean ...?` with the nearest valid names, or nothing if none is near."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in valid}
    wanted = name.casefold()[:60]
    near = get_close_matches(wanted, by_folded, n=3, cutoff=0.6)
    near = near or [folded for folded in by_folded if wanted and wanted in folded][:9]
    return f" Did you mean {listing((by_folded[n] for n in near), 'or')}?" if near else ""


def and_more(alike: Sequence[Message]) -> Message:
    """The first of some warnings about rows, with a count of the rest."""
    more = len(alike) - 1
    return alike[0].then(f"So {'are' if more > 1 else 'is'} {more:,} more like it." * bool(more))
