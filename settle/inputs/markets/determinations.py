"""Read what an exchange has determined."""

from datetime import date

from settle.clearing.market import Determination, Market, upside_down
from settle.codes import Fault
from settle.contracts.language.terms import FxPolicy
from settle.contracts.products import Products
from settle.inputs.names import naming
from settle.inputs.names.naming import Naming
from settle.tables.headers import Layout
from settle.tables.table import Row, Table

DETERMINATIONS = Layout(
    {
        **naming.ROLES,
        "final_settlement_day": "finalsettlementdate settlementday settlementdate",
        "fx_rate": "rate fx",
        "final_price": "price settlementprice",
        "reason": "note comment",
    },
    required=(naming.REQUIRED, "reason", "final_settlement_day|fx_rate|final_price"),
    numbers=("fx_rate", "final_price"),
    dates=("final_settlement_day", *naming.DATE_ROLES),
)


def read_determinations(table: Table, products: Products, on: date | None, market: Market) -> None:
    names = Naming(table, products, whole_expiries=True)
    lines: dict[tuple[str, str], int] = {}

    def parse(row: Row) -> None:
        contract = names.contract(row.cells, on)
        product = products.product(contract.product)
        if contract.right:
            raise Fault.NO_SUCH_CONTRACT.error(
                "a determination is for a whole expiry, and its final_price is the index value. "
                f"Write {contract.expiry}, with no strike."
            )
        market.note_options(product.spec)
        ruling = Determination(
            row.day("final_settlement_day"),
            row.positive("fx_rate", row.read("fx_rate", table.number)),
            row.positive("final_price", row.read("final_price", table.number)),
            row.need("reason", row.text("reason")),
        )
        if not (ruling.final_settlement_day or ruling.fx_rate or ruling.final_price):
            why = "give a final_settlement_day, an fx_rate or a final_price."
            raise Fault.MISSING_VALUE.error(why)
        if (day := ruling.final_settlement_day) and day < contract.first_trading_day:
            cause = f"{contract} is not listed until {contract.first_trading_day}. Check the day."
            raise Fault.NOT_TRADING.in_cell("final_settlement_day", cause)
        policy = product.spec.terms(FxPolicy)
        if ruling.fx_rate and policy is None:
            why = f"{product.code} is not converted. Leave this empty."
            raise Fault.BAD_RATE.in_cell("fx_rate", why)
        if ruling.fx_rate and policy and ruling.fx_rate <= (policy.lowest_rate or 0):
            raise Fault.BAD_RATE.in_cell(
                "fx_rate", upside_down(ruling.fx_rate, policy, str(product.about.currency))
            )
        key = (contract.product, contract.contract)
        line = lines.setdefault(key, row.line)
        if market.determinations.setdefault(key, ruling) != ruling:
            why = f"line {line} has another determination for {contract}. Keep one."
            raise Fault.CONFLICTING_FIGURES.error(why)

    table.read(parse)
