"""Commands that move money."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, Literal

import click

from settle.cli.messages import is_json
from settle.cli.options import (
    FILE,
    book_options,
    market_options,
    rule_options,
    stacked,
    survey_option,
    with_printer,
    with_rulebook,
)
from settle.cli.printing import Printer
from settle.cli.typed_days import DAY
from settle.codes import Note
from settle.errors import Message, plural, printable
from settle.inputs.reference_data import ReferenceData, rule_inputs
from settle.outputs.result import Result

_ACCOUNTS_SHOWN = 20
_QUIET_SECONDS = 0.5
_run_options = stacked(
    market_options,
    click.option(
        "--out",
        "folder",
        type=FILE,
        metavar="DIR",
        help="The folder to write, whole or not at all.",
    ),
    click.option("--overwrite", is_flag=True, help="Replace an earlier run in that folder."),
    click.option("--report", is_flag=True, help="Add report.html, a statement of the run."),
    click.option("--expect-flat", is_flag=True, help="Fail unless each contract nets to zero."),
    click.option(
        "--restated", is_flag=True, help="The book is already in a new multiplier's terms."
    ),
    click.option("--explain", is_flag=True, help="Say how each final price was reached."),
    with_rulebook,
    book_options,
)


@click.command()
@click.argument("quotes", type=FILE, nargs=-1, required=True, metavar="FILE...")
@click.option("--on", type=DAY, required=True, help="The day of the rate.")
@survey_option
@click.option(
    "--product", default="USD-SENSEX", show_default=True, help="Whose FX policy to apply."
)
@click.option("--explain", is_flag=True, help="Show each quote, and which were dropped.")
@with_rulebook
def fx(
    data: ReferenceData,
    out: Printer,
    quotes: tuple[str, ...],
    on: date,
    survey: tuple[str, ...] | None,
    product: str,
    explain: bool,
) -> None:
    """A day's rupee rate, from vendors or a survey.

    Each FILE has date,source,rate or date,source,bid,ask. The divergence is a fraction: 0.005 is
    half a percent.
    """
    from settle.queries.rates import fx_rate

    notes: list[Message] = []
    rate = fx_rate(data, product, on, quotes, survey, notes.append)
    row = rate.date, rate.rate, rate.method, rate.divergence
    out.show(Result(("date", "rate", "method", "divergence"), [row], notes=notes))
    if explain:
        out.explain(rate.explanation)
        for kind, group in (("vendor", rate.vendors), ("survey", rate.survey)):
            for quote in group:
                use = "used" if quote.used else "not used"
                out.say(
                    f"  {kind}  {quote.rate:>10}  {use:8}  {printable(quote.source)}",
                    Note.EXPLANATION,
                )


@click.command()
@click.argument("positions", type=FILE)
@click.option("--on", type=DAY, help="Settle only the contracts that settle that day.")
@_run_options
def final(data: ReferenceData, out: Printer, **options: Any) -> None:
    """Final cash for each position and account.

    POSITIONS has account,product,contract,quantity,price; - is standard input. Give each other
    input only where it is needed. Without --out, the account totals are printed and nothing kept.

    Example: settle final book.csv --index closes.csv --fx rates.csv --out run/
    """
    _run(data, out, "final", **options)


@click.command()
@click.argument("positions", type=FILE)
@click.option("--on", type=DAY, required=True, help="The trade date to mark.")
@_run_options
def mark(data: ReferenceData, out: Printer, **options: Any) -> None:
    """Daily variation, and final cash for what has just expired.

    The folder's positions.csv is the book at the new marks: the next day's POSITIONS.

    Example: settle mark book.csv --on 2026-10-29 --prices cfe.csv --out runs/2026-10-29
    """
    _run(data, out, "mark", **options)


def _run(
    data: ReferenceData,
    out: Printer,
    command: Literal["mark", "final"],
    on: date | None,
    folder: str | None,
    overwrite: bool,
    report: bool,
    expect_flat: bool,
    restated: bool,
    explain: bool,
    **files: Any,
) -> None:
    from settle.batch.run import Destination, start_run
    from settle.clearing.valuation import Job

    job = Job(command, on, out.refusals.strict, restated, expect_flat)
    with _progress_bar() as progress:
        run = start_run(
            data,
            job,
            dict(sorted(files.items())),
            Destination(folder, overwrite, report),
            out.refusals,
            progress,
        )
    rows = run.record["rows"]
    if out.form == "table" and (prices := run.table("final_prices.csv")).rows:
        out.table(prices)
        print()
    if out.form == "table" and folder and rows["accounts"] > _ACCOUNTS_SHOWN:
        totals = [
            (
                each["currency"],
                each["payment_day"],
                *map(Decimal, (each["collected"], each["paid"], each["net"])),
            )
            for each in run.record["totals"]
        ]
        result = Result(("currency", "payment_day", "collected", "paid", "net"), totals)
    else:
        result = run.table("accounts.csv")
    out.table(result, "No cash moves.")
    for entry in run.record["contracts"]:
        if explain and entry.get("explanation"):
            out.explain(f"{entry['product']} {entry['contract']}: {entry['explanation']}")
    done = [f"{rows[key]:,} {key.replace('_', ' ')}" for key in list(rows)[1:-1] if rows[key]]
    kept = f"Wrote {printable(folder)}" if folder else "Nothing was kept; --out DIR keeps the run."
    out.say(f"\n{plural(rows['positions'], 'position')}: {', '.join(done) or 'none'}. {kept}")
    out.warn(run.warnings)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if is_json() or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    columns, lines = shutil.get_terminal_size()  # tqdm draws nothing on a terminal with no size
    with tqdm(
        desc="Settling",
        unit="B",
        unit_scale=True,
        delay=_QUIET_SECONDS,
        leave=False,
        ncols=columns - 1,
        nrows=lines,
    ) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(max(0, done - bar.n))

        yield advance


@click.command()
@click.argument("folder", type=FILE, metavar="DIR")
@with_printer
@rule_options
def verify(
    folder: str,
    out: Printer,
    closures: tuple[str, ...] | None,
    specs: str | None,
    known_on: date | None,
) -> None:
    """Recompute a stored run or a ledger, and name whatever has changed.

    A run uses its own closures, specs and options, but for any given here. Exits with 1 if an
    input, an output or a rule that bears on the run has changed, or an entry of the ledger.
    """
    from settle.ledger.verification import verify_folder

    instead = ReferenceData(rule_inputs(closures, specs), known_on, is_partial=True)
    found = verify_folder(folder, instead)
    result = Result(("kind", "name", "change"), found.differences, notes=found.notes)
    out.show(result, "Verified: the inputs, the outputs and the recomputed run all agree.")
    sys.exit(0 if found else 1)


COMMANDS = (fx, final, mark, verify)
