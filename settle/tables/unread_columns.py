"""Look over the columns that would go unread, for one that changes what the rows mean."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from settle.codes import Caution, Fault
from settle.errors import Place, Warn, quoted
from settle.tables.cells.date_cells import is_date
from settle.tables.cells.word_cells import OPTION_WORDS, SIDES
from settle.tables.headers import Header, Layout, folded


def _holds_sides(title: str, values: set[str]) -> bool:
    """One letter throughout could be any code, so it needs a header that suggests a side."""
    is_one_letter = len("".join(values)) == 1
    hinted = re.search("side|buy|sell|long|short|action|dir|^[bl]s", title)
    return values <= SIDES.keys() and (not is_one_letter or hinted is not None)


def _holds_options(title: str, values: set[str]) -> bool:
    return not OPTION_WORDS.isdisjoint(values) and values <= OPTION_WORDS | _BESIDE_OPTIONS


def _holds_dates(title: str, values: set[str]) -> bool:
    """Five digits could be a spreadsheet's date, but are likelier a volume."""
    is_the_contracts = re.search("last|first|exp|mat|deliver|notice", title)
    dated = all(is_date(value) and not re.fullmatch(r"\d{5}(\.0+)?", value) for value in values)
    return dated and not is_the_contracts


_BESIDE_OPTIONS = {"future", "futures", "fut", "futidx", "f", "xx", "-"}
_TELLTALES: Mapping[str, tuple[Callable[[str, set[str]], bool], str]] = {
    "side": (_holds_sides, "buys and sells"),
    "option": (_holds_options, "calls and puts"),
    "date": (_holds_dates, "dates"),
}


def check_unread(
    file: str,
    header: Header,
    columns: Sequence[tuple[str, Sequence[str]]],
    layout: Layout,
    chosen: Mapping[str, str],
    warn: Warn,
) -> None:
    """`columns` has each unread column's header and first cells."""
    absent = [role for role in layout.roles if role not in header.positions and role not in chosen]
    for title, cells in columns:
        values = {cell.strip().lower()[:40] for cell in cells} - {""}
        if not values:
            continue
        for role, (holds, what) in _TELLTALES.items():
            if role in absent and holds(folded(title), values):
                cause = (
                    f"it holds {what}, but is not a header that we know. Read it with "
                    f"--column {role}=HEADER, or leave it unread with --column {role}="
                )
                raise Fault.AMBIGUOUS_COLUMN.in_file(file, cause, header.line, title.strip())
        names = {folded(role): role for role in absent}
        for near in get_close_matches(folded(title[:60]), names, n=1, cutoff=0.85):
            text = f"{file}: the column {quoted(title.strip())} is not read. Is it {names[near]}?"
            warn(Caution.COLUMN_NOT_READ.says(text, Place(file, header.line, title.strip())))
