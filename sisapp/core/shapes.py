"""JSON that is declared once: the declaration reads it, writes it and gives its OpenAPI schema.

For example::

    class Reading(Shape, frozen=True):
        tag: str
        seconds: Annotated[float | None, about("Null if it was not timed.")]
"""

from typing import Any, ClassVar, TypeVar

import msgspec

T = TypeVar("T")


class Shape(msgspec.Struct, frozen=True):
    """A frozen dataclass that is a JSON object. Its class name is its name in the schema."""

    inline: ClassVar[bool] = False
    """Whether the schema describes it where it is used, and gives it no name."""


def about(text: str, **keywords: object) -> msgspec.Meta:
    """A field's help text, with any further schema keywords such as `enum`."""
    return msgspec.Meta(description=text, extra_json_schema=keywords)


# A shape's fields by name, to fill a shape that extends it.
values_of = msgspec.structs.asdict


def _number(value: object) -> float:
    """numpy's floats are a subclass of Python's, and msgspec writes no subclasses by itself."""
    if isinstance(value, float):
        return float(value)
    raise TypeError(f"A {type(value).__name__} cannot be written as JSON.")


def encoded(value: object) -> bytes:
    return msgspec.json.encode(value, enc_hook=_number)


def to_json(value: object) -> Any:
    """As the dictionaries, lists, strings and numbers that `json` reads and writes."""
    return msgspec.json.decode(encoded(value))


def from_json(data: object, shape: type[T]) -> T:
    """The reverse of `to_json`. Raises msgspec.ValidationError if the data do not fit."""
    return msgspec.convert(data, shape)


def serializer_of(shape: type[Shape]) -> Any:
    """Stands for a shape in `extend_schema`. The view itself answers with `to_json`."""
    from sisapp.core.shape_schema import serializer_for  # Commands do without the API's libraries.

    return serializer_for(shape)
