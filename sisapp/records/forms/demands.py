"""The tick boxes for the tags of a demand."""

from django import forms
from django.db.models import Q

from sisapp.records.models import Demand
from sisapp.register.models import Facility, Sif, Tag
from sisapp.register.models.facility import fold


def offer_tags(form: forms.BaseForm, facility: Facility, demand: Demand | None) -> None:
    """The tags of the SIF that the form names, with their auxiliaries."""
    number = fold(form["sif"].value() or "")
    names = {*demand.acted_tags, *demand.failed_tags} if demand else set()
    if sif := Sif.lookup(facility, [number]).get(number):
        names.update(
            Tag.objects.filter(Q(sifs=sif) | Q(parent__sifs=sif)).values_list("tag", flat=True)
        )
    helps = {
        "acted_tags": "Choose the SIF first. Tick a tag only if you know that it acted.",
        "failed_tags": "Tick the tags that did not act, or that caused a spurious trip.",
    }
    for column, help_text in helps.items():
        form.fields[column] = forms.MultipleChoiceField(
            label=form.fields[column].label,
            choices=[(name, name) for name in sorted(names)],
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=help_text,
        )
