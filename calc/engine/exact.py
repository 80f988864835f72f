"""The time-dependent block diagram and fault tree.

An element is down with chance 1 − exp(−λ·(cp·sp + (cf − cp)·s + (1 − cf)·t + MRT))/(1 + λDD·MTTR).
cp and cf are the partial and full test's coverage; sp, s and t are the hours since any test, since
the full test and since new. The other symbols are those of `iec61508`.

The structure is evaluated at each instant and then averaged, since the mean of a product is not
the product of the means.

A strand is one element's part in one event: the elements' own events come first, then every
channel of every common cause. A cause's exposure is C·β times the geometric mean of its
channels' exposures, so it never falls when a rate rises.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np

from calc.engine.drift import DRIFTING, joined_in_series, parts_adrift
from calc.engine.errors import StudyError
from calc.engine.events import Events, Structure, Tested, events_of, layers
from calc.engine.model import Study
from calc.engine.result import Figures, Outcome
from calc.engine.terms import Number, Rates
from calc.engine.timeline import Array, Grid, Indices, Schedule, check_work, grid, horizon, timeline

# PFH = Σ ∂PFD/∂q · (how often the event with chance q occurs). That sum is the imaginary part of
# the PFD when each q has its frequency times this step as imaginary part (complex-step derivative).
_STEP = 1e-40
_BLOCK_VALUES = 200_000  # the most numbers in one working array, to bound the memory


class Strands:
    """How strands add up to events."""

    def __init__(self, structure: Structure, count: int) -> None:
        self.structure, self.count = structure, count
        causes = structure.causes
        channels = [channel for cause in causes for channel in cause.channels]
        self.elements = np.array([*range(count), *(e for channel in channels for e in channel)])
        self.size = len(self.elements) + len(structure.diagram.nodes)
        rows = starmap(slice, pairwise(accumulate(map(len, channels), initial=count)))
        self._rows = [[next(rows) for _ in cause.channels] for cause in causes]

    def to_events(self, values: Array) -> Array:
        """From strand × draw × instant to event × draw × instant, before scaling."""
        if not self.structure.causes:
            return values
        causes = [
            math.prod(values[rows].sum(axis=0) ** (1 / len(channels)) for rows in channels)
            for channels in self._rows
        ]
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
            members = [member for channel in channels for member in channel]
            check_work(len(now) * len(members) * len({member[:2] for member in members}) * 2)
            shares = (share * (now - np.array(last)) for share, last in layers(channels))
            rows.extend(sum(shares, np.zeros((len(members), 1))))
        return np.array(rows)


@lru_cache(maxsize=64)
def strands_of(structure: Structure, count: int) -> Strands:
    return Strands(structure, count)


class Layout(NamedTuple):
    """A study without its rates. Studies of one layout can be evaluated together."""

    strands: Strands
    tests: tuple[tuple[Schedule, float, float], ...]
    mission_hours: float | None

    @classmethod
    def of(cls, study: Study, events: Events, unit_hours: float = 1.0) -> "Layout":
        tests = [
            (Schedule.of(element, unit_hours), element.partial_coverage, element.test_coverage)
            for element in events.elements
        ]
        return cls(strands_of(events.structure, len(tests)), tuple(tests), study.mission_hours)


class Plan:
    """The instants at which a layout is evaluated, and its strands' hidden hours."""

    def __init__(self, layout: Layout) -> None:
        strands, tests, mission_hours = layout
        schedules = [schedule for schedule, _, _ in tests]
        end, self.warnings = horizon(schedules, mission_hours)
        self.line = line = timeline(schedules, end, mission_hours is None)
        self._points = min(5 + strands.structure.largest_cut // 2, 24)
        self._size = strands.size
        self._longest = float(line.lengths.max())
        self._grid = grid(line, self._points, 0.0, self._size)
        tested = [
            Tested(partial, full, line.cleared[schedule]) for schedule, partial, full in tests
        ]
        self.hidden_hours = strands.hidden_hours(tested, line.starts)

    def grid(self, total_rate: float) -> Grid:
        if total_rate * self._longest <= 2:
            return self._grid
        return grid(self.line, self._points, total_rate, self._size)


class _Plans(dict[Layout, Plan]):
    """Small plans are kept, since a plant's functions, or a search over rates, repeat them."""

    # Sizes in numbers. The most that is kept takes about 50 MB, and suits a plant of 2,000 SIFs.
    LARGEST, OVERHEAD, MOST = 5000, 200, 2_000_000
    size = 0

    def __missing__(self, layout: Layout) -> Plan:
        plan = Plan(layout)
        if plan.hidden_hours.size <= self.LARGEST:
            if self.size > self.MOST:
                self.clear()
                self.size = 0
            self[layout] = plan
            self.size += plan.hidden_hours.size + self.OVERHEAD
        return plan


_plans = _Plans()


def plan_of(layout: Layout) -> Plan:
    return _plans[layout]


class Model:
    """The events of studies that share a structure. Arrays are strand or event × draw × instant."""

    def __init__(self, *draws: Events, unit_hours: Number = 1.0) -> None:
        structure, count = draws[0].structure, len(draws[0].elements)
        self.diagram = structure.diagram
        self.strands = strands = strands_of(structure, count)
        values = [
            value
            for events in draws
            for e in events.elements
            for value in (e.lambda_du, e.mrt_hours, e.lambda_dd * e.mttr_hours)
        ]
        table = np.array(values, dtype=float).reshape(-1, count, 3).T[:, strands.elements, :, None]
        self.rates, self._repair_hours = table[0] * unit_hours, table[1] / unit_hours
        self._scales = np.array([events.du_scales for events in draws]).T[:, :, None]
        self._detected: Number = 0.0
        if any(values[2::3]):
            scales = np.array([events.dd_scales for events in draws]).T[:, :, None]
            self._detected = np.log1p(scales * strands.to_events(table[2]))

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
            both = down.astype(complex)
            both.imag = (1 - down) * (event_rates * _STEP)
            roots = self.diagram.chances(list(both.reshape(len(both), -1)))
            total = total + np.array(roots).reshape(-1, *down.shape[1:]) @ weights[block]
        return np.minimum(np.maximum(total.real, 0.0), 1.0), np.maximum(total.imag / _STEP, 0.0)

    def series_means(self, plan: Plan, rates: Array) -> tuple[Array, Array]:
        """As `means` for the first root of one study in which any failure fails the function.

        The elements' exposures then add up, so each draw and instant needs only one exponential.
        """
        by_draw = rates[:, :, 0].T
        total_rates = by_draw.sum(axis=1)
        segments, offsets, weights = plan.grid(total_rates.max())
        pfd, step = np.zeros(len(by_draw)), max(16, _BLOCK_VALUES // max(by_draw.shape))
        for start in range(0, len(segments), step):
            block = slice(start, start + step)
            hours = plan.hidden_hours.take(segments[block], axis=1) + offsets[block]
            exposure = by_draw @ (hours + self._repair_hours[:, 0]) + np.sum(self._detected)
            pfd -= np.expm1(-exposure) @ weights[block]
        pfd = pfd.clip(0, 1)
        return pfd[None], (total_rates * (1 - pfd))[None]


class _Case(NamedTuple):
    study: Study
    events: Events
    unit_hours: float
    layout: Layout

    @classmethod
    def of(cls, study: Study) -> "_Case":
        """Where all tests repeat within the longest interval, that is the unit of time, so that
        studies which differ only in its length have one layout."""
        events = events_of(study)
        intervals = {element.test_hours for element in events.elements}
        unit = max(intervals)
        if study.mission_hours is not None or any(unit % hours for hours in intervals):
            unit = 1.0
        return cls(study, events, unit, Layout.of(study, events, unit))


def _solve_together(cases: Sequence[_Case]) -> list[Outcome]:
    plan = plan_of(cases[0].layout)
    units = np.array([case.unit_hours for case in cases], dtype=float)
    model = Model(*[case.events for case in cases], unit_hours=units[:, None])
    pfds, pfhs = model.means(plan, model.rates)
    outcomes = []
    for case, pfd, pfh in zip(cases, pfds.T.tolist(), (pfhs / units).T.tolist(), strict=True):
        total, *parts = map(Figures, pfd, pfh)
        subsystems = dict(zip(case.study.subsystems, parts, strict=True))
        outcomes.append(Outcome(total, subsystems, plan.warnings, {}))
    return outcomes


def solve(study: Study) -> Outcome:
    case = _Case.of(study)  # First, so that a refusal names its place in the whole study.
    if parts := parts_adrift(study):
        return _joined(study, [_solve_together([_Case.of(part)])[0] for part in parts])
    return _solve_together([case])[0]


def solve_many(studies: Sequence[Study]) -> list[Outcome]:
    """As `solve`. A small study's time goes on calling numpy, so alike ones share the calls."""
    alike: dict[tuple[Layout, int], list[tuple[int, _Case]]] = defaultdict(list)
    outcomes: list[list[Outcome]] = [[] for _ in studies]
    index = 0
    try:
        for index, study in enumerate(studies):
            whole = _Case.of(study)
            adrift = parts_adrift(study) if whole.unit_hours == 1 else []
            for case in map(_Case.of, adrift) if adrift else [whole]:
                # High rates need more instants, which the other studies should not pay for.
                exposure = sum([e.lambda_du * e.test_hours for e in case.events.elements])
                alike[case.layout, int(exposure).bit_length()].append((index, case))
        for (layout, _), members in alike.items():
            for block in _blocks_of_draws(layout.strands, len(members)):
                indices, cases = zip(*members[block], strict=True)
                index = indices[0]
                for place, outcome in zip(indices, _solve_together(cases), strict=True):
                    outcomes[place].append(outcome)
    except StudyError as error:
        raise error.within(f"[{index}]") from None
    return list(map(_joined, studies, outcomes))


def _joined(study: Study, parts: Sequence[Outcome]) -> Outcome:
    if len(parts) == 1:
        return parts[0]
    subsystems = {
        name: Figures(*joined_in_series(p.subsystems[name] for p in parts if name in p.subsystems))
        for name in study.subsystems
    }
    warnings = sorted({warning for part in parts for warning in part.warnings}) or [DRIFTING]
    return Outcome(Figures(*joined_in_series(p.total for p in parts)), subsystems, warnings, {})


def _blocks_of_draws(strands: Strands, count: int) -> Iterator[slice]:
    step = max(1, _BLOCK_VALUES // (16 * strands.size))
    return (slice(start, start + step) for start in range(0, count, step))


def figures_for_rates(study: Study, rates: Rates) -> tuple[Number, Number]:
    events = events_of(study)
    if parts := parts_adrift(study):
        return joined_in_series(figures_for_rates(part, rates) for part in parts)
    plan, model = plan_of(Layout.of(study, events)), Model(events)
    columns = np.broadcast_arrays(*(rates.get(n, study.elements[n].lambda_du) for n in study.uses))
    draws = np.array(columns, dtype=float).reshape(len(columns), -1, 1)
    pfd, pfh = np.empty((2, draws.shape[1]))
    means = model.series_means if events.structure.largest_cut == 1 else model.means
    for block in _blocks_of_draws(model.strands, len(pfd)):
        pfds, pfhs = means(plan, draws[model.strands.elements, block])
        pfd[block], pfh[block] = pfds[0], pfhs[0]
    return pfd.reshape(columns[0].shape)[()], pfh.reshape(columns[0].shape)[()]
