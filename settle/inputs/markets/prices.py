"""Read settlement prices."""

from datetime import date

from settle.clearing.market import Figure, Market
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.product_rules import ProductRules
from settle.contracts.products import Products
from settle.errors import CellError, InputError, Place, SettleError, Warn, quoted
from settle.inputs.markets import bhavcopy, databento
from settle.inputs.markets.databento import Statistics
from settle.inputs.markets.index_values import INDEX
from settle.inputs.markets.market_rows import DATE_HEADERS, above_zero, keep, read_rows
from settle.inputs.markets.price_rows import PriceRows
from settle.inputs.names import naming
from settle.inputs.names.naming import Naming
from settle.inputs.names.row_parts import Subject
from settle.tables.headers import Layout, folded
from settle.tables.reading import Reading
from settle.tables.sources import Source
from settle.tables.table import Row, Table

PRICES = Layout(
    {
        "date": f"{DATE_HEADERS}|tsref",
        **naming.ROLES,
        "price": "",
        "settle": "settlement settlementprice settleprice settlepr sttlmpric settlepx",
        **bhavcopy.ROLES,
        **databento.ROLES,
    },
    required=("price|settle",),
    numbers=("price", "settle"),
    dates=("date", *naming.DATE_ROLES),
)
_CHART_HEADERS = {"open", "high", "low", "change"}
_ACTIVITY = {
    "volume": "totalvolume ttltradgvol tradedvolume vol|contracts noofcontracts",
    "open_interest": "opnintrst openint oi",
}


def history_layout(activity: str | None) -> Layout:
    """Prices that must have dates, with their `volume` or `open_interest` if that is asked for."""
    extra = {activity: _ACTIVITY[activity]} if activity else {}
    return PRICES._replace(
        roles={**PRICES.roles, **extra},
        required=(*PRICES.required, "date"),
        numbers=(*PRICES.numbers, *extra),
    )


def read_prices(
    table: Table,
    subject: Subject | None,
    products: Products,
    on: date | None,
    market: Market,
    statistics: Statistics,
    warn: Warn,
) -> None:
    """A file with no dates is taken to be `on`'s."""
    names = Naming(table, products, subject, whole_expiries=True)
    role = "settle" if "settle" in table.positions else "price"
    _check_columns(table, names, subject, role, on)
    rows = PriceRows(names, market)
    are_statistics = databento.holds_statistics(table)
    expiry_rows = bhavcopy.ExpiryRows() if bhavcopy.is_bhavcopy(table) else None
    first_days: dict[Instrument, date] = {}
    days: dict[tuple[str, str], date] = {}
    activity = next((each for each in _ACTIVITY if each in table.positions), None)

    def day_of(row: Row, zone: str) -> date:
        if "date" not in row.cells:
            return row.need("date", on)
        if are_statistics:
            return databento.trade_date(row)
        key = (row.cells["date"], zone)
        if key not in days:
            days[key] = row.need("date", row.day("date", zone))
        return days[key]

    def read(row: Row, product: ProductRules, day: date) -> None:
        contract = None
        try:
            contract = rows.contract(row, day)
            if contract.right and not bhavcopy.expires_on(row, contract, day):
                return
            key = (contract.product, str(contract.period), day)
            if contract.right or day == contract.final_settlement_day:
                market.expiring[contract.product, day] = key[1]
            if activity and not contract.right and (count := row.number(activity)) is not None:
                what = f"the {activity.replace('_', ' ')} of {contract.expiry} on {day}"
                count = above_zero(row, activity) or count
                keep(market.activity, key, Figure(count, row.place), activity, what)
            if are_statistics:
                statistics.read(row, role, key)
            elif value := above_zero(row, role):
                keep(
                    market.prices,
                    key,
                    Figure(value, row.place),
                    role,
                    f"{contract.expiry} on {day}",
                )
                first_days[contract] = min(day, first_days.get(contract, day))
        except SettleError as error:
            rows.keep_fault(row, error, product.code, contract, day)

    def take(row: Row, product: ProductRules) -> None:
        try:
            if are_statistics and not databento.is_settlement(row):
                rows.pass_over(row, ", whose statistic is no settlement price")
                return
            day = day_of(row, product.zone)
        except SettleError as error:
            rows.keep_undated_fault(row, error, product.code)
        else:
            read(row, product, day)

    def parse(row: Row) -> None:
        try:
            if expiry_rows is None or not bhavcopy.is_option(row):
                if product := rows.product(row):
                    take(row, product)
            elif expiry_rows.is_new(row) and (product := rows.option(row)):
                take(row, product)
        except CellError as error:
            rows.keep_fault(row, error, names.code_of(row.cells))

    read_rows(table, parse, warn)
    rows.bad.report(warn)
    if "date" not in table.positions:
        _warn_if_stale(table, first_days, warn)
    elif subject and not subject.ticker and "expiry" not in table.positions:
        _warn_if_weekly(table, first_days, products.product(subject.code), warn)


