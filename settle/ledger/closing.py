"""One day's cash and closing positions, from its opening positions, trades and terms. Pure."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from settle.book.kinds import CashKind, Treatment
from settle.book.names import ContractName
from settle.book.tables import CASH, DEALT, EXPIRY, HOLDER, IS_OPTION, POSITION
from settle.clearing import cash
from settle.clearing.cash import points_in_the_money
from settle.clearing.valuation import Cash
from settle.codes import Fault
from settle.exact import rounded
from settle.integer_columns import Integers, largest, multiplied
from settle.ledger.format_1 import Name
from settle.tables.columns.exact_columns import (
    MONEY,
    MULTIPLIER,
    NAME,
    PRICE,
    figures_of,
    finest_units_of,
    integer_column,
    stored,
    units_of,
)
from settle.tables.columns.groups import Groups, codes, differing, in_blocks
from settle.tables.size_limits import AMOUNT_DIGITS

_ZERO = Decimal(0)
_SERIES = ("product", "contract")
_LEAVES = pl.col("treatment").is_in(Treatment.those(lambda each: each.leaves_book))
_SETTLES = (pl.col("treatment") == Treatment.SETTLED.value) & (pl.col("quantity") != 0)
_IS_ADJUSTED = pl.col("treatment") == Treatment.ADJUSTED.value


class Closing(NamedTuple):
    """A day's lines of cash, the positions that stay open, and those that left the book."""

    cash: pl.DataFrame
    positions: pl.DataFrame
    expired: pl.DataFrame
    far: list[int]
    """For each contract, how many rows are priced far from its settlement price."""

    @property
    def tables(self) -> dict[Name, pl.DataFrame]:
        return {"cash": self.cash, "positions": self.positions, "expired": self.expired}


def day_rows(opening: pl.DataFrame, revised: pl.DataFrame, trades: pl.DataFrame) -> pl.DataFrame:
    """Everything that is marked on a day, each row from its own price if it has one."""
    held = pl.concat([opening, revised]).with_columns(fee=pl.lit(None, MONEY))
    if not (is_dealt := trades["kind"].is_in(DEALT)).all():
        trades = trades.with_columns(price=pl.when(is_dealt).then("price"))
    traded = pl.DataFrame([trades[name] for name in held.columns])  # `select` would copy them
    return pl.concat([held, traded])


def close_day(rows: pl.DataFrame, contracts: pl.DataFrame) -> Closing:
    """Mark a day's rows on the terms of their expiries. A future with no price is flat.

    An option's rows are marked to zero, which is their premium. A position has no price, and so
    pays nothing, unless it has come back at the value that it was exercised for.
    """
    rows = _prices_restated(rows, contracts)
    places = _places(rows, contracts)
    is_odd = differing(rows["multiplier"], contracts["multiplier"], places)
    marks = contracts.with_columns(price=pl.when(~IS_OPTION).then("price"))
    amounts, far = _amounts(rows, places, is_odd, marks)
    netted = _netted(rows, places, amounts, is_odd.any(), contracts)
    if contracts["exercise_threshold"].count():
        options = _exercised(netted.filter(IS_OPTION), marks)
        futures = netted.filter(~IS_OPTION)
        lines = pl.concat([_future_lines(futures), _option_lines(options), _fee_lines(netted)])
        netted = pl.concat([futures, options.select(futures.columns)])
    else:
        lines = pl.concat([_future_lines(netted), _fee_lines(netted)])
    held = netted.filter(pl.col("quantity") != 0)
    return Closing(
        lines, held.filter(~_LEAVES).select(*POSITION), held.filter(_LEAVES).select(*POSITION), far
    )


def _future_lines(netted: pl.DataFrame) -> pl.DataFrame:
    kind = pl.when(_IS_ADJUSTED).then(_word(CashKind.ADJUSTMENT)).when(_SETTLES)
    lines = netted.with_columns(
        kind=kind.then(_word(CashKind.FINAL)).otherwise(_word(CashKind.VARIATION)),
        payment_day=pl.when(_SETTLES).then("final_payment_day").otherwise("payment_day"),
    )
    is_idle = (pl.col("treatment") == Treatment.CARRIED.value) & (pl.col("amount") == 0)
    return lines.filter(~is_idle).select(*CASH)


