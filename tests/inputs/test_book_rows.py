"""Made-up books whose rows are not what they seem. ES pays 50 a point, and NIFTY's lot is 65."""

from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

import settle

PRICES = """date,product,contract,price
2026-12-15,ES,2026-12,6005
2026-12-16,ES,2026-12,6010
2026-12-16,NIFTY,2026-12,26110
2024-04-29,NIFTY,2024-05,22700
"""
PLAIN = "account,symbol,quantity,price"
BROKERS = "account,tradingsymbol,quantity,price"
NIFTY = "A,NIFTY26DECFUT,{},26100"
ES = "A,ESZ6,2,6000"


@pytest.fixture(params=["csv", "quoted", "frame", "xlsx"])
def mark(request, write, here):
    """Marks some lines, given in each form that a book can take."""

    def run(*lines, on="2026-12-16", columns=None, **options):
        header, *rows = [line.split(",") for line in lines]
        rows = [row + [""] * (len(header) - len(row)) for row in rows]
        if request.param == "frame":
            book = pd.DataFrame(rows, columns=header)
        elif request.param == "xlsx":
            sheets, book = openpyxl.Workbook(), here / "book.xlsx"
            for row in (header, *rows):
                sheets.active.append(row)
            sheets.save(book)
        else:
            cell = '"{}"' if request.param == "quoted" else "{}"
            text = "".join(",".join(map(cell.format, row)) + "\n" for row in (header, *rows))
            book = write("book.csv", text.encode())
        rules = settle.Rulebook(reading=settle.Reading(columns=columns))
        return rules.mark(book, on=on, prices=write("prices.csv", PRICES), **options)

    return run


def paid(run):
    return sum(run.cash["amount"])


def said(run):
    return " ".join(run.warnings)


def test_a_brokers_file_is_in_units_and_is_written_in_lots(mark):
    run = mark(BROKERS, NIFTY.format(-130), ES)
    assert list(run.cash["amount"]) == [-1300, 1000]
    assert list(run.positions["quantity"]) == [-2, 2]
    assert "read as units" in said(run)


def test_a_brokers_sign_counts_anywhere_in_the_file(mark):
    assert (
        paid(mark(f"{PLAIN},venue", *[NIFTY.format(65)] * 300, NIFTY.format(65) + ",NFO"))
        == 650 * 301
    )


def test_a_brokers_file_with_no_multiple_of_a_lot_is_in_lots(mark):
    assert paid(mark(BROKERS, NIFTY.format(2))) == 1300


@pytest.mark.parametrize(
    "lines",
    [
        [BROKERS, *[NIFTY.format(65)] * 300, NIFTY.format(2)],
        [f"{PLAIN},lot size", NIFTY.format(65) + ",65"],
    ],
)
def test_quantities_that_could_be_either_are_refused(mark, lines):
    with pytest.raises(settle.InputError, match="quantity_in="):
        mark(*lines)


def test_a_plain_file_of_whole_lots_is_warned_of_even_under_strict(mark):
    run = mark(PLAIN, NIFTY.format(65), strict=True)
    assert paid(run) == 42250
    assert "quantity_in=" in said(run)
    assert not mark(PLAIN, NIFTY.format(65), NIFTY.format(1)).warnings


def test_the_users_word_outranks_the_file(mark):
    assert paid(mark(BROKERS, NIFTY.format(65), quantity_in="lots")) == 42250
    assert paid(mark(PLAIN, NIFTY.format(65), quantity_in="units")) == 650
    with pytest.raises(settle.InputError, match="70 units are not whole lots"):
        mark(PLAIN, NIFTY.format(70), quantity_in="units")


def test_units_are_divided_by_the_lot_of_the_day(mark):
    run = mark(BROKERS, "A,NIFTY24MAYFUT,50,22600", on="2024-04-29")  # 25 from 2024-04-26
    assert (run.cash["quantity"][0], paid(run)) == (2, 5000)


def test_every_command_that_reads_a_book_takes_the_flag(cli, write):
    book = write("book.csv", f"{PLAIN}\n{NIFTY.format(130)}\n")
    moved = cli(f"impact NSE 2026-12-29 --positions {book} --quantity-in units")
    assert set(moved.column("quantity")) == {"2"}
    assert "--quantity-in" in cli(f"check positions {book}").err
    assert "--quantity-in" not in cli(f"check positions {book} --quantity-in lots").err


@pytest.mark.parametrize(
    "row",
    [
        "Total,,2,",
        "Grand Total,,2,6000",
        "A Total,,2,",
        "A,ESZ6 Total,2,",
        "A,ESZ6,2,,SubTotal",
        ",,2,,Total",
        "Downloaded from a vendor as of 12-16-2026",
    ],
)
def test_a_total_or_footer_is_passed_over_with_a_note(mark, row):
    run = mark(f"{PLAIN},type", f"{ES},Data", row)
    assert paid(run) == 1000
    assert "line 3: a total, subtotal or footer" in said(run)


