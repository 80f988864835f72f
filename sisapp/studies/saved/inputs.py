"""What a kind of study is declared with. Its serializer checks the API and makes the form."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rest_framework import serializers

from calc import StudyError
from sisapp.core.api import Strict, problems_in
from sisapp.core.errors import Refused
from sisapp.register.models import Facility

Values = dict[str, Any]


class Number(serializers.FloatField):
    def __init__(self, label: str, least: float, most: float, **options: Any) -> None:
        message = f"Must be from {least:g} to {most:g}."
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


def name(label: str, barred: str = ";", **options: Any) -> serializers.CharField:
    """A name that other inputs may refer to, so it cannot hold the signs that part them."""

    def check(text: str) -> None:
        if not text.isprintable() or set(text) & set(barred):
            raise serializers.ValidationError(f"Must be one line without {' '.join(barred)}")

    return serializers.CharField(label=label, max_length=100, validators=[check], **options)


def names(label: str, **options: Any) -> serializers.ListField:
    child = serializers.CharField(max_length=100)
    return serializers.ListField(label=label, child=child, default=list, max_length=5000, **options)


def choice(label: str, choices: Mapping[Any, str], **options: Any) -> serializers.ChoiceField:
    return serializers.ChoiceField(list(choices.items()), label=label, **options)


def switch(label: str) -> serializers.BooleanField:
    return serializers.BooleanField(label=label, default=False)


def rows(label: str, row: type[Strict], *, most: int, least: int = 0, **options: Any) -> Any:
    """A table. Where its rows have a `name`, no two may share it."""

    def check(given: list[Values]) -> None:
        named = [each["name"] for each in given if "name" in each]
        if twice := [each for each in named if named.count(each) > 1]:
            raise serializers.ValidationError(f"“{twice[0]}” stands twice.")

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


@dataclass(frozen=True)
class StudyKind:
    """`calculate` gives the result, which is stored. It has a `summary`, `warnings`, and `sets`:
    the values that the study can give a SIF or tags, or else `cannot_set`, the reason why not.

    `show` adds what only `templates/studies/saved/<name>.html` needs, such as charts.
    """

    name: str
    label: str
    purpose: str
    inputs: type[Strict]
    calculate: Callable[[Values, Facility], Values]
    show: Callable[[Values, Values, Facility], Values]
    sets: str = ""  # "sif" or "tags"
    # Inputs to start from, as (key, title, inputs).
    examples: Callable[[], Iterable[tuple[str, str, Values]]] = tuple
    # Words for the choices that a facility defines itself.
    meanings: Callable[[Facility], Mapping[str, str]] = lambda facility: {}

    def run(self, given: Any, facility: Facility) -> tuple[Values, Values]:
        """The inputs in full and their result, or `Refused` with fields like `inputs.causes.0`."""
        serializer = self.inputs(data=given)
        if not serializer.is_valid():
            raise Refused(problems_in(serializer.errors, "inputs"))
        inputs = serializer.validated_data
        try:
            return inputs, {"warnings": [], **self.calculate(inputs, facility)}
        except StudyError as error:
            reason = f"{error.reason[0].upper()}{error.reason[1:]}".rstrip(".") + "."
            raise Refused(reason, error.within("inputs").place) from None
