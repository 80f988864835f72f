from django import forms

from sisapp.core.forms import Form


class _Numbers(forms.TypedMultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        return value.isdecimal() and len(value) < 10


class AcknowledgeForm(Form):
    """A row's button sends `only`; the button for the whole page sends just `shown`."""

    only = _Numbers(coerce=int, required=False)
    shown = _Numbers(coerce=int, required=False)
    note = forms.CharField(max_length=500, required=False)
