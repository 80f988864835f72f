"""The list of units that fall due for replacement, and voiding a replacement."""

from django import forms
from django.http import HttpResponse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import SearchForm, list_page
from sisapp.records.forms.common import ReasonForm
from sisapp.records.resources import REPLACEMENTS
from sisapp.records.services.useful_life import YEARS_AHEAD, due_for_replacement
from sisapp.records.tables.replacements import LifeEndTable
from sisapp.records.views import common
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs
from sisapp.register.resources import Row
from sisapp.register.views.resources import entry_or_404
from sisapp.register.views.revising import save_or_revise


class LifeEndForm(SearchForm):
    years = forms.TypedChoiceField(
        label="Useful life ends within",
        choices=[("", f"{YEARS_AHEAD} years"), (1, "1 year"), (10, "10 years"), (100, "Any time")],
        coerce=int,
        required=False,
    )


@facility_page()
def replacements_due(request: FacilityRequest) -> HttpResponse:
    form = LifeEndForm(request.GET)
    years = (form.is_valid() and form.cleaned_data["years"]) or YEARS_AHEAD
    lives_known = request.facility.equipmenttype_set.exclude(useful_life_years=None).exists()
    return list_page(
        request,
        title="Due for replacement",
        rows=due_for_replacement(request.facility, years),
        table=LifeEndTable,
        searched=("tag", "type", "area"),
        form=form,
        empty="No equipment type has a useful life yet. An engineer can edit a type to give one.",
        context={
            "intro": "A type's failure rate holds only within its useful life. "
            "An older unit puts its SIFs in doubt.",
            "tabs": tabs(request, "replacements-due"),
            "filtered": lives_known,
        },
    )


@facility_page(Role.ENGINEER)
def void_replacement(request: FacilityRequest, key: str) -> HttpResponse:
    """In a locked register the voiding is saved as a row, which a revision can carry."""
    if not request.facility.locked:
        return common.void(request, REPLACEMENTS, key)
    record = entry_or_404(request, REPLACEMENTS, key)
    title, back = f"Void {record}", record.get_absolute_url()

    def save(values: Row) -> str | HttpResponse:
        row = {"reference": str(record), "voided": True, "void_reason": values["reason"]}

        def save_row() -> str:
            REPLACEMENTS.save_one(facility=request.facility, actor=request.actor, row=row)
            return back

        return save_or_revise(request, save_row, title=title, back=back)

    intro = "The tag gets its earlier unit back. If that is of another type, it needs approval."
    form = ReasonForm(posted(request))
    return form_page(request, form, save, title=title, intro=intro, submit="Void", cancel=back)
