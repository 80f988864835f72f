"""The whole follow-up of a plant on one day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .calculator import Calculator
from .flags import Flag, common_causes, repeat_failures
from .functions import Functions
from .plant import EquipmentType, Plant
from .populations import estimates_of, tags_by_type
from .proposals import PartialOption, Proposal, Proposer
from .rates import Estimate
from .schedule import DueTest, due_tests
from .verdict import SifStatus


@dataclass(frozen=True)
class Population:
    type: EquipmentType
    tags_installed: int
    estimate: Estimate
    proposals: Sequence[Proposal]

    def as_dict(self) -> dict[str, Any]:
        return {
            "type": self.type.name,
            "tags_installed": self.tags_installed,
            **self.estimate.as_dict(),
            "intervals": [proposal.as_dict() for proposal in self.proposals],
        }


@dataclass(frozen=True)
class PlantStatus:
    plant: Plant
    populations: Mapping[str, Population]
    sifs: Mapping[str, SifStatus]
    due_tests: Sequence[DueTest]
    repeat_failures: Sequence[Flag]
    common_causes: Sequence[Flag]
    functions: Functions
    """For studies, budgets and trying changes."""


def assess(plant: Plant) -> PlantStatus:
    estimates = estimates_of(plant)
    calculator = Calculator(plant)
    proposer = Proposer(calculator, estimates)
    members = tags_by_type(plant)
    proposals = [p for name, tags in members.items() for p in proposer.proposals(name, tags)]
    months = {name: p.proposed_months for p in proposals for name in p.tags}
    functions = Functions(plant, estimates, months, calculator)
    sifs = functions.statuses()
    proposals = _with_effects(proposals, functions, sifs)
    populations = {
        name: Population(
            plant.types[name],
            sum(tag.installed_on(plant.as_of) for tag in tags),
            estimates[name],
            [proposal for proposal in proposals if proposal.type == name],
        )
        for name, tags in members.items()
    }
    flags = repeat_failures(plant), common_causes(plant)
    return PlantStatus(plant, populations, sifs, due_tests(plant), *flags, functions)


def _with_effects(
    proposals: list[Proposal], functions: Functions, sifs: Mapping[str, SifStatus]
) -> list[Proposal]:
    """Name the SIFs that each longer interval would harm."""
    plant, proposed = functions.plant, functions.proposed.intervals
    longer = [p for p in proposals if p.proposed_months > p.in_force_months]
    proposal_of = {name: proposal for proposal in longer for name in proposal.tags}
    for tag in plant.tags.values():
        if tag.parent in proposal_of:
            proposal_of[tag.name] = proposal_of[tag.parent]
    alone = {
        p: functions.current.changed(intervals={n: proposed[n] for n in p.tags}) for p in longer
    }

    harmed: dict[tuple[Proposal, str], list[str]] = defaultdict(list)
    for number, status in sifs.items():
        sif = status.sif
        for proposal in {proposal_of[name] for name in sif.tags if name in proposal_of}:
            if not status.current.met:
                harmed[proposal, "worsens"].append(number)
            elif not functions.evaluate(sif, alone[proposal]).met:
                harmed[proposal, "breaks"].append(number)
            elif not status.proposed.met:
                harmed[proposal, "together"].append(number)
    return [
        replace(
            proposal,
            breaks=tuple(harmed[proposal, "breaks"]),
            breaks_together=tuple(harmed[proposal, "together"]),
            worsens=tuple(harmed[proposal, "worsens"]),
            partial_option=proposal.partial_option
            and _with_breaks(proposal.partial_option, functions, sifs),
        )
        for proposal in proposals
    ]


def _with_breaks(
    option: PartialOption, functions: Functions, sifs: Mapping[str, SifStatus]
) -> PartialOption:
    moved = set(option.tags)
    moved |= {tag.name for tag in functions.plant.tags.values() if tag.parent in moved}
    taken = functions.current.changed(intervals=dict.fromkeys(option.tags, option.interval))
    breaks = []
    for number, status in sifs.items():
        if not moved.isdisjoint(status.sif.tags):
            now, then = status.current.value, functions.evaluate(status.sif, taken)
            if not then.met and (now is None or then.value is None or then.value > now):
                breaks.append(number)
    return option._replace(breaks=tuple(breaks))
