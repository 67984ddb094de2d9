"""Move a contract's days past holidays and emergencies. Days are ordinals."""

from datetime import date
from typing import NamedTuple

from settle.contracts.dates.explanation import Step, Trail
from settle.contracts.language.terms import FinalSettlementDay, LastTradingDay
from settle.days.grid import Grid
from settle.days.venue import CONFIRMED, NEEDS_DETERMINATION, known_from
from settle.errors import plural

STANDS = "the day stands, though the market is shut"


class Moves(NamedTuple):
    """A move gives the day, its status, and whether an emergency caused it."""

    trading: Grid
    underlying: Grid
    both: Grid

    def onward(
        self, day: int, settles: FinalSettlementDay, terms: LastTradingDay, trail: Trail | None
    ) -> tuple[int, int, str, bool]:
        """The last trading day, then as `moved`, where the rule names the last trading day."""
        trades, status, emergency = settles._replace(must_trade=True), CONFIRMED, False
        last = self.past_holidays(day, trades, trail)
        if terms.if_unscheduled != "keep":
            last, status, emergency = self._past_closure(last, trades, trail)
        count = terms.business_days_before
        if not count and terms.if_unscheduled != "keep":
            return last, last, status, emergency
        final = self.both.scheduled(last, count) if count else last
        if count and trail is not None:
            trail.settles.append(Step(final, steps(count, self.both, "after"), terms.source))
        final, later_status, slipped = self._past_closure(final, settles, trail)
        status = later_status if status == CONFIRMED else status
        return min(last, final), final, status, emergency or slipped

    def standing(self, planned: int, terms: LastTradingDay) -> int:
        """The last trading day that goes with a settlement day, had no emergency come."""
        back = terms.business_days_before or not self.trading.is_scheduled(planned)
        return self.trading.scheduled(planned, -back) if back else planned

    def moved(
        self, day: int, terms: FinalSettlementDay, trail: Trail | None
    ) -> tuple[int, str, bool]:
        return self._past_closure(self.past_holidays(day, terms, trail), terms, trail)

    def past_holidays(self, day: int, terms: FinalSettlementDay, trail: Trail | None) -> int:
        needed = self.both if terms.must_trade else self.underlying
        later = day + terms.also_holiday_days_later
        holiday = ""
        if not needed.is_scheduled(day):
            holiday = needed.why_closed(day)
        elif not self.underlying.is_scheduled(later) and self._was_known(later, day):
            holiday = (
                f"{self.underlying.why_closed(later)} on {date.fromordinal(later)}, "
                f"{plural(later - day, 'day')} on"
            )
        if holiday:
            day = self.both.scheduled(day, -1 if terms.if_holiday == "previous" else 1)
            if trail is not None:
                text = f"{terms.if_holiday} {_open_day(self.both)}"
                trail.settles += [Step(None, holiday), Step(day, text, terms.source)]
        return day

    def _past_closure(
        self, day: int, terms: FinalSettlementDay, trail: Trail | None
    ) -> tuple[int, str, bool]:
        def note(closed: str, to: int | None, text: str) -> None:
            if trail is not None:
                trail.settles += [Step(None, closed), Step(to, text, terms.source)]

        needed = self.both if terms.must_trade else self.underlying
        if needed.is_open(day):
            return day, CONFIRMED, False
        closed = needed.why_closed(day)
        if terms.if_unscheduled == "keep":
            note(closed, day, "the day stands until the exchange determines it")
            if trail is not None:
                trail.doubts.append(f"{closed} on {date.fromordinal(day)}")
            return day, NEEDS_DETERMINATION, False
        day = self.both.after(day) if terms.if_unscheduled == "next" else self.both.before(day)
        note(closed, day, f"{terms.if_unscheduled} {_open_day(self.both)}")
        return day, CONFIRMED, True

    def _was_known(self, holiday: int, by: int) -> bool:
        """A holiday declared after a contract has settled cannot move it."""
        rows = (row for _, row in self.underlying.closures(holiday))
        return any(row is None or known_from(row).toordinal() < by for row in rows)

    def last_trading_day(self, final: int, terms: LastTradingDay, trail: Trail | None) -> int:
        day, back = final, terms.business_days_before
        if terms.if_unscheduled == "keep" and not self.trading.is_open(
            kept := self.standing(final, terms)
        ):
            if trail is not None:
                trail.last_trades.append(Step(kept, STANDS, terms.source))
            return kept
        if not back and not self.trading.is_open(final):
            back = 1
            if trail is not None:
                trail.last_trades.append(Step(None, self.trading.why_closed(final)))
        if back:
            day = self.trading.before(final) if back == 1 else self.trading.shift(final, -back)
        if trail is not None:
            text = steps(back, self.trading, "before")
            trail.last_trades.append(Step(day, text, terms.source))
        return day


def steps(count: int, grid: Grid, way: str) -> str:
    if count > 1:
        return f"{count} {_open_day(grid, 'days')} {way}"
    if count and len(grid.members) > 1:
        return f"{'next' if way == 'after' else 'previous'} {_open_day(grid)}"
    return f"the {_open_day(grid)} {way}" if count else "the same day"


def _open_day(grid: Grid, day: str = "day") -> str:
    names = [venue.name for venue, _ in grid.members]
    if len(names) == 1:
        return f"{names[0]} business {day}"
    return f"{day} open at {'both ' if len(names) == 2 else ''}{' and '.join(names)}"
