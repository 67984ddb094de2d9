"""Calendar and contract queries, beside QuantLib, exchange_calendars, numpy and polars."""

import random
from datetime import date, timedelta
from statistics import median

import numpy as np
import polars as pl
import QuantLib as ql

import settle
from tests.benchmarks.timing import compare, measured, python, report, seconds

NYSE = ql.UnitedStates(ql.UnitedStates.NYSE)
FIRST_ANSWERS = {
    "settle": "import settle; answer = settle.calendar('NYSE').is_business_day('2027-06-18')",
    "QuantLib": "import QuantLib as ql; "
    "answer = ql.UnitedStates(ql.UnitedStates.NYSE).isBusinessDay(ql.Date(18, 6, 2027))",
    "exchange_calendars": "import exchange_calendars as xc; "
    "answer = xc.get_calendar('XNYS', end='2027-12-31')"
    ".date_to_session('2027-06-18', 'previous').date()",
}


def first_answer(library):
    """The answer, and the seconds from before the import, in a new process."""
    timed = f"import time; t = time.perf_counter(); {FIRST_ANSWERS[library]}; "
    answer, span = python("-c", timed + "print(answer, time.perf_counter() - t)").split()
    return answer, float(span)


def start_up():
    runs = [(first_answer("settle"), first_answer("QuantLib")) for _ in range(15)]
    assert all(ours[0] == theirs[0] for ours, theirs in runs)
    times = (median(run[side][1] for run in runs) for side in (0, 1))
    report("Import to first answer", *times, 0.5)

    command = ("-m", "settle", "expiry", "ES", "2027-06")
    assert f"final_settlement_day  {first_answer('exchange_calendars')[0]}" in python(*command)
    runs = [
        (seconds(lambda: python(*command)), first_answer("exchange_calendars")[1]) for _ in range(9)
    ]
    report("settle expiry, whole process", *map(median, zip(*runs, strict=True)), 0.25)


def other_venues():
    """Processor time, which a busy machine moves less."""

    def cost(*contract):
        code, spent = measured("-m", "settle", "expiry", *contract)
        assert code == 0
        return spent.processor_seconds

    for code, month, day in (("HSI", "2025-01", "2025-01-27"), ("NIFTY", "2026-12", "2026-12-29")):
        assert f"final_settlement_day  {day}" in python("-m", "settle", "expiry", code, month)
        runs = [(cost(code, month), cost("ES", "2025-03")) for _ in range(15)]
        report(f"settle expiry {code}, against ES", *map(median, zip(*runs, strict=True)), 1.05)


def single_days():
    """Each library is given its own date type, and answers in it."""
    pick, nyse = random.Random(1), settle.calendar("NYSE")
    days = [date(2000, 1, 1) + timedelta(pick.randrange(20_000)) for _ in range(50_000)]
    theirs = [ql.Date.from_date(day) for day in days]
    ours_open, theirs_open = nyse.is_business_day, NYSE.isBusinessDay
    compare(
        "Is this a business day?",
        lambda: [ours_open(day) for day in days],
        lambda: [theirs_open(day) for day in theirs],
        0.5,
        per=len(days),
    )
    shift, advance, unit = nyse.shift, NYSE.advance, ql.Days
    assert [shift(day, 20) for day in days] == [advance(d, 20, unit).to_date() for d in theirs]
    compare(
        "Shift by 20 business days",
        lambda: len([shift(day, 20) for day in days]),
        lambda: len([advance(day, 20, unit) for day in theirs]),
        0.25,
        per=len(days),
    )


def columns():
    nyse = settle.calendar("NYSE")
    days = np.datetime64("1990-01-01") + np.random.default_rng(1).integers(0, 30_000, 10_000_000)
    calendar = settle.to_numpy(nyse)

    def theirs():
        return np.busday_offset(days, 20, roll="backward", busdaycal=calendar)

    assert (nyse.shift(days, 20) == theirs()).all()
    compare(
        "Shift 10 million dates", lambda: nyse.shift(days, 20).size, lambda: theirs().size, 0.5, 5
    )

    series, holidays = pl.Series(days), calendar.holidays.tolist()

    def ours():
        return nyse.shift(series, 20)

    def polars_own():
        return series.dt.add_business_days(20, holidays=holidays, roll="backward")

    assert ours().equals(polars_own(), check_dtypes=True)
    for peer, work, target in (
        ("ours in numpy", lambda: nyse.shift(days, 20), 1.5),
        ("add_business_days", polars_own, 0.5),
    ):
        compare(
            f"In polars, against {peer}", lambda: len(ours()), lambda w=work: len(w()), target, 5
        )


def quarterly_contracts():
    """First and last trading, final settlement and payment days, from a new rulebook each time."""
    codes = [
        p.code for p in settle.products() if p.exchange in ("USFE", "CME", "CBOT") and p.has_dates
    ]
    others = ("USD-SENSEX", "NQ", "NKD", "NIY", "EMD")  # other rules, or more than one cycle
    codes = [code for code in codes if code not in others]
    terms = [(p.first_day, len(p.listed("2026-01-02"))) for p in map(settle.product, codes)]
    widened = date(2021, 9, 20)  # ES listed 5 quarters until then, and 21 since

    def ours():
        book = settle.Rulebook()
        return [
            (c.first_trading_day, c.last_trading_day, c.final_settlement_day, c.payment_day)
            for code in codes
            for c in book.product(code).contracts("1997-01", "2099-12")
        ]

    def theirs():
        rows = []
        for code, (launch, listed) in zip(codes, terms, strict=True):
            starts = [launch] * listed
            for year in range(launch.year, 2100):
                for month in (3, 6, 9, 12):
                    final = NYSE.adjust(ql.Date.nthWeekday(3, ql.Friday, month, year), ql.Preceding)
                    if (day := final.to_date()) >= launch:
                        after = NYSE.advance(final, 1, ql.Days).to_date()
                        first = starts[-listed]
                        if code == "ES" and first < widened:
                            first = min(starts[-5], widened)
                        rows.append((first, day, day, after))
                        starts.append(after)
        return rows

    compare("Every quarterly contract to 2099", ours, theirs, None)


def run():
    start_up()
    other_venues()
    single_days()
    columns()
    quarterly_contracts()
