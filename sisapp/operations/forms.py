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
        label="Head of the audit trail, from an earlier day (optional)",
        max_length=200,
        required=False,
        help_text="A code of 64 characters. Copy it from the cover of a follow-up report, or from "
        "an earlier check. Without it, the check cannot tell if the whole trail was rewritten.",
    )
