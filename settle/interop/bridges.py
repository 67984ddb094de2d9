"""A calendar in the form that other libraries take.

numpy, pandas and QuantLib have no notion of coverage: outside it they close on weekends only.
"""

from datetime import date, time
from types import ModuleType
from typing import TYPE_CHECKING, Any

from settle.codes import Fault
from settle.days.dates import time_zone
from settle.days.grid import Grid
from settle.days.venue import EARLY_CLOSE

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


def quantlib() -> ModuleType:
    try:
        import QuantLib
    except ImportError:
        raise Fault.NOT_INSTALLED.error(
            "QuantLib is not installed. Install the extra, settle-futures[quantlib], or run: "
            "pip install QuantLib"
        ) from None
    module: ModuleType = QuantLib
    return module


def _week_and_closures(grid: Grid) -> tuple[list[bool], list[date]]:
    """The weekdays that are ever open, Monday first, and the days of those that are closed."""
    week = [1 in grid.flags[(weekday + 1 - grid.first) % 7 :: 7] for weekday in range(7)]
    days = enumerate(grid.flags, grid.first)
    return week, [date.fromordinal(day) for day, flag in days if not flag and week[(day - 1) % 7]]


def to_numpy(grid: Grid) -> "np.busdaycalendar":
    import numpy as np

    week, closures = _week_and_closures(grid)
    return np.busdaycalendar(week, np.array(closures, "datetime64[D]"))


def to_pandas(grid: Grid) -> "pd.offsets.CustomBusinessDay":
    import pandas as pd

    week, closures = _week_and_closures(grid)
    return pd.offsets.CustomBusinessDay(weekmask=_mask(week), holidays=closures)


def _mask(week: list[bool]) -> str:
    return "".join("01"[works] for works in week)


def to_quantlib(grid: Grid) -> Any:
    ql = quantlib()
    week, closures = _week_and_closures(grid)
    bespoke = ql.BespokeCalendar(f"settle {grid.name}")
    for weekday, works in enumerate(week):
        if not works:
            bespoke.addWeekend((weekday + 1) % 7 + 1)  # QuantLib counts from Sunday as 1
    for day in closures:
        bespoke.addHoliday(ql.Date(day.day, day.month, day.year))
    return bespoke


def to_exchange_calendar(grid: Grid, register: str | None) -> Any:
    import exchange_calendars
    import pandas as pd

    if len(grid.members) > 1:
        cause = f"{grid.name} has no single set of hours. Convert each venue by itself."
        raise Fault.UNKNOWN_TERM.error(cause)
    venue, days = grid.members[0]
    if not venue.hours:
        cause = f"{grid.name} has no trading hours. Use to_pandas or to_numpy."
        raise Fault.UNKNOWN_TERM.error(cause)
    week, closures = _week_and_closures(grid)
    opens: dict[time, list[date]] = {}
    closes: dict[time, list[date]] = {}
    for day, row in days.items():
        if row.kind == EARLY_CLOSE and (hours := venue.trading_hours(day, row)):
            # A session there cannot start on the evening before, so it starts at midnight.
            opens.setdefault(hours.open.time() if hours.open.date() == day else time(), []).append(
                day
            )
            closes.setdefault(hours.close.time(), []).append(day)
    starts = [None, *(pd.Timestamp(era.since) for era in venue.hours[1:])]
    first, last = (pd.Timestamp(date.fromordinal(day)) for day in (grid.first, grid.last))

    def special(found: dict[time, list[date]]) -> list[tuple[time, pd.DatetimeIndex]]:
        return [(clock, pd.DatetimeIndex(sorted(dates))) for clock, dates in found.items()]

    kind = type(
        "SettleCalendar",
        (exchange_calendars.ExchangeCalendar,),
        {
            "name": register or grid.name,
            "tz": time_zone(venue.zone),
            "weekmask": _mask(week),
            "open_times": tuple(zip(starts, (era.open for era in venue.hours), strict=True)),
            "close_times": tuple(zip(starts, (era.close for era in venue.hours), strict=True)),
            "close_offset": int(venue.hours[-1].close == time()),
            "open_offset": -int(venue.hours[-1].open >= venue.hours[-1].close > time()),
            "adhoc_holidays": list(pd.DatetimeIndex(closures)),
            "special_opens_adhoc": special(opens),
            "special_closes_adhoc": special(closes),
            **dict.fromkeys(("bound_min", "default_start"), classmethod(lambda _: first)),
            **dict.fromkeys(("bound_max", "default_end"), classmethod(lambda _: last)),
        },
    )
    if register:
        try:
            exchange_calendars.register_calendar_type(register, kind)
        except exchange_calendars.errors.CalendarNameCollision:
            cause = f"exchange_calendars already has {register}. Choose another name."
            raise Fault.BAD_ARGUMENT.error(cause) from None
    return kind()
