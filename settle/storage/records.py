"""Read the JSON record of a run or a ledger, and tell whether the files that it hashes stand.

A record is checked against its type as it is read. So whatever goes wrong later is not its fault.
"""

import hashlib
import json
import os
from contextlib import suppress
from types import UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NamedTuple,
    NotRequired,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    is_typeddict,
)

from settle.codes import Fault
from settle.errors import InputError
from settle.tables.sources import sha256_of

R = TypeVar("R")
Change = Literal["missing", "changed"]


class Format(NamedTuple):
    """How a record says what it is, and what a message calls the folder that holds it."""

    file: str
    program: str
    number: int
    folder: str


def damaged(path: str, what: str) -> InputError:
    remedy = "Restore it from a copy; `settle verify` names what changed."
    return Fault.DAMAGED_RECORD.in_file(path, f"{what}. {remedy}")


def read_record(folder: str, form: Format, kind: type[R]) -> R:
    path, remedy = os.path.join(folder, form.file), f"Give the folder that a {form.folder} wrote."
    try:
        with open(path, encoding="utf-8") as file:
            record = json.load(file)
    except OSError as error:
        raise Fault.NO_RECORD.in_file(path, f"{error.strerror}. {remedy}") from None
    except (ValueError, RecursionError) as error:
        cause = f"is damaged: {error}. Restore it from a copy."
        raise Fault.DAMAGED_RECORD.in_file(path, cause) from None
    if not isinstance(record, dict) or record.get("program") != form.program:
        why = f"is not the record of a settle {form.folder}. {remedy}"
        raise Fault.NO_RECORD.in_file(path, why)
    if (number := record.get("format")) != form.number:
        cause = f"has format {number!r}, and this version reads {form.number}. Upgrade."
        raise Fault.NEWER_FORMAT.in_file(path, cause)
    if not fits(record, kind):
        raise Fault.DAMAGED_RECORD.in_file(path, "is damaged. Restore it from a copy.")
    return cast("R", record)


def fits(value: Any, kind: Any) -> bool:
    """Whether JSON's value is of a type. `Annotated` adds a test, which may raise `ValueError`.

    A table may have more keys than its type, as a later release's has.
    """
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        try:
            return fits(value, parts[0]) and bool(parts[1](value))
        except ValueError:
            return False
    if origin in (Union, UnionType, NotRequired):
        return any(fits(value, part) for part in parts)
    if origin is Literal:
        return value in parts
    if origin is list:
        return isinstance(value, list) and all(fits(each, parts[0]) for each in value)
    if origin is dict:
        return isinstance(value, dict) and all(
            fits(key, parts[0]) and fits(each, parts[1]) for key, each in value.items()
        )
    if is_typeddict(kind):
        return isinstance(value, dict) and all(
            fits(value[key], part) if key in value else key in kind.__optional_keys__
            for key, part in kind.__annotations__.items()
        )
    return kind is Any or isinstance(value, kind)


def record_bytes(record: object, indent: int) -> bytes:
    return (json.dumps(record, indent=indent) + "\n").encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_change(path: str, sha256: str) -> Change | None:
    with suppress(OSError):
        if os.path.isfile(path):
            return None if sha256_of(path) == sha256 else "changed"
    return "missing"
