"""The risk graph, and a facility's calibration of it."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from rest_framework import serializers

from calc.studies import risk_graph as graph
from sisapp.core.api import Strict
from sisapp.register.models import Facility
from sisapp.studies.saved import Values
from sisapp.studies.saved.drawing import Leaf, Tree, draw_tree
from sisapp.studies.saved.inputs import choice, rows
from sisapp.studies.saved.technique import Technique

MEANINGS = {
    "C0": "No risk to people",
    "CA": "Minor injury",
    "CB": "Lasting injury or one death",
    "CC": "Several deaths",
    "CD": "Very many deaths",
    "FA": "Seldom occupied",
    "FB": "Often occupied",
    "PA": "Can be avoided",
    "PB": "Cannot be avoided",
    "W0": "Under 0.01 demands a year",
    "W1": "Very low demand rate",
    "W2": "Low demand rate",
    "W3": "Relatively high demand rate",
    "EA": "Minor release",
    "EB": "Damage inside the site",
    "EC": "Damage outside the site that can be cleaned up",
    "ED": "Lasting damage outside the site",
}
WORDS = {"none": "No requirement", "a": "a: no SIL needed"}
WORDS |= {sil: f"SIL {sil}" for sil in "1234"} | {"b": "b: one SIF is not enough"}
RATES = (*graph.DEMAND_RATES, graph.RAREST_DEMANDS)
COLUMNS = [rate.lower() for rate in graph.DEMAND_RATES]
USUAL: Values = {
    **{code.lower(): meaning for code, meaning in MEANINGS.items()},
    "rows": [dict(zip(COLUMNS, row, strict=True)) for row in graph.USUAL_CALIBRATION],
}
CODES = {
    "consequence": (graph.NO_RISK_TO_PEOPLE, *graph.CONSEQUENCES),
    "occupancy": graph.OCCUPANCIES,
    "avoidance": graph.AVOIDANCES,
    "demand_rate": RATES[::-1],
    "environment": graph.ENVIRONMENTAL,
    "environment_avoidance": graph.AVOIDANCES,
}
# The people's ways through the graph. A blank step does not matter on that way.
WAYS = [
    (graph.NO_RISK_TO_PEOPLE, "", ""),
    ("CA", "", ""),
    *product(graph.CONSEQUENCES[1:], graph.OCCUPANCIES, graph.AVOIDANCES),
]
ENVIRONMENTAL_WAYS = [("EA", ""), *product(graph.ENVIRONMENTAL[1:], graph.AVOIDANCES)]


def sil_verdict(sil: int, enough: bool) -> Values:
    """For a technique that gives a SIL and no PFD."""
    if not enough:
        reason = "One SIF is not enough. Add layers or change the process."
        summary = f"SIL {sil} is not enough alone" if sil else "One SIF is not enough"
        return {"summary": summary, "cannot_set": reason, "warnings": [reason]}
    if not sil:
        return {"summary": "No SIL needed", "cannot_set": "The study asks for no SIL."}
    return {"summary": f"SIL {sil}", "sets": {"sil_target": sil, "pfd_target": None}}


def _table(calibration: Values) -> graph.Calibration:
    columns = [rate.lower() for rate in RATES]
    return [[row[name] for name in columns if row.get(name)] for row in calibration["rows"]]


def _calibration(facility: Facility) -> tuple[str | None, Values]:
    """The reference of the facility's own calibration, if it has one, and the inputs in force."""
    reference, own = CALIBRATION.in_use(facility)
    return reference, USUAL | (own or {})


def _choices(facility: Facility) -> dict[str, dict[str, str]]:
    _, calibration = _calibration(facility)
    return {
        name: {code: f"{code}: {calibration[code.lower()]}" for code in codes}
        for name, codes in CODES.items()
    }


def _row(way: Sequence[str]) -> int:
    """0 where nobody is at risk."""
    if way[0] in graph.ENVIRONMENTAL:
        return graph.environment_row(way[0], way[1] or "PB")
    if way[0] == graph.NO_RISK_TO_PEOPLE:
        return 0
    return graph.graph_row(way[0], way[1] or "FB", way[2] or "PB")


