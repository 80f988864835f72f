"""The columns of each resource's file, made from its model's fields."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models
from django.http import Http404
from django.utils.module_loading import autodiscover_modules

from sisapp.exchange.reading.base import Column, Options, fold
from sisapp.exchange.services.lists import items_of
from sisapp.register.models import DetectionMethod, FailureMode, limits
from sisapp.register.models.catalogue import Term
from sisapp.register.resources import RESOURCES, Resource
from sisapp.register.values import Field

# A resource that is declared elsewhere than in an app's `resources` is imported by its `ready`.
autodiscover_modules("resources")

SHAPES = {"reference": "reference", "external_id": "id", "sil_target": "sil"}
SPELLINGS = {
    "DU": ["DU feil", "DU failure", "dangerous undetected"],
    "DD": ["DD feil", "DD failure", "dangerous detected"],
    "SU": ["SU feil", "SU failure", "safe undetected"],
    "SD": ["SD feil", "SD failure", "safe detected"],
    "NA": ["NA feil", "not applicable"],
    "pass": ["passed", "OK", "success", "successful", "godkjent", "bestått"],
    "fail": ["failed", "failure", "not OK", "NOK", "ikke OK", "ikke godkjent", "feil", "feilet"],
    "full": ["full test", "proof test", "full stroke"],
    "partial": ["partial test", "partial stroke", "PST", "delvis"],
    "demand": ["real", "genuine"],
    "spurious": ["false trip"],
}


def names_of(term: type[Term]) -> dict[str, str]:
    """Every folded name of the catalogue's entries, with the name that we write."""
    return {
        fold(getattr(entry, name)): str(entry)
        for entry in term._default_manager.all()
        for name in term.NAMES
        if getattr(entry, name)
    }


def file_resources() -> dict[str, Resource[Any]]:
    """Every resource that has a file, by name, in the order to import them."""
    resources = [resource for resource in RESOURCES.values() if resource.in_files]
    return {x.name: x for x in sorted(resources, key=lambda resource: resource.files.order)}


def file_resource(name: str) -> Resource[Any]:
    if not (resource := file_resources().get(name)):
        raise Http404("There is no such kind of file.")
    return resource


def fields_of(resource: Resource[Any]) -> dict[str, Field]:
    """The fields behind a file's columns: the resource's, and those of its list's items."""
    return {**resource.fields, **resource.files.list_fields}


def written_columns(resource: Resource[Any]) -> list[str]:
    """What a template or an export has, in order. A list's items follow the first four columns."""
    names = [name for name in resource.columns if name != resource.files.list_column]
    return [*names[:4], *items_of(resource).names, *names[4:]]


def columns_for(resource: Resource[Any], options: Options) -> list[Column]:
    rules = resource.files
    names = [name for name in (*resource.columns, *rules.list_fields) if name != rules.list_column]
    columns = [*(_column(resource, name, options) for name in names), *items_of(resource).columns]
    if rules.is_record and "status" not in names:
        columns.append(Column("status"))
    if rules.is_record and "tag" in resource.links:
        columns.append(Column("external_id", "id"))
    return columns + [
        _column(resource, name, options) if name in resource.carried else Column(name, "unread")
        for name in resource.derived
    ]


def _column(resource: Resource[Any], name: str, options: Options) -> Column:
    field, link = fields_of(resource)[name], resource.links.get(name)
    required = name in resource.required
    if link and issubclass(link, Term):
        own: dict[Any, tuple[Mapping[str, str], str]] = {
            FailureMode: (options.modes, "--mode-code"),
            DetectionMethod: (options.methods, "--method-code"),
        }
        codes, option = own.get(link, ({}, ""))
        choices = names_of(link) | {fold(code).lstrip("0"): to for code, to in codes.items()}
        choices |= {fold(code): meaning for code, meaning in codes.items()}
        advice = option and f"Or make it one of the facility's own codes with {option}."
        return Column(name, "choice", required, choices, advice)
    if name in SHAPES or link or name == resource.key:
        return Column(name, SHAPES.get(name, "id"), required)
    if field.choices:
        advice = 'If the column means something else, leave it unread with --column "HEADING=".'
        return Column(name, "choice", required, _choices(field.flatchoices), advice)
    if isinstance(field, models.FloatField | models.IntegerField):
        is_share = limits.SHARE[-1] in field.validators
        return Column(name, "fraction" if is_share else "number", required)
    if isinstance(field, models.DateField):
        return Column(name, "date", required)
    return Column(name, "yes_no" if isinstance(field, models.BooleanField) else "text", required)


def _choices(choices: Iterable[tuple[Any, Any]]) -> dict[str, object]:
    return {
        fold(spelling): value
        for value, label in choices
        for spelling in (value, label, *SPELLINGS.get(value, []))
    }
