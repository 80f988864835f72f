"""The tutorial's example plant, and two invented plants that give the platform a fleet."""

from datetime import timedelta
from importlib.resources import files
from typing import NamedTuple

from django.utils import timezone

from sisapp.demo.site import ENGINEER
from sisapp.exchange.services.importing import import_file
from sisapp.records.resources import FAILURES, TESTS
from sisapp.register.resources import SIFS, TAGS, Row
from sisapp.register.services.facilities import create_facility

# Letters in a tag: its type, test interval in months, and its usual dangerous failure mode.
EQUIPMENT = {
    "PT": ("Pressure transmitter", 12, "LOO"),
    "LT": ("Level transmitter", 12, "ERO"),
    "XV": ("Shutdown valve", 6, "FTC"),
}


class SmallPlant(NamedTuple):
    name: str
    years: int
    equipment: dict[str, tuple[int, int]]
    """By the letters in a tag: how many tags it has, and how many DU failures they have had."""


SMALL_PLANTS = {
    "GASPLANT": SmallPlant("Demo gas plant", 14, {"PT": (24, 1), "LT": (16, 1), "XV": (16, 3)}),
    "TERMINAL": SmallPlant("Demo terminal", 11, {"PT": (12, 1), "LT": (20, 3), "XV": (10, 2)}),
}


def load_example_plant(code: str) -> None:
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


def load_small_plant(code: str) -> None:
    """Only each tag's last full test is on record, which is all that examined time needs."""
    plant, today = SMALL_PLANTS[code], timezone.localdate()
    description = "An invented onshore plant. Every tag and record is invented."
    values = {"code": code, "name": plant.name, "description": description}
    facility = create_facility(actor=ENGINEER, values=values)
    installed = today - timedelta(365 * plant.years)
    tags: list[Row] = []
    tests: list[Row] = []
    reports: list[Row] = []
    for letters, (count, failures) in plant.equipment.items():
        name, months, mode = EQUIPMENT[letters]
        for number in range(1, count + 1):
            tag = f"{letters}-{100 + number}"
            tags.append({"tag": tag, "type": name, "installed": installed, "test_months": months})
            test = {"date": today - timedelta(20 + number), "kind": "full", "result": "pass"}
            tests.append({"reference": f"WO-{tag}", "tag": tag, **test})
            if number <= failures:
                day = today - timedelta(1000 * number + count)
                report = {"failure_mode": mode, "detection": "Functional test", "repaired": day}
                reports.append({"reference": f"FR-{tag}", "tag": tag, "date": day, **report})
    sifs = [
        _trip("SIF-1", "High pressure closes the inlet", "PT-110", "XV-109"),
        _trip("SIF-2", "High level stops the filling", "LT-110", "XV-110"),
    ]
    for resource, rows in (TAGS, tags), (SIFS, sifs), (FAILURES, reports), (TESTS, tests):
        resource.save(facility=facility, actor=ENGINEER, rows=rows)


def _trip(number: str, name: str, sensor: str, valve: str) -> Row:
    groups = [
        {"subsystem": subsystem, "voting": "1oo1", "channels": [[tag]]}
        for subsystem, tag in (("sensor", sensor), ("final", valve))
    ]
    return {"sif": number, "name": name, "sil_target": 1, "groups": groups}
