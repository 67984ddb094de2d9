"""One contract of a product, as the inner layers see it."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from settle.codes import Caution, Fault
from settle.contracts.dates.expiry import Dates, Expiry, payment_gaps
from settle.contracts.dates.explanation import Trail, lay_out
from settle.contracts.dates.roster import Roster
from settle.contracts.language.spec import Spec
from settle.contracts.language.terms import Multiplier
from settle.contracts.periods import Period, contract_name
from settle.contracts.tickers.symbols import write_symbol
from settle.days.dates import spoken, time_zone
from settle.days.grid import Grid, without_advice
from settle.days.venue import EARLY_CLOSE, NEEDS_DETERMINATION, ExceptionalDay, known_from
from settle.errors import Message, UnknownTermError

SCHEDULE_COLUMNS = (
    "product",
    "contract",
    "symbol",
    "first_trading_day",
    "last_trading_day",
    "last_trade_time",
    "final_settlement_day",
    "payment_day",
    "status",
)
_AGAINST = {
    "exchange": " against the exchange's own text",
    "secondary": " against a secondary copy",
}


def _last_check(spec: Spec) -> list[str]:
    if spec.about.checked is None:
        return []
    against = _AGAINST.get(spec.about.checked_against or "", "")
    but = f" That does not cover the amendment in {spec.file}." if spec.is_amended else ""
    return [f"The terms were last checked on {spec.about.checked}{against}.{but}"]


def early_listings(contracts: Iterable["Instrument"]) -> list[Message]:
    """A sentence for each product with a contract that was listed before its calendar starts."""
    early = {c.product: c for c in contracts if c.roster.listed_before_calendar(c.period)}
    return [
        Caution.INFERRED_LISTING.says(
            f"{code}'s first trading day of {each.first_trading_day} is only where the "
            f"{each.trading.name} calendar starts. Trading may have begun earlier."
        )
        for code, each in early.items()
    ]


class Instrument:
    """A period of a roster, with its dates worked out. It is never changed.

    An option has a `right` and a `strike`. Without them, it stands for its whole expiry.
    """

    __slots__ = ("dates", "period", "right", "roster", "strike")

    def __init__(
        self,
        roster: Roster,
        period: Period,
        right: str | None = None,
        strike: Decimal | None = None,
    ) -> None:
        self.right, self.strike = right, strike
        self.roster = roster
        self.period = period
        self.dates: Dates = roster.dates(*period)

    def __str__(self) -> str:
        return f"{self.product} {self.contract}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instrument) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.roster.code, self.period, self.dates, self.right, self.strike

    @property
    def expiry(self) -> "Instrument":
        """Without any strike. Dates, multipliers and final prices are the same for all."""
        return Instrument(self.roster, self.period) if self.right else self

    @property
    def spec(self) -> Spec:
        return self.roster.expiry.spec

    @property
    def trading(self) -> Grid:
        return self.roster.expiry.trading

    @property
    def product(self) -> str:
        return self.roster.code

    @property
    def contract(self) -> str:
        return contract_name(self.period, self.right, self.strike)

    @property
    def symbol(self) -> str:
        return write_symbol(self.roster, self.period, self.right, self.strike)

    @property
    def first_trading_day(self) -> date:
        return date.fromordinal(self.roster.first_trading_day(*self.period))

    @property
    def last_trading_day(self) -> date:
        return date.fromordinal(self.dates.last_trading_day)

    @property
    def last_trade_time(self) -> datetime:
        last, emergency = self.dates.last_trading_day, self.dates.emergency
        return last_trade_time(self.roster.expiry, self.period, last, emergency)

    @property
    def final_settlement_day(self) -> date:
        return date.fromordinal(self.dates.final_settlement_day)

    @property
    def payment_day(self) -> date:
        return date.fromordinal(self.dates.payment_day)

    @property
    def status(self) -> str:
        return self.dates.status

    @property
    def doubts(self) -> tuple[str, ...]:
        return tuple(self.trail().doubts)

    @property
    def doubt(self) -> Message:
        """One sentence on why it is not confirmed."""
        is_undetermined = self.status == NEEDS_DETERMINATION
        kind = Caution.NEEDS_DETERMINATION if is_undetermined else Caution.PROVISIONAL
        return kind.says(self._doubt(self.doubts))

    def _doubt(self, reasons: Iterable[str]) -> str:
        state = "needs a determination" if self.status == NEEDS_DETERMINATION else "is provisional"
        return f"{self} {state}: {'; '.join(reasons)}."

    @property
    def settles_on_close(self) -> bool:
        """Whether an emergency has replaced the usual final price with the day's close."""
        return self.roster.expiry.settles_on_close(self.period, self.dates.emergency)

    def multiplier_on(self, day: date) -> Decimal:
        terms = self.spec.terms(Multiplier, self.period, day)
        if terms is None:
            history = self.spec.history(Multiplier)
            since = f"starts with {history.reach}" if history else "gives none"
            raise UnknownTermError(
                f"The multiplier of {self} is not known: its spec {since}. Add it with --products."
            )
        return terms.value

    def trail(self) -> Trail:
        """Work the dates out again, this time keeping the steps."""
        trail = Trail()
        self.roster.expiry.dates(*self.period, trail)
        self.roster.first_trading_day(*self.period, trail)
        return trail

    def explain(self, room: int | None = None) -> str:
        """The steps and rules behind each date."""
        trail, ends = self.trail(), self.last_trade_time
        text = lay_out(
            [
                (f"{self} settles on {spoken(self.final_settlement_day)}", trail.settles),
                (
                    f"Trading ends on {spoken(ends.date())} at {ends:%H:%M} {ends.tzinfo}",
                    trail.last_trades,
                ),
                (f"Cash moves on {spoken(self.payment_day)}", trail.pays),
                (f"Trading starts on {spoken(self.first_trading_day)}", trail.first_trades),
            ],
            room,
        )
        return "\n".join([text, *_last_check(self.spec), *self.caveats(trail)])

    def caveats(self, trail: Trail, advice: bool = True) -> list[str]:
        """A sentence for each thing that a reader of the dates should know.

        `advice` says how to load a year's holidays, which is of no use in a published file.
        """
        expiry = self.roster.expiry
        reasons = trail.doubts if advice else map(without_advice, trail.doubts)
        notes = [self._doubt(reasons)] if trail.doubts else []
        if trail.doubts and trail.doubts == trail.payment_doubts:
            notes.append("Only the payment day is in doubt.")
        if self.settles_on_close:
            notes.append("The final price is that day's index close, not its opening quotation.")
        if self.roster.terms.inferred:
            notes.append("The first trading day is inferred from the usual listing cycle.")
        notes += early_listings([self])
        if doubt := self.roster.cycle_doubt(self.first_trading_day.toordinal()):
            notes.append(doubt)
        notes += payment_gaps(
            expiry.payment, self.dates.final_settlement_day, self.dates.payment_day
        )
        if expiry.spec.about.pro_forma:
            notes.append(f"{expiry.spec.about.pro_forma}: dates after that are pro forma.")
        return notes


