from rest_framework import serializers

from calc import StudyError
from calc.studies import coverage
from calc.studies.decimals import round_down, typed
from sisapp.core.api import Strict
from sisapp.register.models import Facility
from sisapp.register.resources import TAGS
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Link, Number, name, names, rows, switch
from sisapp.studies.saved.technique import Technique


class FmeaMode(Strict):
    name = name("Failure mode")
    rate = Number("Rate", 0, 1e9)
    partial_coverage = Number("Partial test coverage", 0, 1, default=0.0)
    full_coverage = Number("Full test coverage", 0, 1)


class FmeaPoint(Strict):
    question = serializers.CharField(label="Question", max_length=300)
    weight = Number("Weight", 0, 1e6, default=1.0)
    met = switch("Yes")


class FmeaInputs(Strict):
    type = Link("For every tag of this type", TAGS.fields["type"], allow_blank=True, default="")
    tags = names("And for these tags", help_text="Put semicolons between them.")
    partial_test_reliability = Number(
        "Reliability of the partial test",
        0.5,
        1,
        default=None,
        help_text="0.5 to 1. Blank: from the checklist, or 1 without one.",
    )
    modes = rows(
        "Dangerous undetected failure modes",
        FmeaMode,
        least=1,
        most=200,
        help_text="Use the same unit for all rates. A coverage is the share, from 0 to 1, of a "
        "mode's failures that the test reveals.",
    )
    checklist = rows(
        "Checklist for the partial test",
        FmeaPoint,
        most=50,
        help_text="Optional. A yes counts 1 and a no 0.5; the weighted mean is the reliability.",
    )


def _calculate(inputs: Values, facility: Facility) -> Values:
    given, checklist = inputs["partial_test_reliability"], inputs["checklist"]
    if given and checklist:
        raise StudyError("partial_test_reliability", "give either this or a checklist")
    reliability = (
        coverage.checklist_reliability([(point["weight"], point["met"]) for point in checklist])
        if checklist
        else typed(given or 1)
    )
    partial, full = coverage.coverages([coverage.Mode(**m) for m in inputs["modes"]], reliability)
    return {
        "partial_coverage": float(partial),
        "full_coverage": float(full),
        "partial_test_reliability": float(reliability),
        "summary": f"Coverage {round_down(partial):g} partial, {round_down(full):g} full",
        "sets": {"partial_test_coverage": round_down(partial), "test_coverage": round_down(full)},
    }


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    total = sum(mode["rate"] for mode in inputs["modes"])
    modes = []
    for mode in inputs["modes"]:
        share = mode["rate"] / total
        partial = mode["partial_coverage"] * result["partial_test_reliability"]
        modes.append(
            (mode["name"], share, share * (1 - partial), share * (1 - mode["full_coverage"]))
        )
    return {"modes": modes}


_EXAMPLE = {
    "modes": [
        dict(zip(("name", "rate", "partial_coverage", "full_coverage"), row, strict=True))
        for row in [
            ("Fails to start moving", 8.02, 1, 1),
            ("Fails under full load", 6.2, 0, 0),
            ("Control line blocked", 8.02, 1, 1),
            ("Closes too slowly", 18, 0.7, 1),
            ("Leaks when closed", 6.2, 0.2, 1),
        ]
    ]
}

FMEA = Technique(
    "fmea",
    "Test coverage",
    "Work out from an FMEA how many failures a partial and a full test reveal.",
    FmeaInputs,
    _calculate,
    _show,
    sets="tags",
    examples=lambda: [("valve", "Shutdown valve (invented)", _EXAMPLE)],
)
