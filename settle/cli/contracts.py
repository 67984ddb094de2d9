"""Commands about products and contracts."""

from collections.abc import Sequence
from datetime import date

import click

from settle.cli import typed_days
from settle.cli.options import (
    out_option,
    product_argument,
    range_argument,
    typed_range,
    with_rulebook,
)
from settle.cli.printing import Printer
from settle.cli.typed_days import LOOK_UP_DAY, LookUp, TypedRange
from settle.codes import Caution
from settle.contracts.instrument import Instrument, early_listings
from settle.contracts.product_rules import ProductRules
from settle.contracts.range_notes import left_out_on
from settle.errors import (
    Message,
    SettleError,
    plural,
    quoted,
    suggestion,
)
from settle.inputs.reference_data import ReferenceData
from settle.outputs.result import Result, schedule_table
from settle.queries import coming_expiries
from settle.queries import contracts as queries

_on = click.option(
    "--on", type=LOOK_UP_DAY, help="A date, yesterday or tomorrow.  [default: today at the venue]"
)
_weekly = click.option(
    "--weekly", is_flag=True, help="Add a future's weeklies. An option always shows them."
)
_explain = click.option(
    "--explain", is_flag=True, help="Show the steps and rules behind the dates."
)


def _day(data: ReferenceData, product: ProductRules, on: str | None = None) -> date:
    return typed_days.read_day(on, typed_days.today_at(data.known_on, [product.zone]))


def _codes_and_days(data: ReferenceData, words: Sequence[str]) -> tuple[list[str], list[str]]:
    find = data.products.catalogue.find
    when = [word for word in words if typed_days.looks_like_a_range(word) and not find(word)]
    return [word for word in words if word not in when], when


def _codes_and_day(
    data: ReferenceData, words: Sequence[str], on: str | None
) -> tuple[list[str], str | None]:
    """A day may follow the products in place of `--on`."""
    codes, when = _codes_and_days(data, words)
    if len(when) + (on is not None) > 1:
        raise click.UsageError("Give one day, after the products or as --on.")
    return codes, when[0] if when else on


def _checked(out: Printer, contracts: Sequence[Instrument]) -> Result:
    result = schedule_table(contracts)._replace(doubts=queries.doubts_about(contracts))
    out.check(result)
    return result


def _explain_each(out: Printer, contracts: Sequence[Instrument]) -> None:
    for contract in contracts:
        out.explain(contract.explain(out.room))


@click.command(cls=LookUp)
@click.argument("words", nargs=-1, metavar="[WORD]...")
@with_rulebook
def products(data: ReferenceData, out: Printer, words: tuple[str, ...]) -> None:
    """Product codes, names and terms.

    A WORD searches the codes, names, exchanges and currencies. The terms are those of the newest
    contracts, and the note says where an older multiplier still trades. --format csv gives every
    column.

    Example: settle products nifty
    """
    found = queries.matching(data.products.all(), words)
    result = queries.product_table(found, lambda product: _day(data, product))
    if not found:
        hint = suggestion(" ".join(words), data.products.catalogue.codes)
        text = f"No product matches {quoted(' '.join(words))}.{hint}"
        result = result._replace(notes=[Caution.NOTHING_FOUND.says(text)])
    if out.form == "table":
        names = ("product", "name", "currency", "multiplier", "tick")
        notes = [(note or "").partition(":")[0] for note in result.column("note")]
        rows = zip(*map(result.column, names), notes, strict=True)
        result = result._replace(columns=(*names, "note"), rows=list(rows))
    out.show(result)


@click.command(cls=LookUp)
@product_argument(metavar="PRODUCT|SYMBOL")
@click.argument("month", required=False)
@_on
@_explain
@with_rulebook
def expiry(
    data: ReferenceData,
    out: Printer,
    product: str,
    month: str | None,
    on: str | None,
    explain: bool,
) -> None:
    """One contract's dates.

    A product alone means the next to settle. --on is the day to look from, for that and for a
    short year.

    \b
      settle expiry ES
      settle expiry VX 2027-05 --explain
      settle expiry ESH7
      settle expiry SPXW 2027-03-12
      settle expiry VX47/X6 --on 2026-10-29
    """
    reference = typed_days.reference_day(on, data.known_on)
    if month is not None and month.upper() != "INDEX":
        contract = data.products.product(product).contract(month, on=reference)
    else:
        try:
            contract = data.products.contract(product, reference)
        except SettleError:
            if not data.products.catalogue.find(product):
                raise
            chosen = data.products.product(product)
            contract = coming_expiries.next_expiry(chosen, _day(data, chosen, on))
    result = _checked(out, [contract])
    result = (
        result._replace(doubts=()) if explain else result._replace(notes=early_listings([contract]))
    )
    out.show(result, as_card=True)
    if explain:
        _explain_each(out, [contract])


