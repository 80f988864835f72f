"""Pages for due tests and achieved intervals."""

from django.db.models import Count, Q
from django.http import HttpResponse

from sisapp.core import formats
from sisapp.core.lists import list_page
from sisapp.followup.due import services as due
from sisapp.followup.due.filters import DueFilters
from sisapp.followup.due.forms import AchievedForm
from sisapp.followup.due.tables import AchievedTable, DueTable
from sisapp.followup.status.services import stored_status
from sisapp.records.views.common import tabs
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404


@facility_page()
def due_list(request: FacilityRequest) -> HttpResponse:
    """Full tests, unless the address asks for partial ones: the two are planned apart."""
    facility, status = request.facility, stored_status(request.facility)
    request.GET = request.GET.copy()  # type: ignore[assignment]
    kind = request.GET["kind"] = request.GET.get("kind") or "full"  # type: ignore[misc]
    cards = [
        ("Full tests overdue", "full", "overdue"),
        (f"Due within {due.SOON_DAYS} days", "full", "soon"),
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
            "intro": "Each is due one interval after the last. Auxiliaries go with their parent.",
            "tabs": tabs(request, "due"),
            "cards": [(label, k, s, counts[k + s]) for label, k, s in cards if counts["all"]],
            "extent": kind,
            "status": status,
        },
    )


@facility_page()
def achieved(request: FacilityRequest) -> HttpResponse:
    name = request.GET.get("type")
    equipment_type = entry_or_404(request, TYPES, name) if name else None
    status = stored_status(request.facility)
    intro = (
        "Achieved is the even interval that gives the same PFD as all the real gaps between full "
        f"tests: Σt²/Σt. Late is more than {formats.percent(due.LATE - 1)} longer than planned. "
        "A SIF's current figure is judged in the same way, by each tag's last four tests."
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
