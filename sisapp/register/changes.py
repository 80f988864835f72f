"""The one way to write inside a facility."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction
from django.db.models import F, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from sisapp.accounts.audit import Actor, Values
from sisapp.accounts.models import AuditChain, AuditEntry, Role
from sisapp.register.models import Entry, Facility

# Sent after commit, with `facility`.
facility_changed = Signal()


class Change:
    """Collects the audit rows of one transaction."""

    def __init__(self, facility: Facility, actor: Actor) -> None:
        self.facility, self.actor = facility, actor
        # Later than the last change even if the clock is coarse or set back: see `api/feed.py`.
        self.at = max(timezone.now(), facility.changed_at + timedelta(microseconds=1))
        self.count = 0
        self._entries: list[AuditEntry] = []

    def log(
        self,
        action: str,
        resource: str,
        key: object,
        *,
        before: Values = None,
        after: Values = None,
        reason: str = "",
    ) -> None:
        entry = self.actor.entry(action, resource, key, before=before, after=after, reason=reason)
        entry.facility, entry.at = self.facility.code, self.at
        self._entries.append(entry)
        self.count += 1
        if len(self._entries) >= 2000:
            self.flush()

    def flush(self) -> None:
        AuditChain.append(self._entries)
        self._entries.clear()


@contextmanager
def change(
    facility: Facility, actor: Actor, role: Role, *, affects_status: bool = True
) -> Iterator[Change]:
    """Check the role, then write in one transaction with its audit rows.

    Writers in one facility take turns, so what is read inside stays true until commit. If anything
    was logged, the facility's data version (the field `revision`) rises, and its status is
    recomputed after commit. Pass `affects_status=False` for what no calculation reads, such as
    members and saved studies.
    """
    actor.require(role)
    with transaction.atomic():
        row = Facility.objects.filter(pk=facility.pk)
        locked = row.select_for_update(no_key=True).values_list("revision", "changed_at")
        facility.revision, facility.changed_at = locked[0]
        current = Change(facility, actor)
        yield current
        current.flush()
        if current.count and affects_status:
            row.update(revision=F("revision") + 1, changed_at=current.at)
            facility.refresh_from_db(fields=["revision", "changed_at"])
            transaction.on_commit(lambda: facility_changed.send_robust(Facility, facility=facility))


def history_of(entry: Entry) -> QuerySet[AuditEntry]:
    """The audit rows about one entry, for `parts/history.html`."""
    return AuditEntry.objects.filter(
        facility=entry.facility.code, kind=entry.RESOURCE, key=str(entry)
    )
