"""Figures as they were typed, so that binary rounding never moves a result across a bound."""

from decimal import ROUND_FLOOR, Context
from fractions import Fraction


def typed(value: float) -> Fraction:
    """0.1 as exactly one tenth."""
    return Fraction(str(value))


def round_down(value: Fraction) -> float:
    """Three significant digits, never above the value."""
    return float(Context(prec=3, rounding=ROUND_FLOOR).divide(value.numerator, value.denominator))
