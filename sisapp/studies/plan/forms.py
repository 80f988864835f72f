from django import forms

from sisapp.core.forms import NumberField


class PlanForm(forms.Form):
    search = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)
    show = forms.ChoiceField(required=False)
    margin = NumberField(label="Share of each limit to use", required=False)
