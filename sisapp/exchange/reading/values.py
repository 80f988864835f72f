"""Cells to plain values, a column at a time, since one cell often settles how to read the rest."""

import re
import unicodedata
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from typing import Any

from sisapp.core import units

from .base import Cell, Column, Options, Sheet, Unreadable, fold, plain, shown
from .dates import Dates
from .numbers import RIVAL_UNITS, Numbers
from .workbook import UNCALCULATED

Parser = Callable[[Cell], Any]

ERROR_CELL = re.compile(
    r"#(N/A|I/T|NV|REF!|VALUE!|VERDI!|DIV/0!|NAME\?|NAVN\?|NUM!|NULL!|SPILL!|CALC!|#{2,})"
)
EXPONENT_ID = re.compile(r"([1-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")
# What people and programs write in place of nothing. A bare NA is also a class of failure.
NOTHING = re.compile(r"(?i)[-–—]+|n ?/ ?a|n\. ?a\.?|i/[at]|not (applicable|available)|none|null")
# What may be a unit that sisapp does not know, as in “TI (j)”, “TI y”, “Tests/j” and “Frequency”.
HINT_OF_UNIT = re.compile(r"(?i)[(\[（［](?!\d+\)$)|/|[ _][^\W\d]\.?$|\bper\b|fre[qk]")
YES_NO = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "ja", "j", "sann"], True),
    **dict.fromkeys(["no", "n", "false", "0", "nei", "usann"], False),
}


class UnknownWord(ValueError):
    """A word that the user can give a meaning."""


def unit_of(heading: str, options: Options) -> str:
    """The unit of a column's bare numbers: the one in the options, or else the heading's."""
    given = {fold(name): unit for name, unit in {**options.saved_units, **options.units}.items()}
    return given.get(fold(heading)) or units.unit_in(heading)


def _needs_unit(column: Column, heading: str, options: Options) -> bool:
    """A time that is read in too small a unit is optimistic, so a doubtful unit is asked for."""
    if column.quantity in RIVAL_UNITS and HINT_OF_UNIT.search(heading):
        return True
    mapped = fold(heading) in map(fold, [*options.columns, *options.saved_columns])
    return column.quantity == "months" and not (mapped and options.mapped_in_months)


def _scale(column: Column, heading: str, options: Options) -> Fraction | None:
    if not column.quantity:
        return Fraction(1)
    if not (unit := unit_of(heading, options)):
        return None if _needs_unit(column, heading, options) else Fraction(1)
    if not (scale := units.factor(unit, column.quantity)):
        if column.quantity == units.SHARE:
            return Fraction(1)  # “PFD at 1 year” names a time, but is not measured in it.
        raise Unreadable(
            f"The heading {heading!r} is read as {column.name}, but {unit!r} is no unit of that. "
            f"Its values are like {units.examples(column.quantity)}."
        )
    return scale


def parser(
    column: Column, cells: Collection[Cell], options: Options, *, heading: str, sheet: Sheet
) -> Parser:
    """A function from a filled cell to its value, which raises ValueError with the reason."""
    read: Parser
    match column.shape:
        case "text":
            read = text
        case "id" | "reference":
            read = Identifiers(cells, reference=column.shape == "reference").read
        case "date":
            dates = Dates(cells, options.date_order, sheet.counts_from_1904)
            read = partial(dates.moment, zone=column.zone) if column.clock else dates.day
        case "number" | "fraction":
            numbers = Numbers(
                cells,
                quantity=column.quantity,
                scale=_scale(column, heading, options),
                decimal=options.decimal,
                separator=sheet.separator,
                percent=column.name in options.percent or _percent_given(heading, options),
            )
            read = getattr(numbers, column.shape)
        case "choice":
            read = partial(choice, column=column)
        case _:
            read = {"sil": sil, "voting": voting, "yes_no": yes_no}[column.shape]

    def checked(cell: Cell) -> Any:
        if cell == UNCALCULATED:
            raise ValueError(
                "The formula was saved without its result. Open the file in a spreadsheet "
                "program, recalculate and save it."
            )
        if column.shape == "text" or not isinstance(cell, str):
            return read(cell)
        if ERROR_CELL.fullmatch(cell):
            raise ValueError("The cell holds a spreadsheet error. Correct it or empty it.")
        return None if _says_nothing(cell, column) else read(cell)

    return checked


def _percent_given(heading: str, options: Options) -> bool:
    given = unit_of(heading, options)
    return given != units.unit_in(heading) and bool(units.factor(given, units.SHARE))


