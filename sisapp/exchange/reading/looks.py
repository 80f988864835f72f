"""What a workbook shows beyond the values that calamine reads.

That is percentages, merged cells in ods, hidden and struck-out rows, and the 1904 date system.
"""

import re
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from xml.etree import ElementTree
from xml.parsers import expat

HIDDEN, STRUCK = "hidden", "struck out"
BUILT_IN_PERCENT = {"9": "0%", "10": "0.00%"}  # Two of the number formats of ECMA-376, 18.8.30.
ROW_TAG = re.compile(rb'<(?:\w+:)?row [^<>]*\bhidden="(?:1|true)"[^<>]*>')
ODS_PERCENTAGE = re.compile(rb'<table:table-cell[^<>]* office:value-type="percentage"[^<>]*>')


@dataclass
class Looks:
    """Each part is by sheet. Rows count from 1 in `marks`; otherwise rows and columns from 0."""

    from_1904: bool = False
    known: bool = True  # False if the formats could not be read.
    marks: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    texts: dict[str, dict[tuple[int, int], str]] = field(default_factory=lambda: defaultdict(dict))
    # Top row, column and bottom row.
    merged: dict[str, list[tuple[int, int, int]]] = field(default_factory=lambda: defaultdict(list))


def percent_scale(code: str) -> int:
    """What a number format multiplies by before its % sign; 0 if it shows no such sign."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code):
        return 100
    return int(bool(re.search(r'\\%|" ?%"', code)))


def as_percentage(number: str | float, scale: int) -> str:
    try:
        digits = f"{(Decimal(repr(float(number))) * scale).normalize():f}"
    except ValueError:
        return str(number)
    # With three decimals, the point could be taken for a thousands mark.
    return f"{digits}{'0' * (len(digits.partition('.')[2]) == 3)}%"


class XlsxStyles:
    """Knows the styles of an xlsx workbook. In any other archive it finds none."""

    def __init__(self, source: zipfile.ZipFile) -> None:
        def part(name: str) -> ElementTree.Element:
            there = name in source.namelist()
            return ElementTree.fromstring(source.read(name) if there else "<none/>")

        book, styles = part("xl/workbook.xml"), part("xl/styles.xml")
        targets = {x.get("Id"): x.get("Target", "") for x in part("xl/_rels/workbook.xml.rels")}
        self.sheets = {
            targets.get(value, "").rpartition("/")[2]: sheet.get("name", "")
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for name, value in sheet.attrib.items()
            if name.endswith("}id")
        }
        self.looks = Looks(
            any(x.get("date1904") in ("1", "true") for x in book.iterfind("{*}workbookPr"))
        )
        codes = BUILT_IN_PERCENT | {
            x.get("numFmtId", ""): x.get("formatCode", "")
            for x in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        struck_fonts = {
            str(number)
            for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
            if any(x.get("val") not in ("0", "false") for x in font.iterfind("{*}strike"))
        }
        self.scales: dict[bytes, int] = {}
        self.struck: list[bytes] = []
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            if scale := percent_scale(codes.get(style.get("numFmtId", ""), "")):
                self.scales[b"%d" % number] = scale
            if style.get("fontId") in struck_fonts:
                self.struck.append(b"%d" % number)

    def apply(self, part: str, piece: bytes) -> bytes:
        """Note the marked rows in a piece of a sheet, and give it back with its % as text."""
        if (sheet := self.sheets.get(part.rpartition("/")[2])) is None:
            return piece
        marked = {HIDDEN: ROW_TAG.findall(piece) if b"hidden=" in piece else []}
        if self.struck:
            filled = rb'<(?:\w+:)?c [^<>]*\bs="(?:%b)"[^<>]*(?<!/)>' % b"|".join(self.struck)
            marked[STRUCK] = re.findall(filled, piece)
        for mark, tags in marked.items():
            rows = re.findall(rb'\br="[A-Z]*(\d{1,9})"', b" ".join(tags))
            self.looks.marks[sheet] |= dict.fromkeys(map(int, rows), mark)
        if not self.scales:
            return piece
        number = (
            rb'<(\w+:|)c( [^<>]*\bs="(%b)"[^<>]*)(?<!/)>'
            rb"(?:<\1f\b[^<>]*>(?:[^<]*</\1f>)?)?<\1v>([^<]+)</\1v></\1c>"
        )
        return re.sub(number % b"|".join(self.scales), self._as_text, piece)

    def _as_text(self, cell: re.Match[bytes]) -> bytes:
        prefix, attributes, style, value = cell.groups()
        attributes = attributes.replace(b' t="n"', b"")
        if b' t="' in attributes:
            return cell[0]
        text = as_percentage(value.decode(), self.scales[style]).encode()
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (
            (prefix, attributes, prefix, text, prefix, prefix)
        )


def ods_percentages(piece: bytes) -> bytes:
    def as_text(value: re.Match[bytes]) -> bytes:
        return b'office:string-value="%b"' % as_percentage(value[1].decode(), 100).encode()

    def cell(tag: re.Match[bytes]) -> bytes:
        text = tag[0].replace(b'"percentage"', b'"string"')
        return re.sub(rb'office:value="([^"]*)"', as_text, text)

    return ODS_PERCENTAGE.sub(cell, piece) if b'"percentage"' in piece else piece


class _OdsWalk:
    def __init__(self, max_rows: int) -> None:
        self.looks, self.max_rows = Looks(), max_rows
        self.struck: set[str] = set()
        self.style = self.sheet = ""
        self.row = self.next_row = self.column = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        def count(name: str) -> int:
            return int(given.get(f"table:number-{name}", 1))

        if tag == "style:style":
            self.style = given.get("style:name", "")
        elif given.get("style:text-line-through-style", "none") != "none":
            self.struck.add(self.style)
        elif tag == "table:null-date":
            self.looks.from_1904 = given.get("table:date-value", "").startswith("1904")
        elif tag == "table:table":
            self.sheet, self.next_row = given.get("table:name", ""), 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += count("rows-repeated")
            if given.get("table:visibility", "visible") != "visible":
                self.mark(HIDDEN)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if (down := count("rows-spanned")) > 1:
                self.looks.merged[self.sheet].append((self.row, self.column, self.row + down - 1))
            if given.get("table:style-name") in self.struck and "office:value-type" in given:
                self.mark(STRUCK)
            self.column += count("columns-repeated")

    def mark(self, mark: str) -> None:
        rows = range(self.row + 1, min(self.next_row, self.max_rows) + 1)
        self.looks.marks[self.sheet] |= dict.fromkeys(rows, mark)


def ods_looks(source: zipfile.ZipFile, max_rows: int) -> Looks:
    walk, parser = _OdsWalk(max_rows), expat.ParserCreate()
    parser.StartElementHandler = walk.start
    if "content.xml" in source.namelist():
        with source.open("content.xml") as content:
            parser.ParseFile(content)
    return walk.looks


def xls_looks(data: bytes) -> Looks:
    """calamine reads no formats, so xlrd opens the file too. It also sees the error cells."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr)
    except Exception:  # It has many kinds, and is stricter than calamine, which decides.
        return Looks(known=False)
    looks = Looks(book.datemode == 1)
    scales, struck = {}, set()
    for number, style in enumerate(book.xf_list):
        with suppress(KeyError, IndexError):
            scales[number] = percent_scale(book.format_map[style.format_key].format_str or "")
            if book.font_list[style.font_index].struck_out:
                struck.add(number)
    for sheet in book.sheets():
        marks, texts = looks.marks[sheet.name], looks.texts[sheet.name]
        marks |= {row + 1: HIDDEN for row, about in sheet.rowinfo_map.items() if about.hidden}
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.value != "" and cell.xf_index in struck:
                    marks[row + 1] = STRUCK
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    texts[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype == xlrd.XL_CELL_NUMBER and scales.get(cell.xf_index):
                    texts[row, column] = as_percentage(cell.value, scales[cell.xf_index])
    return looks
