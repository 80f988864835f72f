"""Test plans, solved as jobs and remembered, since a large plant takes a minute."""

from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from calc.engine.inputs import listed
from calc.followup.operated import late_tags
from calc.workbench.plan import MARGINS, Plan, plan_tests
from sisapp import __version__
from sisapp.core import jobs
from sisapp.core.errors import Refused
from sisapp.core.models import Job
from sisapp.followup.models import Revision
from sisapp.followup.status.loading import load_plant
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility

# sisapp's choices: how many plans may be under way on the site, and the time up to which a page
# plans again by itself when the data have changed.
MOST_AT_ONCE = 8
QUICK_SECONDS = 1.0


@dataclass(frozen=True)
class SolvedPlan:
    """A plan, and the state of the facility's data that it is for."""

    plan: Plan
    revision: int
    changed_at: float
    as_of: date
    margin: float
    warnings: list[str]

    def fits(self, facility: Facility) -> bool:
        return (self.revision, self.changed_at) == _data_version(facility)


def _data_version(facility: Facility) -> tuple[int, float]:
    return facility.revision, facility.changed_at.timestamp()


def _check_margin(margin: float) -> None:
    if not MARGINS[0] <= margin <= MARGINS[1]:
        raise Refused("Must be from {:g} to {:g}.".format(*MARGINS), "margin")


@jobs.job
def solve_plan(facility: Facility, as_of: date | None = None, margin: float = 1.0) -> SolvedPlan:
    _check_margin(margin)
    day = as_of or timezone.localdate()
    plant, warnings = load_plant(facility, day), _warnings(facility, day)
    if late := sorted(late_tags(plant)):
        warnings.insert(
            0,
            f"Tags that are tested late: {listed(late)}. The plan's figures hold only if every "
            "test is done on time. Do those tests first.",
        )
    plan = plan_tests(plant, margin=margin)
    return SolvedPlan(plan, *_data_version(facility), day, margin, warnings)


def job_for(
    facility: Facility, as_of: date | None = None, margin: float = 1.0, *, current: bool = True
) -> Job:
    """The job that gives a `SolvedPlan`, started unless that has been done.

    Without `current`, the last job will do if it was slow, is under way or broke.
    """
    _check_margin(margin)
    day = as_of or timezone.localdate()
    question = f"plan {__version__} {facility.pk} {day} {float(margin)} "
    key = question + str(_data_version(facility))
    if last := jobs.named(question).first():
        if last.key == key and not last.broken:
            return last
        if not current and (last.state != Job.State.DONE or last.seconds > QUICK_SECONDS):
            return last
    if jobs.named("plan ").filter(state__in=Job.UNFINISHED).count() >= MOST_AT_ONCE:
        raise Refused("Too many plans are being worked out. Try again in a minute.")
    return jobs.start(key, solve_plan, facility, day, margin)


def _warnings(facility: Facility, day: date) -> list[str]:
    """What the plan leaves out."""
    warnings = []
    if day > timezone.localdate():
        warnings.append("A projection: it assumes that nothing fails until this date.")
    reports = FailureReport.objects.filter(facility=facility, voided=False, date__lte=day)
    if unclassified := reports.filter(counted_as="").count():
        warnings.append(
            f"Number of failure reports without a class, which may prove to be DU: {unclassified}."
        )
    later = facility.interval_revisions.filter(state=Revision.State.APPROVED, effective__gt=day)
    return warnings + [
        f"Revision {reference} takes effect on {effective}. The plan does not count it."
        for reference, effective in later.values_list("reference", "effective")
    ]


def plan_json(solved: SolvedPlan) -> dict[str, object]:
    plan = solved.plan
    return {
        "as_of": solved.as_of.isoformat(),
        "revision": solved.revision,
        "margin": solved.margin,
        "warnings": solved.warnings,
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