def _says_nothing(cell: str, column: Column) -> bool:
    if fold(cell) in column.own_codes - {"na"}:
        return False
    if column.shape == "reference" and cell.lower() == "nan":
        return True  # Records must not merge under a program's word for nothing.
    if cell.lower() == "na":
        return column.shape != "id" and "na" not in column.choices
    return bool(NOTHING.fullmatch(cell))


def text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", shown(cell))


def with_hyphens(name: str) -> str:
    """Word processors and web pages put in dashes that look like a hyphen and are not one."""
    return re.sub("[\u2010-\u2015\u2212\ufe58\ufe63\uff0d]", "-", name)


def same_id(name: str) -> str:
    """A key under which the spellings of one tag or reference meet."""
    name = with_hyphens(plain(name)).casefold()
    if re.fullmatch(r"[0-9]{1,3}(([,. ][0-9]{3}){2,}|[, ][0-9]{3})", name):
        name = re.sub("[,. ]", "", name)
    return name.lstrip("0") or "0" if name.isdigit() else name


class Identifiers:
    """Names and numbers that identify something, with a spreadsheet's damage undone."""

    def __init__(self, cells: Collection[Cell], *, reference: bool) -> None:
        self.reference = reference
        texts = [cell for cell in cells if isinstance(cell, str)]
        # A program that keeps whole numbers as floats writes every one of them as 7.0.
        self.all_floats = reference and all(re.fullmatch(r"[0-9]+[.,]0", cell) for cell in texts)
        matches = (EXPONENT_ID.fullmatch(cell) for cell in texts)
        self.decimals = max((len(match[2] or "") for match in matches if match), default=0)

    def read(self, cell: Cell) -> str:
        if not isinstance(cell, str | float | int):
            raise ValueError("The spreadsheet made a date of this. Format the column as text.")
        name = " ".join(INVISIBLE.sub("", text(cell)).lstrip("'").split())
        if not name[:1].isdigit():
            return name
        if plain(name).isdigit():
            name = plain(name)
        elif parts := EXPONENT_ID.fullmatch(name):
            if not isinstance(cell, str) or int(parts[3]) > self.decimals:
                raise ValueError(
                    "The spreadsheet rounded this id and its last digits are lost. "
                    "Export it again with the column formatted as text."
                )
            name = shown(float(name.replace(",", ".")))
        elif parts := re.fullmatch(r"([0-9]+)[.,]00?", name):
            name = parts[1] if len(parts[1]) > 2 or self.all_floats else name
        if self.reference and len(name) >= 8 and same_id(name).isdigit():
            return same_id(name)  # SAP pads its numbers with zeros in some lists only.
        return name


def sil(cell: Cell) -> int:
    if level := re.fullmatch(r"(?:sil[ -]?)?([0-4])(?:[.,]0+)?(?:e\+?0+)?", plain(cell).lower()):
        return int(level[1])
    raise ValueError("This is not a SIL. Write 1, 2, 3 or 4.")


def voting(cell: Cell) -> str:
    """`2003` is what 2oo3 becomes when it is typed with zeros."""
    pattern = r"([1-9][0-9]?) ?(?:oo|00|of|out of|av|/) ?([1-9][0-9]?)(?:[.,]0)?"
    if parts := re.fullmatch(pattern, plain(cell).lower().replace("-", " ")):
        return f"{parts[1]}oo{parts[2]}"
    raise ValueError("This is not a voting. Write it like 2oo3.")


def yes_no(cell: Cell) -> bool:
    answer = YES_NO.get(re.sub(r"[.,]0*$", "", plain(cell).lower()))
    if answer is None:
        raise ValueError("Write yes or no.")
    return answer


def choice(cell: Cell, column: Column) -> Any:
    """By code or by name, or by both where they agree: `FTC - Fails to close on demand`."""
    spelled = re.sub(r"^([0-9]+)[.,]0+$", r"\1", plain(cell))
    for key in (fold(spelled), same_id(spelled)):
        if key in column.choices:
            return column.choices[key]
    parts = [fold(part) for part in re.split(r"\s[-–]\s|[:(]|\s", spelled, maxsplit=1)]
    turned = [fold(part) for part in spelled.rsplit("(", 1)]
    for pair in (parts, turned):
        meanings = {column.choices.get(part) for part in pair}
        if len(meanings) == 1 and None not in meanings:
            return meanings.pop()
    # “Fail - repaired” is a fail. “Pass - after repair” may have failed first, so it is asked for.
    if column.choices.get(fold(re.split(r"\s[-–]\s|[:;,(/]", spelled)[0])) == "fail":
        return "fail"
    known = ", ".join(choices_of(column))
    raise UnknownWord(f"This word is not known. Use one of: {known}. {column.advice}".strip())


def choices_of(column: Column) -> tuple[str, ...]:
    return tuple(str(value) for value in dict.fromkeys(column.choices.values()) if value)
