"""Tickers in and out."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settle.codes import Fault
from settle.contracts.dates.expiry_days import named_by
from settle.contracts.dates.roster import Roster
from settle.contracts.periods import (
    MONTH_LETTERS,
    Period,
    Spelling,
    month_of,
    month_start,
    read_name,
)
from settle.contracts.tickers.dated import OPTION_SUFFIX, dated_readings, write_dated_symbol
from settle.contracts.tickers.vendors import A_TO_L, Find, plain_ticker
from settle.days.dates import MONTH_NUMBERS, MONTHS
from settle.errors import SettleError, listing, quoted

_DECORATION = r"^[/@]|(?: (?:INDEX|COMDTY)|:[A-Z]{3,5})$"
_MONTH_LETTER = rf"(?P<code>.+?)[ /]?(?P<letter>[{MONTH_LETTERS}]) ?(?P<year>[12]\d{{3}}|\d\d?)"
_MONTH_NAME = r"(?P<code>.+?) ?(?P<year>\d\d) ?(?P<name>[A-Z]{3}) ?FUT"
_YEAR_MONTH = r"(?P<code>.*\D)(?P<year>\d\d)(?P<month>0[1-9]|1[0-2])"
_ON_A_FUTURE = r"\.?/?(?P<future>[^ ]+?\d) ?(?:[^ ]+ \d{6})?(?:[CP] ?[\d.]+| [\d.]+ ?[CP])"


class Ticker(NamedTuple):
    code: str
    spelling: Spelling


def write_symbol(
    roster: Roster, period: Period, right: str | None = None, strike: Decimal | None = None
) -> str:
    year, month = divmod(period.month, 12)
    if period.day or roster.expiry.spec.option:
        return write_dated_symbol(roster, period, right, strike)
    if period.week:
        return f"{roster.code}{roster.week_of_year(period):02}/{MONTH_LETTERS[month]}{year % 10}"
    about = roster.expiry.spec.about
    if about.ticker == "year_month" and not roster.code[-1].isdigit():
        return f"{roster.code}{year % 100:02}{month + 1:02}"
    if about.ticker == "month_a_to_l" and about.vendor_roots:
        return f"{about.vendor_roots[0]}{A_TO_L[month]}{year % 10}"
    if about.ticker == "month_name":
        return f"{roster.code}{year % 100:02}{MONTHS[month][:3].upper()}FUT"
    return f"{roster.code}{MONTH_LETTERS[month]}{year % 100:02}"


def read_symbol(text: str, find: Find) -> Ticker | None:
    """A ticker's product code and expiry, by the first of `_READERS` that can read it."""
    tidy = _undecorated(text)
    ticker = next(filter(None, (read(tidy, find) for read in _READERS)), None)
    return ticker or _by_index_root(text, find)


def guess_symbol(text: str) -> Ticker | None:
    """What a ticker would say, if its root were a product's."""
    readings = dated_readings(_undecorated(text))  # a lone last digit is likelier half of a number
    for root, spelling in sorted(readings, key=lambda each: bool(re.search(r"\D\d$", each[0]))):
        if root[0].isalpha() and (spelling.is_option or spelling.is_future):
            return Ticker(root, spelling)
    plain = plain_ticker(_undecorated(text)) or text
    return read_symbol(plain, _any_root)


def _any_root(name: str, ticker: str = "") -> str | None:
    return None if ticker else name.removesuffix(OPTION_SUFFIX)


def future_under(text: str, find: Find) -> str | None:
    """The future's code, in the ticker of an option on a future such as `ESH6 C6500`."""
    match = re.fullmatch(_ON_A_FUTURE, _undecorated(text)[:100], re.ASCII)
    ticker = _by_month_letter(match["future"], find) if match else None
    return ticker.code if ticker else None


def _undecorated(text: str) -> str:
    return re.sub(_DECORATION, "", " ".join(text.upper().split()))


def _by_month_letter(text: str, find: Find) -> Ticker | None:
    """The letter is the one just before the year, so `VXM6` is VX's June and `VXMM6` is VXM's."""
    match = re.fullmatch(_MONTH_LETTER, text, re.ASCII)
    if match is None:
        return None
    spelling = Spelling(match["year"], MONTH_LETTERS.index(match["letter"]) + 1, is_future=True)
    if code := find(match["code"]):
        return None if _is_lettered_a_to_l(match, find) else Ticker(code, spelling)
    weekly = re.fullmatch(r"(.+?)(0?[1-9]|[1-4]\d|5[0-3])", match["code"], re.ASCII)
    if weekly and (code := find(weekly[1])):
        as_lean = len(weekly[2]) == len(match["year"]) == 2 and match.end(1) == match.start(2)
        number = int(weekly[2])
        return Ticker(code, spelling._replace(week_of_year=number, day=number * as_lean))
    return None


def _is_lettered_a_to_l(match: re.Match[str], find: Find) -> bool:
    """`TXFH6` is August, not March, and `TXF6` could be TX's January or lack its month."""
    code = find(match["code"], "month_a_to_l")
    if code is None or code != match["code"]:
        return code is not None
    return len(match["year"]) == 1 and find(match.string[:-1], "month_a_to_l") is not None


def _by_a_to_l(text: str, find: Find) -> Ticker | None:
    """TAIFEX's form. Vendors who write a longer year after its root use the usual letters."""
    match = re.fullmatch(r"(.+)([A-L])(\d)", text, re.ASCII)
    if match and (code := find(match[1], "month_a_to_l")) and code != match[1]:
        return Ticker(code, Spelling(match[3], A_TO_L.index(match[2]) + 1, is_future=True))
    return None


