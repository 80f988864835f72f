"""Finding tags, SIFs, types, records and studies with one text."""

from typing import Any, NamedTuple

from django.db.models import Case, When

from sisapp.register.models import Facility
from sisapp.register.models.facility import fold
from sisapp.register.resources import RESOURCES, SIFS, TAGS, TYPES, Resource

SHOWN = 8  # of each resource; its own list has the rest
# What tells one hit from another, where the resource has it.
_DESCRIBING = ("tag", "sif", "type", "group", "date", "name", "title", "description")


class Hit(NamedTuple):
    key: str
    about: str


class Hits(NamedTuple):
    resource: Resource[Any]
    hits: list[Hit]
    more: bool


def search(facility: Facility, text: str) -> list[Hits]:
    """The register comes first, and in it an exact name."""
    first: list[Resource[Any]] = [TAGS, SIFS, TYPES]
    resources = dict.fromkeys([*first, *RESOURCES.values()]) if text.strip() else {}
    searchable = (r for r in resources if "search" in r.filters.base_filters)
    return [hits for resource in searchable if (hits := _hits(resource, facility, text)).hits]


def _hits(resource: Resource[Any], facility: Facility, text: str) -> Hits:
    columns = [
        f"{name}__{getattr(resource.links[name], 'KEY', 'name')}"
        if name in resource.links
        else name
        for name in _DESCRIBING
        if name in resource.fields and name != resource.key
    ]
    key = resource.model.key_now(facility, text)
    exact_first = Case(When(folded_key=key, then=0), default=1)
    entries = resource.search(facility, text)
    if key != fold(text):  # It is an earlier name.
        entries |= resource.model._default_manager.filter(facility=facility, folded_key=key)
    entries = entries.order_by(exact_first, *resource.model._meta.ordering)
    rows = list(entries.values_list(resource.key, *columns)[: SHOWN + 1])
    hits = [Hit(key, ", ".join(str(part) for part in rest if part)[:200]) for key, *rest in rows]
    return Hits(resource, hits[:SHOWN], len(hits) > SHOWN)
