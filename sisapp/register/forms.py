"""Forms made from the models' own fields. The services do the checking."""

from typing import Any, cast

from django import forms
from django.db import models
from django.urls import reverse

from sisapp.core import formats
from sisapp.core.forms import DateField, Form, NumberField, Sections
from sisapp.register.facilities import SETTINGS
from sisapp.register.kinds import Kind
from sisapp.register.models import EquipmentType, Facility, Sif, Tag
from sisapp.register.values import Field, is_required, label_of


class KeyInput(forms.TextInput):
    """A box that suggests a facility's tags or SIFs as one types."""

    template_name = "parts/key_input.html"

    def __init__(self, facility: Facility, kind: str = "tags") -> None:
        address = reverse("suggest", args=[facility.code, kind])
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
        return forms.CharField(widget=KeyInput(facility, linked.KIND), **options)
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


class KindForm(Form):
    """The given sections of a kind's columns. `cleaned_data` is a row for `Kind.save`."""

    def __init__(
        self, data: Any, *, kind: Kind[Any], facility: Facility, sections: Sections, **kwargs: Any
    ) -> None:
        super().__init__(data, **kwargs)
        self.sections = sections
        for names in sections.values():
            self.fields |= {name: form_field(kind.fields[name], facility) for name in names}


class MonthsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return " ".join(f"{months:g}" for months in value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[float]:
        words = super().clean(value).replace(", ", " ").split()
        try:
            return [float(word) for word in words]
        except ValueError:
            raise forms.ValidationError(
                "Write numbers with spaces between: 0.5 1 3 6 12."
            ) from None


class FacilityForm(Form):
    sections = {
        "": ["code", "name", "description"],
        "Calculation": ["method", "architecture_route", "mission_years", "keep_design_rate"],
        "Test intervals": ["interval_months", "self_approval"],
    }

    def __init__(self, data: Any, *, new: bool, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        for name in ("code", "name", "description") if new else SETTINGS:
            self.fields[name] = form_field(cast(Field, Facility._meta.get_field(name)))
        if months := self.fields.get("interval_months"):
            self.fields["interval_months"] = MonthsField(
                label=months.label, help_text=months.help_text
            )
