"""A test of a whole SIF in one request."""

from django.core.exceptions import ObjectDoesNotExist
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.records.models import ProofTest
from sisapp.records.resources import TESTS
from sisapp.records.services.rounds import rows_of_round, tags_to_test
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import serializer_for
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS

Test = serializer_for(TESTS)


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
    tester = serializers.CharField(required=False, allow_blank=True)
    instruments = serializers.CharField(required=False, allow_blank=True)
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
        results = {tag: {"result": "pass"} for tag in tags.values()}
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
