"""A SIF's groups while they are being edited, when blanks and mistyped numbers are allowed.

The page holds the whole draft. A vote's fields are named by its path, such as `g0.needs`, and a
member by its vote, channel and place: `g0.1.0`. A member that is a vote nests further.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.core.exceptions import ValidationError

from calc.engine.voting import Voting
from calc.followup.groups import Group, GroupJson
from sisapp.core import units
from sisapp.core.errors import Refused
from sisapp.core.forms import NumberField
from sisapp.register.structure import MAX_DEPTH, SUBSYSTEMS

FACTORS = {"beta": "β", "beta_d": "βD", "c_factor": "C"}


@dataclass
class DraftVote:
    """A `Group` that can change. A blank tag is an empty box, and a factor may be as typed."""

    needs: int = 1
    channels: list[list[str | DraftVote]] = field(default_factory=lambda: [[""]])
    subsystem: str = ""
    beta: float | str | None = None
    beta_d: float | str | None = None
    c_factor: float | str | None = None

    @classmethod
    def of(cls, group: Group) -> DraftVote:
        channels = [[m if isinstance(m, str) else cls.of(m) for m in c] for c in group.channels]
        return cls(group.needs, channels, group.subsystem, group.beta, group.beta_d, group.c_factor)

    def resize(self, needs: int, size: int) -> None:
        """Channels are dropped from the end, or added as blank copies of the last."""
        added = [_blank_like(self.channels[-1]) for _ in range(size - len(self.channels))]
        self.needs, self.channels, self.c_factor = needs, self.channels[:size] + added, None


def _blank_like(channel: list[str | DraftVote]) -> list[str | DraftVote]:
    return [
        "" if isinstance(m, str) else replace(m, channels=list(map(_blank_like, m.channels)))
        for m in channel
    ]


def blank() -> list[DraftVote]:
    return [DraftVote(subsystem=subsystem) for subsystem in SUBSYSTEMS]


def read(data: Mapping[str, str]) -> list[DraftVote]:
    groups: list[DraftVote] = []
    while f"{(path := f'g{len(groups)}')}.needs" in data:
        groups.append(replace(_read(data, path, 1), subsystem=data.get(f"{path}.subsystem", "")))
    return groups


def _read(data: Mapping[str, str], path: str, depth: int) -> DraftVote:
    channels: list[list[str | DraftVote]] = [[]]
    while True:
        place = f"{path}.{len(channels) - 1}.{len(channels[-1])}"
        if place in data:
            channels[-1].append(" ".join(data[place].split()))
        elif f"{place}.needs" in data and depth < MAX_DEPTH:
            channels[-1].append(_read(data, place, depth + 1))
        elif channels[-1]:
            channels.append([])
        else:
            break
    typed = data[f"{path}.needs"]
    needs = int(typed) if typed.isdecimal() and len(typed) < 4 else 0
    factors = [data.get(f"{path}.{name}", "") for name in FACTORS]
    return DraftVote(needs, channels[:-1] or [[""]], "", *factors)


def act(groups: list[DraftVote], action: str) -> str:
    """Do what a button says, such as `add-tag g0.1`. Returns the field to go to next, if any."""
    verb, _, path = action.partition(" ")
    if verb == "add-group" and path in SUBSYSTEMS:
        alike = [n for n, group in enumerate(groups, 1) if group.subsystem == path]
        groups.insert(at := max(alike, default=len(groups)), DraftVote(subsystem=path))
        return f"g{at}.0.0"
    if verb == "remove" and path in (paths := [f"g{n}" for n in range(len(groups))]):
        del groups[paths.index(path)]
        return ""
    for place, vote in _votes(groups):
        size = len(vote.channels)
        if (verb, path) == ("add-channel", place):
            # A 2oo2 becomes a 3oo3, so that a new channel never claims redundancy unasked.
            vote.resize(size + 1 if vote.needs == size > 1 else vote.needs, size + 1)
            return f"{place}.{size}.0"
        for number, members in enumerate(vote.channels):
            if path == f"{place}.{number}" and verb in ("add-tag", "add-vote"):
                members.append("" if verb == "add-tag" else DraftVote(1, [[""], [""]]))
                return f"{path}.{len(members) - 1}" + ("" if verb == "add-tag" else ".0.0")
            paths = [f"{place}.{number}.{n}" for n in range(len(members))]
            if verb == "remove" and path in paths:
                del members[paths.index(path)]
                if not members and size > 1:
                    del vote.channels[number]
                    vote.resize(min(vote.needs, size - 1), size - 1)
                elif not members:
                    members.append("")
                return ""
    return ""


def _votes(
    members: Sequence[str | DraftVote], prefix: str = "g"
) -> Iterator[tuple[str, DraftVote]]:
    """Every vote, nested ones included, with its path."""
    for index, vote in enumerate(members):
        if isinstance(vote, DraftVote):
            yield f"{prefix}{index}", vote
            for number, channel in enumerate(vote.channels):
                yield from _votes(channel, f"{prefix}{index}.{number}.")


def channels_of(groups: list[DraftVote]) -> Iterator[list[str]]:
    """The tags that stand side by side in each channel."""
    for _, vote in _votes(groups):
        for channel in vote.channels:
            yield [member for member in channel if member and isinstance(member, str)]


class ShownTag(NamedTuple):
    path: str
    tag: str


def shown(vote: DraftVote, path: str, depth: int = 1) -> dict[str, object]:
    """The context of `vote.html`."""
    size = len(vote.channels)
    return {
        **vars(vote),
        "path": path,
        "may_nest": depth < MAX_DEPTH,
        "votings": [Voting(needs, size) for needs in range(1, size + 1)],
        "channels": [
            [
                ShownTag(f"{path}.{c}.{n}", member)
                if isinstance(member, str)
                else shown(member, f"{path}.{c}.{n}", depth + 1)
                for n, member in enumerate(channel)
            ]
            for c, channel in enumerate(vote.channels)
        ],
    }


def to_stored(groups: list[DraftVote]) -> list[GroupJson]:
    """For `SIFS.save`, which checks the rest.

    Blank boxes and blank groups are left out. A blank channel stays, and is refused there, since
    dropping it would change the voting.
    """
    return [
        _group(group, f"Group {number}").as_json()
        for number, group in enumerate(groups, 1)
        if any(channels_of([group]))
    ]


def _group(vote: DraftVote, place: str) -> Group:
    factors = []
    for name, label in FACTORS.items():
        try:
            box = NumberField(required=False, quantity=units.quantity_of(name))
            factors.append(box.clean(getattr(vote, name)))
        except ValidationError as error:
            raise Refused(f"{place}, {label}: {error.messages[0]}", "groups") from None
    channels = tuple(
        tuple(m if isinstance(m, str) else _group(m, f"{place}, nested vote") for m in channel if m)
        for channel in vote.channels
    )
    return Group(vote.needs, channels, vote.subsystem, *factors)
