"""Decide what a day does with each contract, and on which price, multiplier and payment day."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import polars as pl

from settle.book.kinds import Treatment
from settle.book.names import ContractKey
from settle.book.tables import EXPIRY, UNITS, DayTerms
from settle.clearing import valuation
from settle.clearing.final_price import final_price, settlement_day
from settle.clearing.market import Market, MissingFigureError
from settle.clearing.restatement import restated_part
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.days.venue import PROVISIONAL
from settle.errors import PROBLEMS_SHOWN, DeterminationError, InputError, SettleError, Warn
from settle.exact import as_multiplier, rounded
from settle.integer_columns import Integers, multiplied
from settle.tables.columns.exact_columns import PRICE, units_of
from settle.tables.columns.groups import Groups, codes, differing

_EPOCH = date(1970, 1, 1)


class Holding(NamedTuple):
    """What a day's rows show of one future, or of all the options of one expiry."""

    key: ContractKey
    was_held: bool
    leaves_lots: bool
    leaves_units: bool
    """Whether any account is left with a position, counted in each way."""
    last_price: Decimal | None
    multipliers: list[tuple[Decimal, date]]
    """Each multiplier that its rows count in, with a day on which it held."""


def holdings_of(
    rows: pl.DataFrame, held: int, trade_dates: pl.Series, previous: date | None
) -> list[Holding]:
    """A holding for each expiry. The first `held` rows are the positions of `previous`."""
    kinds = pairs = Groups(*(codes(rows[name]) for name in EXPIRY))
    quantities, multipliers = rows["quantity"].to_numpy(), rows["multiplier"]
    lots = units = _left_open(rows, pairs, quantities)
    firsts = pairs.first_rows()
    if differing(multipliers, multipliers[firsts].rechunk(), pairs.which).any():
        sizes, _ = units_of(multipliers)
        units = _left_open(rows, pairs, multiplied(quantities, sizes))
        kinds = Groups(pairs.which, codes(multipliers.rank("dense")))
        firsts = kinds.first_rows()
    held_on = np.full(held, ((previous or _EPOCH) - _EPOCH).days)
    since = kinds.least(np.concatenate([held_on, codes(trade_dates)]))
    columns = [rows[name][firsts] for name in (*EXPIRY, "price", "multiplier")]
    found: dict[int, Holding] = {}
    for row, day, product, contract, price, multiplier in sorted(
        zip(firsts.tolist(), since.tolist(), *columns, strict=True)
    ):
        pair = int(pairs.which[row])
        holding = Holding((product, contract), row < held, pair in lots, pair in units, price, [])
        found.setdefault(pair, holding).multipliers.append((multiplier, _EPOCH + timedelta(day)))
    return sorted(found.values())


def open_series(rows: pl.DataFrame, expiry: ContractKey) -> list[str]:
    """The contracts of one expiry in which some account's rows do not net to zero."""
    own = rows.filter(product=expiry[0], expiry=expiry[1])
    netted = own.group_by("account", "contract").agg(UNITS.sum()).filter(pl.col("quantity") != 0)
    return sorted(netted["contract"].unique())


def _left_open(rows: pl.DataFrame, pairs: Groups, sizes: Integers) -> set[int]:
    """The expiries in which some account's rows in some contract do not net to zero."""
    is_open = pairs.sums(sizes) != 0
    if not is_open.all():
        holders = Groups(pairs.which, codes(rows["contract"]), codes(rows["account"]))
        is_open[pairs.which[holders.first_rows()[holders.sums(sizes) != 0]]] = True
    return set(np.flatnonzero(is_open).tolist())


