"""Closing an action."""

from django import forms

from sisapp.core.forms import DateField, Form


class ClosingForm(Form):
    closing_note = forms.CharField(
        label="What was done?", widget=forms.Textarea({"rows": 3, "autofocus": True})
    )
    closed = DateField(label="Done on")
