"""The safety layer matrix."""

from itertools import product

from calc.studies.risk_graph import LIKELIHOODS, SEVERITIES, matrix_sil
from calc.studies.risk_graph import MATRIX as CELLS
from sisapp.core.api import Strict
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import choice
from sisapp.studies.saved.technique import Technique
from sisapp.studies.saved.techniques.risk_graph import sil_verdict

FURTHER_REVIEW = (
    "One SIF of SIL 3 may not be enough here. A further review must show whether more layers are "
    "needed."
)


class MatrixInputs(Strict):
    severity = choice("Severity", {name: name.capitalize() for name in SEVERITIES})
    likelihood = choice("Likelihood", {name: name.capitalize() for name in LIKELIHOODS})
    layers = choice("Layers in place, the SIF included", {1: "1", 2: "2", 3: "3 or more"})


def _calculate(inputs: Values, facility: Facility) -> Values:
    sil, enough = matrix_sil(**inputs)
    result = {"sil": sil, "enough_alone": enough, **sil_verdict(sil, enough is not False)}
    if enough is None:
        result |= {"summary": f"SIL {sil}, with a further review", "warnings": [FURTHER_REVIEW]}
    return result


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    chosen = inputs["layers"], inputs["severity"], inputs["likelihood"]
    matrix = {
        layers: [
            (*matrix_sil(*cell), cell == chosen)
            for cell in product([layers], SEVERITIES, LIKELIHOODS)
        ]
        for layers in CELLS
    }
    return {"matrix": matrix, "severities": SEVERITIES, "likelihoods": LIKELIHOODS}


MATRIX = Technique(
    "matrix",
    "Safety layer matrix",
    "Look up a SIL from the severity, the likelihood and the number of layers.",
    MatrixInputs,
    _calculate,
    _show,
    sets="sif",
)
