"""Tables of a ledger's positions and cash."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from settle.book.kinds import Action, Treatment
from settle.book.tables import HOLDER, IS_DEALT
from settle.codes import Caution, Fault
from settle.contracts.tickers.dated import book_name
from settle.errors import Message, listing, plural, printable, quoted, suggestion
from settle.ledger.format_1 import Name
from settle.ledger.store import Store, opened
from settle.outputs.account_statement import Activity
from settle.outputs.columns import Columns, amount_texts, multiplier_texts, price_texts
from settle.outputs.result import Result
from settle.outputs.table_files import WRITERS
from settle.refusals import Refusals
from settle.storage.whole_writes import write_whole
from settle.tables.file_types import FilePath
from settle.tables.sources import as_path

_TOTAL_KEYS = ("date", "account", "currency", "payment_day")
_LINE = ("date", *HOLDER, "kind", "amount", "currency", "payment_day")
_PAGE = ".html"


class CashQuery(NamedTuple):
    """Which of a ledger's cash is asked for."""

    start: date | None = None
    end: date | None = None
    account: str | None = None
    totals: bool = False


def positions(path: FilePath, on: date | None) -> Result:
    with opened(path) as store:
        if on and store.opened_on and on < store.opened_on:
            raise Fault.NOT_COVERED.error(
                f"The ledger opens at the close of {store.opened_on}, and does not know the "
                f"positions of {on}. Ask for that day or a later one."
            )
        day, notes = store.last_by(on or date.max), _outside(store, on, on)
        rows = store.tables([day] if day else [], "positions").drop("date")
    if day == store.opened_on:
        rows = _netted(rows, notes)
    rows = _readable_again(rows.sort(*HOLDER, "multiplier"))
    figures = {
        "multiplier": multiplier_texts(rows["multiplier"]),
        "price": price_texts(rows["price"]),
    }
    return Result(rows.columns, Columns(rows, figures), notes=notes)


def _readable_again(book: pl.DataFrame) -> pl.DataFrame:
    """A future whose bare date would be read back as another contract takes a longer name."""
    product, contract = pl.col("product").cast(pl.String), pl.col("contract").cast(pl.String)
    futures = book.filter(contract == pl.col("expiry").cast(pl.String))
    for code, label in futures.select(product, contract).unique().iter_rows():
        if (name := book_name(code, label)) != label:
            is_it = (product == code) & (contract == label)
            book = book.with_columns(contract=pl.when(is_it).then(pl.lit(name)).otherwise(contract))
    return book.drop("expiry")


def _netted(book: pl.DataFrame, notes: list[Message]) -> pl.DataFrame:
    """Only an opening book may hold one position at several prices."""
    price, is_mixed = pl.col("price"), pl.col("price").n_unique() > 1
    netted = book.group_by(*HOLDER, "expiry", "multiplier").agg(
        pl.col("quantity").sum(), pl.when(~is_mixed).then(price.first()), mixed=is_mixed
    )
    netted = netted.filter(pl.col("quantity") != 0)
    if mixed := int(netted["mixed"].sum()):
        text = (
            f"The opening book has {plural(mixed, 'position')} at several prices, shown with none."
        )
        notes.append(Caution.OPENING_PRICES.says(text))
    return netted.select(book.columns)


def totals_table(cash: pl.DataFrame) -> Result:
    """Lines of cash, summed by day, account, currency and payment day."""
    sums = cash.group_by(_TOTAL_KEYS).agg(pl.col("amount").sum(), pl.col("decimals").max())
    sums = sums.cast({pl.Categorical: pl.String})  # with few repeats, text sorts faster
    return _cash_table(sums.sort(_TOTAL_KEYS), (*_TOTAL_KEYS, "amount"))


def _cash_table(cash: pl.DataFrame, names: tuple[str, ...]) -> Result:
    amounts = amount_texts(cash["amount"], cash["decimals"])
    return Result(names, Columns(cash.select(names), {"amount": amounts}))


def statement(path: FilePath, asked: CashQuery, out: FilePath | None, refusals: Refusals) -> Result:
    start, end, account = asked.start or date.min, asked.end or date.max, asked.account
    if start > end:
        raise Fault.BAD_ARGUMENT.error(f"--from {start} is after --to {end}. Swap them.")
    if not isinstance(account, str | None):
        raise Fault.BAD_ARGUMENT.error(f"The account must be text, and is {quoted(account)}.")
    with opened(path) as store:
        target = None if out is None else _target(as_path(out, "--out"), store)
        days = [day for day in store.since(start) if day <= end]
        only = [] if account is None else [pl.col("account") == _storable(account)]
        cash = store.tables(days, "cash", *only)
        if account is not None and cash.is_empty():
            _check_account(store, account)
        notes = _outside(store, asked.start, asked.end)
        refusals.check(notes)
        if asked.totals:
            result = totals_table(cash)
        else:
            result = _cash_table(cash.sort("date", *HOLDER, "kind", "payment_day"), _LINE)
        if target and _extension(target) == _PAGE:
            from settle.outputs.account_statement import account_statement
            from settle.queries.statements import activity

            shown = activity(store, start, end, cash, only)
            write_whole(target, account_statement(shown, account, not asked.totals, notes))
        elif target:
            write_whole(target, WRITERS[_extension(target)](result))
    return result._replace(notes=notes)


