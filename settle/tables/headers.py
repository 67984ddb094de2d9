"""Find a file's header, and which of its columns holds what."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from settle.codes import Fault
from settle.errors import listing, quoted, suggestion
from settle.tables.size_limits import COLUMN_COUNT

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_IN_SEVERAL_FILES = (
    *("product", "symbol", "contract", "expiry", "instrument", "option", "strike"),
    *("date", "price", "source", "pair", "rate", "bid", "ask"),
)
"""A header chosen for one of these may be meant for another file of the same call."""


class Layout(NamedTuple):
    """The columns of one kind of file. A column's role is also its plainest header."""

    roles: Mapping[str, str]
    """Other headers for each role, without spaces. Those after a `|` serve only as a fallback.

    Those after `|?` are loose: the column may hold something else.
    """
    required: tuple[str, ...]
    """Roles that must be there; `a|b` asks for either, and `a+b` for both."""
    numbers: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()
    unnamed: str = ""
    """The role of a two-column file's second column, whatever its header."""
    may_be_cut: bool = False
    """Whether a cut-off last row could pass for a whole one."""
    fullest_sheet: bool = False
    """Whether, of several sheets that would do, the one with all the others' columns is read."""

    @property
    def needed_roles(self) -> list[str]:
        return re.split(r"[|+]", "|".join(self.required))


class Header(NamedTuple):
    line: int
    cells: Sequence[str]
    positions: Mapping[str, int]
    """Where each role's column is."""

    def fits(self, cells: Sequence[str], layout: Layout, loosely: bool = False) -> bool:
        """Whether some cells have figures wherever a row does; `loosely`, digits or nothing."""
        figures = [
            cells[n].strip() if n < len(cells) else ""
            for role, n in self.positions.items()
            if role in layout.needed_roles and (role in layout.numbers or role == "date")
        ]
        if loosely:
            return any(figures) and all(re.search(r"\d|^$", each) for each in figures)
        return any(figures) and all(re.fullmatch(r"[-+($]?\d[-\d.,/ ]*\)?", f) for f in figures)


def folded(header: str) -> str:
    name = unicodedata.normalize("NFKC", header).casefold()
    return name if name.isalnum() else _NOT_ALPHANUMERIC.sub("", name)


def is_loose(title: str, others: str) -> bool:
    """Whether a header is a loose one among a role's others."""
    return folded(title) in others.partition("|?")[2].replace("|?", " ").split()


def check_width(file: str, columns: int, line: int | None = None) -> None:
    if columns > COLUMN_COUNT:
        cause = f"has more than {COLUMN_COUNT:,} columns, the limit. Remove empty or unused ones."
        raise Fault.TOO_LARGE.in_file(file, cause, line)


def _matches(
    cells: Sequence[str], layout: Layout, chosen: Mapping[str, str]
) -> dict[str, list[int]]:
    folds = {cell: folded(cell[:200]) for cell in set(cells)}
    names, present = [folds[cell] for cell in cells], set(folds.values())
    found = {
        role: [n for n, name in enumerate(names) if name and name == folded(header)]
        for role, header in chosen.items()
        if role in layout.roles
    }
    taken = {n for positions in found.values() for n in positions}
    for role, others in layout.roles.items():
        if found.get(role) or chosen.get(role) == "":
            continue
        for tier in (folded(role), *others.split("|")):
            if not (wanted := present.intersection(tier.lstrip("?").split())):
                continue
            found[role] = [n for n, name in enumerate(names) if name in wanted and n not in taken]
            if tier.startswith("?") and len(found[role]) > 1:
                found[role] = []
            if found[role]:
                break
    found = {role: positions for role, positions in found.items() if positions}
    if layout.unnamed and list(found.values()) == [[0]] and sum(map(bool, names)) == 2 and names[1]:
        found.setdefault(layout.unnamed, [1])
    return found


def _missing(found: Iterable[str], layout: Layout) -> list[str]:
    roles = set(found)
    return [
        need
        for need in layout.required
        if not any(roles.issuperset(option.split("+")) for option in need.split("|"))
    ]


def find_header(
    file: str,
    candidates: Iterable[tuple[int, Sequence[str]]],
    layout: Layout,
    chosen: Mapping[str, str],
) -> tuple[int, Header]:
    """The first candidate with every required column, and its place among the candidates."""
    best: tuple[int, Sequence[str], dict[str, list[int]]] | None = None
    above: list[tuple[int, Sequence[str]]] = []
    lone: tuple[int, Header] | None = None
    for place, (line, cells) in enumerate(candidates):
        check_width(file, len(cells), line)
        found = _matches(cells, layout, chosen)
        if not _missing(found, layout):
            header = Header(line, cells, _single(file, line, cells, found))
            if len(found) == 1:  # one word may be a title's, so look on for a fuller header
                lone = lone or (place, header)
                continue
            _check_chosen(file, header, layout, chosen)
            _check_titles(file, header, layout, above)
            return place, header
        above.append((line, cells))
        if any(cells) and (best is None or len(found) > len(best[2])):
            best = line, cells, found
    if lone:
        return lone
    wanted = listing(need.split("|")[0].replace("+", ", ") for need in layout.required)
    if best is None:
        cause = f"is empty. It needs a header with the columns {wanted}."
        raise Fault.EMPTY_FILE.in_file(file, cause)
    line, cells, found = best
    if not found:
        cause = f"has no header. It needs one with the columns {wanted}."
        raise Fault.MISSING_COLUMN.in_file(file, cause, line)
    missing = [
        role
        for need in _missing(found, layout)
        for role in need.split("|")[0].split("+")
        if role not in found
    ]
    used = {n for positions in found.values() for n in positions}
    spare = [cell.strip() for n, cell in enumerate(cells) if n not in used and cell.isprintable()]
    cause = (
        f"there is no column for {listing(missing)}.{suggestion(missing[0], spare)} "
        f"Add it, or name its header with --column {missing[0]}=HEADER."
    )
    raise Fault.MISSING_COLUMN.in_file(file, cause, line)


def _check_chosen(file: str, header: Header, layout: Layout, chosen: Mapping[str, str]) -> None:
    for role, title in chosen.items():
        is_ours = role in layout.roles and role not in _IN_SEVERAL_FILES
        if title and is_ours and folded(title) not in map(folded, header.cells):
            cause = f"there is no column {quoted(title)}.{suggestion(title, header.cells)}"
            raise Fault.MISSING_COLUMN.in_file(file, f"{cause} Correct --column.", header.line)


def _check_titles(
    file: str, header: Header, layout: Layout, above: Iterable[tuple[int, Sequence[str]]]
) -> None:
    """A line above the header is passed over, so it must not be a row."""
    for line, cells in above:
        if line < header.line and sum(map(bool, cells)) > 2 and header.fits(cells, layout):
            cause = f"this looks like a row, but the header is on line {header.line}. Move it."
            raise Fault.MISPLACED_ROW.in_file(file, cause, line)


def _single(
    file: str, line: int, cells: Sequence[str], found: dict[str, list[int]]
) -> dict[str, int]:
    for role, positions in found.items():
        if len(positions) > 1:
            names = [cells[n].strip() for n in positions]
            alike = len({folded(name) for name in names}) == 1
            remedy = "Remove one" if alike else f"Choose with --column {role}=HEADER"
            cause = f"{listing(map(quoted, names))} could each be the {role}. {remedy}."
            raise Fault.AMBIGUOUS_COLUMN.in_file(file, cause, line)
    return {role: positions[0] for role, positions in found.items()}
