"""xlsx, xls and ods read alike. The workbooks are made up."""

import contextlib
import io
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import number, office, opendocument, style, table, text
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import settle
from settle.inputs.books.positions import POSITIONS
from settle.tables.columns.chunks import chunk_of
from settle.tables.sources import Source
from settle.tables.table import Table

HEADER = ["account", "product", "contract", "quantity", "price"]
A, B = ["A", "ES", "2026-12", 1, 5990], ["B", "ES", "2026-12", 2, 5991]


class Padded(int):
    """Shown with the format 000."""


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def cells_of(rows):
    return ((r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None)


def xlsx(rows, merged=(), hidden=(), mac=False):
    """`merged` holds a top line, a bottom line and a column. A hidden sheet has the columns too."""
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if mac else book.epoch
    for r, c, value in cells_of(rows):
        cell = book.active.cell(r + 1, c + 1, value)
        if isinstance(value, Padded):
            cell.number_format = "000"
    for top, bottom, column in merged:
        book.active.merge_cells(None, top, column + 1, bottom, column + 1)
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.create_sheet("Old").append(HEADER)
    book["Old"].sheet_state = "hidden"
    return saved(book)


def rezipped(content, edit):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(io.BytesIO(), "w") as new:
        edited = new.fp
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()))
    return edited.getvalue()


def unusual_xlsx(rows, **options):
    return rezipped(xlsx(rows, **options), lambda xml: xml.replace("<c r=", "<c  r="))


def xls(rows, merged=(), hidden=(), mac=False):
    book = xlwt.Workbook()
    book.dates_1904 = mac
    sheet, old = book.add_sheet("Bücher €"), book.add_sheet("Old")
    for r, c, value in cells_of(rows):
        shape = "000" if isinstance(value, Padded) else "General"
        look = xlwt.easyxf(num_format_str="yyyy-mm-dd" if isinstance(value, date) else shape)
        if str(value).startswith("#"):
            sheet.row(r).set_cell_error(c, value.replace("#N/A", "#N/A!"))
        else:
            sheet.write(r, c, xlwt.Formula(value[1:]) if str(value)[:1] == "=" else value, look)
    sheet.merged_ranges.extend((top - 1, bottom - 1, c, c) for top, bottom, c in merged)
    for line in hidden:
        sheet.row(line - 1).hidden = True
    for c, title in enumerate(HEADER):
        old.write(0, c, title)
    old.visibility = 1
    return saved(book)


def ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        padding = {"stylename": "padded"} if isinstance(value, Padded) else {}
        return table.TableCell(valuetype="float", value=value, **padding)
    if value.startswith("="):
        return table.TableCell(formula=f"of:{value}")
    error = {"formula": "of:=1/0", "stringvalue": ""} if value.startswith("#") else {}
    cell = table.TableCell(valuetype="string", **error)
    cell.addElement(note := office.Annotation())
    note.addElement(text.P(text="A comment"))
    cell.addElement(text.P(text=value))
    return cell


def ods(rows, merged=(), hidden=(), mac=False):
    book = opendocument.OpenDocumentSpreadsheet()
    book.styles.addElement(digits := number.NumberStyle(name="digits"))
    digits.addElement(number.Number(decimalplaces=0, minintegerdigits=3))
    book.styles.addElement(style.Style(name="padded", family="table-cell", datastylename="digits"))
    book.automaticstyles.addElement(unseen := style.Style(name="unseen", family="table"))
    unseen.addElement(style.TableProperties(display="false"))
    if mac:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(datevalue="1904-01-01"))
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    sheets = table.Table(name="Book"), table.Table(name="Old", stylename=unseen)
    for sheet, content in zip(sheets, (rows, [HEADER]), strict=True):
        book.spreadsheet.addElement(sheet)
        for line, values in enumerate(content, 1):
            row = table.TableRow(visibility="collapse" if line in hidden else "visible")
            sheet.addElement(row)
            for column, value in enumerate(values):
                row.addElement(cell := ods_cell(value))
                cell.setAttribute("numberrowsspanned", spans.get((line, column), 1))
            row.addElement(table.TableCell(numbercolumnsrepeated=1000))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=1024))
    return saved(book)


def opened(content, warn=lambda _: None):
    return Table(Source(io.BytesIO(content), "book"), POSITIONS, settle.Reading(), warn)


def read(content):
    """Each row by its line, after checking that rows and chunks agree."""
    book = opened(content)
    rows = dict(book.read(lambda row: (row.line, [row.cells.get(role) for role in HEADER])))
    assert [line for piece in book.pieces() for line in chunk_of(book, piece).lines] == list(rows)
    return rows


every_format = pytest.mark.parametrize("form", [xlsx, unusual_xlsx, xls, ods])
SHOWN = [
    (0.1 + 0.2, "0.3"),
    (0.000000000123, "0.000000000123"),
    (1.23456789012345, "1.23456789012345"),
    (-2400.55, "-2400.55"),
    (-7, "-7"),
    (123456789012345, "123456789012345"),
    ("12345678901234567890", "12345678901234567890"),
    ("007", "007"),
    (Padded(7), "007"),
    ("1.50", "1.50"),
    ("NULL", "NULL"),
    ("Иванов & <Co>", "Иванов & <Co>"),
    (True, "True"),
    ("#N/A", "#N/A"),
    ("#DIV/0!", "#DIV/0!"),
    (date(2026, 12, 18), "2026-12-18"),
    (datetime(2026, 12, 18, 15, 30), "2026-12-18T15:30:00"),
]


@every_format
@pytest.mark.parametrize("mac", [False, True])
def test_a_cell_reads_as_a_clean_csv_would_hold_it(form, mac):
    rows = read(form([HEADER, *([value, *A[1:]] for value, _ in SHOWN)], mac=mac))
    assert [row[0] for row in rows.values()] == [shown for _, shown in SHOWN]


