"""Standard error: errors, warnings and notes, as text or as one JSON object a line."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import click

from settle.cli.wrapping import width_of, wrapped
from settle.codes import Note
from settle.errors import Message, SettleError, printable, printable_lines

Level = Literal["error", "warning", "note"]
_AS_JSON = "settle.messages"


def asks_for_json(arguments: Sequence[str]) -> bool:
    """It is settled before click parses anything, so that a fault in the usage obeys it too."""
    words = [part.lower() for word in arguments for part in word.split("=", 1)]
    return ("--messages", "json") in pairwise(words)


def choose_form(ctx: click.Context, arguments: Sequence[str]) -> None:
    ctx.meta[_AS_JSON] = asks_for_json(arguments)


def is_json() -> bool:
    return bool(click.get_current_context().meta[_AS_JSON])


def write_json(level: Level, message: Message) -> None:
    import json

    place = message.place._asdict() if message.place else {}
    fields = {"level": level, "code": message.code, "message": message.strip("\n")}
    print(json.dumps(fields | {k: v for k, v in place.items() if v}), file=sys.stderr)


def tell(level: Level, message: Message) -> None:
    if is_json():
        write_json(level, message)
    elif level == "warning":
        print(wrapped(f"warning: {printable(message)}", width_of(sys.stderr), 2), file=sys.stderr)
    else:
        print(wrapped(printable_lines(message), width_of(sys.stderr)), file=sys.stderr)


def tell_error(error: SettleError) -> None:
    for warning in error.also:
        tell("warning", warning)
    for line in error.lines:
        if isinstance(line, Message):
            tell("error", line)
        else:
            tell("note", Note.SUMMARY.says(line))


messages_option = click.option(
    "--messages",
    type=click.Choice(["text", "json"], case_sensitive=False),
    expose_value=False,
    help="How to write errors, warnings and notes. json gives one object a line.",
)
