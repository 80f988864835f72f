"""Studies to and from plain JSON values."""

import json
from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from difflib import get_close_matches
from typing import Any

from calc.engine import limits
from calc.engine.errors import StudyError, check_name, shown
from calc.engine.model import Element, Node, Study, Vote

_ELEMENT, _VOTE, _STUDY = (
    frozenset(field.name for field in fields(cls) if field.init) for cls in (Element, Vote, Study)
)


def parse_json(text: str | bytes) -> Any:
    """Read JSON, refusing a repeated key: the last one would silently win."""
    try:
        if isinstance(text, str):
            text = text.removeprefix("\ufeff")
        return json.loads(text, object_pairs_hook=_without_repeats)
    except StudyError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise StudyError(place, f"not valid JSON: {error.msg}") from None
    except UnicodeDecodeError:
        raise StudyError("", "not valid JSON: the text is not UTF-8") from None
    except (RecursionError, ValueError):
        raise StudyError("", "the JSON nests too deep or has a number that is too long") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise StudyError("", f"{shown(key)} is given twice in one object")
            seen.add(key)
    return members


def check_fields(data: Any, known: frozenset[str], required: Collection[str]) -> None:
    """Refuse anything but an object with the required fields and no unknown one."""
    if not isinstance(data, dict | Mapping):
        raise StudyError("", f"must be an object with {' and '.join(required)}, not {shown(data)}")
    if not known.issuperset(data):
        unknown = next(key for key in data if key not in known)
        name = ascii(str(unknown)[:60])[1:-1]
        close = get_close_matches(name.lower(), sorted(known), 1)
        hint = f"did you mean {close[0]}?" if close else f"known are {', '.join(sorted(known))}"
        raise StudyError(name, f"unknown field; {hint}")
    for name in required:
        if name not in data:
            raise StudyError(name, "is required")


def parse_study(data: Any) -> Study:
    """A study from its JSON form, or a StudyError that names the place at fault."""
    check_fields(data, _STUDY, ("elements", "subsystems"))
    for part in ("elements", "subsystems"):
        if not isinstance(data[part], dict | Mapping) or len(data[part]) > limits.ELEMENTS:
            raise StudyError(part, f"must be an object of 1 to {limits.ELEMENTS} entries by name")
    elements, subsystems = {}, {}
    for name, values in data["elements"].items():
        try:
            elements[name] = _parse_element(values)
        except StudyError as error:
            check_name("elements", name)
            raise error.within(f"elements.{name}") from None
    for name, node in data["subsystems"].items():
        try:
            subsystems[name] = _parse_node(node, 0)
        except StudyError as error:
            check_name("subsystems", name)
            raise error.within(f"subsystems.{name}") from None
    return Study(**{**data, "elements": elements, "subsystems": subsystems})


def _parse_element(data: Any) -> Element:
    """As `Element(**data)`, and faster: a field that is left out finds its default in the class."""
    check_fields(data, _ELEMENT, ("lambda_du", "test_hours"))
    element = Element.__new__(Element)
    vars(element).update(data)
    element.__post_init__()
    return element


def _parse_node(data: Any, depth: int) -> Node:
    if isinstance(data, str):
        return data
    if not isinstance(data, dict | Mapping):
        raise StudyError("", f"must be an element's name or a vote, not {shown(data)}")
    if depth >= limits.NESTING:
        raise StudyError("", f"votes nest at most {limits.NESTING} deep")
    check_fields(data, _VOTE, ("of",))
    if not isinstance(data["of"], list | tuple) or len(data["of"]) > limits.NODES:
        raise StudyError("of", f"must be a list of 1 to {limits.NODES} element names or votes")
    members = []
    for index, member in enumerate(data["of"]):
        try:
            members.append(_parse_node(member, depth + 1))
        except StudyError as error:
            raise error.within(f"of[{index}]") from None
    return Vote(**{**data, "of": tuple(members)})


def dump_study(study: Study) -> dict[str, Any]:
    """The JSON form that `parse_study` reads back, without fields left at their defaults."""
    return _plain(study)


def _plain(value: Any) -> Any:
    if isinstance(value, Element | Vote | Study):
        return {
            field.name: _plain(getattr(value, field.name))
            for field in fields(value)
            if field.init
            and (field.default is MISSING or getattr(value, field.name) != field.default)
        }
    if isinstance(value, Mapping):
        return {name: _plain(member) for name, member in value.items()}
    if isinstance(value, tuple):
        return [_plain(member) for member in value]
    return value
