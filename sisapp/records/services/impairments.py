"""Everything that would not act on a demand now, and putting it right."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.records.models import Bypass, FailureReport
from sisapp.records.resources.base import R, RecordResource
from sisapp.register.changes import change
from sisapp.register.models import Facility, Sif


@dataclass(frozen=True, slots=True)
class Impairment:
    kind: str  # the record's resource, "bypasses" or "failures", under its name in the API
    reference: str
    tag: str
    since: date
    reason: str
    sifs: list[str]
    compensating_measure: str = ""
    expires: date | None = None
    expired: bool = False


def impairments(facility: Facility, on: date) -> list[Impairment]:
    """Expired bypasses first, then what affects a SIF, oldest first. Three queries."""
    bypasses = Bypass.objects.active(on).filter(facility=facility)
    failures = FailureReport.objects.unrepaired(on).filter(facility=facility)
    # An auxiliary that is down takes its parent with it, whether or not the SIF lists it.
    down = Q()
    for records in (bypasses, failures):
        down |= Q(tag__in=records.values("tag")) | Q(tag__in=records.values("tag__parent"))
    sifs: dict[int | None, set[str]] = defaultdict(set)
    in_use = Sif.tags.through.objects.filter(down).exclude(sif__retired__lte=on)
    for tag_id, number in in_use.values_list("tag_id", "sif__sif"):
        sifs[tag_id].add(number)

    def impairment(record: Bypass | FailureReport, reason: str, **more: Any) -> Impairment:
        tag = record.tag
        served = sorted(sifs[tag.pk] | sifs[tag.parent_id])
        return Impairment(
            record.RESOURCE, str(record), str(tag), record.date, reason, served, **more
        )

    impaired = [
        impairment(
            bypass,
            bypass.reason,
            compensating_measure=bypass.compensating_measure,
            expires=bypass.expires,
            expired=bypass.expires < on,
        )
        for bypass in bypasses.select_related("tag")
    ]
    for report in failures.select_related("tag", "failure_mode"):
        mode = report.failure_mode
        impaired.append(impairment(report, mode.name if mode else report.description))
    return sorted(impaired, key=lambda i: (not i.expired, not i.sifs, i.since, i.tag))


def end_today(*, resource: RecordResource[R], facility: Facility, actor: Actor, key: str) -> R:
    """End a bypass or an out-of-service period, or repair a failure. An earlier date stands."""
    assert resource.ending
    column = resource.ending.column
    with change(facility, actor, resource.role):
        record = resource.get(facility, key)
        row = {resource.key: str(record), column: getattr(record, column) or timezone.localdate()}
        return resource.save_one(facility=facility, actor=actor, row=row)
