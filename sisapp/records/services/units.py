"""Keeping a tag's type and serial number in step with its replacements."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NoReturn

from sisapp.core.errors import Problem, Refused
from sisapp.records.models import FailureReport, Replacement
from sisapp.records.models.replacements import Unit, unit_on, units_of
from sisapp.records.services.classes import Modes
from sisapp.records.services.editing import editing
from sisapp.register.changes import UNDO, Change
from sisapp.register.models import Tag
from sisapp.register.resources import TAGS, Batch, Draft
from sisapp.register.resources.locks import refuse_if_locked


def follow_replacements(change: Change, drafts: Sequence[Draft[Replacement]]) -> None:
    """Give each tag its present unit, after these replacements were saved, voided or deleted."""
    by_tag: dict[int, list[Draft[Replacement]]] = defaultdict(list)
    for draft in drafts:
        if not draft.old or draft.changes("tag_id", "date", "type_id", "serial", "voided"):
            for pk in {record.tag_id for record in (draft.new, draft.old) if record}:
                by_tag[pk].append(draft)
    tags = TAGS.all(change.facility).prefetch_related("replacements__type")
    for pk, tag in tags.in_bulk(by_tag).items():
        own, held = by_tag[pk], list(tag.replacements.all())
        touched = {draft.new.pk for draft in own}
        earlier = [record for record in held if record.pk not in touched]
        earlier += [draft.old for draft in own if draft.old and draft.old.tag_id == pk]
        before, after = units_of(tag, earlier), units_of(tag, held)
        day, times = Counter(unit.installed for unit in after[1:] or after).most_common(1)[0]
        if times > 1:
            _refuse(own[-1], "date", f"{tag} has another replacement on {day}.")
        if _types(before) != _types(after):
            _refuse_if_locked(change, tag, own[-1])
            _move_reports(change, tag, before, after, own[-1])
        _set_units(change, tag, after, own[-1].new)


def _types(units: list[Unit]) -> list[tuple[date, int]]:
    """The days on which the tag went over to another population."""
    return [(new.installed, new.type.pk) for old, new in pairwise(units) if new.type != old.type]


def _refuse(draft: Draft[Replacement], column: str, message: str) -> NoReturn:
    raise Refused([Problem(message, column, draft.row.get(column), draft.index)])


def _refuse_if_locked(change: Change, tag: Tag, cause: Draft[Replacement]) -> None:
    """Another type has other rates. A unit of the same type needs no approval."""
    what = f"{tag} can get a unit of another type"
    refuse_if_locked(change, [Problem(what, "type", cause.row.get("type"), cause.index)])


def _move_reports(
    change: Change, tag: Tag, before: list[Unit], after: list[Unit], cause: Draft[Replacement]
) -> None:
    """A replacement that is recorded late takes later failures to the new unit's population."""
    modes = Modes()
    for report in FailureReport.objects.filter(tag=tag, voided=False):
        old, new = (unit_on(units, report.date).type for units in (before, after))
        if old == new:
            continue
        was, now = (modes.severity_in(t.group_id, report.failure_mode_id) for t in (old, new))
        if was != now:
            why = f"Failure report {report} of {report.date} was classed for {old}, and its mode"
            _refuse(cause, "type", f"{why} does not mean the same for {new}. Correct it first.")
        if not report.is_du:
            continue
        if change.actor.source != UNDO:
            with editing(change, report, "changed"):
                report.ask_review(f"Replacement {cause.new} moved it from {old} to {new}.")
        elif report.updated_at != change.at:  # The import did not move it, so it came later.
            _refuse(cause, "type", f"Failure report {report} counts for the unit of {cause.new}.")


def _set_units(change: Change, tag: Tag, units: list[Unit], cause: Replacement) -> None:
    before, first, present = TAGS.row(tag), units[0], units[-1]
    tag.type, tag.serial = present.type, present.serial
    tag.first_type, tag.first_serial = (first.type, first.serial) if units[1:] else (None, "")
    if (after := TAGS.row(tag)) != before:
        tag.updated_at = change.at
        tag.save()
        reason = f"Follows from replacement {cause}."
        change.log("replaced", TAGS.name, tag, before=before, after=after, reason=reason)


def keep_units(batch: Batch[Tag]) -> None:
    """A tag's own row corrects its first unit. Later units are corrected in their replacements."""
    for draft in batch.drafts:
        tag, old = draft.new, draft.old
        if old and old.first_type_id:
            _keep_later_units(draft, old, typed=batch.actor.source == "page")
            continue
        if tag.first_type:  # An exported tag arrives before its replacements do.
            tag.type, tag.serial = tag.first_type, tag.first_serial
        tag.first_type, tag.first_serial = None, ""


def _keep_later_units(draft: Draft[Tag], old: Tag, *, typed: bool) -> None:
    """An old equipment list may repeat an earlier unit's type or serial number to no effect."""
    tag, units = draft.new, units_of(old)
    harmless = units[-1:] if typed else units
    if not tag.first_type:
        tag.first_type, tag.first_serial = units[0].type, old.first_serial
    if tag.serial and tag.serial not in [unit.serial for unit in harmless]:
        draft.refuse("serial", f"Replacement {units[-1].replacement} sets it. Correct it there.")
    tag.serial = old.serial
    naming = [unit.replacement for unit in units if unit.replacement and unit.replacement.type_id]
    if not naming:  # Every unit has the first one's type.
        tag.type = tag.first_type = tag.type if draft.changes("type_id") else tag.first_type
        return
    if tag.type not in [unit.type for unit in harmless]:
        advice = "Correct it there, or record another replacement."
        draft.refuse("type", f"Replacement {naming[-1]} sets it. {advice}")
    tag.type = old.type
