"""Two SIFs of the register as protection layers against one hazard."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from django.core.exceptions import ObjectDoesNotExist
from django.utils.timezone import localdate

from calc import Study, StudyError, both_layers, calculate
from calc.engine.sil import meets
from calc.followup import Functions
from sisapp.core.api import Strict
from sisapp.core.formats import scientific
from sisapp.followup.dashboards.explain import analysis_context
from sisapp.followup.status.services import functions_for, stored_status
from sisapp.followup.status.states import look_of, standing_of
from sisapp.records.models import Demand
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS
from sisapp.studies.saved import Values
from sisapp.studies.saved.inputs import Link, Number
from sisapp.studies.saved.technique import Technique

LAYER_INPUTS = ("first_sif", "second_sif")


class LayersInputs(Strict):
    first_sif = Link("First SIF", Demand._meta.get_field("sif"))
    second_sif = Link("Second SIF", Demand._meta.get_field("sif"))
    demands_per_year = Number("Demands on the first SIF (per year)", 1e-12, 1, default=None)
    tolerable_per_year = Number("Tolerable (per year)", 1e-12, 1e6, default=None)


def _layers(inputs: Values, facility: Facility) -> tuple[Functions, dict[str, Study]]:
    """Each SIF's study in the current view, by number, made to agree on what the two share."""
    entries = []
    for place in LAYER_INPUTS:
        try:
            entries.append(entry := SIFS.get(facility, inputs[place]))
        except ObjectDoesNotExist:
            raise StudyError(place, "there is no such SIF") from None
        if entry.retired and entry.retired <= localdate():
            raise StudyError(place, f"{entry} is retired, so it protects against nothing")
        if entry.demand_mode == entry.DemandMode.HIGH:
            raise StudyError(place, f"{entry} is in high demand, and a layer is judged by its PFD")
    if entries[0] == entries[1]:
        raise StudyError("second_sif", "must be another SIF than the first")
    functions = functions_for(stored_status(facility), entries)
    sifs = [functions.plant.sif(entry.sif) for entry in entries]
    for place, sif in zip(LAYER_INPUTS, sifs, strict=True):
        if error := functions.evaluate(sif).error:
            raise StudyError(place, f"{sif.number} cannot be calculated. {error}")
    first, second = map(functions.study, sifs)
    # A SIF may have repair times of its own, and may stretch a late tag's interval to match its
    # other channels. A shared tag takes the longer times.
    elements = {**first.elements, **second.elements}
    for name in first.elements.keys() & second.elements.keys():
        one, other = first.elements[name], second.elements[name]
        elements[name] = replace(
            max(one, other, key=lambda element: (element.test_hours, element.effective_hours(0))),
            mrt_hours=max(one.mrt_hours, other.mrt_hours),
            mttr_hours=max(one.mttr_hours, other.mttr_hours),
        )
    mission = first.mission_hours or second.mission_hours
    return functions, {
        sif.number: replace(
            study, elements={name: elements[name] for name in study.uses}, mission_hours=mission
        )
        for sif, study in zip(sifs, (first, second), strict=True)
    }


def _study(inputs: Values, facility: Facility) -> Study:
    return both_layers(*_layers(inputs, facility)[1].values())


def _calculate(inputs: Values, facility: Facility) -> Values:
    demands, tolerable = inputs["demands_per_year"], inputs["tolerable_per_year"]
    if tolerable and not demands:
        raise StudyError("demands_per_year", "is needed with a tolerable frequency")
    functions, studies = _layers(inputs, facility)
    first, second = studies.values()
    both = calculate(both_layers(first, second), "exact")
    alone = {number: calculate(study, "exact").pfd_avg for number, study in studies.items()}
    warnings = [f"In the calculation, {caveat}." for caveat in both.doubts]
    warnings += _dependencies(functions, first, second)
    residual = demands and demands * both.pfd_avg
    summary = f"PFDavg {scientific(both.pfd_avg)} for both"
    if tolerable and not meets(residual, tolerable):
        summary += ", which is not enough"
        warnings.insert(0, "Even with both SIFs, the hazard is more frequent than is tolerable.")
    return {
        "as_of": (as_of := functions.plant.as_of.isoformat()),
        "pfd_avg": both.pfd_avg,
        "layers": [{"sif": number, "pfd_avg": pfd} for number, pfd in alone.items()],
        "product": math.prod(alone.values()),
        "shared_tags": [name for name in first.uses if name in second.uses],
        "residual_per_year": residual,
        "summary": f"{summary}, on {as_of}",
        "warnings": warnings,
    }


def _dependencies(functions: Functions, first: Study, second: Study) -> Iterator[str]:
    """What can make both layers fail more often than is calculated."""
    own = first.uses.keys() - second.uses.keys(), second.uses.keys() - first.uses.keys()
    one, other = ({functions.plant.tags[name].type for name in names} for names in own)
    if alike := sorted(one & other):
        yield (
            f"Each SIF has its own tags of the same type: {', '.join(alike)}. A common cause "
            "between the two SIFs is not counted, so the PFD may be too low."
        )
    for number, status in functions.statuses().items():
        if standing_of(status) not in ("met", "no_target"):
            words = look_of(status).words
            yield f"On {functions.plant.as_of}, the status of {number} was “{words}”."


def _show(inputs: Values, result: Values, facility: Facility) -> Values:
    with suppress(StudyError):
        functions, studies = _layers(inputs, facility)
        study = both_layers(*studies.values())
        now = calculate(study, "exact").pfd_avg
        moved = scientific(now) != scientific(result["pfd_avg"])
        today = {"pfd_now": now, "moved": moved, "statuses": functions.statuses()}
        return today | analysis_context(study)
    return {}


LAYERS = Technique(
    "layers",
    "Two SIFs as layers",
    "Find the chance that two SIFs both fail on one demand. A shared tag counts once.",
    LayersInputs,
    _calculate,
    _show,
    study=_study,
)
