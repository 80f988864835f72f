"""Bytes to sheets of numbered rows. The content decides the format, never the file's name."""

import codecs
import csv
import email
import pickle
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from . import base, markup
from .base import Cell, Row, Sheet, Unreadable, check_size
from .workbook import Opened

Score = Callable[[Sequence[Cell]], int]

FORMATS = "Save it as CSV, xlsx, xls or ods."
WORKBOOK_SECONDS = 300
ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
RULE = re.compile(r"[|+:= ]*-{3}[-|+:= ]*")


def read_sheets(data: bytes, *, score: Score, encoding: str = "") -> list[Sheet]:
    """`score` counts the known headings in a row, which settles a text file's separator."""
    if len(data) > base.MAX_FILE_BYTES:
        raise Unreadable(f"The file is larger than {base.MAX_FILE_BYTES // 10**6} MB. Split it.")
    if data.startswith((ZIP, COMPOUND)):
        return _workbook(data)
    if data.startswith(b"%PDF"):
        raise Unreadable(f"The file is a PDF, not a table. {FORMATS}")
    if re.match(
        rb"(?i)(\xef\xbb\xbf)?\s*([\w-]+:.*\n(?:[ \t].*\n)*){0,9}mime-version:", data[:4000]
    ):
        return [sheet for page in _web_archive(data, encoding) for sheet in markup.sheets(page)]
    text = decode(data, encoding)
    if not text.strip():
        raise Unreadable("The file is empty.")
    if re.match(r"\s*<[!?a-zA-Z]", text[:4000]):
        return markup.sheets(text)
    return [_text_sheet(text, score)]


