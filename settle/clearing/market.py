"""The prices, index values, quotes and determinations that a run is given."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from difflib import SequenceMatcher
from itertools import islice
from typing import NamedTuple

from settle.book.names import ContractKey
from settle.clearing.fx import Quote
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.language.spec import Spec
from settle.contracts.language.terms import FxPolicy
from settle.errors import InputError, Message, Place, Problem, SettleError, Warn, printable, quoted

_SHOWN = 5
_WEIGHED = 500
PriceKey = tuple[str, str, date]


class PassedOver:
    def __init__(self) -> None:
        self._places: dict[str, str] = {}
        self._said: dict[str, str] = {}

    def add(self, name: str, place: str) -> None:
        """`place` is a file, and perhaps why its row was passed over."""
        self._places.setdefault(name, place)

    def near(self, code: str) -> str:
        """A sentence, after a space, with the names nearest to a product's code; or nothing."""
        if code not in self._said:
            by_place: dict[str, list[str]] = {}
            for name in self._nearest(code):
                by_place.setdefault(self._places[name], []).append(quoted(name))
            groups = [f"{', '.join(names)} in {printable(at)}" for at, names in by_place.items()]
            self._said[code] = f" Passed over: {'; '.join(groups)}." if groups else ""
        return self._said[code]

    def _nearest(self, code: str) -> list[str]:
        stem = max(code.split("-"), key=len)
        alike = islice((name for name in self._places if _is_like(name.upper(), stem)), _WEIGHED)
        return sorted(alike, key=lambda name: (-_likeness(name.upper(), stem), name))[:_SHOWN]


def _likeness(name: str, code: str) -> float:
    """A name that starts with the code comes before any other."""
    return name.startswith(code) + SequenceMatcher(None, name[:60], code).ratio()


def _is_like(name: str, code: str) -> bool:
    """Two or three letters turn up by chance, so a short code must be at the name's start."""
    if len(code) < 4:
        return code in name[: len(code) + 1]
    start = name[: len(code)]
    return code in name or (start[:1] == code[0] and len(set(code) - set(start)) < 2)


class Figure(NamedTuple):
    value: Decimal
    place: Place
    """The file and line that it came from."""


class Determination(NamedTuple):
    final_settlement_day: date | None
    fx_rate: Decimal | None
    final_price: Decimal | None
    reason: str


class DatedQuote(NamedTuple):
    date: date
    pair: str
    """What the row says that it quotes, if anything."""
    quote: Quote
    file: str
    line: int


def symbol_key(symbol: str) -> str:
    """Where a value is kept that came under its own symbol, such as SET. No code looks like it."""
    return f"^{symbol}"


def index_key(code: str) -> str:
    """Where an option's value is kept if its row named only the index, and so may be a close."""
    return f"{code}?"


