"""Carry a book through each trade date in turn, and draft an entry for it."""

import os
from datetime import date, timedelta
from fractions import Fraction
from functools import partial

import polars as pl

from settle.clearing.cash import FAR
from settle.clearing.market import ContractKey, Market
from settle.codes import Caution
from settle.contracts.products import Products
from settle.errors import Message, SettleError, Warn, plural
from settle.exact import as_price
from settle.ledger import schema
from settle.ledger.closing import close_day, day_rows
from settle.ledger.drafts import Draft
from settle.ledger.expiries import PAIR, expiry_of, right_and_strike
from settle.ledger.groups import kept
from settle.ledger.holdings import holdings_of, open_series
from settle.ledger.renaming import new_names, renamed
from settle.ledger.revisions import finals_since, revised_positions, revised_terms
from settle.ledger.store import RECORD, Store, damaged
from settle.ledger.terms import DayTerms, Holding, Terms, terms_table


class Carrier:
    """`positions` are those of `previous`, and `legs` the trades that are not posted yet."""

    def __init__(
        self, store: Store, draft: Draft, products: Products, market: Market, strict: bool
    ) -> None:
        self._store, self._draft, self._products, self._market = store, draft, products, market
        self._strict = strict
        self._finals: dict[ContractKey, Terms] = {}
        self.previous = store.head
        self.positions = schema.empty("positions")
        self.legs = schema.empty("trades")
        self.cash: dict[date, pl.DataFrame] = {}
        self.trades_posted = 0

    def post_through(self, last: date, warn: Warn) -> None:
        day = earliest = self._earliest_leg()
        if self.previous:
            self._recall_finals(earliest)
            day = self.previous + timedelta(1)
        self._queue_legs(day)
        while day <= last:
            is_due = self.legs["trade_date"] <= day
            codes = {
                *self.positions["product"].unique(),
                *self.legs["product"].filter(is_due).unique(),
            }
            codes |= {each["product"] for each in self._draft.record["revisions"]}
            if any(self._products.product(code).trading.session(day) for code in codes):
                for warning in self._post(day, is_due):
                    warn(warning)
            coming = day + timedelta(1) if day < last else date.max
            day = coming if codes else max(coming, self._earliest_leg())
            if day == date.max:
                break

    def _queue_legs(self, first: date) -> None:
        """In the order in which they fall due, so that each day takes its own without a copy."""
        due = self.legs["trade_date"].clip(first)
        if not due.is_sorted():
            self.legs = self.legs.sort(due, maintain_order=True)

    def _earliest_leg(self) -> date:
        earliest = self.legs["trade_date"].min()
        return earliest if isinstance(earliest, date) else date.max

    def _recall_finals(self, earliest_trade: date) -> None:
        """Late trades and new final prices may be for contracts that have been settled."""
        pending = self._draft.record["revisions"]
        days = [date.fromisoformat(each["final_settlement_day"]) for each in pending]
        found = finals_since(self._store, min([earliest_trade, *days]), self._products)
        self._finals = {key: history[-1] for key, history in found.items()}
        for each in pending:
            key = (each["product"], each["contract"])
            if key not in self._finals:
                raise damaged(os.path.join(self._store.path, RECORD), "is damaged")
            self._finals[key] = revised_terms(self._finals[key], each)

    def _post(self, day: date, is_due: pl.Series) -> list[Message]:
        warnings: list[Message] = []

        def doubt(text: Message) -> None:
            if self._strict:
                raise SettleError(text.reworded(f"{text} --strict refuses that."))
            warnings.append(text)

        trades, self.legs = kept(self.legs, is_due), kept(self.legs, ~is_due)
        revised = revised_positions(self._store, self._draft.record["revisions"], self._products)
        names = new_names(self.positions, self._products)
        warnings += [
            Caution.EXPIRY_RENAMED.says(
                f"{product} {old} is now {new}, as the holidays have changed. Its positions follow."
            )
            for product, old, new in names.iter_rows()
        ]
        self._draft.begin_entry(day, {"trades": trades, "revised": revised, "renamed": names})
        rows = day_rows(renamed(self.positions, names), revised, trades)
        holdings = holdings_of(
            rows, rows.height - trades.height, trades["trade_date"], self.previous
        )
        given = (self._products, self._market, self._finals, warnings.append, doubt)
        # A new final price is put on record even if nobody is left to pay it.
        pending = {(each["product"], each["contract"]) for each in self._draft.record["revisions"]}
        unheld = sorted(pending - {each.key for each in holdings})
        holdings += [Holding(key, False, False, False, None, []) for key in unheld]
        terms = DayTerms(day, self.previous, *given, partial(open_series, rows)).of_all(holdings)
        contracts = terms_table(terms)
        closed = close_day(rows, contracts)
        warnings += [
            Caution.FAR_PRICE.says(
                f"{day}: {each.product} {each.contract} is priced {FAR} times or more away from "
                f"its settlement price, {as_price(each.price or 0)} ({plural(count, 'row')}). "
                "Check the price's units."
            )
            for each, count in zip(terms, closed.far, strict=True)
            if count and each.price
        ]
        warnings += _far_strikes(day, terms, closed.expired)
        tables = {"contracts": contracts, "cash": closed.cash, "positions": closed.positions}
        self._draft.end_entry(tables | {"expired": closed.expired}, warnings)
        self._draft.record["revisions"] = []
        self._finals |= {(t.product, t.contract): t for t in terms if t.final_settlement_day}
        self.previous, self.positions, self.cash[day] = day, closed.positions, closed.cash
        self.trades_posted += int((trades["quantity"] != 0).sum())
        return warnings


def _far_strikes(day: date, terms: list[Terms], expired: pl.DataFrame) -> list[Message]:
    """One warning for each expiry that has some."""
    values = {
        (each.product, each.contract): each.price
        for each in terms
        if each.price and each.exercise_threshold is not None and each.action == schema.SETTLED
    }
    far: dict[ContractKey, list[str]] = {}
    for product, name in sorted(expired.select(PAIR).unique().rows()) if values else ():
        if value := values.get(key := (product, expiry_of(name))):
            ratio = Fraction(right_and_strike(name)[1]) / Fraction(value)
            if max(ratio, 1 / ratio) >= FAR:
                far.setdefault(key, []).append(name)
    return [
        Caution.FAR_STRIKE.says(
            f"{day}: {key[0]} {names[0]} has a strike {FAR} times or more away from its index "
            f"value, {as_price(values[key])} ({plural(len(names), 'option')}). Check the strike, "
            "and how its ticker is read."
        )
        for key, names in far.items()
    ]
