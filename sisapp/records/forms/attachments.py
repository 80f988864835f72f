"""Choosing files to attach."""

from typing import Any

from django import forms

from sisapp.core.errors import Refused
from sisapp.core.forms import Form
from sisapp.records.services.attachments import MAX_MB, check_files


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """Its value is a list of files."""

    widget = FilesInput

    def clean(self, value: Any) -> Any:
        try:
            check_files(value or [])
        except Refused as refusal:
            raise forms.ValidationError(refusal.problems[0].message) from None
        return super().clean(value or [])


class AttachForm(Form):
    file = FilesField(label="Photos and documents", help_text=f"Up to {MAX_MB} MB each.")
