"""Carry a book through each trade date in turn, and draft an entry for it."""

import os
from datetime import date, timedelta
from fractions import Fraction
from functools import partial

import polars as pl

from settle.book.kinds import Treatment
from settle.book.names import ContractKey, ContractName
from settle.book.tables import DEALT, TERMS, DayTerms
from settle.clearing.cash import FAR
from settle.clearing.market import Market
from settle.codes import Caution
from settle.contracts.products import Products
from settle.errors import Message, SettleError, Warn, plural
from settle.exact import as_price
from settle.ledger.closing import close_day, day_rows
from settle.ledger.day_terms import Holding, TermsFinder, holdings_of, open_series
from settle.ledger.drafts import Draft
from settle.ledger.format_1 import empty
from settle.ledger.renaming import new_names, renamed
from settle.ledger.revisions import finals_since, settled_positions
from settle.ledger.store import LEDGER, Store
from settle.storage.records import damaged
from settle.tables.columns.exact_columns import typed_table
from settle.tables.columns.groups import kept


class DayPoster:
    """Posts a ledger's days in order, carrying each day's closing positions into the next.

    `positions` are those of `previous`, and `legs` the trades that are not posted yet.
    """

    def __init__(
        self, store: Store, draft: Draft, products: Products, market: Market, strict: bool
    ) -> None:
        self._store, self._draft, self._products, self._market = store, draft, products, market
        self._strict = strict
        self._finals: dict[ContractKey, DayTerms] = {}
        self.previous = store.head
        self.positions = empty("positions")
        self.legs = empty("trades")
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
            codes |= {each.key[0] for each in self._draft.revisions}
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
        days = [each.final_settlement_day for each in self._draft.revisions]
        found = finals_since(self._store, min([earliest_trade, *days]), self._products)
        self._finals = {key: history[-1] for key, history in found.items()}
        for each in self._draft.revisions:
            if each.key not in self._finals:
                raise damaged(os.path.join(self._store.path, LEDGER.file), "is damaged")
            self._finals[each.key] = each.applied(self._finals[each.key])

    def _post(self, day: date, is_due: pl.Series) -> list[Message]:
        warnings: list[Message] = []

        def doubt(text: Message) -> None:
            if self._strict:
                raise SettleError(text.then("--strict refuses that."))
            warnings.append(text)

        trades, self.legs = kept(self.legs, is_due), kept(self.legs, ~is_due)
        pending = {each.key: each.final_settlement_day for each in self._draft.revisions}
        revised = settled_positions(self._store, pending, self._products)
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
        unheld = sorted(pending.keys() - {each.key for each in holdings})
        holdings += [Holding(key, False, False, False, None, []) for key in unheld]
        terms = TermsFinder(day, self.previous, *given, partial(open_series, rows)).of_all(holdings)
        contracts = typed_table(terms, TERMS)
        closed = close_day(rows, contracts)
        warnings += [
            Caution.FAR_PRICE.says(
                f"{day}: {each.product} {each.expiry} is priced {FAR} times or more away from "
                f"its settlement price, {as_price(each.price or 0)} ({plural(count, 'row')}). "
                "Check the price's units."
            )
            for each, count in zip(terms, closed.far, strict=True)
            if count and each.price
        ]
        warnings += _far_strikes(day, terms, closed.expired)
        self._draft.end_entry(closed.tables | {"contracts": contracts}, warnings)
        self._draft.revisions = []
        self._finals |= {t.key: t for t in terms if t.final_settlement_day}
        self.previous, self.positions, self.cash[day] = day, closed.positions, closed.cash
        self.trades_posted += int(trades["kind"].is_in(DEALT).sum())
        return warnings


def _far_strikes(day: date, terms: list[DayTerms], expired: pl.DataFrame) -> list[Message]:
    """One warning for each expiry that has some."""
    values = {
        each.key: each.price
        for each in terms
        if each.price
        and each.exercise_threshold is not None
        and each.treatment == Treatment.SETTLED
    }
    far: dict[ContractKey, list[str]] = {}
    for product, text in (
        sorted(expired.select("product", "contract").unique().rows()) if values else ()
    ):
        name = ContractName.read(text)
        if name.strike and (value := values.get(key := (product, name.expiry))):
            ratio = Fraction(name.strike) / Fraction(value)
            if max(ratio, 1 / ratio) >= FAR:
                far.setdefault(key, []).append(text)
    return [
        Caution.FAR_STRIKE.says(
            f"{day}: {key[0]} {names[0]} has a strike {FAR} times or more away from its index "
            f"value, {as_price(values[key])} ({plural(len(names), 'option')}). Check the strike, "
            "and how its ticker is read."
        )
        for key, names in far.items()
    ]
