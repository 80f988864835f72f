"""The form that gives many entries the same values."""

from typing import Any

from django import forms

from sisapp.core.forms import Form
from sisapp.register.forms.resources import form_field
from sisapp.register.models import Facility
from sisapp.register.resources import Resource, Row
from sisapp.register.values import is_blank, label_of

_NO_CHANGE = ("", "No change")


class BulkEditForm(Form):
    """A field that is left blank changes nothing."""

    def __init__(self, data: Any, resource: Resource[Any], facility: Facility) -> None:
        super().__init__(data)
        names = [name for name in resource.bulk_columns if resource.in_use(facility, name)]
        self.sections = {"": [*names, "clear", "reason"]}
        for name in names:
            box = form_field(resource.fields[name], facility)
            if isinstance(box, forms.BooleanField):
                box = forms.ChoiceField(label=box.label, choices=[("yes", "Yes"), ("no", "No")])
            if isinstance(box, forms.ChoiceField):
                choices: Any = box.choices
                box.choices = [_NO_CHANGE, *(choice for choice in choices if choice[0] != "")]
            box.required, box.initial, box.help_text = False, None, ""
            self.fields[name] = box
        self.fields["clear"] = forms.ChoiceField(
            label="Also make this blank",
            required=False,
            choices=[("", "Nothing")]
            + [(n, label_of(resource.fields[n])) for n in names if resource.fields[n].blank],
        )
        self.fields["reason"] = forms.CharField(
            max_length=300, required=False, help_text="For the audit trail."
        )

    def clean(self) -> None:
        if self.errors:
            return
        if not is_blank(self.cleaned_data.get(self.cleaned_data["clear"])):
            self.add_error("clear", "You have also given this field a value.")
        elif not self.changes():
            raise forms.ValidationError("Fill in at least one field.")

    def changes(self) -> Row:
        given = {name: value for name, value in self.cleaned_data.items() if not is_blank(value)}
        given.pop("reason", None)
        cleared = given.pop("clear", None)
        return given | {cleared: None} if cleared else given
