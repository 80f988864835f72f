import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from django.utils import timezone
from rest_framework import serializers

from calc import StudyError
from calc.engine.sil import meets, sil_limit, sil_of
from calc.followup.rates import CLEARLY_ABOVE_CHANCE, chance_of_at_least
from calc.studies import lopa
from sisapp.core.api import Strict
from sisapp.core.formats import number, percent, plain, scientific
from sisapp.register.models import Facility, Sif
from sisapp.studies.saved import Values
from sisapp.studies.saved.drawing import Leaf, draw_tree
from sisapp.studies.saved.findings import Finding
from sisapp.studies.saved.inputs import Number, choice, name, names, rows, switch
from sisapp.studies.saved.technique import Technique
from sisapp.studies.saved.techniques.severity import RATINGS, severity_table


class LopaCause(Strict):
    name = name("Cause")
    per_year = Number("Frequency (per year)", 1e-12, 1e6)


class LopaLayer(Strict):
    name = name("Layer")
    pfd = Number("PFD", 1e-6, 1)
    after_sif = switch("Acts after the SIF")
    guards = choice(
        "Protects",
        {"all": "Everything"} | {harm: f"{harm.capitalize()} only" for harm in lopa.CONSEQUENCES},
        default="all",
    )
    causes = names("Only for these causes")


def _severity(consequence: str) -> serializers.ChoiceField:
    return choice(f"Severity for {consequence}", RATINGS, default=None)


def _tolerable(consequence: str) -> Number:
    help_text = "Give either this or a severity."
    label = f"Tolerable for {consequence} (per year)"
    return Number(label, 1e-12, 1e6, default=None, help_text=help_text)


class LopaInputs(Strict):
    severity_safety = _severity("safety")
    severity_environment = _severity("the environment")
    severity_asset = _severity("the asset")
    tolerable_safety = _tolerable("safety")
    tolerable_environment = _tolerable("the environment")
    tolerable_asset = _tolerable("the asset")
    causes = rows("Causes", LopaCause, least=1, most=50)
    layers = rows(
        "Other layers",
        LopaLayer,
        most=12,
        help_text="Each layer must be independent of the causes, the SIF and the other layers. A "
        "layer acts on every cause unless you name some, with semicolons between them.",
    )


def _choices(facility: Facility) -> dict[str, dict[int, str]]:
    ratings = {
        rating: f"{rating}: {row['meaning'] + ', ' if row['meaning'] else ''}"
        f"{plain(row['tolerable_per_year'])} a year"
        for rating, row in severity_table(facility)[1].items()
    }
    return {f"severity_{consequence}": ratings for consequence in lopa.CONSEQUENCES}


def _tolerable_frequencies(
    inputs: Values, facility: Facility
) -> tuple[str | None, dict[str, float]]:
    """By consequence, with the reference of the facility's severity table if that gave any."""
    used, tolerable = None, {}
    for consequence in lopa.CONSEQUENCES:
        place, typed = f"severity_{consequence}", inputs[f"tolerable_{consequence}"]
        if rating := inputs[place]:
            used, table = severity_table(facility)
            if typed:
                raise StudyError(place, "give either a severity or a tolerable frequency")
            if rating not in table:
                raise StudyError(place, f"the severity table has no rating {rating}")
            tolerable[consequence] = table[rating]["tolerable_per_year"]
        elif typed:
            tolerable[consequence] = typed
    return used, tolerable


def _calculate(inputs: Values, facility: Facility) -> Values:
    causes = [lopa.Cause(**row) for row in inputs["causes"]]
    layers = [lopa.Layer(**row) for row in inputs["layers"]]
    table, tolerable = _tolerable_frequencies(inputs, facility)
    analysis = lopa.analyse(causes, layers, tolerable)
    sequence = lopa.in_sequence(layers, analysis.pfd_target)
    outcomes = lopa.event_tree(causes, sequence, tolerable)
    return {
        **asdict(analysis),
        "needs": [asdict(need) for need in analysis.needs],
        "event_tree": {
            "layers": [{"name": layer.name, "pfd": layer.pfd} for layer in sequence],
            "outcomes": [
                {"works": list(way.works), "harms": list(way.harms), "per_year": way.per_year}
                for way in outcomes
            ],
        },
        **({"calibration": table} if table else {}),
        **_verdict(analysis.pfd_target, analysis.demands_per_year),
    }


