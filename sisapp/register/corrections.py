"""Edits of what a calculation reads, from the audit trail."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q

from sisapp.accounts.models import AuditEntry
from sisapp.register.models import Facility, FormerKey
from sisapp.register.rehearsal import edit_in
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import CALCULATED
from sisapp.register.shapes import SETTINGS, Correction, EntryEdit

_CALCULATED = {SETTINGS: CALCULATED} | {r.name: r.calculated for r in (TYPES, TAGS, SIFS)}
# Through these a tag moves its population's rate, and so SIFs that do not hold the tag.
_EXPERIENCE = {"type", "installed", "removed", "test_coverage"}


def corrections(
    facility: Facility, since: datetime, *, added: bool = False
) -> Iterator[Correction]:
    """Newest first. With `added`, new tags count too, since they bring service time with them."""
    wanted = Q(action="changed", kind__in=_CALCULATED)
    if added:
        wanted |= Q(action="added", kind=TAGS.name)
    renames = FormerKey.objects.filter(facility=facility, until__gt=since).exists()
    trail = AuditEntry.objects.filter(wanted, facility=facility.code, at__gt=since)
    now_called = {
        (resource.name, old): new
        for resource in (TYPES, TAGS, SIFS)
        for old, new in (FormerKey.names(facility, resource.model) if renames else ())
    }
    for logged in trail.exclude(source="revision").iterator():
        edit = edit_in(logged)
        if not (names := [name for name in edit.after if name in _CALCULATED[logged.kind]]):
            continue
        before = edit.before and {name: edit.before[name] for name in names}
        key = now_called.get((edit.resource, edit.key), edit.key)
        edit = EntryEdit(edit.resource, key, before, {n: edit.after[n] for n in names})
        moves_rate = logged.kind == TAGS.name and not _EXPERIENCE.isdisjoint(names)
        sides = (logged.before, logged.after) if moves_rate else ()
        yield Correction(logged.at, logged.actor, edit, tuple(s["type"] for s in sides if s))
