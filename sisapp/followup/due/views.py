"""Pages for due tests, the work that they make, and achieved intervals."""

from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.shortcuts import render

from calc.followup.operated import LATE
from sisapp.core import formats
from sisapp.core.lists import list_page
from sisapp.followup.due import planning
from sisapp.followup.due import services as due
from sisapp.followup.due.filters import DueFilters, RangeFilters, WorkFilters
from sisapp.followup.due.forms import AchievedForm
from sisapp.followup.due.tables import AchievedTable, DueTable, MonthTable
from sisapp.followup.status.services import stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404


@facility_page()
def due_list(request: FacilityRequest) -> HttpResponse:
    """Full tests, unless the address asks for partial ones or both: they are planned apart."""
    facility, status = request.facility, stored_status(request.facility)
    request.GET = request.GET.copy()  # type: ignore[assignment]
    kind = request.GET["kind"] = request.GET.get("kind", "full")  # type: ignore[misc]
    cards = [
        ("Full tests overdue", "full", "overdue"),
        (f"Due within {due.SOON_DAYS} days", "full", "soon"),
        ("Deferred", "partial" if kind == "partial" else "full", "deferred"),
        ("No test on record", "full", "never"),
        ("Partial tests overdue", "partial", "overdue"),
    ]
    counts = facility.due_tests.aggregate(
        all=Count("id"),
        **{k + s: Count("id", filter=due.in_state(s) & Q(kind=k)) for _, k, s in cards},
    )
    return list_page(
        request,
        title="Due tests",
        rows=due.due_tests(facility),
        table=DueTable,
        filters=DueFilters if counts["all"] else None,
        empty="No tag is in service. Add tags, and their tests will fall due here.",
        template="followup/due/list.html",
        context={
            "intro": "A test is due one interval after the last one. "
            "An auxiliary tag is tested with its parent.",
            "tabs": tabs(request, "due"),
            "cards": [
                (label, k, s, counts[k + s])
                for label, k, s in cards
                if counts[k + s if s == "deferred" else "all"]
            ],
            "extent": kind,
            "status": status,
        },
    )


@facility_page()
def months(request: FacilityRequest) -> HttpResponse:
    facility, status = request.facility, stored_status(request.facility)
    chosen = RangeFilters(request.GET, request=request, queryset=due.due_tests(facility))
    tests = WorkFilters(request.GET, due.due_tests(facility), request=request).qs
    intro = (
        "Overdue tests, and tags with no test on record, count as due today. Repeats are the later "
        "tests of the same tags, if each is done on its day."
    )
    return list_page(
        request,
        title="Work by month",
        rows=planning.work_by_month(tests, *chosen.days) if facility.due_tests.exists() else [],
        table=MonthTable,
        form=chosen.form,
        empty="No tag is in service. Add tags, and their tests will fall due here.",
        template="followup/due/months.html",
        context={"intro": intro, "status": status},
    )


@facility_page()
def pack(request: FacilityRequest) -> HttpResponse:
    """The due list's choice of tests, laid out for paper."""
    facility, status = request.facility, stored_status(request.facility)
    chosen = DueFilters(request.GET, due.due_tests(facility), request=request)
    alike = WorkFilters(request.GET, due.due_tests(facility), request=request).qs
    first, last = chosen.days
    # They would be missed at the turnaround if nobody did them before it.
    outstanding = alike.filter(due.in_state("overdue") | due.in_state("never"))
    context = {
        "title": "Work pack",
        "status": status,
        "form": chosen.form,
        "first": first,
        "last": last,
        "totals": chosen.qs.aggregate(tests=Count("id"), hours=Sum("tag__type__test_effort_hours")),
        "most": planning.MOST_IN_PACK,
        "areas": planning.work_pack(facility, chosen.qs).items(),
        "earlier": first and alike.filter(Q(planned__gte=status.as_of, planned__lt=first)).count(),
        "left_out": outstanding.exclude(pk__in=chosen.qs.values("pk")).count(),
    }
    return render(request, "followup/due/pack.html", context)


@facility_page()
def achieved(request: FacilityRequest) -> HttpResponse:
    name = request.GET.get("type")
    equipment_type = entry_or_404(request, TYPES, name) if name else None
    status = stored_status(request.facility)
    intro = (
        "How often the tags are really tested, from each tag's last four full tests. Long gaps "
        "weigh more, as they do in the PFD. A tag is late if it is more than "
        f"{formats.percent(LATE - 1)} over its interval, and its SIFs then use the achieved one."
    )
    return list_page(
        request,
        title=f"Intervals achieved: {equipment_type}" if equipment_type else "Intervals achieved",
        rows=due.achieved_intervals(request.facility, equipment_type),
        table=AchievedTable,
        searched=["tag", "type"],
        form=AchievedForm(request.GET),
        empty="This needs two full tests of one tag. Record or import them under Tests.",
        template="followup/status_list.html",
        context={"intro": intro, "tabs": tabs(request, "achieved"), "status": status},
    )
