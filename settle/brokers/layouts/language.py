"""The layout language: what a layout file may say, and the checks on it."""

import re
import tomllib
from collections.abc import Mapping
from datetime import time
from typing import Annotated, Any, Literal, NamedTuple

from settle.brokers.items import Asset, Booking, ItemKind
from settle.codes import Fault
from settle.days.dates import time_zone
from settle.errors import SettleError, listing, quoted
from settle.schema import BadKeyError, check_keys, convert, fields, join
from settle.tables.reading import Measure

_GAP = re.compile(r"\{([A-Za-z_][A-Za-z0-9_]*)(\.\.\.)?\}")
_LONGEST = 200
"""Characters in a pattern, and in the text that a named gap takes."""
FORMAT = 1
_FEWEST_HEADERS = 3
_TITLE_NAMES = ("account", "from", "to")
_NEEDS = {
    "trade": ("quantity", "trade_date time"),
    "cancel": ("quantity", "trade_date time"),
    "position": ("quantity",),
    "price": ("price",),
    "cash": ("amount",),
    "fee": ("fee",),
    "expiry": ("trade_date time",),
}
"""The keys that each kind needs. Of two together, either will do."""


def compiled(text: str) -> re.Pattern[str]:
    """A pattern as a regex, for `fullmatch` on text whose spaces are single.

    `*` is any text, `{name}` one word and `{name...}` several. Each gap ends where the text after
    it first fits, and is never tried again, so time grows only with the cell's length.
    """
    if len(text) > _LONGEST:
        raise ValueError(f"must have at most {_LONGEST} characters")
    names = [name for name, _ in _GAP.findall(text)]
    if len(set(names)) < len(names):
        raise ValueError("uses a name twice")
    if re.search("[{}]", _GAP.sub("", text)):
        raise ValueError("must write a name like {price}, or like {account...} for several words")
    runs = " ".join(text.split()).split("*")
    steps = (
        f"(?>{'.*?' if n else ''}{_run(run, n == len(runs) - 1)})" for n, run in enumerate(runs)
    )
    return re.compile("".join(steps), re.IGNORECASE)


def _run(text: str, is_last: bool) -> str:
    start, *rest = _GAP.split(text)
    found, end = re.escape(start), r"\Z" if is_last else ""
    for n in range(0, len(rest), 3):
        name, several, after = rest[n : n + 3]
        stop = re.escape(after) + (end if n + 3 == len(rest) else "")
        letter = "." if several else r"\S"
        found += f"(?>(?P<{name}>{letter}{{1,{_LONGEST}}}{'?' if stop else ''}){stop})"
    return found + end


Pattern = Annotated[re.Pattern[str], compiled, str]
Cells = tuple[str, ...]
"""Columns, or names from a pattern. `-` before one turns its sign; `?` after lets it be absent."""


def _zone(name: str) -> str:
    try:
        time_zone(name)
    except SettleError:
        raise ValueError("must be a time zone, like America/New_York") from None
    return name


class Columns(NamedTuple):
    """Where an item's values are."""

    account: Cells = ()
    symbol: Cells = ()
    product: Cells = ()
    contract: Cells = ()
    expiry: Cells = ()
    strike: Cells = ()
    option: Cells = ()
    trade_date: Cells = ()
    time: Cells = ()
    latest_time: Cells = ()
    id: Cells = ()
    side: Cells = ()
    quantity: Cells = ()
    price: Cells = ()
    amount: Cells = ()
    fee: Cells = ()
    multiplier: Cells = ()
    currency: Cells = ()
    fee_currency: Cells = ()


class Action(NamedTuple):
    """What a rule does with a row."""

    section: str | None = None
    kind: ItemKind | None = None
    pass_over: str | None = None
    refuse: str | None = None
    asset: Asset = "unstated"
    preliminary: bool = False


class Condition(NamedTuple):
    column: str
    patterns: tuple[re.Pattern[str], ...]
    same_as: str | None = None


class Rule(NamedTuple):
    action: Action
    when: tuple[Condition, ...]
    unless: tuple[Condition, ...]
    columns: Mapping[str, Cells]
    when_next: tuple[Condition, ...] = ()
    """What the row below, under the same header, must hold."""


class Clock(NamedTuple):
    time: time
    zone: Annotated[str, _zone]


class FileKeys(NamedTuple):
    """The keys at the top of a layout file."""

    format: int
    name: str
    headers: tuple[str, ...]
    source: str = ""
    real_example_seen: bool = False
    marked_by: str | None = None
    titles: tuple[Pattern, ...] = ()
    sections: Literal["titled", "prefixed"] | None = None
    header_word: str = "Header"
    quantity_in: Measure = "lots"
    booking: Booking = "daily"
    ids: Literal["fills", "orders"] = "fills"
    date_order: Literal["dmy", "mdy"] | None = None
    zone: Annotated[str, _zone] | None = None
    marks_at: Clock | None = None


