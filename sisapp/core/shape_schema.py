"""The OpenAPI schema of a `Shape`."""

from functools import cache
from typing import Any, ClassVar

import msgspec
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import append_meta
from msgspec import inspect
from rest_framework import serializers

from sisapp.core.shapes import Shape

JsonSchema = dict[str, object]


class _ShapeSerializer(serializers.Serializer[Any]):
    shape: ClassVar[type[Shape]]


@cache
def serializer_for(shape: type[Shape]) -> type[serializers.Serializer[Any]]:
    return type(f"{shape.__name__}Serializer", (_ShapeSerializer,), {"shape": shape})


_SIMPLE: dict[type[inspect.Type], JsonSchema] = {
    inspect.AnyType: {},
    inspect.BoolType: {"type": "boolean"},
    inspect.IntType: {"type": "integer"},
    inspect.FloatType: {"type": "number", "format": "double"},
    inspect.StrType: {"type": "string"},
    inspect.DateType: {"type": "string", "format": "date"},
    inspect.DateTimeType: {"type": "string", "format": "date-time"},
}


def _schema(declared: inspect.Type, api: AutoSchema) -> JsonSchema:
    """msgspec's own schemas are JSON Schema 2020, whose nulls OpenAPI 3.0 cannot read."""
    match declared:
        case inspect.Metadata():
            return append_meta(_schema(declared.type, api), declared.extra_json_schema or {})
        case inspect.UnionType():
            (only,) = [t for t in declared.types if not isinstance(t, inspect.NoneType)]
            return append_meta(_schema(only, api), {"nullable": True})
        case inspect.CollectionType():
            return {"type": "array", "items": _schema(declared.item_type, api)}
        case inspect.DictType():
            return {"type": "object", "additionalProperties": _schema(declared.value_type, api)}
        case inspect.StructType() if issubclass(declared.cls, Shape):
            if declared.cls.inline:
                return _object(declared.cls, api)
            return api.resolve_serializer(serializer_for(declared.cls)(), "response").ref
        case inspect.CustomType() if declared.cls is object:
            return {}
    return dict(_SIMPLE[type(declared)])


def _object(shape: type[Shape], api: AutoSchema) -> JsonSchema:
    fields = msgspec.structs.fields(shape)
    return {
        "type": "object",
        "properties": {f.name: _schema(inspect.type_info(f.type), api) for f in fields},
        "required": [field.name for field in fields],
        **({"description": " ".join(shape.__doc__.split())} if shape.__doc__ else {}),
    }


class _Extension(OpenApiSerializerExtension):
    target_class = _ShapeSerializer
    match_subclasses = True

    def map_serializer(self, auto_schema: AutoSchema, direction: Any) -> JsonSchema:
        return _object(self.target.shape, auto_schema)
