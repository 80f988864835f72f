"""The same operations for every resource: list, send one or many, read one, change one.

Serializers here describe and write out. Input goes straight to `Resource.save`, which checks it.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import Http404
from django.urls import URLPattern, path
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import object_in
from sisapp.core.errors import Problem, Refused
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.feed import Feed
from sisapp.register.models import Facility
from sisapp.register.models.facility import by_any_key, fold
from sisapp.register.resources import Outcome, Resource, Row

MAX_BULK = 5000  # sisapp's choice: a request holds up the facility's other writers while it saves


@cache  # The schema needs one class for each name.
def serializer_for(
    resource: Resource[Any], **declared: Any
) -> type[serializers.ModelSerializer[Any]]:
    """Describes `Resource.row`, with the moment of the last change.

    A `declared` field describes a column better than its model can, or adds one to read.
    """
    extra = [name for name in declared if name not in resource.fields]
    links = {
        name: serializers.CharField(
            read_only=name in resource.derived,
            required=name in resource.required,
            allow_null=resource.fields[name].null,
            help_text=resource.fields[name].help_text or "By its own name or code.",
        )
        for name in resource.links
    }
    meta = {
        "model": resource.model,
        "fields": [*resource.fields, *extra, "updated_at"],
        "read_only_fields": [name for name in resource.derived if name not in links],
        # Django REST framework leaves blank out of a read-only field's choices in the schema.
        "extra_kwargs": {
            name: {"allow_blank": True}
            for name in resource.derived
            if resource.fields[name].choices and resource.fields[name].blank
        },
    }

    def to_representation(self: Any, entry: Any) -> Row:
        added = {name: self.fields[name].to_representation(getattr(entry, name)) for name in extra}
        return resource.row(entry) | added | {"updated_at": entry.updated_at}

    return type(
        f"{resource.model.__name__}Serializer",
        (serializers.ModelSerializer,),
        {
            **links,
            **declared,
            "Meta": type("Meta", (), meta),
            "to_representation": to_representation,
        },
    )


def entry_in(resource: Resource[Any], facility: Facility, key: str) -> Any:
    try:
        return resource.get(facility, key)
    except ObjectDoesNotExist:
        raise Http404(f"There is no such {resource.singular}.") from None


def _rows_in(request: Request, most: int) -> Sequence[Row]:
    rows = request.data if isinstance(request.data, list) else [object_in(request)]
    if len(rows) > most:
        raise Refused(f"Send at most {most:,} at a time.")
    if odd := [i for i, row in enumerate(rows) if not isinstance(row, dict)]:
        raise Refused(Problem("Must be a JSON object.", index=index) for index in odd)
    return rows


def resource_routes(
    resource: Resource[Any], *, most: int = MAX_BULK, **declared: Any
) -> list[URLPattern]:
    one = serializer_for(resource, **declared)
    name = resource.model.__name__
    counts = {word: serializers.IntegerField() for word in ("added", "changed", "unchanged")}
    warnings = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Only if a row did what its sender may not have meant. The answer to a single "
        "row has this field then too.",
    )
    fields = {**counts, "results": one(many=True), "warnings": warnings}
    many = inline_serializer(f"{name}Outcome", fields)

    def answer(outcome: Outcome[Any], body: Row, status: int = 200) -> Response:
        return Response(
            {**body, "warnings": outcome.warnings} if outcome.warnings else body, status
        )

    def either(title: str, *choices: Any) -> PolymorphicProxySerializer:
        return PolymorphicProxySerializer(f"{name}{title}", list(choices), None, many=False)

    class View(FacilityAPIView, generics.GenericAPIView[Any]):
        write_role = resource.role
        serializer_class = one
        queryset = resource.model._default_manager.none()

        def get_queryset(self) -> QuerySet[Any]:
            return resource.all(self.facility) if hasattr(self, "facility") else self.queryset

    class List(View, generics.ListAPIView[Any]):
        filterset_class = resource.filters
        pagination_class = Feed

        @extend_schema(
            summary=f"Add or update {resource.plural}",
            description=f"Send one, or a list of up to {most:,}. Each is matched by its "
            f"`{resource.key}`, so sending again is safe. A field left out keeps its value. "
            "If any is refused, none is saved.",
            request=either("OrList", one, one(many=True)),
            responses={200: either("OrOutcome", one, many), 201: one},
        )
        def post(self, request: Request, code: str) -> Response:
            rows = [resource.as_sent(row) for row in _rows_in(request, most)]
            outcome = resource.save(facility=self.facility, actor=self.actor, rows=rows)
            results = one(outcome.entries, many=True).data
            if not isinstance(request.data, list):
                return answer(outcome, results[0], 201 if outcome.added else 200)
            added, changed = len(outcome.added), len(outcome.changed)
            body = {"added": added, "changed": changed, "unchanged": outcome.unchanged}
            return answer(outcome, {**body, "results": results})

    class Detail(View, generics.RetrieveAPIView[Any]):
        def get_object(self) -> Any:
            return entry_in(resource, self.facility, self.kwargs["key"])

        def save(self, key: str, given: Row) -> Response:
            row = {resource.key: key, **given}
            if len(keys := {fold(row[resource.key]), fold(key)}) > 1:
                # The address and the body may use an earlier and the present name.
                held = by_any_key(self.get_queryset(), self.facility, keys)
                if len(held) < 2 or len(set(held.values())) > 1:
                    raise Refused("Differs from the address, and cannot be changed.", resource.key)
            outcome = resource.save(facility=self.facility, actor=self.actor, rows=[row])
            return answer(outcome, one(outcome.entries[0]).data, 201 if outcome.added else 200)

        @extend_schema(
            summary=f"Add or update one {resource.singular}",
            description="The same as posting it. A field left out keeps its value.",
            responses={200: one, 201: one},
        )
        def put(self, request: Request, code: str, key: str) -> Response:
            return self.save(key, resource.as_sent(object_in(request)))

        @extend_schema(
            summary=f"Change some fields of one {resource.singular}",
            description="A null clears a field.",
        )
        def patch(self, request: Request, code: str, key: str) -> Response:
            entry, given = self.get_object(), object_in(request)
            cleared = {name: None for name, value in given.items() if value is None}
            return self.save(str(entry), {**resource.as_sent(given), **cleared})

    class Deletable(Detail):
        @extend_schema(
            summary=f"Delete one {resource.singular} that nothing refers to", responses={204: None}
        )
        def delete(self, request: Request, code: str, key: str) -> Response:
            resource.delete(facility=self.facility, actor=self.actor, key=str(self.get_object()))
            return Response(status=204)

    detail = Deletable if resource.model.RENAMABLE else Detail
    root = f"facilities/<str:code>/{resource.name}/"
    return [
        path(root, List.as_view(), name=f"api-{resource.name}"),
        path(f"{root}<path:key>/", detail.as_view(), name=f"api-{resource.name}-detail"),
    ]
