"""What a revision carries: new test schedules, and rows of the register."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sisapp.core.errors import Problem, Refused
from sisapp.followup.revisions.schedules import Given, Wanted, new_schedules, tags_named
from sisapp.register.inputs import cleaned
from sisapp.register.models import Facility, Schedule, Tag
from sisapp.register.models.facility import fold
from sisapp.register.rehearsal import Rows
from sisapp.register.resources import RESOURCES, TAGS, Row
from sisapp.register.services.facilities import CALCULATED
from sisapp.register.shapes import SETTINGS

NOTHING = "Nothing differs from the register, so there is nothing to revise."


@dataclass(frozen=True)
class Contents:
    schedules: Mapping[str, Schedule] = field(default_factory=dict)
    """By main tag."""
    rows: Rows = field(default_factory=dict)
    correction: bool = False

    @property
    def subjects(self) -> dict[tuple[str, str], str]:
        """The name of each thing that it changes, by its resource and folded key."""
        names = [(TAGS.name, tag) for tag in self.schedules]
        for resource, rows in self.rows.items():
            key = None if resource == SETTINGS else RESOURCES[resource].key
            names += [(resource, str(row.get(key)) if key else "the settings") for row in rows]
        return {(resource, fold(name)): name for resource, name in names}


def contents_of(
    facility: Facility, schedules: Wanted, rows: Rows | None = None, *, correction: bool = False
) -> Contents:
    """The schedules are checked here, and the rows when their effect is worked out.

    A new schedule in the row of a main tag joins the other schedules, so that it is dated as one.
    """
    if not (rows := {resource: some for resource, some in (rows or {}).items() if some}):
        if not (new := new_schedules(facility, schedules)):
            raise Refused(
                "Every tag would keep its test interval, so there is nothing to revise.",
                "schedules",
            )
        return Contents(new, {}, correction)
    for settings in rows.get(SETTINGS, ()):
        if others := sorted(settings.keys() - set(CALCULATED)):
            message = f"A revision can change only these settings: {', '.join(CALCULATED)}."
            raise Refused(Problem(message, f"settings.{name}") for name in others)
    wanted: dict[str, Given] = dict(schedules)
    tags = rows.get(TAGS.name, [])
    held, left = tags_named(facility, [str(row.get("tag")) for row in tags]), []
    for row in tags:
        tag = held.get(fold(row.get("tag")))
        if tag and not tag.parent and not row.get("parent"):
            given = {name: row[name] for name in Schedule._fields if name in row}
            if given and tag.tag in wanted:
                raise Refused(f"{tag.tag}: This tag is named twice.", "schedules")
            wanted |= {tag.tag: given} if given else {}
            row = {name: value for name, value in row.items() if name not in given}
        left.append(row)
    rows = {**rows, TAGS.name: left} if left else rows
    return Contents(new_schedules(facility, wanted, coverages_in(left)), rows, correction)


def coverages_in(tags: list[Row]) -> dict[str, float]:
    """The full test coverage that each row of a tag sets, by folded name."""
    return {
        fold(row.get("tag")): cleaned(Tag, {"test_coverage": row["test_coverage"]})["test_coverage"]
        for row in tags
        if "test_coverage" in row
    }
