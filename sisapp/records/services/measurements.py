"""A tag's measurements over the years, with the limits that held for each."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from sisapp.records.models import ProcedureVersion, Step
from sisapp.records.services.readings import Value, readings_of, steps_of
from sisapp.register.models import Tag

NEWEST_TESTS = 200  # sisapp's choice: more points than that cannot be told apart in a plot


class Point(NamedTuple):
    date: date
    step: Step
    as_found: Value
    as_left: Value | None


def measurements(tag: Tag) -> dict[tuple[str, str], list[Point]]:
    """By title and unit, oldest first. A step with the same words is one series in all versions."""
    measured = Q(response_seconds__isnull=False) | Q(readings__isnull=False)
    tests = list(tag.tests.filter(measured, voided=False)[:NEWEST_TESTS])
    followed = ProcedureVersion.objects.filter(
        procedure__in={test.procedure_id for test in tests if test.readings}
    )
    versions = {(v.procedure_id, v.version): v for v in followed}
    series = defaultdict(list)
    for test in reversed(tests):
        left_seconds = None
        if version := versions.get((test.procedure_id or 0, test.procedure_version or 0)):
            steps = steps_of(test, version)
            for number, as_found, as_left in readings_of(test):
                if (step := steps[number - 1]).response_time:
                    left_seconds = as_left
                elif step.is_measurement:
                    point = Point(test.date, step, as_found, as_left)
                    series[step.instruction, step.unit].append(point)
        if test.response_seconds is not None:
            title = "Response time" if test.kind == "full" else "Response time in partial tests"
            step = Step(title, "s", high=test.limit_seconds)
            series[title, "s"].append(Point(test.date, step, test.response_seconds, left_seconds))
    return series
