"""A SIF's voted groups, as stored in `Sif.groups`.

    [{"subsystem": "final", "voting": "1oo2", "beta": 0.05, "beta_d": None, "c_factor": None,
      "channels": [["XV-1", "XY-1"], ["XV-2", "XY-2"]]}]

Groups are in series, a group votes over its channels, and a channel's members are in series.
A member is a tag or a nested vote, which has the same keys as a group except `subsystem`.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from sisapp.core.errors import Refused

SUBSYSTEMS = ("sensor", "logic", "final")
MAX_DEPTH, MAX_TAGS = 6, 500
_FACTORS = {"beta": 1, "beta_d": 1, "c_factor": 100}

Vote = dict[str, Any]


def tags_in(votes: Any, depth: int = 0) -> Iterator[str]:
    """Every tag named, in order. Passes over whatever is malformed."""
    if isinstance(votes, str):
        yield votes
    elif isinstance(votes, dict):
        yield from tags_in(votes.get("channels"), depth)
    elif isinstance(votes, list) and depth <= 2 * MAX_DEPTH + 1:
        for item in votes:
            yield from tags_in(item, depth + 1)


def clean_groups(groups: object, tag_named: Callable[[str], str | None]) -> list[Vote]:
    """Return the groups in full form with each tag's own spelling, or refuse by place."""
    if not isinstance(groups, list):
        _refuse("The groups", "must be a list")
    if sum(1 for _ in tags_in(groups)) > MAX_TAGS:
        _refuse("The groups", f"a SIF can have at most {MAX_TAGS} tags")
    cleaned = []
    for number, group in enumerate(groups, 1):
        place = f"Group {number}"
        if not isinstance(group, dict) or group.get("subsystem") not in SUBSYSTEMS:
            _refuse(place, "subsystem must be sensor, logic or final")
        vote = {name: value for name, value in group.items() if name != "subsystem"}
        cleaned.append({"subsystem": group["subsystem"], **_vote(vote, place, tag_named, 1)})
    return cleaned


def _refuse(place: str, reason: str) -> NoReturn:
    raise Refused(f"{place}: {reason}.", "groups")


def _vote(vote: Vote, place: str, tag_named: Callable[[str], str | None], depth: int) -> Vote:
    if depth > MAX_DEPTH:
        _refuse(place, f"votes can be nested at most {MAX_DEPTH} deep")
    if unknown := vote.keys() - {"voting", "channels", *_FACTORS}:
        _refuse(place, f"unknown field {min(unknown)!r}")
    channels = vote.get("channels")
    if not isinstance(channels, list) or not channels:
        _refuse(place, "it needs a list of one or more channels")
    match = re.fullmatch(r"([0-9]{1,3})oo([0-9]{1,3})", str(vote.get("voting")).lower())
    if not match or not 1 <= (needs := int(match[1])) <= (total := int(match[2])):
        _refuse(place, f"voting {vote.get('voting')!r} must be like 2oo3, with M from 1 to N")
    if total != len(channels):
        _refuse(place, f"voting {match[0]} needs {total} channels, and it has {len(channels)}")
    cleaned: Vote = {"voting": f"{needs}oo{total}"}
    for name, most in _FACTORS.items():
        value = vote.get(name)
        if value is not None and (type(value) not in (int, float) or not 0 <= value <= most):
            _refuse(place, f"{name} must be a number from 0 to {most}")
        cleaned[name] = value
    cleaned["channels"] = [
        _channel(members, f"{place}, channel {number}", tag_named, depth)
        for number, members in enumerate(channels, 1)
    ]
    for number, channel in enumerate(cleaned["channels"], 1):
        if (first := cleaned["channels"].index(channel) + 1) != number:
            _refuse(place, f"channel {number} repeats channel {first}, so it adds no redundancy")
    return cleaned


def _channel(
    members: object, place: str, tag_named: Callable[[str], str | None], depth: int
) -> list[str | Vote]:
    if not isinstance(members, list) or not members:
        _refuse(place, "it needs a list of one or more tags")
    cleaned: list[str | Vote] = []
    for member in members:
        if isinstance(member, dict):
            cleaned.append(_vote(member, f"{place}, nested vote", tag_named, depth + 1))
        elif not isinstance(member, str) or not (tag := tag_named(member)):
            _refuse(place, f"unknown tag {member!r}")
        elif tag in cleaned:
            _refuse(place, f"tag {tag} stands twice")
        else:
            cleaned.append(tag)
    return cleaned
