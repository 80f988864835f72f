"""Multi-phase Markov chains, one for each voted group.

A channel is working, DD, under repair, or DU in one mode; a mode is a set of tests that reveals
it. Modes exclude one another, so a failed channel cannot fail again. A common cause fails every
channel that works. Identical channels are counted and not told apart, which keeps chains small.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

import numpy as np

from calc.engine import limits
from calc.engine.chain import as_chances, settled
from calc.engine.common_cause import c_factor
from calc.engine.errors import StudyError
from calc.engine.groups import Group, groups_of
from calc.engine.model import Study
from calc.engine.result import Figures, Outcome
from calc.engine.terms import geometric_mean
from calc.engine.timeline import Array, Grid, Indices, Schedule, Timeline, grid, horizon, timeline

WORKING, DETECTED, REPAIR, FIRST_MODE = range(4)
PARTIAL, FULL, NEVER = range(3)  # as in timeline.Cleared


class Mode(NamedTuple):
    hidden_hours: float
    revealed_by: int
    schedule: Schedule | None


class Channel(NamedTuple):
    """Modes with their rates, soonest revealed first. Repair times are means weighted by rate."""

    modes: tuple[tuple[Mode, float], ...]
    lambda_du: float
    lambda_dd: float
    mrt_hours: float
    mttr_hours: float

    @property
    def states(self) -> list[int]:
        known = [DETECTED] * bool(self.mttr_hours) + [REPAIR] * bool(self.mrt_hours)
        return [WORKING, *known, *range(FIRST_MODE, FIRST_MODE + len(self.modes))]

    def depths(self) -> Array:
        """Where each mode ends in the range 0 to 1 of the channel's rate."""
        return np.cumsum([rate for _, rate in self.modes]) / self.lambda_du


def _channel(study: Study, names: tuple[str, ...]) -> Channel:
    elements = [study.elements[name] for name in names]
    rates: dict[Mode, float] = defaultdict(float)
    for element in elements:
        schedule, partial = Schedule.of(element), element.partial_coverage
        for mode, share in (
            (Mode(element.partial_test_hours or 0.0, PARTIAL, schedule), partial),
            (Mode(element.test_hours, FULL, schedule), element.test_coverage - partial),
            (Mode(math.inf, NEVER, None), 1 - element.test_coverage),
        ):
            if share * element.lambda_du:
                rates[mode] += share * element.lambda_du
    du, dd = sum(rates.values()), sum(element.lambda_dd for element in elements)
    mrt = sum(element.lambda_du * element.mrt_hours for element in elements) / (du or 1)
    mttr = sum(element.lambda_dd * element.mttr_hours for element in elements) / (dd or 1)
    mrt, mttr = (hours and max(hours, limits.SHORTEST_HOURS) for hours in (mrt, mttr))
    return Channel(tuple(sorted(rates.items(), key=lambda item: item[0][:2])), du, dd, mrt, mttr)


State = tuple[int, ...]


