import contextlib
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import settle
from settle import SettleError
from settle.tables.cells.date_cells import read_clock, read_date, read_instant
from settle.tables.cells.number_cells import as_quantity, read_number


@given(
    st.decimals(-(10**12), 10**12, places=3), st.sampled_from([".,", ",.", ". ", ",\u202f", ".'"])
)
def test_a_grouped_number_reads_back(value, marks):
    text = f"{value:,f}".translate(str.maketrans(".,", marks))
    assert read_number(text, marks[0]) == value


@pytest.mark.parametrize(
    "text", ["1,2", "12,34.5", "1.2.3", "--1", "(1", "-(1)", "1_000", "inf", "0x10", "2²", "."]
)
def test_a_malformed_number_is_never_guessed_at(text):
    with pytest.raises(SettleError):
        read_number(text, ".")


@given(
    st.dates(date(1970, 1, 1), date(2069, 12, 31)),
    st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y%m%d",
            "%d-%b-%Y",
            "%d%b%y",
            "%B %d, %Y",
            "%a %d %b %Y",
            "%d.%m.%Y",
            "%m/%d/%y",
            "%Y/%m/%d 00:00:00",
        ]
    ),
)
def test_a_date_in_a_usual_spelling_reads_back(day, shape):
    assert read_date(day.strftime(shape), lambda: "mdy") == day


@pytest.mark.parametrize(
    ("text", "zone"), [("2008-11-02 01:30", "America/Chicago"), ("2008-10-01 09:00", None)]
)
def test_a_time_that_names_no_one_instant_is_refused(text, zone):
    with pytest.raises(SettleError, match="offset"):
        read_instant(text, lambda: None, zone)


@settings(max_examples=1500)
@given(
    st.text("0123456789.,-+()e :/TZ", max_size=26)
    | st.text(max_size=8)
    | st.from_regex(r"\A[0-9]{4}-[01][0-9]-[0-3][0-9]T[0-9]{2}:[0-9]{2}([-+][0-9]{2}:[0-9]{2})?\Z")
)
def test_any_text_gives_a_value_or_our_error(text):
    with contextlib.suppress(SettleError):
        assert Decimal.is_finite(read_number(text, None))
    with contextlib.suppress(SettleError):
        assert type(read_date(text, lambda: None, "Asia/Kolkata")) is date
    with contextlib.suppress(SettleError):
        assert read_instant(text, lambda: "dmy", "UTC").utcoffset() is not None
    with contextlib.suppress(SettleError):
        assert read_clock(text).tzinfo is None


def joined(*words):
    return st.lists(st.sampled_from(words), max_size=7).map("".join)


@settings(max_examples=800)
@given(
    joined(
        *("0001-01-01", "9999-12-31", "2026-03-08", "31/12/", "Jun", "Mon, ", "79999", "0000"),
        *("T", " ", "-", "00:00", "23:59:60", "02:30", "PM", "Z", "+23:59", "-99", "٣", "1" * 5000),
    )
)
def test_any_run_of_a_dates_parts_gives_a_value_or_our_error(text):
    with contextlib.suppress(SettleError):
        assert type(read_date(text, lambda: "mdy", "America/Chicago")) is date
    with contextlib.suppress(SettleError):
        assert read_instant(text, lambda: None, "America/Chicago").utcoffset() is not None


@settings(max_examples=500)
@given(
    joined(*"019.,'-+()e$₹−５² ", "Rs.", "000", "e9999", "e-9999", "9" * 5000),
    st.sampled_from([None, ".", ","]),
)
def test_any_run_of_a_numbers_parts_gives_a_bounded_value_or_our_error(text, mark):
    with contextlib.suppress(SettleError):
        value = read_number(text, mark)
        assert value.copy_abs() < 10**15
        assert as_quantity(value, text) == value


@settings(max_examples=1000)
@given(
    st.sampled_from(["", "ES", "VX", "VXM", "NIFTY", "SENSEX", "/ES", "@YM", "NSE:NIFTY"]),
    joined(
        *"FHKZ0179 /-.:!²٣ſ",
        *("00", "18", "26", "53", "99", "0000", "2026", "9999", "DEC", "FEB", "FUT", "9" * 5000),
    )
    | st.text(max_size=6),
    st.sampled_from([None, "2026-12-16", "1990-01-01"]),
)
def test_any_ticker_gives_a_contract_or_our_error(root, rest, on):
    with contextlib.suppress(SettleError):
        assert isinstance(settle.contract(root + rest, on=on), settle.Contract)
    with contextlib.suppress(SettleError):
        assert isinstance(settle.contract(f"{root} {rest}", on=on), settle.Contract)
