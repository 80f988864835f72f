"""The columns of each resource's file, made from its model's fields."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.db import models
from django.http import Http404
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from sisapp.core import units
from sisapp.exchange.reading.base import Column, Options, fold
from sisapp.exchange.services.lists import items_of
from sisapp.register.models import DetectionMethod, FailureMode, limits
from sisapp.register.models.catalogue import Term
from sisapp.register.resources import RESOURCES, Resource
from sisapp.register.values import Field, label_of

# A resource that is declared elsewhere than in an app's `resources` is imported by its `ready`.
autodiscover_modules("resources")

WORKBOOK = "workbook"  # Stands in place of a resource's name for a file that holds several.
SHAPES = {"reference": "reference", "external_id": "id", "sil_target": "sil"}
# Where a resource has the column on the right, it takes the time in a cell of the one on the left.
CLOCKS = {"date": "start_time", "expires": "expiry_time", "ended": "end_time"}
SPELLINGS = {
    "DU": ["DU feil", "DU failure", "dangerous undetected"],
    "DD": ["DD feil", "DD failure", "dangerous detected"],
    "SU": ["SU feil", "SU failure", "safe undetected"],
    "SD": ["SD feil", "SD failure", "safe detected"],
    "NA": ["NA feil"],
    "pass": [
        *("passed", "P", "OK", "success", "successful", "accepted", "satisfactory", "good"),
        *("godkjent", "bestått", "bestanden"),
    ],
    "fail": [
        *("failed", "F", "failure", "not OK", "NOK", "not passed", "rejected", "unsatisfactory"),
        *("ikke OK", "ikke godkjent", "ikke bestått", "underkjent", "feil", "feilet"),
        "nicht bestanden",
    ],
    "full": ["full test", "proof test", "full stroke", "function test", "functional test", "test"],
    "partial": ["partial test", "partial stroke", "partial stroke test", "PST", "delvis"],
    "A": ["type A"],
    "B": ["type B"],
    "SPO": ["spurious trip", "false trip", "nuisance trip"],
    "FTC": ["fail to close", "fails to close", "failed to close", "failure to close on demand"],
    "FTO": ["fail to open", "fails to open", "failed to open", "failure to open on demand"],
    "demand": ["real", "genuine"],
    "spurious": ["false trip"],
    "medium": ["normal"],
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
    """The fields behind a file's columns: the resource's, its list's and its extra ones."""
    return {**resource.fields, **resource.files.list_fields, **resource.files.extra_fields}


def written_columns(resource: Resource[Any]) -> list[str]:
    """What a template or an export has, in order. A list's items follow the first four columns."""
    names = [name for name in resource.columns if name != resource.files.list_column]
    return [*names[:4], *items_of(resource).names, *names[4:]]


def columns_for(resource: Resource[Any], options: Options) -> list[Column]:
    rules = resource.files
    names = [*resource.columns, *rules.list_fields, *rules.extra_fields]
    columns = [_column(resource, name, options) for name in names if name != rules.list_column]
    columns += items_of(resource).columns
    if "status" not in names:
        columns.append(Column("status", label="Status in the other system"))
    if rules.is_record and "tag" in resource.links:
        columns.append(Column("external_id", "id", label="Id in the maintenance system"))
    if FailureMode in resource.links.values():
        columns.append(Column("code_group", label="Code group of the mode"))
    return columns + [
        _column(resource, name, options) if name in resource.carried else Column(name, "unread")
        for name in resource.derived
    ]


def _column(resource: Resource[Any], name: str, options: Options) -> Column:
    field, link = fields_of(resource)[name], resource.links.get(name)
    made = name == resource.key and resource.files.is_record  # We can make a record's reference.
    column = Column(name, required=name in resource.required and not made, label=label_of(field))
    if link and issubclass(link, Term):
        names = names_of(link)
        choices = {**_choices((x, x) for x in names.values()), **names}
        words = {FailureMode: "modes", DetectionMethod: "methods"}.get(link, name)
        return with_words(replace(column, shape="choice", choices=choices, words=words), options)
    if name in SHAPES or link or name == resource.key:
        return replace(column, shape=SHAPES.get(name, "id"))
    if field.choices:
        choices = _choices(field.flatchoices)
        words = "result" if set(choices.values()) == {"pass", "fail"} else name
        return with_words(replace(column, shape="choice", choices=choices, words=words), options)
    if isinstance(field, models.FloatField | models.IntegerField):
        is_share = limits.SHARE[-1] in field.validators or units.quantity_of(name) == units.SHARE
        return replace(column, shape="fraction" if is_share else "number")
    if isinstance(field, models.DateField):
        clock = CLOCKS[name] if CLOCKS.get(name) in resource.fields else ""
        return replace(column, shape="date", clock=clock, zone=timezone.get_current_timezone())
    return replace(column, shape="yes_no" if isinstance(field, models.BooleanField) else "text")


def with_words(column: Column, options: Options) -> Column:
    """A column of choices that also knows the user's own words. None of them overrides ours."""
    codes = {"modes": options.modes, "methods": options.methods, **options.words}
    own = {
        key: column.choices[fold(meaning)]
        for word, meaning in codes.get(column.words, {}).items()
        for key in _spellings(word)
        if fold(meaning) in column.choices
    }
    advice = {
        "modes": "Or make it one of the facility's own codes with --mode-code.",
        "methods": "Or make it one of the facility's own codes with --method-code.",
    }.get(
        column.words,
        f'Or say what it means with --word "{column.words}:WORD=MEANING", or leave the column '
        'unread with --column "HEADING=".',
    )
    choices = {**own, **column.choices}
    if column.words in ("modes", "methods"):
        choices |= own  # They were checked against the catalogue when they were given.
    return replace(column, choices=choices, own_codes=column.own_codes.union(own), advice=advice)


def _spellings(word: str) -> set[str]:
    """A code counts with and without its leading zeros, also within a code group."""
    group, _, code = word.rpartition("/")
    return {fold(word), fold(group) + fold(code).lstrip("0")} - {""}


def _choices(choices: Iterable[tuple[Any, Any]]) -> dict[str, object]:
    return {
        fold(spelling): value
        for value, label in choices
        for spelling in (value, label, *SPELLINGS.get(value, []))
    }
