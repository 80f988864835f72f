"""The demo platform's invented deferrals, permits, credited demands and actions."""

from sisapp.demo.site import ENGINEER, MANAGER, TECHNICIAN, Site
from sisapp.records.models import Bypass, FailureReport
from sisapp.records.resources import ACTIONS, BYPASSES, DEFERRALS, DEMANDS, FAILURES
from sisapp.records.services.credit import credit_demand
from sisapp.register.resources import Row
from sisapp.register.services.facilities import update_facility


def add(site: Site) -> None:
    _deferrals(site)
    _permits(site)
    _demands(site)
    _actions(site)


def _deferrals(site: Site) -> None:
    """One is approved, and one waits for the visitor."""
    detector = {
        "reference": "43000001",
        "tag": site.platform.of_type("Smoke detector")[40],
        "date": site.day(-30),
        "until": site.day(20),
        "reason": "The room is closed while its ceiling is renewed.",
        "compensating_measure": "A fire watch makes a round every two hours.",
    }
    valve = {
        "reference": "43000002",
        "tag": site.platform.of_type("Shutdown valve")[1],
        "date": site.day(-2),
        "until": site.day(200),
        "reason": "A full stroke needs the separator out of service, at the turnaround.",
        "compensating_measure": "The valve is stroked by 10 % every month.",
    }
    site.save(DEFERRALS, TECHNICIAN, detector, valve)
    DEFERRALS.approve(facility=site.facility, actor=MANAGER, key="43000001")


def _permits(site: Site) -> None:
    """The bypass that is in place gets its permit, and tomorrow's waits for the visitor."""
    facility = site.facility
    update_facility(facility=facility, actor=MANAGER, values={"bypass_permits": True})
    in_place = Bypass.objects.active(site.today).filter(facility=facility)
    for bypass in in_place.filter(expires__gt=site.today):
        BYPASSES.approve(facility=facility, actor=MANAGER, key=str(bypass))
    planned = {
        "reference": "43000003",
        "tag": site.platform.tags_of("HIPPS-01")[0],
        "date": site.day(1),
        "start_time": "08:00",
        "expires": site.day(1),
        "expiry_time": "14:00",
        "reason": "Its impulse line is to be flushed.",
        "compensating_measure": "An operator watches the export pressure.",
    }
    gland = {
        "reference": "43000004",
        "tag": site.platform.of_type("Flame detector")[20],
        "date": site.day(-6),
        "failure_mode": "DEX",
        "detection": "Inspection",
        "awaiting_repair": True,
        "description": "The cable gland is cracked",
    }
    site.save(BYPASSES, TECHNICIAN, planned)
    site.save(FAILURES, TECHNICIAN, gland)


def _demands(site: Site) -> None:
    """A demand that is credited as a partial test, and a SIF that keeps tripping."""
    demand = {
        "reference": "43000005",
        "sif": "HIPPS-01",
        "date": site.day(-26),
        "cause": "The receiving terminal closed its inlet.",
        "acted_tags": site.platform.tags_of("HIPPS-01"),
    }
    trip = {"sif": "PSD-05", "kind": "spurious", "cause": "Foam gave a false high level."}
    trips = [
        {"reference": f"4300001{n}", "date": site.day(-days), **trip}
        for n, days in enumerate((75, 240, 410))
    ]
    site.save(DEMANDS, TECHNICIAN, demand, *trips)
    credit_demand(facility=site.facility, actor=ENGINEER, key="43000005")


def _actions(site: Site) -> None:
    """The demo has no users, so the open actions wait for the visitor to give them owners."""
    reports = FailureReport.objects.filter(facility=site.facility)
    slow, painted = (reports.filter(**{why: True})[0] for why in ("systematic", "common_cause"))
    rows: list[Row] = [
        {
            "title": "Find out why this blowdown valve keeps opening slowly",
            "failure": str(slow),
            "priority": "high",
            "date": site.day(-32),
            "due": site.day(-4),
        },
        {
            "title": "Fit heat tracing on the impulse lines of the level transmitters",
            "origin": "recommendation",
            "sif": "PSD-02",
            "date": site.day(-15),
            "due": site.day(75),
        },
        {
            "title": "Cover the flame detectors in the permit for painting",
            "failure": str(painted),
            "owner": ENGINEER.name,
            "date": site.day(-205),
            "due": site.day(-175),
            "closed": site.day(-182),
            "closing_note": "The permit now has a check of every lens after the work.",
        },
    ]
    numbered = [{"reference": f"4400000{n}", **row} for n, row in enumerate(rows, 1)]
    site.save(ACTIONS, ENGINEER, *numbered)
