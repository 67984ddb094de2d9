"""The front door: calendars, products and a user's own files, as known on a date.

Everything beyond the calendars is imported where it is used, so that a date answer comes quickly.
"""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, overload

from settle.days.dates import Day, as_date
from settle.errors import Message
from settle.inputs.reference_data import ReferenceData, rule_inputs
from settle.keywords import in_keywords
from settle.public.calendar import Calendar
from settle.public.frames import Frame, Frames, warn_caller
from settle.refusals import FailOn, refusing
from settle.tables.reading import Measure, Reading

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from decimal import Decimal

    import numpy as np
    import pandas as pd
    import polars as pl

    from settle.batch.verification import Verification
    from settle.clearing.fx import FxRate
    from settle.public.contract import Contract
    from settle.public.ledger import Ledger
    from settle.public.product import Product
    from settle.public.run import Run
    from settle.queries.limits_and_halts import Figure
    from settle.tables.file_types import File, FilePath, Files, NamedFiles


class Limits(NamedTuple, Generic[Frame]):
    """A day's price limits. `table` and `amounts` are empty for a product that has none."""

    table: Frame
    amounts: tuple[Decimal, ...]
    fair_value_days: tuple[date, ...]
    """The days of the quarter on which the front contract settles at fair value."""
    explanation: str


