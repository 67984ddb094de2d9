"""One day of a plain file as their side, cut down to the holders that may have a break.

A plain file may be a whole clearing book. Columns set aside the rows that agree, as comparing a
million of those one by one would take a minute. What is a break is decided in `comparison.py`.
"""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Any

import polars as pl

from settle.book.kinds import CashKind
from settle.book.names import Holder
from settle.book.tables import HOLDER, UNITS
from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import Warn, listing, plural
from settle.ledger.renaming import up_to_date
from settle.ledger.store import Store
from settle.reconcile.plain_files import KINDS, PlainFile
from settle.reconcile.suspects import RECENT_DAYS
from settle.reconcile.their_side import ZERO, Entry, Field, TheirSide
from settle.tables.columns.exact_columns import PRICE

_ENDS = {"low": pl.col("price").min(), "high": pl.col("price").max()}
_COLUMNS = {"quantity": ["quantity"], "price": [*_ENDS], "amount": ["amount"], "fee": ["fee"]}


def plain_side(
    file: PlainFile, day: date, store: Store, products: Products, tolerance: Fraction, doubt: Warn
) -> TheirSide:
    fields = _fields(file, day, store, doubt)
    is_filler = (pl.col("price") == 0) & (pl.col("quantity") == 0).fill_null(False)
    rows = file.rows.filter(pl.col("date") == day)
    rows = rows.with_columns(quantity=UNITS, price=pl.when(~is_filler).then("price"))
    sums = (
        pl.when(pl.col(f).count() > 0).then(pl.col(f).sum()) for f in ("quantity", "amount", "fee")
    )
    theirs = rows.group_by(HOLDER).agg(*sums, **_ENDS).with_columns(is_listed=True)
    both = theirs.join(_ours(store, day, products), HOLDER, "full", coalesce=True, suffix="_ours")
    is_listed = pl.col("is_listed").is_not_null()
    # A row that they lack stands for zeros, in each figure for which they would have listed it.
    blank = {field: is_listed & pl.col(_COLUMNS[field][0]).is_null() for field in fields}
    if "fee" in fields:
        both = _with_fees(both, store, day, products, doubt)
        blank["fee"] |= ~pl.col("has_fee") | (
            ~is_listed & ("amount" not in fields and len(fields) > 1)
        )
    differs = (
        ~blank[field] & _differs(name, tolerance if field in ("amount", "fee") else ZERO)
        for field in fields
        for name in _COLUMNS[field]
    )
    odd = both.filter(pl.any_horizontal(False, *differs))
    blanks = {
        (Holder.read(*row), field)
        for field in fields
        for row in odd.filter(blank[field]).select(HOLDER).iter_rows()
    }
    entries = list(_entries(rows.join(odd, HOLDER, "semi"), day, fields))
    gives = {KINDS[field] for field in fields}
    span = day, day
    return TheirSide(
        entries, odd.select(HOLDER), *span, day, gives, span, blanks=blanks, is_whole_book=True
    )


def _differs(name: str, tolerance: Fraction) -> pl.Expr:
    theirs, ours = pl.col(name), pl.col(f"{name}_ours")
    if not tolerance:
        return theirs.ne_missing(ours)
    allowed = pl.lit(int(tolerance * 10**PRICE.scale), pl.Int128)
    gap = (theirs - ours).cast(PRICE).to_physical().abs()
    return (gap > allowed).fill_null(theirs.ne_missing(ours))


def _fields(file: PlainFile, day: date, store: Store, doubt: Warn) -> list[Field]:
    """An opening book has positions, but no cash."""
    fields = [field for field in KINDS if field in file.fields]
    if day == store.opened_on and (cash := [f for f in fields if f in ("amount", "fee")]):
        text = f"{day} is the opening book, which has no {listing(cash, 'or')} to compare."
        if not (fields := [f for f in fields if f not in cash]) and len(file.days) == 1:
            raise Fault.NOTHING_TO_COMPARE.error(f"{text} Give a later day.")
        doubt(Caution.NOT_COMPARED.says(text))
    return fields


def _ours(store: Store, day: date, products: Products) -> pl.DataFrame:
    is_fee = pl.col("kind").is_in(CashKind.those(lambda kind: kind.compared_as == "fee"))
    held = store.table(day, "positions").select(*HOLDER, "expiry", "price", UNITS)
    cash = store.table(day, "cash").select(
        *HOLDER,
        "expiry",
        pl.when(~is_fee).then("amount"),
        fee=pl.when(is_fee).then(-pl.col("amount")),
    )
    rows = up_to_date(pl.concat([held, cash], how="diagonal"), products)
    sums = rows.group_by(HOLDER).agg(pl.col("quantity", "amount", "fee").sum(), **_ENDS)
    return sums.with_columns(pl.col("amount", "fee").cast(PRICE))


def _with_fees(
    both: pl.DataFrame, store: Store, day: date, products: Products, doubt: Warn
) -> pl.DataFrame:
    """`has_fee`: the day's trades state one or, where there are none, the account's recent do."""
    is_stated, is_charged = pl.col("fee").is_not_null(), pl.col("fee") != 0
    trades = up_to_date(store.table(day, "trades"), products)
    both = both.join(trades.group_by(HOLDER).agg(has_fee=is_stated.any()), HOLDER, how="left")
    asked = both.filter(pl.col("has_fee").is_null(), is_charged)["account"].unique()
    recent = [each for each in store.days if each <= day][-RECENT_DAYS:] if len(asked) else []
    paying = store.tables(recent, "trades", pl.col("account").is_in(asked.implode()), is_stated)
    pays = pl.col("account").is_in(paying["account"].unique().implode())
    both = both.with_columns(pl.col("has_fee").fill_null(pays))
    if count := both.filter(~pl.col("has_fee"), is_charged).height:
        text = f"their fees on {plural(count, 'position')} are not compared"
        doubt(Caution.NOT_COMPARED.says(f"{day}: {text}, since the ledger's trades give none."))
    return both


def _entries(rows: pl.DataFrame, day: date, fields: list[Field]) -> Iterator[Entry]:
    for row in rows.iter_rows(named=True):
        holder = Holder.read(*(row[name] for name in HOLDER))
        for field in (each for each in fields if row[each] is not None):
            figure: dict[str, Any] = {
                "units" if field == "quantity" else field: Fraction(row[field])
            }
            yield Entry(KINDS[field], row["line"], holder, day, **figure)
