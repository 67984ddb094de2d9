"""Tell at a glance that a row names none of our products, for files with very many such rows."""

import re
from collections.abc import Sequence

from settle.contracts.catalogue import Catalogue
from settle.contracts.periods import MONTH_LETTERS
from settle.contracts.tickers.dated import VENDOR
from settle.days.dates import MONTH_NUMBERS
from settle.tables.cells.number_cells import NO_VALUE
from settle.tables.size_limits import FIELD_CHARACTERS

_FEW_ROWS = 300
"""Up to this many, reading each row in full costs less than loading every product's names."""
_REMEMBERED = 10_000
_MONTH_START = rf"\s*(?:\d|[A-Z]\s*\(|[{MONTH_LETTERS}]\d{{1,4}}\s*$|{'|'.join(MONTH_NUMBERS)})"


class KnownNames:
    """Every code, alias and ticker of a product starts with the first word of a code or alias."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._asked = 0
        self._patterns: tuple[re.Pattern[str], re.Pattern[str]] | None = None
        self._not_ours: set[Sequence[str]] = set()

    def rule_out(self, cells: tuple[str, ...]) -> bool:
        """True only if the first cell is no month or blank, and no cell could be ours."""
        if self._patterns is None:
            self._asked += 1
            if self._asked < _FEW_ROWS:
                return False
            ours = self._ours()
            self._patterns = re.compile(ours), re.compile(f"{ours}|{_MONTH_START}")
        product, product_or_month = self._patterns
        name, rest = cells[0], cells[1:]
        if _could_be(product_or_month, name) or name.strip().lower() in NO_VALUE:
            return False
        if rest not in self._not_ours:
            if any(_could_be(product, text) for text in rest):
                return False
            if len(self._not_ours) < _REMEMBERED:
                self._not_ours.add(rest)
        return True

    def _ours(self) -> str:
        codes = self._catalogue.codes
        abouts = (self._catalogue.spec(code).about for code in codes)
        aliases = [name for about in abouts for name in (*about.aliases, *about.vendor_roots)]
        starts = sorted({re.escape(name.split("-")[0]) for name in (*codes, *aliases)})
        return rf"\W*(?:{VENDOR})?[/@]?(?:{'|'.join(starts)})"


def _could_be(start: re.Pattern[str], text: str) -> bool:
    """Very long text, and letters beyond ASCII, need a full reading."""
    return len(text) > FIELD_CHARACTERS or not text.isascii() or bool(start.match(text.upper()))
