"""Pages for equipment types and tags."""

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.forms.equipment import REPLACEMENT, adapt_tag_form, adapt_type_form, type_row
from sisapp.register.models import EquipmentType, Tag
from sisapp.register.navigation import tabs
from sisapp.register.resources import RESOURCES, TAGS, TYPES, Row
from sisapp.register.tables import TagTable, TypeTable
from sisapp.register.views.resources import (
    Save,
    details,
    entry_or_404,
    resource_form,
    resource_list,
)

TYPE_SECTIONS = {
    "": ["type", "group", "lambda_du", "beta"],
    "Make and source": ["manufacturer", "model", "source", "source_reference", "useful_life_years"],
    "Test intervals": ["interval_method", "pfd_budget", "lambda_ce", "test_effort_hours"],
    "Other failures and repair": [
        "lambda_dd", "beta_d", "lambda_su", "lambda_sd", "mrt_hours", "mttr_hours",
    ],
    "Architecture": ["hardware_type", "systematic_capability"],
    "Response time": ["response_seconds"],
    "Reporting": ["rnnp_category"],
}  # fmt: skip
TAG_SECTIONS = {
    "": ["tag", "type", "description", "area", "serial", "external_id", "installed", "removed"],
    "Before its replacements": ["first_type", "first_serial"],
    "Testing": [
        "test_months", "design_test_months", "partial_test_months", "partial_test_coverage",
        "test_coverage", "parent", "interval_locked",
    ],
    "Response time": ["size_inches", "response_seconds"],
    "Reporting": ["rnnp_category"],
}  # fmt: skip


@facility_page()
def type_list(request: FacilityRequest) -> HttpResponse:
    intro = "Design figures for each equipment type. Replace the generic rates with your own."
    empty = "No equipment types yet. Add one, or import them from a file."
    return resource_list(request, TYPES, table=TypeTable, empty=empty, context={"intro": intro})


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
    def with_rate(save: Save, held: EquipmentType | None, form: Row) -> str | HttpResponse:
        row, how = type_row(held, form)
        answer = save(row)
        if how:
            messages.info(request, f"λDU is {how}.")
        return answer

    return resource_form(
        request, TYPES, TYPE_SECTIONS, key, adapt=adapt_type_form, around=with_rate
    )


@facility_page()
def tag_list(request: FacilityRequest) -> HttpResponse:
    empty = "No tags yet. Import them from your equipment list, or add the first by hand."
    return resource_list(
        request, TAGS, table=TagTable, empty=empty, context={"tabs": tabs(request, "tags")}
    )


@facility_page(Role.ENGINEER)
def tag_form(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    intro = "Once a tag has a test on record, a longer interval needs a revision."

    def save_or_replace(save: Save, tag: Tag, form: Row) -> str | HttpResponse:
        row = dict(form)
        if row.pop("type_change", "") != REPLACEMENT:
            return save(row)
        new_unit = {"type": row.pop("type"), "serial": row.pop("serial")}
        if new_unit["serial"] == tag.serial:
            del new_unit["serial"]
        if isinstance(answer := save(row), HttpResponse):
            return answer
        messages.info(request, "The type is not changed yet. Give the date, and save.")
        query = {"tag": str(tag), **new_unit}
        return redirect(reverse("replacements-new", args=[request.facility.code], query=query))

    return resource_form(
        request,
        TAGS,
        TAG_SECTIONS,
        key,
        intro=intro if key else "",
        adapt=adapt_tag_form,
        around=save_or_replace,
    )


@facility_page()
def suggest(request: FacilityRequest, kind: str) -> JsonResponse:
    """What a `KeyInput` offers for the text typed so far. `kind` is a resource's name."""
    resource = RESOURCES.get(kind)
    if not (resource and resource.hints):
        raise Http404
    text = "".join(filter(str.isprintable, request.GET.get("q", "")))
    rows = resource.search(request.facility, text).values_list(resource.key, *resource.hints)
    options = [{"key": key, "label": ", ".join(filter(None, rest))} for key, *rest in rows[:12]]
    return JsonResponse({"options": options})
