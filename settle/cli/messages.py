"""Write errors, warnings and notes on standard error: as text that fits a terminal, or as JSON."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Literal, TextIO

import click

from settle.codes import Note
from settle.errors import Message, SettleError, printable, printable_lines

Level = Literal["error", "warning", "note"]
_AS_JSON = "settle.messages"
_USUAL_WIDTH = 80
_WORD = r"( *)((?:`[^`]*`|--[a-z-]+ (?=[A-Z0-9]|[^ ]*[./]\w)|[^ ])+)"
"""A command in backticks is one word, and so is a flag with its value."""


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


def width_of(stream: TextIO) -> int:
    if not stream.isatty():
        return sys.maxsize
    with suppress(ValueError):
        if (columns := int(os.environ.get("COLUMNS", ""))) > 0:
            return columns
    with suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH
    return _USUAL_WIDTH


def wrapped(text: str, width: int, indent: int = 0) -> str:
    """Break lines between words. A line laid out in columns runs on under its last column."""
    return "\n".join(_wrapped_line(line, width, indent) for line in text.split("\n"))


def _wrapped_line(line: str, width: int, indent: int) -> str:
    if len(line) <= width:
        return line
    columns = [gap.end() for gap in re.finditer("  +", line) if gap.end() <= width // 2]
    margin = " " * max(columns, default=indent)
    lines = [""]
    for gap, word in re.findall(_WORD, line):
        if lines[-1] and len(lines[-1] + gap + word) > width:
            lines.append(margin + word)
        else:
            lines[-1] += gap + word
    return "\n".join(lines)
