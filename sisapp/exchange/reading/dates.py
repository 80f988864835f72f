"""Dates as people and programs spell them. Day and month order is decided for a whole column."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from .base import Cell, shown

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# English, Norwegian, Danish, Swedish, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTH_NAMES = [
    "january januar januari janvier enero gennaio janeiro",
    "february februar februari fevrier febrero febbraio fevereiro",
    "march mars marts marz mrz maart mrt marzo marco",
    "april avril abril aprile",
    "may mai maj mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augusti augustus aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december desember dezember decembre diciembre dicembre dezembro",
]
MONTHS = {
    spelling[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for spelling in names.split()
    for length in (3, 4, 5, None)
    if spelling[:length] != "jui"  # It begins both juin and juillet.
}
CLOCK = re.compile(
    r"(t|,? (kl\.? )?)(?P<hour>\d\d?)[:.](?P<minute>\d\d)([:.]\d\d)?([.,]\d+)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|\(?[a-z]{1,4}t\)?|utc|uhr)? ?(?P<offset>[+-]\d\d?(:?\d\d)?)?$"
)
DAY_COUNT = re.compile(r"[1-7]\d{4}(?P<part>\.\d+)?")  # How a spreadsheet holds a date.
# What programs write for “no date”: zeros, the first day that they can hold, or the last.
NO_DATE = re.compile(
    r"[0./ -]+|00?:00(:00)?|2958465(\.\d+)?|99991231|9999[-/.]\d\d[-/.]\d\d"
    r"|\d\d?[-/.]\d\d?[-/.]9999"
    r"|(0001|1753|1900|1904)-01-0[01]|0?[01][-/.]0?[01][-/.](0001|1753|1900|1904)"
    r"|1899-12-3[01]|(3[01][-/.]12|12[-/.]3[01])[-/.]1899"
)
# Day zero of Unix, also as seen west of Greenwich, and that of DOS. They could be real dates.
PLACEHOLDERS = {date(1970, 1, 1), date(1969, 12, 31), date(1980, 1, 1)}
NOT_A_DATE = "This is not a date. Write it like 2024-01-31."


def _text(cell: Cell) -> str:
    return " ".join(shown(cell).lower().lstrip("'").split())


def _without_time(cell: Cell) -> str:
    return CLOCK.sub("", _text(cell))


def _time(cell: Cell) -> time | None:
    """A date's time of day. Midnight is none, since programs write it after a bare date."""
    text = _text(cell)
    if count := DAY_COUNT.fullmatch(text):
        seconds = min(round(float(count["part"] or 0) * 86_400), 86_399)
        return time(*divmod(seconds // 60, 60)) if seconds >= 60 else None
    if not (clock := CLOCK.search(text)):
        return None
    hour, minute = int(clock["hour"]), int(clock["minute"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "pm")
    return None if hour in (0, 24) and not minute else time(hour, minute, tzinfo=_zone(clock))


def _zone(clock: re.Match[str]) -> tzinfo | None:
    """None for a name such as CST, which several zones have. It is taken to be the site's own."""
    if offset := re.fullmatch(r"([+-])(\d\d?):?(\d\d)?", clock["offset"] or ""):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(ahead if offset[1] == "+" else -ahead)
    return UTC if (clock["zone"] or "").strip("()") in ("z", "utc", "gmt") else None


def _day(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    with suppress(ValueError):
        return date(century + int(year), int(month), int(day))
    return None


def _readings(text: str, given: str = "", from_1904: bool = False) -> dict[str, date]:
    """The day that the text can mean, by order; under "" if its spelling leaves no choice.

    `given` is the user's order. Only with it can `24.06.03` be anything but day first.
    """
    days: dict[str, date | None] = {}
    if parts := re.fullmatch(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)", text) or re.fullmatch(
        r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", text
    ):
        days[""] = _day(parts[1], parts[3], parts[4])
    elif parts := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{2,4})\.?", text):
        first, mark, second, third = parts.groups()
        days = {"dmy": _day(third, second, first), "mdy": _day(third, first, second)}
        if len(third) == 2 and (mark == "-" or given == "ymd"):
            days["ymd"] = _day(first, second, third)
        if mark == "." and given not in days:
            days = {"": days["dmy"]}
    elif DAY_COUNT.fullmatch(text):
        start = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
        days[""] = start + timedelta(int(text[:5]))
    else:
        letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        months = [MONTHS[word] for word in re.findall("[a-z]+", letters) if word in MONTHS]
        numbers = re.findall(r"\d+", text)
        if len(months) == 1 and len(numbers) == 2 and len(text) < 40:
            year_first = len(numbers[0]) == 4 or (given == "ymd" and len(numbers[1]) < 4)
            day, year = numbers[::-1] if year_first else numbers
            days[""] = _day(year, months[0], day[:3])
    return {order: day for order, day in days.items() if day and day.year >= 1900}


def maybe_swapped(cells: Collection[Cell]) -> list[Cell]:
    """The cells in which a spreadsheet may have exchanged day and month.

    One that expects the other order converts `11/02/2025` wrongly, and leaves `25/01/2025` as text.
    """
    texts = {cell: _without_time(cell) for cell in cells}
    if not any(re.fullmatch(r"\d\d?([-/.])\d\d?\1\d{2,4}", text) for text in texts.values()):
        return []
    converted = (cell for cell, text in texts.items() if re.match(r"\d{4}-|\d{5}$", text))
    days = {cell: _readings(texts[cell]).get("") for cell in converted}
    return [cell for cell, day in days.items() if day and day.month != day.day <= 12]


def is_date(cell: Cell) -> bool:
    return bool(_readings(_without_time(cell)))


class Dates:
    """Reads the dates of one column."""

    def __init__(self, cells: Iterable[Cell], order: str = "", from_1904: bool = False) -> None:
        self.given, self.from_1904 = order, from_1904
        self.orders = {order} if order else set(ORDERS)
        self.witnesses: list[str] = []
        for text in () if order else dict.fromkeys(_without_time(cell) for cell in cells):
            possible = _readings("" if NO_DATE.fullmatch(text) else text).keys() - {""}
            if possible and self.orders - possible:
                self.orders &= possible
                self.witnesses.append(text)

    def moment(self, cell: Cell, zone: tzinfo) -> date | datetime | None:
        """The day, with its time in `zone` if the cell gives a time."""
        day = self.day(cell)
        try:
            if not (day and (clock := _time(cell))):
                return day
            moment = datetime.combine(day, clock)
            return moment.astimezone(zone) if clock.tzinfo else moment
        except (ValueError, OverflowError):
            raise ValueError("This is not a time. Write it like 2024-01-31 14:30.") from None

    def day(self, cell: Cell) -> date | None:
        """The day as written: a time zone never moves it."""
        text = _without_time(cell)
        if NO_DATE.fullmatch(text):
            return None
        readings = _readings(text, self.given, self.from_1904)
        days = {day for order, day in readings.items() if not order or order in self.orders}
        if len(days) == 1:
            return days.pop()
        if not readings:
            raise ValueError(NOT_A_DATE)
        if days:
            orders = [order for order in ORDERS if order in self.orders and order in readings]
            raise ValueError(
                "The order of day and month is ambiguous in every date of the column. "
                f"Give {' or '.join(f'--date-order {x} ({ORDERS[x]})' for x in orders)}."
            )
        if self.given:
            raise ValueError(f"This is not a date with the {ORDERS[self.given]} (--date-order).")
        raise ValueError(
            f"The column mixes day and month orders ({' and '.join(self.witnesses[-2:])}). "
            "Write every date the same way."
        )
