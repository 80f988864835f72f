"""What the forms of several kinds of record share."""

from typing import Any

from django import forms

from sisapp.core.forms import Form


def tiles(label: str, choices: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect, **options)


class ReasonForm(Form):
    reason = forms.CharField(max_length=300, widget=forms.Textarea({"rows": 2, "autofocus": True}))
