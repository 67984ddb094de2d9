"""What data vendors put around a future's ticker, and their names for continuous series."""

import re
from typing import Protocol

from settle.codes import Fault
from settle.contracts.periods import MONTH_LETTERS
from settle.contracts.tickers.dated import EXCHANGE
from settle.errors import SettleError, quoted

A_TO_L = "ABCDEFGHIJKL"
"""TAIFEX's month letters."""

_LONGEST = 100
_AROUND = rf"(?:{EXCHANGE})?[/@]?(?P<ticker>.+?)(?:\.(?:CME|CBT|CBOT|CFE|CBF|NFO|BFO|CCFX|CFFEX))?"
_EXPIRED = rf"(?P<start>.+[{MONTH_LETTERS}])(?P<tens>\d?)(?P<units>\d)\^(?P<decade>\d)"
_MONTH_NUMBER = r"(?P<root>[^ ]+) (?P<month>0[1-9]|1[0-2])-(?P<year>\d\d)"
_MONTHLY_BY_DAY = r"(?P<root>[^ ]+) 20(?P<year>\d\d)(?P<month>0[1-9]|1[0-2])[0-3]\d M"  # IBKR
_CONTINUOUS = (
    r"(.+?)\d{1,2}!",  # ES1!
    r"(.+)=F",  # ES=F
    r"(.+?)(?:\d{1,2}|A) (?:INDEX|COMDTY)",  # ES1 Index
    r"(.+)[1-9]",  # ES1
    r"[@/](.+)",  # @ES
    r"@?(.+)#C?",  # @ES#
    r"(.+)[-_]I{1,3}",  # NIFTY-I
    r"(.+)CV?\d{1,2}",  # ESc1
    r"(.+)\.[CNV]\.\d{1,2}",  # ES.c.0
    r"(.+)\*\d{1,2}",  # ES*0
    r"(.+) ##-##",  # ES ##-##
)


class Find(Protocol):
    def __call__(self, name: str, ticker: str = "") -> str | None:
        """The code that a name stands for; with `ticker`, only if its tickers take that form."""


def plain_ticker(text: str) -> str | None:
    """A vendor's ticker in capitals, as product, month letter and year."""
    around = re.fullmatch(_AROUND, text, re.ASCII) if len(text) <= _LONGEST else None
    if around is None:
        return None
    ticker = around["ticker"]
    if match := re.fullmatch(_EXPIRED, ticker, re.ASCII):
        if match["tens"] not in ("", match["decade"]):
            return None
        century = 19 if match["decade"] >= "8" else 20  # only an expired contract bears the mark
        return f"{match['start']}{century}{match['decade']}{match['units']}"
    if match := re.fullmatch(_MONTH_NUMBER, ticker, re.ASCII) or re.fullmatch(
        _MONTHLY_BY_DAY, ticker, re.ASCII
    ):
        return f"{match['root']}{MONTH_LETTERS[int(match['month']) - 1]}{match['year']}"
    return ticker


def vendor_fault(text: str, find: Find) -> SettleError | None:
    """Why a vendor's symbol for one of our products names no contract, if that is what it is."""
    tidy = re.sub(f"^(?:{EXCHANGE})", "", " ".join(text.upper().split()))[:_LONGEST]
    match = re.fullmatch(r"(.+?)[A-Z]?\d{1,4}", tidy, re.ASCII)
    root = match and next((r for r in (tidy[:-1], match[1]) if find(r, "month_a_to_l")), None)
    if root and (code := find(root)) != root:
        return Fault.BAD_TICKER.error(
            f"{quoted(text)} names no month of {code} for certain. After {root} come a letter from "
            f"A (January) to L and one digit, as in {root}L6. Or write {code} 2026-12."
        )
    for pattern in _CONTINUOUS:
        if (match := re.fullmatch(pattern, tidy, re.ASCII)) and (code := find(match[1])):
            return Fault.BAD_TICKER.error(
                f"{quoted(text)} is a continuous series of {code}, not one contract. "
                f"`settle roll {code}` gives the contract to hold on each day, and "
                f"`settle continuous {code}` joins their prices."
            )
    match = re.fullmatch(_EXPIRED, tidy, re.ASCII)
    if match and match["tens"] not in ("", match["decade"]) and find(match["start"][:-1]):
        return Fault.BAD_TICKER.error(
            f"{quoted(text)} has the year {match['tens']}{match['units']}, but the decade mark "
            f"^{match['decade']}. Correct one of them."
        )
    return None
