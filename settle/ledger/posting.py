"""Post a ledger through a day, and reopen it."""

import os
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import polars as pl

from settle.batch.origin import origin_of
from settle.book.tables import IS_DEALT
from settle.brokers.books import held_book
from settle.brokers.files import StatementFiles
from settle.brokers.trades import statement_trades
from settle.clearing.market import Figure, Market
from settle.codes import Caution, Fault
from settle.contracts.products import Products
from settle.errors import (
    InputError,
    Message,
    Place,
    Problems,
    SettleError,
    Warn,
    listing,
    plural,
    printable,
)
from settle.exact import as_price
from settle.inputs.books.book_frames import OPENING, read_opening
from settle.inputs.books.positions import FileBook
from settle.inputs.books.trades import read_trades
from settle.inputs.given import Input, open_inputs
from settle.inputs.reference_data import ReferenceData
from settle.ledger import revisions
from settle.ledger.day_poster import DayPoster
from settle.ledger.drafts import drafting
from settle.ledger.earlier_positions import earlier_positions
from settle.ledger.format_1 import empty
from settle.ledger.intake import take_in
from settle.ledger.opening import opening_book
from settle.ledger.renaming import up_to_date
from settle.ledger.store import Store, opened, opened_or_new
from settle.refusals import Refusals
from settle.tables.file_types import FilePath, NamedFiles
from settle.tables.sources import Source


class Post(NamedTuple):
    """What was asked for."""

    through: date
    opened_on: date | None = None
    adjust: bool = False
    strict: bool = False
    allow_second_layout: bool = False


class Posted(NamedTuple):
    cash: pl.DataFrame
    """The lines of the days that were posted, with their `date`."""
    summary: str
    warnings: list[Message]


def post(
    path: FilePath,
    data: ReferenceData,
    asked: Post,
    given: Mapping[str, NamedFiles | None],
    refusals: Refusals,
) -> Posted:
    inputs, warnings = open_inputs(given), list[Message]()
    with opened_or_new(path) as store, drafting(store) as draft:
        store.check_entries()
        reading, data = store.closures_reading(data), store.with_remembered(data)
        draft.keep_rules(data.inputs, reading)
        products, warn = data.products, warnings.append
        files = StatementFiles(data.layouts, products, data.reading, warn, asked.through)
        market = files.market(inputs)
        poster = DayPoster(store, draft, products, market, asked.strict)
        book = _opening(store, data, inputs, files, asked, market, warn)
        if book is not None and asked.opened_on:
            draft.begin_entry(asked.opened_on, {"positions": book})
            draft.end_entry({}, warnings)
            draft.record["opened_on"] = asked.opened_on.isoformat()
            poster.previous, poster.positions = asked.opened_on, book
        elif store.head:
            poster.positions = store.table(store.head, "positions")
        opened_on = store.opened_on or asked.opened_on
        sources = [each.source for each in inputs if each.role == "trades"]
        trades = _trades(sources, files, data, warn)
        intake = take_in(trades, store, opened_on, products, warn, asked.allow_second_layout)
        if products.catalogue.user_codes:
            _check_codes(store, products, poster.positions["product"], intake.legs["product"])
        draft.note([each for each in warnings if each.code == Caution.UNKNOWN_SKIPPED.id])
        for statement in filter(None, map(files.get, sources)):
            warnings += earlier_positions(statement, intake.legs, poster.positions, poster.previous)
        if not (poster.previous or intake.legs.height or store.record["set_aside"]):
            cause = (
                f"There is nothing to start {printable(store.path)} from. Give --trades, or a book "
                "with --opening and --opened-on."
            )
            raise SettleError(Fault.NOTHING_TO_POST.says(cause), *warnings)
        revisions.warn_of_daily_prices(store, market, warn)
        draft.revisions = revisions.revisions(store, products, market, asked.adjust, warn)
        poster.legs = intake.legs
        poster.post_through(asked.through, warn)
        if not (intake.added or poster.cash):  # a rerun changes nothing
            draft.drop_new_notes()
        if intake.added or poster.legs.height < intake.legs.height or book is not None:
            draft.keep_waiting(poster.legs)
        refusals.check(warnings := list(dict.fromkeys([*data.notes, *warnings])))
    counts = {
        "posted": poster.trades_posted,
        "waiting": poster.legs.select(IS_DEALT.sum()).item(),
        "skipped as known": intake.known,
        "skipped as in the opening book": intake.in_opening,
    }
    summary = _summary(list(poster.cash), counts, len(draft.revisions), asked.through)
    lines = [(date.min, empty("cash")), *poster.cash.items()]
    cash = pl.concat(
        [c.select(pl.repeat(day, pl.len()).alias("date"), pl.all()) for day, c in lines]
    )
    return Posted(cash, summary, warnings)


