"""Who holds what: a contract's name taken apart, and an account's place in one contract."""

from decimal import Decimal
from typing import NamedTuple

from settle.contracts.instrument import Instrument
from settle.contracts.periods import read_name

ContractKey = tuple[str, str]
"""A product's code, and the name of a future or of an options' expiry."""


class ContractName(NamedTuple):
    """A contract within its product. A future is its own `expiry`, and has no right or strike."""

    text: str
    expiry: str
    right: str | None = None
    strike: Decimal | None = None

    @classmethod
    def of(cls, contract: Instrument) -> "ContractName":
        return cls(contract.contract, str(contract.period), contract.right, contract.strike)

    @classmethod
    def read(cls, text: str) -> "ContractName":
        """From `2026-03` or `2026-03-13 C 6595`, as a table holds it."""
        expiry, _, terms = text.partition(" ")
        if terms and (name := read_name(text)):
            return cls(text, expiry, name.right, name.strike)
        return cls(text, expiry)


class Holder(NamedTuple):
    """One account in one contract. Cash that names no contract has only the account."""

    account: str
    product: str = ""
    contract: ContractName = ContractName("", "")

    @classmethod
    def read(cls, account: str, product: str, contract: str) -> "Holder":
        return cls(account, product, ContractName.read(contract))

    @property
    def words(self) -> tuple[str, str, str]:
        """Its cells in a table."""
        return self.account, self.product, self.contract.text
