"""A study as basic events: one for each element, and one for each vote with a common cause.

Studies of one shape share their structure, whatever their names and numbers, so it is cached.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calc.engine.common_cause import c_factor
from calc.engine.diagram import Builder, Diagram
from calc.engine.model import Element, Node, Study
from calc.engine.timeline import Array, Cleared


class Gate(NamedTuple):
    """A vote with its elements as numbers."""

    fails_at: int
    common_cause: bool
    members: tuple["Gate | int", ...]


def shape_of(node: Node, numbers: dict[str, int]) -> Gate | int:
    if isinstance(node, str):
        return numbers[node]
    fails_at = node.fails_at
    common_cause = fails_at > 1 and bool(node.beta or node.beta_d)
    return Gate(fails_at, common_cause, tuple([shape_of(member, numbers) for member in node.of]))


def _mentions(node: Gate | int) -> list[int]:
    return [node] if isinstance(node, int) else [e for m in node.members for e in _mentions(m)]


def _gates(node: Gate | int) -> Iterator[Gate]:
    if isinstance(node, Gate):
        yield node
        for member in node.members:
            yield from _gates(member)


def _largest_cut(node: Gate | int) -> int:
    if isinstance(node, int):
        return 1
    return sum(sorted(map(_largest_cut, node.members))[-node.fails_at :])


class Cause(NamedTuple):
    """A vote's common cause event, and which elements give up a share β of their rate to it.

    An element that is also used outside the vote gives up nothing, nor does one that several
    channels share, since the event's rate could be less than what it gave. One in every channel
    does when C is at least 1.
    """

    channels: tuple[tuple[int, ...], ...]
    in_one_channel: tuple[int, ...]
    in_every_channel: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Structure:
    """Events are the elements, then the causes. Roots are the function, then its subsystems."""

    diagram: Diagram
    causes: tuple[Cause, ...]
    largest_cut: int


@lru_cache(maxsize=64)
def structure_of(subsystems: tuple[Gate | int, ...]) -> Structure:
    top = Gate(1, False, subsystems)
    uses = Counter(_mentions(top))
    gates = [gate for gate in _gates(top) if gate.common_cause]
    causes = tuple(_cause(gate, uses) for gate in gates)
    # A cause is ordered just before its vote's elements: the diagram stays small that way.
    position = [(element, 1) for element in range(len(uses))]
    position += [(min(map(min, cause.channels)), 0) for cause in causes]
    order = sorted(range(len(position)), key=position.__getitem__)
    builder = Builder()
    leaves = {event: builder.event(level) for level, event in enumerate(order)}
    struck_by: dict[int, set[int]] = {element: set() for element in uses}
    for event, gate in enumerate(gates, len(uses)):
        for element in _mentions(gate):
            struck_by[element].add(event)
    next_cause = iter(range(len(uses), len(order)))

    def build(node: Gate | int, inside: set[int]) -> int:
        if isinstance(node, int):
            # A cause fails its elements also where they serve outside its vote.
            events = [*sorted(struck_by[node] - inside), node]
            return builder.at_least(1, [leaves[event] for event in events])
        own = [next(next_cause)] if node.common_cause else []
        members = [build(member, inside.union(own)) for member in node.members]
        vote = builder.at_least(node.fails_at, members)
        return builder.at_least(1, [*(leaves[event] for event in own), vote])

    roots = [build(node, set()) for node in subsystems]
    built = builder.finish([builder.at_least(1, roots), *roots])
    nodes = tuple((order[level], high, low) for level, high, low in built.nodes)
    return Structure(Diagram(nodes, built.roots), causes, _largest_cut(top))


def _cause(gate: Gate, uses: Counter[int]) -> Cause:
    channels = tuple(tuple(dict.fromkeys(_mentions(member))) for member in gate.members)
    spread = Counter(element for channel in channels for element in channel)
    own = [element for element, count in Counter(_mentions(gate)).items() if count == uses[element]]
    return Cause(
        channels,
        tuple(element for element in own if spread[element] == 1),
        tuple(element for element in own if spread[element] == len(channels)),
    )


class Events(NamedTuple):
    """A study's events. The scales are (1 − β) for an element and C·β for a cause."""

    names: list[str]  # elements' names, then the places of the causes' votes
    elements: list[Element]
    structure: Structure
    du_scales: list[float]
    dd_scales: list[float]


def events_of(study: Study) -> Events:
    numbers = {name: number for number, name in enumerate(study.uses)}
    structure = structure_of(tuple([shape_of(n, numbers) for n in study.subsystems.values()]))
    names = list(numbers)
    du, dd = [1.0] * len(names), [1.0] * len(names)
    causes = iter(structure.causes)
    for place, vote in study.votes.items():
        if (vote.beta or vote.beta_d) and vote.redundant:
            cause, factor = next(causes), c_factor(vote, place)
            for element in cause.in_one_channel + (cause.in_every_channel if factor >= 1 else ()):
                du[element] *= 1 - vote.beta
                dd[element] *= 1 - vote.beta_d
            names.append(place)
            du.append(factor * vote.beta)
            dd.append(factor * vote.beta_d)
    return Events(names, [study.elements[name] for name in numbers], structure, du, dd)


class Tested(NamedTuple):
    """An element's coverages and when it was last tested."""

    partial_coverage: float
    full_coverage: float
    cleared: Cleared

    def last_reaching(self, depth: float) -> Array:
        """The last test that reveals failures lying this deep in the range of coverage."""
        if depth <= self.partial_coverage:
            return self.cleared.partial
        return self.cleared.full if depth <= self.full_coverage else self.cleared.new


def layers(channels: Sequence[Sequence[Tested]]) -> Iterator[tuple[float, list[Array]]]:
    """Shares of a rate, each with when it was last revealed, for every element in turn.

    A common cause failure in an element is revealed by that element's own test, or once all the
    elements of any one channel have been tested. One channel of one element gives its own modes.
    """
    elements = [tested for channel in channels for tested in channel]
    depths = sorted({0.0, 1.0}.union(*(tested[:2] for tested in elements)))
    for shallow, deep in pairwise(depths):
        last = [[tested.last_reaching(deep) for tested in channel] for channel in channels]
        any_channel = reduce(np.maximum, (reduce(np.minimum, channel) for channel in last))
        yield deep - shallow, [np.maximum(own, any_channel) for channel in last for own in channel]
