"""A SIF's voted groups, and the JSON in which the database, the API and reports hold them.

Groups are in series, a group votes over its channels, and a channel's members are in series.
A member is a tag's name or a nested vote, which is a group without a subsystem.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NotRequired, TypedDict

from calc.engine.errors import StudyError
from calc.engine.voting import Voting


class GroupJson(TypedDict):
    subsystem: NotRequired[str]
    voting: str
    beta: NotRequired[float | None]
    beta_d: NotRequired[float | None]
    c_factor: NotRequired[float | None]
    channels: list[list[str | GroupJson]]


@dataclass(frozen=True, slots=True)
class Group:
    needs: int
    channels: tuple[tuple[str | Group, ...], ...]
    subsystem: str = ""
    beta: float | None = None
    """None takes the largest β of its tags' types. `beta_d` does the same."""
    beta_d: float | None = None
    c_factor: float | None = None

    @classmethod
    def from_json(cls, stored: GroupJson) -> Group:
        voting = Voting.parse(stored["voting"])
        channels = tuple(
            tuple([m if isinstance(m, str) else cls.from_json(m) for m in channel])
            for channel in stored["channels"]
        )
        if voting.size != len(channels):
            raise StudyError("", f"Voting {voting} does not fit {len(channels)} channels.")
        factors = stored.get("beta"), stored.get("beta_d"), stored.get("c_factor")
        return cls(voting.needs, channels, stored.get("subsystem", ""), *factors)

    def as_json(self) -> GroupJson:
        stored: GroupJson = {
            "voting": str(self.voting),
            "beta": self.beta,
            "beta_d": self.beta_d,
            "c_factor": self.c_factor,
            "channels": [
                [m if isinstance(m, str) else m.as_json() for m in channel]
                for channel in self.channels
            ],
        }
        return {"subsystem": self.subsystem, **stored} if self.subsystem else stored

    @property
    def voting(self) -> Voting:
        return Voting(self.needs, len(self.channels))

    @property
    def has_redundancy(self) -> bool:
        """Whether it, or a vote inside it, works with a channel down."""
        members = (member for channel in self.channels for member in channel)
        return self.voting.redundant or any(
            isinstance(m, Group) and m.has_redundancy for m in members
        )

    def renamed(self, new_name: Callable[[str], str]) -> Group:
        """The same vote over other tags."""
        channels = tuple(
            tuple([new_name(m) if isinstance(m, str) else m.renamed(new_name) for m in channel])
            for channel in self.channels
        )
        return replace(self, channels=channels)


def single(tag: str, subsystem: str = "final") -> Group:
    """A 1oo1 group of one tag."""
    return Group(1, ((tag,),), subsystem)


def tags_in(group: Group) -> Iterator[str]:
    for channel in group.channels:
        for member in channel:
            if isinstance(member, str):
                yield member
            else:
                yield from tags_in(member)
