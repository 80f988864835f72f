"""Management of change for test intervals: raise, approve, reject, withdraw, cancel."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils import timezone

from calc.engine.inputs import listed
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.core.shapes import to_json
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions.effect import effect_of
from sisapp.followup.revisions.schedules import Wanted, new_schedules, tags_named
from sisapp.followup.revisions.shapes import Effect, differences
from sisapp.register.changes import Change, change
from sisapp.register.inputs import cleaned, cleaned_as, next_reference
from sisapp.register.models import Facility, IntervalChange, Tag

State = Revision.State


def revisions_of(facility: Facility) -> QuerySet[Revision]:
    """For lists: without the large fields."""
    return facility.interval_revisions.defer("new_schedules", "raised_effect", "effect")


def waiting_revisions(facility: Facility) -> QuerySet[Revision]:
    return revisions_of(facility).filter(state=State.WAITING)


def pending_revisions(facility: Facility) -> dict[str, Revision]:
    """By tag, the revision that awaits approval or its day.

    A tag has at most one, so that an older decision can never overwrite a newer one.
    """
    coming = Q(state=State.APPROVED, effective__gt=timezone.localdate())
    pending = facility.interval_revisions.filter(Q(state=State.WAITING) | coming)
    return {
        tag: revision
        for revision in pending.defer("raised_effect", "effect")
        for tag in revision.new_schedules
    }


def in_the_way(facility: Facility, tags: Collection[str]) -> dict[Revision, str]:
    """The pending revisions that cover any of the tags, each with what must happen to it first."""
    pending, covered = pending_revisions(facility), defaultdict(list)
    for tag in sorted(pending.keys() & tags):
        covered[pending[tag]].append(tag)
    return {
        revision: f"Revision {revision} changes {listed(names, 3)} from {revision.effective}. "
        "Wait for that day, or ask an approver to cancel it."
        if revision.coming
        else f"Revision {revision} awaits approval for {listed(names, 3)}. "
        "Have it approved or rejected first, or withdraw it."
        for revision, names in covered.items()
    }


def raise_revision(
    *,
    facility: Facility,
    actor: Actor,
    schedules: Wanted,
    title: str,
    reason: str,
    checklist: Collection[str] = (),
    justification: str = "",
    effective: date | None = None,
    seen: str = "",
) -> Revision:
    """`seen` is the id of the effect that the author was shown, if any: it must still hold."""
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        given = {"title": title, "reason": reason, "justification": justification}
        values = cleaned(Revision, {**given, "effective": effective})
        _refuse_past(values["effective"])
        new = new_schedules(facility, schedules)
        if pending := in_the_way(facility, new):
            raise Refused(Problem(advice, "schedules") for advice in pending.values())
        effect = effect_of(facility, new)
        problems = []
        if seen and seen != effect.id:
            problems.append(Problem("The data have just changed. Read the effect again."))
        if unknown := set(checklist) - set(CHECKLIST):
            problems.append(Problem(f"Unknown: {listed(sorted(unknown))}.", "checklist"))
        elif effect.lengthens and (left := [key for key in CHECKLIST if key not in checklist]):
            message = f"A longer interval needs every point. Left: {', '.join(left)}."
            problems.append(Problem(message.replace("_", " "), "checklist"))
        if effect.past_limit and not values["justification"]:
            problems.append(Problem(_why(effect), "justification"))
        if problems:
            raise Refused(problems)
        revision = Revision.objects.create(
            facility=facility,
            **next_reference(Revision, facility, "IR"),
            **values,
            new_schedules={tag: list(schedule) for tag, schedule in new.items()},
            checklist=[key for key in CHECKLIST if key in checklist],
            author=actor.name,
            raised_at=current.at,
            author_account=actor.user,
            raised_effect=to_json(effect),
            effect=to_json(effect),
        )
        after = {**values, "tags": len(new), "checklist": ", ".join(revision.checklist)}
        current.log("raised", Revision.RESOURCE, revision, after=after)
    return revision


def checked_again(revision: Revision) -> Revision:
    """Bring a waiting revision's effect up to today's data."""
    held, now = revision.latest_effect, (revision.facility.revision, timezone.localdate())
    # Cautions without codes are from release 1.0.0, and give another id than a check made today.
    fresh = (held.data_revision, held.as_of) == now and all(c.code for c in held.cautions)
    if revision.state == State.WAITING and not fresh:
        revision.effect = to_json(effect_of(revision.facility, revision.schedules))
        Revision.objects.filter(pk=revision.pk, state=State.WAITING).update(effect=revision.effect)
    return revision


def is_author(revision: Revision, actor: Actor) -> bool:
    if actor.user and revision.author_account_id:
        return actor.user.pk == revision.author_account_id
    return actor.name == revision.author


def day_in_force(revision: Revision) -> date:
    """If approved now: the day asked for, unless that has passed."""
    return max(revision.effective or date.min, timezone.localdate())


def approve(
    *,
    revision: Revision,
    actor: Actor,
    note: str = "",
    effective: date | None = None,
    seen: str = "",
) -> Revision:
    """Check it again and put it in force: from `effective`, else the day asked for, else today.

    If the data have moved since it was raised, `seen` must be the id of the present effect.
    """
    facility = revision.facility
    with change(facility, actor, Role.APPROVER) as current:
        _expect_waiting(revision)
        if is_author(revision, actor) and not revision.facility.self_approval:
            raise PermissionDenied("Another approver must accept a revision that you raised.")
        day = cleaned(Revision, {"effective": effective})["effective"]
        _refuse_past(day)
        day = day or day_in_force(revision)

        schedules, tags = revision.schedules, tags_named(facility, revision.schedules)
        for tag in tags.values():
            if tag.parent or (schedules[tag.tag][2] or 0) > tag.test_coverage:
                raise Refused(f"{tag.tag} has changed and no longer fits. Raise a new revision.")
        effect = effect_of(facility, schedules)
        revision.effect = to_json(effect)
        if seen != effect.id and (moved := differences(revision.first_effect, effect)):
            head = "The data have moved since this was raised. Read its effect again first."
            raise Refused(Problem(line) for line in [head, *moved[:5]])
        if effect.lengthens and set(revision.checklist) != set(CHECKLIST):
            raise Refused(
                "It would now lengthen an interval, and was raised without the checklist. "
                "Reject it, so that it can be raised again."
            )
        if effect.past_limit and not _note(note):
            raise Refused(_why(effect), "note")

        revision.effective = day
        _decide(current, revision, State.APPROVED, note)
        IntervalChange.objects.bulk_create(
            (
                IntervalChange(
                    tag_id=tag.pk,
                    effective=revision.effective,
                    revision=revision.reference,
                    **schedules[tag.tag]._asdict(),
                )
                for tag in tags.values()
            ),
            batch_size=1000,
        )
        why = f"Revision {revision}, from {revision.effective}"
        for tag in tags.values():
            before, after = tag.schedule._asdict(), schedules[tag.tag]._asdict()
            current.log("revised", Tag.RESOURCE, tag.tag, before=before, after=after, reason=why)
        _touch_tags(current, revision)
    return revision


def reject(*, revision: Revision, actor: Actor, note: str) -> Revision:
    with change(revision.facility, actor, Role.APPROVER, affects_status=False) as current:
        _expect_waiting(revision)
        _decide(current, revision, State.REJECTED, note)
    return revision


def withdraw(*, revision: Revision, actor: Actor, note: str) -> Revision:
    """Any engineer may, so that an absent author does not hold up an urgent change."""
    with change(revision.facility, actor, Role.ENGINEER, affects_status=False) as current:
        _expect_waiting(revision)
        _decide(current, revision, State.WITHDRAWN, note)
    return revision


def cancel(*, revision: Revision, actor: Actor, note: str) -> Revision:
    """Take back an approval before its day. After that, only a new revision changes anything."""
    with change(revision.facility, actor, Role.APPROVER) as current:
        revision.refresh_from_db()
        if not revision.coming:
            raise Refused("Only a revision that is approved and not yet in force can be cancelled.")
        _decide(current, revision, State.CANCELLED, note)
        rows = IntervalChange.objects.filter(
            tag__facility=revision.facility, revision=str(revision)
        )
        for name in rows.values_list("tag__tag", flat=True):
            current.log(
                "unrevised", Tag.RESOURCE, name, reason=f"Revision {revision} was cancelled"
            )
        _touch_tags(current, revision)
        rows.delete()
    return revision


DECISIONS: dict[str, Callable[..., Revision]] = {
    decide.__name__: decide for decide in (approve, reject, withdraw, cancel)
}


def _touch_tags(current: Change, revision: Revision) -> None:
    """For a maintenance system that asks what has changed since it last looked."""
    tags = Tag.objects.filter(facility=current.facility, interval_changes__revision=str(revision))
    tags.update(updated_at=current.at)


def _refuse_past(day: date | None) -> None:
    if day and day < timezone.localdate():
        raise Refused("Cannot be in the past: the status of earlier days must stand.", "effective")


def _why(effect: Effect) -> str:
    return f"Say why it is acceptable that {listed(effect.past_limit)} would not meet the limit."


def _expect_waiting(revision: Revision) -> None:
    revision.refresh_from_db()
    revision.facility.refresh_from_db()
    if revision.state != State.WAITING:
        raise Refused(f"{revision} was {revision.state} by {revision.decided_by} already.")


def _note(note: str) -> str:
    return cleaned_as(Revision, "decision_note", note, "note")


def _decide(current: Change, revision: Revision, state: str, note: str) -> None:
    if not (note := _note(note)) and state != State.APPROVED:
        raise Refused("Say why.", "note")
    before = {"state": revision.state}
    revision.state, revision.decision_note = state, note
    revision.decided_by = current.actor.name
    revision.decided_at = revision.updated_at = current.at
    revision.save()
    after: dict[str, object] = {"state": state}
    if state == State.APPROVED:
        after["effective"] = revision.effective
        after["past_limit"] = ", ".join(revision.latest_effect.past_limit) or None
    current.log(state, Revision.RESOURCE, revision, before=before, after=after, reason=note)
