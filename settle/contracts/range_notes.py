"""What a list of a product's contracts leaves out."""

from collections.abc import Collection
from datetime import date

from settle.codes import Caution
from settle.contracts.dates.expiry_days import unknown_series
from settle.contracts.periods import Period, month_of, month_start
from settle.contracts.product_rules import ProductRules, month_named
from settle.contracts.products import Products
from settle.days.dates import Day, as_date
from settle.errors import Message, listing


def left_out_of_months(
    products: Products,
    product: ProductRules,
    start: Day,
    end: Day,
    weekly: bool,
    beside: Collection[ProductRules] = (),
) -> list[Message]:
    """`beside` are the other products in the same list."""
    since = date.fromordinal(month_start(month_named(start)))
    return _left_out(products, product, since, month_named(end), weekly, beside)


def left_out_on(products: Products, product: ProductRules, on: Day, weekly: bool) -> list[Message]:
    day = as_date(on, product.trading.zones)
    notes = _left_out(products, product, day, month_of(day) + 1, weekly, ())
    if far := product.roster.beyond_calendar(day.toordinal()):
        names = listing(map(Period, far))
        text = f"{product.code} also lists {names}, beyond the end of its calendar."
        notes.append(Caution.INCOMPLETE_LIST.says(text))
    return notes


def _left_out(
    products: Products,
    product: ProductRules,
    since: date,
    last: int,
    weekly: bool,
    beside: Collection[ProductRules],
) -> list[Message]:
    if not (weekly or product.option):
        return []
    notes = unknown_series(product.roster, since)
    if product.option or product.roster.expiry.weeklies:
        return notes
    option = products.option_of(product)
    if option is None or option in beside or not option.has_dates:
        return notes
    own = set(product.roster.others(month_of(since), last))
    theirs = option.roster.others(month_of(since), last)
    if any(each.day >= since.toordinal() and each not in own for each in theirs):
        lacks = "no other weekly futures" if own else "no weekly futures"
        when = " in that time" * bool(product.spec.series)
        text = f"{product.code} has {lacks}{when}. The weeklies are {option.code}'s."
        notes.append(Caution.INCOMPLETE_LIST.says(text))
    return notes
