"""Work out whose value a name in an index file stands for."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

from settle.clearing.market import index_key, symbol_key
from settle.contracts.dates.expiry_days import expiring_on
from settle.contracts.language.terms import FinalPrice
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.tables.table import Table


class Use(NamedTuple):
    """One place for a row's value."""

    key: str
    product: ProductRules
    subject: str
    rivals: tuple[ProductRules, ...] = ()
    """On the days that these expire, the row may hold their opening quotation and not a close."""

    def may_be_an_opening(self, day: date) -> bool:
        return any(expiring_on(rival.roster, day) for rival in self.rivals)


def value_symbol(name: str, products: Products) -> str | None:
    """SET for `SET`, `^SET` or `$SET`, unless somebody's product has that name."""
    symbol = name.strip().upper().lstrip("^$.")
    catalogue = products.catalogue
    return symbol if not catalogue.find(symbol) and catalogue.valued_by(symbol) else None


class IndexNames:
    """Reads the names of one file. `is_opening` if its header says that it holds no closes."""

    def __init__(
        self, table: Table, products: Products, is_history: bool, is_opening: bool
    ) -> None:
        self._table, self._products, self._catalogue = table, products, products.catalogue
        self._is_history, self._is_opening = is_history, is_opening

    @cached_property
    def _names(self) -> set[str]:
        return self._table.settled("names", ["product"], set) - {""}

    def uses(self, name: str) -> list[Use]:
        """A name may be a value's symbol, a code, or an index in words or by its ticker."""
        code, in_words = self._catalogue.find(name), self._catalogue.indexed_by(name)
        if not in_words and (symbol := value_symbol(name, self._products)):
            product = self._products.product(self._catalogue.valued_by(symbol)[0])
            return [Use(symbol_key(symbol), product, symbol)]
        named = [self._products.product(each) for each in in_words]
        # Options take their future's value, so it is kept once.
        uses = [
            self._own(each)
            for each in named
            if not _is_a_root(each) and not (each.option and each.option.future in in_words)
        ]
        roots = [each for each in named if _is_a_root(each)]
        if code and code not in (each.code for each in roots):
            own = self._own(self._products.product(code))
            return uses if own in uses else [own, *uses]
        if self._is_opening:
            return uses + [self._own(root) for root in roots if _opens(root)]
        uses += [self._vague(root, named) for root in roots]
        # A future never takes such a row, but its error can point to it.
        futures = {each for root in roots for each in self._futures(root)} - set(in_words)
        return uses + [self._vague(self._products.product(each), []) for each in sorted(futures)]

    def stated(self, subject: str) -> list[Use]:
        """What a file is taken as, when it was given for a code or for a value's symbol."""
        code = self._catalogue.find(subject)
        if code is None:
            return self.uses(subject)
        product = self._products.product(code)
        is_the_index = _is_a_root(product) and code in self._catalogue.indexed_by(code)
        return self.uses(code) if is_the_index else [self._own(product)]

    def within(self, subject: str) -> dict[str, list[Use]]:
        """For each name in a file that was given for one subject, what its rows are taken as."""
        own = self.stated(subject)
        keys = {use.key for use in own}
        codes = {*self._catalogue.valued_by(subject), *(use.product.code for use in own)}
        options = [use.product.option for use in own]
        codes |= {option.future for option in options if option and option.future}
        uses = {name: self.uses(name) for name in self._names}
        found = {name: [use for use in uses[name] if use.key in keys] for name in uses}
        if any(found.values()):
            return found
        for name, each in uses.items():
            symbol = value_symbol(name, self._products)
            if symbol and not codes.isdisjoint(self._catalogue.valued_by(symbol)):
                found[name] = each
            elif not symbol and any(self._is_about(use, codes) for use in each):
                found[name] = own
        return found

    def is_rival(self, name: str, subject: str) -> bool:
        """Whether a name is the subject's index at another hour, as SET is beside SPXW."""
        own = self.stated(subject)
        ours, its = (
            {w for u in uses for w in self.words(u.product)} for uses in (own, self.uses(name))
        )
        has_an_hour = all(_is_a_root(use.product) or use.key != use.product.code for use in own)
        return has_an_hour and not ours.isdisjoint(its)

    def words(self, product: ProductRules) -> tuple[str, ...]:
        """What publishers call a product's index."""
        future = self._catalogue.find(product.option.future or "") if product.option else None
        shared = self._products.product(future).about.index_names if future else ()
        return (*product.about.index_names, *shared)

    def _is_about(self, use: Use, codes: set[str]) -> bool:
        """A row that points to a future without serving it is not about it."""
        product = use.product
        if product.option and product.option.future in codes:
            return True
        return product.code in codes and (use.key == product.code or _is_a_root(product))

    def _own(self, product: ProductRules) -> Use:
        code = product.code
        return Use(code, product, f"{code}'s index")

    def _vague(self, product: ProductRules, family: list[ProductRules]) -> Use:
        """A file that also says SPXW is keyed by root, so its SPX is the morning's on such days."""
        rivals: tuple[ProductRules, ...] = ()
        if family and not self._is_history and not _opens(product):
            by_root = product.code in map(self._catalogue.find, self._names)
            rivals = tuple(p for p in family if _opens(p) and (by_root or not _is_a_root(p)))
        return Use(index_key(product.code), product, f"{product.code}'s index", rivals)

    def _futures(self, root: ProductRules) -> list[str]:
        alike = (
            code for name in root.about.index_names for code in self._catalogue.indexed_by(name)
        )
        return [
            code
            for code in alike
            if not self._products.product(code).option and _opens(self._products.product(code))
        ]


def _is_a_root(product: ProductRules) -> bool:
    """An option that shares its index with others, which may settle at another hour."""
    return product.option is not None and product.option.future is None


def _opens(product: ProductRules) -> bool:
    rule = product.spec.terms(FinalPrice)
    return product.has_dates and rule is not None and rule.basis == "opening"