def _option_lines(options: pl.DataFrame) -> pl.DataFrame:
    """Premium and exercise apart, but after expiry whatever changes is one adjustment."""
    settled = options.filter(_SETTLES).with_columns(payment_day="final_payment_day")
    whole = pl.col("amount") + pl.col("exercise")
    lines = [
        _lines(options.filter("is_traded", ~_IS_ADJUSTED), CashKind.PREMIUM, pl.col("amount")),
        _lines(settled, CashKind.EXERCISE, pl.col("exercise")),
        _lines(options.filter(_IS_ADJUSTED, whole != 0), CashKind.ADJUSTMENT, whole),
    ]
    return pl.concat(lines)


def _fee_lines(netted: pl.DataFrame) -> pl.DataFrame:
    return _lines(netted.filter(pl.col("fee") != 0), CashKind.FEE, -pl.col("fee"))


def _lines(rows: pl.DataFrame, kind: CashKind, amount: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(kind=_word(kind), amount=amount).select(*CASH)


def _word(kind: CashKind) -> pl.Expr:
    return pl.lit(kind.value, NAME)


def _places(rows: pl.DataFrame, contracts: pl.DataFrame) -> Integers:
    """Each row's place in `contracts`."""
    pairs = Groups(*(np.concatenate([codes(contracts[n]), codes(rows[n])]) for n in EXPIRY))
    firsts = pairs.first_rows()
    assert pairs.count == contracts.height > firsts.max(initial=-1), "one row of terms for each"
    return firsts[pairs.which[contracts.height :]]


def _prices_restated(rows: pl.DataFrame, contracts: pl.DataFrame) -> pl.DataFrame:
    """Where the exchange rescaled prices, rows in the old terms are put into the new."""
    rescaled = (contracts["restates"] == "price").fill_null(False)
    if not rescaled.any():
        return rows
    places = _places(rows, contracts)
    rows = rows.with_columns(now=contracts["multiplier"].gather(places))
    is_old = rescaled.gather(places) & (rows["multiplier"] != rows["now"])
    keys = ["price", "multiplier", "now"]
    distinct = rows.filter(is_old).select(keys).unique()
    prices = [
        rounded(Fraction(price) * Fraction(old) / Fraction(new), PRICE.scale)
        for price, old, new in distinct.iter_rows()
    ]
    old = rows.filter(is_old).join(distinct.with_columns(new=figures_of(prices, PRICE)), keys)
    restated = old.with_columns(price="new", multiplier="now").drop("new")
    return pl.concat([rows.filter(~is_old), restated]).drop("now")


def _amounts(
    rows: pl.DataFrame, places: Integers, is_odd: pl.Series, contracts: pl.DataFrame
) -> tuple[Integers, list[int]]:
    """Each row's cash in minor units, by the same arithmetic as a run's."""
    columns = ("price", "multiplier", "currency", "decimals", "rounds_values")
    terms = [
        Cash(price or _ZERO, lot, currency, decimals, date.min, None, None, rounds)
        for price, lot, currency, decimals, rounds in contracts.select(columns).iter_rows()
    ]
    which = places
    if is_odd.any():  # units, or lots of an earlier size
        which = places.copy()
        odd = rows.select(pl.Series("place", places), "multiplier").filter(is_odd)
        kinds = odd.unique().with_row_index("number", len(terms))
        found = odd.join(kinds, ["place", "multiplier"], maintain_order="left")
        which[is_odd.to_numpy()] = found["number"].to_numpy()
        terms += [terms[place]._replace(multiplier=lot) for _, place, lot in kinds.iter_rows()]

    def of_block(block: slice) -> tuple[Integers, NDArray[np.bool_]]:
        prices, decimals = units_of(rows["price"][block])
        quantities = rows["quantity"][block].to_numpy()
        return cash.amounts(terms, which[block], prices, decimals, quantities)

    amounts, far = (
        np.concatenate(parts) for parts in zip(*in_blocks(of_block, rows.height), strict=True)
    )
    if largest(amounts) >= 10 ** (AMOUNT_DIGITS - MONEY.scale):
        account, product, contract = rows.select(HOLDER).row(int(abs(amounts).argmax()))
        cause = f"{account}'s cash in {product} {contract} is too large. Check its rows."
        raise Fault.TOO_LARGE.error(cause)
    far &= contracts["price"].is_not_null().to_numpy()[places]
    if far.any():
        far &= rows["price"].is_not_null().to_numpy()
    return amounts, np.bincount(places[far], minlength=contracts.height).tolist()


def _netted(
    rows: pl.DataFrame, places: Integers, amounts: Integers, any_odd: bool, contracts: pl.DataFrame
) -> pl.DataFrame:
    """A row for each account in each contract: its sums, and the contract's terms."""
    has_options = contracts["exercise_threshold"].count() > 0
    series = [codes(rows["contract"])] if has_options else []
    holders = Groups(places, *series, codes(rows["account"]))
    firsts, quantities = holders.first_rows(), rows["quantity"].to_numpy()
    terms = contracts.drop("explanation", "published_price", "is_determined")[places[firsts]]
    fees = in_blocks(lambda block: finest_units_of(rows["fee"][block]), rows.height)
    sums = {
        "account": rows["account"].rechunk()[firsts],
        "contract": rows["contract"].rechunk()[firsts] if has_options else terms["expiry"],
        "quantity": integer_column(holders.sums(quantities)).cast(pl.Int64),
        "amount": _money(holders.sums(amounts), terms["decimals"]),
        "fee": stored(holders.sums(np.concatenate(fees)), MONEY.scale, MONEY),
    }
    if has_options:
        priced = holders.sums(rows["price"].is_not_null().to_numpy().astype(np.int64))
        sums["is_traded"] = pl.Series(priced > 0)
    if any_odd:
        sizes, decimals = units_of(rows["multiplier"])
        units = stored(holders.sums(multiplied(quantities, sizes)), decimals, MULTIPLIER)
        sums |= _in_lots(units, terms["multiplier"])
    return pl.DataFrame(terms.to_dict() | sums)


def _money(minor_units: Integers, decimals: pl.Series) -> pl.Series:
    scales = 10 ** (MONEY.scale - codes(decimals).astype(np.int64))
    return stored(multiplied(minor_units, scales), MONEY.scale, MONEY)


def _exercised(options: pl.DataFrame, marks: pl.DataFrame) -> pl.DataFrame:
    """Each position that leaves gets its value in the money as its price, and its `exercise`.

    An expiry that is settled with no index value is known to be worthless.
    """
    leaves = _LEAVES & (pl.col("quantity") != 0)
    staying = options.filter(~leaves).with_columns(
        price=pl.lit(None, PRICE), exercise=pl.lit(0, MONEY)
    )
    if (rows := options.filter(leaves)).is_empty():
        return staying
    series = rows.select(*_SERIES, "price", "exercise_threshold").unique()
    values = [
        points_in_the_money(ContractName.read(name), index, threshold)
        if index is not None
        else _ZERO
        for _, name, index, threshold in series.iter_rows()
    ]
    valued = series.select(*_SERIES, value=figures_of(values, PRICE))
    rows = (
        rows.join(valued, _SERIES, maintain_order="left").with_columns(price="value").drop("value")
    )
    places = _places(rows, marks)
    is_odd = differing(rows["multiplier"], marks["multiplier"], places)
    cost, _ = _amounts(rows, places, is_odd, marks)
    return pl.concat([staying, rows.with_columns(exercise=_money(-cost, rows["decimals"]))])


def _in_lots(net: pl.Series, lots: pl.Series) -> dict[str, pl.Series]:
    """Net units as whole lots where they are that, and else as they stand."""
    unit = figures_of([Decimal(1)], MULTIPLIER)
    units, size, one = net.to_physical(), lots.to_physical(), unit.to_physical()
    is_whole = units % size == 0
    if not (is_whole | (units % one == 0)).all():
        cause = "A new multiplier leaves a position of neither whole lots nor units."
        raise Fault.MULTIPLIER_CHANGED.error(cause)
    return {
        "quantity": (units // size).zip_with(is_whole, units // one).cast(pl.Int64),
        "multiplier": lots.zip_with(is_whole, unit),
    }
