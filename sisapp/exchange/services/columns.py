"""The columns of each kind's file, made from its model's fields."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models

import sisapp.records.resources  # noqa: F401  (adds the records to KINDS)
from sisapp.exchange.reading import groups
from sisapp.exchange.reading.base import Column, Options, fold
from sisapp.register.models import DetectionMethod, FailureMode
from sisapp.register.models.catalogue import Term
from sisapp.register.resources import RESOURCES, SIFS, Resource

ORDER = ["types", "tags", "sifs", "failures", "tests", "demands", "bypasses", "outages"]
FILE_KINDS = {name: RESOURCES[name] for name in ORDER}
FRACTIONS = {"beta", "beta_d", "partial_test_coverage", "test_coverage"}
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


def written_columns(kind: Resource[Any]) -> list[str]:
    """What a template or an export has, in order. A SIF's structure follows its targets."""
    names = [name for name in kind.columns if name != "groups"]
    return [*names[:4], *groups.NAMES, *names[4:]] if kind is SIFS else names


def columns_for(kind: Resource[Any], options: Options) -> list[Column]:
    columns = [_column(kind, name, options) for name in kind.columns if name != "groups"]
    if kind is SIFS:
        columns += groups.COLUMNS
    if "voided" in kind.columns:
        columns.append(Column("status"))
    if "tag" in kind.links:
        columns.append(Column("external_id", "id"))
    return columns + [
        _column(kind, name, options) if name in kind.carried else Column(name, "unread")
        for name in kind.derived
    ]


def _column(kind: Resource[Any], name: str, options: Options) -> Column:
    field, link, required = kind.fields[name], kind.links.get(name), name in kind.required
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
    if name in SHAPES or link or name == kind.key:
        return Column(name, SHAPES.get(name, "id"), required)
    if field.choices:
        advice = 'If the column means something else, leave it unread with --column "HEADING=".'
        return Column(name, "choice", required, _choices(field.flatchoices), advice)
    if isinstance(field, models.FloatField | models.IntegerField):
        return Column(name, "fraction" if name in FRACTIONS else "number", required)
    if isinstance(field, models.DateField):
        return Column(name, "date", required)
    return Column(name, "yes_no" if isinstance(field, models.BooleanField) else "text", required)


def _choices(choices: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    return {
        fold(spelling): value
        for value, label in choices
        for spelling in (value, label, *SPELLINGS.get(value, []))
    }
