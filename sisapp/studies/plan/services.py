"""Test plans, solved in the background and remembered, since a large plant takes a minute."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from uuid import uuid4

from django.utils import timezone

from calc.followup import Plant
from calc.workbench.plan import MARGINS, Plan, plan_tests
from sisapp.core.errors import Refused
from sisapp.followup.models import Revision
from sisapp.followup.status.loading import load_plant
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility

REMEMBERED = 8
QUICK_SECONDS = 1.0

_solver = ThreadPoolExecutor(2, thread_name_prefix="plan")
_lock = threading.Lock()
_jobs: dict[tuple[str, date, float], "Job"] = {}


@dataclass
class Job:
    """The plan for one state of a facility's data."""

    revision: int
    changed_at: datetime
    as_of: date
    margin: float
    warnings: list[str]
    seconds: float = 0.0
    id: str = field(default_factory=lambda: uuid4().hex)
    future: Future[Plan] = field(init=False)

    def fits(self, facility: Facility) -> bool:
        return (self.revision, self.changed_at) == (facility.revision, facility.changed_at)

    def ready(self, within_seconds: float) -> bool:
        return bool(wait([self.future], within_seconds).done)

    def solve(self, plant: Plant) -> Plan:
        start = time.monotonic()
        plan = plan_tests(plant, margin=self.margin)
        self.seconds = time.monotonic() - start
        return plan


def job_for(
    facility: Facility, as_of: date | None = None, margin: float = 1.0, *, current: bool = True
) -> Job:
    """Start planning unless that has been done.

    Without `current`, a plan for older data will do if it was slow to make or is still under way.
    """
    if not MARGINS[0] <= margin <= MARGINS[1]:
        raise Refused("Must be from {:g} to {:g}.".format(*MARGINS), "margin")
    day = as_of or timezone.localdate()
    key = (facility.code, day, margin)
    with _lock:
        job = _jobs.get(key)
        if job and not (job.future.done() and job.future.exception()):
            slow = not job.future.done() or job.seconds > QUICK_SECONDS
            if job.fits(facility) or (slow and not current):
                return job
        if sum(not other.future.done() for other in _jobs.values()) >= REMEMBERED:
            raise Refused("Too many plans are being worked out. Try again in a minute.")
        job = Job(facility.revision, facility.changed_at, day, margin, _warnings(facility, day))
        job.future = _solver.submit(job.solve, load_plant(facility, day))
        _jobs.pop(key, None)
        _jobs[key] = job
        for old in [k for k, other in _jobs.items() if other.future.done()][:-REMEMBERED]:
            del _jobs[old]
    return job


def _warnings(facility: Facility, day: date) -> list[str]:
    """What the plan leaves out."""
    found = []
    if day > timezone.localdate():
        found.append("A projection: it assumes that nothing fails until this date.")
    reports = FailureReport.objects.filter(facility=facility, voided=False, date__lte=day)
    if unclassified := reports.filter(counted_as="").count():
        found.append(f"Failure reports that have no class, and may prove to be DU: {unclassified}.")
    later = facility.interval_revisions.filter(state=Revision.State.APPROVED, effective__gt=day)
    return found + [
        f"Revision {reference} changes intervals from {effective}. The plan does not count it."
        for reference, effective in later.values_list("reference", "effective")
    ]


def plan_json(job: Job) -> dict[str, Any]:
    """Waits for the plan."""
    plan = job.future.result()
    return {
        "as_of": job.as_of.isoformat(),
        "revision": job.revision,
        "margin": job.margin,
        "warnings": job.warnings,
        "hours_today": plan.hours_today,
        "hours_planned": plan.hours_planned,
        "gap": plan.gap,
        "test_months": plan.test_months,
        "unreachable": plan.unreachable,
        "schedules": [
            {
                "tag": tag,
                "test_months": new.test_months,
                "partial_test_months": new.partial_months,
                "partial_test_coverage": new.partial_coverage,
            }
            for tag, new in plan.changes.items()
        ],
        "sifs": [sif._asdict() for sif in plan.sifs],
    }