def _check_codes(store: Store, products: Products, *held: pl.Series) -> None:
    """A user's alias may take a shipped code, but not from what the ledger holds under it."""
    for code in sorted({code for column in held for code in column.unique()}):
        if (now := products.catalogue.find(code)) in (None, code):
            continue
        shipped = ReferenceData()
        earlier = (shipped, store.with_remembered(shipped))
        if all(each.products.catalogue.find(code) == code for each in earlier):
            raise Fault.BAD_SPEC.error(
                f"{printable(store.path)} holds {code}, and --products makes that an alias of "
                f"{now}. Remove the alias, or close those positions first."
            )


def _trades(
    sources: list[Source], statements: StatementFiles, data: ReferenceData, warn: Warn
) -> list[tuple[str, pl.DataFrame]]:
    files, problems = [], Problems()
    for source in sources:
        try:
            found = statements.get(source)
            trades = statement_trades(found, warn) if found else read_trades(source, data, warn)
            files.append((source.name, trades))
        except InputError as error:
            problems.add(error.faults, error.count)
    problems.raise_any()
    return files


def _opening(
    store: Store,
    data: ReferenceData,
    inputs: list[Input],
    statements: StatementFiles,
    asked: Post,
    market: Market,
    warn: Warn,
) -> pl.DataFrame | None:
    """The book that starts the ledger, unless it has started. A rerun may give it again."""
    sources, day = [each.source for each in inputs if each.role == "opening"], asked.opened_on
    if not sources and day is None:
        return None
    if len(sources) != 1 or day is None:
        why = "Give one book with --opening, and the day of its close with --opened-on."
        raise Fault.BAD_ARGUMENT.error(why)
    if day > asked.through:
        why = f"--opened-on {day} is after --through {asked.through}. Correct one."
        raise Fault.BAD_ARGUMENT.error(why)
    source = sources[0]
    if (origin := origin_of(source, warn)) and origin.day != day:
        cause = f"is the book at the close of {origin.day}, not {day}. Correct --opened-on."
        raise Fault.WRONG_DAY.in_file(source.name, cause)
    if statement := statements.get(source):
        rows = read_opening(held_book(statement, day, warn, is_opening=True), warn)
    else:
        plain = FileBook(source, OPENING, data.products, day, data.reading, warn, "holdings")
        rows = read_opening(plain, warn)
    prices = {}
    if day == store.opened_on:  # a rerun need not repeat that night's prices
        stored = store.table(day, "positions").select("product", "contract", "price")
        stored = stored.drop_nulls().unique()
        stood = stored.filter(pl.len().over("product", "contract") == 1).iter_rows()
        prices = {(p, c): Figure(as_price(price), Place(store.path)) for p, c, price in stood}
    book = opening_book(source.name, rows, day, data.products, market, prices, warn)
    if not store.days:
        return book
    if day != store.opened_on or not book.equals(_stored_book(store, day, data)):
        raise Fault.OTHER_OPENING.error(
            f"{printable(store.path)} began on {store.days[0]}, and not with this book. "
            "Leave out --opening and --opened-on, or start a new ledger."
        )
    return None


def _stored_book(store: Store, day: date, data: ReferenceData) -> pl.DataFrame:
    return up_to_date(store.table(day, "positions"), data.products).sort(pl.all())


def _summary(days: list[date], counts: Mapping[str, int], revised: int, through: date) -> str:
    text = f"No day to post through {through}."
    if days:
        span = f"{days[0]} to {days[-1]}" if len(days) > 1 else days[0]
        text = f"Posted {plural(len(days), 'day')}: {span}."
    if said := [f"{count:,} {what}" for what, count in counts.items() if count]:
        text += f" Trades: {', '.join(said)}."
    if revised:
        text += f" The next day posted adjusts {plural(revised, 'final price')}."
    return text


class Reopened(NamedTuple):
    days: list[date]
    summary: str


def reopen(path: FilePath, day: date, without_trades: bool) -> Reopened:
    with opened(path, to_write=True) as store, drafting(store) as draft:
        if store.opened_on and day <= store.opened_on:
            raise Fault.OTHER_OPENING.error(
                f"The opening book stands at {store.opened_on}. Reopen a later day, or start a "
                "new ledger."
            )
        days, waiting = store.since(day), store.waiting()
        if not days and not (without_trades and waiting.height):
            return Reopened([], f"Nothing is posted from {day} on.")
        trades = pl.concat([store.tables(days, "trades").drop("date"), waiting])
        undone = [" ".join(key) for key in revisions.revised_from(store, day)] if days else []
        folder = os.path.join(store.path, draft.set_aside(days, without_trades))
        if not without_trades:
            draft.keep_waiting(trades)
        if days:
            draft.revisions = []
    fate = "Let go" if without_trades else "Kept for the next post"
    summary = f"Set {plural(len(days), 'day')} aside in {printable(folder)}."
    summary += f" {fate}: {plural(trades.height, 'trade')}."
    if undone:
        summary += f" Give the new final price of {listing(undone)} again, with --adjust."
    return Reopened(days, summary)
