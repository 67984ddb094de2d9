"""Give each of a statement's rows its section and header, and find the rules that cover it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from settle.brokers.layouts.language import Condition, Rule, StatementLayout
from settle.brokers.layouts.lines import Line, Lines, has_headers
from settle.codes import Fault
from settle.errors import listing, quoted
from settle.tables.headers import folded
from settle.tables.size_limits import FIELD_CHARACTERS
from settle.tables.table import RULE_CHARACTERS, TOO_LONG

NOTES = "notes"
_OTHER_SECTIONS = "rows of other sections"
_DRAWN = re.compile(f"[{RULE_CHARACTERS}]*")
_FIGURE = re.compile(r"[^\w]*[0-9]")
_ZERO = re.compile(r"0[.,]0+")


class Heading:
    """One header, in which a column is found as it is spelled, or else by its letters alone."""

    def __init__(self, file: str, line: int, titles: Sequence[str]) -> None:
        self.file, self.line, self.titles = file, line, titles
        self._places: dict[str, int | None] = {}

    def place(self, name: str) -> int | None:
        if name not in self._places:
            found = [n for n, t in enumerate(self.titles) if t.casefold() == name.casefold()]
            found = found or [n for n, t in enumerate(self.titles) if folded(t) == folded(name)]
            if len(found) > 1:
                cause = f"two columns are {quoted(name)}. Keep one."
                raise Fault.AMBIGUOUS_COLUMN.in_file(self.file, cause, self.line)
            self._places[name] = found[0] if found else None
        return self._places[name]


class Row(NamedTuple):
    line: int
    cells: Sequence[str]
    heading: Heading
    section: str
    titled: Mapping[str, str]
    """What the title lines above it say."""


def has_figure(cells: Sequence[str]) -> bool:
    return any(re.search("[1-9]", cell) for cell in cells)


class Walk:
    """`periods` and `passed_over` are whole once `rows` has run out."""

    def __init__(self, file: str, layout: StatementLayout, lines: Lines) -> None:
        self._file, self._keys, self._lines = file, layout.keys, lines
        self._read = [folded(rule.action.section or "") for rule in layout.rules]
        self._titled: dict[str, str] = {}
        self.periods: list[tuple[int, str, str]] = []
        self.accounts: set[str] = set()
        self.sections_seen: set[str] = set()
        self.passed_over: Counter[str] = Counter()

    def rows(self) -> Iterator[Row]:
        lines = [each for each in self._lines.rows if not _DRAWN.fullmatch("".join(each[1]))]
        is_prefixed = self._keys.sections == "prefixed"  # any of its sections may be left out
        if not (is_prefixed or any(has_headers(cells, self._keys) for _, cells in lines)):
            headers = listing(map(quoted, self._keys.headers))
            cause = f"starts like the layout {self._keys.name}, but no line has {headers}."
            why = f"{cause} Download it again with those columns."
            raise Fault.MISSING_COLUMN.in_file(self._file, why)
        walk = self._prefixed if is_prefixed else self._titled_rows
        for row in walk(lines):
            self._check_width(row)
            self.sections_seen.add(row.section)
            yield row

    def _prefixed(self, lines: Sequence[Line]) -> Iterator[Row]:
        headings: dict[str, Heading] = {}
        for line, cells in lines:
            section = folded(cells[0])
            if len(cells) > 1 and folded(cells[1]) == folded(self._keys.header_word):
                headings[section] = Heading(self._file, line, cells)
            elif self._is_title(line, cells):
                continue
            elif section not in self._read:
                self.passed_over[_OTHER_SECTIONS] += 1
            elif section in headings:
                yield Row(line, cells, headings[section], section, self._titled)
            else:
                raise self._headless(line)

    def _titled_rows(self, lines: Sequence[Line]) -> Iterator[Row]:
        """A file with no sections is one section with no title."""
        marks = {line for line, cells in lines if has_headers(cells, self._keys)}
        heading, section = None, self._read[0]
        title: str | None = None
        """The line before, if it may be a section's title."""
        awaited = section if len(marks) == 1 else None
        """The section of the next line with the layout's headers, whatever notes come between."""
        for line, cells in lines:
            if self._is_words(cells):
                title = folded(cells[0]) if self._keys.sections else None
                awaited = title if title in self._read else awaited
                if not self._is_title(line, cells) and title is None:
                    self.passed_over[NOTES] += 1
                continue
            is_wide = len(cells) * 2 > len(heading.titles if heading else self._keys.headers) + 1
            is_data = is_wide and any(map(_FIGURE.match, cells))
            if line in marks:
                section = awaited or title or section
                heading, awaited = Heading(self._file, line, cells), None
            elif title is not None and not (is_data and heading):
                heading, section = Heading(self._file, line, cells), title
            elif heading and section in self._read:
                if title is not None:
                    self.passed_over[NOTES] += 1
                yield Row(line, cells, heading, section, self._titled)
            elif not self._is_title(line, cells):
                if not heading and is_data and len(cells) >= len(self._keys.headers):
                    raise self._headless(line)
                self.passed_over[_OTHER_SECTIONS if heading else NOTES] += 1
            title = None

    def _is_words(self, cells: Sequence[str]) -> bool:
        """A title or a note, and neither a stump of a row nor a whole row in one cell."""
        if len(cells) > 1:
            return False
        separators = max(map(cells[0].count, ",;|"))
        is_row = separators >= len(self._keys.headers) - 1 and has_figure(cells)
        return not _FIGURE.match(cells[0]) and not is_row

    def _is_title(self, line: int, cells: Sequence[str]) -> bool:
        for pattern in self._keys.titles:
            if match := pattern.fullmatch(",".join(cells)):
                found = match.groupdict()
                if days := [found[name] for name in ("from", "to") if name in found]:
                    found |= {"from": days[0], "to": days[-1]}
                    self.periods.append((line, days[0], days[-1]))
                self._titled = self._titled | found
                self.accounts.update(filter(None, [found.get("account")]))
                return True
        return False

    def _headless(self, line: int) -> Exception:
        cause = "this row comes before its header. Move it below."
        return Fault.MISPLACED_ROW.in_file(self._file, cause, line)

    def _check_width(self, row: Row) -> None:
        width, unended = len(row.heading.titles), self._lines.unended
        if len(row.cells) > width:
            cause = (
                f"the row has {len(row.cells)} fields and the header {width}. "
                "Put quotes around a value that holds the separator."
            )
            raise Fault.SURPLUS_FIELDS.in_file(self._file, cause, row.line)
        if unended and unended[0] == row.line and unended[1] < width:
            why = "the last row is cut off. Get the file again."
            raise Fault.DAMAGED_FILE.in_file(self._file, why, row.line)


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
