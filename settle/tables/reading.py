"""What a user can say about how their files are written."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from settle.codes import Fault
from settle.days.dates import time_zone
from settle.errors import quoted, suggestion

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy")
Measure = Literal["lots", "units"]
QUANTITY_MEASURES = ("lots", "units")
COLUMNS = (
    *("account", "owner", "exempt", "quantity", "long", "short", "side", "price", "settle"),
    *("product", "symbol", "contract", "expiry", "instrument", "option", "strike"),
    *("date", "value", "open", "close", "source", "pair", "rate", "bid", "ask"),
    *("final_settlement_day", "fx_rate", "final_price", "reason"),
    *("calendar", "kind", "name", "announced", "time", "event", "id", "type", "tick", "halts"),
    *("limit_price", "stop_price", "best_bid", "best_offer", "anchor", "ncr", "point"),
    *("daily_low", "daily_high", "day_low", "day_high", "fair_price", "reported", "trading_ends"),
    *("fee", "amount", "action"),
    *("first_trading_day", "last_trading_day", "last_trade_time", "payment_day"),
    *("volume", "open_interest"),
    *("fin_instrm_nm", "fininstrm_actl_xpry_dt"),
    *("instrument_id", "stat_flags", "stat_type", "ts_recv", "update_action"),
)
"""Every column of every kind of file."""
_WATCHED = (
    "status",
    "filled",
    "exit",
    "trade_date",
    "level",
    "lot_size",
    "fee_currency",
    "multiplier",
)
"""A book's columns that are only looked over, for rows that are not what they seem."""


class Reading(NamedTuple):
    """Settles what a file leaves in doubt. A file that shows its own form is read by that.

    >>> Reading(decimal="comma", columns={"quantity": "Lots held"}).decimal
    'comma'
    """

    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    zone: str | None = None
    """The time zone of times that are written without an offset."""
    columns: Mapping[str, str] | None = None
    """The header that holds each named column. An empty header leaves that column unread."""
    quantity_in: Measure | None = None
    """What a book's quantities count: contracts, or units of the index as Indian brokers do."""
    account_name: str | None = None
    """The account of a book, trades or a statement that names none."""
    skip_unknown: bool = False
    """Whether a statement's unknown futures are listed and left out, and not refused."""


def checked(reading: Reading | None) -> Reading:
    if reading is None:
        return Reading()
    if reading.decimal not in (None, *DECIMAL_MARKS):
        cause = f'decimal is {quoted(reading.decimal)}. Give "point" or "comma".'
        raise Fault.BAD_ARGUMENT.error(cause)
    if reading.date_order not in (None, *DATE_ORDERS):
        cause = f'date_order is {quoted(reading.date_order)}. Give "dmy" or "mdy".'
        raise Fault.BAD_ARGUMENT.error(cause)
    if reading.quantity_in not in (None, *QUANTITY_MEASURES):
        cause = f'quantity_in is {quoted(reading.quantity_in)}. Give "lots" or "units".'
        raise Fault.BAD_ARGUMENT.error(cause)
    for name in reading.columns or ():
        if name not in (*COLUMNS, *_WATCHED):
            cause = f"No file has a column {quoted(name)}.{suggestion(name, COLUMNS)}"
            raise Fault.BAD_ARGUMENT.error(cause)
    if (account := reading.account_name) is not None and not (
        isinstance(account, str) and account.strip() and account.isprintable()
    ):
        cause = f"The account name is {quoted(account)}. Give some plain text."
        raise Fault.BAD_ARGUMENT.error(cause)
    if reading.zone:
        time_zone(reading.zone)
    try:
        "".encode(reading.encoding or "utf-8")
    except (LookupError, ValueError):
        raise Fault.BAD_ARGUMENT.error(
            f"{quoted(reading.encoding)} is not a text encoding. Give one like cp1252 or utf-16."
        ) from None
    return reading
