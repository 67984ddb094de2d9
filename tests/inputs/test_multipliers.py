"""A book's `multiplier` column. NIFTY's lot went from 50 to 25 on 2024-04-26."""

from datetime import date

import pytest

from settle.errors import InputError
from settle.inputs.books.book_frames import OPENING, read_opening
from settle.inputs.books.positions import FileBook
from settle.inputs.reference_data import ReferenceData
from settle.tables.reading import Reading
from settle.tables.sources import Source

HEADER = "account,product,contract,quantity,multiplier,price\n"


@pytest.fixture
def read(here):
    def run(row, day="2024-04-26", **reading):
        (here / "b.csv").write_text(f"{HEADER}A,{row},\n")
        data, on = ReferenceData(reading=Reading(**reading)), date.fromisoformat(day)
        source, warn = Source("b.csv", "opening"), run.warnings.append
        file = FileBook(source, OPENING, data.products, on, data.reading, warn, "holdings")
        book = read_opening(file, warn)
        return book.select("quantity", "multiplier", "price").row(0)

    run.warnings = []
    return run


@pytest.mark.parametrize(
    ("row", "quantity", "multiplier"),
    [
        ("NIFTY,2024-05,3,25.00", 3, 25),
        ("NIFTY,2024-05,25,25", 25, 25),
        ("NIFTY,2024-05,3,", 3, 25),
        ("NIFTY,2024-05,-3,50", -6, 25),
        ("NIFTY,2024-05,-75,1", -3, 25),
        ("NIFTY,2024-05,-30,1", -30, 1),
        ("ES,2024-06,100,1", 2, 50),
        ("MYM,2024-06,3,0.50", 3, 0.5),
        ("MYM,2024-06,3,1", 6, 0.5),
    ],
)
def test_an_opening_book_is_in_lots_where_they_are_whole(read, row, quantity, multiplier):
    assert read(row) == (quantity, multiplier, None)
    assert not read.warnings


def test_odd_units_that_no_change_of_lot_explains_draw_a_warning(read):
    assert read("ES,2024-06,3,1") == (3, 1, None)
    assert "line 2: the multiplier is 1" in read.warnings[0]


@pytest.mark.parametrize(
    ("row", "day", "cause"),
    [
        ("NIFTY,2024-05,3,25", "2024-04-25", "which is 50"),
        ("NIFTY,2024-05,3,75", "2024-04-26", "which is 25"),
        ("VX,2007-05,3,100", "2007-03-26", "which is 1000"),
        ("ES,2024-06,3,0", "2024-04-26", "which is 50"),
        ("ES,2024-06,3,big", "2024-04-26", "not a number"),
    ],
)
def test_any_other_multiplier_is_refused(read, row, day, cause):
    with pytest.raises(InputError, match=cause):
        read(row, day)


def test_units_are_divided_only_once(read):
    assert read("NIFTY,2024-05,625,1", quantity_in="units") == (25, 25, None)
    with pytest.raises(InputError, match="may count units"):
        read("NIFTY,2024-05,625,25", quantity_in="units")


def test_a_ledgers_positions_open_another(cli, here):
    rows = "'=A,NIFTY,2024-05,30,1,22500\nB,NIFTY,2024-05,2,25,22500\nB,MYM,2024-06,3,0.50,38000\n"
    (here / "first.csv").write_text(HEADER + rows)
    for name in ("first", "second"):
        posted = cli(
            f"post {name} --opening {name}.csv --opened-on 2024-04-26 --through 2024-04-26"
        )
        assert posted.code == 0, posted.err
        assert cli(f"positions {name}").column("quantity") == ["30", "3", "2"]
        (here / "second.csv").write_text(cli(f"positions {name}").out)
    assert cli("positions first").out == cli("positions second").out


@pytest.fixture
def mark(cli, here):
    def run(row, flags=""):
        (here / "b.csv").write_text(f"{HEADER}A,NIFTY,2024-05,{row},22500\n")
        (here / "p.csv").write_text("date,product,contract,price\n2024-05-03,NIFTY,2024-05,22510\n")
        return cli(f"mark b.csv --on 2024-05-03 --prices p.csv {flags}")

    return run


@pytest.mark.parametrize(
    ("row", "flags"),
    [
        ("50,1", ""),
        ("50,1", "--quantity-in units"),
        ("2,25", ""),
        ("2,x", ""),
        ("2,1", "--quantity-in lots"),
        ("2,1", "--column multiplier="),
    ],
)
def test_a_mark_reads_units_as_units(mark, row, flags):
    assert mark(row, flags).column("amount") == ["500.00"]


def test_a_mark_refuses_units_that_are_no_whole_lots(mark):
    outcome = mark("30,1")
    assert outcome.code not in (0, 1)
    assert "no whole number of lots" in outcome.err
