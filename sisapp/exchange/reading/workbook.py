"""The child process that opens xlsx, xls and ods: the file in, pickled rows or a refusal out.

It imports nothing of Django, so that it starts quickly.
"""

import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .base import Cell, Row
from .looks import Looks, XlsxStyles, ods_looks, ods_percentages, xls_looks

MEMORY_BYTES = 3 * 2**30
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,7})(\d{1,12})"[^<>]*(?<!/)>')
XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c\b[^<>]* t=)"e"')
EMPTY_FORMULA = re.compile(
    rb"<(\w+:|)c( [^<>]*)><\1f\b[^<>]*>(?:[^<]*</\1f>)?(?:<\1v ?/>|<\1v>(0?)</\1v>)?</\1c>"
)
UNCALCULATED = "#UNCALCULATED!"
ODS_ERROR = b'office:string-value="" calcext:value-type="error"'
# A formula whose result is empty text has no type either, but it holds a paragraph.
EMPTY_ODS_FORMULA = re.compile(
    rb"(<table:table-cell(?![^<>]*office:value-type=)[^<>]* table:formula=[^<>]*?)"
    rb"(?=/>|></table:table-cell>)"
)
# A sheet's name, whether it is hidden, its rows, their marks, whether days count from 1904, and
# whether its formats could be read.
Opened = tuple[str, bool, list[Row], dict[int, str], bool, bool]


class TooLarge(Exception):
    pass


def check_extent(rows: int, columns: int, max_rows: int, max_cells: int) -> None:
    if rows > max_rows + 1 or rows * columns > max_cells:
        raise TooLarge(
            f"A sheet reaches row {rows:,} and column {columns:,}; the limit is {max_rows:,} rows "
            f"and {max_cells:,} cells. Delete stray cells far from the table, or split the file."
        )


def pieces(part: IO[bytes]) -> Iterator[bytes]:
    """XML in pieces that end with a sheet's row, where they have one."""
    rest = b""
    while block := part.read(2**22):
        rows, end, rest = (rest + block).rpartition(b"row>")
        if not end:
            rows, rest = rest, b""
        yield rows + end
    yield rest


def mark_uncalculated(piece: bytes, stale: bool) -> bytes:
    """Programs that write formulas leave out the result, or put 0 and ask Excel to calculate."""

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, zero = cell.groups()
        if b't="str"' in attributes or (zero and not stale):
            return cell[0]
        attributes = re.sub(rb' t="\w*"', b"", attributes)
        value = b"<%bv>%b</%bv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%bc%b t="str">%b</%bc>' % (prefix, attributes, value, prefix)

    return EMPTY_FORMULA.sub(marked, piece) if b"f>" in piece else piece


def mark_in_ods(piece: bytes) -> bytes:
    """Make text of its error cells and of its formulas without a result."""
    if b"table:formula=" in piece:
        text = b' office:value-type="string" office:string-value="%b"' % UNCALCULATED.encode()
        piece = EMPTY_ODS_FORMULA.sub(rb"\1" + text, piece)
    return piece.replace(ODS_ERROR, b"")


def unpack(data: bytes, target: Path, max_bytes: int, max_rows: int, max_cells: int) -> Looks:
    """Copy the archive within the limits, with errors and percentages as the text that they show.

    calamine would blank the errors, and give a percentage as a bare number.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(target, "w") as copy:
        size = sum(part.file_size for part in source.infolist())
        if size > min(max_bytes, 50_000_000 + 200 * len(data)):
            raise TooLarge(
                f"The workbook unpacks to {size // 10**6:,} MB; the limit is "
                f"{max_bytes // 10**6:,} MB and 200 times its own size. Save it as CSV."
            )
        book = source.read("xl/workbook.xml") if "xl/workbook.xml" in source.namelist() else b""
        stale = b'fullCalcOnLoad="1"' in book
        styles = XlsxStyles(source)
        for part in source.infolist():
            rows = columns = 0
            with source.open(part) as old, copy.open(part.filename, "w") as new:
                for piece in pieces(old):
                    if cells := FILLED_CELL.findall(piece):
                        rows = max(rows, *{int(row) for _, row in cells})
                        columns = max(columns, *map(column_number, {name for name, _ in cells}))
                        check_extent(rows, columns, max_rows, max_cells)
                    if b't="e"' in piece:
                        piece = XLSX_ERROR.sub(rb'\1"str"', piece)
                    piece = styles.apply(part.filename, mark_uncalculated(piece, stale))
                    new.write(ods_percentages(mark_in_ods(piece)))
        return styles.looks if book else ods_looks(source, max_rows)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def numbered_rows(sheet: CalamineSheet, looks: Looks) -> list[Row]:
    """The rows that hold something. A cell merged over several rows belongs to each of them."""
    rows: list[list[Cell]] = sheet.to_python(skip_empty_area=False)
    for (top, left), text in looks.texts[sheet.name].items():
        if top < len(rows) and left < len(rows[top]):
            rows[top][left] = text
    merged = [(top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
    for top, left, bottom in merged + looks.merged[sheet.name]:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    texts: dict[str, str] = {}
    for row in rows:
        row[:] = [texts.setdefault(cell, cell) if type(cell) is str else cell for cell in row]
    return [(number, row) for number, row in enumerate(rows, 1) if row.count("") < len(row)]


def read(data: bytes, folder: Path, max_bytes: int, max_rows: int, max_cells: int) -> list[Opened]:
    path = folder / "workbook"
    if data.startswith(b"PK"):
        looks = unpack(data, path, max_bytes, max_rows, max_cells)
    else:
        path.write_bytes(data)
        looks = xls_looks(data)
    book = CalamineWorkbook.from_path(path)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            bottom, right = sheet.end or (0, 0)
            check_extent(bottom + 1, right + 1, max_rows, max_cells)
            hidden = about.visible != SheetVisibleEnum.Visible
            rows = numbered_rows(sheet, looks)
            sheets.append(
                (about.name, hidden, rows, looks.marks[about.name], looks.from_1904, looks.known)
            )
    return sheets


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    answer: object
    try:
        answer = read(sys.stdin.buffer.read(), Path(sys.argv[1]), *map(int, sys.argv[2:]))
    except TooLarge as refusal:
        answer = str(refusal)
    pickle.dump(answer, sys.stdout.buffer)
