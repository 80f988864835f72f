"""The equipment and SIFs of an invented offshore platform."""

from collections import Counter
from datetime import date
from typing import Any

from calc.followup import Sif
from calc.followup.groups import GroupJson
from sisapp.register.resources import Row

# Letters in a tag: its type, test interval in months, and how many the platform has.
EQUIPMENT = {
    "SD": ("Smoke detector", 12, 110),
    "FD": ("Flame detector", 12, 60),
    "GD": ("IR point gas detector", 6, 150),
    "GL": ("Line gas detector", 6, 24),
    "HS": ("Push button", 12, 30),
    "PST": ("Pressure transmitter", 12, 70),
    "TST": ("Temperature transmitter", 12, 16),
    "LST": ("Level transmitter", 6, 36),
    "BDV": ("Blowdown valve", 6, 18),
    "XSV": ("Shutdown valve", 6, 64),
    "ZS": ("Limit switch", 12, 24),
    "IO": ("I/O card", 24, 80),
    "CB": ("Circuit breaker", 24, 16),
    "RY": ("Relay", 24, 20),
}
# What the platform adds to the catalogue's types, by column and then by type.
TYPE_VALUES: dict[str, dict[str, object]] = {
    "group": {"Limit switch": "Limit switches"},
    "lambda_du": {"Limit switch": 1.1e-6},
    "beta": {"Limit switch": 0.05},
    "lambda_su": {"Pressure transmitter": 4e-7, "Level transmitter": 8e-7, "Shutdown valve": 2e-6},
    "response_seconds": {
        "Pressure transmitter": 0.5,
        "Level transmitter": 2,
        "Temperature transmitter": 10,
        "I/O card": 2,
        "Solenoid valve": 0.2,
    },
    "systematic_capability": dict.fromkeys(
        [
            *("Pressure transmitter", "Level transmitter", "Temperature transmitter", "I/O card"),
            *("Solenoid valve", "Shutdown valve", "Blowdown valve"),
        ],
        3,
    ),
    "test_effort_hours": {"Shutdown valve": 4, "Blowdown valve": 6},
    "useful_life_years": {
        "Line gas detector": 7,
        "Solenoid valve": 10,
        "Temperature transmitter": 20,
    },
}
# System number and name.
VESSELS = [
    (20, "Inlet separator"),
    (20, "Second stage separator"),
    (20, "Test separator"),
    (23, "Recompressor scrubber"),
    (24, "Glycol contactor"),
    (27, "Export compressor scrubber"),
    (44, "Produced water degasser"),
    (45, "Fuel gas scrubber"),
]
AREAS = ["Wellbay", "Separation deck", "Compressor module", "Riser balcony", "Utility deck"]
# By system number. A detector stands in the area that it watches.
AREA_OF_SYSTEM = {
    **dict.fromkeys([20, 24, 44], "Separation deck"),
    **dict.fromkeys([23, 27], "Compressor module"),
    **dict.fromkeys([13, 21], "Riser balcony"),
}


def type_rows() -> list[Row]:
    rows: dict[str, dict[str, object]] = {}
    for column, values in TYPE_VALUES.items():
        for name, value in values.items():
            rows.setdefault(name, {"type": name})[column] = value
    return [*rows.values()]


def vote(subsystem: str, needs: int, *channels: list[str]) -> GroupJson:
    voting = f"{needs}oo{len(channels)}"
    return {
        "subsystem": subsystem,
        "voting": voting,
        "channels": [[*channel] for channel in channels],
    }


