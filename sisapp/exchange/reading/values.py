"""Cells to plain values, a column at a time, since one cell often settles how to read the rest."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any

from .base import Cell, Column, Options, fold, shown
from .dates import Dates
from .workbook import UNCALCULATED

Parser = Callable[[Cell], Any]

ERROR_CELL = re.compile(
    r"#(N/A|I/T|NV|REF!|VALUE!|VERDI!|DIV/0!|NAME\?|NAVN\?|NUM!|NULL!|SPILL!|CALC!|#{2,})"
)
NUMBER = re.compile(r"([+-]?)([0-9.,]*[0-9][.,]?)(e[+-]?[0-9]{1,3})?")
EXPONENT_ID = re.compile(r"([1-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
YES_NO = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "ja", "j", "sann"], True),
    **dict.fromkeys(["no", "n", "false", "0", "nei", "usann"], False),
}


def parser(
    column: Column, cells: Collection[Cell], options: Options, *, heading: str, separator: str
) -> Parser:
    """A function from a filled cell to its value, which raises ValueError with the reason."""
    read: Parser
    match column.shape:
        case "text":
            read = text
        case "id" | "reference":
            read = Identifiers(cells, reference=column.shape == "reference").read
        case "date":
            read = Dates(cells, options.date_order).day
        case "number" | "fraction":
            percent = column.name in options.percent
            numbers = Numbers(cells, options.decimal, separator, percent, "%" in heading)
            read = getattr(numbers, column.shape)
        case "choice":
            read = lambda cell: choice(cell, column)  # noqa: E731
        case _:
            read = {"sil": sil, "voting": voting, "yes_no": yes_no}[column.shape]

    def checked(cell: Cell) -> Any:
        if cell == UNCALCULATED:
            raise ValueError(
                "The formula was saved without its result. Open the file in a spreadsheet "
                "program, recalculate and save it."
            )
        if column.shape == "text":
            return read(cell)
        if isinstance(cell, str) and ERROR_CELL.fullmatch(cell):
            raise ValueError("The cell holds a spreadsheet error. Mend it or empty it.")
        if column.shape == "reference" and shown(cell).lower() in ("nan", "null", "none", "n/a"):
            return None  # A program's word for nothing, under which records must not merge.
        return None if cell in ("-", "–", "—") else read(cell)

    return checked


def text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", shown(cell))


def _plain(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", shown(cell)).lstrip("'").split())


def same_id(name: str) -> str:
    """A key under which the spellings of one tag or reference meet."""
    name = _plain(name).casefold()
    if re.fullmatch(r"[0-9]{1,3}(([,. ][0-9]{3}){2,}|[, ][0-9]{3})", name):
        name = re.sub("[,. ]", "", name)
    return name.lstrip("0") or "0" if name.isdigit() else name


class Identifiers:
    """Names and numbers that identify something, with a spreadsheet's damage undone."""

    def __init__(self, cells: Collection[Cell], *, reference: bool) -> None:
        self.reference = reference
        matches = (EXPONENT_ID.fullmatch(cell) for cell in cells if isinstance(cell, str))
        self.decimals = max((len(match[2] or "") for match in matches if match), default=0)

    def read(self, cell: Cell) -> str:
        if not isinstance(cell, str | float | int):
            raise ValueError("The spreadsheet made a date of this. Format the column as text.")
        name = " ".join(text(cell).lstrip("'").split())
        if not name[:1].isdigit():
            return name
        if _plain(name).isdigit():
            name = _plain(name)
        elif parts := EXPONENT_ID.fullmatch(name):
            if not isinstance(cell, str) or int(parts[3]) > self.decimals:
                raise ValueError(
                    "The spreadsheet rounded this id and its last digits are lost. "
                    "Export it again with the column formatted as text."
                )
            name = shown(float(name.replace(",", ".")))
        elif parts := re.fullmatch(r"([0-9]{3,})[.,]00?", name):
            name = parts[1]
        if self.reference and len(name) >= 8 and same_id(name).isdigit():
            return same_id(name)  # SAP pads its numbers with zeros in some lists only.
        return name


def _digits(cell: Cell) -> re.Match[str] | None:
    spelled = _plain(cell).lower().replace("−", "-").removesuffix("%").strip()
    spelled = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", spelled)
    return NUMBER.fullmatch(re.sub(r" ?[x×·*] ?10(?:\^|(?=-))", "e", spelled))


