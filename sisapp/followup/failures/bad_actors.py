"""The tags that fail most, in any way: degraded and safe failures often come before a DU."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Max, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from calc.followup.flags import REPEAT_DAYS
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility, Tag


def bad_actors(facility: Facility) -> QuerySet[Any]:
    """Tags with two or more reports in the last four years, or one that review marked."""
    since = timezone.localdate() - timedelta(REPEAT_DAYS)
    reports = FailureReport.objects.filter(facility=facility, voided=False, date__gte=since)
    counts = reports.values("tag").annotate(
        reports=Count("id"),
        du=Count("id", filter=Q(counted_as="DU")),
        dd=Count("id", filter=Q(counted_as="DD")),
        safe=Count("id", filter=Q(counted_as__in=["SU", "SD"])),
        marked=Count("id", filter=Q(systematic=True) | Q(common_cause=True)),
        last=Max("date"),
    )
    # The names are looked up once for each tag, which takes half as long as joining each report.
    tag = Tag.objects.filter(pk=OuterRef("tag")).order_by()
    named = counts.annotate(
        name=Subquery(tag.values("tag")), type=Subquery(tag.values("type__type"))
    )
    return named.filter(Q(reports__gt=1) | Q(marked__gt=0)).order_by("-du", "-reports", "name")
