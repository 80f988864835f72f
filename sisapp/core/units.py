"""Units as people write them, in a form's box, a file's cell or a column's heading.

A quantity is named after the unit that sisapp stores it in, and a field's name tells its quantity.
"""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

RATE, SHARE = "per hour", "share"
# The ending or beginning of a field's name, and the quantity that such a field holds.
_FIELDS = {
    r"^(lambda|pfh)(_|$)": RATE,
    r"(^|_)per_year$": "per year",
    r"(^|_)months$": "months",
    r"(^|_)hours$": "hours",
    r"(^|_)seconds$": "seconds",
    r"(^|_)years$": "years",
    r"_inches$": "inches",
    r"^beta(_|$)|coverage$|^pfd_(target|budget)$|^design_pfd$": SHARE,
}
# In hours. A year has 365 days and a month is a twelfth of it, as in every calculation.
_TIMES = {
    spelling: Fraction(hours)
    for hours, spellings in {
        "1/3600000": "ms",
        "1/3600": "s sec secs second seconds sek sekund sekunder sekunden",
        "1/60": "min mins minute minutes minutt minutter minuten",
        "1": "h hr hrs hour hours timer std stunde stunden",
        "24": "d day days daily dag dager døgn daglig tage tagen dagen dagar jour jours día días",
        "168": "w wk wks week weeks weekly uke uker ukentlig woche wochen",
        "730": "mo mos mon mth mths month months monthly mnd måned måneder månedlig monat monate "
        "monaten månader mois mes meses mese mesi maand maanden",
        "8760": "y yr yrs year years yearly annum år årlig jahr jahre jahren jaar a an ans année "
        "années año años ano anos anno anni",
    }.items()
    for spelling in spellings.split()
}
# In months. “Biannual” and “bimonthly” are left out: each means two different things.
_INTERVALS = {
    spelling: months
    for months, spellings in {
        3: "quarterly kvartalsvis",
        6: "semiannual semiannually halfyearly twiceayear twiceyearly halvårlig halbjährlich",
        12: "annual annually jährlich",
        24: "biennial biennially",
        36: "triennial triennially",
    }.items()
    for spelling in spellings.split()
}
_INCHES = {
    **dict.fromkeys(["in", "inch", "inches", '"', "tommer"], Fraction(1)),
    "mm": Fraction(10, 254),
}
_NAMED_RATES = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}
_COUNTS = {"": 0, "million": 6, "mill": 6, "mio": 6, "billion": 9, "106": 6, "109": 9}
_RATE = re.compile(
    r"(?:[x*] ?)?(?:(?:10\^?|1?e)-(?P<less>\d\d?) ?)?"
    r"(?:(?:failures?|demands?|f|1)? ?(?:/|per |pr\.? |a ) ?"
    r"(?:(?:10\^|1?e\+?)(?P<more>\d\d?)|(?P<count>million|mill|mio|billion|10[69]))?\.? ?"
    r"(?P<time>[^\W\d]+)|(?P<inverse>[^\W\d]+)\^?-1)?"
)
_AMOUNT = re.compile(
    r"(?:(?:every|hvert?|alle) )?"
    r"(?P<number>[+-]?[\d.,' ’]*\d(?:e[+-]?\d+| ?[x*] ?10\^?-\d+)?)?[ -]?(?P<unit>.*)"
)
_BRACKETS = str.maketrans("（）［］", "()[]")
_SIGNS = str.maketrans({"−": "-", "×": "x", "·": "*"})


@lru_cache(1000)
def quantity_of(name: str) -> str:
    """What a field of this name holds. Blank for a plain number."""
    return next((quantity for part, quantity in _FIELDS.items() if re.search(part, name)), "")


def _plain(text: str) -> str:
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).lower().split())


