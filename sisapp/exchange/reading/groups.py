"""A SIF's voted groups, to and from the rows of a file.

Each row puts one member into a channel of a group: a `tag`, or a `subgroup`, which names another
group of the same subsystem and nests that vote there.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from calc.engine.voting import Voting
from calc.followup.groups import GroupJson

from .base import Column, Place, fold
from .table import Table

SUBSYSTEMS = {
    "sensor": ["sensor", "sensors", "initiator", "input", "giver"],
    "logic": ["logic", "logic solver", "logikk"],
    "final": ["final", "final element", "final elements", "output", "sluttelement"],
}
COLUMNS = [
    Column("subsystem", "choice", choices={fold(x): k for k, v in SUBSYSTEMS.items() for x in v}),
    Column("group", "id"),
    Column("voting", "voting"),
    Column("beta", "fraction", label="β"),
    Column("beta_d", "fraction", label="βD"),
    Column("c_factor", "number"),
    Column("channel", "id"),
    Column("tag", "id"),
    Column("subgroup", "id"),
]
NAMES = [column.name for column in COLUMNS]
FACTORS = ["beta", "beta_d", "c_factor"]
MAX_DEPTH = 20  # sisapp's choice: no real SIF nests so deep, and recursion must end.

Placed = tuple[Place, dict[str, Any]]
Key = tuple[str, str]


def agreed(table: Table, rows: Sequence[Placed], name: str, what: str) -> Any:
    """The one value that the rows give for a column; some may leave it empty."""
    given = [(place, row[name]) for place, row in rows if row.get(name) is not None]
    for place, value in given:
        if str(value).split() != str(given[0][1]).split():
            message = f"{what} has {given[0][1]} in {given[0][0]}. Its rows must agree."
            table.fault(place, name, value, message)
    return given[0][1] if given else None


def from_rows(table: Table, rows: Sequence[Placed]) -> list[GroupJson]:
    """The groups of one SIF. Faults are added to the table."""
    groups: dict[Key, list[Placed]] = defaultdict(list)
    for place, row in rows:
        if all(row.get(name) is None for name in NAMES):
            continue
        for name in ("beta", "beta_d"):
            if not 0 <= (row.get(name) or 0) <= 1:
                table.fault(place, name, row[name], "Must be from 0 to 1.")
        if row.get("subsystem") is None:
            table.fault(place, "subsystem", "", "Give sensor, logic or final.")
        elif (row.get("tag") is None) == (row.get("subgroup") is None):
            table.fault(place, "tag", row.get("tag"), "Give either a tag or a subgroup.")
        else:
            groups[row["subsystem"], (row.get("group") or "").casefold()].append((place, row))
    nested = {_subgroup(row) for some in groups.values() for _, row in some if row.get("subgroup")}
    waiting = dict(groups)

    def vote(key: Key, depth: int) -> GroupJson:
        own = waiting.pop(key)
        voting, beta, beta_d, c_factor = (
            agreed(table, own, name, "The group") for name in ["voting", *FACTORS]
        )
        channels: list[list[str | GroupJson]] = []
        for channel in _channels(table, own, voting):
            channels.append([])
            for place, row in channel:
                if row.get("tag") in channels[-1]:
                    table.fault(place, "tag", row["tag"], "The channel has this tag already.")
                elif row.get("tag") is not None:
                    channels[-1].append(row["tag"])
                elif _subgroup(row) in waiting and depth < MAX_DEPTH:
                    channels[-1].append(vote(_subgroup(row), depth + 1))
                else:
                    message = "Name another group of this subsystem, which no other row nests."
                    table.fault(place, "subgroup", row["subgroup"], message)
        return GroupJson(
            voting=voting, beta=beta, beta_d=beta_d, c_factor=c_factor, channels=channels
        )

    result: list[GroupJson] = [
        {"subsystem": key[0], **vote(key, 0)} for key in groups if key not in nested
    ]
    for (place, row), *_ in waiting.values():
        table.fault(place, "group", row.get("group"), "This group is nested in itself.")
    return result


def _subgroup(row: Mapping[str, object]) -> Key:
    return str(row["subsystem"]), str(row["subgroup"]).casefold()


def _channels(table: Table, rows: Sequence[Placed], voting: str | None) -> list[list[Placed]]:
    channels: dict[str, list[Placed]] = defaultdict(list)
    for place, row in rows:
        channels[(row.get("channel") or "").casefold()].append((place, row))
    if voting is None:
        table.fault(rows[0][0], "voting", "", "Give the group's voting, such as 1oo1.")
        return list(channels.values())
    needs, size = Voting.parse(voting)
    if needs > size:
        table.fault(rows[0][0], "voting", voting, "A vote cannot need more channels than it has.")
    if list(channels) == [""] and len(rows) == size:
        return [[row] for row in rows]
    if "" in channels and len(channels) > 1:
        table.fault(channels[""][0][0], "channel", "", "Say which channel this row belongs to.")
    elif len(channels) != size:
        message = f"This voting needs {size} channel(s), but the group has {len(channels)}."
        table.fault(rows[0][0], "voting", voting, message)
    return list(channels.values())


def to_rows(groups: Sequence[GroupJson]) -> Iterator[Mapping[str, object]]:
    """The rows that `from_rows` reads back as these groups."""
    numbers = count(1)

    def rows(vote: GroupJson, subsystem: str, number: int) -> Iterator[Mapping[str, object]]:
        shared = {name: vote.get(name) for name in ["voting", *FACTORS]}
        inner = []
        for channel, members in enumerate(vote["channels"], 1):
            for member in members:
                row = {"subsystem": subsystem, "group": number, **shared, "channel": channel}
                if isinstance(member, str):
                    yield {**row, "tag": member, "subgroup": None}
                else:
                    inner.append((member, next(numbers)))
                    yield {**row, "tag": None, "subgroup": inner[-1][1]}
        for member, label in inner:
            yield from rows(member, subsystem, label)

    for group in groups:
        yield from rows(group, group["subsystem"], next(numbers))
