"""No input is ignored silently: what a method does not use, it warns of or refuses here."""

from collections import defaultdict
from collections.abc import Mapping

from calc.engine.errors import Unsupported
from calc.engine.model import USUAL_PARTIAL_COVERAGE, Study, names_in
from calc.engine.words import METHOD_WORDS

FORMULAS = ("pds", "iec61508")

FIRST_TEST_LEFT_OUT = "the time of the first test is left out; the exact method includes it"
NO_REPAIR_TIME = "detected failures add no downtime, because the repair time after an alarm is 0"
P_TIF_LEFT_OUT = "test-independent failures are left out; the PDS method shows them beside the PFD"


def listed(names: list[str], most: int = 5) -> str:
    """Names for a message, cut short."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def name_of(study: Study, place: str) -> str:
    """A vote by its voting and its elements. Any other place is a name already."""
    if vote := study.votes.get(place):
        return f"{vote.voting} of {listed(names_in(vote), 3)}"
    return place


def sentences(study: Study, places_by_text: Mapping[str, list[str]]) -> list[str]:
    return [
        f"{listed([name_of(study, place) for place in places])}: {text}."
        for text, places in places_by_text.items()
    ]


def review(study: Study, method: str) -> list[str]:
    """Warnings about the inputs that this method leaves out; Unsupported where it must not."""
    places: dict[str, list[str]] = defaultdict(list)
    _review_elements(study, method, places)
    _review_votes(study, method, places)
    warnings = sentences(study, places)
    if study.annex_d and method != "iec61508":
        warnings.append(
            "Only the IEC 61508-6 method uses Annex D. This method scales β by the PDS factor C."
        )
    if study.one_repair_crew and method != "simulation":
        warnings.append("Waiting for the repair crew is left out. Only simulation includes it.")
    if (
        study.mission_hours is not None
        and method in FORMULAS
        and all(study.elements[name].test_coverage == 1 for name in study.uses)
    ):
        warnings.append(
            "The mission time has no effect on a formula if all full tests are perfect."
        )
    return warnings


def _review_elements(study: Study, method: str, places: dict[str, list[str]]) -> None:
    formula, in_use = method in FORMULAS, METHOD_WORDS[method]
    for name, element in study.elements.items():
        if name not in study.uses:
            places["in no subsystem, so not counted"].append(name)
            continue
        if element.weibull_shape != 1 and method != "simulation":
            raise Unsupported(
                f"elements.{name}.weibull_shape",
                f"{in_use} needs constant failure rates; use simulation",
            )
        if formula and element.tests_at_hours:
            raise Unsupported(
                f"elements.{name}.tests_at_hours",
                f"{in_use} needs a fixed interval; use the exact method",
            )
        if element.first_test_hours:
            late = element.first_test_hours > element.test_hours
            if formula and late and study.mission_hours is not None:
                raise Unsupported(
                    f"elements.{name}.first_test_hours",
                    f"is later than test_hours, so {in_use} would give too low a PFD; use the "
                    "exact method",
                )
            if formula:
                places[FIRST_TEST_LEFT_OUT].append(name)
            elif late and study.mission_hours is None:
                places["without a mission time, a late first test only staggers tests"].append(name)
        if element.partial_test_hours is not None and element.partial_test_coverage is None:
            text = f"no partial test coverage is given, so it is taken as {USUAL_PARTIAL_COVERAGE}"
            places[text].append(name)
        if element.lambda_dd and not element.mttr_hours:
            places[NO_REPAIR_TIME].append(name)
        if element.test_duration_hours and method not in ("pds", "simulation"):
            places["the test duration is left out; simulation includes it"].append(name)
        if element.p_tif and method != "pds":
            places[P_TIF_LEFT_OUT].append(name)


def _review_votes(study: Study, method: str, places: dict[str, list[str]]) -> None:
    for place, vote in study.votes.items():
        common = vote.beta or vote.beta_d
        if not vote.redundant:
            if common or vote.c_factor is not None:
                text = "β, βD and C do not change the PFD where every member is needed"
                places[text].append(place)
        elif vote.c_factor is not None:
            if not common:
                places["the factor C has no effect without β or βD"].append(place)
            elif method == "iec61508" and not study.annex_d:
                places["the IEC 61508-6 method uses the factor C only with Annex D"].append(place)
