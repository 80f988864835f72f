"""An invented facility of any size, saved through the same services as a real one.

For each SIF it has 10 tags and 50 records over six years: 29 tests, 20 failure reports (DU at the
design rates, the rest harmless), and one demand, bypass or out-of-service period. One tag in a
hundred has been replaced, and three in a hundred are tested at up to twice their interval.
"""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.bulk import update_statistics
from sisapp.followup.reports.services import issue_report
from sisapp.followup.revisions.services import raise_revision
from sisapp.register.models import EquipmentType, Facility, Tag
from sisapp.register.resources import RESOURCES
from sisapp.register.services.facilities import create_facility

Row = dict[str, Any]
DAYS = 6 * 365
SUBSYSTEMS = {
    "sensor": ((1, 2, 3, 4), ("1oo1", "1oo1", "1oo2", "2oo3"), (6, 12, 24)),
    "logic": ((8,), ("1oo1", "1oo2"), (24, 36)),
    "final": ((5, 6, 6, 10), ("1oo1", "1oo1", "1oo2", "2oo2"), (6, 12)),
}
DANGEROUS_MODE = {5: "FTO", 6: "FTC"}


class _Builder:
    def __init__(self, facility: Facility, sifs: int) -> None:
        self.rng, self.count, self.today = random.Random(1), sifs, timezone.localdate()
        kinds = EquipmentType.objects.filter(facility=facility).select_related("group")
        self.types = {kind.type: kind for kind in kinds}
        self.tags: list[Row] = []
        self.sifs = []
        for number in range(sifs):
            self.sifs.append(self.sif(number))
        while len(self.tags) < 10 * sifs:
            self.tag(self.type_in(1, 2), test_months=12)

    def day(self, newest: int = 0, oldest: int = DAYS) -> date:
        return self.today - timedelta(self.rng.randint(newest, oldest))

    def type_in(self, *groups: int) -> EquipmentType:
        group = self.rng.choice(groups)
        return self.rng.choice([t for t in self.types.values() if t.group.number == group])

    def tag(self, kind: EquipmentType, **more: Any) -> str:
        name = f"T-{len(self.tags):05}"
        self.tags.append(
            {"tag": name, "type": kind.type, "installed": self.day(DAYS, DAYS + 365), **more}
        )
        return name

    def group(self, subsystem: str) -> Row:
        groups, votings, intervals = SUBSYSTEMS[subsystem]
        pick = self.rng.choice
        kind, voting, more = self.type_in(*groups), pick(votings), {"test_months": pick(intervals)}
        if valve := kind.group.number in DANGEROUS_MODE:
            more |= {"size_inches": pick([2, 6, 12, 24]), "partial_test_months": pick([None, 3])}
        channels = [[self.tag(kind, **more)] for _ in range(int(voting[-1]))]
        for channel in channels if valve else []:
            channel.append(self.tag(self.types["Solenoid valve"], parent=channel[0]))
        return {"subsystem": subsystem, "voting": voting, "channels": channels}

    def sif(self, number: int) -> Row:
        """One group in five is shared with a neighbour, and half have a response time to meet."""
        rng, near = self.rng, self.sifs[-20:]
        groups = [
            rng.choice(near)["groups"][place] if near and rng.random() < 0.2 else self.group(name)
            for place, name in enumerate(SUBSYSTEMS)
        ]
        return {
            "sif": f"SIF-{number:04}",
            "name": f"Invented function {number}",
            "sil_target": rng.choice([1, 1, 2]),
            "max_response_seconds": rng.choice([None, None, 45, 60]),
            "groups": groups,
        }

    def failures(self) -> Iterator[Row]:
        rng, left = self.rng, 20 * self.count
        for tag in self.tags:
            kind = self.types[tag["type"]]
            if rng.random() < kind.lambda_du * DAYS * 24:
                left -= 1
                mode = DANGEROUS_MODE.get(kind.group.number, "FTF")
                yield {"tag": tag["tag"], "date": self.day(), "failure_mode": mode}
        for _ in range(left):
            mode = rng.choice(["SPO", "OTH"])
            yield {"tag": rng.choice(self.tags)["tag"], "date": self.day(), "failure_mode": mode}

    def tests(self) -> Iterator[Row]:
        """Every main tag's last tests, going back. One in twenty is overdue, and some are late."""
        mains = [tag for tag in self.tags if "parent" not in tag]
        ages = [self.rng.uniform(0, 1.05) for _ in mains]
        gaps = [tag["test_months"] * 30.4 for tag in mains]
        for index in range(0, len(mains), 33):
            gaps[index] *= self.rng.uniform(1.2, 2)
        for n in range(29 * self.count):
            back, index = divmod(n, len(mains))
            days = min(int((ages[index] + back) * gaps[index]), DAYS)
            yield {"tag": mains[index]["tag"], "date": self.day(days, days), "result": "pass"}

    def records(self) -> dict[str, list[Row]]:
        pick, count = self.rng.choice, self.count

        def spell() -> Row:
            start = self.day(10)
            return {"tag": pick(self.tags)["tag"], "date": start, "ended": start + timedelta(5)}

        excuse = {"reason": "Maintenance", "compensating_measure": "Watch"}
        why = {**excuse, "expires": self.today}
        bypasses = [spell() | why for _ in range(count // 4)]
        return {
            "failures": list(self.failures()),
            "tests": list(self.tests()),
            "demands": [
                {"sif": pick(self.sifs)["sif"], "date": self.day()} for _ in range(count // 2)
            ],
            "bypasses": [row | {"ended": None} for row in bypasses[:10]] + bypasses[10:],
            "outages": [spell() for _ in range(count // 4)],
            "deferrals": [
                {
                    "tag": tag["tag"],
                    "date": self.today,
                    "until": self.today + timedelta(90),
                    **excuse,
                }
                for tag in [tag for tag in self.tags if "parent" not in tag][::50]
            ],
            "actions": [
                {"title": "Look", "date": self.day(400), "due": self.day(0, 400), "tag": tag["tag"]}
                for tag in self.tags[::50]
            ],
            "replacements": [
                {"tag": tag["tag"], "date": self.day(), "type": tag["type"]}
                for tag in self.tags[::100]
            ],
        }


def build(code: str, sifs: int) -> Facility:
    values = {"code": code, "name": f"Invented plant of {sifs} SIFs"}
    facility = create_facility(actor=COMMAND_LINE, values=values)
    builder = _Builder(facility, sifs)
    records = {
        kind: [{"reference": f"{kind}-{n}", **row} for n, row in enumerate(rows)]
        for kind, rows in builder.records().items()
    }
    for kind, rows in {"tags": builder.tags, "sifs": builder.sifs, **records}.items():
        RESOURCES[kind].save(facility=facility, actor=COMMAND_LINE, rows=rows)
    update_statistics()
    return facility


def add_paperwork(facility: Facility) -> None:
    """An interval revision of a whole population, a procedure, and last year's report."""
    tags = Tag.objects.filter(facility=facility, type__type="Level transmitter")
    tags = tags or Tag.objects.filter(facility=facility, parent=None)[:1]  # A tiny plant has none.
    raise_revision(
        facility=facility,
        actor=COMMAND_LINE,
        schedules=dict.fromkeys(tags.values_list("tag", flat=True), 4),
        title="Test level transmitters every four months",
        reason="Invented.",
    )
    steps = [{"instruction": "Trip it."}, {"instruction": "Time it.", "unit": "s", "high": 45}]
    procedure = {"reference": "benchmark", "title": "Loop test", "sif": "SIF-0007", "coverage": 0.9}
    RESOURCES["procedures"].save(
        facility=facility, actor=COMMAND_LINE, rows=[procedure | {"steps": steps}]
    )
    today = timezone.localdate()
    issue_report(facility=facility, actor=COMMAND_LINE, start=today - timedelta(365), end=today)
    update_statistics()
