"""What a ledger holds for the holders that are compared, under their expiries' names of today."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from settle.book.kinds import Action, CashKind, TradeKind
from settle.book.names import ContractKey, ContractName, Holder
from settle.book.tables import EXPIRY, HOLDER, UNITS
from settle.brokers.item_ids import brokers_id
from settle.clearing.cash import points_in_the_money
from settle.contracts.products import Products
from settle.errors import UnknownTermError
from settle.exact import as_price
from settle.ledger.format_1 import Name
from settle.ledger.renaming import stored_expiry, up_to_date
from settle.ledger.store import Store
from settle.reconcile.their_side import ZERO, HolderDay, TheirSide, fraction


class Fill(NamedTuple):
    """A trade of either side. Only theirs has a line, and only ours a time."""

    id: str | None
    day: date
    units: Fraction
    price: Fraction
    fee: Fraction | None
    line: int | None = None
    time: datetime | None = None

    @property
    def cost(self) -> Fraction:
        return self.units * self.price


class Marking(NamedTuple):
    """How a day valued a contract. A price is None where the ledger needed none.

    An option stands at zero until it expires, and then at its value in the money.
    """

    lot: Fraction
    decimals: int
    currency: str | None
    tick: Fraction | None
    price: Fraction | None
    last_price: Fraction | None
    expiry: date
    has_expired: bool
    index_value: Fraction | None = None
    """What an option's expiry settled on, if it did that day."""


