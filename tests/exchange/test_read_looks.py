"""What a workbook shows beyond its bare values counts, in every format."""

import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from sisapp.exchange.reading.base import Column
from tests.exchange.files import archive, ods, read

COLUMNS = [Column("tag", "id", required=True), Column("share", "fraction"), Column("date", "date")]
# Day 44257 after 1 January 1904. In the usual system the same number is 2 March 2021.
DAY, SERIAL = date(2025, 3, 3), 44257


def in_xlsx():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": True}) as book:
        sheet, percent = book.add_worksheet("A"), book.add_format({"num_format": "0.0%"})
        sheet.write_row(0, 0, ["tag", "share", "date"])
        sheet.write_column(1, 0, ["A", "B"])
        sheet.write(3, 0, "C", book.add_format({"font_strikeout": True}))
        sheet.write(1, 1, 0.005, percent)
        sheet.write(2, 1, 6)
        sheet.write_formula(3, 1, "=B2*14.25", book.add_format({"num_format": 10}), 0.07125)
        sheet.write(1, 2, SERIAL, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write_column(2, 2, [SERIAL, SERIAL])
        sheet.set_row(2, options={"hidden": True})
    return file.getvalue()


def in_ods():
    def cell(kind, value, more=""):
        name = {"string": "string-value", "date": "date-value"}.get(kind, "value")
        return f'<table:table-cell {more} office:value-type="{kind}" office:{name}="{value}"/>'

    serial = cell("float", SERIAL)
    rows = [
        ("", "".join(cell("string", name) for name in ("tag", "share", "date"))),
        ("", cell("string", "A") + cell("percentage", 0.005) + cell("date", DAY)),
        ('table:visibility="filter"', cell("string", "B") + cell("float", 6) + serial),
        ("", cell("string", "C", 'table:style-name="s"') + cell("percentage", 0.07125) + serial),
    ]
    body = "".join(f"<table:table-row {more}>{cells}</table:table-row>" for more, cells in rows)
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": '<office:document-content><style:style style:name="s">'
            '<style:text-properties style:text-line-through-style="solid"/></style:style>'
            '<table:null-date table:date-value="1904-01-01"/>'
            f'<table:table table:name="A">{body}</table:table></office:document-content>',
        }
    )


def in_xml():
    def cell(value, style=""):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:StyleID="{style}"><Data ss:Type="{kind}">{value}</Data></Cell>'

    return (
        '<?xml version="1.0"?><Workbook><ExcelWorkbook><Date1904/></ExcelWorkbook><Styles>'
        '<Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style>'
        '<Style ss:ID="s"><Font ss:StrikeThrough="1"/></Style></Styles>'
        f'<Worksheet ss:Name="A"><Table><Row>{cell("tag")}{cell("share")}{cell("date")}</Row>'
        f"<Row>{cell('A')}{cell(0.005, 'p')}{cell(f'{DAY}T00:00:00.000')}</Row>"
        f'<Row ss:Hidden="1">{cell("B")}{cell(6)}{cell(SERIAL)}</Row>'
        f"<Row>{cell('C', 's')}{cell(0.07125, 'p')}{cell(SERIAL)}</Row>"
        "</Table></Worksheet></Workbook>"
    )


def in_html():
    return (
        f"<table><tr><td>tag<td>share<td>date<tr><td>A<td>0.5%<td>{DAY}"
        f'<tr style="display: none"><td>B<td>6<td>{DAY}'
        f"<tr><td><s>C</s><td>7,1250 %<td>{DAY}</table>"
    )


def in_xls():
    return Path(__file__).with_name("invented-formats.xls").read_bytes()


WORKBOOKS = [in_xlsx, in_ods, in_xml, in_html, in_xls]


@pytest.mark.parametrize("write", WORKBOOKS)
def test_percentages_1904_dates_and_hidden_or_struck_rows_are_read_as_the_sheet_shows_them(write):
    table = read(write(), COLUMNS, percent=["share"])
    assert [(row["share"], row["date"]) for row in table.rows] == [
        (0.005, DAY),
        (0.06, DAY),
        (0.07125, DAY),
    ]
    hidden, struck = table.warnings
    assert ("hidden" in hidden, hidden.endswith("row 3.")) == (True, True)
    assert ("struck out" in struck, struck.endswith("row 4.")) == (True, True)


def test_a_cell_that_is_merged_downwards_in_ods_belongs_to_each_row():
    merged = (
        '<table:table-cell table:number-rows-spanned="2" office:value-type="float" '
        'office:value="0.7"/>'
    )
    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    rows = [["tag", gap, "share"], ["A", gap, merged], ["B", gap, "<table:covered-table-cell/>"]]
    table = read(ods([*rows, ["C"]]), COLUMNS)
    assert [row["share"] for row in table.rows] == [0.7, 0.7, None]
