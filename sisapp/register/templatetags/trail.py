"""An audit row's changes in the words of the forms."""

from django import template

from sisapp.accounts.models import AuditEntry
from sisapp.register.resources import RESOURCES
from sisapp.register.values import label_of

register = template.Library()


@register.filter
def labelled_changes(entry: AuditEntry) -> list[tuple[str, object, object]]:
    """`steps.3.response_time` becomes "Steps 3, response time"."""
    fields = RESOURCES[entry.kind].fields if entry.kind in RESOURCES else {}

    def label(name: str) -> str:
        first, *inner = name.split(".")
        words = label_of(fields[first]) if first in fields else first[:1].upper() + first[1:]
        words += "".join(f" {part}" if part.isdecimal() else f", {part}" for part in inner)
        return words.replace("_", " ")

    return [(label(name), old, new) for name, old, new in entry.changes if {old, new} != {None, ""}]
