from collections.abc import Sequence
from typing import Any

from django import forms

from sisapp.core.forms import Form


class SettleForm(Form):
    reason = forms.CharField(
        label="Why does the SIF still meet its target?",
        max_length=2000,
        widget=forms.Textarea({"rows": 4}),
        help_text="The follow-up report prints this, with your name.",
    )
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, seen: str, others: Sequence[str]) -> None:
        super().__init__(data, initial={"seen": seen})
        if others:
            self.fields["also"] = forms.MultipleChoiceField(
                label="Also settle it on these SIFs",
                help_text="They have the same doubt, from the same records.",
                choices=[(number, number) for number in others],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
