"""Computing a facility's status, and storing it so that an old result never replaces a newer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from hashlib import blake2b
from typing import Any, NamedTuple

import msgspec
from django.db import transaction
from django.db.models import Count, Q, TextField
from django.db.models.functions import Cast
from django.dispatch import Signal
from django.utils import timezone

from calc import followup
from calc.followup import PlantStatus, assess, schedule
from sisapp.core.database import id_list, snapshot
from sisapp.core.shapes import to_json
from sisapp.followup.models import DueTest, FacilityStatus, SifStatus
from sisapp.followup.models.status import status_version
from sisapp.followup.status import shapes
from sisapp.followup.status.completeness import gap_before_records
from sisapp.followup.status.loading import load_plant
from sisapp.followup.status.states import chance_shown, rank_of
from sisapp.followup.status.timeline import Timeline
from sisapp.followup.status.trend import history_of
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility, Sif, Tag

# Sent inside the storing transaction, under the facility's lock, with `facility`, `status` (the
# FacilityStatus), `assessed` (the PlantStatus), `since` (when the last change that the status
# before it held was made, or None) and `before` (each SIF's Standing in that status). A receiver
# that raises undoes the storing.
status_stored = Signal()
_DUE_FIELDS = (*schedule.DueTest._fields[1:], "late", "gaps", "checksum")


class Standing(NamedTuple):
    rank: int
    share_of_limit: float | None


@dataclass(frozen=True)
class Computed:
    status: FacilityStatus
    """Not saved."""
    assessed: PlantStatus


def compute(facility: Facility, as_of: date | None = None) -> Computed:
    """The status on any day, from the data as they are now. Stores nothing."""
    day = as_of or timezone.localdate()
    with snapshot():
        facility = Facility.objects.get(pk=facility.pk)
        plant = load_plant(facility, day)
        waiting = _reports_awaiting_mode(facility, day)
        timeline = Timeline.of_populations(facility)
        gap = gap_before_records(facility, plant)
    history, estimates = history_of(plant, timeline)
    assessed = assess(plant, estimates)
    status = FacilityStatus(
        facility=facility,
        revision=facility.revision,
        as_of=day,
        version=status_version(),
        computed_at=timezone.now(),
        counts_data=to_json(shapes.Counts.of(assessed, waiting)),
        data=to_json(shapes.Stored.of(assessed, history, gap, facility.changed_at)),
    )
    return Computed(status, assessed)


def _reports_awaiting_mode(facility: Facility, day: date) -> int:
    # Asked for by their ids, SQLite finds these few by their mode, and not among all by date.
    without_mode = FailureReport.objects.filter(failure_mode=None).values("pk")
    waiting = FailureReport.objects.filter(
        Q(counted_as="") | Q(needs_review=True), pk__in=without_mode, voided=False, date__lte=day
    )
    return waiting.aggregate(own=Count("pk", filter=Q(facility=facility)))["own"]


def store(computed: Computed) -> bool:
    """Store a status unless the same or a newer one is there. Says whether it did."""
    status, assessed = computed.status, computed.assessed
    facility = status.facility
    # Writers wait while the lock is held, so all that needs no database comes before it.
    entries = {
        number: to_json(shapes.SifStatus.of(sif, assessed.functions))
        for number, sif in assessed.sifs.items()
    }
    due = [_due_row(test, assessed) for test in assessed.due_tests]
    with transaction.atomic():
        # The writers' own lock, so that there is no second one to take in the wrong order.
        Facility.objects.filter(pk=facility.pk).select_for_update(no_key=True).values("pk").get()
        held = FacilityStatus.objects.filter(pk=facility.pk).only("revision", "as_of", "version")
        if (old := held.first()) and not _supersedes(status, old):
            return False
        moment = held.values_list("data__changed_at", flat=True).first()
        since = datetime.fromisoformat(moment) if moment else None
        rows = facility.sif_statuses.order_by().values_list("sif__sif", "rank", "share_of_limit")
        before = {number: Standing(rank, share) for number, rank, share in rows} if since else {}
        status.save()
        _store_sifs(facility, assessed, entries)
        _store_due_tests(facility, due)
        status_stored.send(
            FacilityStatus,
            facility=facility,
            status=status,
            assessed=assessed,
            since=since,
            before=before,
        )
    return True


def _supersedes(new: FacilityStatus, old: FacilityStatus) -> bool:
    today = timezone.localdate()
    if new.revision < old.revision or new.as_of < min(old.as_of, today):
        return False
    return (new.revision, new.as_of, new.version) != (old.revision, old.as_of, old.version)


def _columns(status: followup.SifStatus) -> dict[str, object]:
    current = status.current
    return {
        "state": status.state,
        "evidence": status.evidence,
        "rank": rank_of(status),
        "limit": current.limit,
        "value": current.value,
        "share_of_limit": current.share_of_limit,
        "design_value": status.design.value,
        "proposed_value": status.proposed.value,
        "met": current.met,
        "proposed_met": status.proposed.met,
        "sil_achieved": status.achieved.sil,
        "probability_met": chance_shown(
            status, status.confidence and status.confidence.probability_met
        ),
        "pfd_today": status.pfd_today,
    }


def _store_sifs(facility: Facility, assessed: PlantStatus, entries: Mapping[str, object]) -> None:
    """Only the rows that differ are written."""
    ids = dict(Sif.objects.filter(facility=facility).order_by().values_list("sif", "pk"))
    held = dict(facility.sif_statuses.order_by().values_list("pk", Cast("data", TextField())))
    rows = [
        SifStatus(sif_id=ids[number], facility_id=facility.pk, data=data, **_columns(status))
        for number, status in assessed.sifs.items()
        if (data := entries[number]) != msgspec.json.decode(held.pop(ids[number], "null"))
    ]
    SifStatus.objects.filter(pk__in=held).delete()
    fields = [field.name for field in SifStatus._meta.concrete_fields if not field.is_relation]
    SifStatus.objects.bulk_create(
        rows, 1000, update_conflicts=True, unique_fields=["sif"], update_fields=fields
    )


def _due_row(test: schedule.DueTest, assessed: PlantStatus) -> tuple[Any, ...]:
    """Its tag's name, and then its values of _DUE_FIELDS."""
    functions, full = assessed.functions, test.kind == "full"
    values = *test, full and test.tag in functions.late, functions.gaps[test.tag] if full else []
    digest = blake2b(msgspec.json.encode(values), digest_size=8).digest()
    return *values, int.from_bytes(digest, signed=True)


def _store_due_tests(facility: Facility, rows: Iterable[tuple[Any, ...]]) -> None:
    """Only the rows that differ are written. Their checksums say which, so none is read whole."""
    ids = dict(Tag.objects.filter(facility=facility).order_by().values_list("tag", "pk"))
    wanted = {(ids[row[0]], row[-1]): row[1:] for row in rows}
    held = facility.due_tests.values_list("pk", "tag", "checksum")
    gone = [pk for pk, tag, checksum in held if wanted.pop((tag, checksum), None) is None]
    DueTest.objects.filter(pk__in=id_list(gone)).delete()
    new = [
        DueTest(facility=facility, tag_id=tag, **dict(zip(_DUE_FIELDS, values, strict=True)))
        for (tag, _), values in wanted.items()
    ]
    DueTest.objects.bulk_create(new, 1000)
