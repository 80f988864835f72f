"""A SIF laid out for reading: its block diagram, its budget and its calculation written out.

`explanation` gives the context for the templates diagram.html, budget.html and calculation.html in
followup/parts/.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from calc import Study, StudyError, calculate, compare
from calc.engine.analysis import Analysis
from calc.engine.formulas import written_out
from calc.engine.inputs import FORMULAS
from calc.engine.words import in_words
from calc.followup import VIEWS, Functions, Plant, Sif
from calc.followup.groups import Group
from calc.followup.today import is_down
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.core import jobs
from sisapp.followup.dashboards.figures import budget_bars, curve_over_bands
from sisapp.register.models import Method

CUT_SETS_SHOWN = 15


def explanation(functions: Functions, sif: Sif, view: str = "current") -> dict[str, object]:
    plant, present = functions.plant, {group.subsystem for group in sif.groups}
    context: dict[str, object] = {
        "diagram": [_vote(plant, group, SUBSYSTEM_NAMES[group.subsystem]) for group in sif.groups],
        "measure": "PFH" if sif.high_demand else "PFDavg",
        "lacking": [name.lower() for key, name in SUBSYSTEM_NAMES.items() if key not in present],
        "view": view,
        "verdict": (verdict := functions.evaluate(sif, functions.scenario(view))),
    }
    if verdict.error:
        return context
    budgets = {name: functions.budgets(sif, name) for name in VIEWS}
    study, scenario = functions.study(sif, view), functions.scenario(view)
    context |= {
        "method": Method(verdict.method).label,
        "budget": [(SUBSYSTEM_NAMES[part.name], part) for part in budgets[view]],
        "budget_chart": budget_bars(budgets) if all(budgets.values()) and sif.limit else None,
        "inputs": [
            (plant.tags[name], element, functions.calculator.interval(name, scenario))
            for name, element in study.elements.items()
        ],
        "mission_hours": study.mission_hours,
    }
    try:
        context["result"] = functions.result(sif, view)
    except StudyError as error:  # Each group could be calculated, but not all in one study.
        context["result_error"] = in_words(error)
        return context
    if verdict.method in FORMULAS:
        written = written_out(study, verdict.method)
        context["written"] = [(SUBSYSTEM_NAMES[row.group.subsystem], row) for row in written]
    return context


class Block(NamedTuple):
    """A tag in the block diagram."""

    tag: str
    type: str
    down: str
    """Why it would not act today, or blank."""


@dataclass(frozen=True)
class Vote:
    """A voted group in the block diagram. Only an outermost one has a title."""

    voting: str
    channels: "list[list[Block | Vote]]"
    all_needed: bool
    title: str = ""


def _block(plant: Plant, name: str) -> Block:
    if not (tag := plant.tags.get(name)):
        return Block(name, "Not in the register", "")
    why = "Bypassed" if tag.bypassed else "Failed" if tag.unrepaired else "Not installed"
    return Block(name, tag.type, why if is_down(plant, tag) else "")


def _vote(plant: Plant, group: Group, title: str = "") -> Vote:
    channels = [
        [_block(plant, m) if isinstance(m, str) else _vote(plant, m) for m in channel]
        for channel in group.channels
    ]
    return Vote(str(group.voting), channels, group.needs == len(channels) > 1, title)


def analysis_context(study: Study) -> dict[str, object]:
    """For followup/parts/analysis.html."""
    analysis, mean = Analysis(study), calculate(study, "exact").pfd_avg
    context: dict[str, object] = {
        "analysis": analysis,
        "bands": [(sil, share) for sil, share in analysis.time_in_bands.items() if share > 1e-4],
        "curve": curve_over_bands(analysis.curve(1200), mean) if mean > 0 else None,
    }
    with suppress(StudyError):  # It has no mission, or too many intervals to list.
        context["mission_intervals"] = analysis.intervals
    try:
        cut_sets = analysis.cut_sets
    except StudyError as error:
        return context | {"cut_set_error": in_words(error)}
    return context | {"cut_sets": cut_sets[:CUT_SETS_SHOWN], "cut_set_count": len(cut_sets)}


@jobs.job
def methods_context(study: Study) -> list[dict[str, object]]:
    """`methods` for followup/parts/methods.html."""
    names = dict(Method.choices) | {"simulation": "Monte Carlo simulation"}
    return [
        {"key": key, "name": names[key]}
        | ({"refusal": in_words(answer)} if isinstance(answer, StudyError) else {"result": answer})
        for key, answer in compare(study).items()
    ]
