"""Forms made from the models' own fields. The services do the checking."""

from functools import partial
from typing import Any

from django import forms
from django.db import models
from django.urls import reverse

from sisapp.core import formats, units
from sisapp.core.forms import DateField, Form, NumberField, Sections, TimeField
from sisapp.register.models import Entry, Facility
from sisapp.register.resources import RESOURCES, Resource
from sisapp.register.values import Field, is_required, label_of

_BOXES: dict[type, type[forms.Field]] = {
    models.DateField: DateField,
    models.TimeField: TimeField,
}


class KeyInput(forms.TextInput):
    """A box that suggests a facility's tags or SIFs as one types."""

    template_name = "parts/key_input.html"

    def __init__(self, facility: Facility, resource: str = "tags") -> None:
        address = reverse("suggest", args=[facility.code, resource])
        super().__init__({"autocomplete": "off", "data-suggest": address})


def form_field(field: Field, facility: Facility | None = None) -> forms.Field:
    """Django's form field for a model field, with sisapp's boxes for dates, numbers and links."""
    label, required = label_of(field), is_required(field)
    if field.is_relation:
        return _link_field(field, facility, label=label, required=required)
    made = partial(field.formfield, label=label, required=required)
    if field.choices:
        blank = [] if field.has_default() else [("", formats.MISSING)]
        box = made(choices=[*blank, *field.flatchoices])
    elif isinstance(field, models.TextField):
        box = made(widget=forms.Textarea({"rows": 3}))
    elif isinstance(field, models.FloatField):
        box = made(form_class=NumberField, quantity=units.quantity_of(field.name or ""))
    elif type(field) in _BOXES:
        box = made(form_class=_BOXES[type(field)])
    else:
        box = made()
    assert box
    return box


def _link_field(field: Field, facility: Facility | None, **options: Any) -> forms.Field:
    """The field's value is the linked thing's key, as in a row, and never its id."""
    linked: Any = field.related_model
    options["help_text"] = field.help_text
    choosable = linked.objects.all()
    if issubclass(linked, Entry):
        assert facility
        if RESOURCES[linked.RESOURCE].hints:
            return forms.CharField(widget=KeyInput(facility, linked.RESOURCE), **options)
        choosable = choosable.filter(facility=facility)
    choices = [(str(thing), getattr(thing, "label", str(thing))) for thing in choosable]
    return forms.ChoiceField(choices=[("", formats.MISSING), *choices], **options)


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