@every_format
@pytest.mark.parametrize("gap", [0, 1, 30])
def test_a_row_keeps_its_line_and_columns_wherever_the_table_is(form, gap):
    rows = [[None, None, *row] for row in ([], [], HEADER, A, *[[]] * gap, B)]
    assert read(form(rows)) == {4: list(map(str, A)), 5 + gap: list(map(str, B))}


@every_format
def test_only_a_typed_fraction_states_the_decimal_mark(form):
    assert opened(form([HEADER, [*A[:4], 1.234]])).mark(for_commas=True) == "."
    assert opened(form([HEADER, [*A[:4], "1.234"]])).mark(for_commas=True) is None


@every_format
@pytest.mark.parametrize(("price", "cause"), [("=1+1", "never calculated"), ("#REF!", "#REF!")])
def test_a_price_that_is_no_value_is_not_an_empty_price(form, price, cause):
    with pytest.raises(settle.InputError, match=f'line 3, column "price".*{cause}'):
        opened(form([HEADER, A, [*B[:4], price]])).read(lambda row: row.number("price"))


@every_format
def test_a_merged_price_is_in_each_row(form):
    assert read(form([HEADER, A, B[:4]], merged=[(2, 3, 4)]))[3][4] == "5990"


@every_format
def test_a_hidden_row_gets_a_note(form):
    opened(form([HEADER, A, B], hidden=[3]), (notes := []).append)
    assert "1 hidden row, from line 3" in notes[0]


@every_format
def test_a_bare_serial_counts_from_1904_if_the_workbook_does(form):
    assert read(form([HEADER, ["A", "ES", 44912, 1, 5990]], mac=True))[2][2] == "46374"


@pytest.mark.parametrize(("program", "is_read"), [("LibreOffice/7.6", True), ("ODFPY", False)])
def test_an_ods_formulas_zero_counts_only_if_a_spreadsheet_saved_it(program, is_read):
    def edit(xml):
        xml = xml.replace(
            'table:formula="', 'office:value-type="float" office:value="0" table:formula="'
        )
        return re.sub("(?<=<meta:generator>)[^<]*", program, xml)

    assert (read(rezipped(ods([HEADER, [*A[:4], "=1-1"]]), edit))[2][4] == "0") is is_read


def test_an_xls_formulas_saved_result_is_read():
    empty, result = bytes.fromhex("030000000000ffff"), bytes.fromhex("000000000067b740")
    assert read(xls([HEADER, [*A[:4], "=5990+1"]]).replace(empty, result))[2][4] == "5991"


def test_repeated_ods_rows_are_each_a_row_up_to_a_limit():
    def repeated(count):
        repeat = f'table:number-rows-repeated="{count}"'
        book = ods([HEADER, A, B], hidden=[2])
        return rezipped(book, lambda xml: xml.replace('table:visibility="collapse"', repeat))

    assert [row[0] for row in read(repeated(2)).values()] == ["A", "A", "B"]
    with pytest.raises(settle.InputError, match="more than 5,000,000 cells"):
        read(repeated(10**9))


def test_a_stray_cell_in_the_far_corner_takes_no_memory():
    stray = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    book = rezipped(xlsx([HEADER, A]), lambda xml: xml.replace("</sheetData>", stray))
    assert list(read(book)) == [2]


def test_an_error_that_calamine_does_not_know_is_still_an_error():
    book = rezipped(xlsx([HEADER, [*A[:4], "#N/A"]]), lambda xml: xml.replace("#N/A", "#SPILL!"))
    assert read(book)[2][4] == "#SPILL!"


def test_a_name_in_two_fonts_keeps_its_space():
    runs = "<r><t>A </t></r><r><t>B</t></r>"
    book = rezipped(xlsx([HEADER, A]), lambda xml: xml.replace("<t>A</t>", runs))
    assert read(book)[2][0] == "A B"


def test_an_xls_name_is_unicode_whatever_code_page_is_stated():
    unicode, western = bytes.fromhex("42000200b004"), bytes.fromhex("42000200e404")
    assert read(xls([HEADER, ["Иванов", *A[1:]]]).replace(unicode, western))[2][0] == "Иванов"


def test_an_empty_sheet_does_not_call_for_the_slow_reader(monkeypatch):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([HEADER, A])))
    book.create_sheet()
    monkeypatch.delattr(openpyxl, "load_workbook")
    assert list(read(saved(book))) == [2]


def test_an_encrypted_workbook_is_named():
    with pytest.raises(settle.InputError, match="encrypted"):
        read(xls([HEADER, A]).replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00"))


SOUND = [xls([HEADER, A]), rezipped(ods([HEADER, A]), str), rezipped(xlsx([HEADER, A]), str)]


@settings(max_examples=200)
@given(st.sampled_from(SOUND), st.integers(0, 20_000), st.binary(min_size=1, max_size=2))
def test_a_damaged_workbook_gives_rows_or_our_error(content, place, piece):
    place %= len(content)
    with contextlib.suppress(settle.SettleError):
        book = opened(content[:place] + piece + content[place + len(piece) :])
        assert len(book.read(lambda row: row.line)) <= 6


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Иванов"]),
        ("cp932", ["山田たろう", "すずき商事株式会社"]),
    ],
)
def test_an_encoding_is_suggested_but_never_guessed(encoding, names):
    lines = [",".join(HEADER), *(f"{name},ES,2026-12,1,5990" for name in names), ""]
    with pytest.raises(settle.InputError, match=f'encoding="{encoding}". reads "{names[0]}"'):
        read("\n".join(lines).encode(encoding))
