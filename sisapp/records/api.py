"""What the API offers for records beyond the operations that every resource has."""

from datetime import date
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.records.models import FailureClass, FailureReport, ProofTest
from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.resources.base import RecordResource
from sisapp.records.services import review
from sisapp.records.services.demands import demand_rates
from sisapp.records.services.impairments import impairments
from sisapp.records.services.rounds import rows_of_round, tags_to_test
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS
from sisapp.register.values import EARLIEST

Report, Test = serializer_for(FAILURES), serializer_for(TESTS)


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=300)


def voiding_routes(resource: RecordResource[Any]) -> list[URLPattern]:
    one = serializer_for(resource)

    def route(verb: str, role: Role, description: str) -> URLPattern:
        class View(FacilityAPIView):
            write_role = role

            @extend_schema(
                summary=f"{verb.capitalize()} one {resource.singular}",
                description=description,
                request=ReasonSerializer,
                responses=one,
            )
            def post(self, request: Request, code: str, key: str) -> Response:
                values = sent(request, ReasonSerializer)
                key, service = str(entry_in(resource, self.facility, key)), getattr(resource, verb)
                record = service(facility=self.facility, actor=self.actor, key=key, **values)
                return Response(one(record).data)

        address = f"facilities/<str:code>/{verb}/{resource.name}/<path:key>/"
        return path(address, View.as_view(), name=f"api-{resource.name}-{verb}")

    asks = " From a reporter, a DU or decided report goes to review instead."
    return [
        route("void", resource.role, "It stops counting." + (asks if resource is FAILURES else "")),
        route("restore", Role.ENGINEER, "A voided record counts again."),
    ]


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
        max_length=1000, required=False, allow_blank=True, help_text="Required to take DU away."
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


class SifTestSerializer(Strict):
    reference = serializers.CharField(help_text="Each tag's test gets this, a slash and the tag.")
    sif = serializers.CharField()
    date = serializers.DateField()
    kind = serializers.ChoiceField(ProofTest.Extent.choices, default=ProofTest.Extent.FULL)
    failed_tags = serializers.ListField(
        child=serializers.CharField(), help_text="Its other tags passed. Send [] if all did."
    )
    response_seconds = serializers.DictField(
        child=serializers.FloatField(), required=False, help_text="By tag."
    )
    description = serializers.CharField(required=False, allow_blank=True)


class SifTest(FacilityAPIView):
    write_role = TESTS.role

    @extend_schema(
        summary="Record a test of every tag in a SIF",
        description="Sending it again updates the same tests.",
        request=SifTestSerializer,
        responses=Test(many=True),
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, SifTestSerializer)
        try:
            sif = SIFS.get(self.facility, number := values.pop("sif"))
        except ObjectDoesNotExist:
            raise Refused(f"Unknown SIF “{number}”.", "sif") from None
        tags = {tag.folded_key: tag.tag for tag in tags_to_test(sif, values["date"])}
        if not tags:
            raise Refused(f"{sif} has no tag installed on that day.", "date")
        results: dict[str, dict[str, Any]] = {tag: {"result": "pass"} for tag in tags.values()}
        for field, column, given in (
            ("failed_tags", "result", dict.fromkeys(values.pop("failed_tags"), "fail")),
            ("response_seconds", "response_seconds", values.pop("response_seconds", {})),
        ):
            for name, value in given.items():
                if fold(name) not in tags:
                    raise Refused(f"“{name}” is not a tag of {sif} on that day.", field)
                results[tags[fold(name)]][column] = value
        rows = rows_of_round(values, results)
        saved = TESTS.save(facility=self.facility, actor=self.actor, rows=rows)
        return Response(Test(saved.entries, many=True).data)


class AsOfSerializer(serializers.Serializer[Any]):
    as_of = serializers.DateField(required=False, help_text="Left out: today.")

    def validate_as_of(self, day: date) -> date:
        if not EARLIEST <= day <= timezone.localdate():
            raise serializers.ValidationError(f"Must be from {EARLIEST} to today.")
        return day


def day_asked(request: Request) -> date:
    query = AsOfSerializer(data=request.query_params)
    query.is_valid(raise_exception=True)
    return query.validated_data.get("as_of") or timezone.localdate()


class DemandRateSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    demand_mode = serializers.CharField()
    years = serializers.FloatField(help_text="The time observed.")
    demands = serializers.IntegerField()
    last_year = serializers.IntegerField(help_text="Demands in the last 365 days.")
    failed = serializers.IntegerField(help_text="Demands on which it failed.")
    per_year = serializers.FloatField()
    assumed_per_year = serializers.FloatField(allow_null=True)
    above_assumed = serializers.BooleanField(help_text="By more than chance explains.")
    too_frequent = serializers.BooleanField(help_text="Low demand, yet more than once a year.")
    trips = serializers.IntegerField(help_text="Spurious trips.")
    trips_per_year = serializers.FloatField()


class DemandRates(FacilityAPIView):
    @extend_schema(
        summary="Demands and trips of each SIF that has any, against the assumed rate",
        parameters=[AsOfSerializer],
        responses=DemandRateSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        rates = demand_rates(self.facility, day_asked(request))
        return Response(DemandRateSerializer(rates, many=True).data)


class ImpairmentSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="Of the record: bypasses or failures.")
    reference = serializers.CharField()
    tag = serializers.CharField()
    since = serializers.DateField()
    reason = serializers.CharField()
    compensating_measure = serializers.CharField()
    expires = serializers.DateField(allow_null=True)
    expired = serializers.BooleanField()
    sifs = serializers.ListField(child=serializers.CharField())


class Impaired(FacilityAPIView):
    @extend_schema(
        summary="Everything bypassed or awaiting repair",
        description="To end one, PATCH the bypass's `ended` or the failure's `repaired`.",
        parameters=[AsOfSerializer],
        responses=ImpairmentSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        found = impairments(self.facility, day_asked(request))
        return Response(ImpairmentSerializer(found, many=True).data)
