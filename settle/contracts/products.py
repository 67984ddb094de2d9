"""The set of products that one rulebook sees."""

from functools import partial

from settle.codes import Fault
from settle.contracts.catalogue import Catalogue
from settle.contracts.instrument import Instrument
from settle.contracts.language.terms import Calendars as CalendarNames
from settle.contracts.periods import Period, read_month, read_name
from settle.contracts.product_rules import ProductRules, known_product
from settle.contracts.tickers.dated import OPTION_SUFFIX
from settle.contracts.tickers.symbols import future_under, guess_symbol, read_symbol, resolve
from settle.contracts.tickers.vendors import vendor_fault
from settle.days.calendars import Calendars
from settle.days.dates import Day
from settle.errors import Message, SettleError, listing, quoted, suggestion


def _check_order(contract: Instrument) -> None:
    days = contract.first_trading_day, contract.last_trading_day, contract.final_settlement_day
    if list(days) != sorted(days):
        raise Fault.BAD_SPEC.error(
            f"{contract} would list on {days[0]}, last trade on {days[1]} and settle on {days[2]}. "
            "Put those in order."
        )


def _exists(product: ProductRules, period: Period) -> bool:
    try:
        product.roster.check(period)
    except SettleError:
        return False
    return True


def unknown_option(root: str) -> str:
    return (
        f"{quoted(root)} is none of the index options that `settle products` lists. "
        "Options on shares and on futures are not settled."
    )


def _are_akin(root: str, other: str) -> bool:
    """An index's further option roots add a letter to its first, as SPXW does to SPX."""
    return root[:-1] == other or other[:-1] == root


class Products:
    """A catalogue's products, read on a set of calendars."""

    def __init__(self, catalogue: Catalogue, calendars: Calendars) -> None:
        self.catalogue = catalogue
        self.calendars = calendars
        self._made: dict[str, ProductRules] = {}
        self._named: dict[tuple[str, str], Instrument] = {}
        self.cautions: list[Message] = []
        """A warning for each unchecked calendar that a user's product is on."""
        for code in catalogue.user_codes:
            self._check(self.product(code))

    def _check(self, product: ProductRules) -> None:
        spec = product.spec
        names = spec.terms(CalendarNames)
        key = ""
        try:
            for field in ("trading", "underlying", "payment", "banks"):
                key = f"calendars.{field}"
                if names and (name := getattr(names, field)):
                    found = self.calendars.grid(name).cautions()
                    self.cautions += [each for each in found if each not in self.cautions]
            key = "first_day"
            if product.has_dates:
                roster = product.roster
                named = [("exceptions", row.contract) for row in spec.exceptions]
                named += [("listing.extra", row.contract) for row in roster.terms.extra]
                for key, period in named:
                    if self.catalogue.user_wrote(spec.code, key) or _exists(product, period):
                        _check_order(product.instrument(period))
        except SettleError as error:
            cause = f'product {spec.code}, key "{key}": {error.message}'
            raise Fault.BAD_SPEC.in_file(spec.file, cause) from None

    def product(self, name: str) -> ProductRules:
        try:
            code = self.catalogue.code(name)
        except SettleError as error:
            raise vendor_fault(str(name), self.catalogue.find) or error from None
        if code not in self._made:
            spec = self.catalogue.spec(code)
            self._made[code] = known_product(spec, self.calendars, self.calendars.known_on)
            self._made[code].relatives = partial(self._relatives, code)
        return self._made[code]

    def option_of(self, product: ProductRules) -> ProductRules | None:
        """The product if it is an option, else the options that share its root."""
        if product.option:
            return product
        shipped = self.catalogue.find(product.code + OPTION_SUFFIX)
        others = map(self.product, filter(None, (shipped, *self.catalogue.user_codes)))
        return next((p for p in others if p.option and p.option.future == product.code), None)

    def _relatives(self, code: str) -> list[ProductRules]:
        product = self.product(code)
        if product.option is None:
            return [*filter(None, [self.option_of(product)])]
        others = (self.product(c) for c in self.catalogue.codes if c != code and _are_akin(c, code))
        return [other for other in others if other.option]

    def named(self, code: str, name: str) -> Instrument:
        """A contract by the names that we write for it. Each is worked out once."""
        if (code, name) not in self._named:
            product, spelling = self.product(code), read_name(name)
            if spelling is None:
                raise Fault.NO_SUCH_CONTRACT.error(f"{code} has no contract {quoted(name)}.")
            period = resolve(product.roster, spelling, None, name)
            self._named[code, name] = product.instrument(period, spelling.right, spelling.strike)
        return self._named[code, name]

    def all(self) -> list[ProductRules]:
        return [self.product(code) for code in self.catalogue.codes]

    def zones_of(self, symbol: str) -> tuple[str, ...]:
        """Where a ticker's product trades; nothing, if it names no product with dates."""
        ticker = read_symbol(symbol, self.catalogue.find)
        product = self.product(ticker.code) if ticker else None
        return product.trading.zones if product and product.has_dates else ()

    def contract(self, symbol: str, on: Day | None) -> Instrument:
        text = str(symbol)
        if ticker := read_symbol(text, self.catalogue.find):
            product = self.product(ticker.code)
            if ticker.spelling.is_option:
                product = self.option_of(product) or product
            return product.contract(text, on=on)
        if fault := vendor_fault(text, self.catalogue.find):
            raise fault
        if code := future_under(text, self.catalogue.find):
            cause = f"{quoted(text)}: {self.product(code).why_no_option()}"
            raise Fault.NOT_AN_INDEX_OPTION.error(cause)
        if code := self.catalogue.find(text):
            raise Fault.BAD_TICKER.error(f"{code} is a product. Add a month, as in {code} 2027-03.")
        if read_month(text):
            on_cfe = (
                [p.code for p in self.all() if p.about.exchange == "CFE"] if "(" in text else []
            )
            could_be = f": it could be {listing(on_cfe, 'or')}" if on_cfe else ""
            cause = f"{quoted(text)} names no product{could_be}. Give the product too."
            raise Fault.BAD_TICKER.error(cause)
        if guess := guess_symbol(text):
            if guess.spelling.is_option:
                cause = f"{quoted(text)}: {unknown_option(guess.code)}"
                raise Fault.NOT_AN_INDEX_OPTION.error(cause)
            hint = suggestion(guess.code, self.catalogue.codes)
            cause = f"{quoted(text)}: there is no product {quoted(guess.code)}.{hint}"
            raise Fault.UNKNOWN_PRODUCT.error(cause)
        cause = f"{quoted(text)} is not a ticker. Write one like ESH27, VX47/X6 or NIFTY26JANFUT."
        raise Fault.BAD_TICKER.error(cause)
