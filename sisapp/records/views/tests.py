"""Recording tests: choose a SIF or some tags, then give each its result."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.tests import ChooseTagsForm, TestsForm
from sisapp.records.models import Procedure, ProofTest
from sisapp.records.resources import TESTS
from sisapp.records.views.common import add_from_form
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import Row

TITLE = "Record tests"


@facility_page(Role.REPORTER)
def tests_form(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    cancel = reverse("tests", args=[facility.code])
    # A link names what was tested in its address. The form posts it, since 200 pasted tags would
    # make an address that is too long for a proxy.
    choice = request.POST if "step" in request.POST else request.GET
    chosen = ChooseTagsForm(choice or None, facility=facility)
    if not chosen.is_valid():
        context = {"title": TITLE, "form": chosen, "cancel": cancel}
        return render(request, "records/choose_tests.html", context)
    form = TestsForm(
        None if choice.get("step") == "choose" else posted(request),
        tags=chosen.tags,
        kind=request.GET.get("kind", ""),
        tester=tester_name(request),
    )

    def save(shared: Row) -> str:
        rows = [{**shared, **result, "tag": tag} for tag, result in form.results.items()]
        try:
            tests = add_from_form(request, form, TESTS, rows, by_tag=len(chosen.tags) > 1)
        except Refused as refusal:
            # Every row has the same date and reference: say each fault once.
            raise Refused({p.message: p for p in refusal.problems}.values()) from None
        return page_after(request, tests)

    sif = chosen.cleaned_data["sif"]
    return form_page(
        request,
        form,
        save,
        title=TITLE,
        intro=f"{sif}: {sif.name}" if sif else "",
        template="records/tests_form.html",
        done="",
        procedures=_to_follow(request, chosen),
        cancel=cancel,
        choice=[
            (name, choice[name])
            for name in chosen.fields
            if choice is request.POST and name in choice
        ],
    )


def _to_follow(request: FacilityRequest, chosen: ChooseTagsForm) -> list[tuple[Procedure, str]]:
    """The procedures for the one SIF or the one tag that was chosen, each with its address."""
    procedures = Procedure.objects.filter(facility=request.facility, withdrawn=False)
    if sif := chosen.cleaned_data["sif"]:
        procedures, query = procedures.filter(sif=sif), {}
    elif len(chosen.tags) == 1:
        procedures, query = (
            procedures.filter(type=chosen.tags[0].type),
            {"tag": str(chosen.tags[0])},
        )
    else:
        return []
    return [
        (own, reverse("procedures-follow", args=[request.facility.code, own], query=query))
        for own in procedures
    ]


def tester_name(request: FacilityRequest) -> str:
    user = request.actor.user
    return (user and user.get_full_name()) or request.actor.name


def page_after(request: FacilityRequest, tests: list[ProofTest]) -> str:
    """A failed test leads straight to its report, unless its mode and its repair are known."""
    code = request.facility.code
    messages.success(request, f"{len(tests)} test{pluralize(len(tests))} recorded.")
    reports = [
        test.failure
        for test in tests
        if test.failure and test.needs_report and not (test.as_left and test.failure.failure_mode)
    ]
    if reports:
        return reverse(
            "failures-edit" if reports[0].from_test else "failures-detail", args=[code, reports[0]]
        )
    if len(tests) == 1:
        return tests[0].get_absolute_url()
    shared = tests[0].reference.removesuffix(str(tests[0].tag))
    return reverse("tests", args=[code], query={"search": shared})
