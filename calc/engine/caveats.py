"""Where a method's assumptions are strained, or give a lower figure than one would expect."""

from collections import defaultdict
from collections.abc import Iterator

from calc.engine.inputs import FORMULAS
from calc.engine.model import Element, Study, Vote, names_in

Caveats = dict[str, list[str]]
"""By the wording of a warning, the places in the study that it names."""

BEYOND_RANGE = "λτ is above 0.1, where the formulas lose accuracy; use the exact method"
SHORT_MISSION = "the mission ends before its first full test is due, which lowers the PFD"
ANY_CHANNEL = (
    "the channels have different test intervals, and a test of any one is taken to reveal a "
    "common cause in all; that holds only if the others are checked when one is found failed"
)
PERFECT_CHANNEL = "a channel with a failure rate of 0 leaves the vote with no common cause"
NO_BETA_D = "βD is 0, so detected failures have no common cause"
SAFE_STATE = (
    "the PFH assumes that every detected dangerous failure leads to a safe state at once; if "
    "one only raises an alarm, the PFH is too low"
)
LITTLE_DIAGNOSTICS = (
    "a type B element has under 60 % diagnostic coverage, which is less than IEC 61511 asks of "
    "a programmable device"
)
NO_HARDWARE_TYPE = (
    "an element has under 60 % diagnostic coverage and no hardware type; if it is type B, route 2H "
    "does not apply to it, and the SIL may be lower"
)


def caveats_about(study: Study, method: str) -> Caveats:
    places: Caveats = defaultdict(list)
    formula, mission = method in FORMULAS, study.mission_hours
    for name in study.uses if formula or mission else ():
        element = study.elements[name]
        hours = max(element.test_hours, element.effective_hours(mission))
        if formula and element.lambda_du * hours > 0.1:
            places[BEYOND_RANGE].append(name)
        if mission and mission < element.test_hours and (not formula or element.test_coverage < 1):
            places[SHORT_MISSION].append(name)
    if study.demand_mode == "high" or study.architecture_route in ("61511", "2H"):
        for name in study.uses:
            for caveat in _of_diagnostics(study, study.elements[name]):
                places[caveat].append(name)
    for place, vote in study.votes.items():
        if vote.beta and vote.redundant:
            for caveat in _of_common_cause(study, vote, method):
                places[caveat].append(place)
    return places


def _of_diagnostics(study: Study, element: Element) -> Iterator[str]:
    if study.demand_mode == "high" and element.lambda_dd:
        yield SAFE_STATE
    case = study.architecture_route, element.hardware_type
    if case == ("61511", "B") and element.lacks_diagnostics:
        yield LITTLE_DIAGNOSTICS
    if case == ("2H", None) and element.lacks_diagnostics:
        yield NO_HARDWARE_TYPE


def _of_common_cause(study: Study, vote: Vote, method: str) -> Iterator[str]:
    channels = [[study.elements[name] for name in names_in(member)] for member in vote.of]
    if method in ("exact", "simulation"):
        intervals = {max(element.test_hours for element in channel) for channel in channels}
        if len(intervals) > 1:
            yield ANY_CHANNEL
    can_fail = {any(element.lambda_du for element in channel) for channel in channels}
    if method != "iec61508" and len(can_fail) > 1:
        yield PERFECT_CHANNEL
    detected = (e.lambda_dd and e.mttr_hours for channel in channels for e in channel)
    if method != "pds" and not vote.beta_d and any(detected):
        yield NO_BETA_D