class TermsFinder(NamedTuple):
    """Decides one day's terms. `finals` has those on which some contracts are already settled."""

    day: date
    previous: date | None
    products: Products
    market: Market
    finals: Mapping[ContractKey, DayTerms]
    warn: Warn
    doubt: Warn
    left_open: Callable[[ContractKey], list[str]]
    """The options of an expiry in which some account has a position."""

    def of_all(self, holdings: list[Holding]) -> list[DayTerms]:
        """Every fault is reported together, and bad input before a determination."""
        found, faults, undetermined = [], [], []
        for holding in holdings:
            try:
                found.append(self._of(holding))
            except InputError:
                raise
            except DeterminationError as error:
                undetermined.append(error.message)
            except SettleError as error:
                faults.append(error.message)
        if lines := list(dict.fromkeys(faults or undetermined)):
            more = [f"{len(lines):,} problems in all."] * (len(lines) > PROBLEMS_SHOWN)
            heading = f"{self.day} cannot be posted, so nothing was."
            kind = SettleError if faults else DeterminationError
            raise kind(heading, *lines[:PROBLEMS_SHOWN], *more)
        return found

    def _of(self, holding: Holding) -> DayTerms:
        day, contract = self.day, self.products.named(*holding.key)
        pays = valuation.next_payment_day(contract, day, self.doubt)
        if (settled := self.finals.get(holding.key)) and settled.price is not None:
            restates = _restates(
                contract, holding, settled.multiplier, settled.final_settlement_day
            )
            return settled._replace(
                treatment=Treatment.ADJUSTED,
                restates=restates,
                payment_day=pays,
                final_payment_day=pays,
            )
        expires, about = settlement_day(contract, self.market), contract.spec.about
        multiplier, option = contract.multiplier_on(min(day, expires)), contract.spec.option
        terms = DayTerms(
            *holding.key,
            Treatment.FLAT,
            None,
            multiplier,
            _restates(contract, holding, multiplier, min(day, expires)),
            str(about.currency),
            contract.spec.cash_decimals,
            about.rounding == "contract_value",
            pays,
            exercise_threshold=option.exercise_threshold if option else None,
        )
        is_past = not holding.was_held and expires <= (self.previous or date.min)
        if not (holding.leaves_lots if terms.restates == "price" else holding.leaves_units):
            return terms._replace(treatment=Treatment.ADJUSTED) if is_past else terms
        if expires <= day:
            terms = terms._replace(treatment=Treatment.ADJUSTED if is_past else Treatment.SETTLED)
            was_marked = holding.was_held and expires == self.previous
            try:
                return self._final(contract, terms, holding.last_price if was_marked else None)
            except MissingFigureError:
                if option and (worthless := self._worthless(contract, terms)):
                    return worthless
                raise
        if option:
            return terms._replace(treatment=Treatment.CARRIED)
        if (price := valuation.daily_price(contract, self.market, day)) is None:
            return terms._replace(
                treatment=Treatment.CARRIED, price=_standing_price(holding, terms)
            )
        return terms._replace(treatment=Treatment.MARKED, price=price)

    def _final(self, contract: Instrument, terms: DayTerms, marked_at: Decimal | None) -> DayTerms:
        """`marked_at` is the daily price of a posted day that has since become the expiry."""
        product, final = self.products.product(contract.product), None
        expires = settlement_day(contract, self.market)
        published = self.market.price(contract, expires)
        if published and published.value == marked_at:
            with suppress(MissingFigureError):
                final = final_price(product, contract, unpriced(self.market), self.warn)
            if final is None:
                text = (
                    f"{contract} settles at {published.value}, which {expires} was posted "
                    "with as a daily price. If the final price is another, give it with "
                    "--adjust."
                )
                self.warn(Caution.DAILY_PRICE_AS_FINAL.says(text, published.place))
        final = final or final_price(product, contract, self.market, self.warn)
        return self._ended(contract, terms, final.day)._replace(
            price=final.price,
            published_price=published.value if published else None,
            explanation=final.explanation,
            is_determined=final.is_determined,
        )

    def _worthless(self, contract: Instrument, terms: DayTerms) -> DayTerms | None:
        """An expiry needs no index value if a statement shows that all that is held had none."""
        known = self.market.worthless
        names = self.left_open(terms.key) if known else []
        if not names or any((terms.product, name) not in known for name in names):
            return None
        place = known[terms.product, names[0]]
        text = (
            f"what is held of {contract} expired worthless, on the statement's word. "
            "To check that, give the value with --index."
        )
        self.warn(Caution.WORTHLESS_ON_TRUST.at(place, text))
        ended = self._ended(contract, terms, settlement_day(contract, self.market))
        return ended._replace(explanation="A statement shows that the options held were worthless.")

    def _ended(self, contract: Instrument, terms: DayTerms, expires: date) -> DayTerms:
        if contract.status == PROVISIONAL:
            self.doubt(contract.doubt)
        pays = valuation.final_payment_day(contract, expires)
        has_passed = (
            expires < self.day and pays <= self.day
        ) or terms.treatment == Treatment.ADJUSTED
        return terms._replace(
            final_settlement_day=expires,
            final_payment_day=terms.payment_day if has_passed else pays,
        )


def unpriced(market: Market) -> Market:
    """For a final price from the index or a determination alone."""
    return replace(market, prices={})


def _standing_price(holding: Holding, terms: DayTerms) -> Decimal | None:
    """The last price, in the day's terms."""
    if terms.restates != "price" or holding.last_price is None:
        return holding.last_price
    scale = Fraction(holding.multipliers[0][0]) / Fraction(terms.multiplier)
    return rounded(Fraction(holding.last_price) * scale, PRICE.scale)


def _restates(
    contract: Instrument, holding: Holding, multiplier: Decimal, day: date | None
) -> str | None:
    """Which figure follows a change of multiplier. Units are always a quantity."""
    parts: set[str] = set()
    for old, held_on in holding.multipliers:
        if old == multiplier:
            continue
        since = min(held_on, day or held_on)
        lot, part = contract.multiplier_on(since), restated_part(contract, since, day or since)
        if old == 1 and lot == multiplier:
            part = "quantity"
        if part is None:
            raise Fault.MULTIPLIER_CHANGED.error(
                f"The multiplier of {contract} changed from "
                f"{as_multiplier(lot if old == 1 else old)} to {as_multiplier(multiplier)}, and "
                "its spec does not say how open positions follow. Give that change "
                'restates = "quantity" or "price", with --products.'
            )
        if part == "price" and contract.spec.option:
            raise Fault.MULTIPLIER_CHANGED.error(
                f"{contract}'s prices are rescaled, and so its strikes would be. Close the old "
                "options and open the new ones with trades."
            )
        if part == "price" and old != lot:
            raise Fault.MULTIPLIER_CHANGED.error(
                f"{contract}'s prices are rescaled, which takes whole lots of "
                f"{as_multiplier(lot)}. Correct the rows with a multiplier of {as_multiplier(old)}."
            )
        parts.add(part)
    if len(parts) > 1:
        cause = f"{contract}'s rows would be restated in two ways. Post them apart."
        raise Fault.MULTIPLIER_CHANGED.error(cause)
    return next(iter(parts), None)
