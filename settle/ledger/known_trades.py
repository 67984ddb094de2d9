"""Tell a call's new trades from those that the ledger knows, and turn amendments into legs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from settle.book.kinds import Action
from settle.codes import Caution, Fault
from settle.errors import InputError, Message, Place, Problem, plural, quoted
from settle.exact import as_price
from settle.tables.columns.groups import codes, kept

_KEY = ["account", "trade_date", "id"]
_TERMS = ["kind", "product", "contract", "expiry", "quantity", "multiplier", "price"]
_MIXER = np.uint64(0x9E3779B97F4A7C15)
Leg = dict[str, Any]


class Sifted(NamedTuple):
    legs: pl.DataFrame
    """What the rows add to the ledger, each with its row's `file` and `line`."""
    skipped: int
    warnings: list[Message]


def sift(rows: pl.DataFrame, known: pl.DataFrame, files: Sequence[str]) -> Sifted:
    """Keep what is new to `known`: the posted and waiting legs of the rows' days, in order."""
    has_id, had_id = rows["id"].is_not_null(), known["id"].is_not_null()
    named = _with_ids(kept(rows, has_id), kept(known, had_id), files)
    if has_id.all():
        return named
    unnamed = _without_ids(kept(rows, ~has_id), kept(known, ~had_id), files)
    return Sifted(
        pl.concat([named.legs, unnamed.legs]),
        named.skipped + unnamed.skipped,
        named.warnings + unnamed.warnings,
    )


def _without_ids(rows: pl.DataFrame, known: pl.DataFrame, files: Sequence[str]) -> Sifted:
    """Identical rows count as often as they stand in any one file."""
    if known.is_empty() and rows["file"].n_unique() == 1:
        return Sifted(rows, 0, [])
    same = ["account", "trade_date", "time", *_TERMS, "paid"]
    paid = pl.col("fee").fill_null(0).alias("paid")
    ours, theirs = _with_shared_times(rows.with_columns(paid), known.with_columns(paid), same)
    counts = theirs.group_by(same).len("had")
    counted = ours.join(counts, same, how="left", nulls_equal=True, maintain_order="left")
    counted = counted.with_columns(nth=pl.int_range(pl.len()).over("file", *same))
    is_new = pl.struct(*same, "nth").is_first_distinct() & (
        pl.col("nth") >= pl.col("had").fill_null(0)
    )
    fresh = counted.select(is_new).to_series()
    skips = rows.filter(~fresh).group_by("file", maintain_order=True)
    warnings = [
        Caution.REPEATED_TRADE.at(
            Place(files[file], line),
            f"a trade with no id equals one that the ledger has, and is "
            f"skipped ({plural(count, 'row')}). If it is another trade, give it an id.",
        )
        for file, line, count in skips.agg(pl.col("line").min(), pl.len()).iter_rows()
    ]
    return Sifted(rows.filter(fresh), int((~fresh).sum()), warnings)


def _with_shared_times(
    rows: pl.DataFrame, known: pl.DataFrame, same: list[str]
) -> list[pl.DataFrame]:
    """Times tell like trades apart only if all have one: a file may be sent again with times."""
    terms, both = [name for name in same if name != "time"], [rows, known]
    if all(each["time"].null_count() == each.height for each in both):
        return both
    untimed = pl.concat([each.filter(pl.col("time").is_null()).select(terms) for each in both])
    marks = untimed.unique().with_columns(untimed=True)
    time = pl.when(pl.col("untimed").is_null()).then("time")
    return [
        each.join(marks, terms, "left", nulls_equal=True, maintain_order="left").with_columns(time)
        for each in both
    ]


def _with_ids(rows: pl.DataFrame, known: pl.DataFrame, files: Sequence[str]) -> Sifted:
    """Whole columns settle new trades and their repeats. Only amendments are taken one by one."""
    is_new = pl.col("action") == Action.NEW.value
    if known.is_empty() and (rows["action"] == Action.NEW.value).all() and _are_distinct(rows):
        return Sifted(rows, 0, [])
    if _is_rerun(rows, known):
        return Sifted(rows.clear(), rows.height, [])
    news = rows.filter(is_new).with_row_index("row")
    firsts = news.filter(pl.struct(_KEY).is_first_distinct()).join(
        known, _KEY, how="anti", maintain_order="left"
    )
    fresh = firsts.drop("row")
    history = pl.concat([known, fresh.select(known.columns)])
    repeats = news.join(firsts, "row", how="anti", maintain_order="left")
    versions = history.filter(
        pl.col("action").is_in(Action.those(lambda each: not each.takes_back))
    ).select(*_KEY, *_TERMS, "fee")
    fee = pl.col("fee")
    equal = repeats.join(versions, _KEY + _TERMS).filter(
        fee.is_null() | (fee == pl.col("fee_right").fill_null(0))
    )
    others = repeats.join(equal, "row", how="anti", maintain_order="left").drop("row")
    odd = pl.concat([rows.filter(~is_new), others])
    amender = _Amender(history.join(odd, _KEY, how="semi", maintain_order="left"), files)
    for row in odd.iter_rows(named=True):
        amender.take(row)
    if amender.problems:
        raise InputError(sorted(amender.problems, key=lambda each: (each.file, each.line)))
    legs = pl.concat([fresh, pl.DataFrame(amender.added, schema=rows.schema)])
    skipped = repeats.height - others.height + amender.skipped
    return Sifted(legs, skipped, list(amender.passed.values()))


