"""Take a call's trades in: skip what the ledger has, and refuse what cannot have traded."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import polars as pl

from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import (
    PROBLEMS_SHOWN,
    InputError,
    Place,
    Problem,
    SettleError,
    Warn,
    plural,
    quoted,
)
from settle.inputs.books.trade_columns import CANCEL, NEW, TRADE
from settle.ledger.expiries import PAIR, by_expiry, with_expiry
from settle.ledger.groups import kept
from settle.ledger.renaming import up_to_date
from settle.ledger.schema import REVERSE
from settle.ledger.second_layouts import refuse_second_layout
from settle.ledger.store import Store
from settle.ledger.timed_cancellations import with_trade_dates
from settle.ledger.versions import sift

_UNDONE = [CANCEL, REVERSE]


class Intake(NamedTuple):
    legs: pl.DataFrame
    """Every leg that is still to be posted: those that were waiting, then the new ones."""
    added: int
    known: int
    """The rows that were skipped because the ledger has them."""
    in_opening: int


def take_in(
    files: Sequence[tuple[str, pl.DataFrame]],
    store: Store,
    opened_on: date | None,
    products: Products,
    warn: Warn,
    allow_second_layout: bool = False,
) -> Intake:
    """`files` has each file's name, and its trades with their `line`."""
    waiting, names = up_to_date(store.waiting(), products), [name for name, _ in files]
    in_opening = 0
    if opened_on and not store.days:  # the book holds whatever waited for one of its days
        in_opening = int((waiting["trade_date"] <= opened_on).sum())
        waiting = waiting.filter(pl.col("trade_date") > opened_on)
    if not files:
        _check_waiting(waiting, store, products)
        return Intake(waiting, 0, 0, in_opening)
    rows = pl.concat(
        [frame.with_columns(file=pl.lit(n, pl.UInt16)) for n, (_, frame) in enumerate(files)]
    )
    rows = with_trade_dates(rows, lambda days: _known(store, waiting, days), products)
    count = in_opening + rows.height
    if opened_on:
        is_early = rows["trade_date"] <= opened_on
        amended = kept(rows, is_early).filter(pl.col("action") != NEW)
        for file, line in amended.select("file", "line").head(1).iter_rows():
            warn(
                Caution.AMENDMENT_SKIPPED.at(
                    Place(names[file], line),
                    "an amendment of a trade in the opening book is skipped "
                    f"({plural(amended.height, 'row')}). If the book lacks it, add a trade.",
                )
            )
        rows = kept(rows, ~is_early)
    known = _known(store, waiting, rows["trade_date"].unique())
    sifted = sift(rows, up_to_date(known, products), names)
    if not allow_second_layout:
        refuse_second_layout(sifted.legs, known, names)
    for warning in sifted.warnings:
        warn(warning)
    is_dealt = ~sifted.legs["action"].is_in(_UNDONE) & (sifted.legs["quantity"] != 0)
    impossible = _impossible(kept(sifted.legs, is_dealt), products)
    if impossible.height:
        impossible = impossible.unique(["file", "line", "cause"])  # a closed pair is one line
        shown = impossible.sort("file", "line").head(PROBLEMS_SHOWN).select("file", "line", "cause")
        problems = [
            Problem(names[n], line, "date", Fault.NOT_TRADING.says(cause))
            for n, line, cause in shown.iter_rows()
        ]
        raise InputError(problems, impossible.height)
    legs = pl.concat([waiting, sifted.legs.select(*TRADE)])
    if waiting.height:
        _check_waiting(legs, store, products)
    return Intake(legs, sifted.legs.height, sifted.skipped, count - rows.height)


def _known(store: Store, waiting: pl.DataFrame, days: pl.Series) -> pl.DataFrame:
    among = pl.col("trade_date").is_in(days.implode())
    posted = store.tables(store.since(min(days, default=date.max)), "trades", among)
    return pl.concat([posted.drop("date"), waiting.filter(among)])


def _impossible(legs: pl.DataFrame, products: Products) -> pl.DataFrame:
    """The legs whose contract did not trade on their day, each with the `cause`."""
    keys = [*PAIR, "trade_date"]
    distinct = by_expiry(legs.select(keys).unique()).unique()
    causes = [_why_not(products.named(p, c), day) for p, c, day in distinct.iter_rows()]
    faults = distinct.with_columns(cause=pl.Series(causes, dtype=pl.String)).drop_nulls("cause")
    suspects = with_expiry(legs if faults.height else legs.clear())
    return suspects.join(faults, left_on=["product", "expiry", "trade_date"], right_on=keys)


def _why_not(contract: Instrument, day: date) -> str | None:
    roster = contract.roster
    try:
        if contract.trading.session(day) is None:
            return f"on {day} {contract.trading.why_closed(day.toordinal())}. Correct the date."
        if day > contract.last_trading_day:
            return f"{contract} stopped trading on {contract.last_trading_day}, before {day}."
        if day.toordinal() < roster.launch or (
            not roster.terms.inferred and day < contract.first_trading_day
        ):
            return f"{contract} is not listed until {contract.first_trading_day}, after {day}."
    except SettleError as error:
        return error.message
    return None


def _check_waiting(legs: pl.DataFrame, store: Store, products: Products) -> None:
    """A closure may have been declared since a trade was taken in."""
    coming = legs.filter(pl.col("trade_date") > (store.head or date.min))
    impossible = _impossible(coming, products)
    groups = impossible.group_by("account", "trade_date", "id", *PAIR, "cause")
    standing = groups.agg(pl.col("quantity").sum()).filter(pl.col("quantity") != 0)
    for row in standing.sort("trade_date", "account", "id").head(1).iter_rows(named=True):
        trade = f"trade {quoted(row['id'])}" if row["id"] else "a trade"
        raise Fault.NOT_TRADING.error(
            f"The ledger holds {trade} of {quoted(row['account'])} for {row['trade_date']}, but "
            f"{row['cause']} Cancel it, or let the waiting trades go with reopen --without-trades."
        )
