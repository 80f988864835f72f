"""Management of change: raise, approve, reject, withdraw, cancel."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date

import msgspec
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone

from calc.engine.inputs import listed
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.core.shapes import to_json
from sisapp.followup import people
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions.applying import (
    fitting_tags,
    put_in_force,
    refuse_before_last_revision,
    take_back,
)
from sisapp.followup.revisions.contents import Contents, contents_of
from sisapp.followup.revisions.effect import effect_of
from sisapp.followup.revisions.pending import contents_in, in_the_way
from sisapp.followup.revisions.schedules import Wanted
from sisapp.followup.revisions.shapes import Effect, differences
from sisapp.register.changes import Change, change
from sisapp.register.inputs import cleaned, cleaned_as, next_reference
from sisapp.register.models import Facility
from sisapp.register.rehearsal import Rows, rows_of

State = Revision.State
RETYPED = (
    "A tag's type changes from a day on by a replacement. If the register was wrong from the "
    "start, raise a correction without a day."
)


def revisions_of(facility: Facility) -> QuerySet[Revision]:
    """For lists: without the large fields."""
    return facility.interval_revisions.defer("new_schedules", "rows", "raised_effect", "effect")


def waiting_revisions(facility: Facility) -> QuerySet[Revision]:
    return revisions_of(facility).filter(state=State.WAITING)


def raise_revision(
    *,
    facility: Facility,
    actor: Actor,
    title: str,
    reason: str,
    schedules: Wanted | None = None,
    rows: Rows | None = None,
    correction: bool = False,
    checklist: Collection[str] = (),
    justification: str = "",
    effective: date | None = None,
    seen: str = "",
) -> Revision:
    """Ask for new `schedules`, or for `rows` such as `{"sifs": [{"sif": "A", "sil_target": 2}]}`.

    `seen` is the id of the effect that the author was shown, if any: it must still hold.
    """
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        given = {"title": title, "reason": reason, "justification": justification}
        values = cleaned(Revision, {**given, "effective": effective})
        contents = contents_of(facility, schedules or {}, rows, correction=correction)
        _refuse_pending(facility, contents)
        effect = effect_of(facility, contents)
        # Only the columns that differ are kept, so that approval overwrites no later edit.
        contents = replace(contents, rows=rows_of(effect.edits))
        if contents.rows:
            _refuse_pending(facility, contents)  # A row may have named its entry by an old name.
        _check_day(values["effective"], contents)
        if correction:
            refuse_before_last_revision(fitting_tags(facility, contents), values["effective"])
        problems = []
        if seen and seen != effect.id:
            problems.append(Problem("The data have just changed. Read the effect again."))
        if unknown := set(checklist) - set(CHECKLIST):
            problems.append(Problem(f"Unknown: {listed(sorted(unknown))}.", "checklist"))
        elif effect.lengthens and (left := [key for key in CHECKLIST if key not in checklist]):
            message = f"A longer interval needs every point. Missing: {', '.join(left)}."
            problems.append(Problem(message.replace("_", " "), "checklist"))
        if effect.to_justify and not values["justification"]:
            problems.append(Problem(_ask_why(effect), "justification"))
        if effect.retypes and (not correction or values["effective"]):
            problems.append(Problem(RETYPED, "correction"))
        if problems:
            raise Refused(problems)
        revision = Revision.objects.create(
            facility=facility,
            **next_reference(Revision, facility, "IR"),
            **values,
            new_schedules={tag: list(schedule) for tag, schedule in contents.schedules.items()},
            rows=contents.rows,
            correction=correction,
            checklist=[key for key in CHECKLIST if key in checklist],
            author=actor.name,
            raised_at=current.at,
            author_account=actor.person,
            raised_effect=to_json(effect),
            effect=to_json(effect),
        )
        before, after = _sides(effect)
        after |= {**values, "correction": correction, "checklist": ", ".join(revision.checklist)}
        after["tags"] = len(contents.schedules)
        current.log("raised", Revision.RESOURCE, revision, before=before, after=after)
    return revision


def checked_again(revision: Revision) -> Revision:
    """Bring a waiting revision's effect up to today's data."""
    held, now = revision.latest_effect, (revision.facility.revision, timezone.localdate())
    # A check by release 1.0.0 has no `edits`, and another id than the same check has today.
    fresh = (held.data_revision, held.as_of) == now and "edits" in revision.effect
    if revision.state == State.WAITING and not fresh:
        try:
            effect = effect_of(revision.facility, contents_in(revision))
        except Refused as refusal:
            problems = [problem.message for problem in refusal.problems[:20]]
            effect = msgspec.structs.replace(held, problems=problems)
        revision.effect = to_json(effect)
        Revision.objects.filter(pk=revision.pk, state=State.WAITING).update(effect=revision.effect)
    return revision


def is_author(revision: Revision, actor: Actor) -> bool:
    return actor.is_same_person(revision.author_account, revision.author)


def day_in_force(revision: Revision) -> date | None:
    """If approved now: the day asked for, unless that has passed. A correction needs no day."""
    if revision.correction:
        return revision.effective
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
        contents = contents_in(revision)
        if revision.correction and day not in (None, revision.effective):
            raise Refused("A correction keeps the day that its author gave it.", "effective")
        day = day or day_in_force(revision)
        _check_day(day, contents)
        fitting_tags(facility, contents)
        effect = effect_of(facility, contents)
        revision.effect = to_json(effect)
        if seen != effect.id and (moved := differences(revision.first_effect, effect)):
            head = "The data have changed since this was raised. Read its effect again first."
            raise Refused(Problem(line) for line in [head, *moved[:5]])
        if effect.lengthens and set(revision.checklist) != set(CHECKLIST):
            raise Refused(
                "It would now lengthen an interval, and was raised without the checklist. "
                "Reject it, so that it can be raised again."
            )
        if effect.retypes and day:
            raise Refused(RETYPED)
        if effect.to_justify and not _note(note):
            raise Refused(_ask_why(effect), "note")

        revision.effective = day
        revision.approval_caveat = (
            people.ALONE
            if is_author(revision, actor)
            else people.caveat(revision.author_account, actor.person)
        )
        _decide(current, revision, State.APPROVED, note)
        put_in_force(current, contents, day, revision.reference)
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
        take_back(current, revision.latest_effect, revision.reference)
    return revision


DECISIONS: dict[str, Callable[..., Revision]] = {
    decide.__name__: decide for decide in (approve, reject, withdraw, cancel)
}


def _refuse_pending(facility: Facility, contents: Contents) -> None:
    if pending := in_the_way(facility, contents):
        field = None if contents.rows else "schedules"
        raise Refused(Problem(advice, field) for advice in pending.values())


def _check_day(day: date | None, contents: Contents) -> None:
    today = timezone.localdate()
    if day and day < today and not contents.correction:
        message = "The day cannot be in the past, unless the revision is a correction."
        raise Refused(message, "effective")
    if day and day > today and contents.correction:
        raise Refused("A correction cannot hold from a day that has not come.", "effective")
    if day and day > today and "replacements" in contents.rows:
        raise Refused("Leave it blank: a replacement has its own date.", "effective")


def _ask_why(effect: Effect) -> str:
    return f"Say why it is acceptable that {', and that '.join(effect.to_justify)}."


def _sides(effect: Effect) -> tuple[dict[str, object], dict[str, object]]:
    """For the audit trail: every value that the revision changes, before and after."""
    before: dict[str, dict[str, object]] = defaultdict(dict)
    after: dict[str, dict[str, object]] = defaultdict(dict)
    for rescheduled in effect.changes:
        before["schedules"] |= dict.fromkeys(rescheduled.tags, rescheduled.before._asdict())
        after["schedules"] |= dict.fromkeys(rescheduled.tags, rescheduled.after._asdict())
    for edit in effect.edits:
        before[edit.resource][edit.key], after[edit.resource][edit.key] = edit.before, edit.after
    return {"changes": before}, {"changes": after}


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
    before: dict[str, object] = {"state": revision.state}
    revision.state, revision.decision_note = state, note
    revision.decided_by = current.actor.name
    revision.decided_at = revision.updated_at = current.at
    revision.save()
    after: dict[str, object] = {"state": state}
    if state == State.APPROVED:
        after["effective"] = revision.effective
        after["caveat"] = revision.approval_caveat or None
        effect = revision.latest_effect
        after["past_limit"] = ", ".join(effect.past_limit) or None
        old, new = _sides(effect)
        before, after = before | old, after | new
    current.log(state, Revision.RESOURCE, revision, before=before, after=after, reason=note)
