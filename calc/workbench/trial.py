"""One SIF with a change tried on it: intervals, partial tests, voting, rates or β."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from calc import StudyError
from calc.engine.architecture import Assessment, assess_sil
from calc.followup import Calculator, Functions, Interval, Plant, Scenario, Sif, Tag, View
from calc.followup.plant import Group, tags_in
from calc.followup.verdict import achieved_by

from .blocks import main_tags

MOST_ADDED_CHANNELS = 8


@dataclass(frozen=True)
class Trial:
    """What differs from today. Groups go by their place in the SIF, from 0."""

    intervals: Mapping[str, Interval] = field(default_factory=dict)
    """By main tag."""
    rates: Mapping[str, float] = field(default_factory=dict)
    """λDU by type."""
    votings: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    """(M, N). Channels are dropped from the end, or added as copies of the last."""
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


def voting_of(group: Group) -> tuple[int, int]:
    return int(group["voting"].partition("oo")[0]), len(group["channels"])


def try_out(functions: Functions, sif: Sif, trial: Trial) -> Outcome:
    """The SIF in the current view, with the trial's changes and no others."""
    plant, calculator = functions.plant, functions.calculator
    groups, copies = list(sif.groups), dict[str, str]()
    for index, (needs, size) in trial.votings.items():
        channels = list(groups[index]["channels"])
        most = len(channels) + MOST_ADDED_CHANNELS
        if not 1 <= needs <= size <= most:
            raise StudyError("voting", f"must be MooN, with M from 1 to N and N at most {most}")
        for number in range(len(channels) + 1, size + 1):
            suffix = f" (like, {index + 1}.{number})"
            channels.append(_copied(groups[index]["channels"][-1], suffix, copies))
        if (needs, size) != voting_of(groups[index]):
            # A C factor belongs to the voting that it was given for.
            changes = {"voting": f"{needs}oo{size}", "channels": channels[:size], "c_factor": None}
            groups[index] = {**groups[index], **changes}
    for index, beta in trial.betas.items():
        groups[index] = {**groups[index], "beta": beta}
    scenario = functions.current.changed(rates=trial.rates, intervals=trial.intervals)
    if copies:
        stand_ins: dict[str, Tag] = {
            name: plant.tags[like]._replace(
                name=name, parent=None, in_force=calculator.interval(like, scenario)
            )
            for name, like in copies.items()
        }
        calculator = Calculator(replace(plant, tags={**plant.tags, **stand_ins}))
    tried = sif.with_groups(groups) if trial.votings or trial.betas else sif
    view = calculator.evaluate(tried, scenario)
    checks = None if view.error else assess_sil(calculator.study(tried, scenario), view.sil)
    failed = achieved_by(tried, checks).failed if checks else ()
    return Outcome(tried, view, checks, failed, tuple(copies), calculator, scenario)


def _copied(channel: list[Any], suffix: str, copies: dict[str, str]) -> list[Any]:
    members: list[Any] = []
    for member in channel:
        if isinstance(member, str):
            copies[member + suffix] = member
            members.append(member + suffix)
        else:
            inner = [_copied(each, suffix, copies) for each in member["channels"]]
            members.append({**member, "channels": inner})
    return members
