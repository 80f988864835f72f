"""A study as stochastic Petri nets: one for each way in which an event can occur.

A net's token goes from working to hidden failure, to under repair once a test has revealed it,
and back. Detected failures go straight to repair. Being under test is the same in every history,
so it is kept apart, as `Outages`.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.engine.events import Events, Tested, layers
from calc.engine.terms import geometric_mean
from calc.engine.timeline import Array, Indices, Schedule, Timeline, check_work


class _Way(NamedTuple):
    event: int
    shape: float
    scale_hours: float
    repair_hours: float
    test_duration_hours: float
    cleared: bytes | None  # in each segment, when it was last revealed; None if detected


@dataclass(frozen=True)
class Nets:
    """Arrays by net. The hazard built up by age t is `rate`·`scale`·(t/`scale`)^`shape`."""

    event: Indices
    rate: Array
    shape: Array
    scale: Array
    repair_hours: Array
    hidden: NDArray[np.bool_]
    found_at: Array  # net × segment: when the repair of a hidden failure can start

    def hazard(self, nets: Indices, age: Array) -> Array:
        return self.rate[nets] * self.scale[nets] * (age / self.scale[nets]) ** self.shape[nets]

    def age(self, nets: Indices, hazard: Array) -> Array:
        scale = self.scale[nets]
        return scale * (hazard / (self.rate[nets] * scale)) ** (1 / self.shape[nets])


def weibull_scale(rate: float, shape: float) -> float:
    """The scale that keeps the mean life at 1/λ."""
    return 1.0 if shape == 1 or not rate else 1 / (rate * math.gamma(1 + 1 / shape))


def nets_of(events: Events, line: Timeline) -> Nets:
    elements = events.elements
    tested = [
        Tested(e.partial_coverage, e.test_coverage, line.cleared[Schedule.of(e)]) for e in elements
    ]
    rates: dict[_Way, float] = defaultdict(float)
    own = [((number,),) for number in range(len(elements))]
    for event, channels in enumerate([*own, *(c.channels for c in events.structure.causes)]):
        members = [[elements[number] for number in channel] for channel in channels]
        du = [sum(element.lambda_du for element in channel) for channel in members]
        rate = events.du_scales[event] * geometric_mean(du)
        strands = [(e, total) for channel, total in zip(members, du, strict=True) for e in channel]
        check_work(20 * len(line.starts) * (len(rates) + len(strands) ** 2))
        for share, last in layers([[tested[number] for number in channel] for channel in channels]):
            for (element, total), cleared in zip(strands, last, strict=True):
                if not rate or not element.lambda_du:
                    continue
                # Wear is an element's own: common causes strike at a constant rate.
                shape = element.weibull_shape if event < len(elements) else 1.0
                scale = weibull_scale(element.lambda_du, shape)
                times = element.mrt_hours, element.test_duration_hours
                part = rate * share * element.lambda_du / total / len(channels)
                part = part if shape == 1 else part / element.lambda_du / scale
                rates[_Way(event, shape, scale, *times, cleared.tobytes())] += part
        dd = geometric_mean([sum(e.lambda_dd for e in channel) for channel in members])
        down = geometric_mean(
            [sum(e.lambda_dd * e.mttr_hours for e in channel) for channel in members]
        )
        if down:
            rates[_Way(event, 1.0, 1.0, down / dd, 0.0, None)] += events.dd_scales[event] * dd
    ways = [way for way, rate in rates.items() if rate > 1e-100]
    edges = np.append(line.starts, np.inf)
    found_at = np.zeros((len(ways), len(line.starts)))
    for row, way in enumerate(ways):
        if way.cleared is not None:
            test = edges[np.frombuffer(way.cleared).searchsorted(line.starts, "right")]
            found_at[row] = test + way.test_duration_hours
    return Nets(
        event=np.array([way.event for way in ways], dtype=np.intp),
        rate=np.array([rates[way] for way in ways]),
        shape=np.array([way.shape for way in ways], dtype=float),
        scale=np.array([way.scale_hours for way in ways]),
        repair_hours=np.array([way.repair_hours for way in ways], dtype=float),
        hidden=np.array([way.cleared is not None for way in ways], dtype=bool),
        found_at=found_at,
    )


@dataclass(frozen=True)
class Outages:
    """Which elements are under test when. A pattern is a set of them that are out together."""

    patterns: NDArray[np.bool_]  # pattern × event
    edges: Array
    pattern_after: Indices  # by edge
    hours_until: Array  # pattern × edge, counted from the first edge

    def hours_between(self, pattern: int, start: Array, end: Array) -> Array:
        counted = self.hours_until[pattern]
        return np.interp(end, self.edges, counted) - np.interp(start, self.edges, counted)


def outages_of(events: Events, line: Timeline, start: float, long_run: bool) -> Outages:
    """Full tests take an element out of service. It is not tested when new at t = 0."""
    spans = {}
    for number, element in enumerate(events.elements):
        if element.test_duration_hours:
            tests = Schedule.of(element).full_tests(line.end, long_run)
            tests = tests if long_run else tests[tests > 0]
            spans[number] = tests, tests + element.test_duration_hours
    instants = [
        np.array([start, line.end]),
        *(moments for span in spans.values() for moments in span),
    ]
    edges = np.unique(np.concatenate(instants).clip(start, line.end))
    check_work(10 * len(edges) * len(events.names))
    out = np.zeros((len(edges) - 1, len(events.names)), dtype=bool)
    for number, (begins, ends) in spans.items():
        begun, ended = (moments.searchsorted(edges[:-1], "right") for moments in (begins, ends))
        out[:, number] = begun > ended
    patterns, which = np.unique(out, axis=0, return_inverse=True)
    check_work(10 * len(edges) * len(patterns))
    hours = (which.ravel() == np.arange(len(patterns))[:, None]) * np.diff(edges)
    return Outages(patterns, edges, which.ravel(), np.pad(hours.cumsum(axis=1), ((0, 0), (1, 0))))
