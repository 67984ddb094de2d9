"""Turn a statement's lines into items, by its layout."""

import tomllib
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from settle.brokers.broker import Candidate, refuse_several
from settle.brokers.items import Item, ItemKind, Statement
from settle.brokers.layouts.language import Rule, StatementLayout, parse_layout
from settle.brokers.layouts.lines import Lines, delimiter_of, marked_sheets, text_lines
from settle.brokers.layouts.sections import NOTES, Match, Row, Walk, has_figure, matches
from settle.brokers.layouts.values import Values
from settle.codes import Fault
from settle.errors import CellError, Problem, Problems, SettleError, file_error, quoted
from settle.tables.headers import folded
from settle.tables.reading import Reading


class LaidOut(NamedTuple):
    """The broker that a layout describes."""

    layout: StatementLayout

    @property
    def name(self) -> str:
        return self.layout.keys.name

    def identify(self, file: Candidate) -> bool:
        keys = self.layout.keys
        if not _may_fit(file, keys.headers, keys.marked_by):
            return False
        return bool(marked_sheets(file, keys) if file.is_workbook else delimiter_of(file, keys))

    def extract(self, file: Candidate) -> Statement:
        keys = self.layout.keys
        found = marked_sheets(file, keys) if file.is_workbook else [text_lines(file, keys)]
        refuse_several(file.source, [self.name] * len(found))
        return _statement(file.source.name, found[0], self.layout, file.reading)


def shipped_layouts(file: Candidate | None = None) -> Iterator[StatementLayout]:
    """All, or those that may fit a file. Only a layout's first keys are parsed to find that out."""
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        top = tomllib.loads((text := path.read_text("utf-8")).partition("\n[")[0])
        if file is None or _may_fit(file, top["headers"], top.get("marked_by")):
            yield parse_layout(path.name, text)


def _may_fit(file: Candidate, headers: Sequence[str], marked_by: str | None) -> bool:
    return file.mentions(" ".join(headers)) or bool(marked_by and file.mentions(marked_by))


def _statement(file: str, lines: Lines, layout: StatementLayout, reading: Reading) -> Statement:
    keys, walk, problems = layout.keys, Walk(file, layout, lines), Problems()
    found = _covered(walk, layout, problems)
    gives = layout.gives - _lacking(found, walk, layout)
    found = [match for match in found if match.rule.action.kind in gives]
    values = Values(found, keys, lines.delimiter, reading)
    items = _items(file, found, values, problems)
    problems.raise_any()
    return Statement(
        file,
        keys.name,
        items,
        gives,
        dict(walk.passed_over),
        counts_units=keys.quantity_in == "units",
        booking=keys.booking,
        period=_period(file, walk.periods, values),
        zone=keys.zone,
        marks_at=keys.marks_at,
        shares_ids=keys.ids == "orders",
        accounts=frozenset(walk.accounts),
    )


def _covered(walk: Walk, layout: StatementLayout, problems: Problems) -> list[Match]:
    """The matches that give items. Every other row is counted, or is a problem."""
    by_section: dict[str, list[Rule]] = {}
    for rule in layout.rules:
        by_section.setdefault(folded(rule.action.section or ""), []).append(rule)
    found: list[Match] = []
    for row, below in pairwise([*walk.rows(), None]):
        assert row
        rules = by_section[row.section]
        fitting = list(matches(row, below, rules, layout))
        if fitting and (cause := fitting[-1].rule.action.refuse):
            if not (fitting[-1].rule.when or fitting[-1].rule.unless or found):
                raise Fault.REFUSED_ROW.in_file(
                    row.heading.file, cause, row.line
                )  # true of every row
            problems.add([Problem(row.heading.file, row.line, None, Fault.REFUSED_ROW.says(cause))])
        elif giving := [match for match in fitting if match.rule.action.kind]:
            found += giving
        elif fitting or not has_figure(row.cells):
            walk.passed_over[(fitting and fitting[0].rule.action.pass_over) or NOTES] += 1
        else:
            problems.add([_uncovered(row, rules, layout.keys.name)])
    return found


def _lacking(found: Sequence[Match], walk: Walk, layout: StatementLayout) -> set[ItemKind]:
    """Cash whose optional column is absent, and positions whose section is. Neither means zero."""
    lacking: set[ItemKind] = set()
    if any(match.rule.action.kind == "cash" and not match.cells["amount"] for match in found):
        lacking.add("cash")
    listed = {folded(r.action.section or "") for r in layout.rules if r.action.kind == "position"}
    if layout.keys.sections and listed.isdisjoint(walk.sections_seen):
        lacking.add("position")
    return lacking


def _uncovered(row: Row, rules: Sequence[Rule], name: str) -> Problem:
    tested = {row.heading.place(each.column.rstrip("?")) for rule in rules for each in rule.when}
    shown = ", ".join(
        f"{row.heading.titles[n]} {quoted(cell)}" for n, cell in enumerate(row.cells) if n in tested
    )
    cause = (
        f"the layout {name} has no rule for this row{f' ({shown})' if shown else ''}, and it may "
        "move money. Add a rule to a copy of the layout, and give that with --layout."
    )
    return Problem(row.heading.file, row.line, None, Fault.REFUSED_ROW.says(cause))


def _items(file: str, found: Sequence[Match], values: Values, problems: Problems) -> list[Item]:
    items: list[Item] = []
    faulty = 0
    for match in found:
        action = match.rule.action
        if not action.kind or match.row.line == faulty:
            continue
        try:
            items.append(values.item(match, action.kind))
        except CellError as error:
            faulty = match.row.line
            problems.add([Problem(file, faulty, error.role, error.message)])
    return items


def _period(
    file: str, periods: Sequence[tuple[int, str, str]], values: Values
) -> tuple[date, date] | None:
    days: list[date] = []
    for line, *ends in periods:
        try:
            days += map(values.day, ends)
        except SettleError as error:
            raise file_error(file, error.message, line) from None
    return (min(days), max(days)) if days else None
