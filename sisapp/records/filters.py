"""The filters of each list of records, on its page and in the API."""

import django_filters
from django.forms import HiddenInput

from sisapp.core.lists import Day, Search
from sisapp.records.models import Demand, FailureClass, ProofTest
from sisapp.register.filters import EntryFilters, KeyFilter, OwnKey, TypeFilter


class RecordFilters(EntryFilters):
    reference = OwnKey()
    search = Search("reference", "tag__tag", "description")
    date_from = Day("date", "gte", "From")
    date_to = Day("date", "lte", "To")
    voided = django_filters.BooleanFilter(label="Voided")


class DemandFilters(RecordFilters):
    search = Search("reference", "sif__sif", "description")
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
    type = TypeFilter("tag__type")
    counted_as = django_filters.ChoiceFilter(choices=FailureClass.choices, label="Class")
    needs_review = django_filters.BooleanFilter(label="Needs review")


class TestFilters(TagRecordFilters):
    type = TypeFilter("tag__type")
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")
    result = django_filters.ChoiceFilter(choices=ProofTest.Result.choices, widget=HiddenInput)
    failed = django_filters.BooleanFilter(label="Failed or slow")
