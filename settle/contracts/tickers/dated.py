"""The tickers of options, and of futures that a day names.

Each is a root, and then one of `_FORMS`. To read another vendor's, add a line there.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from settle.contracts.dates.expiry_days import expiring_on
from settle.contracts.dates.roster import Roster
from settle.contracts.periods import (
    RIGHTS,
    Period,
    Spelling,
    contract_name,
    is_a_months_end,
    read_period,
)
from settle.days.dates import MONTH_NUMBERS, MONTHS

EXCHANGE = r"[A-Z_]{1,12}[:|] ?"
VENDOR = rf"{EXCHANGE}|US\.|[-.]"
"""What vendors put before a root."""
OPTION_SUFFIX = "-OPT"
"""Follows a future's code to make that of the options which share its root."""

_LONGEST = 100
_MONTH_CODES = "123456789OND"
_YY, _MM, _DD = r"(?P<year>\d\d)", r"(?P<month>0[1-9]|1[0-2])", r"(?P<day>0[1-9]|[12]\d|3[01])"
_MON = rf"(?P<name>{'|'.join(name[:3].upper() for name in MONTHS)})"
_YYMON, _YYMDD = _YY + _MON, rf"{_YY}(?P<code>[{_MONTH_CODES}]){_DD}"
_YYMMDD, _DDMONYY = _YY + _MM + _DD, _DD + _MON + _YY
_RIGHT = r"(?P<right>[CP])"
_WORD = r"(?P<right>[CP]E?|CALL|PUT)"
_STRIKE = r"(?P<strike>[1-9]\d{0,5}(?:\.\d{1,6})?)"
_SHORT_STRIKE = r"(?P<strike>(?:0|[1-9]\d{0,4})(?:\.\d{1,6})?)"


class _Form(NamedTuple):
    pattern: str
    kind: Literal["option", "future", "either"] = "option"
    vendor: str = ""
    """The prefix that it must have."""


_FORMS = (  # the first that fits is taken
    _Form(rf" ?{_YYMMDD}{_RIGHT}(?P<thousandths>\d{{8}})"),  # OSI
    _Form(rf"{_YYMMDD}{_RIGHT}(?P<thousandths>[1-9]\d{{2,7}})", vendor="US."),  # moomoo
    _Form(rf" ?{_YYMMDD}{_RIGHT}{_SHORT_STRIKE}"),  # thinkorswim, tastytrade
    _Form(rf"{_YYMON}{_STRIKE}{_RIGHT}E"),  # NSE and BSE
    _Form(rf"{_YYMDD}{_STRIKE}{_RIGHT}E"),
    _Form(rf"{_YYMON}FUT", "future"),
    _Form(rf"{_YYMDD}FUT", "future"),
    _Form(rf"{_DDMONYY}{_STRIKE}{_RIGHT}E"),  # OpenAlgo
    _Form(rf"{_DDMONYY}{_RIGHT}{_STRIKE}"),  # Shoonya
    _Form(rf"{_DDMONYY}F(?:UT)?", "future"),
    _Form(rf"{_YYMMDD}{_STRIKE}{_RIGHT}E"),  # TrueData
    _Form(rf"{_YYMMDD}FUT", "future"),
    _Form(rf" {_STRIKE} {_RIGHT}E {_DD} {_MON} {_YY}"),  # Upstox
    _Form(rf" FUT {_DD} {_MON} {_YY}", "future"),
    _Form(rf" {_DDMONYY} {_STRIKE} {_WORD}"),  # Interactive Brokers
    _Form(rf" {_MM}/{_DD}/20{_YY} {_STRIKE} {_WORD}"),  # Schwab
    _Form(_YYMMDD, "either"),  # ours, for a whole expiry
    _Form(rf"{_YYMON}OPT"),
    _Form(rf"{_YYMDD}OPT"),
)


