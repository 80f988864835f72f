"""One SIF with a change tried on it: intervals, partial tests, voting, rates or β."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from calc import StudyError
from calc.engine.architecture import Assessment, assess_sil
from calc.engine.voting import Voting
from calc.followup import Calculator, Functions, Interval, Plant, Scenario, Sif, Tag, View
from calc.followup.groups import Group, tags_in
from calc.followup.verdict import SifStatus, achieved_by

from .blocks import main_tags

MOST_ADDED_CHANNELS = 8


@dataclass(frozen=True)
class Trial:
    """What differs from today. Groups go by their place in the SIF, from 0."""

    intervals: Mapping[str, Interval] = field(default_factory=dict)
    """By main tag."""
    rates: Mapping[str, float] = field(default_factory=dict)
    """λDU by type."""
    votings: Mapping[int, Voting] = field(default_factory=dict)
    """Channels are dropped from the end, or added as copies of the last."""
    betas: Mapping[int, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.intervals or self.rates or self.votings or self.betas)


class Outcome(NamedTuple):
    sif: Sif
    """With the trial's structure."""
    view: View
    assessment: Assessment | None
    failed: tuple[str, ...]
    """The checks, besides the figure, that fall short of the target."""
    added: tuple[str, ...]
    """Stand-ins for the tags of added channels."""
    calculator: Calculator
    scenario: Scenario


class TestedAlike(NamedTuple):
    """The main tags of one group that have the same type and interval."""

    group: int
    type: str
    interval: Interval
    tags: tuple[str, ...]

    def at(self, interval: Interval) -> dict[str, Interval]:
        return dict.fromkeys(self.tags, interval)


def tested_alike(plant: Plant, sif: Sif) -> list[TestedAlike]:
    """A tag that stands in several groups counts under the first."""
    sets: dict[tuple[int, str, Interval], list[str]] = defaultdict(list)
    seen = set()
    for index, group in enumerate(sif.groups):
        for name in main_tags(plant, tags_in(group)):
            if name not in seen and (interval := plant.tags[name].interval):
                seen.add(name)
                sets[index, plant.tags[name].type, interval].append(name)
    return [TestedAlike(*key, tuple(names)) for key, names in sets.items()]


def types_in(plant: Plant, sif: Sif) -> list[str]:
    return list(dict.fromkeys(plant.tags[name].type for name in sif.tags))


def try_out(functions: Functions, sif: Sif, trial: Trial, base: Scenario | None = None) -> Outcome:
    """The SIF with the rates in use and its planned intervals, or `base`, and the changes."""
    plant, calculator = functions.plant, functions.calculator
    groups, copies = list(sif.groups), dict[str, str]()
    for index, (needs, size) in trial.votings.items():
        channels = list(groups[index].channels)
        most = len(channels) + MOST_ADDED_CHANNELS
        if not 1 <= needs <= size <= most:
            raise StudyError("voting", f"must be MooN, with M from 1 to N and N at most {most}")
        for number in range(len(channels) + 1, size + 1):
            suffix = f" (like, {index + 1}.{number})"
            channels.append(_copied(groups[index], suffix, copies))
        if (needs, size) != groups[index].voting:
            # A C factor belongs to the voting that it was given for.
            groups[index] = replace(
                groups[index], needs=needs, channels=tuple(channels[:size]), c_factor=None
            )
    for index, beta in trial.betas.items():
        groups[index] = replace(groups[index], beta=beta)
    scenario = (base or functions.planned).changed(rates=trial.rates, intervals=trial.intervals)
    if copies:
        stand_ins: dict[str, Tag] = {
            name: plant.tags[like]._replace(
                name=name,
                parent=None,
                design=calculator.interval(like, functions.design),
                in_force=calculator.interval(like, scenario),
                full_tests=plant.full_tests(plant.tags[like]),
            )
            for name, like in copies.items()
        }
        calculator = Calculator(replace(plant, tags={**plant.tags, **stand_ins}))
    tried = sif.with_groups(groups) if trial.votings or trial.betas else sif
    view = calculator.evaluate(tried, scenario)
    checks = None if view.error else assess_sil(calculator.study(tried, scenario), view.sil)
    failed = achieved_by(tried, checks).failed if checks else ()
    return Outcome(tried, view, checks, failed, tuple(copies), calculator, scenario)


def as_operated(functions: Functions, sif: Sif) -> Outcome:
    """The SIF as its status has it: with the intervals at which its tags are really tested."""
    return try_out(functions, sif, Trial(), functions.current)


def status_of(functions: Functions, outcome: Outcome) -> SifStatus:
    """What the plant's status would say of the SIF with the trial's changes."""
    tried = Functions(outcome.calculator.plant, functions.estimates, {}, outcome.calculator)
    return tried.under(outcome.scenario).statuses([outcome.sif])[outcome.sif.number]


def _copied(group: Group, suffix: str, copies: dict[str, str]) -> tuple[str | Group, ...]:
    """The group's last channel with stand-in tags, each noted in `copies` with its original."""
    last = Group(1, group.channels[-1:])
    copies |= {name + suffix: name for name in tags_in(last)}
    return last.renamed(lambda name: name + suffix).channels[0]
