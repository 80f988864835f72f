"""A SIF's groups while they are being edited: the stored form, with blanks and text allowed.

The page holds the whole draft. A vote's fields are named by its path, such as `g0.needs`, and a
member by its vote, channel and place: `g0.1.0`. A member that is a vote nests further.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from calc.engine.voting import Voting
from sisapp.core.errors import Refused
from sisapp.core.forms import NumberField
from sisapp.register.structure import MAX_DEPTH, SUBSYSTEMS, tags_in

Vote = dict[str, Any]
FACTORS = {"beta": "β", "beta_d": "βD", "c_factor": "C"}


def new_vote(channels: int = 1, **more: Any) -> Vote:
    return {"needs": 1, "channels": [[""] for _ in range(channels)], **more}


def blank() -> list[Vote]:
    return [new_vote(subsystem=subsystem) for subsystem in SUBSYSTEMS]


def from_stored(vote: Vote) -> Vote:
    channels = [[m if isinstance(m, str) else from_stored(m) for m in c] for c in vote["channels"]]
    return {**vote, "needs": Voting.parse(vote["voting"]).needs, "channels": channels}


def read(data: Mapping[str, Any]) -> list[Vote]:
    groups: list[Vote] = []
    while f"{(path := f'g{len(groups)}')}.needs" in data:
        groups.append({**_read(data, path, 1), "subsystem": data.get(f"{path}.subsystem")})
    return groups


def _read(data: Mapping[str, Any], path: str, depth: int) -> Vote:
    channels: list[list[Any]] = [[]]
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
    needs = data[f"{path}.needs"]
    factors = {name: data.get(f"{path}.{name}", "") for name in FACTORS}
    needs = int(needs) if needs.isdecimal() and len(needs) < 4 else 0
    return {"needs": needs, "channels": channels[:-1] or [[""]], **factors}


def _blank_like(channel: list[Any]) -> list[Any]:
    return [
        "" if isinstance(m, str) else {**m, "channels": list(map(_blank_like, m["channels"]))}
        for m in channel
    ]


def resize(vote: Vote, needs: int, size: int) -> None:
    """Channels go from the end, and come as blank copies of the last."""
    channels = vote["channels"]
    channels += [_blank_like(channels[-1]) for _ in range(size - len(channels))]
    vote |= {"needs": needs, "channels": channels[:size], "c_factor": None}


def act(groups: list[Vote], action: str) -> str:
    """Do what a button says, such as `add-tag g0.1`. Returns the field to go to next, if any."""
    verb, _, path = action.partition(" ")
    if verb == "add-group" and path in SUBSYSTEMS:
        last = [n for n, group in enumerate(groups, 1) if group["subsystem"] == path]
        groups.insert(at := max(last, default=len(groups)), new_vote(subsystem=path))
        return f"g{at}.0.0"
    for place, vote, siblings in _votes(groups):
        channels, size = vote["channels"], len(vote["channels"])
        if (verb, path) == ("remove", place) and siblings is groups:
            del groups[int(place[1:])]
            break
        if (verb, path) == ("add-channel", place):
            # Where all channels were needed, a further one is too, until the engineer says not.
            resize(vote, size + 1 if vote["needs"] == size > 1 else vote["needs"], size + 1)
            return f"{place}.{size}.0"
        for number, members in enumerate(channels):
            if path == f"{place}.{number}" and verb in ("add-tag", "add-vote"):
                members.append("" if verb == "add-tag" else new_vote(2))
                return f"{path}.{len(members) - 1}" + ("" if verb == "add-tag" else ".0.0")
            if verb == "remove" and path in (
                own := [f"{place}.{number}.{n}" for n in range(len(members))]
            ):
                del members[own.index(path)]
                if not members and size > 1:
                    del channels[number]
                    resize(vote, min(vote["needs"], size - 1), size - 1)
                elif not members:
                    members.append("")
                return ""
    return ""


def _votes(members: list[Any], prefix: str = "g") -> Iterator[tuple[str, Vote, list[Any]]]:
    """Every vote, with its path and the list that holds it."""
    for index, vote in enumerate(members):
        if isinstance(vote, dict):
            yield f"{prefix}{index}", vote, members
            for number, channel in enumerate(vote["channels"]):
                yield from _votes(channel, f"{prefix}{index}.{number}.")


def channels_of(groups: list[Vote]) -> Iterator[list[str]]:
    """The tags that stand side by side in each channel."""
    for _, vote, _ in _votes(groups):
        for channel in vote["channels"]:
            yield [member for member in channel if member and isinstance(member, str)]


def shown(vote: Vote, path: str, depth: int = 1) -> dict[str, Any]:
    """For `vote.html`."""
    size = len(vote["channels"])
    return {
        **vote,
        "path": path,
        "may_nest": depth < MAX_DEPTH,
        "votings": [(needs, str(Voting(needs, size))) for needs in range(1, size + 1)],
        "channels": [
            [
                {"path": f"{path}.{c}.{n}", "tag": member}
                if isinstance(member, str)
                else shown(member, f"{path}.{c}.{n}", depth + 1)
                for n, member in enumerate(channel)
            ]
            for c, channel in enumerate(vote["channels"])
        ],
    }


def to_stored(groups: list[Vote]) -> list[Vote]:
    """For `SIFS.save`, which checks the rest. Blank boxes and groups go, but never a channel."""
    return [
        {"subsystem": group["subsystem"], **_stored(group, f"Group {number}")}
        for number, group in enumerate(groups, 1)
        if any(tags_in(group))
    ]


def _stored(vote: Vote, place: str) -> Vote:
    stored: Vote = {"voting": str(Voting(vote["needs"], len(vote["channels"])))}
    for name, label in FACTORS.items():
        try:
            stored[name] = NumberField(required=False).clean(vote.get(name))
        except ValidationError as error:
            raise Refused(f"{place}, {label}: {error.messages[0]}", "groups") from None
    stored["channels"] = [
        [m if isinstance(m, str) else _stored(m, f"{place}, nested vote") for m in channel if m]
        for channel in vote["channels"]
    ]
    return stored
