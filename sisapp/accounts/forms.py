from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import PasswordResetForm

from sisapp.accounts.models import User
from sisapp.core.forms import Form


class PersonForm(Form):
    username = forms.CharField(max_length=150, help_text="Letters, digits and @ . + - _ only.")
    email = forms.EmailField(label="E-mail address", max_length=254, required=False)
    first_name = forms.CharField(max_length=150, required=False)
    last_name = forms.CharField(max_length=150, required=False)


class ForgotForm(PasswordResetForm):
    def get_users(self, email: str) -> Any:
        """Django skips an account without a password, such as one whose first link expired."""
        if single_sign_on():
            return super().get_users(email)
        return User.objects.filter(email__iexact=email, is_active=True, is_service=False)


def single_sign_on() -> bool:
    """Then the provider vouches for new people, and they get no password here."""
    return bool(settings.OIDC_RP_CLIENT_ID)