class GroupChain:
    """One group's states, with identical channels next to each other."""

    def __init__(self, study: Study, group: Group) -> None:
        self.group = group
        kinds = Counter(_channel(study, names) for names in group.channels)
        self.channels = list(kinds.elements())
        count = math.prod(math.comb(len(c.states) + n - 1, n) for c, n in kinds.items())
        if count > limits.MARKOV_STATES:
            raise StudyError(
                group.place,
                f"needs {count:,} Markov states; the limit is {limits.MARKOV_STATES}; use the "
                "exact method",
            )
        self._spans = list(pairwise([0, *np.cumsum(list(kinds.values())).tolist()]))
        choices = (combinations_with_replacement(c.states, n) for c, n in kinds.items())
        self.states = [sum(parts, ()) for parts in product(*choices)]
        self._numbers = {state: number for number, state in enumerate(self.states)}
        self.fastest_rate = sum(
            c.lambda_du + c.lambda_dd + sum(1 / h for h in (c.mrt_hours, c.mttr_hours) if h)
            for c in self.channels
        )

    def _number(self, state: list[int]) -> int:
        return self._numbers[tuple(s for a, b in self._spans for s in sorted(state[a:b]))]

    def _shocks(self) -> Iterator[tuple[float, list[int], bool]]:
        """Failures: the rate, what becomes of each working channel, and whether it is DU."""
        vote, channels = self.group.vote, self.channels
        beta, beta_d = (vote.beta, vote.beta_d) if vote else (0.0, 0.0)
        for index, channel in enumerate(channels):
            before, after = [WORKING] * index, [WORKING] * (len(channels) - index - 1)
            for state, (_, rate) in enumerate(channel.modes, FIRST_MODE):
                yield (1 - beta) * rate, [*before, state, *after], True
            if channel.mttr_hours:
                yield (1 - beta_d) * channel.lambda_dd, [*before, DETECTED, *after], False
        factor = c_factor(vote, self.group.place) if vote else 0.0
        if rate := factor * beta * geometric_mean([channel.lambda_du for channel in channels]):
            depths = [channel.depths() for channel in channels]
            for low, high in pairwise(np.unique(np.concatenate([[0.0], *depths]))):
                modes = [FIRST_MODE + int(bounds[:-1].searchsorted(high)) for bounds in depths]
                yield rate * (high - low), modes, True
        if all(channel.mttr_hours for channel in channels):
            rate = factor * beta_d * geometric_mean([channel.lambda_dd for channel in channels])
            yield rate, [DETECTED] * len(channels), False

    def matrices(self) -> tuple[Array, Array]:
        """The generator; and for each state whether it is down, and its rate of DU failing."""
        fails_at = self.group.vote.fails_at if self.group.vote else 1
        down = np.array([sum(map(bool, state)) >= fails_at for state in self.states])
        rates, failing = np.zeros((len(down), len(down))), np.zeros(len(down))
        shocks = list(self._shocks())
        for source, state in enumerate(self.states):
            for rate, struck, hidden in shocks:
                target = self._number([old or new for old, new in zip(state, struck, strict=True)])
                rates[source, target] += rate
                failing[source] += rate * (hidden and down[target] and not down[source])
            for index, (channel, now) in enumerate(zip(self.channels, state, strict=True)):
                if now in (DETECTED, REPAIR):
                    target = self._number([*state[:index], WORKING, *state[index + 1 :]])
                    hours = channel.mttr_hours if now == DETECTED else channel.mrt_hours
                    rates[source, target] += 1 / hours
        np.fill_diagonal(rates, 0.0)
        return rates - np.diag(rates.sum(axis=1)), np.column_stack((down, failing))

    def links(self, line: Timeline) -> list[Indices]:
        """For each segment, the state that the tests at its start move each state to."""
        modes = list(dict.fromkeys(mode for c in self.channels for mode, _ in c.modes))
        tested = np.zeros((len(line.starts), len(modes) + 1), dtype=bool)
        for column, mode in enumerate(modes):
            if mode.schedule:
                tested[:, column] = line.cleared[mode.schedule][mode.revealed_by] == line.starts
        patterns, which = np.unique(tested, axis=0, return_inverse=True)
        links = [self._link({m for m, on in zip(modes, p, strict=False) if on}) for p in patterns]
        return [links[index] for index in which.ravel().tolist()]

    def _link(self, revealed: set[Mode]) -> Indices:
        moves = [
            {
                state: REPAIR if channel.mrt_hours else WORKING
                for state, (mode, _) in enumerate(channel.modes, FIRST_MODE)
                if mode in revealed
            }
            for channel in self.channels
        ]
        moved = ([m.get(s, s) for m, s in zip(moves, state, strict=True)] for state in self.states)
        return np.array([self._number(state) for state in moved])


class _Clock(NamedTuple):
    """The distinct hours that chains are moved on by, and which each segment and point uses."""

    hours: Array
    of_segment: Indices
    of_point: Indices


