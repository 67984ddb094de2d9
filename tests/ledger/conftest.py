"""A ledger in an empty folder, driven by its commands. All trades and prices are made up."""

import itertools
import re
from decimal import Decimal

import pytest

HEADERS = {
    "trades": "id,date,account,product,contract,quantity,price,fee,action",
    "prices": "date,product,contract,price",
    "index": "date,product,value",
    "closures": "calendar,date,kind",
    "opening": "account,product,contract,quantity,price,multiplier",
    "determinations": "product,contract,final_settlement_day,fx_rate,final_price,reason",
}


class Desk:
    def __init__(self, cli, folder):
        self.cli, self.folder, self.path = cli, folder, folder / "books"
        self._numbers = itertools.count()

    def file(self, role, rows):
        """Rows are parted by white space, and may leave out their last cells. `_C_` is ` C `."""
        header = HEADERS[role].split(",")
        cells = [re.sub("_([CP])_", r" \1 ", row).split(",") for row in rows.split()]
        width = max(map(len, cells), default=len(header))
        lines = [header[:width], *(row + [""] * (width - len(row)) for row in cells)]
        name = f"{role}-{next(self._numbers)}.csv"
        (self.folder / name).write_text("".join(",".join(line) + "\n" for line in lines))
        return name

    def line(self, through, flags="", **files):
        words = [
            f"--{role} {self.file(role, rows)}"
            for role, given in files.items()
            for rows in ([given] if isinstance(given, str) else given)
        ]
        return f"post {self.path.name} --through {through} {flags} {' '.join(words)}"

    def post(self, through, flags="", **files):
        """The cash that is printed. The rest of the output is left in `said`."""
        done = self.cli(self.line(through, flags, **files))
        assert done.code == 0, done.err
        self.said = done.err
        return [",".join(row.values()) for row in done.rows]

    def idle(self, through, flags="", **files):
        """Post, and show that no cash moved and no byte changed."""
        before = self.bytes()
        assert self.post(through, flags, **files) == []
        assert self.bytes() == before
        return self.said

    def refused(self, through, flags="", code=2, **files):
        before = self.bytes()
        done = self.cli(self.line(through, flags, **files))
        assert (done.code, done.out) == (code, ""), done.err
        assert self.bytes() == before
        return done.err

    def reopen(self, words):
        done = self.cli(f"reopen {self.path.name} {words}", form="table")
        assert done.code == 0, done.err
        return done.out + done.err

    def bytes(self):
        if not self.path.exists():
            return None
        return {
            each.relative_to(self.path).as_posix(): each.is_file() and each.read_bytes()
            for each in self.path.rglob("*")
        }

    def days(self):
        return sorted(each.name for each in self.path.glob("entries/*"))

    def lines(self, day):
        rows = self.cli(f"statement {self.path.name} --from {day} --to {day}").rows
        return sorted(f"{r['account']} {r['product']} {r['kind']} {r['amount']}" for r in rows)

    def total(self, account):
        rows = self.cli(f"statement {self.path.name}").rows
        return sum(Decimal(row["amount"]) for row in rows if row["account"] == account)

    def positions(self, flags=""):
        """Each as its account, quantity, multiplier and price."""
        rows = self.cli(f"positions {self.path.name} {flags}").rows
        figures = ("quantity", "multiplier", "price")
        return [(r["account"], *(Decimal(r[n]) if r[n] else None for n in figures)) for r in rows]

    def verify(self):
        return self.cli(f"verify {self.path.name}")


@pytest.fixture
def unchecked_desk(cli, here):
    return Desk(cli, here)


@pytest.fixture
def desk(unchecked_desk):
    """Whatever a test has done, its ledger must verify at the end."""
    yield unchecked_desk
    if unchecked_desk.path.exists():
        found = unchecked_desk.verify()
        assert found.code == 0, found.out + found.err
