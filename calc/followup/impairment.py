"""What is left of a SIF while some of its tags are bypassed or await repair."""

from collections.abc import Collection, Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from calc.engine.voting import Voting

from .groups import Group
from .plant import YEAR_HOURS, Plant, Sif

YEAR = timedelta(days=365)


class VoteLeft(NamedTuple):
    """A vote that has lost channels and still works, such as 2oo2 of a 2oo3."""

    subsystem: str
    built: Voting
    left: Voting


def tags_down(plant: Plant, sif: Sif) -> set[str]:
    """Its tags that would not act today. An auxiliary that it does not list takes its parent."""
    own = {name for name in sif.tags if plant.tags[name].impaired}
    return own | set(plant.auxiliaries_down(sif).values())


def defeated(sif: Sif, down: Collection[str]) -> bool:
    """Whether the SIF cannot act while these tags are down."""
    return bool(down) and any(_channels_left(group, down) < group.needs for group in sif.groups)


def votes_left(sif: Sif, down: Collection[str]) -> list[VoteLeft]:
    """The votes that work with less redundancy while these tags are down."""
    return [
        VoteLeft(group.subsystem, vote.voting, Voting(vote.needs, left))
        for group in (sif.groups if down else ())
        for vote in _votes(group)
        if vote.needs <= (left := _channels_left(vote, down)) < len(vote.channels)
    ]


def share_defeated(plant: Plant, sif: Sif) -> float:
    """The share of the 365 days before the plant's day in which the SIF could not act."""
    stands_for = {name: name for name in sif.tags} | plant.auxiliaries_left_out(sif)
    if not any(plant.tags[name].downtime for name in stands_for):
        return 0.0
    end = datetime.combine(plant.as_of, time())
    start = end - YEAR
    periods = [
        (listed, max(began, start), min(ended or end, end))
        for name, listed in stands_for.items()
        for began, ended in plant.tags[name].downtime
        if began < end and (ended or end) > start
    ]
    lost = timedelta()
    moments = sorted({moment for _, *both in periods for moment in both})
    for earlier, later in pairwise(moments):
        if defeated(sif, {name for name, began, ended in periods if began <= earlier < ended}):
            lost += later - earlier
    return lost / YEAR


def defeated_too_long(sif: Sif, share: float) -> str:
    """Words for a `share_defeated` above the SIF's limit, and otherwise nothing.

    In high demand the share is held against the chance of a failure in a year, PFH × 8,760 h.
    """
    if not sif.limit or share <= sif.limit * (YEAR_HOURS if sif.high_demand else 1):
        return ""
    days = f"{share * 365:.3g} of the last 365 days"
    return f"could not act for {days}, which is more than its limit allows"


def _channels_left(vote: Group, down: Collection[str]) -> int:
    def works(member: str | Group) -> bool:
        if isinstance(member, str):
            return member not in down
        return _channels_left(member, down) >= member.needs

    return sum(all(map(works, channel)) for channel in vote.channels)


def _votes(vote: Group) -> Iterator[Group]:
    yield vote
    for channel in vote.channels:
        for member in channel:
            if not isinstance(member, str):
                yield from _votes(member)
