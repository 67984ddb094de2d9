"""Commands that post to a ledger, read it and tie it out."""

from datetime import date
from typing import Any

import click

from settle.cli.options import (
    FILE,
    book_options,
    file_option,
    ledger_argument,
    market_options,
    out_option,
    with_printer,
    with_rulebook,
)
from settle.cli.printing import Printer
from settle.cli.typed_days import DAY, FIRST_DAY, LAST_DAY
from settle.errors import plural
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result


@click.command()
@ledger_argument
@click.option("--through", type=DAY, required=True, help="The last trade date to post.")
@file_option("--trades", "A statement, or id,date,account,symbol,quantity,price. May repeat.", True)
@file_option("--opening", "The book that a new ledger starts from.")
@click.option("--opened-on", type=DAY, help="The day at whose close that book stands.")
@market_options
@click.option("--adjust", is_flag=True, help="Post the difference that a new final price makes.")
@click.option(
    "--allow-second-layout",
    is_flag=True,
    help="Take an account's day from two kinds of file. They must list different fills.",
)
@with_rulebook
@book_options
def post(
    data: ReferenceData,
    out: Printer,
    ledger: str,
    through: date,
    opened_on: date | None,
    adjust: bool,
    allow_second_layout: bool,
    **files: Any,
) -> None:
    """Post each unposted trade date to a ledger, and print its cash.

    The first call makes the folder LEDGER. A rerun, a holiday or an overlapping file of trades
    changes nothing. If any day cannot be posted, none is.

    Example: settle post books --trades trades.csv --prices prices.csv --through 2026-12-16
    """
    from settle.ledger import posting
    from settle.queries.statements import totals_table

    asked = posting.Post(through, opened_on, adjust, out.refusals.strict, allow_second_layout)
    posted = posting.post(ledger, data, asked, dict(sorted(files.items())), out.refusals)
    out.table(totals_table(posted.cash), "No cash moves.")
    out.say(f"\n{posted.summary}")
    out.warn(posted.warnings)


@click.command()
@ledger_argument
@click.argument("day", type=DAY)
@click.option("--without-trades", is_flag=True, help="Let their trades go, and any that wait.")
@with_printer
def reopen(ledger: str, day: date, without_trades: bool, out: Printer) -> None:
    """Set aside a ledger's entries from a day on, to post them again.

    Use it only before their cash has gone. Nothing is deleted, and the next post takes their
    trades up again without the files.
    """
    from settle.ledger import posting

    reopened = posting.reopen(ledger, day, without_trades)
    if out.form != "table":
        out.show(Result(["date"], [[each] for each in reopened.days]))
    out.say(reopened.summary)


@click.command()
@ledger_argument
@click.option("--on", type=DAY, help="The day of the close. By default, the last posted.")
@with_printer
def positions(ledger: str, on: date | None, out: Printer) -> None:
    """A ledger's open positions at a day's close.

    A day with no entry, such as a holiday, gives the last close before it.

    Example: settle positions books --on 2026-12-16
    """
    from settle.queries import statements

    out.show(statements.positions(ledger, on), "No open positions.")


@click.command()
@ledger_argument
@click.option("--from", "start", type=FIRST_DAY, help="The first day, month or year, if not all.")
@click.option("--to", "end", type=LAST_DAY, help="The last, included. By default, the last posted.")
@click.option("--account", metavar="NAME", help="Only this account.")
@click.option("--totals", is_flag=True, help="Sum by day, account, currency and payment day.")
@out_option(".csv, .parquet, .xlsx or .html")
@with_printer
def statement(
    ledger: str,
    start: date | None,
    end: date | None,
    account: str | None,
    totals: bool,
    path: str | None,
    out: Printer,
) -> None:
    """A ledger's cash, line by line or as a page to send.

    A positive amount is collected, and a negative one is paid. The HTML page also has each
    account's opening positions, trades and closing positions.

    Example: settle statement books --from 2026-12-14 --account ALPHA --out alpha.html
    """
    from settle.queries import statements

    asked = statements.CashQuery(start, end, account, totals)
    result = statements.statement(ledger, asked, path, out.refusals)
    if path is None:
        out.show(result, "No cash moves.")
    else:
        out.wrote(result, f"{plural(len(result.rows), 'line')} of cash", path)


@click.command()
@ledger_argument
@click.argument("file", type=FILE)
@click.option("--on", type=DAY, help="The day. By default the file's own, or the last posted.")
@click.option("--tolerance", default="0", metavar="X", help="Money that may differ, such as 0.01.")
@with_rulebook
@book_options
def reconcile(
    data: ReferenceData, out: Printer, ledger: str, file: str, on: date | None, tolerance: str
) -> None:
    """Compare a ledger with a broker's figures, and explain each break.

    FILE is a broker's statement as downloaded. Or it has account,product,contract and any of
    quantity, price, amount (the day's cash before fees) and fee. The exit code is 1 if there is a
    break.

    Example: settle reconcile books broker.csv --tolerance 0.01
    """
    from settle.queries import reconciliation

    out.verdict(*reconciliation.reconcile(ledger, file, data, on, tolerance), gap="\n")


COMMANDS = (post, reopen, positions, statement, reconcile)
