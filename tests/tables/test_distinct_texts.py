import random

import numpy as np
import polars as pl
import pytest

from settle.tables.columns import distinct_texts


@pytest.mark.parametrize("colliding", [False, True])
def test_each_text_keeps_one_number_from_chunk_to_chunk(colliding, monkeypatch):
    if colliding:
        monkeypatch.setattr(distinct_texts, "_hashes", lambda texts: np.full(len(texts), -1))
    pick, numbering = random.Random(1), distinct_texts.Numbering()
    names = [None, "", *(f"A{n}" for n in range(30 if colliding else 3000))]
    chunks = [["A1"] * 50, ["A1"] * 49 + ["A2"], [None] * 50, []]
    chunks += [pick.choices(names, k=1000) for _ in range(4)]
    numbers = [numbering.numbers(pl.Series(chunk, dtype=pl.String)) for chunk in chunks]
    texts = numbering.texts.to_list()
    assert len(set(texts)) == len(texts)
    assert texts[0] == ""
    for chunk, found in zip(chunks, numbers, strict=True):
        assert [texts[n] for n in found] == [text or "" for text in chunk]
