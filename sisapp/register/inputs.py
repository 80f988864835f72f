"""Checks and look-ups for services whose input is not the rows of a resource."""

from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models
from django.http import Http404

from sisapp.core.errors import Problem, Refused
from sisapp.register.models import Entry, Facility
from sisapp.register.models.facility import fold
from sisapp.register.resources import Resource, Row
from sisapp.register.values import clean_value

E = TypeVar("E", bound=Entry)


def cleaned(model: type[models.Model], values: Row) -> Row:
    """The values as the model's fields would store them, or `Refused`."""
    clean, problems = {}, []
    for name, value in values.items():
        field: Any = model._meta.get_field(name)
        try:
            clean[name] = clean_value(field, value)
        except ValidationError as error:
            problems.append(Problem(error.messages[0], name, value))
    if problems:
        raise Refused(problems)
    return clean


def cleaned_as(model: type[models.Model], field: str, value: Any, name: str) -> Any:
    """One value, which its sender knows by another name than the model's."""
    try:
        return cleaned(model, {field: value})[field]
    except Refused as refusal:
        raise Refused(refusal.problems[0].message, name) from None


def named(resource: Resource[E], facility: Facility, key: str) -> E:
    """The entry that a field of the input names. An unknown name is refused, and is no 404."""
    try:
        return resource.get(facility, key)
    except ObjectDoesNotExist:
        raise Refused(f"Unknown {resource.singular} “{key}”.", resource.key) from None


def next_reference(model: type[Entry], facility: Facility, prefix: str) -> dict[str, str]:
    """The key fields of the next in a numbered series. Call it inside `change`."""
    reference = f"{prefix}-{model._default_manager.filter(facility=facility).count() + 1:04}"
    return {"reference": reference, "folded_key": fold(reference)}


def by_key(entries: models.QuerySet[E], key: str) -> E:
    if key.isprintable() and (entry := entries.filter(folded_key=fold(key)).first()):
        return entry
    raise Http404(f"There is no such {entries.model._meta.verbose_name}.")
