"""The risk graph, a facility's calibration of it, and the safety layer matrix."""

from itertools import product
from typing import Any

from rest_framework import serializers

from calc.studies import risk_graph as graph
from sisapp.core.api import Strict
from sisapp.register.models import Facility
from sisapp.studies.saved.drawing import Leaf, Tree, draw_tree
from sisapp.studies.saved.inputs import Values, choice, rows
from sisapp.studies.saved.techniques.base import Technique

MEANINGS = {
    "CA": "Minor injury",
    "CB": "Lasting injury or one death",
    "CC": "Several deaths",
    "CD": "Very many deaths",
    "FA": "Seldom occupied",
    "FB": "Often occupied",
    "PA": "Can be avoided",
    "PB": "Cannot be avoided",
    "W1": "Very low demand rate",
    "W2": "Low demand rate",
    "W3": "Relatively high demand rate",
}
WORDS = {"none": "No requirement", "a": "a: no SIL needed"}
WORDS |= {sil: f"SIL {sil}" for sil in "1234"} | {"b": "b: one SIF is not enough"}
COLUMNS = [rate.lower() for rate in graph.DEMAND_RATES]
USUAL: Values = {
    **{code.lower(): meaning for code, meaning in MEANINGS.items()},
    "rows": [dict(zip(COLUMNS, row, strict=True)) for row in graph.USUAL_CALIBRATION],
}


def _verdict(sil: int, enough: bool) -> Values:
    if not enough:
        reason = "One SIF is not enough. Add layers or change the process."
        summary = f"SIL {sil} is not enough alone" if sil else "One SIF is not enough"
        return {"summary": summary, "cannot_set": reason, "warnings": [reason]}
    if not sil:
        return {"summary": "No SIL needed", "cannot_set": "The study asks for no SIL."}
    return {"summary": f"SIL {sil}", "sets": {"sil_target": sil, "pfd_target": None}}


def _table(calibration: Values) -> graph.Calibration:
    return [[row[column] for column in COLUMNS] for row in calibration["rows"]]


def _calibration(facility: Facility) -> tuple[Any, Values]:
    """The facility's own calibration as a study, if it has one, and the inputs in force."""
    own = facility.savedstudy_set.filter(kind=CALIBRATION.name, withdrawn=False).first()
    return own, own.inputs if own else USUAL


def _meanings(facility: Facility) -> dict[str, str]:
    _, calibration = _calibration(facility)
    return {code: f"{code}: {calibration[code.lower()]}" for code in MEANINGS}


def _draw(calibration: Values, chosen: tuple[str, ...] = (), demand_rate: str = "") -> Tree:
    paths = [("CA", "", ""), *product(graph.CONSEQUENCES[1:], graph.OCCUPANCIES, graph.AVOIDANCES)]
    short = {"none": "–", "a": "a", "b": "b"}
    leaves = []
    for path in paths:
        row = graph.graph_row(*path) if path[1] else 1
        cells = [short.get(each) or WORDS[each] for each in _table(calibration)[row - 1]]
        marked = path == chosen or (row == 1 and chosen[:1] == ("CA",))
        boxed = graph.DEMAND_RATES.index(demand_rate) + 1 if marked else None
        leaves.append(Leaf(path, [str(row), *cells], marked, boxed))
    columns = [(heading, 64) for heading in ("Row", *graph.DEMAND_RATES)]
    return draw_tree(["Consequence", "Occupancy", "Avoidance"], columns, leaves)


def _codes(label: str, codes: tuple[str, ...]) -> serializers.ChoiceField:
    return choice(label, {code: MEANINGS[code] for code in sorted(codes)})


class RiskGraphInputs(Strict):
    consequence = _codes("Consequence", graph.CONSEQUENCES)
    occupancy = _codes("Occupancy", graph.OCCUPANCIES)
    avoidance = _codes("Avoidance", graph.AVOIDANCES)
    demand_rate = _codes("Demand rate", graph.DEMAND_RATES)


def _path(inputs: Values) -> tuple[str, str, str]:
    return inputs["consequence"], inputs["occupancy"], inputs["avoidance"]


def _calculate_graph(inputs: Values, facility: Facility) -> Values:
    own, calibration = _calibration(facility)
    row = graph.graph_row(*_path(inputs))
    outcome = graph.graph_outcome(row, inputs["demand_rate"], _table(calibration))
    verdict = _verdict(int(outcome) if outcome.isdigit() else 0, outcome != "b")
    if outcome in ("a", "b"):
        verdict["summary"] += f" ({outcome})"
    return {"row": row, "outcome": outcome, "calibration": own and str(own), **verdict}


def _show_graph(inputs: Values, result: Values, facility: Facility) -> Values:
    return {"tree": _draw(_calibration(facility)[1], _path(inputs), inputs["demand_rate"])}


class CalibrationRow(Strict):
    w3, w2, w1 = (choice(rate, WORDS) for rate in graph.DEMAND_RATES)


class CalibrationInputs(Strict):
    def get_fields(self) -> dict[str, serializers.Field]:
        meanings = {
            code.lower(): serializers.CharField(label=f"{code} means", max_length=200, default=text)
            for code, text in MEANINGS.items()
        }
        table = rows("Outcome of each row", CalibrationRow, least=6, most=6, initial=USUAL["rows"])
        return {**meanings, "rows": table}


def _calculate_calibration(inputs: Values, facility: Facility) -> Values:
    graph.check_calibration(_table(inputs))
    pairs = zip(inputs["rows"], USUAL["rows"], strict=True)
    moved = sum(row[column] != usual[column] for row, usual in pairs for column in COLUMNS)
    return {"summary": f"Differs from the usual in {moved} of 18 outcomes"}


class MatrixInputs(Strict):
    severity = choice("Severity", {each: each.capitalize() for each in graph.SEVERITIES})
    likelihood = choice("Likelihood", {each: each.capitalize() for each in graph.LIKELIHOODS})
    layers = choice("Layers in place, the SIF included", {1: "1", 2: "2", 3: "3 or more"})


def _calculate_matrix(inputs: Values, facility: Facility) -> Values:
    sil, enough = graph.matrix_sil(**inputs)
    return {"sil": sil, "enough_alone": enough, **_verdict(sil, enough)}


def _show_matrix(inputs: Values, result: Values, facility: Facility) -> Values:
    chosen = inputs["layers"], inputs["severity"], inputs["likelihood"]
    matrix = {
        layers: [
            (*graph.matrix_sil(*cell), cell == chosen)
            for cell in product([layers], graph.SEVERITIES, graph.LIKELIHOODS)
        ]
        for layers in graph.MATRIX
    }
    return {"matrix": matrix, "severities": graph.SEVERITIES, "likelihoods": graph.LIKELIHOODS}


RISK_GRAPH = Technique(
    "risk_graph",
    "Risk graph",
    "A SIL from consequence, occupancy, avoidance and demand rate.",
    RiskGraphInputs,
    _calculate_graph,
    _show_graph,
    sets="sif",
    meanings=_meanings,
)
CALIBRATION = Technique(
    "calibration",
    "Risk graph calibration",
    "Your company's own meanings and outcomes, for every risk graph in this facility.",
    CalibrationInputs,
    _calculate_calibration,
    lambda inputs, result, facility: {"tree": _draw(inputs)},
    calibrates=RISK_GRAPH.name,
)
MATRIX = Technique(
    "matrix",
    "Safety layer matrix",
    "A SIL from severity, likelihood and the number of layers.",
    MatrixInputs,
    _calculate_matrix,
    _show_matrix,
    sets="sif",
)
