"""The two stored records, `run.json` and `ledger.json`, as JSON holds them at format 1."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, NotRequired, TypedDict, cast

from settle.errors import SettleError
from settle.tables.reading import Reading, checked


def _is_reading(choices: dict[str, Any]) -> bool:
    try:
        return bool(checked(reading_of(choices)))
    except SettleError:
        return False


IsoDay = Annotated[str, lambda text: str(date.fromisoformat(text)) == text]
Hash = Annotated[str, re.compile("[0-9a-f]{64}").fullmatch]
Number = Annotated[str, re.compile(r"-?\d+(\.\d+)?").fullmatch]
FileName = Annotated[str, lambda text: "\0" not in text]
RuleRole = Literal["closures", "products"]


class Choices(TypedDict, total=False):
    """The fields of a `Reading`. Those about statements are there only if they were chosen."""

    decimal: str | None
    date_order: str | None
    encoding: str | None
    zone: str | None
    columns: dict[str, str] | None
    quantity_in: str | None
    account_name: str | None
    skip_unknown: bool


def reading_of(choices: Mapping[str, Any]) -> Reading:
    return Reading(**{name: choices[name] for name in Reading._fields if name in choices})


def choices_of(reading: Reading) -> Choices:
    fields = reading._replace(columns=dict(reading.columns or {}))._asdict()
    made = {k: v for k, v in fields.items() if v or k not in ("account_name", "skip_unknown")}
    return cast("Choices", made)


class RunOptions(Choices):
    """What a run was asked for. One that is newer than the record takes its default."""

    command: Literal["mark", "final"]
    on: IsoDay | None
    known_on: IsoDay | None
    strict: NotRequired[Any]
    restated: NotRequired[Any]
    expect_flat: NotRequired[Any]


class RunInput(TypedDict):
    """A file that a run read. `path` is from the run's folder, which holds it if `stored`."""

    role: str
    subject: str | None
    name: str
    path: FileName
    absolute_path: FileName | None
    stored: bool
    sha256: str


class RunOrigin(TypedDict):
    """The mark that wrote a run's book."""

    day: IsoDay
    sha256: str


class RunTotal(TypedDict):
    """All accounts' cash in one currency on one day."""

    currency: str
    payment_day: IsoDay
    collected: Number
    paid: Number
    net: Number


class RunContract(TypedDict):
    """What a run did with one future, or with one expiry of options, whose `series` do not net."""

    product: str
    contract: str
    action: str
    rows: int
    net_quantity: NotRequired[int | None]
    final_settlement_day: IsoDay | None
    payment_day: IsoDay | None
    multiplier: Number | None
    currency: str | None
    settlement_price: Number | None
    index_value: Number | None
    fx: dict[str, Any] | None
    explanation: NotRequired[str | None]
    series: NotRequired[int]


class RunRecord(TypedDict):
    """What a run read, applied and wrote. `data` and `outputs` have each file's hash."""

    program: str
    format: int
    version: str
    data: dict[str, str]
    options: Annotated[RunOptions, _is_reading]
    inputs: Annotated[list[RunInput], lambda all: any(e["role"] == "positions" for e in all)]
    origin: NotRequired[RunOrigin | None]
    rows: Annotated[dict[str, int], lambda counts: "positions" in counts]
    totals: list[RunTotal]
    contracts: list[RunContract]
    determinations: list[dict[str, Any]]
    warnings: list[str]
    outputs: dict[FileName, str]


class RuleFile(TypedDict):
    """Closures or specs that a ledger remembers, and keeps under their hash."""

    role: RuleRole
    name: str
    sha256: Hash


class StoredRevision(TypedDict):
    """A new final price that the next entry is to pay."""

    product: str
    contract: str
    price: Number
    published_price: NotRequired[Number | None]
    final_settlement_day: IsoDay
    explanation: str


class LedgerRecord(TypedDict):
    """A ledger as it stands. `days` has each entry's hash, and `notes` wait for the next entry."""

    program: str
    format: int
    opened_on: IsoDay | None
    waiting: str | None
    days: Annotated[dict[IsoDay, str], lambda days: list(days) == sorted(days)]
    rules: list[RuleFile]
    rules_reading: Annotated[Choices, _is_reading]
    revisions: list[StoredRevision]
    set_aside: int
    notes: NotRequired[list[str]]


class EntryRecord(TypedDict):
    """One day's `entry.json`: the hash of the entry before, and of each of its own tables."""

    date: str
    previous: str | None
    version: str
    rules: list[RuleFile]
    files: dict[FileName, str]
    warnings: list[str]
