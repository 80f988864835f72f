"""A study as voted groups in series, which is all that the formulas and Markov chains express."""

from collections.abc import Iterator
from dataclasses import dataclass

from calc.engine.errors import Unsupported
from calc.engine.model import Node, Study, Vote, names_in
from calc.engine.words import METHOD_WORDS


@dataclass(frozen=True)
class Group:
    """A redundant vote over channels of elements in series, or (`vote` None) one element."""

    subsystem: str
    place: str
    channels: tuple[tuple[str, ...], ...]
    vote: Vote | None = None

    @property
    def names(self) -> list[str]:
        return [name for channel in self.channels for name in channel]

    @property
    def voting(self) -> str:
        return self.vote.voting if self.vote else "1oo1"


def groups_of(study: Study, method: str = "pds") -> list[Group]:
    """The study's groups in order. Raises Unsupported if it is not a series of them."""
    for name, count in study.uses.items():
        if count > 1:
            raise Unsupported(
                f"elements.{name}",
                f"is used in {count} branches, {_beyond(method)}",
            )
    return [
        group
        for subsystem, node in study.subsystems.items()
        for group in _split(node, subsystem, f"subsystems.{subsystem}", method)
    ]


def _split(node: Node, subsystem: str, place: str, method: str) -> Iterator[Group]:
    if isinstance(node, str):
        yield Group(subsystem, place, ((node,),))
    elif not node.redundant:
        for index, member in enumerate(node.of):
            yield from _split(member, subsystem, f"{place}.of[{index}]", method)
    elif any(_has_redundancy(member) for member in node.of):
        raise Unsupported(place, f"has a vote inside a vote, {_beyond(method)}")
    else:
        yield Group(subsystem, place, tuple(tuple(names_in(member)) for member in node.of), node)


def _beyond(method: str) -> str:
    return f"which {METHOD_WORDS[method]} cannot express; use the exact method"


def _has_redundancy(node: Node) -> bool:
    return isinstance(node, Vote) and (node.redundant or any(map(_has_redundancy, node.of)))
