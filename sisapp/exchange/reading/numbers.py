"""Numbers as people spell them, with their units. A column has one decimal mark."""

import math
import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from sisapp.core import units

from .base import Cell, plain

NUMBER = re.compile(r"([+-]?)([0-9.,]*[0-9][.,]?)(e[+-]?[0-9]{1,3})?")
# For each quantity of time, the units that people usually give it in.
RIVAL_UNITS = {
    "seconds": "seconds or minutes",
    "hours": "hours or days",
    "months": "months or years",
    "years": "months or years",
}


def _digits(cell: Cell) -> re.Match[str] | None:
    spelled = plain(cell).lower().replace("−", "-").removesuffix("%").strip()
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
    """Reads the numbers of one column. `scale` is the factor of the unit that its heading names.

    With no `scale`, every cell must name its own unit.
    """

    def __init__(
        self,
        cells: Collection[Cell],
        *,
        quantity: str,
        scale: Fraction | None,
        decimal: str,
        separator: str,
        percent: bool,
    ) -> None:
        self.quantity, self.scale = quantity, scale
        texts = (self._split(cell)[0] for cell in cells if isinstance(cell, str))
        numbers = [number for text in texts if (number := _digits(text))]
        seen = {mark for number in numbers if len(marks := _marks(number)) == 1 for mark in marks}
        self.mark = {"point": ".", "comma": ","}.get(decimal) or (
            seen.pop() if len(seen) == 1 else ""
        )
        self.comma_separated = separator == ","
        self.percent_heading = quantity == units.SHARE and scale != 1
        # Under a heading with %, 0.06 may still be a cell that Excel showed as 6 %.
        self.percent = percent or (self.percent_heading and any(map(self._above_one, cells)))

    def _split(self, cell: Cell) -> tuple[Cell, Fraction | None]:
        if not isinstance(cell, str) or not self.quantity:
            return cell, None
        return units.split_amount(cell.lstrip("'"), self.quantity)

    def _above_one(self, cell: Cell) -> bool:
        try:
            return not plain(cell).endswith("%") and self._decimal(cell) > 1
        except ValueError:
            return False

    def _decimal(self, cell: Cell) -> Decimal:
        if type(cell) in (int, float):
            value = Decimal(str(cell))
        else:
            number = _digits(cell)
            marks = _marks(number) if number else set()
            if not number or not marks:
                like = self.quantity and f" Write it like {units.examples(self.quantity)}."
                raise ValueError(f"This is not a number.{like}")
            if len(marks) == 1 or number[2].isdigit():
                mark = marks.pop()
            elif not (mark := self.mark or "." * (self.comma_separated and "." in number[2])):
                raise ValueError(
                    "The decimal mark is ambiguous, and no other number in the column shows it. "
                    "Give --decimal comma or --decimal point."
                )
            digits = re.sub(rf"[^0-9{mark}]", "", number[2]).replace(",", ".")
            value = Decimal(number[1] + digits + (number[3] or ""))
        if not math.isfinite(value) or (value and not float(value)):
            raise ValueError("This number is out of range.")
        return value

    def number(self, cell: Cell) -> float:
        if plain(cell).endswith("%"):
            raise ValueError("This column takes a plain number, not a percentage.")
        amount, own_scale = self._split(cell)
        value = float(self._decimal(amount))
        if not (scale := own_scale or self.scale):
            raise ValueError(
                f"It is not clear whether this is {RIVAL_UNITS[self.quantity]}. "
                'Give the unit with --unit "HEADING=UNIT".'
            )
        return units.converted(value, scale)

    def fraction(self, cell: Cell) -> float:
        amount, own_scale = self._split(cell)
        value = self._decimal(amount)
        if self.percent or own_scale or plain(cell).endswith("%"):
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
