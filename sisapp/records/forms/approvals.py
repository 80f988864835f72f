"""What an approver sends with an approval."""

from django import forms


class ApprovalForm(forms.Form):
    seen = forms.DateTimeField()  # The record's `updated_at` when its page was read.
    note = forms.CharField(max_length=300, required=False)
