"""What programs rely on, as one fact a line. At a release, add what is new to the promise:

python -m pytest tests/release/test_keep_public_shape.py --promise
"""

import inspect

from django.core.management import BaseCommand, get_commands, load_command_class
from drf_spectacular.generators import SchemaGenerator

import calc
from benchmarks.pages import routes

DJANGOS_OWN = {action.dest for action in BaseCommand().create_parser("", "")._actions}


def facts():
    return {*_api(), *_commands(), *_python(), *(f"route /{route}" for _, route in routes())}


def broken(promised, present):
    """The promised facts that no longer hold. To require less than was promised breaks nothing."""
    needs = dict(_required(fact) for fact in present if " needs (" in fact)

    def needs_less(fact):
        subject, names = _required(fact)
        return subject in needs and needs[subject] < names

    def has_more_choices(fact):
        """A union may gain members, as the inputs of a saved study do with a new technique."""
        subject, _, union = fact.rpartition(" ")
        now = (other.rpartition(" ") for other in present if other.startswith(f"{subject} "))
        return "|" in union and any(set(union.split("|")) < set(u.split("|")) for *_, u in now)

    return sorted(f for f in promised - present if not (needs_less(f) or has_more_choices(f)))


def _required(fact):
    subject, _, names = fact.partition(" needs (")
    return subject, set(names.removesuffix(")").split(", ")) - {""}


def _type(schema):
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    if parts := schema.get("allOf") or schema.get("oneOf") or schema.get("anyOf"):
        return "|".join(map(_type, parts))
    return f"[{_type(schema['items'])}]" if "items" in schema else schema.get("type", "any")


def _needs(names):
    """One fact for all that is required, so that one more requirement breaks it."""
    return f"needs ({', '.join(sorted(names))})"


def _api():
    schema = SchemaGenerator().get_schema(request=None, public=True)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            name, given = f"api {method.upper()} {path}", operation.get("parameters", [])
            yield f"{name} {_needs(each['name'] for each in given if each.get('required'))}"
            yield from (f"{name} ?{each['name']}" for each in given if each["in"] == "query")
            bodies = {"takes": operation.get("requestBody", {}), **operation["responses"]}
            for role, body in bodies.items():
                for content in body.get("content", {}).values():
                    if role != "4XX":
                        yield f"{name} {role} {_type(content.get('schema', {}))}"
    for name, shape in schema["components"]["schemas"].items():
        if "properties" not in shape:
            yield f"shape {name} is {_type(shape)}"
        elif name.endswith("Request"):
            yield f"shape {name} {_needs(shape.get('required', []))}"
        for field, inner in shape.get("properties", {}).items():
            if not name.startswith("Patched"):
                yield f"shape {name}.{field} {_type(inner)}"


def _commands():
    for name, app in get_commands().items():
        if not app.startswith("sisapp."):
            continue
        command = load_command_class(app, name)
        actions = command.create_parser("sisapp", name)._actions
        ours = [a for a in actions if a.dest not in DJANGOS_OWN]
        needed = (a.option_strings[0] for a in ours if a.option_strings and a.required)
        places = " ".join(a.dest for a in ours if not a.option_strings and a.required)
        yield f"command {name} {places} {_needs(needed)}"
        for action in ours:
            for flag in action.option_strings or [action.dest]:
                yield from (f"command {name} {flag} {c}".strip() for c in action.choices or [""])


def _python():
    for name in calc.__all__:
        thing = getattr(calc, name)
        yield f"python calc.{name}"
        if inspect.isclass(thing):
            yield from (f"python calc.{name}.{each}" for each in vars(thing) if each[0] != "_")
        if callable(thing) and not (inspect.isclass(thing) and "__init__" not in vars(thing)):
            given = inspect.signature(thing).parameters.values()
            yield f"python calc.{name} {_needs(p.name for p in given if p.default is p.empty)}"
            for place, each in enumerate(given):
                where = "by name" if each.kind == each.KEYWORD_ONLY else place
                yield f"python calc.{name}({each.name}) {where}"
