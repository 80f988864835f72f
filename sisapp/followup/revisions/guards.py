"""Editing a tag must not be a way round the approval of a longer interval."""

from django.db.models import Q
from django.utils import timezone

from calc.followup import Interval
from calc.followup.plant import lengthens
from sisapp.records.models import ProofTest
from sisapp.register.models import Schedule, Tag
from sisapp.register.resources import Batch


def keep_tested_as_often(batch: Batch[Tag]) -> None:
    """A tag is in operation from its first test. Until then a slip is simply corrected."""
    for draft in batch.drafts:
        if not (old := draft.old) or not draft.changes("parent_id", *Schedule._fields):
            continue
        was, now = _interval(old), _interval(draft.new)
        rarer = bool(was and now and lengthens(was, now))
        # A locked register refuses the edit itself, and offers to raise the revision.
        free = batch.actor.can_approve or batch.change.by_revision or batch.facility.locked
        refusable = rarer and not free
        if not (refusable or draft.changes("parent_id")) or not _in_operation(old):
            continue
        draft.new.in_operation = True  # The tests that show it may stay behind with its parent.
        if refusable:
            draft.refuse(
                next(name for name in ("parent", *Schedule._fields) if draft.changes(name)),
                f"{old} or a tag that is tested with it has had a test, so a longer interval "
                "needs approval. Raise an interval revision instead.",
            )


def _in_operation(tag: Tag) -> bool:
    """Whether it, its parent or one of its auxiliaries has ever had a test, even a voided one."""
    related = Tag.objects.filter(Q(pk__in=[tag.pk, tag.parent_id or tag.pk]) | Q(parent=tag))
    flags = dict(related.values_list("pk", "in_operation"))
    return any(flags.values()) or ProofTest.objects.filter(tag__in=list(flags)).exists()


def _interval(tag: Tag) -> Interval | None:
    """Its longest interval from today on, since a parent brings its approved changes along.

    The partial coverage is left out: it is a finding about the test, and not its schedule.
    """
    main, today = tag.parent or tag, timezone.localdate()
    coming = [c for c in main.interval_changes.all() if c.effective > today] if main.pk else []
    months = max([main.schedule().test_months or 0, *(change.test_months for change in coming)])
    return Interval(months, tag.schedule().partial_test_months) if months else None
