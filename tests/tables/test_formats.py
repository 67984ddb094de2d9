"""Archives, HTML, formats that we do not read, and very wide tables. The data are made up."""

import bz2
import contextlib
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import settle
from settle.inputs.books.positions import POSITIONS
from settle.tables.columns.chunks import chunk_of
from settle.tables.sources import Source
from settle.tables.table import Table

TITLES, ROW = "account,product,contract,quantity,price", "A,ES,2026-12,2,5990"
CSV = f"{TITLES}\n{ROW}\n"
HEAD = "<tr><th>" + TITLES.replace(",", "<th>")
HTML = f"<table>{HEAD}<tr><td>{ROW.replace(',', '</td><td>')}</td></tr></table>"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xlsx(spare=0):
    book = openpyxl.Workbook()
    for row in (TITLES, ROW):
        book.active.append(row.split(","))
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: parts[sheet].replace(b"</row>", b"<c/>" * spare + b"</row>", 1)})


def parquet(spare=0):
    frame = pl.read_csv(CSV.encode()).hstack([pl.Series(f"c{n}", [None]) for n in range(spare)])
    frame.write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


def rows(content):
    content = content.encode() if isinstance(content, str) else content
    table = Table(Source(io.BytesIO(content), "book"), POSITIONS, settle.Reading(), lambda _: None)
    by_row = table.read(lambda row: ",".join(row.cells.get(role, "") for role in TITLES.split(",")))
    for piece in table.pieces():
        chunk_of(table, piece)
    return by_row


SAME = {
    "csv": CSV.encode(),
    "zip": zipped({"book.csv": CSV}),
    "zip with clutter": zipped({"d/": "", "d/b.csv": CSV, "__MACOSX/d/._b.csv": "", "README": ""}),
    "zipped gzip": zipped({"book.csv.gz": gzip.compress(CSV.encode(), mtime=0)}),
    "zipped xlsx": zipped({"book.xlsx": xlsx()}),
    "zipped parquet": zipped({"book": parquet()}),
    "html": HTML.encode(),
    "html in utf-16": HTML.encode("utf-16"),
    "html on one long line": HTML.replace("<table>", "<table>" + " " * 200_000).encode(),
    "page": (
        "<!DOCTYPE html><script>'<table>'</script><table><tr><td>Menu<td>"
        + HTML.replace(">A<", " title='a>b'><b>&#65;</b>&nbsp;<!-- <td> --><")
        + "</table>"
    ).encode(),
    "titles in angle brackets": f"<{TITLES.replace(',', '>,<')}>\n{ROW}\n".replace(
        ",", "\t"
    ).encode(),
    "title in brackets": f"[Positions]\n{CSV}".encode(),
}


@pytest.mark.parametrize("name", SAME)
def test_it_reads_as_the_table_that_it_holds(name):
    assert rows(SAME[name]) == [ROW]


def test_an_html_cell_that_spans_rows_holds_its_text_in_each():
    page = f"<table>{HEAD}<tr><td>A<td colspan=2 rowspan=2>ESZ6<td>1<td rowspan='2'>5<tr><td>B<td>2"
    assert rows(page + "</table>") == ["A,ESZ6,,1,5", "B,ESZ6,,2,5"]


REFUSED = [
    (zipped({"a.csv": CSV, "b.csv": CSV}), 'holds "a.csv" and "b.csv"'),
    (zipped({}), "empty zip"),
    (SAME["zip"][:-30], "cut-off zip"),
    (zipped({"a.zip": SAME["zip"]}), "inside another"),
    (zipped({"a.pdf": "%PDF-1.7"}), "is a PDF"),
    (zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
    (bz2.compress(CSV.encode()), "bzip2"),
    (HTML[:-20], "cut off inside a table"),
    (f"<html>{HTML}{HTML}", "2 tables"),
    ("<html><body>Access denied</body></html>", "HTML page with no table"),
    ('<?xml version="1.0"?><Table><Row/></Table>', "is XML"),
    ("<Trades>\r\n\t<Trade/></Trades>".encode("utf-16"), "is XML"),
    ('[{"account": "A"}' + ',{"account": "A"}' * 20_000 + "]", "is JSON"),
    ('{"account": "A"}\n{"account": "B"}\n', "is JSON"),
    (b"%PDF-1.4\n\0\xff", "is a PDF"),
    (
        "Prices, final\nMONTH   SETT     VOL\nDEC26   6000.25  1,200\nMAR27   6050.00  30\n",
        "fixed-w",
    ),
    (CSV.replace(",", " "), "space-separated"),
    ("A  ,  ES  ,  2026-12  ,  2\n" * 2, "has no header"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_we_do_not_read_is_named(content, cause):
    with pytest.raises(settle.InputError, match=cause):
        rows(content)


def test_a_zip_file_may_not_expand_too_far(monkeypatch):
    monkeypatch.setattr("settle.tables.size_limits.FREE_EXPANSION_BYTES", 1000)
    with pytest.raises(settle.InputError, match="expands to more than"):
        rows(zipped({"book.csv": CSV + "\n" * 10**6}))


WIDE = {
    "csv": lambda spare: f"{TITLES}{',' * spare}\n{ROW}\n",
    "html": lambda spare: HTML.replace(HEAD, HEAD + "<th>" * spare),
    "xlsx": xlsx,
    "parquet": parquet,
}


@pytest.mark.parametrize("name", WIDE)
def test_a_table_may_be_as_wide_as_a_spreadsheet_and_no_wider(name):
    assert rows(WIDE[name](16_379)) == [ROW]
    with pytest.raises(settle.InputError, match="more than 16,384 columns"):
        rows(WIDE[name](16_380))


def test_a_frame_has_the_same_limit_on_columns():
    with pytest.raises(settle.InputError, match="more than 16,384 columns"):
        settle.final_settlement(pd.DataFrame(columns=range(60_000), dtype=float))


BITS = [*(bytes([c]) for c in b',;"\n\r\0 <>&\xff\x01'), b"", b"<td>", b"<table>", b" rowspan=9"]


@settings(max_examples=400)
@given(
    st.sampled_from([name for name in SAME if "long" not in name]),
    st.lists(st.tuples(st.integers(0, 9000), st.sampled_from(BITS)), min_size=1, max_size=4),
)
def test_any_damage_to_a_file_gives_rows_or_our_error(name, edits):
    content = bytearray(SAME[name])
    for place, piece in edits:
        content[place % len(content) : place % len(content) + 1] = piece
    with contextlib.suppress(settle.SettleError):
        assert len(rows(bytes(content))) <= 1 + len(edits)


@settings(max_examples=300)
@given(st.sampled_from([b"", CSV.encode(), b"<table>", b"PK\x03\x04", b"PAR1"]), st.binary())
def test_any_bytes_give_rows_or_our_error(start, rest):
    with contextlib.suppress(settle.SettleError):
        assert len(rows(start + rest)) <= 1 + len(rest)
