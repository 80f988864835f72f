from django import forms

from sisapp.accounts.forms import PersonForm
from sisapp.core.forms import Form


class NewUserForm(PersonForm):
    is_superuser = forms.BooleanField(
        label="Administrator",
        required=False,
        help_text="Manages accounts and the catalogue, and is an approver in every facility.",
    )


class UserForm(NewUserForm):
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Switching it off stops their sessions and tokens. Their history stays.",
    )


class HeadForm(Form):
    head = forms.CharField(
        label="A head that you kept",
        max_length=200,
        required=False,
        help_text="Copy it from the cover of a follow-up report, or from an earlier check. Without "
        "it, a trail that was rewritten whole would pass too.",
    )
