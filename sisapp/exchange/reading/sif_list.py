"""A SIF list with one row for each SIF, as rows with one tag each.

In a cell, commas, semicolons or line breaks separate the channels, and `+` joins tags in series.
"""

import re
from collections.abc import Iterator
from itertools import chain

from .base import Column
from .groups import NAMES, Placed
from .table import Table
from .values import INVISIBLE, NOTHING, same_id

# For each subsystem: the columns of its tags, its voting and its β, and its name in our pages.
PARTS = {
    "sensor": ("sensors", "sensor_voting", "sensor_beta", "Sensors"),
    "logic": ("logic_solver", "logic_voting", "logic_beta", "Logic solver"),
    "final": ("final_elements", "final_voting", "final_beta", "Final elements"),
}
COLUMNS = [
    *(
        column
        for tags, voting, beta, label in PARTS.values()
        for column in (
            Column(tags, "text", label=label),
            Column(voting, "voting", label=f"{label}: voting"),
            Column(beta, "fraction", label=f"{label}: β"),
        )
    ),
    Column("test_months", "number", label="Test interval of its tags (months)"),
]


def expand(table: Table, rows: list[Placed]) -> list[Placed]:
    """Rows that have one tag each already come back as they are."""
    tag_columns = [tags for tags, *_ in PARTS.values() if tags in table.headings]
    if not tag_columns:
        return rows
    if both := [name for name in NAMES if name in table.headings]:
        message = (
            f"The file lists tags under {table.headings[tag_columns[0]]}, so it cannot say which "
            "group this column is about. Give each subsystem a column of its own, or leave it "
            'unread with --column "HEADING=".'
        )
        table.fault(None, both[0], "", message)
        return []
    table.headings["tag"] = "tag"
    return [(placed[0], row) for placed in rows for row in _members(table, placed)]


def _channels(cell: str | None) -> list[list[str]]:
    text = INVISIBLE.sub("", cell or "").lstrip("'")
    if NOTHING.fullmatch(text):
        return []
    # A line may break before or after a plus sign without starting a new channel.
    channels = re.split(r"[,;\r\n]", re.sub(r"\s*\+\s*", "+", text))
    return [[" ".join(tag.split()) for tag in x.split("+")] for x in channels if x.strip()]


def intervals(table: Table) -> dict[str, float]:
    """The shortest interval that a table of SIFs gives each tag, by the tag's `same_id`."""
    shortest: dict[str, float] = {}
    for row in table.rows:
        if months := row.get("test_months"):
            channels = [x for tags, *_ in PARTS.values() for x in _channels(row.get(tags))]
            for tag in filter(None, [row.get("tag"), *chain.from_iterable(channels)]):
                shortest[same_id(tag)] = min(months, shortest.get(same_id(tag), months))
    return shortest


def _members(table: Table, placed: Placed) -> Iterator[dict[str, object]]:
    place, row = placed
    yield row
    for subsystem, (tags, voting_column, beta, _) in PARTS.items():
        if not (channels := _channels(row.get(tags))):
            continue
        voting = row.get(voting_column) or ("1oo1" if len(channels) == 1 else "")
        if not voting.endswith(f"oo{len(channels)}"):
            message = (
                f"{table.headings[tags]} has {len(channels)} channel(s), so give a voting such as "
                f"1oo{len(channels)}. Commas separate the channels, and + joins tags in series."
            )
            table.fault(place, voting_column, row.get(voting_column), message)
        group = {"subsystem": subsystem, "group": str(place), "voting": voting}
        for number, channel in enumerate(channels, 1):
            for tag in channel:
                member = {"channel": str(number), "tag": tag or None}
                yield {"sif": row.get("sif"), **group, "beta": row.get(beta), **member}
