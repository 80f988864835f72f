"""What the forms of several kinds of record share."""

from typing import Any
from uuid import uuid4

from django import forms

from sisapp.core.forms import Form


def tiles(label: str, choices: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect, **options)


class ReasonForm(Form):
    reason = forms.CharField(max_length=300, widget=forms.Textarea({"rows": 2, "autofocus": True}))


def ask_reference(form: forms.BaseForm, label: str = "Reference") -> None:
    """Give the form of a new record the two fields that `views.common.add_from_form` reads."""
    form.fields["reference"] = forms.CharField(
        label=label, max_length=100, required=False, help_text="Leave empty for a new number."
    )
    form.fields["form_id"] = forms.UUIDField(
        required=False, initial=uuid4(), widget=forms.HiddenInput
    )
