"""Checking one value against its model field, the same way wherever it came from.

The field's own `clean` converts and validates. This module first refuses what Django would misread:
it takes a list for text, `true` and "nan" for numbers and 2.7 for 2, and it moves a time stamp to
another day when the zones differ.
"""

import math
import re
import sys
from datetime import date, datetime, time
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models

Field = models.Field[Any, Any]
# sisapp's choice: wider than any plant's life, and narrow enough to catch a year such as 0025.
EARLIEST, LATEST = date(1950, 1, 1), date(2200, 1, 1)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_YES_NO = {
    **dict.fromkeys(["true", "yes", "1"], True),
    **dict.fromkeys(["false", "no", "0"], False),
}


def is_required(field: Field) -> bool:
    return not field.blank and not field.has_default()


def label_of(field: Field) -> str:
    """Like `capfirst`, which would make λ and β into other symbols."""
    label = str(field.verbose_name)
    return label[0].upper() + label[1:] if label[0].isascii() else label


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def text_of(value: object) -> str:
    """Ids often arrive as whole numbers; nothing else passes for text."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is not int and not isinstance(value, str):
        raise ValidationError("Must be text.")
    if _UNSTORABLE.search(text := str(value).strip()):
        raise ValidationError("Holds a character that cannot be stored.")
    return text.replace("\r\n", "\n")


def clean_key(field: Field, value: object) -> str:
    """A key goes into addresses and mail subjects, so it is one line and never `.` or `..`."""
    key = " ".join(clean_value(field, value).split())
    if not key.isprintable() or {".", ".."} & set(key.split("/")):
        raise ValidationError("Must be one line of visible text, and more than dots.")
    return key


def clean_value(field: Field, value: object) -> Any:
    """The value to store, or `ValidationError`. A blank takes the field's default."""
    if is_blank(value):
        if is_required(field):
            raise ValidationError("Is required.")
        return field.get_default()
    if field.is_relation:
        return text_of(value)
    if isinstance(field, models.JSONField):
        return value
    value = _unmistakable(field, value)
    return _choice(field, value) if field.choices else field.clean(value, None)


def _unmistakable(field: Field, value: object) -> object:
    match field:
        case models.CharField():
            return text_of(value)
        case models.TextField():  # Django checks a TextField's length in forms only.
            MaxLengthValidator(field.max_length or sys.maxsize)(text := text_of(value))
            return text
        case models.DateField():
            return _day(value)
        case models.TimeField():
            return _clock(value)
        case models.BooleanField():
            if (answer := _YES_NO.get(str(value).strip().lower())) is None:
                raise ValidationError("Must be true or false.")
            return answer
    number = _number(value)
    if isinstance(field, models.IntegerField) and not field.choices and not number.is_integer():
        raise ValidationError("Must be a whole number.")
    return number


def _day(value: object) -> date:
    try:
        day = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date):
        raise ValidationError("Must be a date, written as 2025-12-31.")
    # A time stamp counts on the day that it names, whatever its zone.
    day = day.date() if isinstance(day, datetime) else day
    if not EARLIEST <= day < LATEST:
        raise ValidationError(f"The year {day.year} cannot be right.")
    return day


def _clock(value: object) -> time:
    """To the minute. 0.25 is refused, since it is 06:00 to a spreadsheet and 00:25 to a reader."""
    if parts := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:[0-5]\d(\.\d+)?)?", str(value).strip()):
        return time(int(parts[1]), int(parts[2]))
    raise ValidationError("Must be a time of day from 00:00 to 23:59, with no time zone.")


def _number(value: object) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):  # type: ignore[arg-type]
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValidationError("Must be a number.")


def _choice(field: Field, value: object) -> Any:
    """Unlike Django's check, this ignores letter case and lists the choices when it refuses."""
    allowed = [choice for choice, _ in field.flatchoices]
    for choice in allowed:
        if choice == value or (isinstance(value, str) and str(choice).lower() == value.lower()):
            return choice
    raise ValidationError(f"Must be one of: {', '.join(map(str, allowed))}.")