def _storable(text: str) -> str:
    """A command line's stray bytes are in no account's name."""
    return text.encode(errors="backslashreplace").decode()


def _outside(store: Store, start: date | None, end: date | None) -> list[Message]:
    """Warnings for the days that were asked for, and that the ledger does not cover."""
    if store.head is None:
        return [Caution.OUTSIDE_LEDGER.says("The ledger has no posted day.")]
    notes, first = [], store.days[0]
    if end and end < first:
        notes.append(Caution.OUTSIDE_LEDGER.says(f"The ledger begins on {first}, after {end}."))
    elif start and store.opened_on and start < store.opened_on:
        text = f"The ledger opens at the close of {first}, and has no cash from before."
        notes.append(Caution.OUTSIDE_LEDGER.says(text))
    if (last := end or start) and last > store.head:
        text = f"{last} is not posted. The ledger ends at the close of {store.head}."
        notes.append(Caution.OUTSIDE_LEDGER.says(text))
    return notes


def _check_account(store: Store, account: str) -> None:
    """An account may be quiet for a while, but one that was never seen is a slip."""
    known = set(store.waiting()["account"].unique())
    for day in reversed(store.days):
        known.update(store.table(day, "cash")["account"].unique())
        known.update(store.table(day, "positions")["account"].unique())
        if account in known:
            return
    if account not in known:
        remedy = printable(suggestion(account, sorted(known))) or " Check its spelling."
        raise Fault.UNKNOWN_ACCOUNT.error(f"The ledger has no account {quoted(account)}.{remedy}")


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _target(path: str, store: Store) -> str:
    if _extension(path) not in (*WRITERS, _PAGE):
        cause = f"{quoted(path)} must end in {listing([*WRITERS, _PAGE], 'or')}."
        raise Fault.BAD_ARGUMENT.error(cause)
    for folder in Path(os.path.realpath(path)).parents:
        if os.path.exists(folder) and folder.samefile(store.path):
            cause = f"{printable(path)} is inside the ledger. Write it somewhere else."
            raise Fault.FOLDER_IN_USE.error(cause)
    return path


def activity(
    store: Store, start: date, end: date, cash: pl.DataFrame, only: Sequence[pl.Expr]
) -> Activity:
    """The accounts' days, around their lines of `cash`. `only` picks the same accounts' rows."""
    days = [day for day in store.since(start) if day <= end and day != store.opened_on]
    closed_on = store.last_by(end)
    opened_on = max((d for d in store.days if d < days[0]), default=None) if days else closed_on
    terms = store.tables(days, "contracts").select(
        "date", "product", "currency", "decimals", "treatment", "expiry", final_price="price"
    )

    def book(day: date | None) -> pl.DataFrame:
        return store.tables([day] if day else [], "positions", *only).sort(*HOLDER, "price")

    def with_terms(name: Name) -> pl.DataFrame:
        rows = store.tables(days, name, *only)
        return rows.join(
            terms, ["date", "product", "expiry"], "left", suffix="_of_day", maintain_order="left"
        )

    action = pl.col("action")
    trades = (
        with_terms("trades")
        .filter(IS_DEALT)
        .with_columns(
            is_undone=action.is_in(Action.those(lambda each: each.takes_back)),
            note=action.cast(pl.String).replace_strict(
                {each.value: each.remark for each in Action if each.remark},
                default=pl.when(pl.col("trade_date") < pl.col("date")).then(pl.lit("Late")),
            ),
        )
    )
    expired = with_terms("expired").with_columns(
        is_adjusted=pl.col("treatment") == Treatment.ADJUSTED.value,
        is_option=pl.col("contract") != pl.col("expiry"),
    )
    first = start if start > date.min else next(iter(days), closed_on)
    return Activity(
        span=(first, min(end, store.head)) if days and first and store.head else None,
        opened_on=opened_on,
        closed_on=closed_on,
        opening=book(opened_on),
        trades=trades,
        expired=expired.sort("date", *HOLDER),
        closing=book(closed_on),
        cash=cash,
    )