@dataclass
class Market:
    prices: dict[PriceKey, Figure] = field(default_factory=dict)
    activity: dict[PriceKey, Figure] = field(default_factory=dict)
    """The volume or open interest beside each price, where a roll follows one of them."""
    index: dict[tuple[str, date], Figure] = field(default_factory=dict)
    """The values that products settle on, given as such: by code, `symbol_key` or `index_key`."""
    closes: dict[tuple[str, date], Figure] = field(default_factory=dict)
    histories: dict[str, str] = field(default_factory=dict)
    """For each product, a file of daily closes that was given as its index."""
    vendors: list[DatedQuote] | None = None
    survey: list[DatedQuote] | None = None
    determinations: dict[ContractKey, Determination] = field(default_factory=dict)
    other_contracts: PassedOver = field(default_factory=PassedOver)
    other_indexes: PassedOver = field(default_factory=PassedOver)
    options: dict[str, str] = field(default_factory=dict)
    """For a future, the options that share its value, if any row is about them."""
    expiring: dict[tuple[str, date], str] = field(default_factory=dict)
    """The contract whose price, on its product's day, is a final one."""
    price_faults: dict[tuple[str, str | None, date | None], Problem] = field(default_factory=dict)
    index_faults: dict[tuple[str, bool, date | None], Problem] = field(default_factory=dict)
    """Bad rows that fail only a run which needs them. None is what could not be read, and the
    flag tells a history from a value."""
    worthless: dict[ContractKey, Place] = field(default_factory=dict)
    """The options that a statement shows to have expired with no value, and where it does."""
    priceless: list[Message] = field(default_factory=list)
    """A sentence on each statement that was given for its prices, and has none."""

    def days(self) -> set[date]:
        """Every day for which a price or an index value was given, even a faulty one."""
        given = (self.prices, self.index, self.closes, self.price_faults, self.index_faults)
        return {day for keys in given for *_, day in keys if isinstance(day, date)}

    def price(self, contract: Instrument, day: date) -> Figure | None:
        """A price that the run needs, so that a fault in its row is raised."""
        return self.named_price(contract.product, contract.contract, day)

    def named_price(self, code: str, name: str, day: date) -> Figure | None:
        if fault := self.price_fault(code, name, day):
            raise InputError([fault])
        return self.prices.get((code, name, day))

    def sound_price(self, code: str, name: str, day: date) -> Figure | None:
        """A price that the run can do without."""
        return None if self.price_fault(code, name, day) else self.prices.get((code, name, day))

    def price_fault(self, code: str, name: str, day: date) -> Problem | None:
        return self.price_faults.get((code, name, day)) or self.price_faults.get((code, name, None))

    def traded(self, contract: Instrument, day: date) -> Decimal | None:
        self.price(contract, day)  # raises any fault in its row
        figure = self.activity.get((contract.product, contract.contract, day))
        return figure.value if figure else None

    def value(self, key: str, day: date, is_history: bool) -> Figure | None:
        return (self.closes if is_history else self.index).get((key, day))

    def index_fault(self, key: str, day: date, is_history: bool) -> Problem | None:
        faults = self.index_faults
        return faults.get((key, is_history, day)) or faults.get((key, is_history, None))

    def _unread(self, code: str) -> str:
        """A sentence, after a space, on a price row that named no contract; or nothing."""
        fault = self.price_faults.get((code, None, None))
        return f" A row could not be read: {fault}" if fault else ""

    def note_options(self, spec: Spec) -> None:
        if spec.option and spec.option.future:
            self.options[spec.option.future] = spec.code

    def near_names(self, contract: Instrument) -> str:
        """` Passed over: ...` with the names in price files that are like a contract's, if any."""
        near = self.other_contracts.near(contract.product) + self._unread(contract.product)
        return " ".join([near, *self.priceless])


def quotes_on(
    rows: list[DatedQuote] | None,
    day: date,
    policy: FxPolicy,
    currency: str,
    warn: Warn,
) -> list[Quote]:
    """Each source's one quote for a day, in units of the index's currency for one of `currency`."""
    others: dict[str, DatedQuote] = {}
    found: dict[str, DatedQuote] = {}
    for row in rows or ():
        if row.date != day:
            continue
        if not _is_pair(row.pair, policy.index_currency, currency):
            others.setdefault(row.quote.source.casefold(), row)
            continue
        rate = row.quote.rate
        if policy.lowest_rate is not None and rate <= policy.lowest_rate:
            cause = f"{upside_down(rate, policy, currency)} Give the inverse."
            raise Fault.BAD_RATE.in_file(row.file, cause, row.line)
        first = found.setdefault(row.quote.source.casefold(), row)
        if first.quote != row.quote._replace(source=first.quote.source):
            cause = (
                f"{quoted(row.quote.source)} quotes {rate} for {day}, and "
                f"{first.quote.rate} in {first.file}, line {first.line}. Keep one."
            )
            raise Fault.CONFLICTING_FIGURES.in_file(row.file, cause, row.line)
    for source, row in others.items():
        if source not in found:
            text = f"{quoted(row.pair)} is passed over as another pair."
            warn(Caution.ROWS_PASSED_OVER.at(Place(row.file, row.line), text))
    return [row.quote for row in found.values()]


def _is_pair(text: str, one: str, other: str) -> bool:
    """`USD/INR spot`, `INR / 1 USD`, or one of the two alone; not a rate for 100 units."""
    tidy = "".join(filter(str.isalnum, text.upper())).replace("USDOLLAR", "USD")
    return tidy in ("", one, other) or (one in tidy and other in tidy and "100" not in tidy)


def upside_down(rate: Decimal, policy: FxPolicy, currency: str) -> str:
    return (
        f"{rate} looks like {currency} per {policy.index_currency}, "
        f"and the rate must be {policy.index_currency} per {currency}."
    )


class MissingFigureError(SettleError):
    """A contract cannot be valued from what was given."""

    usual_code = Fault.MISSING_PRICE.id
