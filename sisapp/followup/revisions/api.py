"""Revisions in the API."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc.followup.comparison import VERDICTS
from sisapp.core.api import Strict, sent
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions import services
from sisapp.followup.revisions.contents import contents_of
from sisapp.followup.revisions.effect import effect_of
from sisapp.followup.revisions.filters import RevisionFilters
from sisapp.followup.revisions.schedules import Wanted
from sisapp.followup.revisions.shapes import differences
from sisapp.register.access import FacilityAPIView
from sisapp.register.inputs import by_key
from sisapp.register.rehearsal import REVISABLE, Rows
from sisapp.register.resources import RESOURCES, Row
from sisapp.register.shapes import SETTINGS

MOST_ROWS = 5000  # The same as in one request to a resource's own list.


class ScheduleSerializer(Strict):
    """A field that is left out stays as it is."""

    tag = serializers.CharField()
    test_months = serializers.FloatField(required=False)
    partial_test_months = serializers.FloatField(
        required=False, allow_null=True, help_text="Null: no partial tests."
    )
    partial_test_coverage = serializers.FloatField(
        required=False, allow_null=True, help_text="Null, or for new partial tests: 0.65."
    )


class SifEffectSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    measure = serializers.ChoiceField(["PFD", "PFH"])
    limit = serializers.FloatField(allow_null=True)
    limit_before = serializers.FloatField(allow_null=True, help_text="Null if it stays.")
    before = serializers.FloatField(allow_null=True)
    after = serializers.FloatField(allow_null=True)
    verdict = serializers.ChoiceField(list(VERDICTS))


class EntryEditSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField(help_text=f"One of {', '.join(REVISABLE)}.")
    key = serializers.CharField()
    before = serializers.DictField(allow_null=True, help_text="Null for something new.")
    after = serializers.DictField(help_text="Only the fields that change.")


class CorrectionSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    actor = serializers.CharField()
    edit = EntryEditSerializer()
    text = serializers.CharField(source="__str__", help_text="What happened, in words.")


class EffectSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(help_text="Send it as `seen` to confirm that you have read this.")
    as_of = serializers.DateField()
    lengthens = serializers.BooleanField(help_text="If so, the whole checklist is needed.")
    sifs = SifEffectSerializer(many=True)
    cautions = serializers.ListField(child=serializers.CharField())
    edits = EntryEditSerializer(many=True, help_text="What it changes besides the schedules.")
    to_justify = serializers.ListField(
        child=serializers.CharField(), help_text="If any, author and approver must each say why."
    )
    corrections = CorrectionSerializer(many=True, help_text="Recent edits that bear on its SIFs.")
    problems = serializers.ListField(
        child=serializers.CharField(), help_text="Why it cannot be approved as the register is now."
    )


class RevisionSummarySerializer(serializers.ModelSerializer[Revision]):
    class Meta:
        model = Revision
        fields = [
            "reference", "title", "state", "effective", "author", "raised_at", "decided_by",
            "decided_at", "correction",
        ]  # fmt: skip


class RevisionSerializer(RevisionSummarySerializer):
    schedules = serializers.SerializerMethodField()
    checklist = serializers.ListField(child=serializers.ChoiceField(list(CHECKLIST)))
    effect = EffectSerializer(source="latest_effect")
    moved = serializers.SerializerMethodField(help_text="What has changed since it was raised.")

    class Meta(RevisionSummarySerializer.Meta):
        fields = [
            *RevisionSummarySerializer.Meta.fields, "decision_note", "reason", "justification",
            "approval_caveat", "checklist", "schedules", "effect", "moved",
        ]  # fmt: skip

    @extend_schema_field(ScheduleSerializer(many=True))
    def get_schedules(self, revision: Revision) -> list[Row]:
        return [{"tag": tag, **new._asdict()} for tag, new in sorted(revision.schedules.items())]

    def get_moved(self, revision: Revision) -> list[str]:
        return differences(revision.first_effect, revision.latest_effect)


def _rows_field(resource: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.DictField(),
        required=False,
        max_length=MOST_ROWS,
        help_text=f"Rows as `POST {resource}/` takes them.",
    )


class SchedulesSerializer(Strict):
    """What a revision changes. Give at least one of the lists, or `settings`."""

    schedules = ScheduleSerializer(many=True, required=False)
    types = _rows_field("types")
    tags = _rows_field("tags")
    sifs = _rows_field("sifs")
    replacements = _rows_field("replacements")
    settings = serializers.DictField(required=False, help_text="Settings that a calculation reads.")
    correction = serializers.BooleanField(
        default=False, help_text="The register was wrong, so earlier days change too."
    )

    def validate(self, given: Row) -> Row:
        """Gathers the rows as `raise_revision` takes them."""
        values, rows = dict(given), Rows()
        for name in RESOURCES.keys() & REVISABLE & values.keys():
            rows[name] = [RESOURCES[name].as_sent(row) for row in values.pop(name)]
        if settings := values.pop("settings", None):
            rows[SETTINGS] = [settings]
        if not (values.get("schedules") or any(rows.values())):
            message = "Give schedules, types, tags, sifs, replacements or settings."
            raise serializers.ValidationError({"schedules": [message]})
        return {"schedules": {}, **values, "rows": rows}

    def validate_schedules(self, rows: list[Row]) -> Wanted:
        wanted = {row["tag"]: {k: v for k, v in row.items() if k != "tag"} for row in rows}
        if len(wanted) < len(rows):
            raise serializers.ValidationError("A tag is named twice.")
        return wanted


class NewRevisionSerializer(SchedulesSerializer):
    title = serializers.CharField(max_length=200)
    reason = serializers.CharField(max_length=5000)
    checklist = serializers.ListField(
        child=serializers.ChoiceField(list(CHECKLIST)), required=False
    )
    justification = serializers.CharField(required=False, allow_blank=True, max_length=5000)
    effective = serializers.DateField(
        required=False, allow_null=True, help_text="Only a correction can have a past day."
    )
    seen = serializers.CharField(required=False)


class NoteSerializer(Strict):
    note = serializers.CharField(help_text="Why.")


class ApprovalSerializer(Strict):
    note = serializers.CharField(
        default="", allow_blank=True, help_text="Needed if the effect has `to_justify`."
    )
    effective = serializers.DateField(required=False, allow_null=True)
    seen = serializers.CharField(
        required=False, help_text="The effect's `id`. Needed when `moved` lists anything."
    )


class RevisionList(FacilityAPIView, generics.ListAPIView[Revision]):
    """Revisions, newest first."""

    serializer_class = RevisionSummarySerializer
    filterset_class = RevisionFilters
    queryset = Revision.objects.none()

    def get_queryset(self) -> QuerySet[Revision]:
        return services.revisions_of(self.facility)

    @extend_schema(
        summary="Raise a revision",
        request=NewRevisionSerializer,
        responses={201: RevisionSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, NewRevisionSerializer)
        revision = services.raise_revision(facility=self.facility, actor=self.actor, **values)
        return Response(RevisionSerializer(revision).data, 201)


class RevisionPreview(FacilityAPIView):
    @extend_schema(
        summary="What a revision would do to every SIF. Nothing is saved",
        request=SchedulesSerializer,
        responses=EffectSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        contents = contents_of(self.facility, **sent(request, SchedulesSerializer))
        effect = effect_of(self.facility, contents)
        return Response(EffectSerializer(effect).data)


class RevisionDetail(FacilityAPIView):
    """One revision. While it waits, its effect is checked against today's data."""

    serializer_class = RevisionSerializer

    def get(self, request: Request, code: str, key: str) -> Response:
        revision = by_key(self.facility.interval_revisions.all(), key)
        return Response(RevisionSerializer(services.checked_again(revision)).data)


def decision_view(verb: str) -> type[FacilityAPIView]:
    body = ApprovalSerializer if verb == "approve" else NoteSerializer

    class Decision(FacilityAPIView):
        @extend_schema(
            summary=f"{verb.capitalize()} a revision", request=body, responses=RevisionSerializer
        )
        def post(self, request: Request, code: str, key: str) -> Response:
            revision = by_key(self.facility.interval_revisions.all(), key)
            services.DECISIONS[verb](revision=revision, actor=self.actor, **sent(request, body))
            return Response(RevisionSerializer(revision).data)

    return Decision
