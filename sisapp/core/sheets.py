"""Writing CSV and xlsx in which text stays text and numbers stay numbers."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

Rows = Iterable[Sequence[object]]
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet would run these as a formula. The apostrophe is here so that import can always
# take exactly one off.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "\r", "'")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        local = timezone.localtime(value) if timezone.is_aware(value) else value
        return local.replace(tzinfo=None, microsecond=0)
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        return "; ".join(value)
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return value if value is None or isinstance(value, int | date) else str(value)


def write_csv(rows: Rows) -> bytes:
    """The first row is the header. The byte-order mark tells Excel that this is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_NEEDS_APOSTROPHE) else cell
            for cell in map(_cell, row)
        ]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """One worksheet for each name. The first row of each is its header."""
    import xlsxwriter  # slow to import, and most commands do without

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        small = book.add_format({"num_format": "0.00E+00"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            for y, row in enumerate(rows):
                for x, cell in enumerate(map(_cell, row)):
                    if y == 0:
                        sheet.set_column(x, x, max(18, len(str(cell)) + 3))
                    if isinstance(cell, date):
                        style = moment if isinstance(cell, datetime) else day
                        sheet.write_datetime(y, x, cell, style)
                    elif isinstance(cell, int | float):
                        sheet.write_number(y, x, cell, small if 0 < abs(cell) < 0.01 else None)
                    elif cell:
                        sheet.write_string(y, x, cell, None if y else bold)
    return file.getvalue()


def write(rows: Rows, *, format: str, name: str) -> bytes:
    return write_csv(rows) if format == "csv" else write_xlsx({name: rows})


def download(content: bytes, filename: str) -> HttpResponse:
    """A response that saves a .csv or .xlsx file."""
    return HttpResponse(
        content,
        content_type=CONTENT_TYPES[filename.rpartition(".")[2]],
        headers={"Content-Disposition": content_disposition_header(True, filename)},
    )
