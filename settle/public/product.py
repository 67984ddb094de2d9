"""The public product."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, overload

from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.contracts.range_notes import left_out_of_months, left_out_on
from settle.days.dates import Day, is_column
from settle.days.instants import as_instant
from settle.public.calendar import Calendar
from settle.public.contract import Contract
from settle.public.frames import warn_caller


class Product:
    """A futures product, read on one rulebook's calendars. Immutable.

    >>> import settle
    >>> [c.contract for c in settle.product("USD-SENSEX").listed("2008-10-29")]
    ['2008-10', '2008-11', '2008-12']
    """

    def __init__(self, rules: ProductRules, products: Products) -> None:
        self._rules, self._products = rules, products

    def __repr__(self) -> str:
        return f"<Product {self.code}: {self.name}>"

    @property
    def code(self) -> str:
        return self._rules.code

    @property
    def name(self) -> str:
        return self._rules.about.name

    @property
    def exchange(self) -> str:
        return self._rules.about.exchange

    @property
    def currency(self) -> str | None:
        return self._rules.about.currency

    @property
    def first_day(self) -> date | None:
        """The launch. Where that is not known, the start of the first month that has dates."""
        rules = self._rules
        if rules.about.first_day or not rules.has_dates:
            return rules.about.first_day
        return date.fromordinal(rules.roster.launch)

    @property
    def has_dates(self) -> bool:
        """False for an entry that has order rules only."""
        return self._rules.has_dates

    @property
    def multiplier(self) -> Decimal | None:
        """The multiplier of the newest contracts. `Contract.multiplier` gives each one's own."""
        return self._rules.multiplier

    @property
    def tick(self) -> Decimal | None:
        """The outright tick of the newest contracts."""
        return self._rules.tick

    @property
    def calendar(self) -> Calendar:
        """The days on which the product trades."""
        return Calendar(self._rules.trading)

    def contract(self, month: Day, *, on: Day | None = None) -> Contract:
        """The contract for `2027-03`, `2026-11-W4`, `Mar-27`, a ticker, or the month of a date.

        `on` is the reference date for a year written short.
        """
        return Contract(self._rules.contract(month, on=on))

    def contracts(self, start: Day, end: Day, *, weekly: bool = False) -> list[Contract]:
        """The contracts of the months from `start` to `end`, in order of settlement.

        A range may begin before the product's launch, but may not end before it.
        """
        found = self._rules.contracts(start, end, weekly=weekly)
        warn_caller(left_out_of_months(self._products, self._rules, start, end, weekly))
        return list(map(Contract, found))

    def listed(self, on: Day, *, weekly: bool = False) -> list[Contract]:
        """The contracts open for trading on a day, nearest first."""
        found = self._rules.listed(on, weekly=weekly)
        warn_caller(left_out_on(self._products, self._rules, on, weekly))
        return list(map(Contract, found))

    @overload
    def front(self, on: Day, *, nth: int = 1, days_before: int = 0) -> Contract: ...
    @overload
    def front(self, on: Any, *, nth: int = 1, days_before: int = 0) -> Any: ...
    def front(self, on: Any, *, nth: int = 1, days_before: int = 0) -> Any:
        """The nth monthly to hold on a day; for a column of days, a column of `YYYY-MM`.

        A contract is held through the close `days_before` business days before its last trading
        day. For an option, every expiry counts, not only the monthlies.

        >>> import settle
        >>> settle.product("ES").front(["2026-12-11", "2026-12-14"], days_before=5)
        ['2026-12', '2027-03']
        """
        if is_column(on):
            return self._rules.fronts(on, nth, days_before)
        return Contract(self._rules.front(on, nth, days_before))

    @overload
    def days_to_expiry(self, days: Day, nth: int = 1) -> int: ...
    @overload
    def days_to_expiry(self, days: Any, nth: int = 1) -> Any: ...
    def days_to_expiry(self, days: Any, nth: int = 1) -> Any:
        """Business days to the nth contract's final settlement day, from a day or a column.

        It is 0 on that day, even if trading ended earlier. For an option, every expiry counts.
        An instant stands for its date at the venue: for ticks, give their `trade_date`.

        >>> import settle
        >>> settle.product("ES").days_to_expiry(["2026-12-11", "2026-12-18"])
        [5, 0]
        """
        return self._rules.days_to_expiry(days, nth)

    @overload
    def trade_date(self, instant: datetime | str) -> date: ...
    @overload
    def trade_date(self, instant: Any) -> Any: ...
    def trade_date(self, instant: Any) -> Any:
        """The trade date of an aware instant, or of a column of them. Between sessions, the next.

        >>> import settle
        >>> settle.product("ES").trade_date("2022-02-14T17:30-06:00")
        datetime.date(2022, 2, 15)
        """
        return self._placed(instant, as_dates=True)

    @overload
    def is_open(self, instant: datetime | str) -> bool: ...
    @overload
    def is_open(self, instant: Any) -> Any: ...
    def is_open(self, instant: Any) -> Any:
        """Whether the product trades at an aware instant, or at each of a column of them.

        >>> import settle
        >>> settle.product("ES").is_open(["2026-06-19T10:00-05:00", "2024-07-03T12:30-05:00"])
        [True, False]
        """
        return self._placed(instant, as_dates=False)

    def _placed(self, instant: Any, as_dates: bool) -> Any:
        timetable = self._rules.timetable
        if is_column(instant):
            from settle.contracts.hours.columns import placed

            answer, last = placed(timetable, instant, as_dates)
        else:
            last, is_open = timetable.place(as_instant(instant))
            answer = last if as_dates else is_open
        warn_caller(timetable.doubts(last) if last else (), 4)
        return answer
