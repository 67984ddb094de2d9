import random
import re

import polars as pl

from settle.tables.columns.cent_columns import short_cents


def test_short_prices_are_read_exactly():
    pick = random.Random(1)
    cents = [0, 9_999_999, *(pick.randrange(10 ** pick.randint(1, 7)) for _ in range(5000))]
    column = pl.Series([f"{each // 100}.{each % 100:02}" for each in cents])
    assert short_cents(column).tolist() == cents


def test_one_cell_of_another_shape_leaves_the_column_to_the_general_reader():
    strays = [*map(chr, range(128)), "é", "٣", "ÿ", "", "00"]
    cells = {
        price[:place] + stray + price[place + dropped :]
        for price in ("0.50", "712.05", "12345.67")
        for place in range(len(price))
        for dropped in (0, 1)
        for stray in strays
    }
    for cell in sorted(cells):
        found = short_cents(pl.Series(["1.00", cell, "99999.99"]))
        if re.fullmatch(r"(0|[1-9][0-9]{0,4})\.[0-9]{2}", cell):
            assert found.tolist() == [100, int(cell.replace(".", "")), 9_999_999]
        else:
            assert found is None, cell
    assert short_cents(pl.Series(["1.00", None])) is None
