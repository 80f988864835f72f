"""A free-standing study: a function that needs no tags in the register."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

from rest_framework import serializers
from rest_framework.exceptions import Throttled

from calc import Analysis, Element, Result, Study, StudyError, calculate, dump_study
from calc.engine.model import ELEMENT_RANGES, names_in
from calc.engine.words import in_words
from calc.studies.notation import SIGNS, read_structure, write_structure
from sisapp.core import jobs
from sisapp.core.api import Strict
from sisapp.core.formats import scientific
from sisapp.followup.dashboards.explain import analysis_context
from sisapp.register.models import Facility, Method
from sisapp.studies.calculations.services import examples
from sisapp.studies.calculations.tasks import in_turn
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Number, blanks_left_out, choice, name, rows, switch
from sisapp.studies.saved.technique import Technique

METHODS = dict(Method.choices) | {"simulation": "Monte Carlo simulation"}
_OPTIONAL = {
    "lambda_dd": "λDD (per hour)",
    "mrt_hours": "Repair after a test (h)",
    "mttr_hours": "Repair after an alarm (h)",
    "test_coverage": "Full test coverage",
    "partial_test_hours": "Partial test interval (h)",
    "partial_test_coverage": "Partial test coverage",
    "lambda_su": "λSU (per hour)",
    "lambda_sd": "λSD (per hour)",
    "first_test_hours": "First test (h)",
    "test_duration_hours": "Test duration (h)",
    "weibull_shape": "Weibull shape",
}


class FunctionElement(Strict):
    name = name("Element", SIGNS)
    lambda_du = Number("λDU (per hour)", *ELEMENT_RANGES["lambda_du"])
    test_hours = Number("Test interval (h)", *ELEMENT_RANGES["test_hours"])

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {
            key: Number(label, *ELEMENT_RANGES[key], default=None)
            for key, label in _OPTIONAL.items()
        }


class FunctionSubsystem(Strict):
    name = name("Subsystem")
    structure = serializers.CharField(label="Structure", max_length=5000)


class FunctionInputs(Strict):
    method = choice("Method", METHODS, default="pds")
    demand_mode = choice("Demand mode", {"low": "Low", "high": "High"}, default="low")
    mission_hours = Number(
        "Mission time (h)",
        1e-3,
        1e9,
        default=None,
        help_text="Needed if a full test coverage is below 1.",
    )
    annex_d = switch("Scale β by IEC 61508-6 Annex D")
    one_repair_crew = switch("One repair crew (simulation only)")
    elements = rows("Elements", FunctionElement, least=1, most=200)
    subsystems = rows(
        "Subsystems, in series",
        FunctionSubsystem,
        least=1,
        most=50,
        help_text="Write A + B for a series and 1oo2(A, B + C; beta=0.05; beta_d=0.02) for a "
        "vote. Votes may nest. A name used twice is one element.",
    )


def _study(inputs: Values) -> Study:
    elements, subsystems = {}, {}
    for index, row in enumerate(inputs["elements"]):
        try:
            elements[row["name"]] = Element(**blanks_left_out(row, "name"))
        except StudyError as error:
            raise error.within(f"elements.{index}") from None
    for index, row in enumerate(inputs["subsystems"]):
        try:
            subsystems[row["name"]] = read_structure(row["structure"])
            if unknown := set(names_in(subsystems[row["name"]])) - elements.keys():
                raise StudyError("", f"there is no element named “{min(unknown)}”")
        except StudyError as error:
            raise StudyError(f"subsystems.{index}.structure", str(error)) from None
    settings = blanks_left_out(inputs, "method", "elements", "subsystems")
    with _naming_the_element():
        return Study(elements, subsystems, **settings)


@contextmanager
def _naming_the_element() -> Iterator[None]:
    """The engine knows an element or a vote by name and not by row, so the reason must name it."""
    try:
        yield
    except StudyError as error:
        table, _, rest = error.place.partition(".")
        raise StudyError(table, in_words(error) if rest else error.reason) from None


@jobs.job
def _calculated(inputs: Values) -> Result:
    study = _study(inputs)
    with _naming_the_element():
        return calculate(study, inputs["method"])


@lru_cache(maxsize=64)
def _result(inputs_json: str) -> Result:
    """Remembered, so that saving need not simulate while it holds the facility's lock."""
    inputs = json.loads(inputs_json)
    try:
        return in_turn(inputs["method"], _calculated, inputs)
    except Throttled:
        raise StudyError("method", "other long calculations are running; try again") from None


def _calculate(inputs: Values, facility: Facility) -> Values:
    result = _result(json.dumps(inputs))
    figure = (
        f"PFH {scientific(result.pfh)} per hour"
        if result.demand_mode == "high"
        else f"PFDavg {scientific(result.pfd_avg)}"
    )
    band = f"in the SIL {result.sil} band" if result.sil else "no SIL"
    intervals = []
    with suppress(StudyError):  # No mission, too many intervals, or more than `exact` can take.
        intervals = [row._asdict() for row in Analysis(_study(inputs)).intervals]
    return result.as_dict() | {"summary": f"{figure}, {band}", "intervals": intervals}


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    analysis = {}
    with suppress(StudyError):  # `exact` cannot analyse all that `simulation` can calculate.
        analysis = analysis_context(_study(inputs))
    return {
        "method": METHODS[inputs["method"]],
        "subsystems": [row | result["subsystems"][row["name"]] for row in inputs["subsystems"]],
        **analysis,
    }


def _examples() -> Iterator[tuple[str, str, Values]]:
    for key, example in examples().items():
        plain = dump_study(example.study)
        plain["elements"] = [{"name": n, **values} for n, values in plain["elements"].items()]
        plain["subsystems"] = [
            {"name": name, "structure": write_structure(node)}
            for name, node in example.study.subsystems.items()
        ]
        yield key, example.name, plain | {"method": example.method}


FUNCTION = Technique(
    "function",
    "Free-standing study",
    "Calculate the PFD and PFH of any structure. It needs no tags in the register.",
    FunctionInputs,
    _calculate,
    _show,
    examples=_examples,
    study=lambda inputs, facility: _study(inputs),
    slow=True,
)
