"""The fields of a technique's inputs. One serializer checks the API and makes the form."""

import math
from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from sisapp.core.api import Strict
from sisapp.core.formats import plain
from sisapp.register.values import Field
from sisapp.studies.saved import Values


class Number(serializers.FloatField):
    def __init__(self, label: str, least: float, most: float, **options: Any) -> None:
        message = f"Must be from {plain(float(least))} to {plain(float(most))}."
        super().__init__(
            label=label,
            min_value=least,
            max_value=most,
            allow_null=options.get("default", 0) is None,
            error_messages={"min_value": message, "max_value": message},
            **options,
        )

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class Link(serializers.CharField):
    """The key of something in the register. The form offers the box of the model field `like`."""

    def __init__(self, label: str, like: Field, **options: Any) -> None:
        super().__init__(label=label, max_length=100, **options)
        self.like = like


def name(label: str, barred: str = ";", **options: Any) -> serializers.CharField:
    """A name that other inputs may refer to, so it cannot hold a separator (`barred`)."""

    def check(text: str) -> None:
        if not text.isprintable() or set(text) & set(barred):
            raise serializers.ValidationError(f"Must be one line without {' '.join(barred)}")

    return serializers.CharField(label=label, max_length=100, validators=[check], **options)


def names(label: str, **options: Any) -> serializers.ListField:
    child = serializers.CharField(max_length=100)
    return serializers.ListField(label=label, child=child, default=list, max_length=5000, **options)


def choice(label: str, choices: Mapping[Any, str], **options: Any) -> serializers.ChoiceField:
    """With `default=None` it is optional."""
    options["allow_null"] = options.get("default", "") is None
    return serializers.ChoiceField(list(choices.items()), label=label, **options)


def switch(label: str) -> serializers.BooleanField:
    return serializers.BooleanField(label=label, default=False)


def rows(label: str, row: type[Strict], *, most: int, least: int = 0, **options: Any) -> Any:
    """A table. Where its rows have a `name`, no two may share it."""

    def check(given: list[Values]) -> None:
        named = [row["name"] for row in given if "name" in row]
        if twice := [text for text in named if named.count(text) > 1]:
            raise serializers.ValidationError(f"“{twice[0]}” is listed twice.")

    if not least:
        options["default"] = list
    return serializers.ListSerializer(
        child=row(),
        label=label,
        min_length=least,
        max_length=most,
        validators=[check],
        error_messages={
            "min_length": f"Needs at least {least} row{'s' * (least > 1)}.",
            "max_length": f"Takes at most {most} rows.",
        },
        **options,
    )


def blanks_left_out(values: Values, *also: str) -> Values:
    return {key: value for key, value in values.items() if value is not None and key not in also}
