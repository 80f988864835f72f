"""The time-dependent block diagram and fault tree.

An element is down with chance 1 − exp(−λ·(cp·sp + (cf − cp)·s + (1 − cf)·t + MRT))/(1 + λDD·MTTR).
The structure is evaluated at each instant and then averaged, since the mean of a product is not
the product of the means.

A strand is one element's part in one event: the elements' own events come first, then every
channel of every common cause. A cause's exposure is C·β times the geometric mean of its
channels' exposures, so it never falls when a rate rises.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from calc.events import Structure, Tested, events_of, layers
from calc.model import Study
from calc.result import Figures, Outcome
from calc.terms import Number, Rates
from calc.timeline import Array, Grid, Indices, Schedule, check_work, grid, horizon, timeline

# With frequencies as a tiny imaginary part of the chances, one pass gives PFD and PFH together.
_STEP = 1e-40
_BLOCK_VALUES = 500_000


class Strands:
    """How strands add up to events."""

    def __init__(self, structure: Structure, count: int) -> None:
        self.structure, self.count = structure, count
        causes = structure.causes
        channels = [channel for cause in causes for channel in cause.channels]
        self.elements = np.array([*range(count), *(e for channel in channels for e in channel)])
        self.size = len(self.elements) + len(structure.diagram.nodes)
        self._channel_starts = np.array([0, *accumulate(map(len, channels))][:-1])
        self._cause_starts = np.array([0, *accumulate(len(c.channels) for c in causes)][:-1])
        roots = [1 / len(cause.channels) for cause in causes for _ in cause.channels]
        self._roots = np.array(roots).reshape(-1, 1, 1)

    def to_events(self, values: Array) -> Array:
        """From strand × draw × instant to event × draw × instant, before scaling."""
        if not self.structure.causes:
            return values
        channels = np.add.reduceat(values[self.count :], self._channel_starts) ** self._roots
        causes = np.multiply.reduceat(channels, self._cause_starts)
        return np.concatenate((values[: self.count], causes))

    def hidden_hours(self, tested: Sequence[Tested], now: Array) -> Array:
        """For each strand, the time since its failures were last revealed, weighted by coverage."""
        rows = [
            partial * (now - last.partial) + (full - partial) * (now - last.full)
            + (1 - full) * (now - last.new)
            if partial or full < 1
            else now - last.full
            for partial, full, last in tested
        ]  # fmt: skip
        for cause in self.structure.causes:
            channels = [[tested[element] for element in channel] for channel in cause.channels]
            members = [each for channel in channels for each in channel]
            check_work(len(now) * len(members) * len({each[:2] for each in members}) * 2)
            shares = (share * (now - np.array(last)) for share, last in layers(channels))
            rows.extend(sum(shares, np.zeros((len(members), 1))))
        return np.array(rows)


@lru_cache(maxsize=64)
def strands_of(structure: Structure, count: int) -> Strands:
    return Strands(structure, count)


_Tests = tuple[tuple[Schedule, float, float], ...]


class Plan:
    """All that follows from the structure and the tests, whatever the rates."""

    def __init__(self, strands: Strands, tests: _Tests, mission_hours: float | None) -> None:
        schedules = [schedule for schedule, _, _ in tests]
        end, self.warnings = horizon(schedules, mission_hours)
        self.line = line = timeline(schedules, end, mission_hours is None)
        self._points = min(5 + strands.structure.largest_cut // 2, 24)
        self._size = strands.size
        self._longest = float(line.lengths.max())
        self._grid = grid(line, self._points, 0.0, self._size)
        tested = [Tested(partial, full, line.cleared[each]) for each, partial, full in tests]
        self.hidden_hours = strands.hidden_hours(tested, line.starts)

    def grid(self, total_rate: float) -> Grid:
        if total_rate * self._longest <= 2:
            return self._grid
        return grid(self.line, self._points, total_rate, self._size)


_plans: dict[tuple[Strands, _Tests, float | None], Plan] = {}


def _plan(strands: Strands, tests: _Tests, mission_hours: float | None) -> Plan:
    """Small plans are kept: a list of studies, or a search over rates, repeats them."""
    key = (strands, tests, mission_hours)
    plan = _plans.get(key)
    if plan is None:
        plan = Plan(*key)
        if plan.hidden_hours.size <= 5000:
            if len(_plans) >= 512:
                _plans.clear()
            _plans[key] = plan
    return plan


class Model:
    """A study's events, ready to evaluate. Arrays are strand or event × draw × instant."""

    def __init__(self, study: Study) -> None:
        self.events = events = events_of(study)
        self.diagram = events.structure.diagram
        self.strands = strands = strands_of(events.structure, len(events.elements))
        self._mission_hours = study.mission_hours
        columns = [(e.lambda_du, e.mrt_hours, e.lambda_dd * e.mttr_hours) for e in events.elements]
        table = np.array(columns, dtype=float)[strands.elements, :, None]
        self.rates, self._repair_hours = table[:, :1], table[:, 1:2]
        self._scales = np.array(events.du_scales, dtype=float).reshape(-1, 1, 1)
        self._detected: Number = 0.0
        if any(column[2] for column in columns):
            scales = np.array(events.dd_scales).reshape(-1, 1, 1)
            self._detected = np.log1p(scales * strands.to_events(table[:, 2:]))

    def plan(self) -> Plan:
        tests = [
            (Schedule.of(e), e.partial_coverage, e.test_coverage) for e in self.events.elements
        ]
        return _plan(self.strands, tuple(tests), self._mission_hours)

    def event_rates(self, rates: Array) -> Array:
        return self._scales * self.strands.to_events(rates)

    def down(self, hidden_hours: Array, rates: Array) -> Array:
        """Each event's chance, from the strands' hidden hours at some instants."""
        exposure = self.event_rates(rates * (hidden_hours[:, None] + self._repair_hours))
        return -np.expm1(-self._detected - exposure)

    def blocks(
        self, plan: Plan, segments: Indices, offsets: Array, rates: Array
    ) -> Iterator[tuple[slice, Array]]:
        """The events' chances at these instants, a block at a time to bound the memory."""
        step = max(16, _BLOCK_VALUES // (self.strands.size * rates.shape[1]))
        for start in range(0, len(segments), step):
            block = slice(start, start + step)
            hours = plan.hidden_hours.take(segments[block], axis=1) + offsets[block]
            yield block, self.down(hours, rates)

    def means(self, plan: Plan, rates: Array) -> tuple[Array, Array]:
        """PFDavg and PFH, as root × draw. Only a DU failure counts as the last one in PFH."""
        event_rates = self.event_rates(rates)
        segments, offsets, weights = plan.grid(event_rates.sum(axis=0).max())
        total: Number = 0.0
        for block, down in self.blocks(plan, segments, offsets, rates):
            both = down + (1 - down) * (event_rates * (1j * _STEP))
            roots = self.diagram.chances(list(both.reshape(len(both), -1)))
            total = total + np.array(roots).reshape(-1, *down.shape[1:]) @ weights[block]
        return np.minimum(np.maximum(total.real, 0.0), 1.0), np.maximum(total.imag / _STEP, 0.0)


def solve(study: Study) -> Outcome:
    model = Model(study)
    plan = model.plan()
    pfd, pfh = model.means(plan, model.rates)
    total, *subsystems = map(Figures, pfd.ravel().tolist(), pfh.ravel().tolist())
    return Outcome(total, dict(zip(study.subsystems, subsystems, strict=True)), plan.warnings, {})


def figures_for_rates(study: Study, rates: Rates) -> tuple[Number, Number]:
    model = Model(study)
    plan = model.plan()
    each = np.broadcast_arrays(*(rates.get(n, study.elements[n].lambda_du) for n in study.uses))
    draws = np.array(each, dtype=float).reshape(len(each), -1, 1)
    pfd, pfh = np.empty((2, draws.shape[1]))
    step = max(1, _BLOCK_VALUES // (16 * model.strands.size))
    for start in range(0, len(pfd), step):
        block = slice(start, start + step)
        pfds, pfhs = model.means(plan, draws[model.strands.elements, block])
        pfd[block], pfh[block] = pfds[0], pfhs[0]
    return pfd.reshape(each[0].shape)[()], pfh.reshape(each[0].shape)[()]
