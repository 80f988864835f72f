"""What the status and the alerts do when a type, tag or SIF is renamed or deleted."""

from django.utils import timezone

from sisapp.followup.models import Alert, FacilityStatus
from sisapp.register.models import Entry, Facility

_ROUTES = {"types": "populations-detail", "tags": "tags-detail", "sifs": "sifs-detail"}


def rename_in_alerts(
    facility: Facility, resource: str, old: str, new: str, **signal: object
) -> None:
    """An alert whose subject kept the old name would end, and be raised again under the new one."""
    topics = [topic for topic, look in Alert.LOOKS.items() if _ROUTES[resource] in look]
    alerts = Alert.objects.filter(facility=facility, kind__in=topics)
    # These are about something that had the new name, and has been deleted.
    alerts.filter(subject=new, ended_at=None).update(ended_at=timezone.now())
    alerts.filter(subject=old).update(subject=new)


def drop_status(sender: type[Entry], facility: Facility, **signal: object) -> None:
    """The stored status holds names, so no page may read it until it is computed again.

    Its data version is set to this change's, so that a recompute that began earlier is not stored.
    """
    if sender.RENAMABLE:
        stored = FacilityStatus.objects.filter(facility=facility)
        stored.update(version="", revision=facility.revision + 1)
