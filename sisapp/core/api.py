"""What the whole REST API has in common: paging, reading a body, and the one shape of an error."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from rest_framework import exceptions, pagination, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from sisapp.core.errors import MOST_PROBLEMS, Problem, Refused
from sisapp.core.jobs import JobFailed


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def object_in(request: Request) -> dict[str, object]:
    if not isinstance(request.data, dict):
        raise Refused("The body must be a JSON object.")
    return request.data


class StrictList(serializers.ListSerializer[Any]):
    """Once a list has more faulty members than an answer names, the rest are not validated."""

    def to_internal_value(self, data: Any) -> Any:
        self._refused = 0
        return super().to_internal_value(data)

    def run_child_validation(self, data: Any) -> Any:
        if self._refused > MOST_PROBLEMS:
            return None
        try:
            return super().run_child_validation(data)
        except serializers.ValidationError:
            self._refused += 1
            raise


class Strict(serializers.Serializer[Any]):
    """A misspelt field is an error, not a default."""

    class Meta:
        list_serializer_class = StrictList

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := sorted(data.keys() - self.fields.keys())):
            message = f"Unknown field. Use {', '.join(self.fields)}."
            raise serializers.ValidationError({name: [message] for name in unknown})
        for name, value in data.items() if isinstance(data, dict) else ():
            # The framework checks the length of a list of plain values only after each of them.
            field = self.fields[name]
            most = isinstance(field, serializers.ListField) and field.max_length
            if most and isinstance(value, list) and len(value) > most:
                raise serializers.ValidationError({name: [f"Send at most {most:,}."]})
        return super().to_internal_value(data)


def sent(request: Request, form: type[Strict]) -> dict[str, Any]:
    serializer = form(data=object_in(request))
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class ProblemSerializer(serializers.Serializer[Any]):
    message = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    index = serializers.IntegerField(allow_null=True, help_text="Place in a list, from 0.")


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text="For programs: invalid, not_found, throttled…")
    detail = serializers.CharField(help_text="For people.")
    problems = ProblemSerializer(many=True)


def problems_in(detail: Any, field: str | None = None) -> Iterator[Problem]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            whole = name in ("non_field_errors", "__all__")
            yield from problems_in(
                inner, field if whole else f"{field}.{name}" if field else str(name)
            )
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from problems_in(inner, field if isinstance(inner, str) else f"{field}.{index}")
    else:
        yield Problem(str(detail), field)


def error_body(code: str, detail: str, problems: list[Problem] | None = None) -> dict[str, object]:
    def sendable(text: str, most: int = 2000) -> str:
        """A message may quote a lone surrogate from the request, which UTF-8 cannot encode."""
        return text[:most].encode(errors="backslashreplace").decode()

    problems, detail = problems or [], sendable(detail, 20_000)
    if problems[MOST_PROBLEMS:]:
        detail += f"\nThere are more problems than the first {MOST_PROBLEMS:,}, which are listed."
    listed = [
        Problem(sendable(p.message), p.field and sendable(p.field), index=p.index)
        for p in problems[:MOST_PROBLEMS]
    ]
    return dict(ErrorSerializer({"code": code, "detail": detail, "problems": listed}).data)


def error_response(error: Exception, context: dict[str, object]) -> Response | None:
    if isinstance(error, RequestDataTooBig):
        limit = f"{settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20:g} MB"
        return Response(error_body("too_large", f"The request is over {limit}. Split it."), 413)
    if isinstance(error, JobFailed):
        return Response(error_body("unavailable", str(error)), 503)
    if isinstance(error, TooManyFieldsSent):
        error = Refused("The address has too many parameters.")
    if isinstance(error, exceptions.ValidationError):
        error = Refused(islice(problems_in(error.detail), MOST_PROBLEMS + 1))
    if isinstance(error, Refused):
        return Response(error_body("invalid", str(error), error.problems), 400)
    response = exception_handler(error, context)
    if response is not None:
        detail = response.data["detail"]
        response.data = error_body(detail.code, str(detail))
    return response
