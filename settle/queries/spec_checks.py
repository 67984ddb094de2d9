"""Compare products' rules with dates that are known from elsewhere."""

from datetime import date
from typing import NamedTuple

from settle.contracts.instrument import Instrument
from settle.errors import Message, SettleError, plural
from settle.inputs.known_dates import KNOWN_DATES, read_known_dates
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result, as_text
from settle.queries.contracts import doubts_about
from settle.tables.file_types import File
from settle.tables.sources import Source
from settle.tables.table import Table

_COLUMNS = ("product", "contract", "field", "ours", "theirs")


class SpecCheck(NamedTuple):
    differences: Result
    summary: str


def check_specs(data: ReferenceData, file: File) -> SpecCheck:
    notes: list[Message] = []
    table = Table(Source(file, "dates"), KNOWN_DATES, data.reading, notes.append)
    known = read_known_dates(table, data.products)
    rows = [
        (row.product, row.contract, field, as_text(ours), as_text(theirs))
        for row in known
        for field, theirs in row.dates.items()
        if (ours := _our_date(row.ours, field)) != theirs
    ]
    contracts = dict.fromkeys(row.ours for row in known if isinstance(row.ours, Instrument))
    summary = (
        f"Compared {plural(sum(len(row.dates) for row in known), 'date')} of "
        f"{plural(len({row.product for row in known}), 'product')}: "
        f"{plural(len(rows), 'difference') if rows else 'no difference'}."
    )
    return SpecCheck(Result(_COLUMNS, rows, doubts_about(contracts), notes), summary)


def _our_date(contract: Instrument | str, field: str) -> date | str:
    """The date, or why we have none."""
    if isinstance(contract, str):
        return contract
    try:
        found: date = getattr(contract, field)
    except SettleError as error:
        return error.message
    return found
