"""A facility's saved column mapping, and its own codes for failure modes and detection methods."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypedDict

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import units
from sisapp.core.errors import Refused
from sisapp.exchange.models import SavedMapping
from sisapp.exchange.reading.base import Column, Options, fold
from sisapp.exchange.services.columns import WORKBOOK, columns_for, file_resources, names_of
from sisapp.exchange.services.log import EVENTS
from sisapp.register.changes import change
from sisapp.register.models import DetectionMethod, Facility, FailureMode
from sisapp.register.resources import Resource, Row

UNIT = "unit"
NAMED = ("type", "tag", "sif")  # The lists whose words stand for names in the register.
MAX_PAIRS = 2000  # sisapp's choice: far more than any code list of a maintenance system needs.


class OwnWords(TypedDict):
    """What a `SavedMapping` holds."""

    columns: dict[str, dict[str, str]]
    modes: dict[str, str]
    methods: dict[str, str]
    words: dict[str, dict[str, str]]  # By the list's name. `unit` gives headings their units.


def mapping_of(facility: Facility | None) -> OwnWords:
    saved = SavedMapping.objects.filter(facility=facility and facility.pk).first() or SavedMapping()
    return OwnWords(
        columns=saved.columns, modes=saved.modes, methods=saved.methods, words=saved.words
    )


def pairs(lines: list[str], field: str) -> dict[str, str]:
    """`HEADING=column` or `CODE=MEANING`, as the command and the pages take them."""
    if odd := [line for line in lines if line.strip() and "=" not in line]:
        raise Refused(
            f"{odd[0]!r} lacks the = between the name in your file and its meaning.", field
        )
    split = (line.rsplit("=", 1) for line in lines if line.strip())
    return {theirs.strip(): ours.strip() for theirs, ours in split}


def words_from(lines: list[str], field: str) -> dict[str, dict[str, str]]:
    """`result: Retest = fail`, as the command and the pages take them."""
    words: dict[str, dict[str, str]] = {}
    for key, meaning in pairs(lines, field).items():
        name, colon, word = key.partition(":")
        if not colon:
            raise Refused(f"Put the column first, as in result:{key}={meaning}.", field)
        words.setdefault(name.strip().lower(), {})[word.strip()] = meaning
    return words


def options_from(given: Row) -> Options:
    """From the command's arguments or the API's fields, which have the same names."""
    plain = ["sheet", "encoding", "date_order", "decimal", "percent", "skip_unknown"]
    paired = {
        "columns": "column",
        "modes": "mode_code",
        "methods": "method_code",
        "units": "unit",
        "constants": "set",
        "holds": "holds",
    }
    values = {name: given[name] for name in (*plain, "prefix", "overwrite") if name in given}
    values |= {name: pairs(given.get(field, []), field) for name, field in paired.items()}
    return Options(**values, words=words_from(given.get("word", []), "word"))


def with_saved(
    options: Options, facility: Facility | None, resource: Resource[Any] | None
) -> Options:
    """The options of one import, checked, on top of what the facility has saved.

    Without a resource they are for a workbook, whose sheets get their saved headings one by one.
    """
    saved, name = mapping_of(facility), resource.name if resource else WORKBOOK
    known = _known_columns(name)
    fractions = dict.fromkeys(column.name for column in known if column.shape == "fraction")
    if odd := [name for name in options.percent if name not in fractions]:
        names = ", ".join(fractions) or "none"
        raise Refused(f"{odd[0]!r} takes no percentages. Columns that do: {names}.", "percent")
    if options.holds if resource else options.sheet:
        raise Refused("--holds is for a workbook, and --sheet for one kind of file.", "holds")
    if odd := [x for x in options.holds.values() if x not in ("", "log", *file_resources())]:
        names = ", ".join(file_resources())
        raise Refused(f"A sheet cannot hold {odd[0]!r}. Use one of: {names}, log.", "holds")
    if len(options.prefix) > 20 or not options.prefix.isprintable():
        raise Refused("Must be one line of at most 20 characters.", "prefix")
    checked_columns(name, {key: key.rpartition("!")[2] or key for key in options.constants})
    words = _words({**options.words, UNIT: options.units})
    lists = {
        x: _over(saved["words"].get(x, {}), words.get(x, {})) for x in {*saved["words"], *words}
    }
    return replace(
        options,
        columns=checked_columns(name, options.columns),
        saved_columns=saved["columns"].get(name, {}) if resource else {},
        modes=_over(saved["modes"], _codes("modes", options.modes)),
        methods=_over(saved["methods"], _codes("methods", options.methods)),
        saved_units=_over(saved["words"].get(UNIT, {}), options.words.get(UNIT, {})),
        words={x: given for x, given in lists.items() if x != UNIT},
    )


def save_mapping(*, facility: Facility, actor: Actor, values: OwnWords) -> None:
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        before = mapping_of(facility)
        if odd := values["columns"].keys() - {WORKBOOK, *file_resources()}:
            raise Refused(f"There is no kind of file called {min(odd)!r}.", "columns")
        after = OwnWords(
            columns={name: checked_columns(name, x) for name, x in values["columns"].items() if x},
            modes=_codes("modes", values["modes"]),
            methods=_codes("methods", values["methods"]),
            words=_words(values["words"]),
        )
        if after != before:
            SavedMapping.objects.update_or_create(facility=facility, defaults=after)
            current.log("changed", "mapping", facility, before=before, after=after)


def remember(*, facility: Facility, actor: Actor, name: str, options: Options) -> None:
    """Add one import's headings, units, codes and words to what the facility has saved."""
    with change(facility, actor, Role.ENGINEER, affects_status=False):
        values = mapping_of(facility)
        values["columns"][name] = _over(values["columns"].get(name, {}), options.columns)
        values["modes"] = _over(values["modes"], options.modes)
        values["methods"] = _over(values["methods"], options.methods)
        for words, given in {**options.words, UNIT: options.units}.items():
            values["words"][words] = _over(values["words"].get(words, {}), given)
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


