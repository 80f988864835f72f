"""Figures as engineers read them."""

from datetime import time
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

MISSING = "–"


def scientific(value: float | None, limit: float | None = None) -> str:
    """Three significant digits that never round across a SIL bound or the given limit."""
    if value is None:
        return MISSING
    if value == 0:
        return "0"
    # As in calc.sil.meets, rounding error does not put a figure below a bound.
    value = max(value, float(f"{value:.12g}"))
    shown = float(f"{value:.2e}")
    bounds = [float(f"1e{f'{shown:e}'.partition('e')[2]}"), *([limit] if limit else [])]
    for bound in bounds:
        if (value < bound) != (shown < bound):
            rounding = ROUND_FLOOR if value < bound else ROUND_CEILING
            shown = float(Context(prec=3, rounding=rounding).create_decimal(repr(float(value))))
    mantissa, _, exponent = f"{shown:.2e}".partition("e")
    return mantissa if int(exponent) == 0 else f"{mantissa}e{int(exponent)}"


def percent(share: float | None) -> str:
    """A whole percentage that shows 0 % and 100 % only for exactly none and all."""
    if share is None:
        return MISSING
    if 0 < share < 0.005:
        return "< 1 %".replace(" ", "\xa0")
    if 0.995 <= share < 1:
        return "> 99 %".replace(" ", "\xa0")
    if 1 < share <= 1.005:
        return "> 100 %".replace(" ", "\xa0")
    return f"{share * 100:,.0f}\xa0%"


def number(value: float | None) -> str:
    """Whole with thousands marked from 100 up, else three significant digits."""
    if value is None:
        return MISSING
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def hours(value: float | None) -> str:
    return MISSING if value is None else f"{number(value)}\xa0h"


def months(value: float | None) -> str:
    return MISSING if value is None else f"{number(value)}\xa0month{'' if value == 1 else 's'}"


def plain(value: object) -> str:
    """Any stored value, for a list of details or the audit trail."""
    if value is None or value == "":
        return MISSING
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        return ", ".join(value) or MISSING
    if isinstance(value, float):
        return f"{value:.10g}".replace("e-0", "e-")
    return str(value)
