"""Commands about calendars and hours."""

import sys

import click

from settle.cli import typed_days
from settle.cli.options import (
    book_options,
    calendar_argument,
    file_option,
    out_option,
    product_argument,
    range_argument,
    typed_range,
    with_rulebook,
    zone_option,
)
from settle.cli.printing import Printer
from settle.cli.typed_days import LOOK_UP_DAY, LookUp, Span, TypedRange
from settle.errors import plural
from settle.inputs.reference_data import ReferenceData
from settle.queries import days


def _span(data: ReferenceData, name: str, typed: TypedRange, months: int) -> Span:
    grid, _ = days.subject(data, name)
    return typed.span(typed_days.today_at(data.known_on, grid.zones), months, grid.last)


@click.command(cls=LookUp)
@calendar_argument
@range_argument
@typed_range("a year")
@out_option(".csv, .json, .parquet, .xlsx or .ics")
@with_rulebook
def holidays(
    data: ReferenceData,
    out: Printer,
    calendar: str,
    when: tuple[str, ...],
    start: str | None,
    end: str | None,
    path: str | None,
) -> None:
    """Holidays, closures, early closes and special sessions.

    CALENDAR is NYSE, CFE, BSE, NSE, USFE, INDIA-CLEARING, US-BANKS, HKEX, a MIC such as XEUR, or
    several joined by &, or a product. WHEN is a year, a month or a day, and two make a range.

    Example: settle holidays BSE 2026
    """
    span = _span(data, calendar, TypedRange(when, start, end), 12)
    result = days.holidays(data, calendar, *span)
    if path is None:
        out.show(result, "No exceptional days.")
        return
    from settle.outputs.schedule_files import export_holidays

    out.check(result)
    grid, product = days.subject(data, calendar)
    export_holidays(product.code if product else grid.name, result, path)
    out.wrote(result, plural(len(result.rows), "day"), path)


@click.command(cls=LookUp)
@calendar_argument
@range_argument
@typed_range("a month")
@click.option("--special", is_flag=True, help="Add special sessions, such as Muhurat.")
@with_rulebook
def sessions(
    data: ReferenceData,
    out: Printer,
    calendar: str,
    when: tuple[str, ...],
    start: str | None,
    end: str | None,
    special: bool,
) -> None:
    """Business days, with their opening and closing times.

    CALENDAR may be a product, such as ES. WHEN is a year, a month or a day, and two make a range.

    Example: settle sessions NYSE 2026-11
    """
    span = _span(data, calendar, TypedRange(when, start, end), 1)
    out.show(days.sessions(data, calendar, *span, special), "No sessions.")


@click.command(cls=LookUp)
@calendar_argument
@click.argument("day", type=LOOK_UP_DAY)
@click.option(
    "--kind",
    type=click.Choice(["holiday", "unscheduled", "open"]),
    default="holiday",
    show_default=True,
    help="A declared holiday, an emergency, or a closure withdrawn.",
)
@file_option("--positions", "List the accounts that hold what moves.")
@with_rulebook
@book_options
def impact(
    data: ReferenceData, out: Printer, calendar: str, day: str, kind: str, positions: str | None
) -> None:
    """Every contract date that would move if a day closed.

    Inferred first trading days of options and of dated weeklies are left out.

    Example: settle impact NYSE 2027-03-19 --kind unscheduled
    """
    from settle.queries import impact as query

    today = typed_days.today_at(data.known_on, data.calendars.grid(calendar).zones)
    result = query.impact(data, calendar, typed_days.read_day(day, today), kind, positions)
    out.show(result, "Nothing in that book moves." if positions else "No contract date moves.")


@click.command()
@calendar_argument
@with_rulebook
def audit(data: ReferenceData, out: Printer, calendar: str) -> None:
    """Days on which another calendar library differs from us.

    Each comes with our evidence. Exits with 1 if one is unexplained.
    """
    from settle.interop.audit import UNEXPLAINED

    result = days.audit_table(data.calendars, calendar)
    out.show(result, "No differences.")
    sys.exit(int(UNEXPLAINED in result.column("evidence")))


@click.command("trade-date")
@product_argument()
@click.argument("time", nargs=-1, required=True)
@zone_option
@with_rulebook
def trade_date(data: ReferenceData, out: Printer, product: str, time: tuple[str, ...]) -> None:
    """The trade date of an instant, and whether it trades then.

    Between sessions it is the next trade date. TIME needs an offset, or --zone.

    Example: settle trade-date ES 2026-06-19T10:00 --zone America/Chicago
    """
    out.show(days.trade_date(data, product, " ".join(time)))


COMMANDS = (holidays, sessions, impact, audit, trade_date)
