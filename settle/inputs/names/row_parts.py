"""Sort a row's naming cells into a product, months, dates and an option's terms.

Headers such as Symbol and Contract mean different things in different files, so each of these
columns is read by what it holds: a product, a ticker, a month or a date. They must all agree.
"""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from settle.codes import Caution, Fault
from settle.contracts.periods import Spelling, read_month, read_name
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products, unknown_option
from settle.contracts.tickers.symbols import Ticker, future_under, guess_symbol, read_symbol
from settle.contracts.tickers.vendors import vendor_fault
from settle.errors import CellError, InputError, Message, Place, SettleError, quoted
from settle.inputs.names.known_names import KnownNames
from settle.inputs.names.option_cells import OPTION_ROLES, OptionCells, written_on
from settle.tables.cells import date_cells
from settle.tables.cells.number_cells import NO_VALUE
from settle.tables.headers import folded
from settle.tables.size_limits import FIELD_CHARACTERS
from settle.tables.table import TOO_LONG, Conventions

CONTRACT_ROLES = {
    "product": "productcode root rootsymbol|commodity commoditycode underlying",
    "symbol": "ticker sym tckrsymb tradingsymbol|contractcode code futures future",
    "contract": "contractmonth month mmy maturitymonthyear deliverymonth expirymonth contractperiod"
    "|delivery period monthyear",
    "expiry": "expirydate expirydt expiration expirationdate xprydt|matdt maturity maturitydate",
}
ROLES = CONTRACT_ROLES | OPTION_ROLES
DATE_ROLES = ("contract", "expiry")

_SPELLINGS_KEPT = 1024
_LOOSE_HEADERS = ("underlying", "commodity", "code")
"""These, like an instrument column, may hold something else, and then go unread."""


class NotOursError(CellError):
    """The row is about something that is not one of our contracts."""


class UnknownNameError(NotOursError):
    """The row names no product of ours. Its message is slow to make, so waits to be asked for."""

    def __init__(self, role: str, cause: Callable[[], Message]) -> None:
        self.role, self._cause = role, cause

    @cached_property
    def lines(self) -> Sequence[str]:
        return [self._cause()]


class OptionRowError(NotOursError):
    """The row is an option on a future, on a share, or on an index that we do not know."""


class NoSuchContractError(NotOursError):
    """The row names one of our products, and a month for which it has no contract."""


class Subject(NamedTuple):
    """What the user says that a file holds: a product, or with `ticker` one of its contracts."""

    code: str
    ticker: str = ""


class Parts(NamedTuple):
    """A row's product, and its months and dates by column."""

    product: ProductRules
    months: dict[str, Spelling]
    days: dict[str, date]
    right: str | None = None
    strike: Decimal | None = None


class _Said(NamedTuple):
    """What each of a row's columns holds."""

    codes: dict[str, str]
    months: dict[str, Spelling]
    dated: list[str]
    unknown: list[str]


