"""The review queue and an engineer's decision, in the API."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.resources import FAILURES
from sisapp.records.services import review
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for

Report = serializer_for(FAILURES)


class Queue(FacilityAPIView, generics.ListAPIView[FailureReport]):
    """Failure reports that wait for an engineer, most important first."""

    serializer_class = Report
    queryset = FailureReport.objects.none()
    filter_backends = ()

    def get_queryset(self) -> QuerySet[FailureReport]:
        return review.queue(self.facility)


class ReviewSerializer(Strict):
    updated_at = serializers.DateTimeField(
        help_text="The report's `updated_at` as you read it. If it has changed, nothing is saved."
    )
    classification = serializers.ChoiceField(
        FailureClass.choices,
        required=False,
        allow_blank=True,
        help_text="Left out: confirm the class that counts.",
    )
    reason = serializers.CharField(
        max_length=1000,
        required=False,
        allow_blank=True,
        help_text="Required to change DU to another class.",
    )
    failure_mode = serializers.CharField(required=False)
    cause = serializers.ChoiceField(FailureReport.Cause.choices, required=False, allow_blank=True)
    systematic = serializers.BooleanField(required=False)
    common_cause = serializers.BooleanField(required=False)
    duplicate_of = serializers.CharField(
        required=False, help_text="Void it as the duplicate of this report on the same tag."
    )


class Decision(FacilityAPIView):
    @extend_schema(summary="Review a failure report", request=ReviewSerializer, responses=Report)
    def post(self, request: Request, code: str, key: str) -> Response:
        values = sent(request, ReviewSerializer)
        seen = values.pop("updated_at")
        service: Any = review.review
        if "duplicate_of" in values:
            if extra := sorted(values.keys() - {"duplicate_of", "reason"}):
                raise Refused("Cannot be set on a report that is being voided.", extra[0])
            service = review.void_in_review
        key = str(entry_in(FAILURES, self.facility, key))
        report = service(
            facility=self.facility, actor=self.actor, reference=key, seen=seen, **values
        )
        return Response(Report(report).data)
