"""Read exchange-rate quotes: vendors' or a survey's."""

import os
from fractions import Fraction

from settle.clearing.fx import Quote
from settle.clearing.market import DatedQuote
from settle.codes import Fault
from settle.errors import Warn
from settle.exact import as_price
from settle.inputs.markets.market_rows import HISTORY_DATE_HEADERS, day_first, read_rows
from settle.tables.headers import Layout, folded
from settle.tables.table import Row, Table

QUOTES = Layout(
    {
        "date": HISTORY_DATE_HEADERS,
        "source": "vendor provider bank dealer respondent contributor|name",
        "pair": "currencypairs currencypair ccypair|currency ccy symbol ticker",
        "rate": "fxrate mid midrate spot spotrate referencerate dexinus usdinr"
        "|usd usdinr1usd value price close|last latest",
        "bid": "bidrate bidprice",
        "ask": "askrate askprice offer offerrate",
    },
    required=("date", "rate|bid+ask"),
    numbers=("rate", "bid", "ask"),
    dates=("date",),
)


def read_quotes(table: Table, warn: Warn) -> list[DatedQuote]:
    """A file with no source column is one source, named after its series or itself."""
    is_series = folded(table.title("rate")) == "dexinus"
    own_name = table.title("rate") if is_series else os.path.basename(table.name)
    is_rbis = folded(table.title("rate")) == "usdinr1usd"

    def parse(row: Row) -> DatedQuote | None:
        day = row.need("date", day_first(row) if is_rbis else row.day("date"))
        source = row.need("source", row.text("source")) if "source" in row.cells else own_name
        figures = {role: row.number(role) for role in ("rate", "bid", "ask")}
        rate, bid, ask = (row.positive(role, value) for role, value in figures.items())
        if bid and ask:
            if bid > ask:
                cause = f"the bid {bid} is above the ask {ask}. Correct them."
                raise Fault.BAD_RATE.in_cell("bid", cause)
            rate = as_price((Fraction(bid) + Fraction(ask)) / 2)
        elif rate is None and (bid or ask):
            row.need("ask" if bid else "bid", None)
        if rate is None:
            return None
        quote = Quote(source, as_price(rate), bid and as_price(bid), ask and as_price(ask))
        return DatedQuote(day, row.text("pair") or "", quote, table.name, row.line)

    return read_rows(table, parse, warn)
