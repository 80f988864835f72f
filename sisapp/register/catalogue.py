"""The catalogue that a new installation starts with.

Mode codes follow ISO 14224, except DEX, DPF and FFS. Rates, β factors and minimum requirements are
those of Offshore Norge guideline 070 (2018), as quoted in a published case study. The groups from
11 on are a sisapp extension, and have no generic rates.
"""

from itertools import count
from typing import Any

from django.db import connections, transaction
from django.db.models import Q

from sisapp.register.models import (
    DetectionMethod,
    EquipmentGroup,
    FailureMode,
    GenericType,
    GroupMode,
    GuidelineFunction,
    RnnpCategory,
    Severity,
)

MODES = {
    "AIR": "Abnormal instrument reading",
    "BRD": "Breakdown",
    "DEX": "Defective Ex protection",
    "DOP": "Delayed operation",
    "DPF": "Defective passive fire protection",
    "ELP": "External leakage, process medium",
    "ELU": "External leakage, utility medium",
    "ERO": "Erratic output",
    "FFS": "False flame signal",
    "FTC": "Fails to close on demand",
    "FTF": "Fails to function on demand",
    "FTO": "Fails to open on demand",
    "FTS": "Fails to start on demand",
    "HIO": "High output",
    "INL": "Internal leakage",
    "LCP": "Leakage in closed position",
    "LOO": "Low output",
    "NOO": "No output",
    "OTH": "Other",
    "PLU": "Plugged or choked",
    "SER": "Minor in-service problem",
    "SPO": "Spurious operation",
    "STD": "Structural deficiency",
    "STP": "Fails to stop on demand",
    "UST": "Spurious stop",
}

# Name, safety function, dangerous modes, degraded modes.
_VALVE_WEAR = "AIR DPF ELP ELU PLU SER STD"
_DELUGE_WEAR, _PUMP_WEAR = "AIR ELP ELU FTC INL LCP SER STD", "AIR ELP ELU SER STD STP"
GROUPS = {
    1: ("Fire detectors", "Signal on smoke, heat or flame", "ERO FTF LOO NOO", ""),
    2: ("Gas detectors", "Signal on gas", "ERO FTF LOO NOO", ""),
    3: ("Manual push buttons", "Signal when pressed", "FTF NOO", ""),
    4: ("Process transmitters", "Signal at the set point", "ERO FTF HIO LOO NOO", ""),
    5: ("Blowdown valves", "Open in time", "DOP FTO", f"{_VALVE_WEAR} FTC INL LCP"),
    6: ("Shutdown valves", "Close tight in time", "DOP FTC INL LCP", f"{_VALVE_WEAR} FTO"),
    7: ("Limit switches", "Report position", "FTF", "AIR"),
    8: ("Logic", "Set outputs from inputs", "ERO FTF", ""),
    9: ("Solenoids and pilots", "Change position", "FTF", ""),
    10: ("Breakers and relays", "Isolate power", "FTF", ""),
    11: ("Process switches", "Switch at the set point", "DOP ERO FTF NOO PLU", "AIR ELP"),
    12: ("Burner flame scanners", "Signal on loss of flame", "DOP ERO FFS FTF HIO", "AIR"),
    13: ("Barriers and isolators", "Pass the signal on unchanged", "ERO FTF HIO LOO NOO", ""),
    14: ("Motor contactors and drives", "Stop the motor", "DOP FTF FTO STP", "FTC FTS SER"),
    15: ("Dampers", "Close in time", "DOP FTC FTF INL LCP", "AIR ELU FTO SER STD"),
    16: ("Deluge valves", "Open and pass water in time", "DOP FTF FTO PLU", _DELUGE_WEAR),
    17: ("Pumps that must start", "Start and deliver", "BRD DOP FTF FTS LOO PLU UST", _PUMP_WEAR),
}
_LOGIC, _FLAME_SCANNERS = 8, 12
_FIRST_RELEASE = range(1, 11)  # the groups that every catalogue in use has had from its start

# Code, Norwegian name, and whether a failure that is found this way announces itself.
_Code = DetectionMethod.Code
DETECTION_METHODS = [
    (_Code.TEST, "Funksjonstesting", False),
    (_Code.MAINTENANCE, "Periodisk vedlikehold", False),
    (_Code.INSPECTION, "Inspeksjon", False),
    (_Code.OBSERVATION, "Tilfeldig observasjon", False),
    (_Code.DEMAND, "", False),
    (_Code.PERIODIC_MONITORING, "Periodisk tilstandsovervåking", False),
    (_Code.CONTINUOUS_MONITORING, "Kontinuerlig tilstandsovervåking", True),
]

# Name, group, λDU, β.
TYPES = [
    ("Smoke detector", 1, 5e-7, 0.07),
    ("Flame detector", 1, 5e-7, 0.07),
    ("IR point gas detector", 2, 6e-7, 0.07),
    ("Line gas detector", 2, 6e-7, 0.07),
    ("Push button", 3, 3e-7, 0.04),
    ("Pressure transmitter", 4, 5e-7, 0.06),
    ("Temperature transmitter", 4, 3e-7, 0.06),
    ("Level transmitter", 4, 1e-6, 0.06),
    ("Flow transmitter", 4, 7e-7, 0.06),
    ("Blowdown valve", 5, 1.9e-6, 0.05),
    ("Shutdown valve", 6, 1.9e-6, 0.05),
    ("I/O card", 8, 1.6e-7, 0.05),
    ("Solenoid valve", 9, 6e-7, 0.05),
    ("Circuit breaker", 10, 3e-7, 0.05),
    ("Relay", 10, 2e-7, 0.05),
]
_RESPONSE_SECONDS = {2: 2, _LOGIC: 2}
_RNNP = {1: RnnpCategory.FIRE, 2: RnnpCategory.GAS, 5: RnnpCategory.BDV}

