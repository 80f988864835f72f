"""Two safety functions as protection layers against one hazard."""

from collections.abc import Hashable
from dataclasses import replace

from calc.engine.errors import StudyError
from calc.engine.model import Node, Study, Vote, in_series


def both_layers(first: Study, second: Study) -> Study:
    """A study that fails when both protection layers do. A name in both is one element.

    What both layers have in series stands once, in series with the rest. Otherwise a vote that
    they share would have its common cause counted twice.
    """
    for name in first.elements.keys() & second.elements.keys():
        if first.elements[name] != second.elements[name]:
            raise StudyError(f"elements.{name}", "is in both layers, with different values")
    if first.mission_hours != second.mission_hours:
        raise StudyError("mission_hours", "must be the same in both layers")
    one, other = _blocks(first), _blocks(second)
    series = [_more_cautious(one[key], other[key]) for key in one if key in other]
    own = [
        tuple(block for key, block in blocks.items() if key not in others)
        for blocks, others in ((one, other), (other, one))
    ]
    if all(own):  # A layer with nothing of its own fails only when the shared part does.
        series.append(Vote(tuple(map(Vote, own)), needs=1))
    return Study(
        {**first.elements, **second.elements},
        {"layers": series[0] if len(series) == 1 else Vote(tuple(series))},
        first.mission_hours,
        one_repair_crew=first.one_repair_crew or second.one_repair_crew,
    )


def _blocks(study: Study) -> dict[Hashable, Node]:
    blocks: dict[Hashable, Node] = {}
    for node in study.subsystems.values():
        for block in in_series(node):
            key = _identity(block)
            blocks[key] = _more_cautious(block, blocks.get(key, block))
    return blocks


def _identity(node: Node, outermost: bool = True) -> Hashable:
    """Equal for votes over the same elements, in whatever order, and with whatever outermost β."""
    if isinstance(node, str):
        return node
    members = tuple(sorted(repr(_identity(member, False)) for member in node.of))
    return node.fails_at, members, node.c_factor, outermost or (node.beta, node.beta_d)


def _more_cautious(one: Node, other: Node) -> Node:
    if isinstance(one, str) or isinstance(other, str):
        return one
    return replace(one, beta=max(one.beta, other.beta), beta_d=max(one.beta_d, other.beta_d))
