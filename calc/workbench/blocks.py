"""The plan's decisions: which tags must share an interval, and which intervals each may take."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from calc.followup import Plant
from calc.followup.groups import tags_in

T = TypeVar("T", str, int)
Months = Mapping[str, float]
"""Full-test intervals by main tag."""


@dataclass(frozen=True, eq=False)
class Block:
    """The main tags of voted groups that share a tag, directly or through other groups."""

    in_force: Months
    locked: frozenset[str]
    longest: float
    """Twice the shortest interval in force, or less where a tag must not be lengthened."""

    def listed(self, allowed: Sequence[float]) -> list[Months]:
        """One listed interval for all, shortest first.

        A tag that is tested more often than the list goes may stay so: the list must not be what
        takes a SIF past its limit.
        """
        common = [dict.fromkeys(self.in_force, m) for m in sorted(allowed) if m <= self.longest]
        return _distinct([self.at_most(min(allowed)), *common])

    def shortened(self, allowed: Sequence[float]) -> list[Months]:
        """What is left to a block that should stay as it is, shortest first."""
        return _distinct([*map(self.at_most, sorted(allowed)), self.in_force])

    def at_most(self, months: float) -> Months:
        return {
            name: own if name in self.locked else min(own, months)
            for name, own in self.in_force.items()
        }


def _distinct(options: list[Months]) -> list[Months]:
    return list({tuple(option.values()): option for option in options}.values())


def linked(sets: Iterable[Sequence[T]]) -> list[list[T]]:
    """Join the sets that have a member in common."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and seldom needed

    joined = DisjointSet()
    for members in sets:
        for member in members:
            joined.add(member)
            joined.merge(members[0], member)
    return sorted(sorted(members) for members in joined.subsets())


def main_tags(plant: Plant, names: Iterable[str]) -> list[str]:
    """The installed tags whose full tests test these."""
    mains = (plant.main_tag(name) for name in names if name in plant.tags)
    return list(dict.fromkeys(t.name for t in mains if t.interval and t.installed_on(plant.as_of)))


def blocks_of(plant: Plant, longest_months: Callable[[str], float]) -> list[Block]:
    """`longest_months` gives the longest interval that a main tag may be given."""
    groups = (main_tags(plant, tags_in(group)) for sif in plant.sifs for group in sif.groups)
    locks = (t for t in plant.tags.values() if t.interval_locked and t.installed_on(plant.as_of))
    locked = set(main_tags(plant, (tag.name for tag in locks)))
    blocks = []
    for names in linked(groups):
        in_force = {name: own.test_months for name in names if (own := plant.tags[name].interval)}
        longest = min(map(longest_months, in_force))
        blocks.append(Block(in_force, frozenset(locked.intersection(names)), longest))
    return blocks