@click.command("next", cls=LookUp)
@product_argument("codes", nargs=-1, metavar="[PRODUCT]...")
@_on
@_weekly
@with_rulebook
def next_expiries(
    data: ReferenceData, out: Printer, codes: tuple[str, ...], on: str | None, weekly: bool
) -> None:
    """The coming expiries, soonest first, with the days left.

    Each PRODUCT shows its next three. With none, every product that trades shows its next one.
    The days left are 0 on the final settlement day.

    Example: settle next ES VX NIFTY
    """
    names, day = _codes_and_day(data, codes, on)
    result = coming_expiries.next_expiries(
        data.products, names or None, lambda product: _day(data, product, day), weekly
    )
    out.show(result, "No expiries.")


@click.command(cls=LookUp)
@product_argument("words", nargs=-1, required=True, metavar="PRODUCT... [WHEN [WHEN]]")
@typed_range("a year")
@_weekly
@_explain
@out_option(".csv, .json, .parquet, .xlsx, .ics or .html")
@with_rulebook
def schedule(
    data: ReferenceData,
    out: Printer,
    words: tuple[str, ...],
    start: str | None,
    end: str | None,
    weekly: bool,
    explain: bool,
    path: str | None,
) -> None:
    """The dates of every contract in a range of months.

    WHEN is a year or a month, and two make a range. The default is twelve months from this one.

    Example: settle schedule ES VX 2027 --out 2027.html
    """
    codes, when = _codes_and_days(data, words)
    zones = [product.zone for product in queries.chosen_products(data.products, codes)]
    span = TypedRange(when, start, end).span(
        typed_days.today_at(data.known_on, zones), 12, whole=True
    )
    contracts, notes = queries.scheduled(data.products, codes, *span, weekly)
    result = _checked(out, contracts)._replace(notes=notes)
    if path is None:
        out.show(result, "No contracts in those months.")
    else:
        from settle.outputs.schedule_files import export

        out.check(result)
        export(contracts, *span, path, notes)
        out.wrote(result, plural(len(contracts), "contract"), path)
    if explain:
        _explain_each(out, contracts)


@click.command(cls=LookUp)
@product_argument("codes", nargs=-1, required=True, metavar="PRODUCT...")
@_on
@_weekly
@_explain
@with_rulebook
def listed(
    data: ReferenceData,
    out: Printer,
    codes: tuple[str, ...],
    on: str | None,
    weekly: bool,
    explain: bool,
) -> None:
    """The contracts open for trading on a day, nearest first.

    Example: settle listed ES VX --on 2026-10-29 --weekly
    """
    contracts, notes = list[Instrument](), list[Message]()
    names, on = _codes_and_day(data, codes, on)
    for product in queries.chosen_products(data.products, names):
        day = _day(data, product, on)
        contracts += product.listed(day, weekly=weekly)
        notes += queries.inference_note(product, day)
        notes += left_out_on(data.products, product, day, weekly)
    contracts.sort(key=lambda contract: contract.final_settlement_day)
    notes += early_listings(contracts)
    out.show(_checked(out, contracts)._replace(notes=notes))
    if explain:
        _explain_each(out, contracts)


@click.command(cls=LookUp)
@product_argument()
@range_argument
@typed_range("a month")
@click.option(
    "--days-before",
    type=click.IntRange(0, 1000),
    default=0,
    metavar="N",
    help="Roll at the close N business days before the last trading day.  [default: 0]",
)
@click.option(
    "--nth", type=click.IntRange(1, 1000), default=1, metavar="N", help="1 is the front contract."
)
@with_rulebook
def roll(
    data: ReferenceData,
    out: Printer,
    product: str,
    when: tuple[str, ...],
    start: str | None,
    end: str | None,
    days_before: int,
    nth: int,
) -> None:
    """The contract to hold each day, for a continuous series.

    A future rolls from monthly to monthly, and an option through all its expiries. WHEN is a
    year, a month or a day, and two make a range.

    Example: settle roll ES --from 2026-12-07 --to 2026-12-21 --days-before 5
    """
    chosen = data.products.product(product)
    span = TypedRange(when, start, end).span(_day(data, chosen), 1, chosen.trading.last)
    result = queries.roll_table(chosen, *span, days_before, nth)
    out.show(result, "No business days.")


COMMANDS = (products, next_expiries, expiry, schedule, listed, roll)
