"""`run.json`: what a run read, what it applied and what it wrote."""

import os
from collections.abc import Iterable
from typing import Any

from settle.batch.rows import ContractTally
from settle.book.records import RunRecord
from settle.clearing.market import Market
from settle.clearing.valuation import Valuation
from settle.codes import Fault
from settle.contracts.catalogue import SHIPPED_FOLDER
from settle.days.shipped import data_folder
from settle.errors import SettleError, listing, printable
from settle.outputs.result import as_text
from settle.storage.records import Format, read_record
from settle.tables.sources import sha256_of

RUN = Format("run.json", "settle", 1, "run")


def read_run(folder: str) -> RunRecord:
    return read_record(folder, RUN, RunRecord)


def plain(value: Any) -> Any:
    """A value as JSON gives it back: named tuples as objects, dates and decimals as text."""
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value if value is None or isinstance(value, int) else as_text(value)


def data_versions() -> dict[str, str]:
    """A hash of each calendar table and spec that ships with this version."""
    folders = {"calendars": data_folder(), "specs": SHIPPED_FOLDER}
    return {
        f"{label}/{name}": sha256_of(os.path.join(folder, name))
        for label, folder in folders.items()
        for name in sorted(os.listdir(folder))
        if name.endswith((".csv", ".toml"))
    }


def contract_entry(valuation: Valuation, tally: ContractTally, series: int) -> dict[str, Any]:
    """A `RunContract`, before it is made `plain`."""
    contract, cash, final = valuation.contract, valuation.cash, valuation.final
    return {
        "product": contract.product,
        "contract": contract.contract,
        "action": valuation.action,
        "rows": tally.rows,
        "net_quantity": tally.net_quantity,
        "final_settlement_day": final and final.day,
        "payment_day": cash and cash.payment_day,
        "multiplier": cash and cash.multiplier,
        "currency": cash and cash.currency,
        "settlement_price": cash and cash.price,
        "index_value": final and final.index_value,
        "fx": final and final.fx,
        "explanation": valuation.explanation,
    } | ({"net_quantity": None, "series": series} if contract.spec.option else {})


def determination_entries(
    market: Market, settled: Iterable[tuple[str, str]]
) -> list[dict[str, Any]]:
    used = set(settled)
    return [
        {"product": product, "contract": contract, **ruling._asdict()}
        | {"used": (product, contract) in used}
        for (product, contract), ruling in sorted(market.determinations.items())
    ]


def check_replaceable(path: str, shown: str, overwrite: bool) -> None:
    """Only nothing, an empty folder, or with `overwrite` an earlier run, may be replaced."""
    shown = printable(shown)
    if os.path.lexists(path) and not os.path.isdir(path):
        raise Fault.FOLDER_IN_USE.error(f"{shown} is a file. Give --out a new folder.")
    if not os.path.isdir(path) or not (names := os.listdir(path)):
        return
    try:
        record = read_run(path)
        ours = {RUN.file, *record["outputs"], *(e["path"] for e in record["inputs"] if e["stored"])}
    except SettleError:
        cause = f"{shown} is not a run's folder, so it is never replaced. Give --out a new folder."
        raise Fault.FOLDER_IN_USE.error(cause) from None
    if not overwrite:
        cause = f"{shown} holds an earlier run. Give --overwrite, or a new folder."
        raise Fault.FOLDER_IN_USE.error(cause)
    if os.path.isdir(os.path.join(path, "inputs")):
        names.remove("inputs")
        names += [f"inputs/{name}" for name in os.listdir(os.path.join(path, "inputs"))]
    if others := sorted(printable(name) for name in names if name not in ours):
        raise Fault.FOLDER_IN_USE.error(
            f"{shown} also holds {listing(others[:5])}, which no run wrote. Move that away, or "
            "give --out a new folder."
        )
