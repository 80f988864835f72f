"""The forms that rename or delete a type, tag or SIF."""

from django import forms

from sisapp.core.forms import Form


class RenameForm(Form):
    name = forms.CharField(label="New name", max_length=100)
    keep_old_name = forms.BooleanField(
        label="Earlier names still find it",
        required=False,
        initial=True,
        help_text="Addresses, files and the API can then still use an earlier name. Untick this if "
        "that name really belongs to something else, or its records will be saved here.",
    )


class DeleteForm(Form):
    reason = forms.CharField(max_length=300)
