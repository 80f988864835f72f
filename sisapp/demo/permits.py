"""Invented areas, deferrals, permits, credited demands and actions."""

from datetime import date, timedelta
from typing import Any, NamedTuple

from calc.followup import Sif
from sisapp.accounts.audit import Actor
from sisapp.demo.platform import AREAS, Platform
from sisapp.records.models import Bypass, FailureReport
from sisapp.records.resources import ACTIONS, BYPASSES, DEFERRALS, DEMANDS, FAILURES
from sisapp.records.resources.base import RecordResource
from sisapp.records.services.credit import credit_demand
from sisapp.register.models import Facility
from sisapp.register.resources import TAGS, TYPES, Row
from sisapp.register.services.facilities import update_facility

# By the system number with which a tag begins. A detector stands in the area that it watches.
AREA_OF_SYSTEM = {
    **dict.fromkeys(["20", "24", "44"], "Separation deck"),
    **dict.fromkeys(["23", "27"], "Compressor module"),
    **dict.fromkeys(["13", "21"], "Riser balcony"),
}
SAFE_RATES = {"Pressure transmitter": 4e-7, "Level transmitter": 8e-7, "Shutdown valve": 2e-6}


class Crew(NamedTuple):
    technician: Actor
    engineer: Actor
    approver: Actor


class Shift:
    def __init__(self, facility: Facility, platform: Platform, today: date, crew: Crew) -> None:
        self.facility, self.platform, self.today, self.crew = facility, platform, today, crew

    def add_all(self) -> None:
        self._register()
        self._deferrals()
        self._permits()
        self._demands()
        self._actions()

    def _day(self, offset: int) -> date:
        return self.today + timedelta(offset)

    def _send(self, resource: RecordResource[Any], *rows: Row) -> None:
        resource.save(facility=self.facility, actor=self.crew.technician, rows=rows)

    def _register(self) -> None:
        areas = [
            {"tag": tag, "area": _area(tag, row["description"])}
            for tag, row in self.platform.tags.items()
        ]
        rates = [{"type": name, "lambda_su": rate} for name, rate in SAFE_RATES.items()]
        TAGS.save(facility=self.facility, actor=self.crew.engineer, rows=areas)
        TYPES.save(facility=self.facility, actor=self.crew.engineer, rows=rates)

    def _deferrals(self) -> None:
        """One is approved, and one waits for the visitor."""
        detector = {
            "reference": "43000001",
            "tag": self.platform.of_type("Smoke detector")[40],
            "date": self._day(-30),
            "until": self._day(20),
            "reason": "The room is closed while its ceiling is renewed.",
            "compensating_measure": "A fire watch makes a round every two hours.",
        }
        valve = {
            "reference": "43000002",
            "tag": self.platform.of_type("Shutdown valve")[1],
            "date": self._day(-2),
            "until": self._day(200),
            "reason": "A full stroke needs the separator out of service, at the turnaround.",
            "compensating_measure": "The valve is stroked by 10 % every month.",
        }
        self._send(DEFERRALS, detector, valve)
        DEFERRALS.approve(facility=self.facility, actor=self.crew.approver, key="43000001")

    def _permits(self) -> None:
        """The bypass that is in place gets its permit, and tomorrow's waits for the visitor."""
        facility, approver = self.facility, self.crew.approver
        update_facility(facility=facility, actor=approver, values={"bypass_permits": True})
        in_place = Bypass.objects.active(self.today).filter(facility=facility)
        for bypass in in_place.filter(expires__gt=self.today):
            BYPASSES.approve(facility=facility, actor=approver, key=str(bypass))
        planned = {
            "reference": "43000003",
            "tag": self._tags_of("HIPPS-01")[0],
            "date": self._day(1),
            "start_time": "08:00",
            "expires": self._day(1),
            "expiry_time": "14:00",
            "reason": "Its impulse line is to be flushed.",
            "compensating_measure": "An operator watches the export pressure.",
        }
        gland = {
            "reference": "43000004",
            "tag": self.platform.of_type("Flame detector")[20],
            "date": self._day(-6),
            "failure_mode": "DEX",
            "detection": "Inspection",
            "awaiting_repair": True,
            "description": "The cable gland is cracked",
        }
        self._send(BYPASSES, planned)
        self._send(FAILURES, gland)

    def _demands(self) -> None:
        """A demand that is credited as a partial test, and a SIF that keeps tripping."""
        demand = {
            "reference": "43000005",
            "sif": "HIPPS-01",
            "date": self._day(-26),
            "cause": "The receiving terminal closed its inlet.",
            "acted_tags": self._tags_of("HIPPS-01"),
        }
        trip = {"sif": "PSD-05", "kind": "spurious", "cause": "Foam gave a false high level."}
        trips = [
            {"reference": f"4300001{n}", "date": self._day(-days), **trip}
            for n, days in enumerate((75, 240, 410))
        ]
        self._send(DEMANDS, demand, *trips)
        credit_demand(facility=self.facility, actor=self.crew.engineer, key="43000005")

    def _actions(self) -> None:
        """The demo has no users, so the open actions wait for the visitor to give them owners."""
        reports = FailureReport.objects.filter(facility=self.facility)
        slow, painted = (reports.filter(**{why: True})[0] for why in ("systematic", "common_cause"))
        rows: list[Row] = [
            {
                "title": "Find out why this blowdown valve keeps opening slowly",
                "failure": str(slow),
                "priority": "high",
                "date": self._day(-32),
                "due": self._day(-4),
            },
            {
                "title": "Fit heat tracing on the impulse lines of the level transmitters",
                "origin": "recommendation",
                "sif": "PSD-02",
                "date": self._day(-15),
                "due": self._day(75),
            },
            {
                "title": "Cover the flame detectors in the permit for painting",
                "failure": str(painted),
                "owner": self.crew.engineer.name,
                "date": self._day(-205),
                "due": self._day(-175),
                "closed": self._day(-182),
                "closing_note": "The permit now has a check of every lens after the work.",
            },
        ]
        numbered = [{"reference": f"4400000{n}", **row} for n, row in enumerate(rows, 1)]
        ACTIONS.save(facility=self.facility, actor=self.crew.engineer, rows=numbered)

    def _tags_of(self, number: str) -> list[str]:
        (groups,) = (sif["groups"] for sif in self.platform.sifs if sif["sif"] == number)
        return list(Sif.from_json(number, groups).tags)


def _area(tag: str, place: str) -> str:
    return place if place in AREAS else AREA_OF_SYSTEM.get(tag.partition("-")[0], "Utility deck")
