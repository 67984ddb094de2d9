"""One day's exchange rate, from files."""

from settle.clearing.final_price import day_rate
from settle.clearing.fx import FxRate
from settle.codes import Fault
from settle.contracts.language.terms import FxPolicy
from settle.days.dates import Day, as_date
from settle.errors import Warn
from settle.inputs.given import open_inputs
from settle.inputs.markets.market_data import read_market
from settle.inputs.reference_data import ReferenceData
from settle.tables.file_types import Files


def fx_rate(
    data: ReferenceData,
    name: str,
    on: Day,
    quotes: Files,
    survey: Files | None,
    warn: Warn,
) -> FxRate:
    product = data.products.product(name)
    day = as_date(on, product.roster.expiry.underlying.zones)
    policy = product.spec.terms(FxPolicy, None, day)
    if policy is None:
        raise Fault.NOT_SUPPORTED.error(f"{product.code} is not converted, so it has no FX policy.")
    market = read_market(
        open_inputs({"fx": quotes, "survey": survey}), data.products, data.reading, warn
    )
    return day_rate(product, policy, day, market, None, warn)
