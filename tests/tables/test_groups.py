from collections import Counter

import numpy as np
import polars as pl
import pytest

from settle.tables.columns.groups import Groups, kept


@pytest.mark.parametrize("spread", [1, 2**29])
@pytest.mark.parametrize("size", [1, 2**52])
def test_sums_are_exact_whether_keys_are_close_or_far_apart(spread, size):
    pick = np.random.default_rng(1)
    keys = pick.integers(-1, 3, (3, 3000)) * spread
    values = pick.integers(0, 1000, 3000) * size
    rows, expected = list(zip(*keys.tolist(), strict=True)), Counter()
    for row, value in zip(rows, values.tolist(), strict=True):
        expected[row] += value
    groups = Groups(*keys)
    found = zip(groups.first_rows().tolist(), groups.sums(values).tolist(), strict=True)
    assert dict(found) == {rows.index(row): total for row, total in expected.items()}


@pytest.mark.parametrize(
    "mask", [[], [0, 0], [1, 1], [0, 1, 1, 0], [1, 0, 1], [None, 1, 1], [1, None, 1], [None]]
)
def test_kept_is_a_filter(mask):
    rows, mask = pl.DataFrame({"n": range(len(mask))}), pl.Series(mask).cast(pl.Boolean)
    assert kept(rows, mask).equals(rows.filter(mask))
