"""Forms made from the models' own fields. The services do the checking."""

from typing import Any

from django import forms
from django.db import models
from django.urls import reverse

from sisapp.core import formats
from sisapp.core.forms import DateField, Form, NumberField, Sections
from sisapp.register.models import EquipmentType, Facility, Sif, Tag
from sisapp.register.resources import Resource
from sisapp.register.values import Field, is_required, label_of


class KeyInput(forms.TextInput):
    """A box that suggests a facility's tags or SIFs as one types."""

    template_name = "parts/key_input.html"

    def __init__(self, facility: Facility, resource: str = "tags") -> None:
        address = reverse("suggest", args=[facility.code, resource])
        super().__init__({"autocomplete": "off", "data-suggest": address})


def form_field(field: Field, facility: Facility | None = None) -> forms.Field:
    options: dict[str, Any] = {
        "label": label_of(field),
        "help_text": field.help_text,
        "required": is_required(field),
        "initial": field.get_default() if field.has_default() else None,
    }
    linked: Any = field.related_model
    if linked in (Tag, Sif):
        assert facility
        return forms.CharField(widget=KeyInput(facility, linked.RESOURCE), **options)
    if linked:
        rows = (
            linked.objects.filter(facility=facility)
            if linked is EquipmentType
            else linked.objects.all()
        )
        choices = [(str(row), getattr(row, "label", str(row))) for row in rows]
        return forms.ChoiceField(choices=[("", formats.MISSING), *choices], **options)
    if field.choices:
        blank = [] if field.has_default() else [("", formats.MISSING)]
        return forms.ChoiceField(choices=[*blank, *field.flatchoices], **options)
    if isinstance(field, models.DateField):
        return DateField(**options)
    if isinstance(field, models.FloatField):
        return NumberField(**options)
    if isinstance(field, models.BooleanField):
        return forms.BooleanField(**options)
    long = isinstance(field, models.TextField)
    widget = forms.Textarea({"rows": 3}) if long else None
    return forms.CharField(max_length=field.max_length, widget=widget, **options)


class ResourceForm(Form):
    """The given sections of a resource's columns. `cleaned_data` is a row for `Resource.save`."""

    def __init__(
        self,
        data: Any,
        *,
        resource: Resource[Any],
        facility: Facility,
        sections: Sections,
        **kwargs: Any,
    ) -> None:
        super().__init__(data, **kwargs)
        self.sections = sections
        for names in sections.values():
            self.fields |= {name: form_field(resource.fields[name], facility) for name in names}
