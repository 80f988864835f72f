"""An audit row's changes in the words of the forms."""

from collections.abc import Mapping
from typing import cast

from django import template

from sisapp.accounts.models import AuditEntry
from sisapp.register.models import Facility
from sisapp.register.resources import RESOURCES, TAGS
from sisapp.register.services.facilities import SETTINGS as SETTING_NAMES
from sisapp.register.shapes import SETTINGS
from sisapp.register.values import Field, label_of

register = template.Library()


@register.filter
def labelled_changes(entry: AuditEntry) -> list[tuple[str, object, object]]:
    differing = (change for change in entry.changes if set(change[1:]) != {None, ""})
    return [(_label(entry.kind, name.split(".")), old, new) for name, old, new in differing]


def _label(resource: str, path: list[str]) -> str:
    """`steps.3.response_time` becomes "Steps 3, response time"."""
    first, *inner = path
    if first == "changes" and inner:  # A revision's: then a resource, a key and a column follow.
        changed = TAGS.name if inner[0] == "schedules" else inner[0]
        for place in range(2, len(inner)):  # A key may have dots in it.
            if inner[place] in _fields(changed):
                return f"{'.'.join(inner[1:place])}: {_label(changed, inner[place:])}"
    field = _fields(resource).get(first)
    words = label_of(field) if field else first[:1].upper() + first[1:]
    words += "".join(f" {part}" if part.isdecimal() else f", {part}" for part in inner)
    return words.replace("_", " ")


def _fields(resource: str) -> Mapping[str, Field]:
    if resource == SETTINGS:
        return {name: cast(Field, Facility._meta.get_field(name)) for name in SETTING_NAMES}
    return RESOURCES[resource].fields if resource in RESOURCES else {}
