"""The intervals at which tags are really tested, and how well the records show it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from .experience import days_in_service
from .plant import MONTH_HOURS, Interval, Plant, Tag
from .schedule import counted_tests

# These three are sisapp's choices. Four tests forgive an old lapse after three good intervals,
# a tenth is the usual slack of a maintenance plan, and 548 days let a yearly confirmation be late.
TESTS_JUDGED = 4
LATE = 1.1
CONFIRMATION_DAYS = 548

EVIDENCE = ("assumed", "confirmed", "recorded")
"""Weakest first."""


class Late(NamedTuple):
    """A tag whose full or partial tests are clearly rarer than planned."""

    tag: str
    planned: Interval
    operated: Interval


def full_gaps(plant: Plant) -> dict[str, list[int]]:
    """By main tag, the `recent_gaps` between its full tests."""
    return {
        name: recent_gaps(plant, tag, counted_tests(plant, tag), planned.test_months)
        for name, tag in plant.tags.items()
        if not tag.parent and (planned := tag.interval)
    }


def late_tags(plant: Plant, gaps: Mapping[str, list[int]] | None = None) -> dict[str, Late]:
    """By name. An auxiliary follows its parent's full tests, so only its partial ones count.

    Pass the plant's `full_gaps` if they are worked out already.
    """
    late, gaps = {}, full_gaps(plant) if gaps is None else gaps
    for name, tag in plant.tags.items():
        if not (planned := tag.interval):
            continue
        if tag.parent:
            planned = planned.every((plant.tags[tag.parent].interval or planned).test_months)
        months, partial, coverage = planned
        if not tag.parent:
            months = _months_kept(gaps[name], months)
        if partial and (tag.partial_tests or plant.settings.all_tests_recorded):
            last = (*counted_tests(plant, tag)[-TESTS_JUDGED:], *tag.partial_tests[-TESTS_JUDGED:])
            partial = _months_kept(recent_gaps(plant, tag, sorted(set(last)), partial), partial)
            partial = partial if tag.parent else min(partial, months)
        if (months, partial, coverage) != planned:
            late[name] = Late(name, planned, Interval(months, partial, coverage))
    return late


def recent_gaps(plant: Plant, tag: Tag, tests: Sequence[date], planned: float) -> list[int]:
    """The days in service between the last few tests, and since the last if that is overdue.

    `planned` is in months. A gap that began before a revision or a replacement is left out.
    """
    if not tests:
        return []
    since, gaps = tag.last_changed, []
    for start, end in pairwise(tests[-TESTS_JUDGED:]):
        if start >= since and (gap := days_in_service(tag, start, end)):
            gaps.append(gap)
    today = min(plant.as_of, tag.removed) if tag.removed else plant.as_of
    if (wait := days_in_service(tag, tests[-1], today)) > planned * MONTH_HOURS / 24:
        gaps.append(wait)
    return gaps


def _months_kept(gaps: Sequence[int], planned: float) -> float:
    """τ = Σt²/Σt over the recent gaps t, if that is late; otherwise the planned interval.

    The mean PFD over a gap grows with its length, so τ is the even interval with the same PFD.
    """
    planned_days = planned * MONTH_HOURS / 24
    if not gaps or max(gaps) <= LATE * planned_days:
        return planned
    days = sum(gap * gap for gap in gaps) / sum(gaps)
    return days * 24 / MONTH_HOURS if days > LATE * planned_days else planned


def in_step(lateness: Mapping[str, float]) -> dict[str, float]:
    """Raise the factors by which one vote's tags are late to whole multiples of one factor.

    Channels tested every 24 and every 24.1 months would drift apart, and the time-dependent
    methods would credit that as staggered testing. No factor is raised to twice itself.
    """
    least = min(lateness.values(), default=1.0)
    step = max((factor for factor in lateness.values() if factor < 2 * least), default=1.0)
    return {name: step * math.ceil(factor / step - 1e-9) for name, factor in lateness.items()}


def has_served(plant: Plant, tag: Tag, since: date, months: float) -> bool:
    """Whether the tag has been in service for so many months since that day."""
    return 24 * days_in_service(tag, since, plant.as_of) >= months * MONTH_HOURS - 1e-6


def tags_without_record(plant: Plant, names: Iterable[str]) -> list[str]:
    """Those for which a full or a partial test has fallen due, and none of that kind is held."""
    if plant.settings.all_tests_recorded:
        return []
    return [name for name in names if _lacks_record(plant, plant.tags[name])]


def _lacks_record(plant: Plant, tag: Tag) -> bool:
    if not (full := plant.main_tag(tag.name).interval):
        return False
    if not plant.full_tests(tag) and has_served(plant, tag, tag.new_since, full.test_months):
        return True
    partial = tag.interval and tag.interval.partial_months
    if not partial or partial >= full.test_months or tag.partial_tests:
        return False
    return has_served(plant, tag, tag.new_since, partial)


def evidence_of(plant: Plant, without_record: Sequence[str]) -> str:
    """One of EVIDENCE, for a SIF that has these `tags_without_record`."""
    if not without_record:
        return "recorded"
    confirmed = plant.settings.records_to
    recent = confirmed is not None and (plant.as_of - confirmed).days <= CONFIRMATION_DAYS
    return "confirmed" if recent else "assumed"
