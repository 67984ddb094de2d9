"""What can be said only once the whole book has been read: its errors, then its warnings."""

from collections.abc import Mapping
from decimal import MAX_PREC, Decimal, localcontext
from typing import Any

from settle.batch.option_series import OptionSeries
from settle.batch.rows import ContractTally, Outcome
from settle.batch.totals import AccountTotals
from settle.book.kinds import Treatment
from settle.clearing.cash import FAR
from settle.clearing.final_price import settlement_day
from settle.clearing.market import Market
from settle.clearing.valuation import Job, Valuation
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.errors import (
    DeterminationError,
    InputError,
    Message,
    NotFlatError,
    Place,
    Problem,
    Problems,
    SettleError,
    listing,
    plural,
)
from settle.inputs.books.book import Book, alike_but_for_case

_SERIES_SHOWN = 50


def checked(
    file: str,
    job: Job,
    outcomes: Mapping[Instrument, Outcome],
    tallies: Mapping[Instrument, ContractTally],
    problems: Problems,
    said: list[Message],
) -> list[Valuation]:
    """Every contract's valuation, in order. Bad input is reported before a determination."""
    valued, undetermined, faults = [], [], []
    for contract in sorted(tallies, key=lambda each: (each.product, each.contract)):
        outcome, tally = outcomes[contract], tallies[contract]
        if isinstance(outcome, Valuation):
            valued.append(outcome)
        elif isinstance(outcome, DeterminationError):
            undetermined.append(outcome.message)
        elif isinstance(outcome, InputError):
            faults += [problem for problem in outcome.faults if problem not in faults]
        else:
            more = f"({plural(tally.rows, 'row')})" if tally.rows > 1 else ""
            faults.append(Problem(file, tally.first_line, None, outcome.message.then(more)))
    if problems.count or faults:
        in_order = sorted(problems.shown + faults, key=lambda each: (each.file, each.line or 0))
        error, places = InputError(in_order, problems.count + len(faults)), {f[:3] for f in faults}
        error.also = [
            m for m in said if m.code == Caution.BAD_PRICE_ROW.id and m.place not in places
        ]
        raise error
    if undetermined:
        raise DeterminationError(*undetermined)
    if valued and all(_is_shut_out(each, job) for each in valued):
        cause = f"Nothing in {file} trades on {job.on}. Mark a business day."
        raise SettleError(Fault.NOT_A_BUSINESS_DAY.says(cause, Place(file)))
    return valued


def check_flat(
    file: str,
    valued: list[Valuation],
    tallies: Mapping[Instrument, ContractTally],
    series: OptionSeries,
) -> None:
    """Each future must net to zero, and each option at its own strike."""
    futures = [each.contract for each in valued if not each.contract.spec.option]
    options = series.not_flat()
    nets = [(c, tallies[c].net_quantity) for c in futures] + options.head(_SERIES_SHOWN).rows()
    lines = [f"  {contract} nets to {net:+,}" for contract, net in nets if net]
    if options.height > _SERIES_SHOWN:
        lines.append(f"  and {plural(options.height - _SERIES_SHOWN, 'more option')}")
    if lines:
        raise NotFlatError("\n".join([f"{file} is not flat:", *lines]))


def _is_shut_out(valuation: Valuation, job: Job) -> bool:
    calendar = valuation.contract.trading
    return valuation.action == Treatment.CARRIED and not (job.on and calendar.session(job.on))


def warnings(
    file: str,
    job: Job,
    market: Market,
    valued: list[Valuation],
    tallies: Mapping[Instrument, ContractTally],
) -> list[Message]:
    found = [warning for each in valued for warning in each.warnings]
    for each in valued:
        if not each.cash or not (tally := tallies[each.contract]).far_rows:
            continue
        if each.contract.spec.option:
            text = (
                f"{each.contract} has a strike {FAR} times or more away from its index value, "
                f"{each.cash.price} ({plural(tally.far_rows, 'row')}). Check the strike, and "
                "how its ticker is read."
            )
            found.append(Caution.FAR_STRIKE.at(Place(file, tally.first_far_line), text))
        else:
            text = (
                f"{each.contract} is priced {FAR} times "
                f"or more away from its settlement price, {each.cash.price} "
                f"({plural(tally.far_rows, 'row')}). Check the price's units."
            )
            found.append(Caution.FAR_PRICE.at(Place(file, tally.first_far_line), text))
    paying = [
        tallies[each.contract] for each in valued if each.cash and not each.contract.spec.option
    ]
    rows, unpriced = sum(t.rows for t in paying), sum(t.unpriced_rows for t in paying)
    if 0 < unpriced < rows:
        text = (
            "the previous settlement price stands in for the empty price of "
            f"{plural(unpriced, 'row')} out of {rows:,}. A trade of the day needs its own "
            "price."
        )
        found.append(Caution.PREVIOUS_PRICE_USED.at(Place(file), text))
    passed = (each.contract for each in valued if each.action == Treatment.PASSED_OVER)
    if job.on and (expired := [c for c in passed if settlement_day(c, market) < job.on]):
        text = f"Expired before {job.on}, and not settled here: {listing(expired)}."
        found.append(Caution.EXPIRED_POSITION.says(text))
    held = {(each.contract.product, each.contract.contract) for each in valued}
    found += [
        Caution.DETERMINATION_UNMATCHED.says(
            f"The determination for {product} {contract} matches no position."
        )
        for product, contract in market.determinations
        if (product, contract) not in held
    ]
    options = [each for each in valued if each.contract.spec.option]
    carried = sum(
        tallies[each.contract].rows for each in options if each.action == Treatment.CARRIED
    )
    if options and job.command == "mark":
        rest = f", and carries unexpired options with no cash ({plural(carried, 'row')})"
        text = f"A mark pays no premium{rest * bool(carried)}. `settle post` books premiums."
        found.append(Caution.NO_PREMIUM.says(text))
    if not carried and not any(each.cash for each in valued):
        text = f"No position settles on {job.on}." if valued else f"{file} has no rows."
        found.append(Caution.NOTHING_FOUND.says(text, Place(file)))
    return found


def book_warnings(book: Book[Any], job: Job, totals: AccountTotals) -> list[Message]:
    """How the book was read, accounts that may be one, and cash that should net to zero."""
    found = book.notes() + alike_but_for_case(book.names, "accounts")
    nets: dict[str, Decimal] = {}
    for each in totals.by_currency() if job.expect_flat else ():
        currency = str(each["currency"])
        with localcontext(prec=MAX_PREC):
            nets[currency] = nets.get(currency, Decimal()) + Decimal(str(each["net"]))
    if left := [f"{net:+f} {currency}" for currency, net in nets.items() if net]:
        text = (
            f"{book.name} is flat, but its cash does not net to zero: {listing(left)}. "
            "Check that both sides of each trade have one price."
        )
        found.append(Caution.CASH_NOT_FLAT.says(text, Place(book.name)))
    return found
