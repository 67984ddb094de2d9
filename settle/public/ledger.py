"""The public ledger."""

from datetime import date
from decimal import Decimal
from typing import Any, Generic, cast

from settle.batch.verification import Verification
from settle.days.dates import Day, as_date
from settle.inputs.reference_data import ReferenceData
from settle.ledger import posting
from settle.ledger.verification import verify_ledger
from settle.public.frames import Frame, Frames
from settle.queries import reconciliation, statements
from settle.refusals import FailOn, refusing
from settle.tables.file_types import File, FilePath, Files, NamedFiles
from settle.tables.reading import Measure
from settle.tables.sources import as_path


class Ledger(Generic[Frame]):
    """One book through time, kept in a folder. Each call sees the folder as it then stands.

    Tables are of the rulebook's kind, with exact money.

    >>> import pandas as pd, settle, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> bought = {"id": ["1"], "date": "2026-12-16", "account": "A", "symbol": "ESH7"}
    >>> trades = pd.DataFrame(bought | {"quantity": 2, "price": "6000.00"})
    >>> prices = pd.DataFrame({"date": ["2026-12-16"], "symbol": "ESH7", "settle": "6001.25"})
    >>> ledger = settle.open_ledger(folder.name)
    >>> ledger.post("2026-12-16", trades=trades, prices=prices)["amount"][0]
    Decimal('125.00')
    >>> folder.cleanup()
    """

    def __init__(self, path: FilePath, data: ReferenceData, frames: Frames[Frame]) -> None:
        self._frames = frames
        self._path, self._data = as_path(path, "The ledger"), data

    def __repr__(self) -> str:
        return f"<Ledger {self._path}>"

    def post(
        self,
        through: Day,
        *,
        trades: Files | None = None,
        prices: NamedFiles | None = None,
        index: NamedFiles | None = None,
        fx: Files | None = None,
        survey: Files | None = None,
        determinations: Files | None = None,
        opening: File | None = None,
        opened_on: Day | None = None,
        adjust: bool = False,
        strict: bool = False,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        allow_second_layout: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """Post each unposted trade date through a day, and give those days' account totals.

        The table's `attrs["summary"]` counts the trades that were posted, kept and skipped.
        """
        asked = posting.Post(as_date(through), _day(opened_on), adjust, strict, allow_second_layout)
        given = {"trades": trades, "opening": opening, "prices": prices, "index": index}
        given |= {"fx": fx, "survey": survey, "determinations": determinations}
        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        posted = posting.post(self._path, data, asked, given, refusing(fail_on))
        totals = self._frames.of(
            statements.totals_table(posted.cash)._replace(notes=posted.warnings)
        )
        cast("Any", totals).attrs = {"summary": posted.summary}  # polars has no `attrs` of its own
        return totals

    def positions(self, on: Day | None = None, *, fail_on: FailOn = None) -> Frame:
        """The open positions at a day's close, which is the last posted unless `on` is given."""
        return self._frames.of(statements.positions(self._path, _day(on)), fail_on)

    def statement(
        self,
        start: Day | None = None,
        end: Day | None = None,
        *,
        account: str | None = None,
        totals: bool = False,
        out: FilePath | None = None,
        fail_on: FailOn = None,
    ) -> Frame:
        """The cash of some posted days, line by line or summed as `post` gives it.

        `out` also writes it to a .csv, .parquet, .xlsx or .html file.
        """
        asked = statements.CashQuery(_day(start), _day(end), account, totals)
        return self._frames.of(statements.statement(self._path, asked, out, refusing(fail_on)))

    def reconcile(
        self,
        file: File,
        *,
        on: Day | None = None,
        tolerance: Decimal | float | str = 0,
        quantity_in: Measure | None = None,
        layout: Files | None = None,
        account_name: str | None = None,
        skip_unknown: bool = False,
        zone: str | None = None,
        strict: bool = False,
        fail_on: FailOn = None,
    ) -> Frame:
        """Each break against a broker's figures, with its likely cause. Empty if there is none.

        `tolerance` is the money that may differ on a row.
        """
        data = self._data.told(quantity_in, layout, account_name, skip_unknown, zone)
        found = reconciliation.reconcile(self._path, file, data, _day(on), tolerance)
        return self._frames.of(found.breaks, fail_on, strict)

    def reopen(
        self, day: Day, *, without_trades: bool = False, fail_on: FailOn = None
    ) -> list[date]:
        """Set aside the entries from a day on, and give their dates. Nothing is deleted."""
        refusing(fail_on)  # it gives no warning, but a wrong code is refused
        return posting.reopen(self._path, as_date(day), without_trades).days

    def verify(self, *, fail_on: FailOn = None) -> Verification:
        """Check the chain and recompute every day, from the ledger alone."""
        refusing(fail_on)  # it gives no warning, but a wrong code is refused
        return verify_ledger(self._path)


def _day(day: Day | None) -> date | None:
    return None if day is None else as_date(day)
