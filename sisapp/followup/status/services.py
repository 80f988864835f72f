"""Reading a facility's status: stored for pages, current for programs, or as of any date."""

import threading
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone

from calc.followup import Functions
from calc.followup.populations import no_experience
from calc.followup.rates import Observation, estimate
from sisapp import __version__
from sisapp.core import jobs
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.loading import as_date, date_column, load_sifs, snapshot
from sisapp.followup.status.storing import Computed, collector_paused, compute, store
from sisapp.register.models import Facility, Sif

_turns: dict[int, threading.Lock] = defaultdict(threading.Lock)


def stale_facilities() -> QuerySet[Facility]:
    fresh = FacilityStatus.objects.filter(
        revision__gte=F("facility__revision"), as_of=timezone.localdate(), version=__version__
    )
    return Facility.objects.exclude(pk__in=fresh.values("pk")).order_by("changed_at")


def refresh(facility: Facility) -> bool:
    """Bring the stored status up to date, if it is not. Says whether it stored one."""
    # Threads take turns, so that the second finds the work done. One inside a transaction must
    # not wait: the other may be waiting for that transaction.
    with nullcontext() if connection.in_atomic_block else _turns[facility.pk]:
        if not stale_facilities().filter(pk=facility.pk).exists():
            return False
        with collector_paused():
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
    if status and status.version == __version__:
        kept_up = jobs.is_running()
        if not _with_facility(status, facility).stale or kept_up:
            return status
    return current_status(facility)


def _with_facility(status: FacilityStatus, facility: Facility) -> FacilityStatus:
    status.facility = facility
    return status


def functions_for(
    status: FacilityStatus, sifs: Iterable[Sif], tags: Collection[str] = (), *, records: bool = True
) -> Functions:
    """Some SIFs (saved or not) with a stored status's rates and proposals, for a quick page.

    Name in `tags` any others that a changed structure may use. See `load_sifs` for `records`.
    """
    plant = load_sifs(status.facility, sifs, status.as_of, tags, records=records)
    estimates = {name: no_experience(kind) for name, kind in plant.types.items()}
    proposed: dict[str, float] = {}
    for population in status.populations:
        seen = [
            Observation(period["service_hours"], period["du_failures"], as_date(period["end"]))
            for period in population["periods"]
        ]
        estimates[population["type"]] = estimate(
            plant.types[population["type"]], seen, keep_design_rate=plant.settings.keep_design_rate
        )
        for proposal in population["intervals"]:
            names = plant.tags.keys() & proposal["tags"]
            proposed |= dict.fromkeys(names, proposal["proposed_months"])
    return Functions(plant, estimates, proposed)


def status_json(
    facility: Facility, as_of: date | None = None, *, wait: bool = True
) -> dict[str, Any]:
    """The whole status in plain values. Only without `wait` can it be stale, and it says so."""
    if as_of and as_of != timezone.localdate():
        return computed_json(compute(facility, as_of))
    if wait:
        refresh(facility)
    else:
        stored_status(facility)
    with snapshot():
        status = FacilityStatus.objects.select_related("facility").get(pk=facility.pk)
        sifs = list(facility.sif_statuses.order_by().values_list("data", flat=True))
        due = facility.due_tests
        late = due.overdue(status.as_of) | due.never_tested()
        rows = late.values_list("tag__tag", "kind", date_column("due"))
        tests = [(tag, kind, as_date(day)) for tag, kind, day in rows]
    return _json(status, sifs, tests) | {"stale": status.stale and not wait}


def computed_json(computed: Computed) -> dict[str, Any]:
    """The status JSON of `storing.compute`, for a caller that needs its inputs too."""
    assessed = computed.assessed
    tests = [(test.tag, test.kind, test.due) for test in assessed.due_tests]
    return _json(computed.status, [sif.as_dict() for sif in assessed.sifs.values()], tests)


def _json(
    status: FacilityStatus, sifs: list[dict[str, Any]], tests: list[tuple[str, str, date | None]]
) -> dict[str, Any]:
    day = status.as_of
    overdue = sorted((due, tag, kind) for tag, kind, due in tests if due and due < day)
    warnings = []
    if day > timezone.localdate():
        warnings.append("A projection: it assumes that nothing fails or is tested until this date.")
    if waiting := status.counts["reports_awaiting_mode"]:
        warnings.append(f"Reports that wait for a failure mode, and may prove to be DU: {waiting}.")
    return {
        "facility": status.facility.code,
        "as_of": day.isoformat(),
        "revision": status.revision,
        "computed_at": status.computed_at.isoformat(timespec="seconds"),
        "stale": False,
        "warnings": warnings,
        "counts": status.counts,
        "populations": status.populations,
        "sifs": sorted(sifs, key=lambda sif: sif["sif"]),
        **{
            key: [{"tag": tag, "due": due.isoformat()} for due, tag, k in overdue if k == kind]
            for key, kind in (("overdue_tests", "full"), ("overdue_partial_tests", "partial"))
        },
        "never_tested": sorted(tag for tag, kind, due in tests if not due and kind == "full"),
        "repeat_failures": status.repeat_failures,
        "common_causes": status.common_causes,
    }
