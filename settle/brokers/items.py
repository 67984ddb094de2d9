"""What a statement says, in one form for every broker. No product is known yet."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Literal, NamedTuple

ItemKind = Literal["trade", "cancel", "position", "price", "cash", "fee", "expiry"]
"""`price` is a settlement price. `expiry` is an option's end, with its cash as `amount`."""
Asset = Literal["future", "option", "other", "unstated"]
"""As the statement labels it. An `option` may be on an index or a share, but not on a future."""
Booking = Literal["daily", "trades", "pairs"]
"""A day's cash is all of its variation; that of its own trades; or closed pairs' results."""


class Item(NamedTuple):
    """One thing that a row says. A row may say several, and a closed pair is two trades."""

    kind: ItemKind
    line: int
    titles: Mapping[str, str]
    """The file's own name for each field, for messages."""
    names: Mapping[str, str]
    """Any of `symbol`, `product`, `contract`, `expiry`, `strike`, `option`. Cash may have none."""
    asset: Asset = "unstated"
    account: str | None = None
    trade_date: date | None = None
    """Only where the broker's can be relied on."""
    time: datetime | None = None
    """Naive where the file states no zone."""
    id: str | None = None
    quantity: Decimal | None = None
    """Positive for a purchase, or a long position."""
    price: Decimal | None = None
    amount: Decimal | None = None
    """Before fees. Positive is collected."""
    fee: Decimal | None = None
    """Positive is paid."""
    multiplier: Decimal | None = None
    currency: str | None = None
    fee_currency: str | None = None
    preliminary: bool = False
    """Of a price, which an official one then outranks."""


class Statement(NamedTuple):
    file: str
    layout: str
    items: Sequence[Item]
    gives: frozenset[ItemKind]
    """The kinds that it would list if there were any."""
    passed_over: Mapping[str, int]
    """How many rows were transfers, unfilled orders and the like, by a name for them."""
    counts_units: bool = False
    booking: Booking = "daily"
    period: tuple[date, date] | None = None
    """The days that it says it covers."""
    zone: str | None = None
    """That of its naive times, where the layout fixes one."""
    shares_ids: bool = False
    """Whether an id is an order's, and so may stand on several fills."""
    marks_at: tuple[time, str] | None = None
    """The time and zone at which its prices are always booked, which shows its clock's zone."""
    accounts: frozenset[str] = frozenset()
    """Those that it says it covers, even with no row."""
    has_one_row_a_line: bool = True
    """Then two trades on a line are a closed pair. XML may have any number."""