class Rulebook(Generic[Frame]):
    """Calendars and products, with a user's closures and specs, as known on a date.

    One rulebook never affects another. The functions of `settle` are those of `Rulebook()`.
    Wherever a file is asked for, a pandas or polars frame will do. A book may span venues, so an
    aware datetime given as a book's `on` means its own date, in its own zone.

    Tables are pandas frames that hold `date` objects. With `frames="pandas"` or `"polars"` they
    are that library's, with its own types for dates and instants.

    >>> Rulebook(known_on="2023-06-01").product("NIFTY").contract("2023-06").final_settlement_day
    datetime.date(2023, 6, 29)
    >>> Rulebook(known_on="2023-06-27").product("NIFTY").contract("2023-06").final_settlement_day
    datetime.date(2023, 6, 28)
    """

    @overload
    def __init__(
        self: Rulebook[pd.DataFrame],
        closures: Files | None = None,
        products: FilePath | None = None,
        known_on: Day | None = None,
        *,
        reading: Reading | None = None,
        frames: Literal["pandas"] | None = None,
    ) -> None: ...
    @overload
    def __init__(
        self: Rulebook[pl.DataFrame],
        closures: Files | None = None,
        products: FilePath | None = None,
        known_on: Day | None = None,
        *,
        reading: Reading | None = None,
        frames: Literal["polars"],
    ) -> None: ...
    def __init__(
        self,
        closures: Files | None = None,
        products: FilePath | None = None,
        known_on: Day | None = None,
        *,
        reading: Reading | None = None,
        frames: Literal["pandas", "polars"] | None = None,
    ) -> None:
        self._frames: Frames[Frame] = Frames(frames)
        day = None if known_on is None else as_date(known_on)
        self._data = ReferenceData(rule_inputs(closures, products), day, reading)
        self._frames.notes = self._data.notes
        self._faces: dict[str, Product] = {}
        if self._data.notes:
            warn_caller(self._data.notes)

    def __repr__(self) -> str:
        parts = [each.source.name for each in self._data.inputs]
        parts += [f"as known on {self._data.known_on}"] if self._data.known_on else []
        return f"<Rulebook {', '.join(parts) or 'as shipped'}>"

    @property
    def known_on(self) -> date | None:
        return self._data.known_on

    def calendar(self, name: str) -> Calendar:
        """A venue by name or MIC, in any letter case; `"NYSE&BSE"` is open at both.

        >>> Rulebook().calendar("xnys").next("2025-01-08")
        datetime.date(2025, 1, 10)
        """
        grid = self._data.calendars.grid(name)
        warn_caller(grid.cautions())
        return Calendar(grid)

    def product(self, code: str) -> Product:
        """A product by its code.

        >>> Rulebook().product("ES").multiplier
        Decimal('50')
        """
        from settle.public.product import Product

        rules = self._data.products.product(code)
        return self._faces.setdefault(rules.code, Product(rules, self._data.products))

    def products(self) -> list[Product]:
        """Every product, in order of code."""
        return [self.product(code) for code in self._data.products.catalogue.codes]

    def contract(self, symbol: str, *, on: Day | None = None) -> Contract:
        """The contract of a ticker. A short year is the one listed on `on`, else the nearest.

        >>> Rulebook().contract("VXZ6", on="2026-12-01")
        <Contract VX 2026-12 settles 2026-12-16>
        """
        from settle.public.contract import Contract

        return Contract(self._data.products.contract(symbol, on))

    @overload
    def contract_table(
        self, symbols: list[Any] | tuple[Any, ...] | np.ndarray[Any, Any], *, on: Any = None
    ) -> Frame: ...
    @overload
    def contract_table(self, symbols: pl.Series, *, on: Any = None) -> pl.DataFrame: ...
    @overload
    def contract_table(
        self,
        symbols: pd.Series[Any] | pd.Index[Any] | pd.api.extensions.ExtensionArray,
        *,
        on: Any = None,
    ) -> pd.DataFrame: ...
    def contract_table(self, symbols: Any, *, on: Any = None) -> Any:
        """A row for each ticker: the schedule's columns, `multiplier`, `strike` and `right`.

        A Series gives a frame of its own library. `on` is one reference date, or a column of them.

        >>> list(Rulebook().contract_table(["ESH27.CME", "VXZ6"], on="2026-12-01")["contract"])
        ['2027-03', '2026-12']
        """
        from settle.public.contract_table import contract_table

        return contract_table(self._data.products, self._frames, symbols, on)

    def schedule(
        self,
        products: str | Iterable[str],
        start: Day,
        end: Day,
        *,
        weekly: bool = False,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """One row for each contract of the months from `start` to `end`.

        >>> list(Rulebook().schedule(["ES"], "2027-01", "2027-06")["symbol"])
        ['ESH27', 'ESM27']
        """
        from settle.outputs.result import schedule_table
        from settle.queries.contracts import doubts_about, scheduled

        contracts, notes = scheduled(self._data.products, products, start, end, weekly)
        self._frames.refusals(fail_on, strict).check(notes, doubts_about(contracts))
        return self._frames.of(schedule_table(contracts)._replace(notes=notes))

    def next_expiries(
        self,
        products: str | Iterable[str] | None = None,
        *,
        on: Day,
        weekly: bool = False,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """The next three expiries of each product named, or the next of every one that trades.

        >>> list(Rulebook().next_expiries("ES", on="2026-12-18")["days_left"])
        [0, 91, 181]
        """
        from settle.queries.coming_expiries import next_expiries

        result = next_expiries(
            self._data.products, products, lambda each: as_date(on, (each.zone,)), weekly
        )
        self._frames.refusals(fail_on, strict).check(result.notes, result.doubts)
        return self._frames.of(result._replace(doubts=()))

    def export_schedule(
        self,
        products: str | Iterable[str],
        start: Day,
        end: Day,
        out: FilePath,
        *,
        weekly: bool = False,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> None:
        """Write a schedule as .csv, .json, .parquet, .xlsx, .ics or .html."""
        from settle.outputs.schedule_files import export
        from settle.queries.contracts import doubts_about, scheduled

        contracts, notes = scheduled(self._data.products, products, start, end, weekly)
        self._frames.refusals(fail_on, strict).check(notes, doubts_about(contracts))
        export(contracts, start, end, out, notes)
        warn_caller(notes)

    def roll(
        self,
        product: str,
        start: Day,
        end: Day,
        *,
        days_before: int = 0,
        nth: int = 1,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """The contract to hold on each business day; see `Product.front`.

        >>> list(Rulebook().roll("ES", "2026-12-18", "2026-12-21")["contract"])
        ['2026-12', '2027-03']
        """
        from settle.queries.contracts import roll_table

        return self._frames.of(
            roll_table(self._data.products.product(product), start, end, days_before, nth),
            fail_on,
            strict,
        )

    def continuous(
        self,
        product: str,
        start: Day,
        end: Day,
        *,
        prices: NamedFiles,
        days_before: int | None = None,
        roll_on: str | None = None,
        nth: int = 1,
        adjust: str = "none",
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """A future's prices as one series, adjusted by `"none"`, `"difference"` or `"ratio"`.

        It rolls as `roll` does, or with `roll_on` by `"volume"` or `"open-interest"`.

        >>> import pandas as pd
        >>> days, held = ["2026-12-18", "2026-12-18", "2026-12-21"], ["ESZ6", "ESH7", "ESH7"]
        >>> prices = pd.DataFrame({"date": days, "symbol": held, "settle": [6000, 6050, 6060]})
        >>> es = Rulebook().continuous("ES", days[0], days[2], prices=prices, adjust="difference")
        >>> list(es["adjusted"])
        [Decimal('6050.00'), Decimal('6060.00')]
        """
        from settle.queries.continuous import Method, continuous_table

        method = Method(days_before, roll_on, nth, adjust)
        return self._frames.of(
            continuous_table(self._data, product, start, end, prices, method), fail_on, strict
        )

    def impact(
        self,
        calendar: str,
        day: Day,
        *,
        kind: str = "holiday",
        positions: File | None = None,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """Every contract date that would move if a day closed, and who holds those contracts.

        >>> moved = Rulebook().impact("NSE", "2026-01-27").set_index(["product", "field"])
        >>> moved["after"].sort_index()["NIFTY", "final_settlement_day"]
        datetime.date(2026, 1, 23)
        """
        from settle.queries.impact import impact

        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        return self._frames.of(impact(data, calendar, day, kind, positions), fail_on, strict)

    def audit(self, calendar: str, *, strict: bool = False, fail_on: FailOn = None) -> Frame:
        """Each day on which exchange_calendars or QuantLib differs from us, with our evidence."""
        from settle.queries.days import audit_table

        return self._frames.of(audit_table(self._data.calendars, calendar), fail_on, strict)

    def fx_rate(
        self,
        fx: Files,
        on: Day,
        *,
        survey: Files | None = None,
        product: str = "USD-SENSEX",
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> FxRate:
        """A day's rate under a product's FX policy.

        >>> import pandas as pd
        >>> quotes = {"date": "2008-10-29", "source": ["RBI", "H.10"], "rate": ["49.77", "49.71"]}
        >>> Rulebook().fx_rate(pd.DataFrame(quotes), "2008-10-29").rate
        Decimal('49.7400')
        """
        from settle.queries.rates import fx_rate

        notes: list[Message] = []
        rate = fx_rate(self._data, product, on, fx, survey, notes.append)
        self._frames.refusals(fail_on, strict).check(notes)
        warn_caller(notes)
        return rate

    def final_settlement(
        self,
        positions: File,
        *,
        on: Day | None = None,
        index: NamedFiles | None = None,
        prices: NamedFiles | None = None,
        fx: Files | None = None,
        survey: Files | None = None,
        determinations: Files | None = None,
        out: FilePath | None = None,
        overwrite: bool = False,
        report: bool = False,
        expect_flat: bool = False,
        restated: bool = False,
        strict: bool = False,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        fail_on: FailOn = None,
    ) -> Run[Frame]:
        """Final cash for every position, or with `on` for the contracts that settle that day.

        >>> import pandas as pd
        >>> held = {"account": ["A"], "symbol": ["ESZ2026"], "quantity": [2], "price": ["6000.25"]}
        >>> quoted = {"date": ["2026-12-18"], "product": ["ES"], "value": ["6001.37"]}
        >>> run = Rulebook().final_settlement(pd.DataFrame(held), index=pd.DataFrame(quoted))
        >>> run.cash["amount"][0]
        Decimal('112.00')
        """
        from settle.batch.run import Destination, start_run
        from settle.clearing.valuation import Job
        from settle.public.run import Run

        job = Job("final", None if on is None else as_date(on), strict, restated, expect_flat)
        files = {"index": index, "prices": prices, "fx": fx, "survey": survey}
        given = {"positions": positions, **files, "determinations": determinations}
        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        run = start_run(data, job, given, Destination(out, overwrite, report), refusing(fail_on))
        return Run(run, self._frames)

    def mark(
        self,
        positions: File,
        *,
        on: Day,
        prices: NamedFiles | None = None,
        index: NamedFiles | None = None,
        fx: Files | None = None,
        survey: Files | None = None,
        determinations: Files | None = None,
        out: FilePath | None = None,
        overwrite: bool = False,
        report: bool = False,
        expect_flat: bool = False,
        restated: bool = False,
        strict: bool = False,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        fail_on: FailOn = None,
    ) -> Run[Frame]:
        """A day's variation, final cash for what has just expired, and the book carried forward.

        >>> import pandas as pd
        >>> held = pd.DataFrame({"account": ["A"], "symbol": ["ESH7"], "qty": [2], "price": [6000]})
        >>> prices = pd.DataFrame({"symbol": ["ESH7"], "settle": ["6001.25"]})
        >>> run = Rulebook().mark(held, on="2026-12-16", prices=prices)
        >>> run.cash["amount"][0], run.positions["price"][0]
        (Decimal('125.00'), Decimal('6001.25'))
        """
        from settle.batch.run import Destination, start_run
        from settle.clearing.valuation import Job
        from settle.public.run import Run

        job = Job("mark", as_date(on), strict, restated, expect_flat)
        files = {"index": index, "prices": prices, "fx": fx, "survey": survey}
        given = {"positions": positions, **files, "determinations": determinations}
        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        run = start_run(data, job, given, Destination(out, overwrite, report), refusing(fail_on))
        return Run(run, self._frames)

    def open_ledger(self, path: FilePath) -> Ledger[Frame]:
        """The ledger in a folder. Its first `post` makes the folder."""
        from settle.public.ledger import Ledger

        return Ledger(path, self._data, self._frames)

    def limits(
        self,
        product: str,
        on: Day,
        *,
        prices: NamedFiles | None = None,
        amounts: Iterable[Figure] | None = None,
        estimates: Mapping[str, Figure] | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Limits[Frame]:
        """The quarter's three amounts, and each listed month's limit prices."""
        from settle.queries.limits_and_halts import LimitInputs, day_limits

        given = LimitInputs(prices, amounts, estimates)
        found = day_limits(self._data, product, on, given)
        explanation = found.explanation or found.summary
        return Limits(
            self._frames.of(found.result, fail_on, strict),
            found.amounts,
            found.fair_value_days,
            explanation,
        )

    def halts(
        self,
        product: str,
        events: File,
        *,
        prices: NamedFiles | None = None,
        amounts: Iterable[Figure] | None = None,
        estimates: Mapping[str, Figure] | None = None,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """A timeline of open, halted and pre-trading states, from a day's events."""
        from settle.queries.limits_and_halts import LimitInputs, halts

        given = LimitInputs(prices, amounts, estimates)
        return self._frames.of(
            halts(self._data.told(zone=zone), product, events, given), fail_on, strict
        )

    def check_positions(
        self,
        positions: File,
        *,
        on: Day | None = None,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """Reportable, accountability and over-limit positions.

        >>> import pandas as pd
        >>> held = pd.DataFrame({"account": ["A"], "symbol": ["RTZ2008"], "quantity": [200]})
        >>> Rulebook().check_positions(held)["rule"][0]
        'CFE Rule 1502(m): reportable'
        """
        from settle.queries.holdings import check_positions

        day = None if on is None else as_date(on)
        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        return self._frames.of(check_positions(positions, data, day).findings, fail_on, strict)

    def check_orders(
        self,
        orders: File,
        *,
        prices: NamedFiles | None = None,
        amounts: Iterable[Figure] | None = None,
        estimates: Mapping[str, Figure] | None = None,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """A verdict on each order, with its rule and whatever could not be checked."""
        from settle.queries.checks import check_orders
        from settle.queries.limits_and_halts import LimitInputs

        given = LimitInputs(prices, amounts, estimates)
        return self._frames.of(
            check_orders(self._data.told(zone=zone), orders, given), fail_on, strict
        )

    def check_trades(
        self,
        trades: File,
        *,
        prices: NamedFiles | None = None,
        amounts: Iterable[Figure] | None = None,
        estimates: Mapping[str, Figure] | None = None,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """A verdict on each block, EFP, EFS or error trade."""
        from settle.queries.checks import check_trades
        from settle.queries.limits_and_halts import LimitInputs

        given = LimitInputs(prices, amounts, estimates)
        return self._frames.of(
            check_trades(self._data.told(zone=zone), trades, given), fail_on, strict
        )

    def check_specs(
        self, file: File, *, zone: str | None = None, strict: bool = False, fail_on: FailOn = None
    ) -> Frame:
        """Each date in a file of known dates that differs from ours. Both are given as text.

        >>> import pandas as pd
        >>> known = pd.DataFrame({"symbol": ["ESM26"], "last_trading_day": ["2026-06-19"]})
        >>> list(Rulebook().check_specs(known).iloc[0])
        ['ES', '2026-06', 'last_trading_day', '2026-06-18', '2026-06-19']
        """
        from settle.queries.checks import check_specs

        return self._frames.of(
            check_specs(self._data.told(zone=zone), file).differences, fail_on, strict
        )


def verify(
    folder: FilePath,
    *,
    closures: Files | None = None,
    products: FilePath | None = None,
    known_on: Day | None = None,
    fail_on: FailOn = None,
) -> Verification:
    """Recompute a stored run or a ledger, and name whatever has changed.

    The run's own closures, specs and `known_on` apply, but for any that are given here.
    """
    from settle.batch.verification import Verification
    from settle.ledger.verification import verify_folder

    day = None if known_on is None else as_date(known_on)
    instead = ReferenceData(rule_inputs(closures, products), day, is_partial=True)
    differences, notes = verify_folder(folder, instead)
    refusing(fail_on).check(notes)
    return Verification(
        tuple(each._replace(change=in_keywords(each.change)) for each in differences),
        tuple(each.for_python() for each in notes),
    )
