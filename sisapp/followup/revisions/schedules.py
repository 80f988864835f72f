"""The test schedules that somebody asks for, checked against those in force."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.utils import timezone

from calc.engine.model import USUAL_PARTIAL_COVERAGE
from sisapp.core.errors import Problem, Refused
from sisapp.register.inputs import cleaned
from sisapp.register.models import Facility, IntervalChange, Tag
from sisapp.register.models.equipment import Schedule
from sisapp.register.models.facility import find, fold

Wanted = Mapping[str, float | Sequence[float | None] | Mapping[str, float | None]]
"""By tag: the full interval in months, a whole `Schedule`, or some of its fields by name.

What is not given stays as it is.
"""


class Held(NamedTuple):
    """A tag as it is today. Thousands of these load much faster than models do."""

    pk: int
    tag: str
    parent: str | None
    removed: date | None
    test_coverage: float
    schedule: Schedule


def tags_named(facility: Facility, names: Collection[str]) -> dict[str, Held]:
    """By folded name."""
    changes = IntervalChange.objects.filter(
        tag__facility=facility, effective__lte=timezone.localdate()
    )
    revised = {pk: schedule for pk, *schedule in changes.values_list("tag", *Schedule._fields)}
    rows = Tag.objects.filter(facility=facility).values_list(
        "folded_key", "pk", "tag", "parent__tag", "removed", "test_coverage", *Schedule._fields,
        named=True,
    )  # fmt: skip
    return {
        key: Held._make((*row[1:6], Schedule(*revised.get(row.pk, row[6:]))))
        for key, row in find(rows, "folded_key", set(map(fold, names))).items()
    }


def new_schedules(facility: Facility, wanted: Wanted) -> dict[str, Schedule]:
    """The schedules that differ from those in force, checked, under their tags' own names."""
    tags = tags_named(facility, wanted)
    today = timezone.localdate()
    schedules: dict[str, Schedule] = {}
    problems, seen = [], set()
    for name, given in wanted.items():
        try:
            if (tag := tags.get(fold(name))) is None:
                raise Refused("Unknown tag.")
            if tag.pk in seen:
                raise Refused("Stands twice.")
            seen.add(tag.pk)
            if tag.parent:
                raise Refused(f"Is tested with {tag.parent}. Revise that tag.")
            old = tag.schedule
            if (schedule := changed(old, _by_field(given), tag.test_coverage)) != old:
                if tag.removed and tag.removed <= today:
                    raise Refused(f"Was removed on {tag.removed}.")
                schedules[tag.tag] = schedule
        except Refused as refusal:
            problems += [Problem(f"{name}: {each}", "schedules") for each in refusal.problems]
    if problems:
        raise Refused(problems[:20])
    if not schedules:
        raise Refused("No tag would get another schedule than the one in force.", "schedules")
    return schedules


def _by_field(given: Any) -> Mapping[str, Any]:
    if isinstance(given, list | tuple):
        return Schedule(*given)._asdict()
    return given if isinstance(given, Mapping) else {"test_months": given}


def changed(old: Schedule, given: Mapping[str, Any], full_coverage: float) -> Schedule:
    """The schedule with the given fields replaced, or `Refused` if it cannot be."""
    months, partial, coverage = old._replace(**cleaned(Tag, given))
    if months is None:
        raise Refused("Is required.", "test_months")
    if partial is None:
        if given.get("partial_test_coverage"):
            raise Refused("Is required when a partial coverage is given.", "partial_test_months")
        return Schedule(months, None, None)
    if "partial_test_months" in given and partial > months:
        raise Refused("A partial test cannot be rarer than the full test.")
    coverage = USUAL_PARTIAL_COVERAGE if coverage is None else coverage
    if coverage > full_coverage:
        raise Refused("A partial test cannot cover more than the full test.")
    return Schedule(months, min(partial, months), coverage)
