"""Which of a layout's rules cover a row, and the cells that each one names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from settle.brokers.layouts.language import Condition, Rule, StatementLayout
from settle.brokers.layouts.sections import Row
from settle.codes import Fault
from settle.errors import quoted
from settle.tables.size_limits import FIELD_CHARACTERS
from settle.tables.table import TOO_LONG

_ZERO = re.compile(r"0[.,]0+")


class Cell(NamedTuple):
    title: str
    text: str
    is_negated: bool = False
    is_part: bool = False
    """Whether a pattern took it from a longer text."""


class Match(NamedTuple):
    row: Row
    rule: Rule
    cells: Mapping[str, Sequence[Cell]]
    """By the keys of the rule."""


def matches(
    row: Row, below: Row | None, rules: Sequence[Rule], layout: StatementLayout
) -> Iterator[Match]:
    """Each rule that fits, in order, up to the first that gives no item."""
    for rule in rules:
        parts = _parts(row, rule.when, layout)
        if parts is None or (rule.unless and _parts(row, rule.unless, layout) is not None):
            continue
        if rule.when_next and not (
            below
            and below.heading is row.heading
            and _parts(below, rule.when_next, layout) is not None
        ):
            continue
        cells = {
            key: [cell for name in names if (cell := _cell(row, name, parts, layout))]
            for key, names in rule.columns.items()
        }
        yield Match(row, rule, cells)
        if not rule.action.kind:
            return


def _parts(
    row: Row, conditions: Sequence[Condition], layout: StatementLayout
) -> dict[str, Cell] | None:
    """What the patterns name, or None unless every condition holds."""
    parts: dict[str, Cell] = {}
    for column, patterns, same_as in conditions:
        title, text, _, _ = _cell(row, column, parts, layout) or Cell(column, "")
        if same_as:
            other = _cell(row, same_as, parts, layout)
            if other is None or other.text != text:
                return None
            continue
        if text[:1] == "0" and _ZERO.fullmatch(text):
            text = "0"
        for pattern in patterns:
            if found := pattern.fullmatch(text):
                break
        else:
            return None
        if found.lastindex:
            parts |= {n: Cell(title, part, False, True) for n, part in found.groupdict().items()}
    return parts


def _cell(
    row: Row, written: str, parts: Mapping[str, Cell], layout: StatementLayout
) -> Cell | None:
    name, is_negated = written.removeprefix("-").removesuffix("?"), written.startswith("-")
    heading = row.heading
    if name in parts:
        return Cell(parts[name].title, parts[name].text, is_negated, True)
    if (place := heading.place(name)) is not None:
        text = row.cells[place] if place < len(row.cells) else ""
        if len(text) > FIELD_CHARACTERS:
            raise Fault.TOO_LARGE.in_file(heading.file, TOO_LONG, row.line, heading.titles[place])
        return Cell(heading.titles[place], text, is_negated)
    if name in row.titled:
        return Cell(name, row.titled[name], is_negated, True)
    if written.endswith("?"):
        return None
    cause = (
        f"there is no column {quoted(name)}, which the layout {layout.keys.name} needs. "
        "Download the statement with it, or correct the layout."
    )
    raise Fault.MISSING_COLUMN.in_file(heading.file, cause, heading.line)
