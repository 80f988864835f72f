"""Six invented years of operation, from a fixed seed and counted back from today."""

import random
from datetime import date, timedelta
from itertools import count
from typing import Any

from sisapp.demo.platform import Platform
from sisapp.demo.site import ENGINEER, TECHNICIAN, Site
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, TESTS
from sisapp.records.services.review import review
from sisapp.register.resources import Row

DAYS = 2200
TEST, CASUAL, ALARM = "Functional test", "Casual observation", "Continuous condition monitoring"

# Type, mode, how it was found, how many, and what the report says.
EVERYDAY = [
    ("Smoke detector", "FTF", TEST, 2, "No alarm on test aerosol"),
    ("Smoke detector", "SPO", ALARM, 9, "False alarm from steam"),
    ("Flame detector", "NOO", ALARM, 8, "Optical fault alarm after heavy weather"),
    ("Flame detector", "DEX", "Inspection", 3, "Corroded cable gland"),
    # Far fewer than the 4.8 expected: this population has earned a longer interval.
    ("IR point gas detector", "LOO", TEST, 1, "Read 12 % LEL on 50 % test gas"),
    ("IR point gas detector", "NOO", ALARM, 24, "Dirty optics alarm"),
    ("Line gas detector", "NOO", ALARM, 12, "Beam blocked by scaffolding"),
    ("Push button", "DEX", "Inspection", 2, "Cracked enclosure"),
    ("Pressure transmitter", "ERO", TEST, 1, "Did not reach the trip point"),
    ("Pressure transmitter", "NOO", ALARM, 6, "Loop fault alarm"),
    ("Temperature transmitter", "SPO", ALARM, 2, "Loose terminal gave a trip"),
    # Four times the 1.9 expected: this is what costs three SIFs their SIL.
    ("Level transmitter", "LOO", TEST, 4, "Impulse line plugged with wax"),
    ("Level transmitter", "ERO", CASUAL, 3, "Reading frozen while the level moved"),
    ("Level transmitter", "NOO", ALARM, 5, "Lost echo alarm"),
    ("Shutdown valve", "DOP", TEST, 2, "Closed too slowly"),
    ("Shutdown valve", "LCP", TEST, 3, "Leak above the accepted rate"),
    ("Shutdown valve", "ELU", "Periodic maintenance", 14, "Hydraulic weep at the actuator"),
    ("Shutdown valve", "FTO", TEST, 4, "Would not reopen after the test"),
    ("Blowdown valve", "DPF", "Inspection", 3, "Fire jacket torn"),
    ("Solenoid valve", "FTF", TEST, 2, "Spool stuck"),
    ("Solenoid valve", "SPO", CASUAL, 4, "Coil burnt out"),
    ("Limit switch", "FTF", TEST, 1, "No closed signal"),
    ("Limit switch", "AIR", CASUAL, 6, "Shows both open and closed"),
    ("I/O card", "FTF", ALARM, 5, "Card diagnostics alarm"),
    ("Relay", "OTH", "Periodic maintenance", 2, "Contacts discoloured"),
]
# What the review found, by what the failure report says.
FINDINGS: dict[str, Row] = {
    "Impulse line plugged with wax": {"cause": "design"},
    "Opened too slowly; actuator greased": {"cause": "design", "systematic": True},
    "Lens painted over during deck work": {"cause": "operation", "common_cause": True},
}


def add(site: Site) -> None:
    history = History(site.platform, site.today)
    site.save(FAILURES, TECHNICIAN, *history.reviewed, *history.recent)
    site.save(TESTS, TECHNICIAN, *_with_a_late_valve(site.platform, history.tests()))
    site.save(DEMANDS, TECHNICIAN, *history.demands())
    site.save(BYPASSES, TECHNICIAN, *history.bypasses())
    for report in history.reviewed:
        findings = FINDINGS.get(report["description"], {})
        review(facility=site.facility, actor=ENGINEER, reference=report["reference"], **findings)


def _with_a_late_valve(platform: Platform, tests: list[Row]) -> list[Row]:
    """The production riser's valve needs a shutdown, so it gets only one test in four."""
    valves = platform.of_type("Shutdown valve")
    valve = next(tag for tag in valves if platform.tags[tag]["description"] == "Production riser")
    passed = [test for test in tests if test["tag"] == valve and test["result"] == "pass"]
    skipped = {test["reference"] for place, test in enumerate(passed) if place % 4}
    return [test for test in tests if test["reference"] not in skipped]