def decode(data: bytes, encoding: str = "") -> str:
    """By byte-order mark, then strict UTF-8, then cp1252. Detectors misread Norwegian."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), encoding)
    if not encoding and re.match(rb"([^\0]\0){4}|(\0[^\0]){4}", data):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
        if encoding:
            text.encode()  # Some codecs let half a character through, which nothing can store.
    except LookupError:
        raise Unreadable(f"There is no text encoding called {encoding!r}.") from None
    except ValueError:
        if encoding:
            raise Unreadable(f"The file is cut short, or is not {encoding} text.") from None
        text = _windows_text(data)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise Unreadable(f"The file is not a table. {FORMATS}")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")


def _windows_text(data: bytes) -> str:
    """cp1252, unless the bytes speak of another script. Valid UTF-8 among them stays UTF-8."""
    if re.search(rb"[\x01-\x08]", data[:2000]):
        raise Unreadable(f"The file is not a table. {FORMATS}")
    declared = re.match(rb"(?is)\s*<.*?(?:charset|encoding)=[\"']?([\w-]+)", data[:2000])
    if declared and declared[1].lower() not in (b"utf-8", b"iso-8859-1"):
        return decode(data, declared[1].decode())

    def word(match: re.Match[bytes]) -> bytes:
        with suppress(UnicodeDecodeError):
            return match[0].decode().encode()
        if len(match[0].replace(b"\xa0", b"")) < 4:
            with suppress(UnicodeDecodeError):
                return match[0].decode("cp1252").encode()
        line = data.count(b"\n", 0, match.start()) + 1
        raise Unreadable(
            f"Line {line} is neither UTF-8 nor Western European (cp1252) text. Save the file "
            "as UTF-8, or name its encoding, as in --encoding cp1251."
        )

    return re.sub(rb"[\x80-\xff]+", word, data).decode()


def _web_archive(data: bytes, encoding: str) -> Iterator[str]:
    message = email.message_from_bytes(data.removeprefix(codecs.BOM_UTF8).lstrip())
    for part in message.walk():
        body = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(body, bytes):
            declared = part.get_content_charset("").replace("us-ascii", "")
            yield decode(body, encoding or declared)


def _opened(data: bytes) -> list[Opened]:
    """Read in a child process: on a damaged file calamine can abort instead of raising."""
    limits = (base.MAX_UNPACKED_BYTES, base.MAX_ROWS, base.MAX_CELLS)
    root = Path(__file__).parents[3]  # From there, the child finds this copy of sisapp.
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", f"{__package__}.workbook", folder, *map(str, limits)]
        try:
            child = subprocess.run(
                command, input=data, capture_output=True, timeout=WORKBOOK_SECONDS, cwd=root
            )
        except subprocess.TimeoutExpired:
            raise Unreadable("The workbook takes too long to open. Save it as CSV.") from None
    if child.returncode:
        raise Unreadable(
            "The workbook cannot be opened: it is damaged, protected by a password, too large "
            f"or not a spreadsheet. {FORMATS}"
        )
    answer: str | list[Opened] = pickle.loads(child.stdout)
    if isinstance(answer, str):
        raise Unreadable(answer)
    return answer


def _workbook(data: bytes) -> list[Sheet]:
    notes = {
        True: "In an .xls workbook, a formula that was saved without its result reads as empty.",
        False: "The formats of this .xls workbook cannot be read, so percentages, error cells and "
        "hidden rows are not seen as such. Save it as xlsx.",
    }
    is_xls = data.startswith(COMPOUND)
    return [
        Sheet(partial(iter, rows), name, "", hidden, notes[known] * is_xls, marks, from_1904)
        for name, hidden, rows, marks, from_1904, known in _opened(data)
    ]


def _text_sheet(text: str, score: Score) -> Sheet:
    check_size(rows=max(text.count("\n"), text.count("\r")) - 1)
    start = text[:200_000]
    lines = start.splitlines()[:200]
    if any(RULE.fullmatch(line) for line in lines) and any(x.startswith("|") for x in lines):
        return Sheet(partial(_ruled, text), separator="|")

    def fit(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(_csv(start, separator), 200))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max(map(score, rows), default=0)
        return known, max((width * count**2 for width, count in widths.items()), default=0)

    declared = re.match(r'"?sep=([^\w"\r\n])"?[\r\n]', text)
    separator = declared[1] if declared else max(",;\t|", key=fit)
    return Sheet(partial(_separated, text, separator, _quoting(text, separator)), "", separator)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))


def _csv(
    text: str, separator: str, *, quoted: bool = True, strict: bool = False
) -> Iterable[list[str]]:
    return csv.reader(
        _lines(text),
        delimiter=separator,
        skipinitialspace=separator != " ",
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        strict=strict,
    )


def _quoting(text: str, separator: str) -> bool:
    """Whether quotes enclose cells. One stray quote must not swallow the rows after it."""
    if '"' not in text:
        return False
    try:
        # SAP's tab text quotes nothing, so two stray quotes can look like one long cell.
        return not any(
            separator == "\t" and "\n" in cell and cell.count("\t") > 1
            for row in _csv(text, separator, strict=True)
            for cell in row
        )
    except csv.Error:
        if separator == "\t":
            return False
    for number, row in _separated(text + "\n", separator, True):
        if any("\n" in str(cell) or "\r" in str(cell) for cell in row):
            raise Unreadable(f'A quotation mark (") is not closed, at or after row {number}.')
    return True


def _separated(text: str, separator: str, quoted: bool) -> Iterator[Row]:
    number = 0
    try:
        for number, row in enumerate(_csv(text, separator, quoted=quoted), 1):
            yield number, row
    except csv.Error:
        raise Unreadable(
            f'Row {number + 1} has a cell that is far too long, or a quotation mark (") that '
            "is not closed."
        ) from None


def _ruled(text: str) -> Iterator[Row]:
    """SAP's list. A text may hold a bar itself, so the heading's bars fix the columns."""
    bars_by_length: dict[int, list[int]] = {}
    for number, line in enumerate(_lines(text), 1):
        line = line.strip()
        if RULE.fullmatch(line):
            continue
        if not line.startswith("|"):
            yield number, [line]
            continue
        bars = bars_by_length.get(len(line), [])
        if len(bars) < 3 or any(line[bar] != "|" for bar in bars):
            bars = [bar.start() for bar in re.finditer(r"\|", line)]
            if len(bars) > len(bars_by_length.get(len(line), [])):
                bars_by_length[len(line)] = bars
        ends = [*bars[1:], len(line)]
        yield number, [line[a + 1 : b] for a, b in zip(bars, ends, strict=True)]
