"""The arguments and options that commands share."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any

import click

from settle.cli.messages import messages_option
from settle.cli.printing import Printer
from settle.cli.typed_days import DAY as DAY
from settle.cli.typed_days import FIRST_DAY, LAST_DAY
from settle.codes import Fault
from settle.days.shipped import ShippedVenues, data_folder
from settle.inputs.reference_data import ReferenceData, rule_inputs
from settle.refusals import refusing
from settle.tables.reading import DATE_ORDERS, DECIMAL_MARKS, QUANTITY_MEASURES, Reading

Command = Callable[..., Any]


FILE = click.Path(readable=False, allow_dash=True)


def _product_names(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    return [c for c in ReferenceData().products.catalogue.codes if c.startswith(start.upper())]


def _calendar_names(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    return [name for name in ShippedVenues(data_folder()) if name.startswith(start.upper())]


def product_argument(name: str = "product", **settings: Any) -> Callable[[Command], Command]:
    return click.argument(name, shell_complete=_product_names, **settings)


calendar_argument = click.argument("calendar", shell_complete=_calendar_names)


def file_option(name: str, help: str, multiple: bool = False) -> Callable[[Command], Command]:
    def none_if_empty(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
        return None if value == () else value

    return click.option(
        name, type=FILE, metavar="FILE", multiple=multiple, callback=none_if_empty, help=help
    )


def out_option(extensions: str) -> Callable[[Command], Command]:
    help = f"Write a {extensions} file."
    return click.option("--out", "path", type=FILE, metavar="FILE", help=help)


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


_FROM, _TO = "The first day, month or year.", "The last, included."
day_range = stacked(
    click.option("--from", "start", type=FIRST_DAY, required=True, help=_FROM),
    click.option("--to", "end", type=LAST_DAY, required=True, help=_TO),
)


def typed_range(length: str) -> Callable[[Command], Command]:
    """A look-up's `--from` and `--to`, which `TypedRange` reads."""
    return stacked(
        click.option("--from", "start", metavar="WHEN", help=f"{_FROM}  [default: today]"),
        click.option("--to", "end", metavar="WHEN", help=f"{_TO}  [default: {length} on]"),
    )


range_argument = click.argument("when", nargs=-1, metavar="[WHEN [WHEN]]")


def with_printer(command: Command) -> Command:
    """Adds the options that say what is printed and refused. The command gets a printer, `out`."""

    @click.option(
        "--format",
        "form",
        type=click.Choice(["table", "csv", "json"], case_sensitive=False),
        default="table",
        help="How to print the answer.",
    )
    @messages_option
    @click.option(
        "--fail-on",
        multiple=True,
        metavar="CODE",
        help="Make a warning an error, before anything is written. May repeat, or be all.",
    )
    @wraps(command)
    def run(form: str, fail_on: tuple[str, ...], strict: bool = False, **options: Any) -> None:
        command(out=Printer(form, refusing(fail_on, strict)), **options)

    return run


def _quantity_option(**settings: Any) -> Callable[[Command], Command]:
    kind = click.Choice(QUANTITY_MEASURES, case_sensitive=False)
    return click.option("--quantity-in", type=kind, **settings)


rule_options = stacked(
    file_option("--closures", "Your own holidays: calendar,date,kind.", multiple=True),
    click.option("--products", "specs", type=FILE, metavar="DIR", help="Your own specs."),
    click.option("--known-on", type=DAY, help="Use calendars and rules as known that day."),
)
survey_option = file_option(
    "--survey", "Survey responses, used when vendors diverge.", multiple=True
)
market_options = stacked(
    file_option("--prices", "Settlement prices, or PRODUCT=FILE or SYMBOL=FILE. May repeat.", True),
    file_option("--index", "Index values, or PRODUCT=FILE. May repeat.", True),
    file_option("--fx", "Vendors' rates in rupees per dollar. May repeat.", True),
    survey_option,
    file_option("--determinations", "What the exchange has determined, and why.", True),
)
zone_option = click.option(
    "--zone", metavar="NAME", help="The zone of times with no offset, such as America/Chicago."
)
book_options = stacked(
    _quantity_option(
        help="What a book's Indian quantities count. Brokers count units of the index."
    ),
    file_option("--layout", "Your own layout of a broker's CSV. May repeat.", True),
    click.option("--account-name", metavar="NAME", help="The account of a file that names none."),
    click.option(
        "--skip-unknown", is_flag=True, help="List and leave out a statement's unknown futures."
    ),
    zone_option,
)
ledger_argument = click.argument("ledger", type=FILE)


def pairs(values: tuple[str, ...], option: str, shape: str) -> dict[str, str]:
    if not all("=" in value for value in values):
        raise Fault.BAD_ARGUMENT.error(f"Write {option} as {shape}.")
    return dict(value.partition("=")[::2] for value in values)


def with_rulebook(command: Command) -> Command:
    """Adds the options that build the reference data. The command gets that and a printer."""
    if all(each.name != "quantity_in" for each in getattr(command, "__click_params__", ())):
        command = _quantity_option(hidden=True)(command)  # every such command has always taken it

    @with_printer
    @stacked(
        click.option("--strict", is_flag=True, help="Refuse a provisional or unchecked answer."),
        rule_options,
        click.option(
            "--decimal", type=click.Choice(list(DECIMAL_MARKS)), help="The files' decimal mark."
        ),
        click.option(
            "--date-order", type=click.Choice(DATE_ORDERS), help="How to read 01/06/2017."
        ),
        click.option("--encoding", metavar="NAME", help="The files' encoding, such as cp1251."),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="NAME=HEADER",
            help="The header that holds a column, such as quantity=Lots.",
        ),
    )
    @wraps(command)
    def run(
        out: Printer,
        closures: tuple[str, ...] | None,
        specs: str | None,
        known_on: date | None,
        columns: tuple[str, ...],
        **options: Any,
    ) -> None:
        choices = {name: options.pop(name) for name in Reading._fields if name in options}
        reading = Reading(**choices)._replace(columns=pairs(columns, "--column", "NAME=HEADER"))
        data = ReferenceData(rule_inputs(closures, specs), known_on, reading, "ledger" in options)
        if layout := options.pop("layout", None):
            data = data.told(layout=layout)
        out.refusals.check(data.notes)
        command(data, out._replace(notes=data.notes), **options)

    return run