@pytest.mark.parametrize(
    ("header", "good", "bad", "cause"),
    [
        ("status", "Filled", f"{ES},Cancelled", "cancelled"),
        ("status", "COMPLETE", f"{ES},OPEN", "not wholly filled"),
        ("status", "", f"{ES},Partially Filled", "not wholly filled"),
        ("remark", "", f"{ES},Rejected", "not wholly filled"),
        ("filled qty", "2", f"{ES},1", "not wholly filled"),
        ("exit price", "", f"{ES},6002", "closed round trip"),
        ("status", "Open", f"{ES},Closed", "closed round trip"),
        ("trade date", "2026-12-16", f"{ES},2026-12-17", "after on="),
        ("date/time", "20261216;093000", f"{ES},20261217;093000", "after on="),
        ("fill time", "12/16/2026 9:00", f"{ES},12/17/2026 9:00:01 AM", "after on="),
        ("note", "", "Total,ESZ6,500,6000", "subtotal"),
        ("note", "", "Total Return Fund,,2,6000", "product is missing"),
        ("LevelOfDetail", "LOT", f"{ES},SUMMARY", "level of detail"),
    ],
)
def test_a_row_that_is_not_held_is_refused_wherever_it_stands(mark, header, good, bad, cause):
    with pytest.raises(settle.InputError, match=cause) as caught:
        mark(f"{PLAIN},{header}", *[f"{ES},{good}"] * 250, bad)
    assert [problem.line for problem in caught.value.problems] == [252]


def test_sides_are_noticed_below_the_first_rows(mark):
    with pytest.raises(settle.InputError, match="buys and sells"):
        mark(f"{PLAIN},note", *[ES] * 250, f"{ES},sell")


@pytest.mark.parametrize(
    ("header", "cell"),
    [("status", "Open"), ("close price", "6005"), ("value date", "2026-12-17"), ("type", "Total")],
)
def test_a_column_that_casts_no_doubt_is_left_alone(mark, header, cell):
    run = mark(f"{PLAIN},{header}", f"{ES},{cell}")
    assert paid(run) == 1000
    assert not run.warnings


def test_a_check_can_be_turned_off(mark):
    assert paid(mark(f"{PLAIN},date", f"{ES},2026-12-17", columns={"trade_date": ""})) == 1000


def test_an_account_called_total_that_sums_nothing_up_counts(mark):
    assert paid(mark(PLAIN, ES, "TOTAL,ESZ6,1,6000")) == 1500


def test_empty_prices_among_others_are_counted(mark):
    assert "2 rows out of 3" in said(mark(PLAIN, ES, "A,ESZ6,1,", "B,ESZ6,1,"))
    assert not mark(PLAIN, "A,ESZ6,1,").warnings


def test_accounts_that_differ_only_in_case_are_warned_of(mark):
    assert '"A" and "a"' in said(mark(PLAIN, ES, "a,ESZ6,1,6000"))


def test_a_flat_book_whose_cash_is_not_is_warned_of(mark):
    assert "+100.00 USD" in said(mark(PLAIN, ES, "B,ESZ6,-2,6001", expect_flat=True))
    assert not mark(PLAIN, ES, "B,ESZ6,-2,6000", expect_flat=True).warnings


def test_separator_characters_are_trimmed_on_every_path(write):
    for row in ("A\x1f,ESZ6,2,6000", '"A\x1f",ESZ6,2,6000'):
        book = write("book.csv", f"{PLAIN}\n{row}\n".encode())
        run = settle.mark(book, on="2026-12-16", prices=write("prices.csv", PRICES))
        assert (run.cash["account"][0], paid(run)) == ("A", Decimal(1000))


def test_an_amount_over_the_limit_is_listed_beside_other_faults(mark):
    with pytest.raises(settle.InputError) as caught:
        mark(PLAIN, "A,ESZ6,x,6000", f"A,ESZ6,{'9' * 12},{'9' * 15}")
    assert [problem.line for problem in caught.value.problems] == [2, 3]


def test_thousands_of_unknown_products_are_refused_from_the_first(write):
    rows = "".join(f"A,P{n}X,2026-12,1,1\n" for n in range(5000))
    book = write("book.csv", f"account,product,contract,quantity,price\n{rows}")
    with pytest.raises(settle.InputError, match=r"(?s)line 2,.*P0X.*5,000 problems"):
        settle.check_positions(book)


def test_thousands_of_bad_months_end_the_reading_and_say_so(write):
    rows = "".join(f"A,ES,month {n},1,1\n" for n in range(2100))
    book = write("book.csv", f"account,product,contract,quantity,price\n{rows}")
    with pytest.raises(settle.InputError, match="after line 2002 were not checked"):
        settle.check_positions(book)


def test_a_doubt_about_a_closures_file_is_issued_in_python(write):
    closures = write("own.csv", b"calendar,date,kind,name\nNYSE,2027-03-19,holiday,F\xeate\n")
    with pytest.warns(settle.SettleWarning, match="1252"):
        settle.Rulebook(closures)
