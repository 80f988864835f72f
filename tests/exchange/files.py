"""Two invented failure reports, written in every format that the reader takes."""

import io
import quopri
import zipfile
from datetime import date
from pathlib import Path

import xlsxwriter

from sisapp.exchange.reading.base import Column, Options
from sisapp.exchange.reading.table import read_table

COLUMNS = [
    Column("reference", "reference", required=True),
    Column("tag", "id", required=True),
    Column("date", "date", required=True),
    Column("failure_mode", "choice", choices={"ero": "ERO", "ftc": "FTC"}),
    Column("description"),
]
HEADING = [column.name for column in COLUMNS]
CELLS = [
    [4711, "PT-1", date(2023, 3, 14), "ERO", "Målingen står fast"],
    [4712, "XV-2", date(2024, 2, 1), "FTC", "Stuck"],
]
EXPECTED = [dict(zip(HEADING, [str(row[0]), *row[1:]], strict=True)) for row in CELLS]
ROWS = [HEADING, *CELLS]


def read(data, known=COLUMNS, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_table(data, known, Options(**options), kind="failures")


def text(separator=",", rows=ROWS, end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def xlsx(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if callable(rows):
                rows(sheet)
            else:
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
    return file.getvalue()


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def ods(rows=ROWS):
    def cell(value):
        if str(value).startswith("<"):
            return value
        if value == "#N/A":
            kind = '"string" office:string-value="" calcext:value-type="error"'
        elif isinstance(value, date):
            kind = f'"date" office:date-value="{value}"'
        else:
            kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        content = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{content}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": '<office:document-content><table:table table:name="Reports">'
            f"{body}</table:table></office:document-content>",
        }
    )


def html(row="tr", cell="td"):
    return "".join(
        f"<{row}>{''.join(f'<{cell}>{value}&#160;</{cell}>' for value in values)}</{row}>\n"
        for values in ROWS
    )


def ruled(rows=ROWS):
    heading, *lines = ["|" + "|".join(f"{value!s:20}" for value in row) + "|\n" for row in rows]
    page = f"01.02.2025   Dynamic List Display   1\n{'-' * 106}\n{heading}|{'-' * 104}|\n"
    return "".join(page + line + "-" * 106 + "\n\f" for line in lines)


FORMATS = {
    "commas": text().encode(),
    "semicolons in cp1252": text(";", end="\r\n").encode("cp1252"),
    "bars with old Mac line ends": text("|", end="\r").encode(),
    "UTF-8 with a mark": text().encode("utf-8-sig"),
    "UTF-16 tabs": text("\t").encode("utf-16"),
    "UTF-16 without a mark": text("\t").encode("utf-16-be"),
    "a sep line": ("sep=~\n" + text("~")).encode(),
    "SAP list": ruled().encode(),
    "xlsx": xlsx(Reports=ROWS),
    "xls": Path(__file__).with_name("invented-reports.xls").read_bytes(),
    "ods": ods(),
    "HTML": f"<html><style>td {{}}</style><table>{html()}</table>".encode("cp1252"),
    "MHTML": b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n--B\n'
    b'Content-Type: text/html; charset="utf-8"\nContent-Transfer-Encoding: quoted-printable\n\n'
    + quopri.encodestring(f"<table>{html()}</table>".encode())
    + b"\n--B--\n",
    "Excel XML": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>'
    f"{html('Row', 'Cell')}</Table></Worksheet></Workbook>".encode(),
}


REPORTS = "reference,tag,date,failure_mode,detection,classification\n"
# Enough to take SIF-029 of the example plant past its limit for decades.
MANY_VALVES = REPORTS + "".join(
    f"V{n},27-XSV-00{10 + n % 20},2025-05-01,FTC,,\n" for n in range(40)
)
