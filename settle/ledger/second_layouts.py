"""Keep an account's day to one kind of file."""

from collections.abc import Sequence

import polars as pl

from settle.codes import Fault
from settle.errors import printable, quoted
from settle.inputs.books.trade_columns import NEW

_DAY = ["account", "trade_date"]
_PLAIN = "a plain file"


def refuse_second_layout(fresh: pl.DataFrame, known: pl.DataFrame, files: Sequence[str]) -> None:
    """Two layouts may give one fill different ids, and it would then be posted twice."""
    if all(each["layout"].null_count() == each.height for each in (fresh, known)):
        return
    layout = pl.col("layout").cast(pl.String).fill_null(_PLAIN)
    is_fill = (pl.col("action") == NEW) & (pl.col("quantity") != 0)
    fresh, known = (e.filter(is_fill).with_columns(layout) for e in (fresh, known))
    fresh = fresh.unique([*_DAY, "layout"], keep="first", maintain_order=True)
    taken = pl.concat([each.select(*_DAY, "layout") for each in (known, fresh)])
    pairs = fresh.join(taken.unique(), _DAY).filter(pl.col("layout") != pl.col("layout_right"))
    last = pairs.sort("file", "line", "layout_right", descending=[True, False, False]).head(1)
    for row in last.iter_rows(named=True):
        raise Fault.SECOND_LAYOUT.in_file(
            files[row["file"]],
            f"{quoted(row['account'])} has trades of {row['trade_date']} from "
            f"{printable(row['layout_right'])}, and this is {printable(row['layout'])}. Two "
            "layouts may give one fill different ids, so it could be posted twice. Keep to one, "
            "or if these are other fills give --allow-second-layout.",
            row["line"],
        )
