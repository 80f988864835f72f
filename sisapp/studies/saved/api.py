"""Saved studies in the API: the operations of every resource, and calculate, apply and examples."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.core.api import Strict, sent
from sisapp.core.schema import AnyOf
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, resource_routes
from sisapp.studies.saved.findings import CODES
from sisapp.studies.saved.services import STUDIES, apply_study
from sisapp.studies.saved.techniques import TECHNIQUES

# Few studies in one request, since each may be a simulation that takes seconds.
MAX_BULK = 20


def _inputs() -> AnyOf:
    shapes = [technique.inputs for technique in TECHNIQUES.values()]
    return AnyOf(shapes, help_text="The shape that belongs to `kind`. It is replaced as a whole.")


def _result() -> serializers.DictField:
    text = "`summary`, `warnings` and the technique's figures; `sets` is what applying would set."
    return serializers.DictField(read_only=True, help_text=text)


class OrNull(serializers.DictField):
    def __init__(self, help_text: str) -> None:
        super().__init__(read_only=True, allow_null=True, help_text=help_text)

    def to_representation(self, value: Any) -> Any:
        return value


class StudyFindingSerializer(serializers.Serializer[Any]):
    code = serializers.ChoiceField(CODES)
    message = serializers.CharField()


class StudyDraftSerializer(Strict):
    kind = serializers.ChoiceField(list(TECHNIQUES))
    inputs = _inputs()
    result = _result()


class StudyExampleSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(TECHNIQUES))
    title = serializers.CharField()
    inputs = _inputs()


class StudyChangeSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="The SIF or tag.")
    before = serializers.DictField()
    after = serializers.DictField()


class Preview(FacilityAPIView):
    serializer_class = StudyDraftSerializer

    @extend_schema(summary="Calculate a study without saving it")
    def post(self, request: Request, code: str) -> Response:
        draft = sent(request, StudyDraftSerializer)
        technique = TECHNIQUES[draft["kind"]]
        inputs, result = technique.run(draft["inputs"], self.facility)
        return Response({"kind": technique.name, "inputs": inputs, "result": result})


class Apply(FacilityAPIView):
    @extend_schema(
        summary="Set a study's target on its SIF, or its coverage on its tags",
        request=None,
        responses=StudyChangeSerializer(many=True),
    )
    def post(self, request: Request, code: str, key: str) -> Response:
        entry_in(STUDIES, self.facility, key)
        return Response(
            [
                {
                    "key": str(entry),
                    "before": {column: now for column, (now, _) in values.items()},
                    "after": {column: then for column, (_, then) in values.items()},
                }
                for entry, values in apply_study(
                    facility=self.facility, actor=self.actor, reference=key
                )
            ]
        )


class Examples(APIView):
    @extend_schema(summary="Studies to start from", responses=StudyExampleSerializer(many=True))
    def get(self, request: Request) -> Response:
        return Response(
            [
                {"kind": technique.name, "title": title, "inputs": inputs}
                for technique in TECHNIQUES.values()
                for _, title, inputs in technique.examples()
            ]
        )


STUDY_ROUTES = resource_routes(
    STUDIES,
    most=MAX_BULK,
    inputs=_inputs(),
    result=_result(),
    together=OrNull(
        help_text="For a LOPA whose SIF has other scenarios: what all of them conclude. Applying "
        "the study sets this.",
    ),
    today=OrNull(
        help_text="For a LOPA: its SIF's `state` and `pfd_avg` today, and the `residual` frequency "
        "of each consequence.",
    ),
    findings=StudyFindingSerializer(many=True, read_only=True),
)