def _verdict(pfd_target: float, demands_per_year: float) -> Values:
    below, sil = f"PFD below {scientific(pfd_target)}", sil_of(pfd_target)
    if pfd_target == 1:
        return {"summary": "No SIF needed", "cannot_set": "The other layers are enough."}
    if demands_per_year > 1:
        reason = (
            f"The SIF would be demanded {number(demands_per_year)} times a year. That is "
            "high demand, which is judged by PFH and not by the PFD that a LOPA gives."
        )
        return {"summary": "High demand", "cannot_set": reason, "warnings": [reason]}
    if pfd_target < 1e-5:
        reason = "One SIF is not enough, even at SIL 4. Add layers or change the process."
        return {"summary": f"Beyond SIL 4, {below}", "cannot_set": reason, "warnings": [reason]}
    on_bound = []
    if sil < 4 and pfd_target == sil_limit(sil + 1, "low"):
        on_bound = [
            f"A {below} is what SIL {sil + 1} asks for. Check whether your company's rules give "
            "that SIL, with its fault tolerance, on the boundary."
        ]
    if not sil:
        reason = "The risk reduction needed is less than that of SIL 1."
        return {"summary": f"No SIL, {below}", "cannot_set": reason, "warnings": on_bound}
    return {
        "warnings": on_bound,
        "summary": f"SIL {sil}, {below}",
        "sets": {"sil_target": sil, "pfd_target": pfd_target, "demands_per_year": demands_per_year},
    }


def _together(results: Mapping[str, Values]) -> Values:
    scenarios = [
        {"reference": reference, **{key: result[key] for key in ("pfd_target", "demands_per_year")}}
        for reference, result in results.items()
    ]
    target, demands = lopa.together([(s["pfd_target"], s["demands_per_year"]) for s in scenarios])
    verdict = _verdict(target, demands)
    return {
        "scenarios": scenarios,
        "pfd_target": target,
        "demands_per_year": demands,
        "sets": None,
        **verdict,
        "summary": f"{verdict['summary']}, from {len(scenarios)} scenarios",
    }


def _residual(result: Values, sif: Sif) -> Values | None:
    """Residual frequency = event frequency without the SIF × the SIF's PFDavg in its status."""
    status = getattr(sif, "status", None)
    if not status or status.value is None or sif.demand_mode == Sif.DemandMode.HIGH:
        return None
    residual = [
        {
            "consequence": need["consequence"],
            "per_year": (per_year := need["event_per_year"] * status.value),
            "tolerable_per_year": need["tolerable_per_year"],
            "tolerable": meets(per_year, need["tolerable_per_year"]),
        }
        for need in result["needs"]
    ]
    return {
        "state": status.state,
        "evidence": status.evidence,
        "disputed": status.disputed,
        "pfd_avg": status.value,
        "residual": residual,
    }


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    tree = result["event_tree"]
    leaves = [
        Leaf(
            [{True: "works", False: "fails", None: ""}[works] for works in way["works"]],
            [scientific(way["per_year"]), ", ".join(way["harms"]).capitalize() or "None"],
            marked=result["governing"] in way["harms"],
        )
        for way in tree["outcomes"]
    ]
    headings = [f"{layer['name']}\nPFD {layer['pfd']:.3g}" for layer in tree["layers"]]
    return {
        "tree": draw_tree(headings, [("Per year", 80), ("Harm", 180)], leaves),
        "by_rating": any(inputs.get(f"severity_{name}") for name in lopa.CONSEQUENCES),
        "causes_per_year": sum(cause["per_year"] for cause in inputs["causes"]),
        # Rounded up, so that a need of 100.4 never reads as the 100 that SIL 1 can give.
        "rrf": math.ceil(round(1 / result["required_pfd"], 9)),
    }


def _contradictions(result: Values, sif: Sif, is_source: bool) -> Iterator[Finding]:
    yield from _too_many_demands(result, sif)
    if is_source:  # The SIF's state, or a finding about its target, already says what follows.
        return
    for row in today["residual"] if (today := _residual(result, sif)) else ():
        if not row["tolerable"]:
            yield Finding(
                "not_tolerable",
                f"With the PFD that {sif} achieves, the residual frequency for "
                f"{row['consequence']} is {scientific(row['per_year'])} a year. This LOPA "
                f"tolerates {scientific(row['tolerable_per_year'])}.",
            )


def _too_many_demands(result: Values, sif: Sif) -> Iterator[Finding]:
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
            f"a year, but {sif} has had {count} since {start}. If the LOPA were right, the "
            f"chance of that many demands would be {percent(chance)}.",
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
    "Find the PFD that a SIF needs, from the causes and the other protection layers.",
    LopaInputs,
    _calculate,
    _show,
    sets="sif",
    choices=_choices,
    contradictions=_contradictions,
    today=_residual,
    together=_together,
    examples=lambda: [("separator", "Separator overpressure (invented)", _EXAMPLE)],
)
