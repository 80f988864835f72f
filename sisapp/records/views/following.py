"""Following a procedure on a phone, and correcting a test afterwards."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.http import urlencode

from sisapp.accounts.models import Role
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.following import FollowForm
from sisapp.records.resources import PROCEDURES, TESTS
from sisapp.records.resources.base import VOIDING
from sisapp.records.services.attachments import attach
from sisapp.records.services.readings import version_of
from sisapp.records.services.rounds import tags_to_test
from sisapp.records.views.choosing import choose_tag, tag_named
from sisapp.records.views.common import add_from_form
from sisapp.records.views.procedures import version_asked
from sisapp.records.views.tests import page_after, tester_name
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.resources import Row
from sisapp.register.views.resources import entry_or_404, resource_form, save_form

TEMPLATE = "records/follow.html"


@facility_page(Role.REPORTER)
def follow(request: FacilityRequest, key: str) -> HttpResponse:
    procedure, today = entry_or_404(request, PROCEDURES, key), timezone.localdate()
    if procedure.type:
        tag = tag_named(request, request.GET.get("tag", ""))
        if tag is None or tag.type_id != procedure.type_id:
            in_service = procedure.type.tags.exclude(removed__lte=today)
            return choose_tag(request, procedure.label, among=in_service)
        tags, query = [tag], {"tag": str(tag)}
    else:
        assert procedure.sif
        tags, query = list(tags_to_test(procedure.sif, today)), {}
        if not tags:
            messages.warning(request, f"{procedure.sif} has no tag in service to test.")
            return redirect(procedure.get_absolute_url())
    if request.method != "POST" and not request.GET.get("version"):
        # The address names the version, so that a reload shows the steps that were answered.
        query["version"] = str(procedure.version)
        return redirect(f"{here(request)}?{urlencode(query)}")
    version = version_asked(request, procedure)
    initial = {"date": today, "tester": tester_name(request)}
    form = FollowForm(
        posted(request), request.FILES or None, version=version, tags=tags, initial=initial
    )

    def save(values: Row) -> str | HttpResponse:
        try:
            with transaction.atomic():
                tests = add_from_form(request, form, TESTS, form.rows(), by_tag=len(tags) > 1)
                shown = next((test for test in tests if test.failed), tests[0])
                attach(actor=request.actor, owner=shown, files=values["photos"])
        except Refused as refusal:
            # Every tag has the same date and reference: say each fault once.
            raise Refused({p.message: p for p in refusal.problems}.values()) from None
        if untested := [str(tag) for tag in tags if tag not in {test.tag for test in tests}]:
            messages.warning(
                request, f"The test did not finish, so these are still due: {', '.join(untested)}."
            )
        address = page_after(request, tests)
        # field.js forgets its copy of the answers only on this answer, never on a login page.
        return JsonResponse({"saved": address}) if "X-Draft" in request.headers else address

    subject = procedure.sif or tags[0]
    return form_page(
        request,
        form,
        save,
        title=f"Test {subject}",
        template=TEMPLATE,
        done="",
        procedure=procedure,
        tag=tags[0],
        keeps_draft=True,
    )


@facility_page(Role.REPORTER)
def edit_test(request: FacilityRequest, key: str) -> HttpResponse:
    """A test with readings is corrected through them, since they decide its results."""
    edit = Edit(request)
    test = entry_or_404(request, TESTS, key)
    version = version_of(test)
    if not (test.readings and version):
        left_out = {*VOIDING, "readings", "procedure_version"}
        if test.as_found:
            left_out.add("result")
        if not (test.procedure or PROCEDURES.all(request.facility).exists()):
            left_out.add("procedure")
        names = [name for name in TESTS.columns if name not in left_out]
        return resource_form(request, TESTS, {"": names}, key)
    form = FollowForm(
        posted(request),
        None,
        version=version,
        tags=[test.tag],
        initial=TESTS.row(test),
        is_new=False,
    )

    def save(values: Row) -> str:
        return save_form(request, edit, TESTS, test, form.rows()[0]).get_absolute_url()

    return form_page(
        request,
        form,
        save,
        title=f"Edit {test}",
        template=TEMPLATE,
        edit=edit,
        procedure=test.procedure,
        tag=test.tag,
    )