class Books:
    """Our side. `fills` are under their trade dates, as last corrected, and the rest as booked."""

    def __init__(self, store: Store, products: Products, side: TheirSide, first: date) -> None:
        self.store, self.products, self._among = store, products, side.among
        self._held: dict[date, dict[Holder, Fraction]] = {}
        self._held_at: dict[HolderDay, set[Fraction]] = defaultdict(set)
        self._terms, self._marking = cache(self._read_terms), cache(self._read_marking)
        self.holder = cache(Holder.read)
        self.fills: dict[HolderDay, list[Fill]] = defaultdict(list)
        self.posted: dict[HolderDay, list[Fill]] = defaultdict(list)
        self.late: dict[Holder, list[tuple[date, date]]] = defaultdict(list)
        self.expiry_fees: dict[Holder, Fraction] = defaultdict(Fraction)
        self.cash: dict[HolderDay, Fraction] = defaultdict(Fraction)
        self.fees: dict[HolderDay, Fraction] = defaultdict(Fraction)
        self.exercised: dict[HolderDay, Fraction] = defaultdict(Fraction)
        self.expired: dict[HolderDay, Fraction] = defaultdict(Fraction)
        if not side.is_whole_book:
            self._read_fills(first, side.last)
        days = [day for day in store.since(first) if day <= side.last]
        for holder, day, kind, amount in self._rows(days, "cash", "kind", "amount"):
            if CashKind(kind).compared_as == "fee":
                self.fees[holder, day] -= Fraction(amount)
            else:
                self.cash[holder, day] += Fraction(amount)
            if kind == CashKind.EXERCISE:
                self.exercised[holder, day] += Fraction(amount)
        for holder, day, units in self._rows(days, "expired", UNITS):
            self.expired[holder, day] += Fraction(units)

    def table(self, days: Sequence[date], name: Name, *filters: pl.Expr) -> pl.DataFrame:
        accounts = pl.col("account").is_in(self._among["account"].unique().implode())
        rows = up_to_date(self.store.tables(days, name, accounts, *filters), self.products)
        return rows.join(self._among, self._among.columns, "semi", maintain_order="left")

    def _rows(self, days: list[date], name: Name, *columns: str | pl.Expr) -> Iterator[Any]:
        """Each row's holder and day, and some of its columns."""
        for row in self.table(days, name).select(*HOLDER, "date", *columns).iter_rows():
            yield self.holder(*row[:3]), *row[3:]

    def _read_fills(self, first: date, last: date) -> None:
        legs = self.table(self.store.since(first), "trades", pl.col("trade_date") <= last)
        standing: dict[object, tuple[Holder, Fill]] = {}
        for number, leg in enumerate(legs.iter_rows(named=True)):
            holder = self.holder(*(leg[name] for name in HOLDER))
            fee = None if leg["fee"] is None else Fraction(leg["fee"])
            if not TradeKind(leg["kind"]).is_dealt:
                self.expiry_fees[holder] += fee or ZERO
                continue
            units, price = leg["quantity"] * Fraction(leg["multiplier"]), Fraction(leg["price"])
            own_id = brokers_id(leg["id"]) if leg["id"] and leg["layout"] else leg["id"]
            fill = Fill(own_id, leg["trade_date"], units, price, fee, None, leg["time"])
            self.posted[holder, leg["date"]].append(fill)
            if fill.day != leg["date"]:
                self.late[holder].append((fill.day, leg["date"]))
            key = (holder.account, fill.day, leg["id"]) if leg["id"] else number
            if Action(leg["action"]).takes_back:
                standing.pop(key, None)
            elif fill.day >= first:
                standing[key] = holder, fill
        for holder, fill in standing.values():
            self.fills[holder, fill.day].append(fill)

    def held(self, day: date) -> dict[Holder, Fraction]:
        """The units that are open at a day's close."""
        if (entry := self.store.last_by(day)) is None:
            return {}
        if entry not in self._held:
            found: dict[Holder, Fraction] = defaultdict(Fraction)
            for holder, _, units, price in self._rows([entry], "positions", UNITS, "price"):
                found[holder] += Fraction(units)
                self._held_at[holder, entry].update(() if price is None else [Fraction(price)])
            self._held[entry] = {holder: units for holder, units in found.items() if units}
        return self._held[entry]

    def has_row(self, holder: Holder, day: date) -> bool:
        return holder in self.held(day) or (holder, day) in self.cash or (holder, day) in self.fees

    def prices(self, holder: Holder, day: date) -> list[Fraction]:
        """Those that a holder stands at, in order. Only an opening book can have several."""
        self.held(day)
        price = None if holder.contract.right else self.marking(holder, day).price
        return sorted(self._held_at.get((holder, day)) or ([] if price is None else [price]))

    def marking(self, holder: Holder, day: date) -> Marking:
        return self._marking(holder.product, holder.contract, day)

    def _read_terms(self, day: date | None) -> dict[ContractKey, dict[str, Any]]:
        """An opening book has no terms, so its own prices serve."""
        if day is None or day not in self.store.days:
            return {}
        rows = self.store.table(day, "contracts")
        if day == self.store.opened_on:
            rows = self.store.table(day, "positions").group_by(EXPIRY).agg(pl.col("price").max())
        rows = up_to_date(rows, self.products)
        return {(row["product"], row["expiry"]): row for row in rows.iter_rows(named=True)}

    def _read_marking(self, code: str, name: ContractName, day: date) -> Marking:
        contract = stored_expiry(self.products, code, name.expiry)
        days = day, self.store.last_by(day - timedelta(1))
        terms, earlier = (self._terms(each).get((code, name.expiry), {}) for each in days)
        expiry = terms.get("final_settlement_day") or contract.final_settlement_day
        try:
            lot = terms.get("multiplier") or contract.multiplier_on(min(day, expiry))
        except UnknownTermError:
            lot = 1
        spec, index = contract.spec, terms.get("price")
        tick, price, last_price = map(
            fraction, (self.products.product(code).tick or None, index, earlier.get("price"))
        )
        known = Fraction(lot), spec.cash_decimals, spec.about.currency, tick
        if not name.right:
            return Marking(*known, price, last_price, expiry, expiry <= day)
        value = None if expiry <= day else ZERO
        if index is not None:
            value = Fraction(
                points_in_the_money(name, as_price(index), terms["exercise_threshold"])
            )
        return Marking(*known, value, ZERO, expiry, expiry <= day, price)