class Platform:
    def __init__(self, start: date) -> None:
        self.start = start
        self.tags: dict[str, Row] = {}
        self.sifs: list[Row] = []
        self._count: Counter[str] = Counter()
        self._process_shutdown()
        self._emergency_shutdown()
        self._fire_and_gas()
        self._other_equipment()

    def of_type(self, name: str) -> list[str]:
        return [tag for tag, row in self.tags.items() if row["type"] == name]

    def groups_of(self, number: str) -> list[GroupJson]:
        groups: list[GroupJson] = next(sif["groups"] for sif in self.sifs if sif["sif"] == number)
        return groups

    def tags_of(self, number: str) -> list[str]:
        return list(Sif.from_json(number, self.groups_of(number)).tags)

    def tag(self, system: int, letters: str, place: str, **more: Any) -> list[str]:
        """A channel: the new tag, with its solenoid if it is a valve."""
        self._count[letters] += 1
        type_name, months, _ = EQUIPMENT[letters]
        name = f"{system}-{letters}-{1000 + self._count[letters]}"
        row = {"tag": name, "type": type_name, "installed": self.start, "description": place}
        row["area"] = place if place in AREAS else AREA_OF_SYSTEM.get(system, "Utility deck")
        self.tags[name] = {**row, "test_months": months, **more}
        if letters not in ("XSV", "BDV"):
            return [name]
        self.tags[name] = {"size_inches": 6 + 2 * (self._count[letters] % 5), **self.tags[name]}
        self._count["XY"] += 1
        solenoid = f"{system}-XY-{1000 + self._count['XY']}"
        self.tags[solenoid] = {**row, "tag": solenoid, "type": "Solenoid valve", "parent": name}
        return [name, solenoid]

    def logic(self, system: str, cards: int = 1) -> GroupJson:
        return vote("logic", 1, *(self.tag(87, "IO", f"{system} node") for _ in range(cards)))

    def sif(self, system: str, name: str, sil: int, groups: list[GroupJson], **more: Any) -> None:
        number = 1 + sum(sif["system"] == system for sif in self.sifs)
        self.sifs.append(
            {
                "sif": f"{system.replace('&', '')}-{number:02}",
                "name": name,
                "system": system,
                "scope": "local" if system in ("PSD", "HIPPS") else "global",
                "sil_target": sil,
                "target_source": "Guideline 070",
                "demands_per_year": 0.1,
                "trip_principle": "de-energise",
                "groups": groups,
                **more,
            }
        )

    def _process_shutdown(self) -> None:
        for system, vessel in VESSELS:
            inlet = self.tag(system, "XSV", f"{vessel} inlet")
            outlet = self.tag(system, "XSV", f"{vessel} liquid outlet")
            for hazard, letters, valve, side in [
                ("high pressure", "PST", inlet, "Inlet"),
                ("high level", "LST", inlet, "Inlet"),
                ("low level", "LST", outlet, "Liquid outlet"),
            ]:
                sensor = vote("sensor", 1, self.tag(system, letters, vessel))
                by_lopa = (vessel, hazard) in [
                    ("Inlet separator", "high level"),
                    ("Export compressor scrubber", "high level"),
                ]
                target = {"target_source": "LOPA"} if by_lopa else {"pfd_target": 0.02}
                self.sif(
                    "PSD",
                    f"{vessel} {hazard}",
                    2 if by_lopa else 1,
                    [sensor, self.logic("PSD"), vote("final", 1, valve)],
                    equipment_under_control=vessel,
                    safe_state=f"{side} valve closed",
                    max_response_seconds=45,
                    **target,
                )
        for system, machine in [(23, "Recompressor"), (27, "Export compressor")]:
            sensor = vote("sensor", 1, self.tag(system, "TST", f"{machine} discharge"))
            stop = self.tag(80, "RY", machine) + self.tag(80, "CB", machine)
            groups = [sensor, self.logic("PSD"), vote("final", 1, stop)]
            name = f"{machine} high discharge temperature"
            self.sif("PSD", name, 1, groups, pfd_target=0.02, safe_state="Motor stopped")
        level = vote("sensor", 2, *(self.tag(43, "LST", "Flare drum") for _ in range(3)))
        self.sif("PSD", "Flare knock-out drum high level", 3, [level, self.logic("PSD", 2)])
        for system, line in [(27, "Gas export line"), (21, "Oil export line")]:
            stroked = {"partial_test_months": 2, "size_inches": 4}
            groups = [
                vote("sensor", 2, *(self.tag(system, "PST", line) for _ in range(3))),
                self.logic("HIPPS", 2),
                vote("final", 1, *(self.tag(system, "XSV", line, **stroked) for _ in range(2))),
            ]
            more = {"target_source": "LOPA", "max_response_seconds": 12}
            self.sif("HIPPS", f"{line} HIPPS", 3, groups, safe_state="Line closed", **more)

    def _emergency_shutdown(self) -> None:
        for system, segment in VESSELS[:6]:
            valve = vote("final", 1, self.tag(system, "BDV", segment))
            groups = [self.logic("ESD"), valve]
            self.sif("ESD", f"{segment} blowdown", 1, groups, pfd_target=0.015, safe_state="Open")
        for riser in ("Gas export riser", "Oil export riser", "Production riser"):
            valve = vote("final", 1, self.tag(18, "XSV", riser, rnnp_category="riser ESDV"))
            self.sif("ESD", f"{riser} isolation", 1, [self.logic("ESD"), valve], pfd_target=0.015)
        for slot in range(1, 7):
            places = (f"Well slot {slot}, wing valve", f"Well slot {slot}, master valve")
            tree = (self.tag(13, "XSV", p, rnnp_category="wing and master valve") for p in places)
            groups = [self.logic("ESD", 2), vote("final", 1, *tree)]
            self.sif("ESD", f"Well slot {slot} isolation", 3, groups, safe_state="Well shut in")
        for place in ("Control room", "Helideck"):
            button = vote("sensor", 1, self.tag(79, "HS", place))
            self.sif(
                "ESD", f"Manual shutdown from the {place.lower()}", 2, [button, self.logic("ESD")]
            )

    def _fire_and_gas(self) -> None:
        for area in AREAS:
            gas = vote("sensor", 2, *(self.tag(70, "GD", area) for _ in range(4)))
            self.sif("F&G", f"{area} gas detection", 2, [gas, self.logic("F&G")])
            flame = vote("sensor", 2, *(self.tag(70, "FD", area) for _ in range(3)))
            self.sif("F&G", f"{area} fire detection", 2, [flame, self.logic("F&G")])
        smoke = vote("sensor", 1, self.tag(70, "SD", "Living quarters"))
        self.sif("F&G", "Living quarters smoke detection", 2, [smoke, self.logic("F&G")])
        breaker = self.tag(80, "RY", "Ignition sources") + self.tag(80, "CB", "Ignition sources")
        self.sif(
            "F&G", "Ignition source isolation", 2, [self.logic("F&G"), vote("final", 1, breaker)]
        )

    def _other_equipment(self) -> None:
        """Tags in no SIF still add to their population's experience."""
        systems = {"SD": 70, "FD": 70, "GD": 70, "GL": 70, "HS": 79, "IO": 87, "CB": 80, "RY": 80}
        for letters, (_, _, total) in EQUIPMENT.items():
            for n in range(total - self._count[letters]):
                system, place = VESSELS[n % len(VESSELS)]
                if letters in systems:
                    system, place = systems[letters], AREAS[n % len(AREAS)]
                self.tag(system, letters, place)
