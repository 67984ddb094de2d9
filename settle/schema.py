"""Check TOML values against type annotations, and turn them into those types.

`Annotated[T, convert]` passes a valid `T` through `convert`, which may raise `ValueError` with the
rest of a sentence about the value. `Annotated[T, convert, Raw]` does so for a `Raw` that becomes a
`T`. A NamedTuple is a table, and its fields without defaults are required.
"""

from collections.abc import Callable, Iterable
from datetime import date, time
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from settle.errors import listing, quoted, suggestion

_Number = TypeVar("_Number", int, Decimal)
_WANTED = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    Decimal: "a number of at most 12 digits either side of the point",
    date: "a date without quotes, like 2026-12-18",
    time: "a time without quotes, like 09:30:00",
}


class BadKeyError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"key {quoted(key)}: {cause}" + ("" if cause[-1] in ".?" else "."))


def between(low: int, high: int) -> Callable[[_Number], _Number]:
    def check(value: _Number) -> _Number:
        if not low <= value <= high:
            raise ValueError(f"must be from {low} to {high}")
        return value

    return check


def positive(value: _Number) -> _Number:
    if value <= 0:
        raise ValueError("must be above zero")
    return value


def convert(value: Any, kind: Any, key: str) -> Any:
    if type(kind) is type and kind in _WANTED:
        return _scalar(value, kind, key)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        plain = convert(value, arguments[2] if len(arguments) > 2 else arguments[0], key)
        try:
            return arguments[1](plain)
        except ValueError as error:
            raise BadKeyError(key, f"{quoted(value)} {error}") from None
    if origin in (Union, UnionType):
        first, *others = (option for option in arguments if option is not NoneType)
        fits = [o for o in others if get_origin(o) is Literal and value in get_args(o)]
        return value if fits else convert(value, first, key)
    if origin is Literal:
        if value not in arguments:
            raise BadKeyError(key, f"{quoted(value)} must be {listing(arguments, 'or')}")
        return value
    if origin is tuple:
        if not isinstance(value, list):
            raise BadKeyError(key, "must be a list")
        return tuple(convert(item, arguments[0], f"{key}[{n}]") for n, item in enumerate(value, 1))
    values = fields(value, kind, key)
    for name in kind._fields:
        if name not in values and name not in kind._field_defaults:
            raise BadKeyError(join(key, name), "is missing")
    return kind(**values)


def fields(table: Any, kind: Any, key: str) -> dict[str, Any]:
    """The values that a table gives for some of a NamedTuple's fields."""
    check_keys(table, kind._fields, key)
    return {n: convert(value, kind.__annotations__[n], join(key, n)) for n, value in table.items()}


def check_keys(table: Any, known: Iterable[str], key: str) -> None:
    if not isinstance(table, dict):
        raise BadKeyError(key, "must be a table")
    known = list(known)
    for name in table:
        if name not in known:
            hint = suggestion(name, known) or f" The keys here are {listing(known)}."
            raise BadKeyError(join(key, name), f"is not known.{hint}")


def join(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def _scalar(value: Any, kind: type, key: str) -> Any:
    if kind is Decimal and type(value) is int:
        value = Decimal(value)
    fits = type(value) is kind
    if fits and isinstance(value, Decimal):
        exponent = value.as_tuple().exponent
        fits = isinstance(exponent, int) and exponent >= -12 and value.adjusted() < 12
    if not fits:
        raise BadKeyError(key, f"{quoted(value)} must be {_WANTED[kind]}")
    if isinstance(value, date) and not 1800 <= value.year <= 2200:
        raise BadKeyError(key, f"{value} must be in the years 1800 to 2200")
    if isinstance(value, str) and not value.isprintable():
        raise BadKeyError(key, "must be one line of printable text")
    return value
