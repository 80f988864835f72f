"""Deleting entries that nothing refers to. The audit trail keeps what they held."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, cast

from django.db.models import PROTECT, F, ForeignObjectRel, Model

from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change, deleted, referring
from sisapp.register.models import Entry, FormerKey
from sisapp.register.models.facility import in_parts
from sisapp.register.resources.declaration import Declaration, M

MOST_NAMED = 50  # sisapp's choice: enough to see the pattern in a refusal


def delete_entries(
    change: Change, resource: Declaration[M], entries: Sequence[M], reason: str
) -> None:
    """Delete them all, or raise `Refused` and name what refers to them."""
    if not entries:
        return
    if problems := list(islice(references_to(resource, entries), MOST_NAMED)):
        raise Refused(problems)
    for entry in entries:
        held = {name: value for name, value in resource.row(entry).items() if value}
        change.log("deleted", resource.name, entry, before=held, reason=reason)
    rows, ids = resource.model._default_manager, [entry.pk for entry in entries]
    own_links = [name for name, model in resource.links.items() if model is resource.model]
    for some in in_parts(ids) if own_links else ():
        rows.filter(pk__in=some).update(**dict.fromkeys(own_links))  # Django protects a parent.
    for some in in_parts(ids):
        rows.filter(pk__in=some).delete()
        FormerKey.objects.filter(resource=resource.name, entry_id__in=some).delete()
    deleted.send(resource.model, facility=change.facility, entries=entries)


def references_to(resource: Declaration[M], entries: Sequence[M]) -> Iterator[Problem]:
    """What refers to these entries, apart from one another. A voided record refers too."""
    by_id = {entry.pk: entry for entry in entries}
    for relation in resource.model._meta.get_fields(include_hidden=True):
        if not isinstance(relation, ForeignObjectRel):
            continue
        if not (relation.many_to_many or relation.on_delete is PROTECT):
            continue  # A stored status or a link table, which goes with its entry.
        model: Any = relation.related_model
        link = relation.field.name
        for some in in_parts(by_id):
            users = model._base_manager.filter(**{f"{link}__in": some}).annotate(used=F(link))
            for user in users.iterator():
                if not (model is resource.model and user.pk in by_id):
                    yield in_use(by_id[user.used], user)
    for _, problems in referring.send(resource.model, entries=entries):
        yield from cast(list[Problem], problems)


def in_use(entry: Entry, user: Model) -> Problem:
    return Problem(f"{entry} is used by {user._meta.verbose_name} {user}.")
