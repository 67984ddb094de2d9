"""Commands for a risk or compliance desk."""

import sys
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from settle.cli.options import (
    FILE,
    book_options,
    file_option,
    pairs,
    product_argument,
    stacked,
    with_rulebook,
    zone_option,
)
from settle.cli.printing import Printer
from settle.cli.typed_days import DAY
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result

if TYPE_CHECKING:
    from settle.queries.limits_and_halts import LimitInputs

_limit_options = stacked(
    file_option(
        "--prices", "Settlement prices: the previous day's, and last quarter's last month.", True
    ),
    click.option(
        "--amounts", metavar="A,B,C", help="The exchange's own three amounts for the quarter."
    ),
    click.option(
        "--estimate",
        multiple=True,
        metavar="MONTH=PRICE",
        help="The exchange's estimate for a month with no previous settlement.",
    ),
    with_rulebook,
)


def _given(
    prices: tuple[str, ...] | None, amounts: str | None, estimate: tuple[str, ...]
) -> "LimitInputs":
    from settle.queries.limits_and_halts import LimitInputs

    figures = None if amounts is None else amounts.split(",")
    return LimitInputs(prices, figures, pairs(estimate, "--estimate", "MONTH=PRICE"))


@click.command()
@product_argument()
@click.option("--on", type=DAY, required=True, help="The trade date.")
@click.option("--explain", is_flag=True, help="Show the month, contracts and average used.")
@_limit_options
def limits(
    data: ReferenceData, out: Printer, product: str, on: date, explain: bool, **given: Any
) -> None:
    """The quarter's limit amounts, and each month's limit prices.

    Example: settle limits USD-SENSEX --on 2008-10-01 --prices prices.csv --explain
    """
    from settle.queries.limits_and_halts import day_limits

    found = day_limits(data, product, on, _given(**given))
    out.check(found.result)
    out.say(found.summary + "\n" * bool(found.amounts))
    if found.amounts or out.form != "table":
        out.show(found.result)
    if explain and found.explanation:
        out.explain(found.explanation)


@click.command()
@product_argument()
@click.argument("events", type=FILE)
@zone_option
@_limit_options
def halts(data: ReferenceData, out: Printer, product: str, events: str, **given: Any) -> None:
    """Replay a day's events into open, halted and pre-trading states.

    \b
    EVENTS has time,event,contract,price,value. The events are:
      trade            contract, price; value is the volume
      offer            contract; price is the best offer
      underlying_halt  the stock market halts
      underlying_open  it reopens
      capitalisation   value is the percentage of the index that is trading
      rupee            value is the rate in rupees per dollar
    """
    from settle.queries import limits_and_halts as query

    result = query.halts(data, product, events, _given(**given))
    out.show(result, "No events.")


@click.group()
def check() -> None:
    """Check positions, orders, trades or specs.

    The first three are held to market rules, and specs to dates that you trust.
    """


@check.command()
@click.argument("file", type=FILE)
@click.option("--on", type=DAY, help="The reference date for short years and dated levels.")
@with_rulebook
@book_options
def positions(data: ReferenceData, out: Printer, file: str, on: date | None) -> None:
    """Reportable, accountability and over-limit positions.

    FILE is a book, with optional owner and exempt columns. Exits with 1 if a limit is breached.
    """
    from settle.queries.holdings import check_positions

    findings, has_breach = check_positions(file, data, on)
    out.show(findings, "No findings.")
    sys.exit(int(has_breach))


@check.command()
@click.argument("file", type=FILE)
@zone_option
@_limit_options
def orders(data: ReferenceData, out: Printer, file: str, **given: Any) -> None:
    """Accept or reject each order. Exits with 1 if one is rejected.

    FILE has id,time,product,contract,side,type,quantity,limit_price,stop_price and, where needed,
    best_bid,best_offer,anchor,ncr,daily_low,daily_high. The type is limit, stop_limit or stop. A
    spread's contract is 2010-12/2011-03.
    """
    from settle.queries.checks import check_orders

    _verdicts(out, check_orders(data, file, _given(**given)))


@check.command()
@click.argument("file", type=FILE)
@zone_option
@_limit_options
def trades(data: ReferenceData, out: Printer, file: str, **given: Any) -> None:
    """Check blocks, EFPs, EFSs and error trades. Exits with 1 if one is rejected.

    FILE has id,time,product,contract,type,quantity,price and, where needed,
    day_low,day_high,fair_price,reported. The type is block, efp, efs or error.
    """
    from settle.queries.checks import check_trades

    _verdicts(out, check_trades(data, file, _given(**given)))


@check.command()
@click.argument("file", type=FILE)
@zone_option
@with_rulebook
def specs(data: ReferenceData, out: Printer, file: str) -> None:
    """Compare products' dates with known ones. Exits with 1 if one differs.

    FILE has product,contract or a ticker, and any of first_trading_day, last_trading_day,
    last_trade_time, final_settlement_day and payment_day.

    Example: settle check specs known.csv --products specs/
    """
    from settle.queries.checks import check_specs

    out.verdict(*check_specs(data, file))


def _verdicts(out: Printer, result: Result) -> None:
    from settle.market_rules.orders import REJECTED

    out.show(result, "No rows.")
    sys.exit(int(REJECTED in result.column("verdict")))


COMMANDS = (limits, halts, check)