def _known_columns(name: str) -> list[Column]:
    resources = [x for x in file_resources().values() if name in (x.name, WORKBOOK)]
    return [x for own in resources for x in columns_for(own, Options()) if x.shape != "unread"]


def checked_columns(name: str, given: Mapping[str, str], field: str = "columns") -> dict[str, str]:
    """Headings with their columns, in a file of the resource `name`. A refusal is for `field`."""
    _check_names(given, field)
    known = dict.fromkeys(column.name for column in _known_columns(name)) if given else {}
    if odd := [column for column in given.values() if column and column not in known]:
        raise Refused(f"There is no column {odd[0]!r}. Use one of: {', '.join(known)}.", field)
    return dict(given)


def _words(lists: Mapping[str, Mapping[str, str]]) -> dict[str, dict[str, str]]:
    """A name of the register is checked where it is used, since the same file may add it."""
    words = {name: dict(given) for name, given in lists.items() if given}
    meanings: dict[str, dict[str, object]] = {}
    for column in _known_columns(WORKBOOK) if words.keys() - {UNIT} else ():
        if column.words not in ("", "modes", "methods"):
            meanings.setdefault(column.words, {}).update(column.choices)
    meanings["kind"] = meanings.get("kind", {}) | {fold(event): event for event in EVENTS}
    for name, given in words.items():
        _check_names(given, "words")
        if name not in (UNIT, *NAMED, *meanings):
            known = ", ".join(sorted([*NAMED, *meanings]))
            raise Refused(f"{name!r} takes no words of your own. Use one of: {known}.", "words")
        for word, meaning in given.items():
            if name == UNIT and not units.is_unit(meaning):
                raise Refused(f"{meaning!r} is not a unit, as months, years or FIT are.", "words")
            if name not in meanings:
                continue
            if (value := meanings[name].get(fold(meaning))) is None:
                known = ", ".join(map(str, dict.fromkeys(meanings[name].values())))
                raise Refused(f"{word!r} cannot mean {meaning!r}. Use one of: {known}.", "words")
            if meanings[name].get(fold(word), value) != value:
                raise Refused(f"{word!r} already means {meanings[name][fold(word)]}.", "words")
    return words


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
