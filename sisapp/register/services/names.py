"""Renaming a type, tag or SIF."""

from typing import Any

from django.core.exceptions import ValidationError

from sisapp.accounts.audit import Actor
from sisapp.core.errors import Refused
from sisapp.register.changes import Change, change, renamed
from sisapp.register.history import renamed_in
from sisapp.register.inputs import named
from sisapp.register.models import Entry, Facility, FormerKey, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import RESOURCES, Resource
from sisapp.register.resources.declaration import M
from sisapp.register.values import clean_key


def rename(
    *,
    resource: Resource[M],
    facility: Facility,
    actor: Actor,
    key: str,
    name: object,
    keep_old_name: bool = True,
) -> M:
    """Give an entry a new name. Its earlier names go on finding it, unless they are given up.

    To give them up later, rename the entry to the name that it has.
    """
    with change(facility, actor, resource.role) as current:
        entry = named(resource, facility, key)
        old, new = str(entry), _free_name(resource, entry, name)
        if new != old:
            _set_name(current, resource, entry, new)
            renamed.send(
                type(entry),
                facility=facility,
                resource=resource.name,
                entry=entry,
                old=old,
                new=new,
            )
        finding = FormerKey.of(entry).filter(finds=True)
        if not keep_old_name and (names := list(finding.values_list("key", flat=True))):
            finding.update(finds=False)
            reason = f"These earlier names no longer find it: {', '.join(names)}."
            current.log("renamed", resource.name, entry, reason=reason)
    return entry


def _free_name(resource: Resource[Any], entry: Entry, given: object) -> str:
    try:
        name = clean_key(resource.fields[resource.key], given)
    except ValidationError as error:
        raise Refused(error.messages[0], "name") from None
    other = resource.model.lookup(entry.facility, [fold(name)]).get(fold(name))
    if other and other != entry:
        if other.folded_key == fold(name):
            raise Refused(f"Another {resource.singular} has this name.", "name")
        raise Refused(f"{name} is an earlier name or the id of {other}.", "name")
    return name


def _set_name(current: Change, resource: Resource[M], entry: M, new: str) -> None:
    old = str(entry)
    # It may be going back to an earlier name.
    FormerKey.of(entry).filter(folded_key=fold(new)).update(finds=False)
    FormerKey.objects.create(
        facility=current.facility,
        resource=resource.name,
        entry_id=entry.pk,
        key=old,
        folded_key=entry.folded_key,
        until=current.at,
        finds=entry.folded_key != fold(new),
    )
    setattr(entry, resource.key, new)
    entry.folded_key, entry.updated_at = fold(new), current.at
    entry.save()
    key = resource.key
    current.log("renamed", resource.name, entry, before={key: old}, after={key: new})
    # A program that keeps a copy must also fetch the rows in which the name now reads differently.
    for other in RESOURCES.values():
        for column, model in other.links.items():
            if model is resource.model:
                linking = other.model._default_manager.filter(**{column: entry})
                linking.update(updated_at=current.at)


def rename_in_sifs(entry: Tag, old: str, new: str, **signal: object) -> None:
    """A SIF's groups hold its tags by name."""
    for sif in entry.sifs.all():
        sif.groups, sif.updated_at = renamed_in(sif.groups, old, new), entry.updated_at
        sif.save(update_fields=["groups", "updated_at"])
