"""The form of a facility's settings."""

from typing import Any, cast

from django import forms

from sisapp.core.forms import Form
from sisapp.register.forms.resources import form_field
from sisapp.register.models import Facility
from sisapp.register.services.facilities import SETTINGS
from sisapp.register.values import Field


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
        "Records": ["all_tests_recorded", "records_from", "records_to"],
        "Calculation": ["method", "architecture_route", "mission_years", "keep_design_rate"],
        "Test intervals": ["interval_months"],
        "Management of change": ["locked", "self_approval", "bypass_permits"],
        "Reporting": ["rnnp"],
    }

    def __init__(self, data: Any, *, new: bool, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        for name in ("code", "name", "description") if new else SETTINGS:
            self.fields[name] = form_field(cast(Field, Facility._meta.get_field(name)))
        if months := self.fields.get("interval_months"):
            self.fields["interval_months"] = MonthsField(
                label=months.label, help_text=months.help_text
            )
