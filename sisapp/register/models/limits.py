"""Ranges for figures. They are sisapp's choice: wide enough for real use, and narrow enough to
catch a wrong unit.
"""

from django.core.validators import MaxValueValidator, MinValueValidator

_PER_HOUR = "Must be at most 0.01. Rates are per hour, such as 5e-7."
# Migrations hold this validator as it is constructed. Its message is replaced afterwards, because
# Django reads a % in a message as a place for a value.
_AT_MOST_ONE = MaxValueValidator(1, "Must be at most 1. Write 6 % as 0.06.")
_AT_MOST_ONE.message = "Must be at most 1. Write 6 per cent as 0.06."
_NOT_NEGATIVE = MinValueValidator(0, "Cannot be negative.")

RATE = [_NOT_NEGATIVE, MaxValueValidator(0.01, _PER_HOUR)]
SHARE = [_NOT_NEGATIVE, _AT_MOST_ONE]
TARGET = [MinValueValidator(1e-12, "Must be above zero."), MaxValueValidator(1, "Must be below 1.")]
AMOUNT = [_NOT_NEGATIVE, MaxValueValidator(1e6, "Must be at most 1,000,000.")]
MONTHS = [
    MinValueValidator(0.03, "Must be at least 0.03 months, which is about a day."),
    MaxValueValidator(600, "Must be at most 600. Intervals are in months."),
]
YEARS = [
    MinValueValidator(0.01, "Must be above zero."),
    MaxValueValidator(100, "Must be at most 100 years."),
]
SILS = [(level, f"SIL {level}") for level in (1, 2, 3, 4)]
