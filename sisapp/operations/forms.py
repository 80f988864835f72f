from django import forms

from sisapp.accounts.forms import PersonForm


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
