"""Checking one value against its model field, the same way wherever it came from."""

import math
import re
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

Field = models.Field[Any, Any]
EARLIEST = date(1950, 1, 1)
LATEST = date(2200, 1, 1)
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
    """A key goes into addresses and mail subjects."""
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
    if isinstance(field, models.CharField | models.TextField):
        value = text_of(value)
        if field.max_length and len(value) > field.max_length and not field.choices:
            raise ValidationError(f"Must be at most {field.max_length} characters.")
    elif isinstance(field, models.DateField):
        value = _day(value)
    elif isinstance(field, models.BooleanField):
        if (value := _YES_NO.get(str(value).strip().lower())) is None:
            raise ValidationError("Must be true or false.")
    else:
        value = _number(value)
    if field.choices:
        return _choice(field, value)
    field.run_validators(value)
    return value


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


def _number(value: object) -> float:
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):  # type: ignore[arg-type]
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValidationError("Must be a number.")


def _choice(field: Field, value: object) -> Any:
    allowed = [choice for choice, _ in field.flatchoices]
    for choice in allowed:
        if choice == value or (isinstance(value, str) and str(choice).lower() == value.lower()):
            return choice
    raise ValidationError(f"Must be one of: {', '.join(map(str, allowed))}.")
