"""Read a file of dates that are known from elsewhere, and find the contract of each row."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from settle.codes import Fault
from settle.contracts.instrument import Instrument
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.errors import CellError, InputError, SettleError, listing
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import CONTRACT_ROLES, NoSuchContractError, NotOursError
from settle.tables.cells.number_cells import NO_VALUE
from settle.tables.headers import Layout
from settle.tables.table import Row, Table

_TIME = "last_trade_time"
_FIELDS = {
    "first_trading_day": "firsttradingdate firsttradedate firsttradeday",
    "last_trading_day": "lasttradingdate lasttradedate lasttradeday",
    _TIME: "lasttradingtime",
    "final_settlement_day": "finalsettlementdate|settlementday settlementdate",
    "payment_day": "paymentdate",
}
_NAMES = ("product", "symbol", "contract")
_KINDS = ("weekly", "monthly")
_EXPIRY_FIELDS = ("final_settlement_day", "last_trading_day")
KNOWN_DATES = Layout(
    {**{role: CONTRACT_ROLES[role] for role in _NAMES}, **_FIELDS},
    required=("product+contract|symbol|contract|product",),
    dates=(*_FIELDS, "contract"),
    fullest_sheet=True,
)


class Known(NamedTuple):
    """A row's dates by field, and our contract, or else why we have none."""

    product: str
    contract: str
    dates: Mapping[str, date]
    ours: Instrument | str


def read_known_dates(table: Table, products: Products) -> list[Known]:
    fields = [field for field in _FIELDS if field in table.positions]
    if not fields:
        cause = (
            f"there is no column of dates. Add {listing(_FIELDS, 'or')}, "
            "or name one's header with the like of --column last_trading_day=HEADER."
        )
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)
    names = Naming(table, products, whole_expiries=True)

    def parse(row: Row) -> Known | None:
        filled = (field for field in fields if row.cells[field].lower() not in NO_VALUE)
        read = {field: row.instant(field) if field == _TIME else row.day(field) for field in filled}
        dates = {field: value for field, value in read.items() if value}
        cells = dict(row.cells)
        if "symbol" in cells and cells.get("product") and cells.get("contract"):
            cells["symbol"] = ""  # it may be any vendor's
        if (kind := cells.get("contract", "").lower()) in _KINDS:
            cells["contract"] = ""
        product = names.parts(cells).product
        if not dates:
            return None
        ours = _of_kind(product, kind, dates) if kind in _KINDS else _named(names, cells, dates)
        if isinstance(ours, str) and cells.get("symbol") != row.cells.get("symbol"):
            ours = _by_symbol(names, row.cells, dates) or ours
        written = row.cells.get("contract") or cells.get("symbol") or cells["product"]
        return Known(product.code, written if isinstance(ours, str) else ours.contract, dates, ours)

    if known := table.read(parse):
        return known
    why = f"holds no date to compare. Fill in {listing(fields, 'or')}."
    raise Fault.EMPTY_FILE.in_file(table.name, why)


def _named(names: Naming, cells: Mapping[str, str], dates: Mapping[str, date]) -> Instrument | str:
    """The row's own dates show the decade of a ticker's short year."""
    near = dates.get("last_trading_day") or next(iter(dates.values()))
    try:
        return names.contract(cells, date(near.year, near.month, near.day))
    except (NoSuchContractError, NotOursError) as error:
        return error.message


def _by_symbol(
    names: Naming, cells: Mapping[str, str], dates: Mapping[str, date]
) -> Instrument | None:
    """A month's first or last day could be a weekly or the month, and a ticker shows which."""
    with suppress(CellError):
        found = _named(names, {**cells, "contract": ""}, dates)
        if isinstance(found, Instrument) and found.contract == cells["contract"]:
            return found
    return None


def _of_kind(product: ProductRules, kind: str, dates: Mapping[str, date]) -> Instrument | str:
    """A list of weeklies seldom names them, so the day itself picks the contract."""
    field = next((field for field in _EXPIRY_FIELDS if field in dates), None)
    if field is None:
        cause = f"a {kind} is found by its {listing(_EXPIRY_FIELDS, 'or')}. Give one."
        raise Fault.MISSING_VALUE.in_cell("contract", cause)
    day, is_monthly = dates[field], kind == "monthly"
    for step in (0, -7, 7):  # a holiday may have moved it out of its own month
        month = date.fromordinal(min(max(day.toordinal() + step, 1), date.max.toordinal()))
        try:
            contracts = product.contracts(month, month, weekly=not is_monthly)
        except InputError:
            raise
        except SettleError as error:
            if step == 0:
                return error.message
            continue
        for each in contracts:
            if each.period.is_monthly == is_monthly and getattr(each, field) == day:
                return each
    return f"No {kind} {product.code} contract has that {field.replace('_', ' ')}."
