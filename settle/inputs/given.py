"""The files that one call is given, each with its role."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from settle.codes import Fault
from settle.tables.file_types import NamedFiles
from settle.tables.sources import Source


class Input(NamedTuple):
    role: str
    source: Source
    subject: str | None = None
    """The product or ticker that a file is about, where it does not say."""


def open_inputs(given: Mapping[str, NamedFiles | None]) -> list[Input]:
    """Each role has a file or frame, `SUBJECT=FILE`, `{subject: file}`, or a list of these."""
    named = [(role, *each) for role, value in given.items() for each in _spread(role, value)]
    if sum(isinstance(value, str) and value == "-" for _, _, value in named) > 1:
        cause = "Only one input can come from standard input. Give the others as files."
        raise Fault.BAD_ARGUMENT.error(cause)
    return [Input(role, Source(value, role), subject) for role, subject, value in named]


def _spread(role: str, value: NamedFiles | None) -> list[tuple[str | None, Any]]:
    if value is None:
        return []
    if isinstance(value, list | tuple):
        return [each for item in value for each in _spread(role, item)]
    if role in ("index", "prices"):
        if isinstance(value, Mapping):
            return [(str(name), file) for name, v in value.items() for _, file in _spread("", v)]
        if isinstance(value, str) and "=" in value[1:] and not os.path.exists(value):
            subject, _, path = value.partition("=")
            return [(subject, os.path.expanduser(path))]
    return [(None, value)]
