"""The public contract."""

from datetime import date, datetime
from decimal import Decimal

from settle.contracts.instrument import Instrument
from settle.days.dates import Day, as_date
from settle.keywords import in_keywords

_from_ordinal = date.fromordinal


class Contract:
    """A product's contract for a month, a week or a day. Immutable; get one from a `Product`.

    >>> import settle
    >>> october = settle.product("USD-SENSEX").contract("2008-10")
    >>> october.final_settlement_day
    datetime.date(2008, 10, 29)
    >>> october.last_trade_time.isoformat()
    '2008-10-29T10:00:00+00:00'
    """

    __slots__ = ("_instrument",)

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument

    def __repr__(self) -> str:
        return f"<Contract {self} settles {self.final_settlement_day}>"

    def __str__(self) -> str:
        return str(self._instrument)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Contract) and self._instrument == other._instrument

    def __hash__(self) -> int:
        return hash(self._instrument)

    @property
    def product(self) -> str:
        """The product's code."""
        return self._instrument.product

    @property
    def contract(self) -> str:
        """`YYYY-MM`; `YYYY-MM-Wn` or `YYYY-MM-DD` for any other expiry; `2026-03-13 C 6595`."""
        return self._instrument.contract

    @property
    def strike(self) -> Decimal | None:
        """None for a future, and for an option's whole expiry."""
        return self._instrument.strike

    @property
    def right(self) -> str | None:
        """`call` or `put`, where there is a strike."""
        return self._instrument.right

    @property
    def symbol(self) -> str:
        return self._instrument.symbol

    @property
    def first_trading_day(self) -> date:
        return self._instrument.first_trading_day

    @property
    def last_trading_day(self) -> date:
        return _from_ordinal(self._instrument.dates.last_trading_day)

    @property
    def last_trade_time(self) -> datetime:
        """The instant at which trading ends, in the zone that the rule states it in."""
        return self._instrument.last_trade_time

    @property
    def final_settlement_day(self) -> date:
        return _from_ordinal(self._instrument.dates.final_settlement_day)

    @property
    def payment_day(self) -> date:
        return _from_ordinal(self._instrument.dates.payment_day)

    @property
    def status(self) -> str:
        """`confirmed`, `provisional` or `needs_determination`."""
        return self._instrument.status

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the status is not `confirmed`."""
        return tuple(map(in_keywords, self._instrument.doubts))

    @property
    def multiplier(self) -> Decimal:
        """Cash for one point of one contract, on the final settlement day."""
        return self.multiplier_on(self.final_settlement_day)

    def multiplier_on(self, day: Day) -> Decimal:
        """The multiplier on a trade date. Raises `UnknownTermError` where it is not known."""
        return self._instrument.multiplier_on(as_date(day, self._instrument.trading.zones))

    def explain(self) -> str:
        """The steps and rules behind each date."""
        return in_keywords(self._instrument.explain())