class History:
    def __init__(self, platform: Platform, today: date) -> None:
        self.platform, self.today = platform, today
        self.chance = random.Random(70)
        self._references = count(41000001)
        self.reviewed: list[Row] = []
        self.recent: list[Row] = []
        self._failures()

    def ago(self, days: int) -> date:
        return self.today - timedelta(days)

    def record(self, days_ago: int, **values: Any) -> Row:
        return {"reference": str(next(self._references)), "date": self.ago(days_ago), **values}

    def _report(
        self, tag: str, days_ago: int, mode: str, method: str, text: str, **more: Any
    ) -> None:
        values = {"tag": tag, "failure_mode": mode, "detection": method, "description": text}
        repaired = {"repaired": self.ago(days_ago - 1)} if days_ago > 5 else {}
        row = self.record(days_ago, **values, **repaired, **more)
        (self.reviewed if days_ago > 40 else self.recent).append(row)

    def _failures(self) -> None:
        of_type = self.platform.of_type
        for type_name, mode, method, number, text in EVERYDAY:
            step = (DAYS - 120) // number
            for n, tag in enumerate(self.chance.sample(of_type(type_name), number)):
                days_ago = 60 + n * step + self.chance.randrange(step // 3)
                self._report(tag, days_ago, mode, method, text)
        offender = of_type("Blowdown valve")[3]
        for days_ago in (1130, 400, 33):
            self._report(offender, days_ago, "DOP", TEST, "Opened too slowly; actuator greased")
        for tag, days_ago in zip(of_type("Flame detector")[3:5], (210, 209), strict=True):
            self._report(tag, days_ago, "FTF", TEST, "Lens painted over during deck work")
        stuck = of_type("Level transmitter")[9]
        self._report(stuck, 4, "ERO", CASUAL, "Reading stuck at 41 %", awaiting_repair=True)
        self._report(
            of_type("Shutdown valve")[20], 12, "ELU", "Inspection", "Air leak at a fitting"
        )
        self._report(of_type("Pressure transmitter")[30], 9, "", CASUAL, "Odd readings at night")

    def tests(self) -> list[Row]:
        """Tests come a little early, as in a planned campaign. A few have been missed."""
        rows = []
        failed: dict[str, list[date]] = {}
        for report in self.reviewed + self.recent:
            if report["detection"] == TEST and report["failure_mode"] != "FTO":
                failed.setdefault(report["tag"], []).append(report["date"])
        late = self.platform.of_type("Smoke detector")[40:44]
        for tag, row in self.platform.tags.items():
            for day in failed.get(tag, []):
                rows.append(self.record((self.today - day).days, tag=tag, result="fail"))
            for kind, months in (("full", "test_months"), ("partial", "partial_test_months")):
                if not (days := int(row.get(months, 0) * 730 / 24)):
                    continue
                days_ago = days + 25 if tag in late else self.chance.randrange(3, days - 2)
                while days_ago < DAYS:
                    if self.ago(days_ago) not in failed.get(tag, []):
                        timed = kind == "full" and row.get("size_inches")
                        seconds = round(timed * self.chance.uniform(1.1, 1.7), 1) if timed else None
                        result = {"kind": kind, "result": "pass", "response_seconds": seconds}
                        rows.append(self.record(days_ago, tag=tag, **result))
                    days_ago += days - self.chance.randrange(days // 12)
        return rows

    def demands(self) -> list[Row]:
        numbers = [sif["sif"] for sif in self.platform.sifs]
        rows = [
            self.record(self.chance.randrange(30, DAYS), sif=sif, kind=kind, description=text)
            for kind, number, text in [
                ("demand", 14, "Process upset"),
                ("spurious", 9, "Tripped with no process cause"),
            ]
            for sif in self.chance.sample(numbers, number)
        ]
        slugging = {"sif": "PSD-08", "description": "Slug from a well being cleaned up"}
        return rows + [self.record(days, **slugging) for days in range(20, DAYS, 170)]

    def bypasses(self) -> list[Row]:
        detectors = self.platform.of_type("IR point gas detector")
        why = {
            "reason": "Hot work nearby",
            "compensating_measure": "Watch with a portable detector",
        }
        ended = [
            self.record(days, tag=tag, expires=self.ago(days - 3), ended=self.ago(days - 2), **why)
            for days, tag in zip(range(90, DAYS, 150), detectors[20:], strict=False)
        ]
        return [
            *ended,
            self.record(9, tag=detectors[9], expires=self.ago(2), **why),
            self.record(1, tag=detectors[14], expires=self.ago(-5), **why),
        ]
