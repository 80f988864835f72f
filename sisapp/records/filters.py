"""The filters of each list of records, on its page and in the API."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.forms import HiddenInput
from django.utils import timezone

from sisapp.core.lists import Day, Search
from sisapp.records.models import Action, Demand, FailureClass, ProofTest
from sisapp.records.models.actions import ActionQuerySet
from sisapp.records.models.replacements import in_population
from sisapp.register.filters import EntryFilters, KeyFilter, OwnKey, TypeFilter
from sisapp.register.models import DetectionMethod, EquipmentType
from sisapp.register.models.facility import fold


class PopulationFilter(TypeFilter):
    """The records whose unit was of this type, whatever their tag holds today."""

    def __init__(self) -> None:
        super().__init__("tag__type")

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        named = EquipmentType.lookup(self.parent.request.facility, [fold(value)])
        return qs.filter(in_population(*named.values())) if named else qs.none()


class RecordFilters(EntryFilters):
    reference = OwnKey()
    search = Search("reference", "tag__tag", "description")
    date_from = Day("date", "gte", "From")
    date_to = Day("date", "lte", "To")
    voided = django_filters.BooleanFilter(label="Voided")


class DemandFilters(RecordFilters):
    search = Search("reference", "sif__sif", "cause", "description")
    sif = KeyFilter("sif", label="SIF")
    kind = django_filters.ChoiceFilter(choices=Demand.Nature.choices, label="Kind")


class TagRecordFilters(RecordFilters):
    tag = KeyFilter("tag", label="Tag")
    sif = KeyFilter("tag__sifs", label="SIF")


class PeriodFilters(TagRecordFilters):
    ended = django_filters.BooleanFilter("ended", "isnull", exclude=True, label="Ended")


class BypassFilters(PeriodFilters):
    search = Search("reference", "tag__tag", "reason", "description")


class FailureFilters(TagRecordFilters):
    type = PopulationFilter()
    counted_as = django_filters.ChoiceFilter(choices=FailureClass.choices, label="Class")
    detection = django_filters.ModelChoiceFilter(
        queryset=DetectionMethod.objects.all(), to_field_name="name", label="Found by"
    )
    needs_review = django_filters.BooleanFilter(label="Needs review")


class ReplacementFilters(TagRecordFilters):
    search = Search("reference", "tag__tag", "serial", "reason", "description")


class TestFilters(TagRecordFilters):
    type = PopulationFilter()
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")
    result = django_filters.ChoiceFilter(choices=ProofTest.Result.choices, widget=HiddenInput)
    failed = django_filters.BooleanFilter(label="Failed or slow")
    procedure = KeyFilter("procedure", widget=HiddenInput)


class ProcedureFilters(EntryFilters):
    reference = OwnKey()
    search = Search("reference", "title", "sif__sif")
    type = TypeFilter("type")
    withdrawn = django_filters.BooleanFilter(label="Withdrawn")


class ActionFilters(RecordFilters):
    search = Search("reference", "title", "owner", "description", "tag__tag", "sif__sif")
    state = django_filters.ChoiceFilter(
        choices=[("open", "Open"), ("overdue", "Overdue"), ("closed", "Closed")],
        method="by_state",
        label="Status",
    )
    owner = django_filters.CharFilter(lookup_expr="iexact", label="Owner")
    priority = django_filters.ChoiceFilter(choices=Action.Priority.choices, label="Priority")
    tag = KeyFilter("tag", label="Tag")
    sif = KeyFilter("sif", label="SIF")

    def by_state(self, actions: ActionQuerySet, name: str, state: str) -> QuerySet[Action]:
        if state == "closed":
            return actions.filter(voided=False).exclude(closed=None)
        today = timezone.localdate()
        return actions.open(today) if state == "open" else actions.overdue(today)


class DeferralFilters(TagRecordFilters):
    search = Search("reference", "tag__tag", "reason", "description")
    approved = django_filters.BooleanFilter("approved_at", "isnull", exclude=True, label="Approved")
