"""Turn Interactive Brokers' ways of naming a contract into a ticker, or a product and a date."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from settle.days.dates import MONTH_NUMBERS

_OSI = re.compile(r"[A-Z0-9]{1,6} ?\d{6}[CP]\d{8}")
_WORDED_OPTION = re.compile(r"(\S+) \d\d[A-Z]{3}\d\d [\d.]+ [CP]")
_FUTURES = (
    re.compile(r"(?P<root>\S+) (?P<day>\d\d)?(?P<month>[A-Z]{3}) ?(?P<year>\d\d)"),
    re.compile(r"(?P<root>\S+) 20(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)(?: [A-Z])?"),
)
"""`YM DEC 18`, `ES 15MAR19` and `CL SEP18`; `FDXS 20240315 M`."""
_FTSE_TICKER = re.compile(r"Z ?([FGHJKMNQUVXZ]\d\d?)")
_BY_SIZE: Mapping[tuple[str, Decimal | int | None], str] = {
    ("DAX", 25): "FDAX",
    ("DAX", 5): "FDXM",
    ("DAX", 1): "FDXS",
    ("EOE", 200): "FTI",
    ("VIX", 1000): "VX",
    ("VIX", 100): "VXM",
}
"""IBKR names a future after its index, whatever its size."""
_MAGNIFIED, _MAGNIFIER = 1000, 100
"""IBKR gives FTSE's 10 pounds a point as a multiplier of 1000 with a price magnifier of 100."""
_WITH_A_SECOND_ROOT = ("SPX", "NDX", "RUT", "VIX")


class Described(NamedTuple):
    is_option: bool
    symbol: str
    description: str
    underlying: str
    currency: str
    right: str
    expiry: date | None
    strike: Decimal | None
    multiplier: Decimal | None


class Named(NamedTuple):
    names: Mapping[str, str]
    multiplier: Decimal | None
    is_magnified: bool = False
    doubt: str = ""


def _tidy(text: str) -> str:
    return " ".join(text.upper().split())


def is_option(text: str) -> bool:
    return bool(_OSI.fullmatch(_tidy(text)) or _WORDED_OPTION.fullmatch(_tidy(text)))


def contract_key(names: Mapping[str, str]) -> str:
    """The same in each section of a file, though only some may give the expiry."""
    if "symbol" in names:
        return names["symbol"]
    return " ".join(
        (names["product"], names["contract"]) if "contract" in names else names.values()
    )


def named(said: Described) -> Named | None:
    """None if the row names nothing."""
    said = said._replace(symbol=_tidy(said.symbol), description=_tidy(said.description))
    return _option(said) if said.is_option else _future(said)


def _option(said: Described) -> Named | None:
    if is_option(said.symbol):
        return Named({"symbol": said.symbol}, said.multiplier)
    if worded := _WORDED_OPTION.fullmatch(said.description):
        root, names = worded[1], {"symbol": said.description}
    elif said.underlying and said.expiry and said.strike and said.right:
        root, terms = said.underlying, {"strike": f"{said.strike:f}", "option": said.right}
        names = {"product": root, "expiry": said.expiry.isoformat(), **terms}
    else:
        return Named({"symbol": said.symbol}, said.multiplier) if said.symbol else None
    doubt = (
        f"options on {root} have several roots, and rows with no symbol are read as {root} itself. "
        "Add the field symbol to the Flex query."
    )
    return Named(names, said.multiplier, doubt=doubt if root in _WITH_A_SECOND_ROOT else "")


def _future(said: Described) -> Named | None:
    dated = {"expiry": said.expiry.isoformat()} if said.expiry else {}
    own, described = _worded(said.symbol), _worded(said.description)
    index = said.underlying or described.get("product", "")
    is_ticker = said.symbol[:1].isalpha() and not _is_gift(index, said)  # Osaka's are numbers
    if ftse := _FTSE_TICKER.fullmatch(said.symbol):
        names = {"symbol": f"FTSE{ftse[1]}"} | dated
    elif is_ticker and not own:
        days = {"expiry": described["expiry"]} if "expiry" in described else {}
        names = {"symbol": said.symbol} | days | dated
    elif found := (own if is_ticker else None) or described or (index and {"product": index}):
        names = found | dated | {"product": _product(found["product"], said)}
    else:
        return Named({"symbol": said.symbol}, said.multiplier) if said.symbol else None
    if (ftse or names.get("product") == "FTSE") and said.multiplier == _MAGNIFIED:
        return Named(names, Decimal(_MAGNIFIED // _MAGNIFIER), is_magnified=True)
    return Named(names, said.multiplier)


def _worded(text: str) -> dict[str, str]:
    for match in filter(None, (form.fullmatch(text) for form in _FUTURES)):
        month = (
            int(match["month"]) if match["month"].isdigit() else MONTH_NUMBERS.get(match["month"])
        )
        if month:
            period = f"20{match['year']}-{month:02}"
            when = {"expiry": f"{period}-{match['day']}"} if match["day"] else {"contract": period}
            return {"product": match["root"]} | when
    return {}


def _is_gift(root: str, said: Described) -> bool:
    return root == "NIFTY" and said.currency == "USD"


def _product(root: str, said: Described) -> str:
    if _is_gift(root, said):
        return "GIFT-NIFTY"
    return "FTSE" if root == "Z" else _BY_SIZE.get((root, said.multiplier), root)
