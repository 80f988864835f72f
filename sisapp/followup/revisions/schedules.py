"""The test schedules that somebody asks for, checked against those in force."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.utils import timezone

from sisapp.core.errors import Problem, Refused
from sisapp.register.inputs import cleaned
from sisapp.register.models import Facility, FormerKey, IntervalChange, Schedule, Tag
from sisapp.register.models.facility import find, fold

Given = float | Sequence[float | None] | Mapping[str, float | None]
"""The full interval in months, a whole `Schedule`, or some of its fields by name."""
Wanted = Mapping[str, Given]
"""By tag. What is not given stays as it is."""


class Held(NamedTuple):
    """A tag as it is today. Thousands of these load much faster than models do."""

    pk: int
    tag: str
    parent: str | None
    installed: date
    removed: date | None
    test_coverage: float
    schedule: Schedule
    revised: date | None
    """The day from which a revision has set that schedule."""


def tags_named(facility: Facility, names: Collection[str]) -> dict[str, Held]:
    """By folded name, which may be an earlier one."""
    if not names:
        return {}
    revised = IntervalChange.objects.filter(tag__facility=facility).in_force(timezone.localdate())
    rows = Tag.objects.filter(facility=facility).values_list(
        "folded_key", "pk", "tag", "parent__tag", "installed", "removed", "test_coverage",
        *Schedule._fields, named=True,
    )  # fmt: skip
    keys = set(map(fold, names))
    by_key = find(rows, "folded_key", keys)
    if keys - by_key.keys():
        renamed = {fold(old): fold(now) for old, now in FormerKey.names(facility, Tag)}
        now_called = {key: renamed[key] for key in keys - by_key.keys() if key in renamed}
        by_new_key = find(rows, "folded_key", set(now_called.values()))
        by_key |= {key: by_new_key[new] for key, new in now_called.items()}
    held = {}
    for key, row in by_key.items():
        change = revised.get(row.pk)
        schedule = change.schedule if change else Schedule(*row[7:])
        held[key] = Held._make((*row[1:7], schedule, change and change.effective))
    return held


def new_schedules(
    facility: Facility, wanted: Wanted, coverages: Mapping[str, float] | None = None
) -> dict[str, Schedule]:
    """The schedules that differ from those in force, checked, under their tags' own names.

    `coverages` has, by folded name, the full test coverage of tags that get a new one too.
    """
    tags = tags_named(facility, wanted)
    today = timezone.localdate()
    schedules: dict[str, Schedule] = {}
    problems, seen = [], set()
    for name, given in wanted.items():
        try:
            if (tag := tags.get(fold(name))) is None:
                raise Refused("Unknown tag.")
            if tag.pk in seen:
                raise Refused("This tag is named twice.")
            seen.add(tag.pk)
            if tag.parent:
                raise Refused(f"It is tested with {tag.parent}. Revise that tag.")
            old, coverage = tag.schedule, (coverages or {}).get(fold(name), tag.test_coverage)
            if (schedule := changed(old, _by_field(given), coverage)) != old:
                if tag.removed and tag.removed <= today:
                    raise Refused(f"It was removed on {tag.removed}.")
                schedules[tag.tag] = schedule
        except Refused as refusal:
            problems += [Problem(f"{name}: {fault}", "schedules") for fault in refusal.problems]
    if problems:
        raise Refused(problems[:20])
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
