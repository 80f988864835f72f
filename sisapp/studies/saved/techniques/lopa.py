import math
from collections.abc import Iterator
from dataclasses import asdict

from django.utils import timezone

from calc.engine.sil import sil_limit
from calc.followup.rates import CLEARLY_ABOVE_CHANCE, chance_of_at_least
from calc.studies import lopa
from sisapp.core.api import Strict
from sisapp.core.formats import number, percent, scientific
from sisapp.register.models import Facility, Sif
from sisapp.studies.saved.drawing import Leaf, draw_tree
from sisapp.studies.saved.findings import Finding
from sisapp.studies.saved.inputs import Number, Values, choice, name, names, rows, switch
from sisapp.studies.saved.techniques.base import Technique


class LopaCause(Strict):
    name = name("Cause")
    per_year = Number("Frequency (per year)", 1e-12, 1e6)


class LopaLayer(Strict):
    name = name("Layer")
    pfd = Number("PFD", 1e-6, 1)
    after_sif = switch("Acts after the SIF")
    guards = choice(
        "Guards",
        {"all": "Everything"} | {each: f"{each.capitalize()} only" for each in lopa.CONSEQUENCES},
        default="all",
    )
    causes = names("Only for these causes")


def _tolerable(consequence: str) -> Number:
    return Number(f"Tolerable for {consequence} (per year)", 1e-12, 1e6, default=None)


class LopaInputs(Strict):
    tolerable_safety = _tolerable("safety")
    tolerable_environment = _tolerable("the environment")
    tolerable_asset = _tolerable("the asset")
    causes = rows("Causes", LopaCause, least=1, most=50)
    layers = rows(
        "Other layers",
        LopaLayer,
        most=12,
        help_text="Each independent of the causes, the SIF and the other layers. A layer acts on "
        "every cause unless you name some, with semicolons between.",
    )


def _calculate(inputs: Values, facility: Facility) -> Values:
    causes = [lopa.Cause(**row) for row in inputs["causes"]]
    layers = [lopa.Layer(**row) for row in inputs["layers"]]
    tolerable = {c: limit for c in lopa.CONSEQUENCES if (limit := inputs[f"tolerable_{c}"])}
    analysis = lopa.analyse(causes, layers, tolerable)
    sequence = lopa.in_sequence(layers, analysis.pfd_target)
    outcomes = lopa.event_tree(causes, sequence, tolerable)
    return {
        **asdict(analysis),
        "needs": [asdict(need) for need in analysis.needs],
        "event_tree": {
            "layers": [{"name": layer.name, "pfd": layer.pfd} for layer in sequence],
            "outcomes": [
                {"works": list(each.works), "harms": list(each.harms), "per_year": each.per_year}
                for each in outcomes
            ],
        },
        **_verdict(analysis),
    }


def _verdict(analysis: lopa.Lopa) -> Values:
    below = f"PFD below {scientific(analysis.pfd_target)}"
    if analysis.pfd_target == 1:
        return {"summary": "No SIF needed", "cannot_set": "The other layers are enough."}
    if analysis.demands_per_year > 1:
        reason = (
            f"The SIF would be demanded {number(analysis.demands_per_year)} times a year. That is "
            "high demand, which is judged by PFH and not by the PFD that a LOPA gives."
        )
        return {"summary": "High demand", "cannot_set": reason, "warnings": [reason]}
    if analysis.pfd_target < 1e-5:
        reason = "One SIF is not enough, even at SIL 4. Add layers or change the process."
        return {"summary": f"Beyond SIL 4, {below}", "cannot_set": reason, "warnings": [reason]}
    on_bound = []
    if analysis.sil < 4 and analysis.pfd_target == sil_limit(analysis.sil + 1, "low"):
        on_bound = [
            f"A {below} is what SIL {analysis.sil + 1} asks for. Check whether your company's "
            "rules give that SIL, with its fault tolerance, on the boundary."
        ]
    if not analysis.sil:
        reason = "The risk reduction needed is less than that of SIL 1."
        return {"summary": f"No SIL, {below}", "cannot_set": reason, "warnings": on_bound}
    return {
        "warnings": on_bound,
        "summary": f"SIL {analysis.sil}, {below}",
        "sets": {
            "sil_target": analysis.sil,
            "pfd_target": analysis.pfd_target,
            "demands_per_year": analysis.demands_per_year,
        },
    }


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    tree = result["event_tree"]
    leaves = [
        Leaf(
            [{True: "works", False: "fails", None: ""}[works] for works in each["works"]],
            [scientific(each["per_year"]), ", ".join(each["harms"]).capitalize() or "None"],
            marked=result["governing"] in each["harms"],
        )
        for each in tree["outcomes"]
    ]
    headings = [f"{layer['name']}\nPFD {layer['pfd']:.3g}" for layer in tree["layers"]]
    return {
        "tree": draw_tree(headings, [("Per year", 80), ("Harm", 180)], leaves),
        "causes_per_year": sum(cause["per_year"] for cause in inputs["causes"]),
        # Rounded up, so that a need of 100.4 never reads as the 100 that SIL 1 can give.
        "rrf": math.ceil(round(1 / result["required_pfd"], 9)),
    }


def _contradictions(result: Values, sif: Sif) -> Iterator[Finding]:
    """Time runs as on the demands page: from the SIF's newest tag, or its first record."""
    records = [record for record in sif.demands.all() if not record.voided]
    if not (count := sum(record.kind == "demand" for record in records)):
        return
    first = min(record.date for record in records)
    start = min(first, max((tag.installed for tag in sif.tags.all()), default=first))
    years = ((timezone.localdate() - start).days + 1) / 365
    assumed_per_year = result["demands_per_year"]
    if (chance := chance_of_at_least(count, assumed_per_year * years)) < CLEARLY_ABOVE_CHANCE:
        yield Finding(
            "demand_rate",
            f"The demand log contradicts this LOPA. It assumes {number(assumed_per_year)} demands "
            f"a year, but {sif} has had {count} since {start}. The chance of so many is "
            f"{percent(chance)}.",
        )


_EXAMPLE = {
    "tolerable_safety": 1e-6,
    "causes": [
        {"name": "Pressure control fails", "per_year": 0.02},
        {"name": "Gas outlet blocked", "per_year": 0.01},
        {"name": "Liquid outlet blocked", "per_year": 0.01},
        {"name": "Choke fails open", "per_year": 0.01},
        {"name": "Wrong line-up", "per_year": 0.01},
    ],
    "layers": [
        {"name": "Alarm and operator", "pfd": 0.1},
        {"name": "Relief valve", "pfd": 0.02, "after_sif": True},
        {"name": "Area is empty", "pfd": 0.3, "after_sif": True, "guards": "safety"},
    ],
}

LOPA = Technique(
    "lopa",
    "LOPA",
    "The PFD that a SIF needs, from causes and other layers, with the event tree.",
    LopaInputs,
    _calculate,
    _show,
    sets="sif",
    contradictions=_contradictions,
    examples=lambda: [("separator", "Separator overpressure (invented)", _EXAMPLE)],
)