class RowParts:
    """Reads the naming cells of one file's rows, short of working out any date."""

    def __init__(self, table: Conventions, products: Products, subject: Subject | None) -> None:
        self._table = table
        self._products = products
        self._subject = subject
        self.roles = [role for role in ROLES if role in table.positions]
        self._loose = {"instrument"} | {
            r for r in self.roles if folded(table.title(r)) in _LOOSE_HEADERS
        }
        self._known = KnownNames(products.catalogue)
        self._options = OptionCells(table)
        # A history of prices repeats each spelling on every day.
        self._ticker = lru_cache(_SPELLINGS_KEPT)(partial(_read_ticker, products))
        naming = ("product", "symbol") if subject else ("product", "symbol", "contract")
        first = next(iter(self.roles), "")
        self._first_decides = first in naming and first not in self._loose

    def is_unknown(self, spelling: tuple[str, ...]) -> bool:
        """A quick test of a row's cells, in the order of `roles`. False proves nothing."""
        return self._first_decides and self._known.rule_out(spelling)

    def is_option(self, cells: Mapping[str, str]) -> bool:
        """Whether a row is about one option, and not a future or a whole expiry."""
        if self._options.sign(cells) or self._subjects_names():
            return True
        return any(each.strike is not None for each in self._said(cells).months.values())

    def code_of(self, cells: Mapping[str, str]) -> str | None:
        """The product that a row is about, however faulty the rest of it."""
        said = self._said({role: text[:FIELD_CHARACTERS] for role, text in cells.items()})
        code = next(iter(said.codes.values()), self._subject.code if self._subject else None)
        if code and (self._options.sign(cells) or _option_role(said)):
            return self._option_code(code)
        return code

    def _option_code(self, code: str) -> str:
        option = self._products.option_of(self._products.product(code))
        return option.code if option else code

    def _subjects_names(self) -> dict[str, Spelling]:
        """The option that the whole file is said to be about, if any."""
        ticker = self._subject and self._subject.ticker and self._ticker(self._subject.ticker)
        return {"": ticker.spelling} if ticker and ticker.spelling.strike is not None else {}

    def parts(self, cells: Mapping[str, str]) -> Parts:
        sign = self._options.sign(cells)
        if kind := written_on(cells):
            cause = f"the row is an option, and options on {kind} are not settled. Remove it."
            raise OptionRowError("instrument", Fault.NOT_AN_INDEX_OPTION.says(cause))
        if self.is_unknown(tuple([cells[role] for role in self.roles])):
            raise self._unknown(self.roles[0], cells[self.roles[0]], sign)
        said = codes, months, dated, unknown = self._said(cells)
        if sign := sign or _option_role(said):
            codes = {role: self._option_code(code) for role, code in codes.items()}
        firm = [role for role in unknown if role not in self._loose]
        if codes or firm or (self._subject and unknown == ["instrument"]):
            unknown = firm
        product = self._product(cells, codes, unknown, sign)
        if unknown:
            role = unknown[0]
            if future_under(cells[role], self._products.catalogue.find):
                why = f"{product.why_no_option()} Remove the row."
                raise OptionRowError(role, Fault.NOT_AN_INDEX_OPTION.says(why))
            if fault := vendor_fault(cells[role], self._products.catalogue.find):
                raise (CellError if role in DATE_ROLES else NotOursError)(role, fault.message)
            if role in DATE_ROLES:
                cause = f"{product.code} has no contract {quoted(cells[role])}."
                form = "2026-03-13 C 6595" if product.option else ""
                remedy = f"Write it like {form}." if form else "Write a month as YYYY-MM."
                raise Fault.NO_SUCH_CONTRACT.in_cell(role, f"{cause} {remedy}")
            why = (
                f"{quoted(cells[role])} is not {product.code} or one of its tickers. Correct "
                f"it, or leave the column unread with --column {role}="
            )
            raise NotOursError(role, Fault.BAD_TICKER.says(why))
        days = {}
        for role in dated:
            try:
                days[role] = date_cells.read_date(cells[role], self._table.order)
            except InputError:
                raise
            except SettleError as error:
                raise CellError(role, error.message) from None
        if product.option is None:
            return Parts(product, months, days)
        for role in (role for role, name in months.items() if name.is_future):
            cause = f"{quoted(cells[role])} is written as a future, and options on futures are"
            why = f"{cause} not settled. Write the option's own ticker."
            raise OptionRowError(role, Fault.NOT_AN_INDEX_OPTION.says(why))
        terms = self._options.terms(cells, self._subjects_names() | months)
        return Parts(product, months, days, *terms)

    def _said(self, cells: Mapping[str, str]) -> _Said:
        said = codes, months, dated, unknown = _Said({}, {}, [], [])
        for role in self.roles:
            if len(cells[role]) > FIELD_CHARACTERS:
                raise CellError(role, TOO_LONG)
            text = _tidy(cells[role])
            if text.lower() in NO_VALUE or role in ("option", "strike"):
                continue
            if code := self._products.catalogue.find(text):
                codes[role] = code
            elif ticker := self._ticker(text):
                codes[role], months[role] = ticker
            elif role != "product" and (month := read_month(text)):
                months[role] = month
            elif role != "product" and (name := read_name(text)) and name.is_option:
                months[role] = name
            elif role in DATE_ROLES and date_cells.is_date(text):
                dated.append(role)
            else:
                unknown.append(role)
        for role in [each for each in codes if each in self._loose and each not in months]:
            if self._is_index(role, codes, cells):
                del codes[role]
        return said

    def _is_index(self, role: str, codes: Mapping[str, str], cells: Mapping[str, str]) -> bool:
        """Whether a loose column's code stands only for the index, as SPX does beside ES."""
        name, others = codes[role], {code for other, code in codes.items() if other != role}
        if self._subject and not others and not self._lists(role, self._subject.code):
            if not self._products.product(name).option:
                return self._is_index_of(name, self._subject.code, cells)
            others = {self._subject.code}
        if not (others := others - {name}) or any(
            self._is_index_of(name, c, cells) for c in others
        ):
            return bool(others)
        if self._options.sign(cells) or any(self._products.product(c).option for c in others):
            return False
        text = f"{quoted(name)} is not the index of {min(others)}, and is not read."
        place = Place(self._table.name, None, self._table.title(role))
        self._table.warn(Caution.NAME_IN_DOUBT.at(place, text))
        return True

    def _is_index_of(self, name: str, code: str, cells: Mapping[str, str]) -> bool:
        named, product = self._products.product(name), self._products.product(code)
        if name == code or product.option:
            return name == code[:-1]
        if named.option and self._options.sign(cells):
            return False
        return not set(named.about.index_names).isdisjoint(product.about.index_names)

    def _lists(self, role: str, code: str) -> bool:
        """Whether a column names a product somewhere, and so holds products and not indexes."""
        find = self._products.catalogue.find
        return code in self._table.settled(
            f"codes in {role}", [role], lambda all: {*map(find, all)}
        )

    def _product(
        self, cells: Mapping[str, str], codes: dict[str, str], unknown: list[str], sign: str | None
    ) -> ProductRules:
        """`sign` is the column which shows that the row is an option."""
        stated = self._subject.code if self._subject else None
        if self._subject and stated and sign and not self._subject.ticker:
            stated = self._option_code(stated)
        if not codes:
            named = [role for role in unknown if role not in DATE_ROLES]
            role = next(iter(named or unknown), self.roles[0] if self.roles else "")
            if named or not stated:
                if role in unknown:
                    raise self._unknown(role, cells[role], sign)
                fault = OptionRowError if sign else CellError
                cause = "the product is missing. Fill it in, or write a ticker."
                raise fault(role, Fault.MISSING_VALUE.says(cause))
            codes = {role: stated}
        (role, code), *others = codes.items()
        product = self._products.product(code)
        if sign and product.option is None:
            seen = "it holds calls and puts" if sign == "option" else "the row is an option"
            cause = f"{seen}, but {product.why_no_option()} Remove the row."
            raise OptionRowError(sign, Fault.NOT_AN_INDEX_OPTION.says(cause))
        for other_role, other in others:
            if other != code:
                cause = f"the row names both {code} and {other}. Keep one."
                raise Fault.CONTRADICTORY_ROW.in_cell(other_role, cause)
        if stated and stated != code:
            raise NotOursError(role, Fault.WRONG_FILE.says(f"the row is for {code}, not {stated}."))
        return product

    def _unknown(self, role: str, text: str, sign: str | None) -> NotOursError:
        if sign:
            cause = f"the row is an option, and {unknown_option(text)}"
            return OptionRowError(role, Fault.NOT_AN_INDEX_OPTION.says(cause))
        return UnknownNameError(role, partial(_why_unknown, self._products, role, text))


def _read_ticker(products: Products, text: str) -> Ticker | None:
    return read_symbol(_tidy(text), products.catalogue.find)


def _option_role(said: _Said) -> str | None:
    return next((role for role, name in said.months.items() if name.is_option), None)


def _why_unknown(products: Products, role: str, text: str) -> Message:
    try:
        guess = guess_symbol(text)
        is_option = future_under(text, products.catalogue.find) or (guess and guess.spelling.strike)
        if not is_option and (role == "product" or not guess):
            products.product(text)
        products.contract(text, None)
    except SettleError as error:
        return error.message
    return Fault.UNKNOWN_PRODUCT.says(f"There is no product {quoted(text)}.")


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()
