"""Fit prose to a terminal. Anywhere else a line stays whole, so that it can be searched."""

import os
import re
import sys
from contextlib import suppress
from typing import TextIO

_USUAL_WIDTH = 80
_WORD = r"( *)((?:`[^`]*`|--[a-z-]+ (?=[A-Z0-9]|[^ ]*[./]\w)|[^ ])+)"
"""A command in backticks is one word, and so is a flag with its value."""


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
