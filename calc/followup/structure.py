"""A SIF's groups as the engine's votes, and as parts that can be calculated on their own."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from calc import Node, StudyError, Vote
from calc.engine.inputs import FORMULAS

from .groups import Group, tags_in
from .plant import Plant, Sif


@dataclass(frozen=True, eq=False, slots=True)
class Part:
    """Groups of a SIF that share no tag with its other groups: usually one voted group."""

    sif: Sif
    groups: Sequence[Group]
    tags: tuple[str, ...]
    method: str
    form: Hashable
    """Equal for parts that differ only in which tags fill their places."""


def split(sif: Sif, method: str) -> tuple[Part, ...]:
    """One part for each group; for the methods that integrate their product, one for all."""
    if not sif.groups:
        raise StudyError("", sif.damage or "The SIF has no voted groups yet.")
    if method in FORMULAS:
        return tuple(_part(sif, (group,), method) for group in sif.groups)
    return (_part(sif, sif.groups, method),)


def independent(parts: Sequence[Part]) -> Sequence[Part]:
    """The smallest pieces that share no tag, which are far more often alike than whole SIFs."""
    whole = parts[0]
    if len(whole.groups) == 1:
        return parts
    pieces: list[tuple[set[str], list[Group]]] = []
    for group in whole.groups:
        names, groups = set(tags_in(group)), [group]
        for piece in [piece for piece in pieces if piece[0] & names]:
            pieces.remove(piece)
            names, groups = piece[0] | names, piece[1] + groups
        pieces.append((names, groups))
    return [_part(whole.sif, groups, whole.method) for _, groups in pieces]


def _part(sif: Sif, groups: Sequence[Group], method: str) -> Part:
    places: dict[str, int] = {}
    shape = tuple([_shape(group, places) for group in groups])
    form = (shape, method, sif.demand_mode, sif.mrt_hours, sif.mttr_hours)
    return Part(sif, groups, tuple(places), method, form)


def _shape(group: Group, places: dict[str, int]) -> Hashable:
    shape: list[Hashable] = [group.needs, group.beta, group.beta_d, group.c_factor]
    for channel in group.channels:
        for member in channel:
            if isinstance(member, str):
                shape.append(places.setdefault(member, len(places)))
            else:
                shape.append(_shape(member, places))
        shape.append(None)
    return tuple(shape)


def subsystems_of(groups: Sequence[Group], node_of: Callable[[Group], Node]) -> dict[str, Node]:
    """Each subsystem as a series of its groups."""
    nodes: dict[str, list[Node]] = {}
    for group in groups:
        nodes.setdefault(group.subsystem, []).append(node_of(group))
    return {name: _series(members) for name, members in nodes.items()}


def vote_of(plant: Plant, group: Group) -> Node:
    """A redundant vote without a β of its own takes the largest of its tags' types."""
    channels = [
        _series([m if isinstance(m, str) else vote_of(plant, m) for m in channel])
        for channel in group.channels
    ]
    if not group.voting.redundant:
        return channels[0] if len(channels) == 1 else Vote(tuple(channels), len(channels))
    types = [plant.types[plant.tags[name].type] for name in tags_in(group)]
    return Vote(
        tuple(channels),
        group.needs,
        beta=beta_in_use(plant, group),
        beta_d=max(t.beta_d for t in types) if group.beta_d is None else group.beta_d,
        c_factor=group.c_factor,
    )


def beta_in_use(plant: Plant, vote: Group) -> float:
    if vote.beta is not None:
        return vote.beta
    return max(plant.types[plant.tags[name].type].beta for name in tags_in(vote))


def _series(members: list[Node]) -> Node:
    return members[0] if len(members) == 1 else Vote(tuple(members))
