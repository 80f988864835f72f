"""Invented stories in which the records, and not the paperwork, decide a SIF's state."""

from datetime import date, timedelta

from sisapp.accounts.audit import Actor
from sisapp.demo.platform import Platform
from sisapp.followup.doubts.services import settle
from sisapp.followup.indicators.services import set_targets
from sisapp.records.resources import DEMANDS
from sisapp.register.models import Facility
from sisapp.register.resources import Row

TARGETS = {"sifs_on_target": 1, "tests_on_time": 0.95, "failed_tests": 2, "hours_bypassed": 100}


def with_a_late_valve(platform: Platform, tests: list[Row]) -> list[Row]:
    """The production riser's valve needs a shutdown, so it gets only one test in four."""
    valves = platform.of_type("Shutdown valve")
    valve = next(tag for tag in valves if platform.tags[tag]["description"] == "Production riser")
    passed = [test for test in tests if test["tag"] == valve and test["result"] == "pass"]
    skipped = {test["reference"] for place, test in enumerate(passed) if place % 4}
    return [test for test in tests if test["reference"] not in skipped]


def add_stories(facility: Facility, actor: Actor, today: date) -> None:
    """A failed demand whose doubt is settled, and targets for the indicators."""
    demand = {
        "reference": "41990001",
        "sif": "PSD-25",
        "date": today - timedelta(16),
        "result": "fail",
        "description": "The motor did not stop on high temperature. An operator stopped it.",
    }
    DEMANDS.save(facility=facility, actor=actor, rows=[demand])
    reason = (
        "The trip limit was entered wrongly after a change of software. It is corrected, and every "
        "other limit of that change has been checked."
    )
    settle(facility=facility, actor=actor, sifs=["PSD-25"], code="failed_demand", reason=reason)
    set_targets(facility=facility, actor=actor, targets=TARGETS)
