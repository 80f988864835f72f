"""Puts the demo into the database through the ordinary services."""

from datetime import date, timedelta
from functools import partial
from importlib.resources import files
from itertools import islice

from django.db import transaction
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.demo.changes import add_third_transmitter, as_first_built
from sisapp.demo.fleet import SMALL_PLANTS, load_small_plant
from sisapp.demo.history import DAYS, History
from sisapp.demo.permits import Crew, Shift
from sisapp.demo.platform import TYPES as DEMO_TYPES
from sisapp.demo.platform import Platform
from sisapp.demo.procedures import add_procedures
from sisapp.demo.stories import add_stories, with_a_late_valve
from sisapp.demo.units import add_replacements
from sisapp.exchange.services.importing import import_file
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.periods.services import close_period
from sisapp.followup.reports.services import issue_report
from sisapp.followup.reports.signing import countersign
from sisapp.followup.revisions.services import raise_revision
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, TESTS
from sisapp.records.services.review import review
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, TAGS, TYPES, Row
from sisapp.register.services.facilities import create_facility
from sisapp.studies.saved.services import STUDIES, apply_study
from sisapp.studies.saved.techniques import TECHNIQUES

ENGINEER = Actor("demo engineer", "command", Role.APPROVER)
MANAGER = Actor("demo manager", "command", Role.APPROVER)
TECHNICIAN = Actor("demo technician", "command", Role.REPORTER)
FINDINGS: dict[str, Row] = {
    "Impulse line plugged with wax": {"cause": "design"},
    "Opened too slowly; actuator greased": {"cause": "design", "systematic": True},
    "Lens painted over during deck work": {"cause": "operation", "common_cause": True},
}


def load() -> None:
    small = dict.fromkeys(SMALL_PLANTS, partial(load_small_plant, actor=ENGINEER))
    for code, fill in {"DEMO": _platform, "EXAMPLE": _example_plant, **small}.items():
        with transaction.atomic():
            if not Facility.objects.filter(code__iexact=code).exists():
                fill(code)


def _platform(code: str) -> None:
    about = {
        "name": "Demo platform",
        "description": "An invented offshore platform. Every tag, record and story is invented.",
        "all_tests_recorded": True,
    }
    facility = create_facility(actor=ENGINEER, values={"code": code, **about})
    today = timezone.localdate()
    platform = Platform(today - timedelta(DAYS))
    history = History(platform, today)
    TYPES.save(facility=facility, actor=ENGINEER, rows=DEMO_TYPES)
    TAGS.save(facility=facility, actor=ENGINEER, rows=list(platform.tags.values()))
    SIFS.save(facility=facility, actor=ENGINEER, rows=list(map(as_first_built, platform.sifs)))
    add_replacements(facility, platform, ENGINEER)
    reports = FAILURES.save(facility=facility, actor=TECHNICIAN, rows=history.reviewed).added
    FAILURES.save(facility=facility, actor=TECHNICIAN, rows=history.recent)
    TESTS.save(
        facility=facility, actor=TECHNICIAN, rows=with_a_late_valve(platform, history.tests())
    )
    DEMANDS.save(facility=facility, actor=TECHNICIAN, rows=history.demands())
    BYPASSES.save(facility=facility, actor=TECHNICIAN, rows=history.bypasses())
    add_procedures(facility, ENGINEER, TECHNICIAN)
    for report in reports:
        findings = FINDINGS.get(report.description, {})
        review(facility=facility, actor=ENGINEER, reference=report.reference, **findings)
    add_stories(facility, ENGINEER, today)
    Shift(facility, platform, today, Crew(TECHNICIAN, ENGINEER, MANAGER)).add_all()
    _decide(facility, platform, today)
    add_third_transmitter(facility, platform.sifs, ENGINEER, MANAGER, today)
    _study(facility)


def _study(facility: Facility) -> None:
    """A saved study from each example, a risk graph that sets a target, and two layers."""
    rows = [
        {"reference": f"STUDY-{number}", "kind": name, "title": title, "inputs": inputs}
        for number, name in enumerate(("lopa", "fmea", "interval", "chain", "function"), 2)
        for _, title, inputs in islice(TECHNIQUES[name].examples(), 1)
    ]
    graph = {
        "reference": "STUDY-1",
        "kind": "risk_graph",
        "title": "Liquid carry-over from the inlet separator",
        "sif": "PSD-02",
        "inputs": {"consequence": "CB", "occupancy": "FB", "avoidance": "PB", "demand_rate": "W2"},
    }
    layers = {
        "reference": "STUDY-7",
        "kind": "layers",
        "title": "Overpressure of the gas export line (invented)",
        "inputs": {"first_sif": "PSD-16", "second_sif": "HIPPS-01", "demands_per_year": 0.1},
    }
    STUDIES.save(facility=facility, actor=ENGINEER, rows=[graph, *rows, layers])
    apply_study(facility=facility, actor=ENGINEER, reference="STUDY-1")


def _decide(facility: Facility, platform: Platform, today: date) -> None:
    """A closed period, last year's report, and a revision for the visitor to approve."""
    end = today - timedelta(3 * 365)
    close_period(facility=facility, actor=ENGINEER, type_name="Shutdown valve", end=end)
    year = today.year - 1
    report = issue_report(
        facility=facility,
        actor=ENGINEER,
        start=date(year, 1, 1),
        end=date(year, 12, 31),
        conclusion="Level transmitters fail more often than designed.",
    )
    countersign(report=report, actor=MANAGER)
    raise_revision(
        facility=facility,
        actor=ENGINEER,
        schedules=dict.fromkeys(platform.of_type("Level transmitter"), 2),
        title="Test level transmitters every two months",
        reason="Wax plugs the impulse lines. Test more often until heat tracing is fitted.",
        checklist=CHECKLIST,
    )


def _example_plant(code: str) -> None:
    about = {
        "name": "Example plant",
        "description": "Counts and rates of a published example; tags and dates are invented.",
    }
    facility = create_facility(actor=ENGINEER, values={"code": code, **about})
    for resource in (TAGS, SIFS, FAILURES):
        file = files("sisapp.demo") / "example_plant" / f"{resource.name}.csv"
        import_file(
            facility=facility,
            actor=ENGINEER,
            resource=resource,
            data=file.read_bytes(),
            name=file.name,
        )
