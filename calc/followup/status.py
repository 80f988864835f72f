"""The whole follow-up of a plant on one day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from .comparison import Comparison, Side, compare
from .flags import Flag, common_causes, repeat_failures
from .functions import Functions
from .plant import EquipmentType, Interval, Plant
from .populations import estimates_of, tags_by_type
from .proposals import Proposal, Proposer
from .rates import Estimate
from .schedule import DueTest, due_tests
from .verdict import SifStatus


@dataclass(frozen=True)
class Population:
    type: EquipmentType
    tags_installed: int
    estimate: Estimate
    proposals: Sequence[Proposal]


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


def assess(plant: Plant, estimates: Mapping[str, Estimate] | None = None) -> PlantStatus:
    """Pass the plant's `estimates` if they are worked out already."""
    estimates = estimates or estimates_of(plant)
    functions = Functions(plant, estimates, {})
    proposer = Proposer(functions.calculator, estimates, functions.holds)
    members = tags_by_type(plant)
    proposals = [p for name, tags in members.items() for p in proposer.proposals(name, tags)]
    functions.propose({name: p.proposed_months for p in proposals for name in p.tags})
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
    """Name the SIFs that each longer interval, and each offer of partial tests, would harm."""
    today = Side(functions, known={number: status.current for number, status in sifs.items()})

    def effects(intervals: Mapping[str, Interval]) -> list[Comparison]:
        return compare(today, today.tested(intervals), today.using(intervals))

    def with_effects(proposal: Proposal) -> Proposal:
        if option := proposal.partial_option:
            taken = effects(dict.fromkeys(option.tags, option.interval))
            breaks = tuple(effect.sif.number for effect in taken if effect.harmed)
            proposal = replace(proposal, partial_option=option._replace(breaks=breaks))
        if proposal.proposed_months <= proposal.in_force_months:
            return proposal
        alone, together, past_limit = [], [], []
        for effect in effects({name: functions.proposed.intervals[name] for name in proposal.tags}):
            status = sifs[effect.sif.number]
            if not status.current.met:
                past_limit.append(effect.sif.number)
            elif effect.lost:
                alone.append(effect.sif.number)
            elif not status.proposed.met:
                together.append(effect.sif.number)
        return replace(
            proposal,
            breaks=tuple(alone),
            breaks_together=tuple(together),
            worsens=tuple(past_limit),
        )

    return [with_effects(proposal) for proposal in proposals]