def dated_readings(text: str) -> Iterator[tuple[str, Spelling]]:
    """Each root that a ticker in capitals could have, shortest first, and what the rest says."""
    prefix = re.match(VENDOR, text)
    vendor = prefix[0] if prefix else ""
    rest = text[len(vendor) :] if len(text) <= _LONGEST else ""
    for cut in re.finditer(r"(?<=[^ ])[ \d]", rest):
        if cut.start() > rest.find(" ") >= 0:
            return
        for form in _FORMS:
            match = re.fullmatch(form.pattern, rest[cut.start() :], re.ASCII)
            if match and form.vendor in ("", vendor):
                yield rest[: cut.start()], _spelling(match.groupdict(), form.kind)
                break


def _spelling(parts: dict[str, str], kind: str) -> Spelling:
    if "code" in parts:
        month = _MONTH_CODES.index(parts["code"]) + 1
    else:
        month = MONTH_NUMBERS[parts["name"]] if "name" in parts else int(parts["month"])
    strike = parts.get("strike") or ("thousandths" in parts and f"{parts['thousandths']}E-3")
    return Spelling(
        f"20{parts['year']}",
        month,
        on_day=int(parts.get("day", 0)),
        right=RIGHTS[parts["right"][0]] if strike else None,
        strike=Decimal(strike) if strike else None,
        is_option=kind == "option",
        is_future=kind == "future",
    )


def write_dated_symbol(
    roster: Roster, period: Period, right: str | None, strike: Decimal | None
) -> str:
    """In the exchange's own form; as product and contract, where that form cannot hold it."""
    spec = roster.expiry.spec
    is_shared = spec.option and roster.code == f"{spec.option.future}{OPTION_SUFFIX}"
    root = roster.code.removesuffix(OPTION_SUFFIX) if is_shared else roster.code
    write = _indian if spec.about.ticker == "month_name" else _osi
    symbol = write(roster, root, period, (right or " ")[0].upper(), strike)
    if symbol and period.month // 1200 == 20:
        return symbol
    return f"{roster.code} {contract_name(period, right, strike)}"


def book_name(code: str, contract: str) -> str:
    """A contract's name in a book that may be read again.

    A future's day that could be taken for its month gives way to a ticker.
    """
    period = read_period(contract)
    if period and period.day and is_a_months_end(day := date.fromordinal(period.day)):
        return f"{code}{_indian_day(day)}FUT"
    return contract


def _indian_day(day: date) -> str:
    return f"{day:%y}{_MONTH_CODES[day.month - 1]}{day:%d}"


def _indian(
    roster: Roster, root: str, period: Period, letter: str, strike: Decimal | None
) -> str | None:
    year, month = divmod(period.month, 12)
    when = f"{year % 100:02}{MONTHS[month][:3].upper()}"
    if period.day:  # these exchanges rewrite a ticker when its day moves
        day = date.fromordinal(roster.dates(*period).final_settlement_day)
        if day.toordinal() != period.day and expiring_on(roster, day) != period:
            day = date.fromordinal(period.day)
        when = _indian_day(day)
    if strike is None:
        return f"{root}{when}{'OPT' if roster.expiry.spec.option else 'FUT'}"
    return f"{root}{when}{strike:f}{letter}E" if 1 <= strike < 10**6 else None


def _osi(
    roster: Roster, root: str, period: Period, letter: str, strike: Decimal | None
) -> str | None:
    expiry, option = roster.expiry, roster.expiry.spec.option
    if period.week:
        return None
    named = period.day or expiry.planned_monthly(period.month)
    if option and period.is_monthly and period < (option.saturday_before or period):
        named = expiry.nominal(*period) + 1
    when = f"{date.fromordinal(named):%y%m%d}"
    if strike is None:
        return f"{roster.code}{when}{'' if option else 'FUT'}"
    thousandths = strike * 1000
    fits = thousandths < 10**8 and thousandths == int(thousandths)
    return f"{root:6}{when}{letter}{int(thousandths):08}" if fits else None
