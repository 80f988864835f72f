"""The one way to write inside a facility."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from sisapp.accounts.audit import Actor, Values
from sisapp.accounts.models import AuditChain, AuditEntry, Role
from sisapp.register.history import take_effect
from sisapp.register.models import Entry, Facility, FormerKey

# Sent after commit, with `facility`.
facility_changed = Signal()
# The next three are for apps that hold an entry's name, and not a link to it. They are sent inside
# the transaction, by the entry's model.
renamed = Signal()  # with `facility`, `resource`, `entry`, `old` and `new`
referring = Signal()  # with `entries`; a receiver returns a Problem for each use of one
deleted = Signal()  # with `facility` and `entries`

UNDO = "undo"  # An actor's source while it takes an import back.
# It puts approved changes in force on their day.
CALENDAR = Actor("sisapp", "revision", Role.VIEWER)


@dataclass(frozen=True, slots=True)
class Reviser(Actor):
    """Somebody who saves on behalf of a revision, and whom a locked register lets through."""

    @classmethod
    def of(cls, actor: Actor) -> "Reviser":
        return cls(actor.name, "revision", actor.role, actor.user, actor.token)


class Change:
    """Collects the audit rows of one transaction."""

    def __init__(self, facility: Facility, actor: Actor) -> None:
        self.facility, self.actor = facility, actor
        # Later than the last change even if the clock is coarse or set back: see `api/feed.py`.
        self.at = max(timezone.now(), facility.changed_at + timedelta(microseconds=1))
        self.count = 0
        self._entries: list[AuditEntry] = []

    @property
    def by_revision(self) -> bool:
        return isinstance(self.actor, Reviser)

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
        held = row.select_for_update(no_key=True)
        facility.revision, facility.changed_at, facility.locked, facility.next_change = (
            held.values_list("revision", "changed_at", "locked", "next_change")[0]
        )
        if actor is not CALENDAR:
            catch_up(facility)
        current = Change(facility, actor)
        yield current
        current.flush()
        if current.count and affects_status:
            row.update(revision=F("revision") + 1, changed_at=current.at)
            facility.refresh_from_db(fields=["revision", "changed_at"])
            transaction.on_commit(lambda: facility_changed.send_robust(Facility, facility=facility))


def catch_up(facility: Facility) -> Facility:
    """Put in force the approved changes whose day has come. It costs nothing if there are none.

    Pages, the API, commands, every write and the recompute all call it before they read the
    register, so a change takes effect on its day with or without a worker.
    """
    if facility.behind:
        with change(facility, CALENDAR, Role.VIEWER) as current:
            for dated in take_effect(facility, timezone.localdate(), current.at):
                entry, why = dated.entry, f"Revision {dated}"
                current.log(
                    "took effect", getattr(entry, "RESOURCE", "facility"), entry, reason=why
                )
        facility.refresh_from_db()
    return facility


def history_of(entry: Entry) -> QuerySet[AuditEntry]:
    """The audit rows about one entry, also under its earlier names, for `parts/history.html`."""
    named = Q(key=str(entry))
    for former in FormerKey.of(entry) if entry.RENAMABLE else ():
        named |= Q(key=former.key, at__lte=former.until)
    return AuditEntry.objects.filter(named, facility=entry.facility.code, kind=entry.RESOURCE)
