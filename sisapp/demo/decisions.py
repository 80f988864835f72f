"""What the demo platform's invented engineer and manager have decided, or are about to."""

from datetime import date

from sisapp.demo.site import ENGINEER, MANAGER, Site
from sisapp.followup.doubts.services import settle
from sisapp.followup.indicators.services import set_targets
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.periods.services import close_period
from sisapp.followup.reports.services import issue_report
from sisapp.followup.reports.signing import countersign
from sisapp.followup.revisions.services import raise_revision
from sisapp.records.resources import DEMANDS

TARGETS = {"sifs_on_target": 1, "tests_on_time": 0.95, "failed_tests": 2, "hours_bypassed": 100}


def add(site: Site) -> None:
    facility = site.facility
    set_targets(facility=facility, actor=ENGINEER, targets=TARGETS)
    _settle_a_failed_demand(site)
    close_period(facility=facility, actor=ENGINEER, type_name="Shutdown valve", end=site.day(-1095))
    _issue_last_years_report(site)
    raise_revision(  # It waits for the visitor's approval.
        facility=facility,
        actor=ENGINEER,
        schedules=dict.fromkeys(site.platform.of_type("Level transmitter"), 2),
        title="Test level transmitters every two months",
        reason="Wax plugs the impulse lines. Test more often until heat tracing is fitted.",
        checklist=CHECKLIST,
    )


def _settle_a_failed_demand(site: Site) -> None:
    demand = {
        "reference": "41990001",
        "sif": "PSD-25",
        "date": site.day(-16),
        "result": "fail",
        "description": "The motor did not stop on high temperature. An operator stopped it.",
    }
    site.save(DEMANDS, ENGINEER, demand)
    settle(
        facility=site.facility,
        actor=ENGINEER,
        sifs=["PSD-25"],
        code="failed_demand",
        reason="The trip limit was entered wrongly after a change of software. It is corrected, "
        "and every other limit of that change has been checked.",
    )


def _issue_last_years_report(site: Site) -> None:
    year = site.today.year - 1
    report = issue_report(
        facility=site.facility,
        actor=ENGINEER,
        start=date(year, 1, 1),
        end=date(year, 12, 31),
        conclusion="Level transmitters fail more often than designed.",
    )
    countersign(report=report, actor=MANAGER)
