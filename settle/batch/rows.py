"""Turn one chunk of positions into lines of cash, and its share of the totals."""

import threading
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from settle.batch.option_series import OptionSeries
from settle.batch.row_lines import are_options, carried_lines, cash_lines, check_amounts
from settle.batch.totals import Amounts
from settle.clearing.valuation import Cash, Job, Valuation
from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.errors import InputError, Message, Problem, SettleError
from settle.exact import as_units, decimals_of
from settle.inputs.books.book import Book, Positions
from settle.integer_columns import Integers, integers, rescaled
from settle.tables.columns.chunks import Mask, Rows
from settle.tables.columns.number_columns import Prices

CASH_COLUMNS = (
    "account",
    "product",
    "contract",
    "quantity",
    "price",
    "settlement_price",
    "amount",
    "currency",
    "payment_day",
)
POSITION_COLUMNS = CASH_COLUMNS[:5]

Outcome = Valuation | SettleError


class ContractTally(NamedTuple):
    """What is counted of one contract's rows."""

    first_line: int
    rows: int
    net_quantity: int
    far_rows: int = 0
    first_far_line: int = 0
    unpriced_rows: int = 0
    """The rows whose price is empty."""

    def plus(self, later: "ContractTally") -> "ContractTally":
        return ContractTally(
            min(self.first_line, later.first_line),
            self.rows + later.rows,
            self.net_quantity + later.net_quantity,
            self.far_rows + later.far_rows,
            min(filter(None, (self.first_far_line, later.first_far_line)), default=0),
            self.unpriced_rows + later.unpriced_rows,
        )


class Output(NamedTuple):
    problems: list[Problem]
    problem_count: int
    tallies: list[tuple[Instrument, ContractTally]]
    cash: Sequence[bytes]
    carried: Sequence[bytes]
    amounts: Amounts | None


class RowSettler:
    """Shared by the threads of a run. Each contract is valued once."""

    def __init__(self, book: Book[Any], value: Callable[[Instrument], Valuation], job: Job) -> None:
        self._book, self._value, self._carry = book, value, job.command == "mark"
        self._nets_series = job.expect_flat
        self.series = OptionSeries()
        self._lock = threading.Lock()
        self.outcomes: dict[Instrument, Outcome] = {}

    def _outcome(self, contract: Instrument) -> Outcome:
        with self._lock:
            if contract not in self.outcomes:
                try:
                    self.outcomes[contract] = self._value(contract)
                except SettleError as error:
                    self.outcomes[contract] = error
            return self.outcomes[contract]

    def __call__(self, chunk: Rows) -> Output:
        rows = self._book.positions(chunk)
        outcomes = [contract and self._outcome(contract) for contract in rows.contracts]
        valued = [each if isinstance(each, Valuation) else None for each in outcomes]
        terms = [each and each.cash for each in valued]
        counted = np.array([self._carry or bool(each) for each in terms], np.bool_)
        self._book.refuse_later_trades(chunk, counted[rows.which])
        prices = _with_previous(rows, terms, self._book.prices(chunk))
        far = np.zeros(len(rows.which), np.bool_)
        lines, amounts, carried = list[bytes](), None, list[bytes]()
        if not chunk.count and all(valued) and len(rows.which):
            sound = [each for each in valued if each]
            series = self.series.of(sound, rows.which, rows.strikes) if rows.strikes else None
            if series and self._nets_series:
                self.series.count(series, rows.quantities)
            if any(terms):
                lines, amounts = cash_lines(rows, terms, prices, series, far)
            if self._carry:
                carried = carried_lines(rows, sound, prices, series)
        elif any(terms):
            check_amounts(rows, terms, prices, None)
        tallies = _tallies(rows, far, prices.missing)
        return Output(chunk.first_problems(), chunk.count, tallies, lines, carried, amounts)


def _with_previous(rows: Positions, terms: list[Cash | None], prices: Prices) -> Prices:
    """A future's empty price is the previous settlement price."""
    if not prices.missing.any():
        return prices
    given = [each and each.previous_price for each in terms]
    for place, each in enumerate(given):
        if isinstance(each, Problem) and prices.missing[rows.which == place].any():
            raise InputError([each])
    previous = [each if isinstance(each, Decimal) else None for each in given]
    lacking = np.array([bool(t) and p is None for t, p in zip(terms, previous, strict=True)])
    lacking &= ~np.array(are_options(rows))

    def cause(row: int) -> Message:
        each = terms[rows.which[row]]
        day: date | None = each.previous_day if each else None
        remedy = f", or add the {day} settlement to --prices" if day else ""
        contract = rows.contracts[rows.which[row]]
        why = f"the price is empty, and {contract} has no previous settlement. Fill it in{remedy}."
        return Fault.MISSING_PRICE.says(why)

    rows.chunk.fail(prices.missing & lacking[rows.which], "price", cause)
    decimals = max([prices.decimals, *(decimals_of(price) for price in previous if price)])
    fill = integers([as_units(price, decimals) if price else 0 for price in previous])
    units = rescaled(prices.units, decimals - prices.decimals)
    return Prices(np.where(prices.missing, fill[rows.which], units), decimals, prices.missing)


def _tallies(rows: Positions, far: Mask, unpriced: Mask) -> list[tuple[Instrument, ContractTally]]:
    size, which, lines = len(rows.contracts), rows.which, rows.chunk.lines

    def first(places: Integers, of: Integers) -> list[int]:
        found = np.zeros(size, np.int64)
        found[places[::-1]] = of[::-1]
        return found.tolist()

    net = np.zeros(size, np.int64)
    np.add.at(net, which, rows.quantities)
    columns = (
        first(which, lines),
        np.bincount(which, minlength=size).tolist(),
        net.tolist(),
        np.bincount(which[far], minlength=size).tolist(),
        first(which[far], lines[far]),
        np.bincount(which[unpriced], minlength=size).tolist(),
    )
    return [
        (c, ContractTally(*each)) for c, *each in zip(rows.contracts, *columns, strict=True) if c
    ]
