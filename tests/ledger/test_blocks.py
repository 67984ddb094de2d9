from pathlib import Path

import settle
from settle.tables.columns import groups


def test_a_day_worked_out_in_many_blocks_verifies_as_one(examples, monkeypatch):
    """Each block finds its own decimals, so one price has more than the rest."""
    trades = Path("fixtures/week/trades.csv")
    trades.write_text(trades.read_text().replace("17.85", "17.85125"))
    ledger = settle.open_ledger("books")
    with monkeypatch.context() as patch:
        patch.setattr(groups, "_BLOCK_ROWS", 1)
        ledger.post("2026-12-18", trades=trades, prices="fixtures/week/prices.csv")
    assert ledger.verify()
    cash = ledger.statement().query("product == 'VX' and kind != 'fee'")
    assert str(cash["amount"].sum()) == "-1293.75"  # (17.42 - 17.85125) x 1000 x 3
