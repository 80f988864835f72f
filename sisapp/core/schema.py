"""What the OpenAPI schema cannot work out alone: the error shape, and fields that hold JSON."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework import serializers

from sisapp.core.api import ErrorSerializer, Pagination


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            error = self.resolve_serializer(ErrorSerializer(), "response").ref
            operation["responses"]["4XX"] = {
                "description": "Refused. Nothing was saved.",
                "content": {"application/json": {"schema": error}},
            }
        return operation

    def get_paginated_name(self, serializer_name: str) -> str:
        """The same rows may be paged in two ways, and each needs its own name."""
        way = type(self._get_paginator())
        return f"{serializer_name}{'Page' if way is Pagination else way.__name__}"


class Shaped(serializers.JSONField):
    """JSON that a service checks, and whose `describe` gives its schema."""


class AnyOf(Shaped):
    """JSON in the shape of one of several serializers."""

    def __init__(self, shapes: list[Any], **options: Any) -> None:
        super().__init__(**options)
        self.shapes = shapes

    def describe(self, schema: AutoSchema, direction: Any) -> dict[str, object]:
        return {"anyOf": [schema.resolve_serializer(s(), direction).ref for s in self.shapes]}


class Described(Shaped):
    """JSON with a schema written by hand. `components` may refer to one another."""

    def __init__(self, shape: Any, components: Mapping[str, object], **options: Any) -> None:
        super().__init__(**options)
        self.shape, self.components = shape, components

    def describe(self, schema: AutoSchema, direction: Any) -> dict[str, object]:
        for name, shape in self.components.items():
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, shape, name)
            schema.registry.register_on_missing(component)
        return dict(self.shape)


class _Extension(OpenApiSerializerFieldExtension):
    target_class = Shaped
    match_subclasses = True

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, object]:
        return self.target.describe(auto_schema, direction)
