from django import forms
from django.conf import settings

from sisapp.core.forms import Form


class PersonForm(Form):
    username = forms.CharField(max_length=150, help_text="Letters, digits and @ . + - _ only.")
    email = forms.EmailField(label="E-mail address", max_length=254, required=False)
    first_name = forms.CharField(max_length=150, required=False)
    last_name = forms.CharField(max_length=150, required=False)


def single_sign_on() -> bool:
    """Then the provider vouches for new people, and they get no password here."""
    return bool(settings.OIDC_RP_CLIENT_ID)
