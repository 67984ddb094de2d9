"""Fill the HTML templates, a run's report among them. All is escaped, and a page stands alone."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import jinja2

from settle.book.records import RunRecord
from settle.errors import printable

ACCOUNTS_SHOWN = 2000


def figure(number: str | int | Decimal) -> str:
    return f"{Decimal(number):,f}".replace("-", "\u2212")


def render(template: str, **values: Any) -> bytes:
    def shown(value: Any) -> Any:
        return printable(value) if type(value) is str else "" if value is None else value

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("settle.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**values).encode()


class Dot(NamedTuple):
    kind: str
    source: str
    rate: str
    used: bool
    left: str


class Plot(NamedTuple):
    dots: list[Dot]
    rate_left: str


def statement(run: RunRecord, accounts: Sequence[tuple[Any, ...]]) -> bytes:
    """`run` is the run record, and `accounts` the first of its account totals."""
    return render("statement.html", run=run, accounts=accounts, money=figure, plot=_plot)


def _plot(fx: dict[str, Any]) -> Plot:
    quotes = [("Vendor", q) for q in fx["vendors"]] + [("Survey", q) for q in fx["survey"]]
    rates = [float(rate) for rate in (fx["rate"], *(quote["rate"] for _, quote in quotes))]
    low, high = min(rates), max(rates)

    def left(rate: str) -> str:
        return f"{5 + 90 * (float(rate) - low) / (high - low) if high > low else 50:.2f}"

    dots = [Dot(kind, q["source"], q["rate"], q["used"], left(q["rate"])) for kind, q in quotes]
    return Plot(dots, left(fx["rate"]))
