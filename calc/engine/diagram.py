"""A binary decision diagram: the exact chance that a structure fails, shared elements included."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from calc.engine import limits
from calc.engine.errors import StudyError

WORKS, FAILED = 0, 1
_LAST = 10**9


@dataclass(frozen=True)
class Diagram:
    """Node i + 2 is `nodes[i]`: (event, node if it has occurred, node if not), children first."""

    nodes: tuple[tuple[int, int, int], ...]
    roots: tuple[int, ...]

    def _values(self, chances: Sequence[Any]) -> list[Any]:
        values: list[Any] = [0.0, 1.0]
        for event, high, low in self.nodes:
            if low != WORKS:
                values.append(values[low] + chances[event] * (values[high] - values[low]))
            elif high != FAILED:
                values.append(chances[event] * values[high])
            else:
                values.append(chances[event])
        return values

    def chances(self, chances: Sequence[Any]) -> list[Any]:
        """Each root's chance of failure, from the events' chances: numbers or arrays."""
        values = self._values(chances)
        return [values[root] for root in self.roots]

    def failed(self, occurred: Sequence[Any]) -> list[Any]:
        """Whether each root has failed, from arrays of booleans."""
        values: list[Any] = [False, True]
        for event, high, low in self.nodes:
            values.append(values[low] | (occurred[event] & values[high]))
        return [values[root] for root in self.roots]

    def birnbaum(self, chances: Sequence[Any], root: int = 0) -> tuple[Any, list[Any]]:
        """A root's chance of failure, and its derivative by each event's chance."""
        values = self._values(chances)
        reached: list[Any] = [0.0] * len(values)
        reached[self.roots[root]] = 1.0
        slopes: list[Any] = [0.0 * chance for chance in chances]
        for node in range(self.roots[root], FAILED, -1):
            event, high, low = self.nodes[node - 2]
            slopes[event] = slopes[event] + reached[node] * (values[high] - values[low])
            reached[high] = reached[high] + reached[node] * chances[event]
            reached[low] = reached[low] + reached[node] * (1 - chances[event])
        return values[self.roots[root]], slopes

    def fewest_failures(self) -> int:
        """The size of the first root's smallest cut set."""
        sizes = [_LAST, 0]
        for _, high, low in self.nodes:
            sizes.append(min(sizes[high] + 1, sizes[low]))
        return sizes[self.roots[0]]

    def cut_sets(self) -> list[tuple[int, ...]]:
        """The first root's minimal cut sets.

        A failure never makes the structure work again, so a node's sets are those without its
        event, and the event added to each set that appears only with it.
        """
        sets: list[set[tuple[int, ...]]] = [set(), {()}]
        held = 0
        for event, high, low in self.nodes[: self.roots[0] - 1]:
            sets.append(sets[low] | {(event, *rest) for rest in sets[high] - sets[low]})
            held += len(sets[-1])
            if len(sets[-1]) > limits.CUT_SETS or held > 200 * limits.CUT_SETS:
                raise StudyError(
                    "subsystems", f"there are too many cut sets to list (over {limits.CUT_SETS:,})"
                )
        return sorted(sets[self.roots[0]])


class Builder:
    """Joins events into nodes. An event with a lower number sits nearer the root."""

    def __init__(self) -> None:
        self._nodes = [(_LAST, WORKS, WORKS), (_LAST, FAILED, FAILED)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._joined: dict[tuple[int, int, int], int] = {}

    def event(self, event: int) -> int:
        return self._node(event, FAILED, WORKS)

    def at_least(self, count: int, members: Sequence[int]) -> int:
        """The node that fails when `count` of the members have."""
        failing = [FAILED] + [WORKS] * count
        for before in range(len(members) - 1, -1, -1):
            for needed in range(count, max(0, count - before - 1), -1):
                failing[needed] = self._choose(members[before], *failing[needed - 1 : needed + 1])
        return failing[count]

    def finish(self, roots: Sequence[int]) -> Diagram:
        """Keep only the nodes that the roots reach."""
        reached = set(roots)
        for node in range(max(roots), FAILED, -1):
            if node in reached:
                reached.update(self._nodes[node][1:])
        kept = sorted(reached - {WORKS, FAILED})
        number = {old: new for new, old in enumerate([WORKS, FAILED, *kept])}
        nodes = (self._nodes[node] for node in kept)
        return Diagram(
            tuple((event, number[high], number[low]) for event, high, low in nodes),
            tuple(number[root] for root in roots),
        )

    def _node(self, event: int, high: int, low: int) -> int:
        if high == low:
            return low
        key = (event, high, low)
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def _known(self, key: tuple[int, int, int]) -> int | None:
        test, high, low = key
        if test == FAILED or high == low:
            return high
        if test == WORKS:
            return low
        return test if (high, low) == (FAILED, WORKS) else self._joined.get(key)

    def _choose(self, test: int, high: int, low: int) -> int:
        """If `test` then `high` else `low`. A stack stands in for recursion, which runs deep."""
        stack = [(test, high, low)]
        while (answer := self._known(key := stack[-1])) is None or len(stack) > 1:
            if answer is not None:
                stack.pop()
                continue
            parts = [self._nodes[node] for node in key]
            event = min(parts)[0]
            sides: list[Any] = [
                tuple(p[side] if p[0] == event else n for n, p in zip(key, parts, strict=True))
                for side in (1, 2)
            ]
            occurred, spared = map(self._known, sides)
            if occurred is None or spared is None:
                stack.append(sides[occurred is not None])
                continue
            self._joined[key] = self._node(event, occurred, spared)
            if len(self._joined) > limits.DIAGRAM_STEPS:
                raise StudyError(
                    "subsystems",
                    "the structure is too tangled: its decision diagram takes over "
                    f"{limits.DIAGRAM_STEPS:,} steps to build",
                )
        return answer
