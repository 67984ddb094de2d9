"""Format 1 of a ledger's tables, and the way between it and the model in `book/`.

It marks an expiry's fee by a quantity of zero and a determination by a sentence, and an option's
expiry is only in its name. No other module knows that.
"""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal, assert_never

import polars as pl

from settle.book.kinds import Action, CashKind, Kind, TradeKind, Treatment
from settle.book.records import StoredRevision
from settle.book.tables import CASH, POSITION, RENAMED, TERMS, TRADE, Revision
from settle.tables.columns.exact_columns import NAME
from settle.tables.columns.groups import reworded

Name = Literal["trades", "contracts", "cash", "positions", "expired", "revised", "renamed"]
TABLES: Mapping[Name, pl.Schema] = {
    "trades": TRADE,
    "contracts": TERMS,
    "cash": CASH,
    "positions": POSITION,
    "expired": POSITION,
    "revised": POSITION,
    "renamed": RENAMED,
}
"""An entry's tables. On disk each also has `date`, its entry's."""
OPTIONAL: tuple[Name, ...] = ("expired", "revised", "renamed")
"""Written only when they have rows: what left the book, what came back for a new price, and the
expiries that took a new name. An option that leaves has its value in the money as its price.
"""
_DETERMINED = "Determined by the exchange: "
_SAYS_DETERMINED = rf"(^|\. ){_DETERMINED}"
_MAY_BE_NULL = {"id", "time", "price", "fee", "layout", "restates", "explanation"} | {
    *("final_settlement_day", "final_payment_day", "published_price", "exercise_threshold")
}
_WORDS: Mapping[Name, tuple[str, type[Kind]]] = {
    "trades": ("action", Action),
    "contracts": ("treatment", Treatment),
    "cash": ("kind", CashKind),
}


def empty(name: Name) -> pl.DataFrame:
    return pl.DataFrame(schema=TABLES[name])


def _titles(name: Name) -> dict[str, str]:
    """The stored name of each column that is stored."""
    columns = TABLES[name]
    titles = {"treatment": "action", "is_determined": "", "kind": "kind" * (name != "trades")}
    titles["expiry"] = "" if "contract" in columns else "contract"
    return {column: title for column in columns if (title := titles.get(column, column))}


def stored_schema(name: Name) -> dict[str, pl.DataType]:
    return {title: TABLES[name][column] for column, title in _titles(name).items()}


def stored_table(name: Name, rows: pl.DataFrame) -> pl.LazyFrame:
    if name == "contracts":
        texts = [_marked(*row) for row in rows.select("explanation", "is_determined").iter_rows()]
        rows = rows.with_columns(explanation=pl.Series(texts, dtype=pl.String))
    return rows.lazy().select(**{title: pl.col(column) for column, title in _titles(name).items()})


def loaded_table(name: Name, stored: pl.DataFrame) -> pl.DataFrame | None:
    """None unless every cell that is needed is there, and every word is one of ours."""
    rows = stored.rename({title: column for column, title in _titles(name).items()})
    if any(column.has_nulls() for column in rows if column.name not in _MAY_BE_NULL):
        return None
    if name in _WORDS and not {*rows[_WORDS[name][0]].unique()} <= {*_WORDS[name][1]}:
        return None
    if "contract" in rows.columns:
        rows = rows.with_columns(expiry=reworded(rows["contract"], _expiries))
    if name == "trades":
        rows = rows.with_columns(kind=_trade_kind())
    elif name == "contracts":
        is_determined = pl.col("explanation").str.contains(_SAYS_DETERMINED).fill_null(False)
        rows = rows.with_columns(is_determined=is_determined)
    return pl.DataFrame([rows[each] for each in ("date", *TABLES[name]) if each in rows.columns])


def _expiries(names: pl.Series) -> pl.Series:
    return names.str.replace(" .*", "")


def _trade_kind() -> pl.Expr:
    """Format 1 has no column for it, so mypy stops here until a new kind is given a sign."""

    def sign(kind: TradeKind) -> pl.Expr:
        match kind:
            case TradeKind.FILL:
                return pl.col("quantity") != 0
            case TradeKind.EXPIRY_FEE:
                return pl.col("quantity") == 0
            case _:
                assert_never(kind)

    return pl.coalesce(pl.when(sign(kind)).then(pl.lit(kind.value, NAME)) for kind in TradeKind)


def _marked(explanation: str | None, is_determined: bool) -> str | None:
    if not is_determined or re.search(_SAYS_DETERMINED, explanation or ""):
        return explanation
    return f"{_DETERMINED}{explanation}"


def stored_revision(each: Revision) -> StoredRevision:
    return {
        "product": each.key[0],
        "contract": each.key[1],
        "price": f"{each.price:f}",
        "published_price": f"{each.published_price:f}" if each.published_price else None,
        "final_settlement_day": str(each.final_settlement_day),
        "explanation": _marked(each.explanation, each.is_determined) or "",
    }


def loaded_revision(each: StoredRevision) -> Revision:
    published = each.get("published_price")
    return Revision(
        (each["product"], each["contract"]),
        date.fromisoformat(each["final_settlement_day"]),
        Decimal(each["price"]),
        Decimal(published) if published else None,
        each["explanation"],
        bool(re.search(_SAYS_DETERMINED, each["explanation"])),
    )
