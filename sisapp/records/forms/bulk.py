"""The form that reviews many failure reports at once."""

from django import forms

from sisapp.core.forms import Form
from sisapp.records.models import FailureClass


class BulkReviewForm(Form):
    classification = forms.ChoiceField(
        label="Class",
        choices=[("", "Confirm the class that each one has"), *FailureClass.choices],
        required=False,
    )
    reason = forms.CharField(
        max_length=1000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Required if a DU failure gets another class. It is saved with each one.",
    )
