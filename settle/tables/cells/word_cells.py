"""Read a cell that holds one of a few words."""

from collections.abc import Iterable, Mapping

from settle.codes import Fault
from settle.errors import listing, quoted, suggestion
from settle.tables.headers import folded

SIDES = dict.fromkeys(("buy", "b", "long", "l", "bought", "bot"), "buy") | dict.fromkeys(
    ("sell", "s", "short", "sold", "sld"), "sell"
)
ROUNDED_ID = r"^[0-9][.,][0-9]+[eE]\+[0-9]+$"
"""What a spreadsheet makes of a long id."""
OPTION_WORDS = frozenset(
    ("call", "put", "ce", "pe", "opt", "optidx", "optstk", "option", "options", "oof", "ooc", "ido")
)


def choose(text: str, options: Iterable[str], others: Mapping[str, str]) -> str:
    """The option that `text` names, whatever its case and spacing. `others` holds synonyms."""
    names = {folded(option): option for option in options}
    found = names.get(folded(text)) or others.get(folded(text))
    if found is None:
        valid = list(names.values())
        cause = f"{quoted(text)} is not {listing(valid, 'or')}.{suggestion(text, valid)}"
        raise Fault.UNKNOWN_WORD.error(cause)
    return found


def read_side(text: str) -> int:
    """1 for a purchase or a long position, and -1 for the opposite."""
    if folded(text) not in SIDES:
        raise Fault.UNKNOWN_WORD.error(f"{quoted(text)} is not a side. Write buy or sell.")
    return -1 if SIDES[folded(text)] == "sell" else 1
