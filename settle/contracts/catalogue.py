"""Gather the products of spec files: the shipped ones, then a user's."""

import os
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import product

from settle.codes import Fault
from settle.contracts.language.documents import Entry, SpecFile, holiday_notes, merged, read_entries
from settle.contracts.language.spec import Spec, build_spec
from settle.days.calendars import OwnVenue
from settle.errors import InputError, Problems, listing, quoted, suggestion
from settle.schema import BadKeyError

SHIPPED_FOLDER = os.path.join(os.path.dirname(__file__), "specs")


def shipped_files() -> list[SpecFile]:
    def read(name: str) -> SpecFile:
        with open(os.path.join(SHIPPED_FOLDER, name), encoding="utf-8") as file:
            return SpecFile(name, file.read())

    return [read(name) for name in sorted(os.listdir(SHIPPED_FOLDER)) if name.endswith(".toml")]


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


class Catalogue:
    """Specs by code. A user's are checked at once; a shipped file is parsed when it is needed."""

    def __init__(self, user_files: Sequence[SpecFile] = ()) -> None:
        self._unparsed = set(shipped_files())
        self._entries: dict[str, Entry] = {}
        self._codes: dict[str, str] = {}
        self._roots: dict[str, list[str]] = {}
        self.venues: dict[str, OwnVenue] = {}
        """The calendars that the user's files define."""
        given = read_entries(user_files, self.venues)
        self._parse_touched_by(given)
        own = merged(given, self._entries, is_users=True)
        self._written = {code: table for code, (_, table) in given.items()}
        self.user_codes = tuple(own)
        self._entries |= own
        problems = Problems()
        for code in own:
            try:
                self.spec(code)
            except InputError as error:
                problems.add(error.faults)
        problems.raise_any()
        self._take_over(own)
        self._name(own)
        self.notes = holiday_notes(own)

    def _take_over(self, own: dict[str, Entry]) -> None:
        """A user's name wins over a shipped code or alias, even one that an amendment inherits."""
        chosen = {*own, *(name for code in own for name in self._written[code].get("aliases", ()))}
        for name in chosen - own.keys():
            self._entries.pop(name, None)
        for code, (_, table) in own.items():
            if "aliases" in table and "aliases" not in self._written[code]:
                table["aliases"] = [name for name in table["aliases"] if name not in chosen]
        self._codes = {
            n: c for n, c in self._codes.items() if n not in chosen and c in self._entries
        }

    def _parse_shipped(self, name: str | None = None) -> None:
        """The file that defines a code or alias, or with no name every file."""
        unparsed = self._unparsed.copy()
        for sign, file in product(_signs(name) if name else ("",), unparsed):
            if name in self._codes:
                return
            if file in self._unparsed and sign in file.text:
                self._parse(file)

    def _parse_touched_by(self, own: dict[str, Entry]) -> None:
        """A file that is parsed later must neither undo a user's names nor build on them."""
        for code, (_, table) in own.items():
            aliases = table.get("aliases")
            for name in (code, *(aliases if isinstance(aliases, list) else ())):
                for sign, file in product(_signs(str(name).upper()), self._unparsed.copy()):
                    if file in self._unparsed and sign in file.text:
                        self._parse(file)
            if (parent := table.get("extends")) is not None and parent not in own:
                self._parse_shipped(parent)
            if parent is not None and parent not in self._entries and parent not in own:
                self._parse_shipped()

    def _parse(self, file: SpecFile) -> None:
        entries = read_entries([file], {})
        parents = {table["extends"] for _, table in entries.values() if "extends" in table}
        for parent in parents - entries.keys():
            for other in self._unparsed.copy():
                if parent not in self._entries and f"[products.{parent}]" in other.text:
                    self._parse(other)
        entries = merged(entries, self._entries, is_users=False)
        self._entries |= entries
        self._name(entries)
        self._unparsed.discard(file)

    def _name(self, entries: dict[str, Entry]) -> None:
        self._codes |= {code: code for code in entries}
        for code, (file, table) in entries.items():
            for root in table.get("vendor_roots", ()):
                self._roots.setdefault(root, []).append(code)
            for alias in table.get("aliases", ()):
                if (owner := self._codes.setdefault(alias, code)) != code:
                    cause = f'product {code}, key "aliases": {alias} already names {owner}.'
                    raise Fault.BAD_SPEC.in_file(file, cause)

    @property
    def codes(self) -> list[str]:
        self._parse_shipped()
        return sorted(self._entries)

    def find(self, name: str, ticker: str = "") -> str | None:
        """The code that a code, an alias or a vendor's root stands for, in any letter case.

        With `ticker`, only a product whose tickers take that form answers.
        """
        tidy = "-".join(name.upper().split())
        if tidy and tidy not in self._codes:
            self._parse_shipped(tidy)
        code = self._codes.get(tidy) or self._by_root(tidy)
        if code and ticker and self._entries[code].table.get("ticker") != ticker:
            return None
        return code

    def _by_root(self, root: str) -> str | None:
        """A user's product wins a root. One that several products share names none."""
        codes = {
            code
            for code in self._roots.get(root, ())
            if code in self._entries and root in self._entries[code].table.get("vendor_roots", ())
        }
        codes = codes.intersection(self.user_codes) or codes
        return codes.pop() if len(codes) == 1 else None

    def user_wrote(self, code: str, key: str) -> bool:
        """Whether a user's product gives a dotted key itself, and does not just inherit it."""
        section, _, name = key.rpartition(".")
        table = self._written.get(code, {})
        return name in (table.get(section, {}) if section else table)

    def indexed_by(self, name: str) -> list[str]:
        """The codes of the products whose index has a name, in any letter case or spacing."""
        return self._by_index.get(_letters(name), [])

    @cached_property
    def _by_index(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for code in self.codes:
            for name in dict.fromkeys(
                map(_letters, self._entries[code].table.get("index_names", ()))
            ):
                found.setdefault(name, []).append(code)
        return found

    def valued_by(self, symbol: str) -> list[str]:
        """The codes of the products whose final price has a symbol of its own, such as SET."""
        return self._by_symbol.get(symbol, [])

    @cached_property
    def _by_symbol(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for code in self.codes:
            rule = self._entries[code].table.get("final_price", {})
            eras = (rule, *rule.get("changes", ()))
            for symbol in {symbol for era in eras for symbol in era.get("symbols", ())}:
                found.setdefault(symbol, []).append(code)
        return found

    def code(self, name: str) -> str:
        code = self.find(name) if isinstance(name, str) else None
        if code is None:
            cause = f"There is no product {quoted(name)}.{self._hint(str(name))}"
            raise Fault.UNKNOWN_PRODUCT.error(cause)
        return code

    def _hint(self, text: str) -> str:
        parts = [part.strip() for part in text.split(",") if part.strip()]
        if "," in text and parts and all(map(self.find, parts)):
            return f" Name products one by one, with no commas: {' '.join(parts)}."
        words = _words(text)
        named = [
            code
            for code in self.codes
            if words and words <= _words(self._entries[code].table.get("name", ""))
        ]
        if 0 < len(named) <= 9:
            return f" Did you mean {listing(named, 'or')}?"
        return suggestion(text, self.codes) or " `settle products` lists them."

    def spec(self, code: str) -> Spec:
        file, table = self._entries[code]
        written = self._written.get(code, {})
        is_amended = written.get("extends") == code and "checked" not in written
        try:
            return build_spec(code, file, table, code not in self._written)._replace(
                is_amended=is_amended
            )
        except BadKeyError as error:
            raise Fault.BAD_SPEC.in_file(file, f"product {code}, {error}") from None


def _signs(name: str) -> tuple[str, ...]:
    """How a shipped file may write a name, the surest first."""
    return f"[products.{name}]", f"[products.{name}.", f'"{name}"', f"\n{name}"


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
