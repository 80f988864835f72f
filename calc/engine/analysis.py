"""What `exact` can tell beyond the mean. Each part is worked out only when it is asked for."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calc.engine import limits
from calc.engine.errors import StudyError
from calc.engine.events import Tested, events_of
from calc.engine.exact import Layout, Model, plan_of
from calc.engine.inputs import review
from calc.engine.model import Node, Study
from calc.engine.sil import SILS, sil_limit, sil_of
from calc.engine.terms import Number
from calc.engine.timeline import Array, Cleared, Indices, Schedule, check_work


class Curve(NamedTuple):
    """PFD(t). An hour appears twice where a test makes the curve drop."""

    hours: list[float]
    pfd: list[float]


class MissionInterval(NamedTuple):
    """The PFD between two full tests of a mission. `sil` is the band of its mean."""

    number: int
    start_hours: float
    end_hours: float
    pfd_avg: float
    peak: float
    sil: int


@dataclass(frozen=True)
class Event:
    """An element's own failure, or the common cause of the vote at the place `name`."""

    name: str
    common_cause: bool
    label: str


@dataclass(frozen=True)
class CutSet:
    """Events that together fail the function, and the mean chance that all have occurred."""

    events: tuple[Event, ...]
    pfd_avg: float


@dataclass(frozen=True)
class Importance:
    """`share` of PFDavg would go if the event never occurred; `birnbaum` is ∂PFD/∂q."""

    event: Event
    pfd_avg: float
    share: float
    birnbaum: float
    pfd_if_failed: float


@dataclass(frozen=True)
class FaultGate:
    """Fails when `fails_at` of its inputs have: 1 is OR, all of them is AND."""

    label: str
    fails_at: int
    inputs: tuple["FaultGate | Event", ...]


