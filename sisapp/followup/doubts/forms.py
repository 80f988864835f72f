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

    def __init__(self, data: Any, others: Sequence[str]) -> None:
        super().__init__(data)
        if others:
            self.fields["also"] = forms.MultipleChoiceField(
                label="Also settle it on these SIFs",
                help_text="They have the same doubt, from the same records.",
                choices=[(number, number) for number in others],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
