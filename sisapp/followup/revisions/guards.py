"""Editing a tag must not be a way round the approval of a longer interval."""

from calc.followup import Interval
from sisapp.followup.revisions.schedules import lengthens
from sisapp.register.models import Schedule, Tag
from sisapp.register.resources import Batch


def keep_tested_as_often(batch: Batch[Tag]) -> None:
    """A tag is in operation from its first test. Until then a slip is simply corrected."""
    if batch.actor.can_approve:
        return
    for draft in batch.drafts:
        if not (old := draft.old) or not draft.changes("parent_id", *Schedule._fields):
            continue
        was, now = _interval(old), _interval(draft.new)
        if was and now and lengthens(was, now) and _tested(old):
            draft.refuse(
                next(name for name in ("parent", *Schedule._fields) if draft.changes(name)),
                f"{old} has tests on record, and this would test it less. "
                "Raise an interval revision instead.",
            )


def _tested(tag: Tag) -> bool:
    return any(one.tests.filter(voided=False).exists() for one in (tag, tag.parent) if one)


def _interval(tag: Tag) -> Interval | None:
    """Without the partial coverage, which is a finding about the test and not its schedule."""
    months = (tag.parent or tag).schedule().test_months
    return Interval(months, tag.schedule().partial_test_months) if months else None
