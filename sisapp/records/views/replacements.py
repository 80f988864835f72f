"""The list of units that fall due for replacement."""

from django import forms
from django.http import HttpResponse

from sisapp.core.lists import SearchForm, list_page
from sisapp.records.services.useful_life import YEARS_AHEAD, due_for_replacement
from sisapp.records.tables.replacements import LifeEndTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


class LifeEndForm(SearchForm):
    years = forms.TypedChoiceField(
        label="Falls due within",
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
        empty="Give your equipment types a useful life, to see when their units fall due.",
        context={
            "intro": "A type's failure rate holds only within its useful life. "
            "A unit that is past it puts a doubt on its SIFs.",
            "tabs": tabs(request, "replacements-due"),
            "filtered": lives_known,
        },
    )