def last_trade_time(expiry: Expiry, period: Period, last: int, emergency: bool) -> datetime:
    terms, day = expiry.era(period.month, period.day).last_trades, date.fromordinal(last)
    zone = time_zone(terms.zone or expiry.trading.zones[0])
    rows = [days.get(day) for _, days in expiry.trading.members]
    fixed = None
    if terms.ends != "close" and not expiry.settles_on_close(period, emergency):
        fixed = datetime.combine(day, terms.ends, zone)
        if not any(row and row.kind == EARLY_CLOSE for row in rows):
            return fixed
    session = expiry.trading.session(day)
    close = session.close if session else None
    if terms.half_day_ends and any(map(_is_half_day, rows)):
        close = datetime.combine(day, terms.half_day_ends, zone)
    elif session is None and (usual := expiry.trading.members[0].venue.trading_hours(day, None)):
        close = usual.close
    ends = [instant for instant in (fixed, close) if instant]
    if not ends:
        raise Fault.UNKNOWN_TERM.error(
            f"{expiry.spec.code} trades until the close, but {expiry.trading.name} has no hours "
            f"on {day}. Give last_trading_day.ends a time in its spec."
        )
    return min(ends).astimezone(zone)


def _is_half_day(row: ExceptionalDay | None) -> bool:
    """A session that was cut short on the day is none."""
    return bool(row and row.kind == EARLY_CLOSE and row.close and known_from(row) < row.date)
