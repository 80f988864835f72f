"""A facility's saved column mapping, and its own codes for failure modes and detection methods."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypedDict

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.exchange.models import SavedMapping
from sisapp.exchange.reading.base import Options, fold
from sisapp.exchange.services.columns import columns_for, file_resources, names_of
from sisapp.register.changes import change
from sisapp.register.models import DetectionMethod, Facility, FailureMode
from sisapp.register.resources import Resource, Row

MAX_PAIRS = 2000  # sisapp's choice: far more than any code list of a maintenance system needs.


class OwnWords(TypedDict):
    """What a `SavedMapping` holds."""

    columns: dict[str, dict[str, str]]
    modes: dict[str, str]
    methods: dict[str, str]


def mapping_of(facility: Facility | None) -> OwnWords:
    saved = SavedMapping.objects.filter(facility=facility).first() or SavedMapping()
    return OwnWords(columns=saved.columns, modes=saved.modes, methods=saved.methods)


def pairs(lines: list[str], field: str) -> dict[str, str]:
    """`HEADING=column` or `CODE=MEANING`, as the command and the pages take them."""
    if odd := [line for line in lines if line.strip() and "=" not in line]:
        raise Refused(f"{odd[0]!r} lacks the = between your name and ours.", field)
    split = (line.rsplit("=", 1) for line in lines if line.strip())
    return {theirs.strip(): ours.strip() for theirs, ours in split}


def options_from(given: Row) -> Options:
    """From the command's arguments or the API's fields, which have the same names."""
    plain = ["sheet", "encoding", "date_order", "decimal", "percent", "skip_unknown"]
    return Options(
        **{name: given[name] for name in plain if name in given},
        columns=pairs(given.get("column", []), "column"),
        modes=pairs(given.get("mode_code", []), "mode_code"),
        methods=pairs(given.get("method_code", []), "method_code"),
    )


def with_saved(options: Options, facility: Facility | None, resource: Resource[Any]) -> Options:
    """The options of one import, checked, on top of what the facility has saved."""
    saved = mapping_of(facility)
    fractions = [x.name for x in columns_for(resource, Options()) if x.shape == "fraction"]
    if odd := [name for name in options.percent if name not in fractions]:
        known = ", ".join(fractions) or "none"
        raise Refused(f"{odd[0]!r} takes no percentages. Columns that do: {known}.", "percent")
    return replace(
        options,
        columns=_columns(resource, options.columns),
        saved_columns=saved["columns"].get(resource.name, {}),
        modes=_over(saved["modes"], _codes("modes", options.modes)),
        methods=_over(saved["methods"], _codes("methods", options.methods)),
    )


def save_mapping(*, facility: Facility, actor: Actor, values: OwnWords) -> None:
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        before = mapping_of(facility)
        resources = file_resources()
        if odd := values["columns"].keys() - resources.keys():
            raise Refused(f"There is no kind of file called {min(odd)!r}.", "columns")
        after = OwnWords(
            columns={
                name: _columns(resources[name], given)
                for name, given in values["columns"].items()
                if given
            },
            modes=_codes("modes", values["modes"]),
            methods=_codes("methods", values["methods"]),
        )
        if after != before:
            SavedMapping.objects.update_or_create(facility=facility, defaults=after)
            current.log("changed", "mapping", facility, before=before, after=after)


def remember(
    *, facility: Facility, actor: Actor, resource: Resource[Any], options: Options
) -> None:
    """Add one import's headings and codes to what the facility has saved."""
    with change(facility, actor, Role.ENGINEER, affects_status=False):
        values = mapping_of(facility)
        values["columns"][resource.name] = _over(
            values["columns"].get(resource.name, {}), options.columns
        )
        values["modes"] = _over(values["modes"], options.modes)
        values["methods"] = _over(values["methods"], options.methods)
        save_mapping(facility=facility, actor=actor, values=values)


def _over(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str]:
    replaced = set(map(fold, new))
    return {name: value for name, value in old.items() if fold(name) not in replaced} | dict(new)


def _check_names(given: Mapping[str, str], field: str) -> None:
    if len(given) > MAX_PAIRS:
        raise Refused(f"Give at most {MAX_PAIRS:,}.", field)
    seen: dict[str, str] = {}
    for name, value in given.items():
        if not fold(name) or not name.isprintable() or len(name) > 200:
            raise Refused(f"{name[:50]!r} must be one short line with a letter or digit.", field)
        if seen.setdefault(fold(name), value) != value:
            raise Refused(f"{name!r} stands twice, with different meanings.", field)


def _columns(resource: Resource[Any], given: Mapping[str, str]) -> dict[str, str]:
    _check_names(given, "columns")
    known = [column.name for column in columns_for(resource, Options()) if column.shape != "unread"]
    if odd := [name for name in given.values() if name and name not in known]:
        message = f"{resource.name} has no column {odd[0]!r}. It has {', '.join(known)}."
        raise Refused(message, "columns")
    return dict(given)


def _codes(part: str, given: Mapping[str, str]) -> dict[str, str]:
    _check_names(given, part)
    known = names_of(FailureMode if part == "modes" else DetectionMethod)
    codes = {}
    for code, meaning in given.items():
        if fold(meaning) not in known:
            names = ", ".join(dict.fromkeys(known.values()))
            raise Refused(f"{meaning!r} is not in the catalogue. Use one of: {names}.", part)
        codes[code] = known[fold(meaning)]
        if known.get(fold(code), codes[code]) != codes[code]:
            raise Refused(f"{code!r} already means {known[fold(code)]} in the catalogue.", part)
    return codes