class Analysis:
    """A study over its mission, or over one common period of its tests (`hours`)."""

    def __init__(self, study: Study) -> None:
        review(study, "exact")
        self._study = study
        events = events_of(study)
        self._model = model = Model(events)
        self._plan = plan_of(Layout.of(study, events))
        self._line = self._plan.line
        self._grid = self._plan.grid(model.event_rates(model.rates).sum())
        self.hours = float(self._line.end)
        count = len(study.uses)
        self._events = [Event(name, False, name) for name in events.names[:count]]
        for place, cause in zip(events.names[count:], events.structure.causes, strict=True):
            leads = ", ".join(events.names[channel[0]] for channel in cause.channels)
            self._events.append(Event(place, True, f"Common cause of {leads}"))

    def _pfd(self, segments: Indices, offsets: Array) -> Array:
        pfd = np.empty(len(segments))
        for block, down in self._model.blocks(self._plan, segments, offsets, self._model.rates):
            pfd[block] = self._model.diagram.chances(list(down[:, 0]))[0]
        return pfd.clip(0, 1)

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """The PFD as each segment starts and ends. In between it only rises."""
        lengths = self._line.lengths
        segments = np.arange(len(lengths))
        return self._pfd(segments, 0 * lengths), self._pfd(segments, lengths)

    @property
    def peak(self) -> float:
        """The highest PFD, reached just before a test."""
        return float(self._ends[1].max())

    def curve(self, points: int = 2000) -> Curve:
        """At most `points` points. With more tests than that, the troughs and peaks are kept."""
        starts, lengths = self._line.starts, self._line.lengths
        if 2 * len(starts) > points:
            firsts = np.linspace(0, len(starts), max(points // 2, 1), endpoint=False).astype(int)
            hours = np.stack((starts[firsts], np.append(starts[firsts[1:]], self.hours)), axis=1)
            low, high = self._ends
            pfd = np.stack(
                (np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)), axis=1
            )
            return Curve(hours.ravel().tolist(), pfd.ravel().tolist())
        count = min(points // len(starts), 100)
        segments = np.arange(len(starts)).repeat(count)
        offsets = np.outer(lengths, np.linspace(0, 1, count)).ravel()
        return Curve((starts[segments] + offsets).tolist(), self._pfd(segments, offsets).tolist())

    @cached_property
    def intervals(self) -> list[MissionInterval]:
        """The mission, cut at the full tests of the element that is tested least often within it.

        Raises StudyError without a mission, or if there are too many intervals.
        """
        if self._study.mission_hours is None:
            raise StudyError("mission_hours", "is needed for the PFD in each test interval")
        schedules = (Schedule.of(self._study.elements[name]) for name in self._study.uses)
        tests = [np.unique(schedule.full_tests(self.hours, False)) for schedule in schedules]
        starts = min((hours for hours in tests if len(hours) > 1), key=len, default=tests[0])
        if len(starts) > limits.INTERVALS_LISTED:
            reason = f"holds over {limits.INTERVALS_LISTED:,} test intervals, too many to list"
            raise StudyError("mission_hours", reason)
        ends = np.append(starts[1:], self.hours)
        segments, offsets, weights = self._grid
        of_point = (starts.searchsorted(self._line.starts, "right") - 1)[segments]
        sums = np.bincount(of_point, weights * self._pfd(segments, offsets))
        means = sums / np.bincount(of_point, weights)
        peaks = np.maximum.reduceat(self._ends[1], self._line.starts.searchsorted(starts))
        rows = np.column_stack((starts, ends, means, peaks)).tolist()
        return [
            MissionInterval(number, start, end, mean, peak, sil_of(mean))
            for number, (start, end, mean, peak) in enumerate(rows, 1)
        ]

    @cached_property
    def time_in_bands(self) -> dict[int, float]:
        """The share of time in each low-demand SIL band; 0 is no SIL."""
        at_least = [1.0, *(self._share_below(sil_limit(sil)) for sil in SILS), 0.0]
        return {sil: max(at_least[sil] - at_least[sil + 1], 0.0) for sil in (0, *SILS)}

    def _share_below(self, limit: float) -> float:
        first, last = self._ends
        lengths = self._line.lengths
        crossing = np.flatnonzero((first < limit) & (last >= limit))
        below, step = np.zeros(len(crossing)), lengths[crossing]
        for _ in range(30):
            step = step / 2
            below += step * (self._pfd(crossing, below + step) < limit)
        return float((lengths[last < limit].sum() + below.sum()) / lengths.sum())

    @cached_property
    def cut_sets(self) -> list[CutSet]:
        """The minimal cut sets, likeliest first. Raises StudyError if there are too many."""
        listed = self._model.diagram.cut_sets()
        segments, offsets, weights = self._grid
        check_work(sum(map(len, listed)) * len(weights) / 10)
        means = np.zeros(len(listed))
        for block, down in self._model.blocks(self._plan, segments, offsets, self._model.rates):
            means += [math.prod(down[e, 0] for e in cut) @ weights[block] for cut in listed]
        sets = [
            CutSet(tuple(self._events[event] for event in cut), mean)
            for cut, mean in zip(listed, means.tolist(), strict=True)
        ]
        return sorted(sets, key=lambda cut: -cut.pfd_avg)

    @cached_property
    def importance(self) -> list[Importance]:
        """Every event, the one with the largest share first."""
        segments, offsets, weights = self._grid
        pfd, sums = 0.0, np.zeros((3, len(self._events)))
        for block, down in self._model.blocks(self._plan, segments, offsets, self._model.rates):
            chances = down[:, 0]
            top, slopes = self._model.diagram.birnbaum(list(chances))
            pfd += float(top @ weights[block])
            sums += np.array([chances, slopes, chances * slopes]) @ weights[block]
        listed = [
            Importance(event, own, part / pfd if pfd else 0.0, slope, min(pfd + slope - part, 1.0))
            for event, (own, slope, part) in zip(self._events, sums.T.tolist(), strict=True)
        ]
        return sorted(listed, key=lambda importance: -importance.share)

    @cached_property
    def fault_tree(self) -> FaultGate:
        """The function's failure as gates: an OR of its subsystems."""
        events = {(event.name, event.common_cause): event for event in self._events}

        def branch(node: Node, place: str) -> FaultGate | Event:
            if isinstance(node, str):
                return events[node, False]
            inputs = tuple(branch(m, f"{place}.of[{i}]") for i, m in enumerate(node.of))
            if len(inputs) == 1:
                return inputs[0]
            gate = FaultGate(node.voting if node.needs else "Series", node.fails_at, inputs)
            if (place, True) not in events:
                return gate
            independent = replace(gate, label="Independent failures")
            return FaultGate(node.voting, 1, (independent, events[place, True]))

        return FaultGate(
            "Function fails",
            1,
            tuple(
                FaultGate(name, 1, (branch(node, f"subsystems.{name}"),))
                for name, node in self._study.subsystems.items()
            ),
        )


class Since(NamedTuple):
    """Hours since an element's last full test, its last test of any kind, and it was new."""

    full_test_hours: Number
    any_test_hours: Number
    new_hours: Number


def pfd_now(
    study: Study, since: Mapping[str, Since], failed: Collection[str] | Mapping[str, Number] = ()
) -> Number:
    """The PFD at one instant. `failed` names elements that are bypassed or await repair.

    With arrays of hours, and `failed` mapping names to arrays of booleans, it gives an array.
    """
    review(study, "exact")
    flags = failed if isinstance(failed, Mapping) else dict.fromkeys(failed, True)
    for name in flags.keys() - study.elements.keys():
        raise StudyError(f"failed.{name}", "is not an element of the study")
    for name in study.uses.keys() - since.keys():
        raise StudyError(f"since.{name}", "is required")
    columns = np.broadcast_arrays(
        *(v for n in study.uses for v in (*since[n], flags.get(n, False)))
    )
    table = np.array(columns, dtype=float).reshape(len(study.uses), 4, -1)
    tested = []
    for name, (full, any_kind, new, _), values in zip(study.uses, table, table, strict=True):
        if not ((values >= 0) & (values <= limits.HOURS)).all():
            raise StudyError(f"since.{name}", f"must be hours from 0 to {limits.HOURS:g}")
        last = Cleared(-np.minimum(any_kind, full), -full, -np.maximum(new, full))
        element = study.elements[name]
        tested.append(Tested(element.partial_coverage, element.test_coverage, last))
    out = table[:, 3] > 0

    def evaluate(version: Study) -> Array:
        model = Model(events_of(version))
        hours = model.strands.hidden_hours(tested, np.zeros(out.shape[1]))
        down = model.down(hours, model.rates)[:, 0]
        down[: len(out)][out] = 1.0
        return model.diagram.chances(list(down))[0].clip(0, 1)

    pfd = evaluate(study)
    if out.any():
        # A vote worn down to its last channel must not keep the credit of (1 − β).
        plain = {
            name: node if isinstance(node, str) else node.without_common_cause()
            for name, node in study.subsystems.items()
        }
        pfd = np.maximum(pfd, out.any(axis=0) * evaluate(replace(study, subsystems=plain)))
    return pfd.reshape(columns[0].shape) if columns[0].ndim else pfd.item()
