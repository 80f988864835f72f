from django import forms

from sisapp.core.lists import SearchForm


class AchievedForm(SearchForm):
    type = forms.CharField(required=False, widget=forms.HiddenInput)