def _is_rerun(rows: pl.DataFrame, known: pl.DataFrame) -> bool:
    """Whether the rows are the first of the known trades again, in the same order.

    A join would find the same, but a rerun of 5 million trades then takes 2.4 times as long.
    """
    return (rows["action"] == Action.NEW.value).all() and all(
        rows[name].equals(known[name].head(rows.height))
        for name in (*_KEY, *_TERMS, "fee", "action")
    )


def _are_distinct(rows: pl.DataFrame) -> bool:
    """True only if no two rows share a key. Two hashes may clash, so False proves nothing.

    Grouping by the key instead makes a night of 5 million trades 1.3 times as long.
    """
    hashes = rows["id"].hash().to_numpy(writable=True)
    for name in ("account", "trade_date"):
        hashes *= _MIXER
        hashes += codes(rows[name]).view(np.uint32)
    return pl.Series(hashes).n_unique() == rows.height


class _Amender:
    """Turns each cancellation or correction into legs that take the trade's last terms back."""

    def __init__(self, history: pl.DataFrame, files: Sequence[str]) -> None:
        self._files = files
        self._legs: dict[tuple[Any, ...], list[Leg]] = {}
        for leg in history.iter_rows(named=True):
            self._legs.setdefault(_key(leg), []).append(leg)
        self.added: list[Leg] = []
        self.problems: list[Problem] = []
        self.passed: dict[tuple[Any, ...], Message] = {}
        """A warning for each trade whose last row asks for terms that it has since left."""
        self.skipped = 0

    def take(self, row: Leg) -> None:
        legs, action = self._legs.get(_key(row)), row["action"]
        trade = f"trade {quoted(row['id'])} of {quoted(row['account'])} on {row['trade_date']}"
        self.passed.pop(_key(row), None)
        if not legs:
            self._refuse(row, f"there is no {trade} to {action}. Check its id, account and date.")
        elif _is_known(row, legs):
            self.skipped += 1
            if action == Action.CORRECT == legs[-1]["action"] and not _same(row, legs[-1]):
                self.passed[_key(row)] = Caution.AMENDMENT_SKIPPED.at(
                    Place(self._files[row["file"]], row["line"]),
                    f"{trade} had these terms "
                    "before a later correction, so the row is skipped. To go back to them, "
                    "cancel the trade and give it a new id.",
                )
        elif legs[-1]["action"] == Action.CANCEL.value:
            self._refuse(row, f"{trade} was cancelled. Give the new trade an id of its own.")
        elif action == Action.NEW:
            cause = f"{trade} is known as {_spoken(legs[-1])}, and here is {_spoken(row)}."
            self._refuse(row, f'{cause} To change it, give the row the action "correct".')
        else:
            self._amend(row, legs)

    def _amend(self, row: Leg, legs: list[Leg]) -> None:
        live, fee = legs[-1], legs[-1]["fee"]
        turned = {"quantity": -live["quantity"], "fee": fee and fee.copy_negate()}
        undone = row | {name: live[name] for name in _TERMS} | turned
        added = [undone]
        if (
            row["action"] == Action.CORRECT.value
        ):  # a correction that gives no fee leaves it as it was
            kept = {"fee": fee} if row["fee"] is None else {}
            added = [undone | {"action": Action.REVERSE.value}, row | kept]
        legs += added
        self.added += added

    def _refuse(self, row: Leg, cause: str) -> None:
        self.problems.append(
            Problem(self._files[row["file"]], row["line"], "id", Fault.TRADE_CONFLICT.says(cause))
        )


def _key(leg: Leg) -> tuple[Any, ...]:
    return tuple(leg[name] for name in _KEY)


def _same(row: Leg, leg: Leg) -> bool:
    fees_agree = row["fee"] is None or row["fee"] == (leg["fee"] or 0)
    return fees_agree and all(row[name] == leg[name] for name in _TERMS)


def _is_known(row: Leg, legs: list[Leg]) -> bool:
    """A correction may put a trade back to its first terms, so it repeats only a correction."""
    if row["action"] == Action.CANCEL.value:
        return bool(legs[-1]["action"] == Action.CANCEL.value)
    versions = [leg for leg in legs if leg["action"] in (Action.NEW, Action.CORRECT)]
    if row["action"] == Action.CORRECT.value and legs[-1]["action"] != Action.CANCEL.value:
        versions = versions[1:] or versions
    return any(_same(row, leg) for leg in versions)


def _spoken(leg: Leg) -> str:
    fee = f" with a fee of {as_price(leg['fee'])}" if leg["fee"] else ""
    return (
        f"{leg['quantity']:+} {leg['product']} {leg['contract']} at {as_price(leg['price'])}{fee}"
    )