def _draw(
    calibration: Values,
    ways: Sequence[Sequence[str]],
    chosen: Sequence[str] = (),
    demand_rate: str = "",
) -> Tree:
    table = _table(calibration)
    rates = RATES[: len(table[0])]
    short = {"none": "–", "a": "a", "b": "b"}
    leaves = []
    for way in ways:
        outcomes = table[row - 1] if (row := _row(way)) else ["none"] * len(rates)
        cells = [short.get(outcome) or WORDS[outcome] for outcome in outcomes]
        marked = bool(chosen) and all(a in ("", b) for a, b in zip(way, chosen, strict=True))
        boxed = min(RATES.index(demand_rate) + 1, len(rates)) if marked else None
        leaves.append(Leaf(way, [str(row or "–"), *cells], marked, boxed))
    steps = ["Consequence", "Occupancy", "Avoidance"] if ways is WAYS else ["Harm", "Avoidance"]
    return draw_tree(steps, [(heading, 64) for heading in ("Row", *rates)], leaves)


def _codes(label: str, name: str, **options: Any) -> serializers.ChoiceField:
    return choice(label, {code: MEANINGS[code] for code in CODES[name]}, **options)


class RiskGraphInputs(Strict):
    consequence = _codes("Consequence", "consequence")
    occupancy = _codes("Occupancy", "occupancy")
    avoidance = _codes("Avoidance", "avoidance")
    demand_rate = _codes("Demand rate", "demand_rate")
    environment = _codes(
        "Harm to the environment",
        "environment",
        default=None,
        help_text="If empty, it is not assessed.",
    )
    environment_avoidance = _codes(
        "Avoidance of that harm",
        "environment_avoidance",
        default=None,
        help_text="If empty, the harm cannot be avoided.",
    )


def _ways(inputs: Values) -> dict[str, tuple[str, ...]]:
    """The way taken in each branch of the graph that the study assesses."""
    ways = {"safety": tuple(inputs[name] for name in ("consequence", "occupancy", "avoidance"))}
    if inputs.get("environment"):
        ways["environment"] = inputs["environment"], inputs["environment_avoidance"] or "PB"
    return ways


def _calculate_graph(inputs: Values, facility: Facility) -> Values:
    reference, calibration = _calibration(facility)
    table, rate = _table(calibration), inputs["demand_rate"]
    rows_taken = {branch: _row(way) for branch, way in _ways(inputs).items()}
    outcomes = {
        branch: graph.graph_outcome(row, rate, table) if row else "none"
        for branch, row in rows_taken.items()
    }
    governing = max(outcomes, key=lambda branch: graph.OUTCOMES.index(outcomes[branch]))
    outcome = outcomes[governing]
    verdict = sil_verdict(int(outcome) if outcome.isdigit() else 0, outcome != "b")
    if outcome in ("a", "b"):
        verdict["summary"] += f" ({outcome})"
    if governing == "environment":
        verdict["summary"] += ", for the environment"
    warnings = verdict.setdefault("warnings", [])
    if rate == graph.RAREST_DEMANDS and len(table[0]) < len(RATES):
        warnings.append("The calibration has no outcomes for W0, so those of W1 are used.")
    if not any(rows_taken.values()):
        warnings.append("Nobody is at risk, and harm to the environment is not assessed.")
    return {
        "row": rows_taken[governing],
        "outcome": outcome,
        "outcomes": outcomes,
        "calibration": reference,
        **verdict,
    }


def _show_graph(inputs: Values, result: Values, facility: Facility) -> Values:
    calibration, rate, ways = _calibration(facility)[1], inputs["demand_rate"], _ways(inputs)
    shown = {"tree": _draw(calibration, WAYS, ways["safety"], rate)}
    if way := ways.get("environment"):
        shown["environment_tree"] = _draw(calibration, ENVIRONMENTAL_WAYS, way, rate)
    return shown


class CalibrationRow(Strict):
    w3, w2, w1 = (choice(rate, WORDS) for rate in graph.DEMAND_RATES)
    w0 = choice("W0 (optional)", WORDS, default=None)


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
    adds = ", and adds W0" if inputs["rows"][0]["w0"] else ""
    return {"summary": f"Differs from the usual graph in {moved} of 18 outcomes{adds}"}


RISK_GRAPH = Technique(
    "risk_graph",
    "Risk graph",
    "Look up a SIL from the harm, the chance to avoid it, and the demand rate.",
    RiskGraphInputs,
    _calculate_graph,
    _show_graph,
    sets="sif",
    choices=_choices,
)
CALIBRATION = Technique(
    "calibration",
    "Risk graph calibration",
    "Set your company's own meanings and outcomes for every risk graph in this facility.",
    CalibrationInputs,
    _calculate_calibration,
    lambda inputs, result, facility: {"tree": _draw(inputs, WAYS)},
    calibrates=RISK_GRAPH.name,
)
