"""Adds the error shape to every operation in the OpenAPI schema."""

from typing import Any

from drf_spectacular.openapi import AutoSchema

from sisapp.core.api import ErrorSerializer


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
