"""The test schedules that somebody asks for, checked against those in force."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.utils import timezone

from calc.followup import Interval
from sisapp.core.errors import Problem, Refused
from sisapp.register.inputs import cleaned
from sisapp.register.models import Facility, IntervalChange, Schedule, Tag
from sisapp.register.models.facility import find, fold

Given = float | Sequence[float | None] | Mapping[str, float | None]
"""The full interval in months, a whole `Schedule`, or some of its fields by name."""
Wanted = Mapping[str, Given]
"""By tag. What is not given stays as it is."""


def lengthens(old: Interval, new: Interval) -> bool:
    """In any respect: an auxiliary tag follows the full test, and gains nothing from a partial."""
    return new.test_months > old.test_months or new.effective_months > old.effective_months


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
    revised = IntervalChange.objects.filter(tag__facility=facility).in_force(timezone.localdate())
    rows = Tag.objects.filter(facility=facility).values_list(
        "folded_key", "pk", "tag", "parent__tag", "removed", "test_coverage", *Schedule._fields,
        named=True,
    )  # fmt: skip
    held = {}
    for key, row in find(rows, "folded_key", set(map(fold, names))).items():
        schedule = revised[row.pk].schedule if row.pk in revised else Schedule(*row[6:])
        held[key] = Held._make((*row[1:6], schedule))
    return held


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
            problems += [Problem(f"{name}: {fault}", "schedules") for fault in refusal.problems]
    if problems:
        raise Refused(problems[:20])
    if not schedules:
        raise Refused("No tag would get another schedule than the one in force.", "schedules")
    return schedules


def _by_field(given: Given) -> Mapping[str, float | None]:
    if isinstance(given, Sequence):
        return Schedule(*given)._asdict()
    return given if isinstance(given, Mapping) else {"test_months": given}


def changed(old: Schedule, given: Mapping[str, float | None], full_coverage: float) -> Schedule:
    """The schedule with the given fields replaced, or `Refused` if it cannot be.

    A partial test that is not given follows a full test that becomes more frequent than it.
    """
    months, partial, coverage = old._replace(**cleaned(Tag, given))
    if months and partial and "partial_test_months" not in given:
        partial = min(partial, months)
    if partial is None and "partial_test_coverage" not in given:
        coverage = None
    return Schedule(months, partial, coverage).checked(full_coverage)
