"""Puts the demo into the database through the ordinary services."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.demo.history import DAYS, History
from sisapp.demo.platform import TYPES as DEMO_TYPES
from sisapp.demo.platform import Platform
from sisapp.records.kinds import BYPASSES, DEMANDS, FAILURES, TESTS
from sisapp.register.facilities import create_facility
from sisapp.register.kinds import SIFS, TAGS, TYPES
from sisapp.register.models import Facility

ENGINEER = Actor("demo engineer", "command", Role.APPROVER)
TECHNICIAN = Actor("demo technician", "command", Role.REPORTER)


def load() -> None:
    for code, fill in (("DEMO", _platform), ("EXAMPLE", _example_plant)):
        with transaction.atomic():
            if not Facility.objects.filter(code__iexact=code).exists():
                fill(code)


def _platform(code: str) -> None:
    about = {
        "name": "Demo platform",
        "description": "An invented offshore platform. Every tag, record and story is invented.",
    }
    facility = create_facility(actor=ENGINEER, values={"code": code, **about})
    today = timezone.localdate()
    platform = Platform(today - timedelta(DAYS))
    history = History(platform, today)
    TYPES.save(facility=facility, actor=ENGINEER, rows=DEMO_TYPES)
    TAGS.save(facility=facility, actor=ENGINEER, rows=list(platform.tags.values()))
    SIFS.save(facility=facility, actor=ENGINEER, rows=platform.sifs)
    reports = FAILURES.save(facility=facility, actor=TECHNICIAN, rows=history.reviewed).added
    FAILURES.save(facility=facility, actor=TECHNICIAN, rows=history.recent)
    TESTS.save(facility=facility, actor=TECHNICIAN, rows=history.tests())
    DEMANDS.save(facility=facility, actor=TECHNICIAN, rows=history.demands())
    BYPASSES.save(facility=facility, actor=TECHNICIAN, rows=history.bypasses())
    del reports


def _example_plant(code: str) -> None:
    pass
