"""One future's prices as a single series across its rolls."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from settle.brokers.files import StatementFiles
from settle.clearing.back_adjustment import Link, back_adjusted
from settle.clearing.market import Market
from settle.clearing.restatement import restated_part
from settle.codes import Caution, Fault
from settle.contracts.active_front import follow
from settle.contracts.dates.front import check_roll
from settle.contracts.instrument import Instrument
from settle.contracts.product_rules import ProductRules
from settle.days.dates import Day
from settle.days.grid import provisional_days
from settle.days.venue import PROVISIONAL
from settle.errors import Message, UnknownTermError, listing, plural, quoted
from settle.exact import as_multiplier, as_price
from settle.inputs.given import open_inputs
from settle.inputs.markets.prices import history_layout
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result
from settle.queries.contracts import doubts_about
from settle.tables.file_types import NamedFiles

COLUMNS = ("date", "contract", "price", "adjusted")
_ROLES = {"volume": "volume", "open-interest": "open_interest", "open_interest": "open_interest"}
_DAYS_NAMED = 5

Holding = tuple[date, Instrument]


class Method(NamedTuple):
    """When to roll, and what to do about the jump."""

    days_before: int | None = None
    roll_on: str | None = None
    nth: int = 1
    adjust: str = "none"


def continuous_table(
    data: ReferenceData, code: str, start: Day, end: Day, prices: NamedFiles, method: Method
) -> Result:
    product = data.products.product(code)
    _check(product, method)
    grid, notes = product.trading, list[Message]()
    first, last = grid.span(start, end)
    role = _ROLES[method.roll_on] if method.roll_on else None
    given = open_inputs({"prices": prices})
    inputs = [each._replace(subject=each.subject or product.code) for each in given]
    files = StatementFiles((), data.products, data.reading, notes.append)
    market = files.market(inputs, history_layout(role))
    series, doubts = _holdings(product, first, last, market, method)
    if not series:
        return Result(COLUMNS, [], notes=notes)
    if not any(market.price(contract, day) for day, contract in series):
        day, contract = series[0]
        raise Fault.MISSING_PRICE.error(
            f"No day from {first} to {last} has a price for the contract held, starting with "
            f"{contract} on {day}. Add them to --prices.{market.near_names(contract)}"
        )
    links = _links(series, market)
    adjusted = back_adjusted(links, method.adjust)
    rows = [
        (day, contract.contract, link.price, value)
        for (day, contract), link, value in zip(series, links, adjusted, strict=True)
    ]
    unpriced = [(c, day) for (day, c), link in zip(series, links, strict=True) if not link.price]
    doubts += _lacking(unpriced, "settlement price", "The series is left empty there.")
    doubts += _scale_doubts(series, links)
    held = dict.fromkeys(contract for _, contract in series)
    doubts += doubts_about(c for c in held if c.status == PROVISIONAL) or provisional_days(
        grid.unpublished(last.toordinal())
    )
    notes += _multiplier_notes(series, links, method.adjust)
    return Result(COLUMNS, rows, doubts, notes)


def _check(product: ProductRules, method: Method) -> None:
    if product.option:
        future = f" Its index's future is {product.option.future}." if product.option.future else ""
        cause = f"{product.code} is an option, and only a future has a continuous series.{future}"
        raise Fault.NOT_SUPPORTED.error(cause)
    check_roll(method.nth, 0 if method.days_before is None else method.days_before)
    if method.adjust not in ("none", "difference", "ratio"):
        cause = f'adjust is {quoted(method.adjust)}. Give "none", "difference" or "ratio".'
        raise Fault.BAD_ARGUMENT.error(cause)
    if method.roll_on not in (None, *_ROLES):
        cause = f'roll_on is {quoted(method.roll_on)}. Give "volume" or "open-interest".'
        raise Fault.BAD_ARGUMENT.error(cause)
    if method.roll_on and method.days_before is not None:
        cause = "--days-before and --roll-on each say when to roll. Give only one."
        raise Fault.BAD_ARGUMENT.error(cause)


def _holdings(
    product: ProductRules, first: date, last: date, market: Market, method: Method
) -> tuple[list[Holding], list[Message]]:
    """Each business day, and each special session that has a price, with any doubts."""
    grid = product.trading
    # A special session comes after a close, so it has the next business day's contract.
    counts_as = {
        session.date: date.fromordinal(grid.shift(session.date.toordinal(), 0))
        for session in grid.sessions(first, last, special=True)
    }
    days, doubts = sorted(set(counts_as.values())), []
    if method.roll_on and days:
        what = _ROLES[method.roll_on].replace("_", " ")
        known = [day for code, _, day in market.activity if code == product.code]
        if not known:
            raise Fault.MISSING_PRICE.error(
                f"--prices gives no {what} for {product.code}. Add that column, name it with "
                f"--column {_ROLES[method.roll_on]}=HEADER, or roll by --days-before."
            )
        held, unknown = follow(product, days, method.nth, market.traded, min(known))
        doubts = _lacking(unknown, what, "No roll follows such a day, so one may be late.")
    else:
        held = {day: product.front(day, method.nth, method.days_before or 0) for day in days}
    series = [
        (day, held[business_day])
        for day, business_day in counts_as.items()
        if day == business_day or market.price(held[business_day], day)
    ]
    return series, doubts


def _links(series: list[Holding], market: Market) -> list[Link]:
    def price(contract: Instrument, day: date) -> Decimal | None:
        figure = market.price(contract, day)
        return as_price(figure.value) if figure else None

    links, gaps = [], []
    for (day, old), (next_day, new) in pairwise(series):
        own, successor = price(old, day), None if new == old else price(new, day)
        if new != old and not (own and successor):
            absent = [str(each) for each in (old, new) if not price(each, day)]
            gaps.append(
                f"The roll from {old.contract} to {new.contract} at the close of {day} needs that "
                f"day's settlement price of {listing(absent)}."
            )
        links.append(Link(own, successor, _rescaling(new, day, next_day)))
    if gaps:
        more = len(gaps) - _DAYS_NAMED
        rest = [f"So it is with {plural(more, 'more roll')}."] if more > 0 else []
        remedy = f"Add what is missing to --prices.{market.near_names(series[0][1])}"
        raise Fault.MISSING_PRICE.error("\n".join([*gaps[:_DAYS_NAMED], *rest, remedy]))
    day, contract = series[-1]
    return [*links, Link(price(contract, day))]


def _rescaling(contract: Instrument, since: date, day: date) -> Fraction:
    if restated_part(contract, since, day) != "price":
        return Fraction(1)
    return Fraction(contract.multiplier_on(since)) / Fraction(contract.multiplier_on(day))


def _lacking(absent: Iterable[tuple[Instrument, date]], what: str, outcome: str) -> list[Message]:
    """One line for each contract."""
    days: dict[Instrument, list[str]] = {}
    for contract, day in absent:
        days.setdefault(contract, []).append(str(day))

    def named(each: list[str]) -> str:
        is_short = len(each) <= _DAYS_NAMED
        return listing(each) if is_short else f"{len(each):,} days from {each[0]} to {each[-1]}"

    return [
        Caution.SERIES_IN_DOUBT.says(f"{c} has no {what} for {named(each)}. {outcome}")
        for c, each in days.items()
    ]


def _scale_doubts(series: list[Holding], links: list[Link]) -> Iterator[Message]:
    """Some vendors put old prices on the new scale, and they would be rescaled twice."""
    for place, ((day, contract), link) in enumerate(zip(series, links, strict=True)):
        if link.rescaling == 1:
            continue
        before = next((each.price for each in links[place::-1] if each.price), None)
        after = next((each.price for each in links[place + 1 :] if each.price), None)
        if before and after:
            move = Fraction(after) / Fraction(before)
            if max(move, 1 / move) < max(move / link.rescaling, link.rescaling / move):
                text = (
                    f"{contract.product} was rescaled after {day}, but its prices go from "
                    f"{before} to {after}, as if on one scale. Give them as the exchange "
                    "published them."
                )
                yield (Caution.SERIES_IN_DOUBT.says(text))


def _multiplier_notes(series: list[Holding], links: list[Link], adjust: str) -> Iterator[Message]:
    for ((since, old), (day, new)), link in zip(pairwise(series), links, strict=False):
        if link.rescaling != 1:
            outcome = "jumps there" if adjust == "none" else "is on the new scale throughout"
            text = (
                f"{new.product}'s prices were multiplied by {link.rescaling} on {day}. "
                f"The adjusted column {outcome}."
            )
            yield (Caution.SERIES_RESCALED.says(text))
            continue
        with suppress(UnknownTermError):  # a series of prices needs no multiplier
            before, now = old.multiplier_on(since), new.multiplier_on(day)
            if before != now:
                text = (
                    "The multiplier of the contract held changes from "
                    f"{as_multiplier(before)} to {as_multiplier(now)} on {day}. The series is "
                    "in points, so it is unaffected."
                )
                yield (Caution.SERIES_RESCALED.says(text))
