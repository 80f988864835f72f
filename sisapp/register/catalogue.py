"""The catalogue that a new installation starts with.

Mode codes follow ISO 14224, except DEX and DPF. Rates, β factors and minimum requirements are those
of Offshore Norge guideline 070 (2018), as quoted in a published case study.
"""

from typing import Any

from django.db import connections, transaction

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
    "DEX": "Defective Ex protection",
    "DOP": "Delayed operation",
    "DPF": "Defective passive fire protection",
    "ELP": "External leakage, process medium",
    "ELU": "External leakage, utility medium",
    "ERO": "Erratic output",
    "FTC": "Fails to close on demand",
    "FTF": "Fails to function on demand",
    "FTO": "Fails to open on demand",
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
}

# Name, safety function, dangerous modes, degraded modes.
_VALVE_WEAR = "AIR DPF ELP ELU PLU SER STD"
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
}
_LOGIC = 8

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
    """Runs after `migrate`. It fills an empty catalogue and never touches one that is in use."""
    tables = connections[using].introspection.table_names()
    if EquipmentGroup._meta.db_table not in tables or EquipmentGroup.objects.exists():
        return
    modes = {code: FailureMode.objects.create(code=code, name=name) for code, name in MODES.items()}
    groups = {}
    for number, (name, function, dangerous, degraded) in GROUPS.items():
        group = EquipmentGroup.objects.create(number=number, name=name, safety_function=function)
        groups[number] = group
        severities = {
            Severity.DANGEROUS: dangerous,
            Severity.SAFE: "SPO",
            Severity.DEGRADED: f"{degraded} OTH",
            Severity.OUTSIDE: "" if number == _LOGIC else "DEX",
        }
        GroupMode.objects.bulk_create(
            GroupMode(group=group, mode=modes[code], severity=severity)
            for severity, codes in severities.items()
            for code in codes.split()
        )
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
