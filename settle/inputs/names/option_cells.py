"""Read the columns that make a row an option's: its kind, its strike, and call or put."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

from settle.codes import Fault
from settle.contracts.periods import Spelling
from settle.contracts.product_rules import plain
from settle.errors import CellError, InputError, SettleError, quoted
from settle.tables.cells.number_cells import NO_VALUE
from settle.tables.cells.word_cells import OPTION_WORDS
from settle.tables.headers import folded
from settle.tables.table import Conventions

T = TypeVar("T")

OPTION_ROLES = {
    "instrument": "sectyp fininstrmtp instrumenttype securitytype",
    "option": "optiontyp optiontype optntp putcall"
    "|?callput callorput putorcall cepe cpflag opttype optionright|?right|?cp|?type",
    "strike": "strikepr strikeprice strkpx strkpric",
}
_RIGHTS = dict.fromkeys(("c", "ce", "call", "calls"), "call") | dict.fromkeys(
    ("p", "pe", "put", "puts"), "put"
)
_FUTURES = {"fut", "future", "futures", "futidx", "idf"}
_NOT_OPTIONS = {"", "xx", "ff", "f", "na", "none", "fut", "future", "futures"}
_OTHER_OPTIONS = dict.fromkeys(("optstk", "sto"), "shares") | dict.fromkeys(
    ("oof", "ooc", "fop", "optfut"), "futures"
)


def written_on(cells: Mapping[str, str]) -> str | None:
    """Shares or futures, if the instrument column says that the row is an option on those."""
    return _OTHER_OPTIONS.get(cells.get("instrument", "").lower())


class OptionCells:
    def __init__(self, table: Conventions) -> None:
        self._table = table
        self._present = not OPTION_ROLES.keys().isdisjoint(table.positions)
        title = folded(table.title("option"))
        self._is_loose = "option" in table.loose
        is_vague = title in ("cp", "type") and "strike" not in table.positions
        self._signs = OPTION_WORDS if is_vague else OPTION_WORDS.union(_RIGHTS)
        """What shows an option under a loose header. A lone C or P may be some other code."""

    def sign(self, cells: Mapping[str, str]) -> str | None:
        """The first of these columns that says that the row is an option."""
        if not self._present:
            return None
        if not OPTION_WORDS.isdisjoint(cells.get("instrument", "").lower().split()):
            return "instrument"
        word = folded(cells.get("option", "")[:20])
        if word in self._signs if self._is_loose else word not in _NOT_OPTIONS:
            return "option"
        return None if set(cells.get("strike", "")).isdisjoint("123456789") else "strike"

    def strike(self, cells: Mapping[str, str]) -> Decimal | None:
        """Exchanges write a zero where there is none."""
        text = cells.get("strike", "")
        if text.lower() in NO_VALUE:
            return None
        try:
            return self._table.number(text) or None
        except InputError:
            raise
        except SettleError as error:
            raise CellError("strike", error.message) from None

    def terms(
        self, cells: Mapping[str, str], names: Mapping[str, Spelling]
    ) -> tuple[str | None, Decimal | None]:
        """An option's right and strike, on which these columns and the row's names must agree."""
        for role in ("instrument", "option"):
            if cells.get(role, "").lower() in _FUTURES:
                cause = "the row names both a future and an option. Keep one."
                raise Fault.CONTRADICTORY_ROW.in_cell(role, cause)
        word = folded(cells.get("option", ""))
        if not (self._is_loose or word in _RIGHTS or word in _NOT_OPTIONS or word in NO_VALUE):
            cause = f"{quoted(cells['option'])} is not call or put. Correct it."
            raise Fault.UNKNOWN_WORD.in_cell("option", cause)
        rights = {role: name.right for role, name in names.items()}
        rights |= {r: _RIGHTS.get(folded(cells.get(r, ""))) for r in ("instrument", "option")}
        strikes = {role: name.strike and plain(name.strike) for role, name in names.items()}
        right = _agreed(rights, "a {} and a {}")
        strike = _agreed(strikes | {"strike": self.strike(cells)}, "the strikes {:f} and {:f}")
        if strike is None and (right or self.sign(cells)):
            raise self._missing("strike", "the option's strike")
        if right is None and strike is not None:
            raise self._missing("option", "whether the option is a call or a put")
        return right, strike

    def _missing(self, role: str, what: str) -> CellError:
        cause = f"the row does not say {what}."
        if role in self._table.positions:
            return Fault.MISSING_VALUE.in_cell(role, f"{cause} Fill it in.")
        remedy = f"Add the column {role}, or name its header with --column {role}=HEADER."
        return Fault.MISSING_VALUE.in_cell(None, f"{cause} {remedy}")


def _agreed(said: Mapping[str, T | None], both: str) -> T | None:
    first = None
    for role, value in said.items():
        if first is None:
            first = value
        elif value is not None and value != first:
            cause = f"the row names both {both.format(first, value)}. Keep one."
            raise Fault.CONTRADICTORY_ROW.in_cell(role, cause)
    return first
