"""The results that a release corrected, and how each shows in a run stored before it.

To add one, write its test and give it a row in `CORRECTIONS` and in docs/upgrading.md.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from settle.batch.comparison import Comparison, entries_of
from settle.book.records import RunRecord
from settle.codes import Caution, Code, Fault
from settle.days.dates import as_date

Sign = Callable[[Comparison], bool]
_BANKS = {"INR": "INDIA-CLEARING", "USD": "US-BANKS"}
_INDIA_AVERAGES_FROM = "2026-12-07"


class Correction(NamedTuple):
    """A result that a release changed, and the sign that it bears on an older run."""

    release: str
    name: str
    change: str
    shows_in: Sign


def _refused(*kinds: Code) -> Sign:
    return lambda run: run.fails_for(*kinds)


def _either(*signs: Sign) -> Sign:
    return lambda run: any(sign(run) for sign in signs)


def _waits_for_the_banks(run: Comparison) -> bool:
    """Cash moved on one of their holidays, or on a day that they have not published."""
    now = entries_of(run.fresh) if run.fresh else {}
    for name, old in entries_of(run.stored).items():
        if run.products and (paid := old["payment_day"]) and old["currency"] in _BANKS:
            banks, day = (
                run.products.calendars.grid(_BANKS[old["currency"]]),
                as_date(paid).toordinal(),
            )
            if not banks.first <= day <= banks.published and run.fails_for(
                Fault.NOT_COVERED, Caution.PROVISIONAL
            ):
                return True
            if name in now and paid < (now[name]["payment_day"] or "") and not banks.is_open(day):
                return True
    return False


def _cme_amounts_moved(run: Comparison) -> bool:
    return any(
        run.products.product(old["product"]).about.exchange in ("CME", "CBOT")
        for old, new in run.pairs()
        if run.products and old["multiplier"] == new["multiplier"] and old in run.moved("amount")
    )


def _minor_unit_moved(run: Comparison) -> bool:
    def decimals(record: RunRecord) -> dict[str, int]:
        return {each["currency"]: len(each["net"].partition(".")[2]) for each in record["totals"]}

    before, after = decimals(run.stored), decimals(run.fresh or run.stored)
    return any(after.get(currency, places) != places for currency, places in before.items())


def _settled_on_an_indian_close(run: Comparison) -> bool:
    now = {(old["product"], old["contract"]): new for old, new in run.pairs()}
    return any(
        now[key]["index_value"] is None if key in now else run.fails_for(Fault.MISSING_PRICE)
        for old in run.stored["contracts"]
        if (key := (old["product"], old["contract"]))[0] in ("NIFTY", "SENSEX")
        and old["index_value"]
        and (old["final_settlement_day"] or "") >= _INDIA_AVERAGES_FROM
    )


def _indian_quantities_moved(run: Comparison) -> bool:
    return any(entry["currency"] == "INR" for entry in run.moved("quantity")) or any(
        old["product"] in ("NIFTY", "SENSEX")
        and old["rows"] == new["rows"]
        and old["net_quantity"] != new["net_quantity"]
        for old, new in run.pairs()
    )


def _has_fewer_rows(run: Comparison) -> bool:
    return bool(run.fresh and run.fresh["rows"]["positions"] < run.stored["rows"]["positions"])


def _holds(run: Comparison, role: str, pattern: bytes) -> bool:
    """Whether an input of that role shows the pattern near its start."""
    starts = (next(each.source.blocks(), b"") for each in run.inputs if each.role == role)
    return any(re.search(pattern, start, re.IGNORECASE) for start in starts)


def _statistics_were_read(run: Comparison) -> bool:
    prices_moved = run.moved("settlement_price") or run.moved("price")
    lacks_one = run.fails_for(Fault.MISSING_PRICE)
    return bool(prices_moved or lacks_one) and _holds(run, "prices", rb"stat.?type")


def _priced_by_an_option(run: Comparison) -> bool:
    return run.fails_for(Fault.MISSING_PRICE) and _holds(run, "prices", rb"\A[^\n]*\bright\b")


def _market_rows_clash(run: Comparison) -> bool:
    """The inputs are those that passed, so a bad value among them is in a row then passed over."""
    files = {each.source.name for each in run.inputs if each.role in ("prices", "index")}
    bad = [Fault.NOT_A_NUMBER.id, Fault.OUT_OF_RANGE.id]
    is_bad = any(each.file in files and each.code in bad for each in run.problems)
    is_clash = is_bad or run.fails_for(Fault.CONFLICTING_FIGURES)
    return is_clash and not _holds(run, "prices", rb"stat.?type")


def _reopened_a_day_at_tel_aviv(run: Comparison) -> bool:
    days = ("action", "final_settlement_day", "payment_day")
    days_moved = any(old.get(key) != new.get(key) for old, new in run.pairs() for key in days)
    return (days_moved or run.fails_for(Fault.NOT_A_BUSINESS_DAY)) and _holds(
        run, "closures", rb"XTAE.*\bopen\b"
    )


def _workbook_cells_moved(run: Comparison) -> bool:
    def is_workbook(path: str) -> bool:
        with open(path, "rb") as file:
            return file.read(2) == b"PK"

    books = {each.source.name for each in run.inputs if is_workbook(each.source.path)}
    cells = ("account", "contract", "price", "settlement_price")
    return bool(books) and (
        any(run.moved(column) for column in cells)
        or (bool(run.moved("quantity")) and not _indian_quantities_moved(run))
        or run.fails_for(Fault.UNCALCULATED_FORMULA, Fault.DOUBTFUL_CELL)
    )


CORRECTIONS = (
    Correction(
        "1.1.0",
        "bank holidays",
        "cash waits for a payment day on which both the exchange and its banks are open",
        _waits_for_the_banks,
    ),
    Correction(
        "1.1.0",
        "CME rounding",
        "CME and CBOT round one contract's value at each price before multiplying by the quantity",
        _cme_amounts_moved,
    ),
    Correction(
        "1.1.0",
        "India's final price",
        f"from {_INDIA_AVERAGES_FROM} the final price is an average, and no longer the close",
        _settled_on_an_indian_close,
    ),
    Correction(
        "1.1.0",
        "minor units",
        "cash is rounded to the currency's own ISO 4217 minor unit",
        _minor_unit_moved,
    ),
    Correction(
        "1.1.0",
        "units and lots",
        "an Indian broker's or clearer's quantities in units are no longer read as lots",
        _either(_indian_quantities_moved, _refused(Fault.LOTS_IN_DOUBT, Fault.NOT_WHOLE_LOTS)),
    ),
    Correction(
        "1.1.0",
        "rows that are no positions",
        "cancelled orders, subtotals, round trips, later trades and options are no futures held",
        _either(
            _has_fewer_rows,
            _refused(Fault.NOT_A_POSITION, Fault.NOT_AN_INDEX_OPTION),
            _priced_by_an_option,
        ),
    ),
    Correction(
        "1.1.0",
        "statistics that are no settlement",
        "of a vendor's statistics, only the settlement price is read as one",
        _statistics_were_read,
    ),
    Correction(
        "1.1.0",
        "names now read",
        "a price or index row under a vendor's ticker or an index's name is no longer passed over",
        _market_rows_clash,
    ),
    Correction(
        "1.1.0",
        "workbook cells",
        "a formula never calculated is refused, and merged cells and 1904 dates are read rightly",
        _workbook_cells_moved,
    ),
    Correction(
        "1.1.0",
        "ambiguous tickers",
        "a ticker that has two valid readings is refused",
        _refused(Fault.AMBIGUOUS_CONTRACT),
    ),
    Correction(
        "1.1.0",
        "withdrawn closures",
        "withdrawing a closure at XTAE restores the week that the venue then kept",
        _reopened_a_day_at_tel_aviv,
    ),
    Correction(
        "1.1.0",
        "the book's day",
        "a run's book is not taken backwards, or across a change of multiplier",
        _refused(Fault.OUT_OF_SEQUENCE),
    ),
)


def _number(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]


def corrections_in(run: Comparison) -> list[Correction]:
    """Those made since the run was stored that bear on it."""
    made_by = _number(run.stored["version"])
    return [each for each in CORRECTIONS if made_by < _number(each.release) and each.shows_in(run)]
