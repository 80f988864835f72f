from django import forms

from sisapp.core.forms import DateField, Form


class ReportForm(Form):
    start = DateField(label="First day")
    end = DateField(label="Last day")
    title = forms.CharField(max_length=200, required=False)
    conclusion = forms.CharField(
        label="Engineer's conclusion",
        max_length=10000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Your own judgement. It stands on the first page.",
    )


class CountersignForm(Form):
    note = forms.CharField(
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="It is printed with your name on the first page.",
    )
