"""The page that closes an observation period."""

from datetime import date

from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.followup.periods.forms import CloseForm
from sisapp.followup.periods.services import chain_today, close_period
from sisapp.records.models import FailureReport
from sisapp.records.models.replacements import in_population
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404


@facility_page(Role.ENGINEER)
def close_page(request: FacilityRequest, key: str) -> HttpResponse:
    equipment_type = entry_or_404(request, TYPES, key)
    back = reverse("populations-detail", args=[request.facility.code, equipment_type.type])

    def save(values: dict[str, date]) -> str:
        close_period(
            facility=request.facility, actor=request.actor, type_name=key, end=values["date"]
        )
        return back

    unreviewed = FailureReport.objects.filter(
        in_population(equipment_type), facility=request.facility, needs_review=True, voided=False
    )
    return form_page(
        request,
        CloseForm(posted(request), initial={"date": timezone.localdate()}),
        save,
        title="Close the observation period",
        intro="Its result becomes the prior of the next period. A closing cannot be undone.",
        done="The period is closed, and the next has begun.",
        template="followup/periods/close.html",
        submit="Close the period",
        cancel=back,
        chain=chain_today(equipment_type),
        closing=True,
        unreviewed=unreviewed.count(),
    )