def _follow(chain: GroupChain, line: Timeline, points: Grid, clock: _Clock, settle: bool) -> Array:
    """The group's PFD and failure frequency at every point."""
    from scipy.linalg import expm  # slow to import, and most calculations do without

    generator, outputs = chain.matrices()
    size, links = len(generator), chain.links(line)
    steps, seen = dict.fromkeys(clock.of_segment.tolist(), generator), []
    for index, hours in enumerate(clock.hours):
        step = as_chances(expm(generator * hours))
        seen.append(step @ outputs)
        if index in steps:
            steps[index] = step
    phases = [(link, steps[index]) for link, index in zip(links, clock.of_segment, strict=True)]
    chances = np.eye(size)[0]
    if settle:
        cycle = np.eye(size)
        for link, step in phases:
            cycle = cycle @ step[link]
        chances = settled(cycle)
    figures, seen_by_hours = [], np.array(seen)
    at = np.split(clock.of_point, np.flatnonzero(np.diff(points.segments)) + 1)
    for (link, step), hours_into in zip(phases, at, strict=True):
        chances = np.bincount(link, chances, size)
        figures.append(chances @ seen_by_hours[hours_into])
        chances = chances @ step
    return np.concatenate(figures).T


def _check_work(chains: list[GroupChain], segments: int, clock: _Clock, settle: bool) -> None:
    """In multiplications. The constants stand for the cost of a step on a tiny matrix."""
    work = 0.0
    for chain in chains:
        size = len(chain.states)
        work += (size**3 + 100_000) * (15 * len(clock.hours) + settle * (segments + 30))
        work += (size**2 * 20 + 200_000) * segments + 100 * size * len(clock.of_point)
    if work > limits.MARKOV_WORK:
        raise StudyError(
            "",
            f"the Markov chains need {work:.1e} multiplications; the limit is "
            f"{limits.MARKOV_WORK:.0e}; use the exact method",
        )


def solve(study: Study) -> Outcome:
    chains = [GroupChain(study, group) for group in groups_of(study, "markov")]
    schedules = [Schedule.of(study.elements[name]) for name in study.uses]
    long_run = study.mission_hours is None
    end, warnings = horizon(schedules, study.mission_hours)
    line = timeline(schedules, end, long_run)
    order = max(chain.group.vote.fails_at if chain.group.vote else 1 for chain in chains)
    fastest = max(chain.fastest_rate for chain in chains)
    fastest += sum(study.elements[name].lambda_du for name in study.uses)
    points = grid(line, min(4 + order // 2, 24), fastest, 10 + 2 * len(study.subsystems))
    mantissas, exponents = np.frexp(np.concatenate((line.lengths, points.offsets)))
    hours, which = np.unique(np.ldexp(mantissas.round(9), exponents), return_inverse=True)
    clock = _Clock(hours, which[: len(line.lengths)], which[len(line.lengths) :])
    _check_work(chains, len(line.lengths), clock, long_run)

    total = np.zeros((2, len(points.weights)))
    subsystems = dict.fromkeys(study.subsystems, total)
    for chain in chains:
        figures = _follow(chain, line, points, clock, long_run)
        total = _in_series(total, figures)
        subsystems[chain.group.subsystem] = _in_series(subsystems[chain.group.subsystem], figures)

    def mean(values: Array) -> Figures:
        return Figures(*(values @ points.weights).clip(0, (1, np.inf)).tolist())

    means = {name: mean(values) for name, values in subsystems.items()}
    return Outcome(mean(total), means, warnings, {}, _caveats(chains))


def _in_series(first: Array, second: Array) -> Array:
    """Groups fail independently of each other. Rows are PFD and frequency."""
    return np.array(
        [
            first[0] + second[0] * (1 - first[0]),
            first[1] * (1 - second[0]) + second[1] * (1 - first[0]),
        ]
    )


def _caveats(chains: list[GroupChain]) -> dict[str, list[str]]:
    exclusive, parallel = [], []
    for chain in chains:
        vote = chain.group.vote
        if any(len(channel.modes) > 1 for channel in chain.channels):
            exclusive.append(chain.group.place if vote else chain.group.names[0])
        if vote and any(c.mrt_hours or vote.beta_d * c.mttr_hours for c in chain.channels):
            parallel.append(chain.group.place)
    notes = (
        (exclusive, "takes failures that different tests reveal as modes that exclude one another"),
        (parallel, "repairs channels side by side and restores the group with the first ones back"),
    )
    lower = "the Markov method {}, which gives a lower PFD than the exact method"
    return {lower.format(text): places for places, text in notes if places}
