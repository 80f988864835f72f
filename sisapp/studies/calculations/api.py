"""POST /api/v1/calculations/: one study in, its figures out. Nothing is stored."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from calc import StudyError
from calc.engine.parsing import parse_json
from sisapp.core.api_limits import check_lengths, limited_body
from sisapp.core.errors import Refused
from sisapp.studies.calculations import schema
from sisapp.studies.calculations.services import METHOD_CHOICES, example_documents
from sisapp.studies.calculations.tasks import answer_json, in_turn


class OptionsSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(METHOD_CHOICES, required=False)
    samples = serializers.IntegerField(required=False)
    seed = serializers.IntegerField(required=False)
    intervals = serializers.BooleanField(required=False)


class CalculationsView(APIView):
    @extend_schema(
        operation_id="calculate",
        summary="Calculate PFD, PFH and SIL",
        description=(
            "The body is a study, a Markov chain, or either in a wrapper with options. Query "
            "parameters override the wrapper's. Nothing is stored. A study past the size limits "
            "gets 400. While two markov or simulation requests are running, a third gets 429."
        ),
        tags=["calculations"],
        parameters=[
            OpenApiParameter(name, option, description=str(option["description"]))
            for name, option in schema.OPTIONS.items()
        ],
        request={"application/json": schema.REQUEST},
        responses={200: schema.RESPONSE},
        examples=[
            OpenApiExample(document["name"], document, request_only=True)
            for document in example_documents().values()
        ],
    )
    def post(self, request: Request) -> Response:
        media_type = request.content_type.partition(";")[0].strip().lower()
        if media_type != "application/json":
            raise exceptions.UnsupportedMediaType(media_type)
        query = OptionsSerializer(data=request.query_params.dict())
        for name in request.query_params.keys() - query.fields.keys():
            raise Refused(f"unknown parameter; known are {', '.join(query.fields)}", name)
        query.is_valid(raise_exception=True)
        options = query.validated_data
        try:
            document = parse_json(limited_body(request))
            check_lengths(document)
            method = document.get("method") if isinstance(document, dict) else None
            return Response(in_turn(options.get("method", method), answer_json, document, options))
        except StudyError as error:
            raise Refused(error.reason, error.place or None) from None
