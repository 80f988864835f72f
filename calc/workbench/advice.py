"""Which inputs move a SIF most, and the smallest single changes that would restore it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from calc import Vote
from calc.engine.model import USUAL_PARTIAL_COVERAGE
from calc.engine.voting import Voting
from calc.followup import Functions, Interval, Plant, Sif
from calc.followup.groups import Group
from calc.followup.structure import vote_of

from .trial import Outcome, TestedAlike, Trial, tested_alike, try_out, types_in

LOWEST_BETA = 0.01
LOWEST_RATE_SHARE = 0.1
SUBSYSTEM_NAMES = {"sensor": "Sensors", "logic": "Logic", "final": "Final elements"}

Step = tuple[str, Trial]


class Remedy(NamedTuple):
    kind: str
    """on_time, interval, partial_test, voting, beta or rate."""
    description: str
    trial: Trial
    outcome: Outcome


class Swing(NamedTuple):
    """The SIF's figure with one input halved, and with it doubled."""

    label: str
    halved: float
    doubled: float


def group_name(sif: Sif, index: int) -> str:
    subsystem = sif.groups[index].subsystem
    name = SUBSYSTEM_NAMES.get(subsystem, subsystem)
    several = sum(group.subsystem == subsystem for group in sif.groups) > 1
    return f"{name} (group {index + 1})" if several else name


def beta_of(plant: Plant, group: Group) -> float | None:
    """The β that a group is calculated with; None without redundancy."""
    vote = vote_of(plant, group)
    return vote.beta if group.voting.redundant and isinstance(vote, Vote) else None


def sensitivity(functions: Functions, sif: Sif) -> list[Swing]:
    """Each interval, rate and β in turn, the widest swing first."""
    plant, inputs = functions.plant, dict[str, list[Trial]]()
    if functions.evaluate(sif).error:
        return []
    for alike in tested_alike(plant, sif):
        intervals = [alike.interval.every(alike.interval.test_months * by) for by in (0.5, 2)]
        inputs[f"Interval of {some_of(alike.tags)}"] = [Trial(alike.at(i)) for i in intervals]
    for name in types_in(plant, sif):
        rate = functions.planned.rates[name]
        inputs[f"λDU of {name}"] = [Trial(rates={name: rate * by}) for by in (0.5, 2)]
    for index, group in enumerate(sif.groups):
        if beta := beta_of(plant, group):
            betas = [Trial(betas={index: min(beta * by, 1.0)}) for by in (0.5, 2)]
            inputs[f"β of {group_name(sif, index).lower()}"] = betas
    swings = []
    for label, trials in inputs.items():
        halved, doubled = (try_out(functions, sif, trial).view.value for trial in trials)
        if halved is not None and doubled is not None:
            swings.append(Swing(label, halved, doubled))
    return sorted(swings, key=lambda swing: -abs(swing.doubled - swing.halved))


def remedies(functions: Functions, sif: Sif) -> list[Remedy]:
    """For each input, the least change to it alone that restores the SIF, if any does.

    Restored means under the limit with no further check failing. For a SIF that is under its
    limit already, it means that a check which fails today passes. Every change takes the tests as
    done on time, so for a SIF that misses its limit with late tags, testing on time comes first.
    """
    today = try_out(functions, sif, Trial())
    if today.view.error or sif.limit is None:
        return []
    offered = []
    related = (name for tag in sif.tags for name in (functions.plant.main_tag(tag).name, tag))
    late = [name for name in dict.fromkeys(related) if name in functions.late]
    if late and not functions.evaluate(sif).met:
        offered.append(Remedy("on_time", f"Test {some_of(late)} on time", Trial(), today))
    if today.view.met and not today.failed:
        return offered

    def restores(step: Step) -> bool:
        outcome = try_out(functions, sif, step[1])
        before, after = set(today.failed), set(outcome.failed)
        return outcome.view.met and (after < before if today.view.met else after <= before)

    for kind, steps in _ladders(functions, sif):
        if kind in ("beta", "rate"):  # These have many steps, and each helps more than the last.
            steps = steps[bisect_left(steps, True, key=restores) :][:1]
        if step := next(filter(restores, steps), None):
            offered.append(Remedy(kind, *step, try_out(functions, sif, step[1])))
    return offered


