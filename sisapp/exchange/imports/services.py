"""Recording an import, so that it can be listed and undone."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Count, Max, Q

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry, Role
from sisapp.exchange.models import Import
from sisapp.register.changes import change
from sisapp.register.models import Facility
from sisapp.register.resources import RESOURCES


@contextmanager
def recording(facility: Facility, actor: Actor, name: str) -> Iterator[Import]:
    """Make one import of all that is saved inside, in one transaction.

    It holds the facility's lock throughout, so the facility's audit rows from its start to its end
    are the import's own. The import has its number from the start.
    """
    trail = AuditEntry.objects.filter(facility=facility.code)
    with change(facility, actor, Role.REPORTER) as current:
        record = Import(
            facility=facility,
            number=(facility.imports.aggregate(last=Max("number"))["last"] or 0) + 1,
            name=name,
            imported_by=actor.name,
            imported_at=current.at,
            trail_after=trail.aggregate(last=Max("id"))["last"] or 0,
        )
        yield record
        record.trail_to = trail.aggregate(last=Max("id"))["last"] or 0
        # An entry that the import added and then changed, such as a failed test, counts as added.
        touched = Count("key", distinct=True)
        added = Count("key", distinct=True, filter=Q(action="added"))
        rows = record.trail().order_by().values_list("kind").annotate(touched=touched, added=added)
        record.counts = {name: {"added": new, "changed": every - new} for name, every, new in rows}
        record.save()


def counted(count: int, name: str) -> str:
    """Such as "3 failure reports"."""
    resource = RESOURCES[name]
    return f"{count:,} {resource.singular if count == 1 else resource.plural}"
