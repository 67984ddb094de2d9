"""Reportable, accountability and over-limit positions."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from settle.contracts.language.market_terms import Accountability, PositionLimit, Reportable
from settle.contracts.product_rules import ProductRules
from settle.market_rules.findings import cited


class Finding(NamedTuple):
    """A position that has reached a level. Only passing a limit is a breach."""

    owner: str
    product: str
    contract: str | None
    """None where all months count together."""
    rule: str
    quantity: int
    threshold: int
    is_breach: bool = False


class Levels(NamedTuple):
    code: str
    reportable: Reportable | None
    accountability: Accountability | None
    limit: PositionLimit | None

    @property
    def lowest(self) -> int | None:
        """No owner with fewer contracts than this, long and short together, has a finding."""
        figures = [terms.above for terms in (self.accountability, self.limit) if terms]
        figures += [self.reportable.quantity] if self.reportable else []
        return min(figures, default=None)

    def findings(self, owner: str, held: Mapping[str, int], not_exempt: int) -> Iterator[Finding]:
        """`held` is the owner's net position in each contract."""
        if terms := self.reportable:
            counted: list[tuple[str | None, int]] = sorted(held.items())
            if terms.counted == "each_side":
                sides = ([q for q in held.values() if q * sign > 0] for sign in (1, -1))
                counted = [(None, sum(side)) for side in sides]
            for contract, quantity in counted:
                if abs(quantity) >= terms.quantity:
                    rule = cited(terms.source, "reportable")
                    yield Finding(owner, self.code, contract, rule, quantity, terms.quantity)
        for level, name, net, is_limit in (
            (self.accountability, "accountability", sum(held.values()), False),
            (self.limit, "position limit", not_exempt, True),
        ):
            if level and abs(net) > level.above:
                rule = cited(level.source, name)
                yield Finding(owner, self.code, None, rule, net, level.above, is_limit)


def levels_of(product: ProductRules, day: date | None) -> Levels:
    """An option has none: its calls and puts cannot be netted as a future's months are."""
    if product.option:
        return Levels(product.code, None, None, None)
    spec = product.spec
    return Levels(
        product.code,
        spec.terms(Reportable, None, day),
        spec.terms(Accountability, None, day),
        spec.terms(PositionLimit, None, day),
    )