def _check_columns(
    table: Table, names: Naming, subject: Subject | None, role: str, on: date | None
) -> None:
    is_a_chart = not names.roles and set(map(folded, table.header.cells)) >= _CHART_HEADERS
    if role == "price" and is_a_chart and role not in (table.reading.columns or {}):
        raise _closes_error(table, role)
    if not names.roles and not (subject and subject.ticker):
        cause = "names no contract. Add product and contract columns, or give it as SYMBOL=FILE."
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)
    if "date" not in table.positions and on is None:
        cause = "has no date column. Add one, or say which day it is for with --on."
        raise Fault.MISSING_COLUMN.in_file(table.name, cause, table.header.line)
    if not names.roles and databento.holds_statistics(table):
        databento.check_one_instrument(table)


def refuse_closes(source: Source, reading: Reading) -> None:
    """Say so if a file that would not open as prices is a history of closes."""
    if not {"price", "settle"}.isdisjoint(reading.columns or {}):
        return
    try:
        table = Table(source, INDEX._replace(unnamed=""), reading, lambda note: None)
    except InputError:
        return
    priced = {"price", "settle", *PRICES.roles["settle"].split()}
    if "close" in table.positions and priced.isdisjoint(map(folded, table.header.cells)):
        raise _closes_error(table, "close") from None


def _closes_error(table: Table, role: str) -> InputError:
    cause = (
        f"there is no column for the settlement price: {quoted(table.title(role))} is a close, "
        "which settles no future. Give an index's history with --index. If the column does hold "
        "settlement prices, say so with --column settle=HEADER."
    )
    return Fault.WRONG_FILE.in_file(table.name, cause, table.header.line)


def _warn_if_stale(table: Table, days: dict[Instrument, date], warn: Warn) -> None:
    for contract, day in days.items():
        if contract.final_settlement_day < contract.trading.step(day, -1):
            text = (
                f"{table.name} has no dates and is taken as {day}'s, but it prices {contract}, "
                f"which expired on {contract.final_settlement_day}. Is it an old file?"
            )
            warn(Caution.STALE_PRICES.says(text, Place(table.name)))
            return


def _warn_if_weekly(
    table: Table,
    first_days: dict[Instrument, date],
    product: ProductRules,
    warn: Warn,
) -> None:
    """CFE's history of a weekly names only its month."""
    if len(first_days) == 1 and "symbol" in table.positions and not product.option:
        ((taken, day),) = first_days.items()
        for other in product.contracts(taken.contract, taken.contract, weekly=True):
            if other.first_trading_day == day != taken.first_trading_day:
                text = (
                    f"{table.name} is taken as {taken}'s, but starts on the day that "
                    f"{other.symbol} was listed. If it is that, give {other.symbol}=FILE."
                )
                warn(Caution.NAME_IN_DOUBT.says(text, Place(table.name)))
