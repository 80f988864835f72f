"""Tables in HTML and in Excel's XML of 2003, both of which SAP and Maximo name `.xls`."""

import re
from collections import defaultdict
from functools import partial
from html.parser import HTMLParser

from .base import MAX_COLUMNS, Cell, Row, Sheet, Unreadable, check_size
from .looks import HIDDEN, STRUCK, as_percentage, percent_scale


def sheets(text: str) -> list[Sheet]:
    """All tables of a page are one sheet, since SAP starts a new table on each printed page."""
    check_size(rows=sum(map(text.count, ("<tr", "<TR", "<Row"))) - 1)
    parser = _Tables()
    try:
        parser.feed(text)
        parser.close()
    except (AssertionError, ValueError) as error:
        if isinstance(error, Unreadable):
            raise
        raise Unreadable("The file's HTML is damaged. Export it again.") from None
    if parser.open_tables > 0:
        raise Unreadable("The file ends in the middle of a table. Export it again.")
    return [
        Sheet(
            partial(iter, rows), name, marks=parser.marks[name], counts_from_1904=parser.from_1904
        )
        for name, rows in parser.sheets.items()
        if rows
    ]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.sheets = {"": self.rows}
        self.open_tables = 0
        self.cells: list[Cell] = []
        self.text: list[str] | None = None
        self.span = (1, 1)
        self.from_above: dict[int, tuple[int, Cell]] = {}  # Column: last row, value.
        self.number = 0
        self.widest = 0
        self.silent = False
        self.xml = False
        self.from_1904 = False
        self.name = ""
        self.marks: dict[str, dict[int, str]] = defaultdict(dict)
        self.style = ""  # The id of the style that is being defined, or of the open cell's style.
        self.percent_styles: dict[str, int] = {}
        self.struck_styles: set[str] = set()
        self.percent = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def count(name: str, default: int = 0) -> int:
            value = given.get(name, "")
            return int(value) if re.fullmatch("[0-9]{1,7}", value) else default

        tag = tag.removeprefix("ss:")
        if tag == "workbook":
            # Its `Style` holds elements, where a page's holds text that is not to be parsed.
            setattr(self, "CDATA_CONTENT_ELEMENTS", ())  # noqa: B010
        elif tag == "worksheet":
            self.name = given.get("name", "")
            self.rows = self.sheets.setdefault(self.name, [])
            self.number, self.from_above, self.xml = 0, {}, True
        elif tag == "table":
            self.open_tables += 1
        elif tag in ("tr", "row"):
            self.end_cell()
            self.number, self.cells = count("index", self.number + 1), []
            self.rows.append((self.number, self.cells))
            self.fill_from_above()
        elif tag in ("td", "th", "cell"):
            self.end_cell()
            self.cells += [""] * (min(count("index"), MAX_COLUMNS + 1) - 1 - len(self.cells))
            across = count("colspan", count("mergeacross") + 1)
            self.span = (min(across, MAX_COLUMNS), count("rowspan", count("mergedown") + 1))
            self.text = []
        elif tag == "br" and self.text is not None:
            self.text.append("\n")
        elif tag in ("script", "style", "comment"):
            self.silent = True
        self.note_looks(tag, given)

    def note_looks(self, tag: str, given: dict[str, str]) -> None:
        css = given.get("style", "").replace(" ", "").lower()
        if tag in ("style", "cell"):
            self.style = given.get("id" if tag == "style" else "styleid", "")
        if tag == "date1904":
            self.from_1904 = True
        elif tag == "numberformat":
            code = given.get("format", "")
            self.percent_styles[self.style] = percent_scale("0%" if code == "Percent" else code)
        elif tag == "font" and given.get("strikethrough") == "1":
            self.struck_styles.add(self.style)
        elif tag == "data" and given.get("type") == "Number":
            self.percent = self.percent_styles.get(self.style, 0)
        if tag in ("tr", "row") and (given.get("hidden", "0") != "0" or "display:none" in css):
            self.marks[self.name][self.number] = HIDDEN
        elif (
            tag in ("s", "strike", "del")
            or "line-through" in css
            or (tag == "data" and self.style in self.struck_styles)
        ):
            self.marks[self.name][self.number] = STRUCK

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self.end_cell()
            self.open_tables -= tag == "table"
        elif tag in ("script", "style", "comment"):
            self.silent = False

    def handle_data(self, data: str) -> None:
        if self.text is not None and not self.silent:
            self.text.append(data if self.xml else re.sub(r"\s+", " ", data))

    def end_cell(self) -> None:
        if self.text is None:
            return
        value, self.text = "".join(self.text), None
        if self.percent:
            value, self.percent = as_percentage(value, self.percent), 0
        across, down = self.span
        if down > 1:
            self.from_above[len(self.cells)] = (self.number + down - 1, value)
            for column in range(len(self.cells) + 1, len(self.cells) + across):
                self.from_above[column] = (self.number + down - 1, "")
        self.cells += [value] + [""] * (across - 1)
        self.fill_from_above()

    def fill_from_above(self) -> None:
        while (above := self.from_above.get(len(self.cells))) and above[0] >= self.number:
            self.cells.append(above[1])
        self.widest = max(self.widest, len(self.cells))
        check_size(rows=len(self.rows) - 1, columns=self.widest)