def _marks(number: re.Match[str]) -> set[str]:
    """The decimal marks under which these digits are a well-formed number."""
    return {
        mark
        for mark, other in (".,", ",.")
        if re.fullmatch(rf"\d*([{mark}]\d*)?", number[2])
        or (
            not number[3]
            and re.fullmatch(rf"[1-9]\d?\d?([{other}]\d{{3}})+([{mark}]\d*)?", number[2])
        )
    }


class Numbers:
    """Reads the numbers of one column."""

    def __init__(
        self, cells: Collection[Cell], decimal: str, separator: str, percent: bool, sign: bool
    ) -> None:
        numbers = [number for cell in cells if isinstance(cell, str) and (number := _digits(cell))]
        seen = {mark for number in numbers if len(marks := _marks(number)) == 1 for mark in marks}
        self.mark = {"point": ".", "comma": ","}.get(decimal) or (
            seen.pop() if len(seen) == 1 else ""
        )
        self.comma_separated = separator == ","
        self.percent_heading = sign
        # Under a heading with %, 0.06 may still be a cell that Excel shows as 6 %.
        self.percent = percent or (sign and any(self._above_one(cell) for cell in cells))

    def _above_one(self, cell: Cell) -> bool:
        try:
            return self.number(cell) > 1
        except ValueError:
            return False

    def _decimal(self, cell: Cell) -> Decimal:
        if type(cell) in (int, float):
            value = Decimal(str(cell))
        else:
            number = _digits(cell)
            marks = _marks(number) if number else set()
            if not number or not marks:
                raise ValueError("This is not a number.")
            if len(marks) == 1 or number[2].isdigit():
                mark = marks.pop()
            elif not (mark := self.mark or "." * (self.comma_separated and "." in number[2])):
                raise ValueError(
                    "The decimal mark is ambiguous, and no number in the column settles it. "
                    "Give --decimal comma or --decimal point."
                )
            digits = re.sub(rf"[^0-9{mark}]", "", number[2]).replace(",", ".")
            value = Decimal(number[1] + digits + (number[3] or ""))
        if not math.isfinite(value) or (value and not float(value)):
            raise ValueError("This number is out of range.")
        return value

    def number(self, cell: Cell) -> float:
        if _plain(cell).endswith("%"):
            raise ValueError("This column takes a plain number, not a percentage.")
        return float(self._decimal(cell))

    def fraction(self, cell: Cell) -> float:
        value = self._decimal(cell)
        if self.percent or _plain(cell).endswith("%"):
            return float(value / 100)
        if 1 < value <= 100:
            raise ValueError(
                f"This is above 1. If it means {value} %, write that or {value / 100}, "
                "or give --percent with the column's name."
            )
        if value and self.percent_heading:
            raise ValueError(
                "The heading says % but every value is 1 or less. Give --percent with the "
                "column's name if they are percentages; if not, take % out of the heading."
            )
        return float(value)


def sil(cell: Cell) -> int:
    if level := re.fullmatch(r"(?:sil[ -]?)?([0-4])(?:[.,]0+)?", _plain(cell).lower()):
        return int(level[1])
    raise ValueError("This is not a SIL. Write 1, 2, 3 or 4.")


def voting(cell: Cell) -> str:
    """`2003` is what 2oo3 becomes when it is typed with zeros."""
    pattern = r"([1-9][0-9]?) ?(?:oo|00|of|out of|av|/) ?([1-9][0-9]?)(?:[.,]0)?"
    if parts := re.fullmatch(pattern, _plain(cell).lower().replace("-", " ")):
        return f"{parts[1]}oo{parts[2]}"
    raise ValueError("This is not a voting. Write it like 2oo3.")


def yes_no(cell: Cell) -> bool:
    answer = YES_NO.get(re.sub(r"[.,]0*$", "", _plain(cell).lower()))
    if answer is None:
        raise ValueError("Write yes or no.")
    return answer


def choice(cell: Cell, column: Column) -> Any:
    """By code or by name, or by both where they agree: `FTC - Fails to close on demand`."""
    spelled = re.sub(r"^([0-9]+)[.,]0+$", r"\1", _plain(cell))
    for key in (fold(spelled), same_id(spelled)):
        if key in column.choices:
            return column.choices[key]
    parts = [fold(part) for part in re.split(r"\s[-–]\s|[:(]|\s", spelled, maxsplit=1)]
    turned = [fold(part) for part in spelled.rsplit("(", 1)]
    for pair in (parts, turned):
        meanings = {column.choices.get(part) for part in pair}
        if len(meanings) == 1 and None not in meanings:
            return meanings.pop()
    known = ", ".join(map(str, dict.fromkeys(column.choices.values())))
    raise ValueError(f"This is not known here. Use one of: {known}. {column.advice}".strip())
