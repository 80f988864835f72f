"""No input is ignored silently: what a method does not use, it warns of or refuses here."""

from collections import defaultdict
from collections.abc import Mapping

from calc.engine.errors import Unsupported
from calc.engine.model import USUAL_PARTIAL_COVERAGE, Study

FORMULAS = ("pds", "iec61508")


def listed(names: list[str], most: int = 5) -> str:
    """Names for a message, cut short."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def sentences(places_by_text: Mapping[str, list[str]]) -> list[str]:
    return [f"{listed(places)}: {text}." for text, places in places_by_text.items()]


def review(study: Study, method: str) -> list[str]:
    """Warnings about the inputs that this method leaves out; Unsupported where it must not."""
    places: dict[str, list[str]] = defaultdict(list)
    _review_elements(study, method, places)
    _review_votes(study, method, places)
    if study.annex_d and method != "iec61508":
        places[f"only iec61508 uses it; {method} scales β by the PDS factor C"].append("annex_d")
    if study.one_repair_crew and method != "simulation":
        places["waiting for the crew is left out; simulation includes it"].append("one_repair_crew")
    if (
        study.mission_hours is not None
        and method in FORMULAS
        and all(study.elements[name].test_coverage == 1 for name in study.uses)
    ):
        places["has no effect on a formula when every full test is perfect"].append("mission_hours")
    return sentences(places)


def _review_elements(study: Study, method: str, places: dict[str, list[str]]) -> None:
    formula = method in FORMULAS
    for name, element in study.elements.items():
        if name not in study.uses:
            places["in no subsystem, so not counted"].append(name)
            continue
        if element.weibull_shape != 1 and method != "simulation":
            raise Unsupported(
                f"elements.{name}.weibull_shape",
                f"{method} needs constant failure rates; use simulation",
            )
        if formula and element.tests_at_hours:
            raise Unsupported(
                f"elements.{name}.tests_at_hours", f"{method} needs a fixed interval; use exact"
            )
        if element.first_test_hours:
            late = element.first_test_hours > element.test_hours
            if formula and late and study.mission_hours is not None:
                raise Unsupported(
                    f"elements.{name}.first_test_hours",
                    f"is later than test_hours, which {method} would understate; use exact",
                )
            if formula:
                places["first_test_hours is left out; exact credits staggered tests"].append(name)
            elif late and study.mission_hours is None:
                text = "without mission_hours, a late first_test_hours only staggers the tests"
                places[text].append(name)
        if element.partial_test_hours is not None and element.partial_test_coverage is None:
            text = f"no partial_test_coverage is given, so it is taken as {USUAL_PARTIAL_COVERAGE}"
            places[text].append(name)
        if element.lambda_dd and not element.mttr_hours:
            places["lambda_dd adds no downtime, because mttr_hours is 0"].append(name)
        if element.test_duration_hours and method not in ("pds", "simulation"):
            places["test_duration_hours is left out; simulation includes it"].append(name)
        if element.p_tif and method != "pds":
            places["p_tif is left out; pds shows it beside the PFD"].append(name)


def _review_votes(study: Study, method: str, places: dict[str, list[str]]) -> None:
    for place, vote in study.votes.items():
        common = vote.beta or vote.beta_d
        if not vote.redundant:
            if common or vote.c_factor is not None:
                text = (
                    "beta, beta_d and c_factor do not change the PFD where every member is needed"
                )
                places[text].append(place)
        elif vote.c_factor is not None:
            if not common:
                places["c_factor has no effect without beta or beta_d"].append(place)
            elif method == "iec61508" and not study.annex_d:
                places["iec61508 uses c_factor only with annex_d"].append(place)