def _by_year_month(text: str, find: Find) -> Ticker | None:
    """Only for a product that is written so: `AP2610` is Zhengzhou's apples."""
    match = re.fullmatch(_YEAR_MONTH, text, re.ASCII)
    if match and (code := find(match["code"], "year_month")):
        return Ticker(code, Spelling(f"20{match['year']}", int(match["month"]), is_future=True))
    return None


def _by_index_root(text: str, find: Find) -> Ticker | None:
    """A root that is ours only before Bloomberg's `Index`, or as one letter before a space."""
    tidy = " ".join(text.upper().split())
    match = re.fullmatch(_MONTH_LETTER, tidy.removesuffix(" INDEX"), re.ASCII)
    if match is None or not (tidy.endswith(" INDEX") or (match[0], tidy[1]) == (tidy, " ")):
        return None
    code = find(f"{match['code']}-INDEX")
    spelling = Spelling(match["year"], MONTH_LETTERS.index(match["letter"]) + 1, is_future=True)
    return Ticker(code, spelling) if code else None


def _by_month_name(text: str, find: Find) -> Ticker | None:
    match = re.fullmatch(_MONTH_NAME, text, re.ASCII)
    if match and match["name"] in MONTH_NUMBERS and (code := find(match["code"])):
        return Ticker(code, Spelling(match["year"], MONTH_NUMBERS[match["name"]], is_future=True))
    return None


def _by_our_name(text: str, find: Find) -> Ticker | None:
    root, _, rest = text.partition(" ")
    spelling = read_name(rest) if rest else None
    return _rooted(root, spelling, find) if spelling else None


def _by_date(text: str, find: Find) -> Ticker | None:
    """The longest root wins, as a code may end in digits."""
    readings = reversed([*dated_readings(text)])
    return next(filter(None, (_rooted(root, said, find) for root, said in readings)), None)


def _by_vendor(text: str, find: Find) -> Ticker | None:
    plain = plain_ticker(text)
    if plain is None or plain == text:
        return None
    return next(filter(None, (read(plain, find) for read in _PLAIN_READERS)), None)


def _rooted(root: str, spelling: Spelling, find: Find) -> Ticker | None:
    code = (spelling.is_option and find(root + OPTION_SUFFIX)) or find(root)
    return Ticker(code, spelling) if code else None


_PLAIN_READERS = (
    _by_month_letter,
    _by_month_name,
    _by_our_name,
    _by_date,
    _by_year_month,
    _by_a_to_l,
)
_READERS = (*_PLAIN_READERS, _by_vendor)
"""A new one goes last, so that no ticker changes its meaning."""


def resolve(roster: Roster, spelling: Spelling, on: date | None, text: str) -> Period:
    """The contract that a spelling names.

    A short year means the contract listed on the reference date, or else the month nearest to that
    date. With no date, two digits do if the product has only one such contract.
    """
    month = spelling.in_year(int(spelling.year))
    if len(spelling.year) < 4:
        month = _whole_year(roster, spelling, on, text)
    if day := day_in(spelling, text):
        return named_by(roster, day)
    if spelling.day and _expires_on(roster, month, spelling.day):
        return _monthly_unless_also_weekly(roster, month, spelling.week_of_year, text)
    if spelling.week_of_year:
        return roster.numbered_week(month, spelling.week_of_year)
    return Period(month, spelling.week)


def day_in(spelling: Spelling, text: str) -> date | None:
    """The whole date that a spelling holds, if it has one."""
    if not spelling.on_day:
        return None
    try:
        return date(int(spelling.year), spelling.month, spelling.on_day)
    except ValueError:
        raise Fault.NOT_A_DATE.error(f"{quoted(text)} holds no real date. Check it.") from None


def _expires_on(roster: Roster, month: int, day: int) -> bool:
    if not roster.months(month, month):
        return False
    return month_start(month) + day - 1 in roster.dates(month).printed


def _monthly_unless_also_weekly(roster: Roster, month: int, number: int, text: str) -> Period:
    try:
        weekly = roster.numbered_week(month, number)
        roster.check(weekly)
    except SettleError:
        return Period(month)
    readings = [
        f"the {kind} {roster.code} {period} of {date.fromordinal(day)} "
        f"({write_symbol(roster, period)})"
        for kind, period in (("weekly", weekly), ("monthly", Period(month)))
        for day in [roster.dates(*period).final_settlement_day]
    ]
    cause = f"{quoted(text)} could be {listing(readings, 'or')}. Write one of those."
    raise Fault.AMBIGUOUS_CONTRACT.error(cause)


def _whole_year(roster: Roster, spelling: Spelling, on: date | None, text: str) -> int:
    step = 10 ** len(spelling.year)
    months = [spelling.in_year(year) for year in range(1900 + int(spelling.year), 2200, step)]
    last = month_of(date.fromordinal(roster.expiry.both.last))
    possible = [month for month in months if roster.first_month <= month <= last]
    remedy = "Write the whole year."
    if on is None:
        if step > 10 and len(possible) < 2:
            return possible[0] if possible else months[1]
        candidates = possible or months[10:13]
        remedy = "Write the whole year, or give a reference date (--on)."
    else:
        now = month_of(on)
        candidates = [
            month
            for month in possible
            if now <= month <= now + roster.horizon + 1
            and roster.months(month, month)
            and roster.first_trading_day(month)
            <= on.toordinal()
            <= roster.dates(month).last_trading_day
        ]
        if not candidates:
            nearest = min(abs(month - now) for month in months)
            candidates = [month for month in months if abs(month - now) == nearest]
            candidates = [month for month in candidates if month in possible] or candidates[-1:]
        if len(candidates) == 1:
            return candidates[0]
    names = listing(map(Period, candidates), "or")
    raise Fault.AMBIGUOUS_CONTRACT.error(f"{quoted(text)} could be {roster.code} {names}. {remedy}")
