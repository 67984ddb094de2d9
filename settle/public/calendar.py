"""The public calendar, and its forms for other libraries."""

from datetime import date
from operator import index as as_integer
from typing import TYPE_CHECKING, Any, overload

from settle.codes import Fault
from settle.days.dates import Day, as_date, is_column
from settle.days.grid import Grid
from settle.days.venue import (
    TRADING_KINDS,
    ExceptionalDay,
    Session,
)
from settle.errors import quoted
from settle.public.frames import warn_caller

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

_from_ordinal = date.fromordinal


class Calendar:
    """The business days of a venue, or of several at once. Immutable.

    A day is a date, a datetime, a pandas Timestamp, a QuantLib Date or ISO text; an aware
    datetime means its date at the venue. Given a column of days, a query returns a column of the
    same kind. A day outside the coverage raises `CoverageError`.

    >>> import settle
    >>> nyse = settle.calendar("NYSE")
    >>> nyse.is_business_day("2025-01-09")
    False
    >>> nyse.shift("2025-01-08", 1)
    datetime.date(2025, 1, 10)
    """

    __slots__ = ("_disputed", "_first", "_flags", "_grid")

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._first = grid.first
        self._flags = grid.flags
        self._disputed = {day for venue, _ in grid.members for day in venue.disputed}

    def __repr__(self) -> str:
        return f"<Calendar {self.name} {self.first_day} to {self.last_day}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calendar) and self._grid.members == other._grid.members

    def __hash__(self) -> int:
        return hash(self.name)

    def __and__(self, other: "Calendar") -> "Calendar":
        """The days on which both are open."""
        return Calendar(self._grid & _checked(other)._grid)

    @property
    def name(self) -> str:
        return self._grid.name

    @property
    def zone(self) -> str:
        """The IANA name of the venue's time zone; of the first venue in a joint calendar."""
        return self._grid.zones[0]

    @property
    def first_day(self) -> date:
        return _from_ordinal(self._grid.first)

    @property
    def last_day(self) -> date:
        return _from_ordinal(self._grid.last)

    @property
    def published_through(self) -> date:
        """The last day of the exchange's own holiday lists. Later days are provisional."""
        return _from_ordinal(self._grid.published)

    @overload
    def is_business_day(self, day: Day) -> bool: ...
    @overload
    def is_business_day(self, day: Any) -> Any: ...
    def is_business_day(self, day: Any) -> Any:
        """Whether the venue is open. A special session is not a business day."""
        if type(day) is date:
            index = day.toordinal() - self._first
            if 0 <= index < len(self._flags) and day not in self._disputed:
                return self._flags[index] == 1
        elif is_column(day):
            from settle.days import column_queries

            return column_queries.is_business_day(self._grid, day)
        return self._grid.is_open(self._span(day, day)[0].toordinal())

    @overload
    def shift(self, day: Day, n: int) -> date: ...
    @overload
    def shift(self, day: Any, n: Any) -> Any: ...
    def shift(self, day: Any, n: Any) -> Any:
        """The nth business day after `day`, or before it if n < 0. Zero means `next_or_same`."""
        if type(day) is date and type(n) is int:
            return _from_ordinal(self._grid.shift(day.toordinal(), n))
        if is_column(day) or is_column(n):
            from settle.days import column_queries

            return column_queries.shift(self._grid, day, n if is_column(n) else _whole(n))
        return _from_ordinal(self._grid.shift(self._ordinal(day), _whole(n)))

    @overload
    def next(self, day: Day) -> date: ...
    @overload
    def next(self, day: Any) -> Any: ...
    def next(self, day: Any) -> Any:
        """The first business day after `day`."""
        return self.shift(day, 1)

    @overload
    def previous(self, day: Day) -> date: ...
    @overload
    def previous(self, day: Any) -> Any: ...
    def previous(self, day: Any) -> Any:
        """The last business day before `day`."""
        return self.shift(day, -1)

    @overload
    def next_or_same(self, day: Day) -> date: ...
    @overload
    def next_or_same(self, day: Any) -> Any: ...
    def next_or_same(self, day: Any) -> Any:
        """`day` if it is a business day, else the next one."""
        return self.shift(day, 0)

    @overload
    def previous_or_same(self, day: Day) -> date: ...
    @overload
    def previous_or_same(self, day: Any) -> Any: ...
    def previous_or_same(self, day: Any) -> Any:
        """`day` if it is a business day, else the one before."""
        if is_column(day):
            from settle.days import column_queries

            return column_queries.previous_or_same(self._grid, day)
        ordinal = self._ordinal(day)
        return _from_ordinal(ordinal if self._grid.is_open(ordinal) else self._grid.before(ordinal))

    @overload
    def count(self, start: Day, end: Day) -> int: ...
    @overload
    def count(self, start: Any, end: Any) -> Any: ...
    def count(self, start: Any, end: Any) -> Any:
        """The number of business days from `start` to `end`, both included."""
        if is_column(start) or is_column(end):
            from settle.days import column_queries

            return column_queries.count(self._grid, start, end)
        return self._grid.count(*self._span(start, end))

    def business_days(self, start: Day, end: Day) -> list[date]:
        """The business days from `start` to `end`, both included."""
        return self._grid.days(*self._span(start, end))

    def holidays(self, start: Day, end: Day) -> dict[date, ExceptionalDay]:
        """The weekdays that are not business days, in order, each with its name and source.

        >>> import settle
        >>> days = settle.calendar("BSE").holidays("2008-10-29", "2008-10-31")
        >>> {str(day): row.name for day, row in days.items()}
        {'2008-10-30': 'Bhai Dooj'}
        """
        venues = [venue for venue, _ in self._grid.members]
        return {
            row.date: row
            for row in self._grid.exceptional_days(*self._span(start, end))
            if row.kind not in TRADING_KINDS and not any(v.is_weekend(row.date) for v in venues)
        }

    def exceptional_days(self, start: Day, end: Day) -> list[ExceptionalDay]:
        """Closures, early closes and special sessions, in order."""
        return self._grid.exceptional_days(*self._span(start, end))

    def status(self, day: Day) -> str:
        """`confirmed`, or `provisional` for a day after `published_through`."""
        return self._grid.status(as_date(day, self._grid.zones))

    def session(self, day: Day) -> Session | None:
        """The day's hours, or None if there is no trading. A special session counts.

        A joint calendar gives the hours that its venues share, or no hours if they share none.
        """
        return self._grid.session(self._span(day, day)[0])

    def sessions(self, start: Day, end: Day, *, special: bool = False) -> list[Session]:
        """The sessions of the business days in a range, and the special ones if asked."""
        return self._grid.sessions(*self._span(start, end), special)

    def _span(self, start: Day, end: Day) -> tuple[date, date]:
        """A range, after warning the public method's caller of the days in dispute within it."""
        first, last = self._grid.span(start, end)
        if self._disputed and (disputes := self._grid.disputes(first, last)):
            warn_caller(disputes, 4)
        return first, last

    def _ordinal(self, day: Day) -> int:
        return as_date(day, self._grid.zones).toordinal()


