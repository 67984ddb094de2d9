"""Start a ledger from a book at a day's close."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

import polars as pl

from settle.book.names import ContractKey
from settle.book.tables import EXPIRY, netted
from settle.clearing.final_price import settlement_day
from settle.clearing.market import Figure, Market
from settle.codes import Caution, Fault
from settle.contracts.instrument import Instrument
from settle.contracts.products import Products
from settle.errors import Place, Warn, listing
from settle.exact import as_price
from settle.tables.columns.exact_columns import PRICE, figures_of


def opening_book(
    name: str,
    rows: pl.DataFrame,
    day: date,
    products: Products,
    market: Market,
    stood: Mapping[ContractKey, Figure],
    warn: Warn,
) -> pl.DataFrame:
    """A file's positions, netted where they have one price. A future's empty one is the day's.

    `stood` has the prices of a book that the ledger has already opened with.
    """
    contracts = rows.group_by(EXPIRY, maintain_order=True).agg(
        pl.col("line").min(),
        prices=pl.col("price").drop_nulls().unique(),
        lacks=pl.col("price").has_nulls(),
    )
    settlements: list[Decimal | None] = []
    doubtful = []
    for product, label, line, prices, lacks in contracts.iter_rows():
        contract = products.named(product, label)
        if (expires := settlement_day(contract, market)) <= day:
            cause = f"{contract} settled on {expires}, so it is not open after {day}. Remove it."
            raise Fault.NOT_TRADING.in_file(name, cause, line)
        if contract.spec.option:
            settlements.append(None)
            continue
        price = market.named_price if lacks else market.sound_price
        figure = stood.get((product, label)) or price(product, label, _last_session(contract, day))
        settlements.append(figure.value if figure else None)
        if lacks and figure is None:
            cause = f"{contract} has no price. Fill it in, or add its {day} settlement to --prices."
            raise Fault.MISSING_PRICE.in_file(name, cause, line, "price")
        if len({*prices, *settlements[-1:]} - {None}) > 1:
            settled = f", and settled at {figure.value}" if figure else ""
            doubtful.append(
                f"{contract} is at {listing(map(as_price, sorted(prices)[:3]))}{settled}"
            )
    if doubtful:
        text = (
            f"{name} should be the book at {day}'s close, but {'; '.join(doubtful[:3])}. "
            "The first variation starts from each row's own price. Is it the right night's?"
        )
        warn(Caution.OPENING_PRICES.says(text, Place(name)))
    known = contracts.select(*EXPIRY, settlement=figures_of(settlements, PRICE))
    return netted(rows.join(known, EXPIRY).with_columns(price=pl.coalesce("price", "settlement")))


def _last_session(contract: Instrument, day: date) -> date:
    """A contract whose venue is closed stands at its last price."""
    while day.toordinal() > contract.roster.launch and contract.trading.session(day) is None:
        day -= timedelta(1)
    return day
