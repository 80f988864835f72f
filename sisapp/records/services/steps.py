"""Checking a procedure's steps, wherever they came from."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import models

from sisapp.core.errors import Refused
from sisapp.records.models import Step
from sisapp.register.values import Field, clean_value

MAX_STEPS = 100  # sisapp's choice: far more than anybody follows on a phone
STEP_FIELDS: Mapping[str, Field] = {
    "instruction": models.CharField("instruction", max_length=500, help_text="One row each."),
    "unit": models.CharField("unit", max_length=20, blank=True, help_text="Of a measurement."),
    "low": models.FloatField(
        "low limit", null=True, blank=True, help_text="A step without limits is a check."
    ),
    "high": models.FloatField("high limit", null=True, blank=True),
    "response_time": models.BooleanField(
        "response time",
        default=False,
        help_text="The value is the tag's response time in seconds, so the tag's limit holds too.",
    ),
}


def clean_steps(given: object) -> list[Step]:
    if not isinstance(given, list) or not 0 < len(given) <= MAX_STEPS:
        raise Refused(f"Give a list of 1 to {MAX_STEPS} steps.")
    steps = []
    for number, values in enumerate(given, 1):
        try:
            steps.append(_step(values))
        except ValidationError as error:
            raise Refused(f"Step {number}: {error.messages[0]}") from None
    if sum(step.response_time for step in steps) > 1:
        raise Refused("Only one step can be the response time.")
    return steps


def _step(given: object) -> Step:
    if not isinstance(given, dict) or given.keys() - STEP_FIELDS.keys():
        raise ValidationError(f"A step can have only {', '.join(STEP_FIELDS)}.")
    values = {}
    for name, field in STEP_FIELDS.items():
        try:
            values[name] = clean_value(field, given.get(name))
        except ValidationError as error:
            raise ValidationError(f"{field.verbose_name}: {error.messages[0]}") from None
    step = Step(**values)
    if step.response_time and step.unit not in ("", "s"):
        raise ValidationError("A response time is in seconds. Give s as its unit.")
    if step.unit and not step.is_measurement:
        raise ValidationError("A measurement needs a low limit, a high limit or both.")
    if step.low is not None and step.high is not None and step.low > step.high:
        raise ValidationError("The low limit is above the high limit.")
    return step._replace(unit="s") if step.response_time else step