def _checked(calendar: Calendar) -> Calendar:
    if not isinstance(calendar, Calendar):
        cause = f'{quoted(calendar)} is not a Calendar. Try settle.calendar("NYSE").'
        raise Fault.BAD_ARGUMENT.error(cause)
    return calendar


def _whole(n: Any) -> int:
    try:
        return as_integer(n)
    except TypeError:
        cause = f"{quoted(n)} is not a whole number of business days."
        raise Fault.BAD_ARGUMENT.error(cause) from None


def to_numpy(calendar: Calendar) -> "np.busdaycalendar":
    """A `busdaycalendar` for `numpy.busday_offset` and its kin.

    >>> import numpy, settle
    >>> days = settle.to_numpy(settle.calendar("NYSE"))
    >>> str(numpy.busday_offset("2025-01-08", 1, busdaycal=days))
    '2025-01-10'
    """
    from settle.interop import bridges

    return bridges.to_numpy(_checked(calendar)._grid)


def to_pandas(calendar: Calendar) -> "pd.offsets.CustomBusinessDay":
    """A `CustomBusinessDay` offset.

    >>> import pandas, settle
    >>> pandas.Timestamp("2025-01-08") + settle.to_pandas(settle.calendar("NYSE"))
    Timestamp('2025-01-10 00:00:00')
    """
    from settle.interop import bridges

    return bridges.to_pandas(_checked(calendar)._grid)


def to_quantlib(calendar: Calendar) -> Any:
    """A new QuantLib `BespokeCalendar`. QuantLib's own calendars are not touched."""
    from settle.interop import bridges

    return bridges.to_quantlib(_checked(calendar)._grid)


def to_exchange_calendar(calendar: Calendar, *, register: str | None = None) -> Any:
    """An `ExchangeCalendar` over the whole coverage, without the special sessions.

    With `register`, `exchange_calendars.get_calendar` also gives it under that name.
    """
    from settle.interop import bridges

    return bridges.to_exchange_calendar(_checked(calendar)._grid, register)
