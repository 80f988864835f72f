"""Reading a facility's status: stored for pages, current for programs, or as of any date."""

import threading
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext
from datetime import date
from typing import Any

import msgspec
from django.db import connection
from django.db.models import F, QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from calc.followup import Functions
from calc.followup.populations import no_experience
from calc.followup.schedule import DueTest
from sisapp.core import jobs
from sisapp.core.database import snapshot
from sisapp.core.shapes import to_json
from sisapp.followup.models import FacilityStatus
from sisapp.followup.models.status import status_version
from sisapp.followup.status import shapes
from sisapp.followup.status.loading import load_sifs
from sisapp.followup.status.storing import Computed, compute, store
from sisapp.register.changes import catch_up
from sisapp.register.models import Facility, Sif

_turns: dict[int, threading.Lock] = defaultdict(threading.Lock)


def stale_facilities() -> QuerySet[Facility]:
    fresh = FacilityStatus.objects.filter(
        revision__gte=F("facility__revision"), as_of=timezone.localdate(), version=status_version()
    )
    return Facility.objects.exclude(pk__in=fresh.values("pk")).order_by("changed_at")


def refresh(facility: Facility) -> bool:
    """Bring the stored status up to date, if it is not. Says whether it stored one."""
    catch_up(facility)
    # Threads take turns, so that the second finds the work done. One inside a transaction must
    # not wait: the other may be waiting for that transaction.
    with nullcontext() if connection.in_atomic_block else _turns[facility.pk]:
        if not stale_facilities().filter(pk=facility.pk).exists():
            return False
        return store(compute(facility))


def current_status(facility: Facility) -> FacilityStatus:
    """A status that holds every change made before the call. It may take a recompute."""
    refresh(facility)
    return _with_facility(FacilityStatus.objects.get(pk=facility.pk), facility)


def stored_status(facility: Facility) -> FacilityStatus:
    """The status without waiting. Say "updating" when its `stale` is true.

    It is computed here only the first time, or if no worker or thread is there to do it.
    """
    status = FacilityStatus.objects.filter(pk=facility.pk).first()
    if status and status.version == status_version():
        kept_up = jobs.is_running()
        if not _with_facility(status, facility).stale or kept_up:
            return status
    return current_status(facility)


def _with_facility(status: FacilityStatus, facility: Facility) -> FacilityStatus:
    status.facility = facility
    return status


def functions_for(
    status: FacilityStatus, sifs: Iterable[Sif], tags: Collection[str] = ()
) -> Functions:
    """Some SIFs (saved or not) with a stored status's rates and proposals, for a quick page.

    Name in `tags` any others that a changed structure may use.
    """
    plant = load_sifs(status.facility, sifs, status.as_of, tags)
    estimates = {
        name: status.estimates.get(name) or no_experience(equipment_type)
        for name, equipment_type in plant.types.items()
    }
    proposed = {
        name: proposal.proposed_months
        for population in status.populations
        for proposal in population.intervals
        for name in plant.tags.keys() & proposal.tags
    }
    return Functions(plant, estimates, proposed)


def whole_status(
    facility: Facility, as_of: date | None = None, *, wait: bool = True
) -> shapes.Status:
    """The status with its SIFs and late tests. It can be stale only without `wait`."""
    if as_of and as_of != timezone.localdate():
        return whole_of(compute(facility, as_of))
    if wait:
        refresh(facility)
    else:
        stored_status(facility)
    with snapshot():
        status = FacilityStatus.objects.select_related("facility").get(pk=facility.pk)
        entries = facility.sif_statuses.order_by().values_list(Cast("data", TextField()), flat=True)
        sifs = list(map(msgspec.json.Decoder(shapes.SifStatus).decode, entries))
        due = facility.due_tests
        late = due.overdue(status.as_of) | due.deferred(status.as_of) | due.never_tested()
        tests = [DueTest(*row) for row in late.values_list("tag__tag", *DueTest._fields[1:])]
    return _whole(status, sifs, tests, stale=status.stale and not wait)


def status_json(facility: Facility, as_of: date | None = None, *, wait: bool = True) -> Any:
    """`whole_status` as the API writes it."""
    return to_json(whole_status(facility, as_of, wait=wait))


def whole_of(computed: Computed) -> shapes.Status:
    """The whole status of `storing.compute`, for a caller that needs its inputs too."""
    assessed = computed.assessed
    sifs = [shapes.SifStatus.of(sif, assessed.functions) for sif in assessed.sifs.values()]
    return _whole(computed.status, sifs, assessed.due_tests, stale=False)


def _whole(
    status: FacilityStatus,
    sifs: list[shapes.SifStatus],
    tests: Sequence[DueTest],
    stale: bool,
) -> shapes.Status:
    day = status.as_of
    overdue: dict[str, list[shapes.OverdueTest]] = {"full": [], "partial": []}
    deferred = []
    for test in sorted(tests, key=lambda test: (test.due or date.max, test.tag, test.kind)):
        if test.due and test.overdue(day):
            overdue[test.kind].append(shapes.OverdueTest(test.tag, test.due))
        elif test.due and test.deferred_to:
            deferred.append(shapes.DeferredTest(test.tag, test.kind, test.due, test.deferred_to))
    warnings = []
    if day > timezone.localdate():
        warnings.append("A projection: it assumes that nothing fails or is tested until this date.")
    if waiting := status.counts.reports_awaiting_mode:
        warnings.append(f"Failure reports without a mode, which may prove to be DU: {waiting}.")
    if gap := status.stored.record_gap:
        warnings.append(str(gap))
    return shapes.Status(
        facility=status.facility.code,
        as_of=day,
        revision=status.revision,
        computed_at=status.computed_at.isoformat(timespec="seconds"),
        stale=stale,
        warnings=warnings,
        counts=status.counts,
        populations=status.populations,
        sifs=sorted(sifs, key=lambda sif: sif.sif),
        overdue_tests=overdue["full"],
        overdue_partial_tests=overdue["partial"],
        deferred_tests=deferred,
        never_tested=sorted(test.tag for test in tests if not test.last and test.kind == "full"),
        repeat_failures=status.repeat_failures,
        common_causes=status.common_causes,
    )
