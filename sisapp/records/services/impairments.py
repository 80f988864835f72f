"""Everything that would not act on a demand now, and putting it right."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from django.db.models import Q

from sisapp.accounts.audit import Actor
from sisapp.records.models import Bypass, FailureReport
from sisapp.records.models.bypasses import moment
from sisapp.records.models.failures import MOVE_ASKED
from sisapp.records.resources.base import R, RecordResource
from sisapp.register.changes import change
from sisapp.register.models import Facility, Sif, Tag

EX_MODE = "DEX"  # The catalogue's code for defective Ex protection.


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
    start_time: time | None = None
    expiry_time: time | None = None
    approved_by: str = ""
    without_permit: bool = False
    ex_protection: bool = False  # It could ignite a gas leak, but stops no SIF.
    unconfirmed: bool = False  # Its failure report counts on another tag until an engineer agrees.

    @property
    def began(self) -> str:
        return moment(self.since, self.start_time)

    @property
    def allowed_until(self) -> str:
        return moment(self.expires, self.expiry_time) if self.expires else ""


def impairments(facility: Facility, on: date) -> list[Impairment]:
    """Bypasses that are not allowed first, then what affects a SIF, oldest first."""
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
            expired=bypass.expired_on(on),
            start_time=bypass.start_time,
            expiry_time=bypass.expiry_time,
            approved_by=bypass.approved_by if bypass.approved_as_of(on) else "",
            without_permit=facility.bypass_permits and not bypass.approved_as_of(on),
        )
        for bypass in bypasses.select_related("tag")
    ]
    for report in failures.select_related("tag", "failure_mode"):
        mode = report.failure_mode
        impaired.append(impairment(report, mode.name if mode else report.description))
    return sorted(
        impaired, key=lambda i: (not (i.expired or i.without_permit), not i.sifs, i.since, i.tag)
    )


def ex_defects(facility: Facility, on: date) -> list[Impairment]:
    """Reports of defective Ex protection that await repair, oldest first."""
    reports = FailureReport.objects.on_units_in_place(on).filter(
        Q(awaiting_repair=True) | Q(repaired__gt=on),
        facility=facility,
        failure_mode__code=EX_MODE,
        voided=False,
        date__lte=on,
    )
    # One that counts as dangerous as well is among the impairments already.
    reports = reports.exclude(pk__in=reports.unrepaired(on).values("pk")).order_by("date", "id")
    return [
        Impairment(r.RESOURCE, str(r), str(r.tag), r.date, r.description, [], ex_protection=True)
        for r in reports.select_related("tag")
    ]


def unconfirmed_failures(facility: Facility, on: date) -> list[Impairment]:
    """Tags to which a sender has asked to move a failure that awaits repair, oldest first."""
    reports = FailureReport.objects.unrepaired(on).filter(
        facility=facility, needs_review=True, review_note__contains=MOVE_ASKED
    )
    asked = [(r, r.asked_tag_id) for r in reports.select_related("tag").order_by("date", "id")]
    tags = Tag.objects.prefetch_related("sifs", "parent__sifs").in_bulk({pk for _, pk in asked})
    rows = []
    for report, pk in asked:
        if pk in tags:
            tag = tags[pk]
            sifs = (sif for own in (tag, tag.parent) if own for sif in own.sifs.all())
            served = sorted({str(sif) for sif in sifs if (sif.retired or date.max) > on})
            why = (
                f"Somebody says that this tag failed, and not {report.tag}. "
                "Treat both as failed until an engineer decides."
            )
            named = report.RESOURCE, str(report), str(tag)
            rows.append(Impairment(*named, report.date, why, served, unconfirmed=True))
    return rows


def all_impaired(facility: Facility, on: date) -> list[Impairment]:
    """All that an operator must know of, including what no figure counts."""
    lists = (impairments, unconfirmed_failures, ex_defects)
    return [row for rows in lists for row in rows(facility, on)]


def end_today(*, resource: RecordResource[R], facility: Facility, actor: Actor, key: str) -> R:
    """End a bypass or an out-of-service period, or repair a failure. An earlier date stands."""
    assert resource.ending
    with change(facility, actor, resource.role):
        record = resource.get(facility, key)
        ended = getattr(record, resource.ending.column)
        row = {resource.key: str(record), **({} if ended else resource.ending_now(record))}
        return resource.save_one(facility=facility, actor=actor, row=row)
