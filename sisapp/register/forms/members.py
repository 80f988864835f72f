"""The forms for members and API tokens."""

from typing import Any

from django import forms

from sisapp.accounts.forms import PersonForm
from sisapp.accounts.models import Role
from sisapp.core.forms import Form
from sisapp.register.models import Facility

ROLES = [
    (Role.VIEWER, "Viewer: reads everything"),
    (Role.REPORTER, "Reporter: also reports failures, tests and other records"),
    (Role.ENGINEER, "Engineer: also reviews failure reports, and edits tags and SIFs"),
    (Role.APPROVER, "Approver: also approves revisions, and manages members"),
]


def role_field() -> forms.Field:
    return forms.ChoiceField(choices=ROLES, widget=forms.RadioSelect, initial=Role.VIEWER)


class NewMemberForm(PersonForm):
    role = role_field()
    new = forms.BooleanField(label="Make a new account with this username", required=False)
    confirmed = forms.CharField(required=False, widget=forms.HiddenInput)
    sections = {
        "": ["username", "confirmed", "email", "role"],
        "If they have no account yet": ["new", "first_name", "last_name"],
    }

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields[
            "email"
        ].help_text = "If the person has an account already, it must have this address."

    def ask_to_confirm(self, username: str) -> None:
        """Show a tick box that holds for this one account, and not for a name typed later."""
        box = self["confirmed"]
        box.label = f"The person has confirmed that {username} is their account"
        box.field.widget = forms.CheckboxInput({"value": username}, check_test=lambda value: False)
        self.data = {name: value for name, value in self.data.items() if name != "confirmed"}


class RoleForm(Form):
    role = role_field()


class TokenForm(Form):
    label = forms.CharField(label="Used for", max_length=100, required=False)
    role = role_field()


class OwnTokenForm(TokenForm):
    facility = forms.ChoiceField(required=False)
    field_order = ["label", "facility", "role"]

    def __init__(self, data: Any, user: Any) -> None:
        super().__init__(data)
        choice: Any = self.fields["facility"]
        own = Facility.objects.open_to(user).values_list("code", "name")
        choice.choices = [("", "All my facilities"), *own]
        self.fields["role"].label = "Highest role"


class ServiceTokenForm(TokenForm):
    username = forms.CharField(
        label="Service account",
        max_length=150,
        help_text="The program's name in the audit trail, such as maintenance-system.",
    )
    field_order = ["username", "label", "role"]
