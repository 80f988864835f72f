"""The first step that asks where a facility's proof tests are kept."""

from django.http import HttpResponse
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.followup.dashboards.forms import RecordKeepingForm
from sisapp.records.models import ProofTest
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.services.facilities import update_facility
from sisapp.register.views.revising import save_or_revise


@facility_page(Role.ENGINEER)
def where_tests_are_kept(request: FacilityRequest) -> HttpResponse:
    facility, edit = request.facility, Edit(request)
    facility.refresh_from_db()  # The form must show nothing older than what `edit` has seen.
    initial = {
        "kept": "here" if facility.all_tests_recorded else facility.records_to and "elsewhere",
        "records_to": facility.records_to,
        "records_from": facility.records_from,
    }
    title, back = "Evidence of testing", facility.get_absolute_url()
    form = RecordKeepingForm(posted(request), initial=initial)

    def save() -> str:
        facility = request.facility
        with edit.of("facility", facility):
            update_facility(facility=facility, actor=request.actor, values=form.settings())
        if facility.all_tests_recorded and not ProofTest.objects.filter(facility=facility).exists():
            return f"{reverse('import', args=[facility.code])}?kind=tests"
        return facility.get_absolute_url()

    return form_page(
        request,
        form,
        lambda values: save_or_revise(request, save, title=title, back=back),
        title=title,
        intro="A hidden failure is found only by a test. Until tests are recorded or confirmed, "
        "a SIF that is within its limit is only “met on paper”.",
        cancel=back,
        edit=edit,
    )