@lru_cache(1000)
def factor(unit: str, quantity: str) -> Fraction | None:
    """What turns a number in this unit into the stored one. None if it is no unit of that."""
    unit = _plain(unit).removeprefix("in ").rstrip(".")
    if quantity == SHARE:
        return Fraction(1, 100) if unit in ("%", "percent", "per cent", "pct", "prosent") else None
    if quantity == "inches":
        return _INCHES.get(unit)
    if quantity in (RATE, "per year"):
        rate = _per_hour(unit)
        return rate and rate * (1 if quantity == RATE else _TIMES["year"])
    if quantity == "months" and unit == "m":
        return Fraction(1)
    if unit not in _TIMES or quantity not in _TIMES:
        return None
    if quantity in ("months", "years") and _TIMES[unit] == _TIMES["week"]:
        return _TIMES["year"] / 52 / _TIMES[quantity]  # Planners count 26 weeks as half a year.
    return _TIMES[unit] / _TIMES[quantity]


def _per_hour(unit: str) -> Fraction | None:
    if unit in _NAMED_RATES:
        return _NAMED_RATES[unit]
    if not unit or not (parts := _RATE.fullmatch(unit)) or not any(parts.groups()):
        return None
    time = parts["time"] or parts["inverse"] or "h"
    if not (hours := _TIMES.get(time)):
        return None
    power = int(parts["less"] or 0) + int(parts["more"] or 0) + _COUNTS[parts["count"] or ""]
    return 1 / (hours * 10**power)


def is_unit(text: str) -> bool:
    return any(factor(text, quantity) for quantity in _FIELDS.values())


def split_amount(text: str, quantity: str) -> tuple[str, Fraction | None]:
    """`2 years` as the number's text and its unit's factor. Other text comes back as it is."""
    parts = _AMOUNT.fullmatch(_plain(text))
    if not parts or not parts["unit"]:
        return text, None
    number, unit = parts["number"], parts["unit"]
    if quantity == "months" and not number:
        if months := _INTERVALS.get(re.sub(r"\W", "", unit)):
            return str(months), Fraction(1)
        if unit.endswith(("ly", "lig")) or parts.start("unit"):  # “Monthly”, or “every year”.
            number = "1"
    scale = factor(unit, quantity)
    return (number, scale) if number and scale else (text, None)


def converted(number: float, scale: Fraction) -> float:
    """Rounded to nine digits, so that 40 FIT is 4e-8 and not its nearest neighbour."""
    return number if scale == 1 else float(f"{number * float(scale):.9g}")


def split_heading(heading: str) -> tuple[str, str]:
    """A heading without its unit, and that unit: `Interval (years)`, `λDU in FIT`, `mttr_days`."""
    heading = heading[:200].translate(_BRACKETS)
    for bracket in re.finditer(r"[(\[]([^()\[\]]+)[)\]]", heading):
        if is_unit(bracket[1]):
            return heading.replace(bracket[0], "").strip(), bracket[1].strip()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", heading).strip()
    for gap in re.finditer(r"[ ,]+|(?=[/%])", spaced):
        stem, tail = spaced[: gap.start()], spaced[gap.end() :]
        if stem and (len(tail) > 1 or tail in ("s", "h", "%")) and is_unit(tail):
            return stem, tail
    return heading, ""


def unit_in(heading: str) -> str:
    """The unit that a heading names anywhere, as in `Years between tests`."""
    words = (
        word for word in re.findall(r"(?i)\b(?:[a-z]{3,}s|fit)\b", heading[:200]) if is_unit(word)
    )
    return split_heading(heading)[1] or next(words, "")


def examples(quantity: str) -> str:
    """For a message about a unit that is missing or unknown."""
    return {
        RATE: "5e-7, 500 FIT, 0.5 per million hours or 0.004 per year",
        "per year": "0.1 or 2 per month",
        "months": "6 months, 2 years or 26 weeks",
        "hours": "8 h or 2 days",
        "seconds": "30 s or 2 min",
        "years": "20 years or 18 months",
        "inches": "6 in or 150 mm",
        SHARE: "0.06 or 6 %",
    }[quantity]
