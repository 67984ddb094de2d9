"""The hand-written table that numbers a book's texts, beside a polars Categorical."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from settle.tables.columns.distinct_texts import Numbering
from tests.benchmarks.timing import compare

CHUNKS, CHUNK_ROWS, THREADS = 40, 125_000, 3


class ByCategorical:
    """What `Numbering` would be: a run needs the texts so far after each chunk."""

    def __init__(self):
        self._lock = threading.Lock()
        self._type = pl.Categorical(pl.Categories.random())
        self.texts = pl.Series([""])
        self._held = self.texts.cast(self._type)

    def numbers(self, column):
        with self._lock:
            numbers = column.cast(self._type).to_physical()
            if (end := numbers.max() + 1) > len(self.texts):
                new = pl.int_range(len(self.texts), end, dtype=pl.UInt32, eager=True)
                self.texts = pl.concat([self.texts, new.cat.to(self._type).cast(pl.String)])
        return numbers.to_numpy().astype(np.intp)


def read_back(kind, chunks):
    numbering = kind()
    with ThreadPoolExecutor(THREADS) as pool:
        numbers = list(pool.map(numbering.numbers, chunks))
    return numbering.texts.gather(numbers[-1][:1000]).to_list()


def run():
    pick = np.random.default_rng(1)
    for count, target in ((24, 1.2), (50_000, 1), (1_000_000, 0.8)):
        names = pl.Series([f"ACC{n:07}" for n in range(count)])
        chunks = [names.gather(pick.integers(0, count, CHUNK_ROWS)) for _ in range(CHUNKS)]
        ways = (partial(read_back, kind, chunks) for kind in (Numbering, ByCategorical))
        compare(f"Number 5M rows of {count:,} names", *ways, target, 5)
