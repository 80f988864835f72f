"""Pages for facilities, equipment types and tags."""

from typing import Any

import django_tables2 as tables
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.core.converters import here
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import Search
from sisapp.core.tables import Figure, Key, Table, Text
from sisapp.register import facilities
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.forms import FacilityForm
from sisapp.register.kinds import TAGS, TYPES
from sisapp.register.models import Sif, Tag
from sisapp.register.pages import details, entry_or_404, kind_form, kind_list
from sisapp.register.trail import history_of

TYPE_SECTIONS = {
    "": ["type", "group", "lambda_du", "beta"],
    "Test intervals": ["interval_method", "pfd_budget", "lambda_ce", "test_effort_hours"],
    "Other failures and repair": [
        "lambda_dd", "beta_d", "lambda_su", "lambda_sd", "mrt_hours", "mttr_hours",
    ],
    "Architecture and reporting": [
        "hardware_type", "systematic_capability", "response_seconds", "rnnp_category",
    ],
}  # fmt: skip
TAG_SECTIONS = {
    "": ["tag", "type", "description", "external_id", "installed", "removed"],
    "Testing": [
        "test_months", "design_test_months", "partial_test_months", "partial_test_coverage",
        "test_coverage", "parent", "interval_locked",
    ],
    "Response time and reporting": ["size_inches", "response_seconds", "rnnp_category"],
}  # fmt: skip


def new_facility(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    if not facilities.may_create_facility(user):
        raise PermissionDenied("Only administrators and engineers can add a facility.")
    actor = Actor(user.username, "page", Role.APPROVER, user)
    return form_page(
        request,
        FacilityForm(posted(request), new=True),
        lambda values: facilities.create_facility(actor=actor, values=values).get_absolute_url(),
        title="Add facility",
        intro="It starts with the generic equipment types, whose rates you can then change.",
        done="",
        cancel=reverse("home"),
    )


@facility_page(Role.ENGINEER)
def facility_settings(request: FacilityRequest) -> HttpResponse:
    facility, actor, edit = request.facility, request.actor, Edit(request)
    facility.refresh_from_db()  # It was read before `edit` was made.
    form = FacilityForm(posted(request), new=False, initial=facilities.settings_of(facility))
    form.fields["self_approval"].disabled = not actor.can_approve

    def save(values: dict[str, Any]) -> str:
        with edit.of("facility", facility):
            facilities.update_facility(facility=facility, actor=actor, values=values)
        return here(request)

    return form_page(request, form, save, title="Facility settings", edit=edit)


class TypeTable(Table):
    type = tables.Column(linkify=True)
    group = tables.Column()
    lambda_du = Figure("Design λDU (/h)", show=formats.scientific)
    beta = Figure("β")
    interval_method = tables.Column()
    secondary = ("interval_method",)


@facility_page()
def type_list(request: FacilityRequest) -> HttpResponse:
    intro = "Design figures for each kind of equipment. Replace generic rates with your SRS's."
    empty = "Add an equipment type, or import them from a file."
    return kind_list(request, TYPES, table=TypeTable, empty=empty, context={"intro": intro})


@facility_page()
def type_detail(request: FacilityRequest, key: str) -> HttpResponse:
    entry = entry_or_404(request, TYPES, key)
    context = {
        "type": entry,
        "details": details(TYPES, entry),
        "modes": entry.group.modes.select_related("mode"),
        "tag_count": entry.tags.count(),
        "history": history_of(entry),
    }
    return render(request, "register/type.html", context)


@facility_page(Role.ENGINEER)
def type_form(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    return kind_form(request, TYPES, TYPE_SECTIONS, key)


class TagTable(Table):
    tag = Key(linkify=True)
    type = tables.Column()
    description = Text()
    installed = Key()
    test_months = Figure("Test interval", empty_values=())
    partial_test_months = Figure("Partial test", empty_values=())
    secondary = ("installed", "partial_test_months")

    def render_test_months(self, record: Tag) -> str:
        if record.removed:
            return f"Removed {record.removed}"
        return f"With {record.parent}" if record.parent else formats.months(record.schedule()[0])

    def render_partial_test_months(self, record: Tag) -> str:
        return formats.months(record.schedule().partial_test_months)


@facility_page()
def tag_list(request: FacilityRequest) -> HttpResponse:
    empty = "No tags yet. Import them from your equipment list, or add the first by hand."
    return kind_list(request, TAGS, table=TagTable, empty=empty)


@facility_page(Role.ENGINEER)
def tag_form(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    intro = "Once a tag has a test on record, a longer interval needs an interval revision."
    return kind_form(request, TAGS, TAG_SECTIONS, key, intro=intro if key else "")


@facility_page()
def suggest(request: FacilityRequest, kind: str) -> JsonResponse:
    """What a `KeyInput` offers for the text typed so far."""
    text = "".join(filter(str.isprintable, request.GET.get("q", "")))
    if kind == "tags":
        tags = Tag.objects.filter(facility=request.facility)
        found = Search("tag", "description", "external_id").filter(tags, text)
        rows = found.values_list("tag", "type__type", "description")
    elif kind == "sifs":
        found = Search("sif", "name").filter(Sif.objects.filter(facility=request.facility), text)
        rows = found.values_list("sif", "name")
    else:
        raise Http404
    options = [{"key": key, "label": ", ".join(filter(None, rest))} for key, *rest in rows[:12]]
    return JsonResponse({"options": options})