def _ladders(functions: Functions, sif: Sif) -> Iterator[tuple[str, list[Step]]]:
    """Each input's changes, the smallest first; those that need no new hardware lead."""
    plant = functions.plant
    listed = sorted(plant.settings.allowed_months, reverse=True)
    sets = tested_alike(plant, sif)
    for index in range(len(sif.groups)):
        own = [alike for alike in sets if alike.group == index]
        for together in [[alike] for alike in own] + ([own] if len(own) > 1 else []):
            yield "interval", list(_shorter(together, listed))
    for alike in sets:
        if plant.types[alike.type].partial_stroke or alike.interval.partial_months:
            yield "partial_test", list(_partial_tests(plant, alike, listed))
    for index, group in enumerate(sif.groups):
        name, (needs, size) = group_name(sif, index), group.voting
        # Where all are needed, the channels do different jobs: none can stand in for another.
        if 1 < needs < size:
            words = f"{name}: vote {{}}oo{size} instead of {needs}oo{size}"
            fewer = range(needs - 1, 0, -1)
            yield (
                "voting",
                [(words.format(m), Trial(votings={index: Voting(m, size)})) for m in fewer],
            )
        if needs < size or size == 1:
            words = f"{name}: add {{}} like the last, and vote {needs}oo{{}}"
            more = enumerate(("a channel", "two channels"), size + 1)
            yield (
                "voting",
                [(words.format(t, n), Trial(votings={index: Voting(needs, n)})) for n, t in more],
            )
        if beta := beta_of(plant, group):
            words = f"{name}: bring β down from {beta:g} to {{:g}}"
            betas = _two_digits(beta, LOWEST_BETA)
            yield "beta", [(words.format(b), Trial(betas={index: b})) for b in betas]
    for name in types_in(plant, sif):
        rate = functions.planned.rates[name]
        yield (
            "rate",
            [
                (f"{name}: use equipment with a λDU of at most {_rate(r)}", Trial(rates={name: r}))
                for r in _two_digits(rate, rate * LOWEST_RATE_SHARE)
            ],
        )


def _shorter(sets: Sequence[TestedAlike], listed: Sequence[float]) -> Iterator[Step]:
    for months in listed:
        longer = [alike for alike in sets if alike.interval.test_months > months]
        if len(longer) >= min(len(sets), 2):
            intervals = {n: alike.interval.every(months) for alike in longer for n in alike.tags}
            yield f"Test {some_of(list(intervals))} {_every(months)}", Trial(intervals)


def _partial_tests(plant: Plant, alike: TestedAlike, listed: Sequence[float]) -> Iterator[Step]:
    old = alike.interval
    most = min(plant.tags[name].test_coverage for name in alike.tags)
    coverage = old.coverage or min(USUAL_PARTIAL_COVERAGE, most)
    for months in listed:
        if months < (old.partial_months or old.test_months):
            words = f"Test {some_of(alike.tags)} partially {_every(months)}, coverage {coverage:g}"
            yield words, Trial(alike.at(Interval(old.test_months, months, coverage)))


def _two_digits(below: float, least: float) -> list[float]:
    """The numbers with two significant digits in a range, largest first."""
    power = int(f"{below:e}".partition("e")[2])
    numbers = (float(f"{n}e{p - 1}") for p in range(power, power - 3, -1) for n in range(99, 9, -1))
    return [number for number in numbers if least <= number < below]


def some_of(tags: Sequence[str]) -> str:
    return " and ".join(tags) if len(tags) < 3 else f"{tags[0]} and {len(tags) - 1} more"


def _every(months: float) -> str:
    return "every month" if months == 1 else f"every {months:g} months"


def _rate(rate: float) -> str:
    return f"{rate:.1e} per hour".replace("e-0", "e-")
