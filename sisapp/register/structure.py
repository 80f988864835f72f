"""Checking a SIF's voted groups before they are stored. `calc.followup.groups` has their form."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NoReturn

from calc import StudyError
from calc.engine.voting import Voting
from calc.followup.groups import Group, GroupJson
from sisapp.core.errors import Refused

SUBSYSTEMS = ("sensor", "logic", "final")
MAX_DEPTH, MAX_TAGS = 6, 500
_FACTORS = {"beta": 1, "beta_d": 1, "c_factor": 100}


def tags_in(votes: Any, depth: int = 0) -> Iterator[str]:
    """Every tag named in groups that are not checked yet, passing over what is malformed."""
    if isinstance(votes, str):
        yield votes
    elif isinstance(votes, dict):
        yield from tags_in(votes.get("channels"), depth)
    elif isinstance(votes, list) and depth <= 2 * MAX_DEPTH + 1:
        for item in votes:
            yield from tags_in(item, depth + 1)


def clean_groups(groups: object, tag_named: Callable[[str], str | None]) -> list[GroupJson]:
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
        cleaned.append(replace(_vote(vote, place, tag_named, 1), subsystem=group["subsystem"]))
    return [group.as_json() for group in cleaned]


def _refuse(place: str, reason: str) -> NoReturn:
    raise Refused(f"{place}: {reason}.", "groups")


def _vote(
    vote: dict[str, object], place: str, tag_named: Callable[[str], str | None], depth: int
) -> Group:
    if depth > MAX_DEPTH:
        _refuse(place, f"votes can be nested at most {MAX_DEPTH} deep")
    if unknown := vote.keys() - {"voting", "channels", *_FACTORS}:
        _refuse(place, f"unknown field {min(unknown)!r}")
    channels = vote.get("channels")
    if not isinstance(channels, list) or not channels:
        _refuse(place, "it needs a list of one or more channels")
    try:
        voting = Voting.parse(vote.get("voting"))
    except StudyError:
        voting = None
    if not voting or not 1 <= voting.needs <= voting.size:
        _refuse(place, f"voting {vote.get('voting')!r} must be like 2oo3, with M from 1 to N")
    if voting.size != len(channels):
        _refuse(place, f"voting {voting} needs {voting.size} channels, and it has {len(channels)}")
    factors = [_factor(vote.get(name), name, place) for name in _FACTORS]
    cleaned = tuple(
        _channel(members, f"{place}, channel {number}", tag_named, depth)
        for number, members in enumerate(channels, 1)
    )
    for number, channel in enumerate(cleaned, 1):
        if (first := cleaned.index(channel) + 1) != number:
            _refuse(place, f"channel {number} repeats channel {first}, so it adds no redundancy")
    return Group(voting.needs, cleaned, "", *factors)


def _factor(value: Any, name: str, place: str) -> float | None:
    most = _FACTORS[name]
    if value is not None and (type(value) not in (int, float) or not 0 <= value <= most):
        _refuse(place, f"{name} must be a number from 0 to {most}")
    return value


def _channel(
    members: object, place: str, tag_named: Callable[[str], str | None], depth: int
) -> tuple[str | Group, ...]:
    if not isinstance(members, list) or not members:
        _refuse(place, "it needs a list of one or more tags")
    cleaned: list[str | Group] = []
    for member in members:
        if isinstance(member, dict):
            cleaned.append(_vote(member, f"{place}, nested vote", tag_named, depth + 1))
        elif not isinstance(member, str) or not (tag := tag_named(member)):
            _refuse(place, f"unknown tag {member!r}")
        elif tag in cleaned:
            _refuse(place, f"tag {tag} stands twice")
        else:
            cleaned.append(tag)
    return tuple(cleaned)