# Name, system, SIL, PFD below.
FUNCTIONS = [
    ("Process segregation through PSD", "PSD", 1, 0.04),
    ("PSD on high pressure", "PSD", 1, 0.02),
    ("PSD on high or low level", "PSD", 1, 0.02),
    ("PSD on high or low temperature", "PSD", 1, 0.02),
    ("High level in the flare knock-out drum (detection and logic)", "PSD", 3, None),
    ("ESD sectioning, one valve", "ESD", 1, 0.015),
    ("Blowdown, one valve", "ESD", 1, 0.015),
    ("Riser isolation", "ESD", 1, 0.015),
    ("Topside well shut-in by PSD on high pressure", "PSD", 2, None),
    ("Topside chemical injection line isolation", "ESD", 2, None),
    ("Topside well isolation, production bore", "ESD", 3, None),
    ("Topside well isolation, gas lift annulus", "ESD", 3, None),
    ("Fire detection, one detector", "F&G", 2, None),
    ("Gas detection, one detector", "F&G", 2, None),
    ("Aspirated gas detection", "F&G", 2, None),
    ("Fire pump start", "F&G", 2, None),
    ("Deluge", "F&G", 2, None),
    ("Electrical isolation", "F&G", 2, None),
    ("Manual initiation", "ESD", 2, None),
    ("One fire damper", "F&G", 2, None),
    ("Two fire dampers and fan stop", "F&G", 1, 0.015),
    ("Main air intake closure", "F&G", 1, 0.05),
    ("Inergen release", "F&G", 1, 0.02),
    ("Jacket water filling", "F&G", 1, 0.02),
    ("Water mist release", "F&G", 1, 0.04),
    ("Ballast start", "", 1, 0.02),
    ("Ballast emergency stop", "", 1, 0.03),
    ("Subsea well isolation, production bore", "ESD", 3, None),
    ("Subsea annulus or service line isolation", "ESD", 2, None),
    ("Subsea chemical injection line isolation", "ESD", 1, None),
    ("BOP shear ram, sequenced shutdown or ram lock", "", 2, None),
    ("Open-water workover PSD, ESD or quick disconnect", "", 2, None),
    ("Surface workover shear ram or master valve", "", 2, None),
    ("Landing string workover ESD", "ESD", 1, None),
]


@transaction.atomic
def load_catalogue(using: str = "default", **kwargs: Any) -> None:
    """Runs after `migrate`. It fills an empty catalogue, and adds new groups to one in use."""
    if EquipmentGroup._meta.db_table not in connections[using].introspection.table_names():
        return
    if EquipmentGroup.objects.exists():
        for number in sorted(GROUPS.keys() - _FIRST_RELEASE):
            name, function, *_ = GROUPS[number]
            # An administrator may have added such a group, or renamed this one.
            same = Q(name__iexact=name) | Q(safety_function=function, number__gte=number)
            if not EquipmentGroup.objects.filter(same).exists():
                _add_group(number)
        return
    groups = {number: _add_group(number) for number in GROUPS}
    DetectionMethod.objects.bulk_create(
        DetectionMethod(code=code, name=code.label, norwegian_name=norwegian, detected=detected)
        for code, norwegian, detected in DETECTION_METHODS
    )
    GenericType.objects.bulk_create(
        GenericType(
            name=name,
            group=groups[number],
            lambda_du=rate,
            beta=beta,
            response_seconds=_RESPONSE_SECONDS.get(number),
            rnnp_category=_RNNP.get(number, ""),
        )
        for name, number, rate, beta in TYPES
    )
    GuidelineFunction.objects.bulk_create(
        GuidelineFunction(name=name, system=system, sil_target=sil, pfd_target=pfd)
        for name, system, sil, pfd in FUNCTIONS
    )


def _add_group(number: int) -> EquipmentGroup:
    """It takes the next free number if an administrator's group has its own."""
    name, function, dangerous, degraded = GROUPS[number]
    taken = set(EquipmentGroup.objects.values_list("number", flat=True))
    free = next(n for n in count(number) if n not in taken)
    group = EquipmentGroup.objects.create(number=free, name=name, safety_function=function)
    severities = {
        Severity.DANGEROUS: dangerous,
        # A scanner that sees no flame shuts the fuel off.
        Severity.SAFE: "LOO NOO SPO" if number == _FLAME_SCANNERS else "SPO",
        Severity.DEGRADED: f"{degraded} OTH",
        Severity.OUTSIDE: "" if number == _LOGIC else "DEX",
    }
    modes = _modes()
    GroupMode.objects.bulk_create(
        GroupMode(group=group, mode=modes[code], severity=severity)
        for severity, codes in severities.items()
        for code in codes.split()
    )
    return group


def _modes() -> dict[str, FailureMode]:
    """Every mode in `MODES`, by code. An administrator's mode of that code or name is kept."""
    held = list(FailureMode.objects.all())
    by_code, by_name = {m.code: m for m in held}, {m.name.casefold(): m for m in held}
    return {
        code: by_code.get(code)
        or by_name.get(name.casefold())
        or FailureMode.objects.create(code=code, name=name)
        for code, name in MODES.items()
    }
