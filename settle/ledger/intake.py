"""Take a call's trades in: skip what the ledger has, and refuse what cannot have traded."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from settle.book.kinds import Action
from settle.book.tables import EXPIRY, IS_DEALT, TRADE
from settle.codes import Caution, Fault
from settle.contracts.hours.columns import fill_dates
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.days.dates import EPOCH
from settle.errors import (
    PROBLEMS_SHOWN,
    InputError,
    Message,
    Place,
    Problem,
    SettleError,
    UnknownTermError,
    Warn,
    plural,
    printable,
    quoted,
)
from settle.ledger.known_trades import sift
from settle.ledger.renaming import up_to_date
from settle.ledger.store import Store
from settle.tables.columns.exact_columns import typed_table
from settle.tables.columns.groups import kept

_DAY = ["account", "trade_date"]
_PLAIN = "a plain file"
_NEAR = range(-1, 11)
"""How many days after a time's written day its trade date may be."""


class Intake(NamedTuple):
    """The trades that a ledger has still to post, and counts of those that it skipped."""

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
    """Add the new trades of some named files, each with its `line`, to those that wait."""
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
    rows = _with_trade_dates(rows, lambda days: _known(store, waiting, days), products)
    count = in_opening + rows.height
    if opened_on:
        is_early = rows["trade_date"] <= opened_on
        amended = kept(rows, is_early).filter(pl.col("action") != Action.NEW.value)
        for file, line in amended.select("file", "line").head(1).iter_rows():
            text = (
                "an amendment of a trade in the opening book is skipped "
                f"({plural(amended.height, 'row')}). If the book lacks it, add a trade."
            )
            warn(Caution.AMENDMENT_SKIPPED.at(Place(names[file], line), text))
        rows = kept(rows, ~is_early)
    known = _known(store, waiting, rows["trade_date"].unique())
    sifted = sift(rows, up_to_date(known, products), names)
    if not allow_second_layout:
        _refuse_second_layout(sifted.legs, known, names)
    for warning in sifted.warnings:
        warn(warning)
    stands = pl.col("action").is_in(Action.those(lambda action: not action.takes_back))
    is_dealt = sifted.legs.select(stands & IS_DEALT).to_series()
    impossible = _impossible(kept(sifted.legs, is_dealt), products)
    if impossible.height:
        impossible = impossible.unique(["file", "line", "cause"])  # a closed pair is one line
        shown = (
            impossible.sort("file", "line")
            .head(PROBLEMS_SHOWN)
            .select("file", "line", "cause", "code")
        )
        problems = [
            Problem(names[n], line, "date", Message(cause, code))
            for n, line, cause, code in shown.iter_rows()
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
    """The legs whose contract did not trade on their day, each with a `cause` and its `code`."""
    keys = [*EXPIRY, "trade_date"]
    distinct = legs.select(keys).unique()
    causes = [_why_not(products.named(p, c), day) for p, c, day in distinct.iter_rows()]
    said = [(each and str(each), each and each.code) for each in causes]
    faults = distinct.hstack(typed_table(said, dict.fromkeys(("cause", "code"), pl.String())))
    faults = faults.drop_nulls("cause")
    return (legs if faults.height else legs.clear()).join(faults, keys)


def _why_not(contract: Instrument, day: date) -> Message | None:
    roster, says = contract.roster, Fault.NOT_TRADING.says
    try:
        if contract.trading.session(day) is None:
            return says(
                f"on {day} {contract.trading.why_closed(day.toordinal())}. Correct the date."
            )
        if day > contract.last_trading_day:
            return says(f"{contract} stopped trading on {contract.last_trading_day}, before {day}.")
        if day.toordinal() < roster.launch or (
            not roster.terms.inferred and day < contract.first_trading_day
        ):
            return says(
                f"{contract} is not listed until {contract.first_trading_day}, after {day}."
            )
    except SettleError as error:
        return error.message
    return None


def _check_waiting(legs: pl.DataFrame, store: Store, products: Products) -> None:
    """A closure may have been declared since a trade was taken in."""
    coming = legs.filter(pl.col("trade_date") > (store.head or date.min))
    impossible = _impossible(coming, products)
    groups = impossible.group_by("account", "trade_date", "id", "product", "contract", "cause")
    standing = groups.agg(pl.col("quantity").sum()).filter(pl.col("quantity") != 0)
    for row in standing.sort("trade_date", "account", "id").head(1).iter_rows(named=True):
        trade = f"trade {quoted(row['id'])}" if row["id"] else "a trade"
        raise Fault.NOT_TRADING.error(
            f"The ledger holds {trade} of {quoted(row['account'])} for {row['trade_date']}, but "
            f"{row['cause']} Cancel it, or let the waiting trades go with reopen --without-trades."
        )


def _refuse_second_layout(fresh: pl.DataFrame, known: pl.DataFrame, files: Sequence[str]) -> None:
    """Keep an account's day to one kind of file, as two may give one fill different ids."""
    if all(each["layout"].null_count() == each.height for each in (fresh, known)):
        return
    layout = pl.col("layout").cast(pl.String).fill_null(_PLAIN)
    is_fill = (pl.col("action") == Action.NEW.value) & IS_DEALT
    fresh, known = (e.filter(is_fill).with_columns(layout) for e in (fresh, known))
    fresh = fresh.unique([*_DAY, "layout"], keep="first", maintain_order=True)
    taken = pl.concat([each.select(*_DAY, "layout") for each in (known, fresh)])
    pairs = fresh.join(taken.unique(), _DAY).filter(pl.col("layout") != pl.col("layout_right"))
    last = pairs.sort("file", "line", "layout_right", descending=[True, False, False]).head(1)
    for row in last.iter_rows(named=True):
        cause = (
            f"{quoted(row['account'])} has trades of {row['trade_date']} from "
            f"{printable(row['layout_right'])}, and this is {printable(row['layout'])}. Two "
            "layouts may give one fill different ids, so it could be posted twice. Keep to one, "
            "or if these are other fills give --allow-second-layout."
        )
        raise Fault.SECOND_LAYOUT.in_file(files[row["file"]], cause, row["line"])


def _with_trade_dates(
    rows: pl.DataFrame, known_on: Callable[[pl.Series], pl.DataFrame], products: Products
) -> pl.DataFrame:
    """Date each cancellation that gives only a time, and so may name no product.

    It takes the date of its id's trade, if that product's hours put its time on that date. One
    that finds no such trade keeps the day that is written in its time.
    """
    is_timed = (rows["action"] == Action.CANCEL.value) & rows["time"].is_not_null()
    if not is_timed.any():
        return rows
    timed = rows.select("account", "id", "time", written="trade_date").with_row_index("row")
    timed = timed.filter(is_timed)
    near = {day + timedelta(n) for day in timed["written"].unique() for n in _NEAR}
    columns = "account", "id", "product", "trade_date"
    trades = pl.concat([each.select(columns) for each in (known_on(pl.Series(sorted(near))), rows)])
    pairs = timed.join(trades.drop_nulls("product"), ["account", "id"])
    days = rows["trade_date"].clone()
    for (code,), own in pairs.group_by("product"):
        with suppress(UnknownTermError):
            timetable = products.product(str(code)).timetable
            ordinals = fill_dates(timetable, own["time"].to_physical().to_numpy()).trade_dates
            found = own.filter(own["trade_date"].to_physical() == pl.Series(ordinals - EPOCH))
            found = found.unique("row").sort("row")
            days = days.scatter(found["row"], found["trade_date"]) if found.height else days
    return rows.with_columns(days)