class StatementLayout(NamedTuple):
    file: str
    keys: FileKeys
    rules: tuple[Rule, ...]

    @property
    def gives(self) -> frozenset[ItemKind]:
        kinds: set[ItemKind] = {rule.action.kind for rule in self.rules if rule.action.kind}
        if any("fee" in rule.columns for rule in self.rules):
            kinds.add("fee")
        return frozenset(kinds)


def parse_layout(file: str, text: str) -> StatementLayout:
    try:
        return _layout(file, tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise Fault.BAD_LAYOUT.in_file(file, f"is not valid TOML: {error}.") from None
    except BadKeyError as error:
        raise Fault.BAD_LAYOUT.in_file(file, str(error)) from None


def _layout(file: str, document: dict[str, Any]) -> StatementLayout:
    if document.get("format") != FORMAT:
        raise BadKeyError("format", f"must be {FORMAT}, the format that this version reads")
    check_keys(document, (*FileKeys._fields, "columns", "rows"), "")
    shared, rows = _columns(document.pop("columns", {}), "columns"), document.pop("rows", None)
    keys: FileKeys = convert(document, FileKeys, "")
    if len({title.casefold() for title in keys.headers if title.strip()}) < _FEWEST_HEADERS:
        cause = f"must list at least {_FEWEST_HEADERS} headers, so that no other file has them all"
        raise BadKeyError("headers", cause)
    if not keys.name.strip():
        raise BadKeyError("name", "must not be empty")
    for n, title in enumerate(keys.titles, 1):
        if not set(title.groupindex) <= set(_TITLE_NAMES):
            raise BadKeyError(f"titles[{n}]", f"may name only {listing(_TITLE_NAMES)}")
    if not rows or not isinstance(rows, list):
        raise BadKeyError("rows", "is missing. Write at least one [[rows]] table")
    rules = (_rule(table, shared, keys, f"rows[{n}]") for n, table in enumerate(rows, 1))
    return StatementLayout(file, keys, tuple(rules))


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _columns(table: Any, key: str) -> dict[str, Cells]:
    check_keys(table, Columns._fields, key)
    found = fields({name: _listed(value) for name, value in table.items()}, Columns, key)
    for name, cells in found.items():
        most = {"time": 2, "side": 1, "trade_date": 1, "expiry": 1}.get(name, len(cells))
        if len(cells) > most:
            raise BadKeyError(join(key, name), f"lists too many columns. The most is {most}")
        if not all(cell.strip("-? ") for cell in cells):
            raise BadKeyError(join(key, name), "must name a column")
    return found


def _conditions(table: Any, key: str) -> tuple[Condition, ...]:
    if not isinstance(table, dict):
        raise BadKeyError(key, 'must be a table, like { Status = "Filled" }')
    return tuple(
        Condition(column, (), value[1:])
        if isinstance(value, str) and value.startswith("=")
        else Condition(column, convert(_listed(value), tuple[Pattern, ...], join(key, column)))
        for column, value in table.items()
    )


def _rule(table: Any, shared: Mapping[str, Cells], keys: FileKeys, key: str) -> Rule:
    check_keys(table, (*Action._fields, "when", "unless", "when_next", *Columns._fields), key)
    action: Action = convert({n: table[n] for n in Action._fields if n in table}, Action, key)
    own = _columns({n: table[n] for n in Columns._fields if n in table}, key)
    if sum(map(bool, (action.kind, action.pass_over, action.refuse))) != 1:
        raise BadKeyError(key, "must have exactly one of kind, pass_over and refuse")
    if bool(action.section) != bool(keys.sections):
        cause = "is missing" if keys.sections else 'needs "sections" at the top of the file'
        raise BadKeyError(join(key, "section"), cause)
    columns = {name: cells for name, cells in {**shared, **own}.items() if cells and action.kind}
    for names in map(str.split, _NEEDS.get(action.kind or "", ())):
        if columns.keys().isdisjoint(names):
            cause = f"is of the kind {quoted(action.kind)}, so needs {listing(names, 'or')}"
            raise BadKeyError(key, cause)
    when, unless = (_conditions(table.get(n, {}), join(key, n)) for n in ("when", "unless"))
    when_next = _conditions(table.get("when_next", {}), join(key, "when_next"))
    return Rule(action, when, unless, columns, when_next)
