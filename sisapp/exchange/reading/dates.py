"""Dates as people and programs spell them. Day and month order is decided for a whole column."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from .base import Cell, shown

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
MONTHS = {
    spelling[:length]: number
    for number, names in enumerate(
        [
            "january januar",
            "february februar",
            "march mars märz mrz",
            "april",
            "may mai",
            "june juni",
            "july juli",
            "august",
            "september",
            "october oktober",
            "november",
            "december desember dezember",
        ],
        1,
    )
    for spelling in names.split()
    for length in (3, 4, None)
}
CLOCK = re.compile(
    r"(t|,? (kl\.? )?)\d\d?([:.]\d\d){1,2}([.,]\d+)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$"
)
NOT_A_DATE = "This is not a date. Write it like 2024-01-31."


def _without_time(cell: Cell) -> str:
    return CLOCK.sub("", " ".join(shown(cell).lower().lstrip("'").split()))


def _day(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    with suppress(ValueError):
        return date(century + int(year), int(month), int(day))
    return None


def _readings(text: str) -> dict[str, date]:
    """The day that the text can mean, by order; under "" if its spelling leaves no choice."""
    found: dict[str, date | None] = {}
    if parts := re.fullmatch(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)", text) or re.fullmatch(
        r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", text
    ):
        found[""] = _day(parts[1], parts[3], parts[4])
    elif parts := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{2,4})\.?", text):
        found[""] = _day(parts[3], parts[2], parts[1])
    elif parts := re.fullmatch(r"(\d\d?)([-/])(\d\d?)\2(\d{2,4})", text):
        first, mark, second, third = parts.groups()
        found = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
        if mark == "-" and len(third) == 2:
            found["ymd"] = _day(first, second, third)
    elif re.fullmatch(r"[1-7]\d{4}(\.\d+)?", text):  # Excel's count of days.
        found[""] = date(1899, 12, 30) + timedelta(int(text[:5]))
    else:
        months = [MONTHS[word] for word in re.findall(r"[^\W\d]+", text) if word in MONTHS]
        numbers = re.findall(r"\d+", text)
        if len(months) == 1 and len(numbers) == 2 and len(text) < 40:
            day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            found[""] = _day(year, months[0], day[:3])
    return {order: day for order, day in found.items() if day and day.year >= 1900}


class Dates:
    """Reads the dates of one column."""

    def __init__(self, cells: Iterable[Cell], order: str = "") -> None:
        self.given = order
        self.orders = {order} if order else set(ORDERS)
        self.witnesses: list[str] = []
        for text in () if order else dict.fromkeys(_without_time(cell) for cell in cells):
            possible = _readings(text).keys() - {""}
            if possible and self.orders - possible:
                self.orders &= possible
                self.witnesses.append(text)

    def day(self, cell: Cell) -> date | None:
        """The day as written: a time zone never moves it."""
        text = _without_time(cell)
        if re.fullmatch(r"00\.00\.0000|00/00/0000|0000-00-00|0{8}", text):  # SAP's empty date.
            return None
        readings = _readings(text)
        days = {day for order, day in readings.items() if not order or order in self.orders}
        if len(days) == 1:
            return days.pop()
        if not readings:
            raise ValueError(NOT_A_DATE)
        if days:
            orders = [order for order in ORDERS if order in self.orders and order in readings]
            raise ValueError(
                "The order of day and month is ambiguous, and no date in the column settles it. "
                f"Give {' or '.join(f'--date-order {x} ({ORDERS[x]})' for x in orders)}."
            )
        if self.given:
            raise ValueError(f"This is not a date with the {ORDERS[self.given]} (--date-order).")
        raise ValueError(
            f"The column mixes day and month orders ({' and '.join(self.witnesses[-2:])}). "
            "Write every date the same way."
        )
