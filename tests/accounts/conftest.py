import re

import pytest
from django.test import Client

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.accounts.services.users import add_user
from tests.conftest import PASSWORD


@pytest.fixture
def administrator(db):
    """A client, logged in as the site's administrator, `root`."""
    client = Client()
    client.force_login(
        add_user(actor=COMMAND_LINE, username="root", password=PASSWORD, is_superuser=True)
    )
    return client


def logs_in(name, password=PASSWORD, address="127.0.0.1"):
    """The status of a login: 302 lets in, 200 is a wrong password and 429 a lockout."""
    form = {"username": name, "password": password}
    return Client(REMOTE_ADDR=address).post("/login/", form).status_code


def secret_in(response):
    assert "no-store" in response["Cache-Control"]
    return re.search(r'id="secret" value="([^"]+)"', response.text)[1]


def choose_password(link, password):
    client = Client()
    form = client.get(link, follow=True)
    if "no longer works" in form.text:
        return False
    both = {"new_password1": password, "new_password2": password}
    return client.post(form.request["PATH_INFO"], both).status_code == 302


def trail(key):
    """(who, did) for one account, oldest first."""
    rows = AuditEntry.objects.filter(kind="users", key=key).order_by("id")
    return list(rows.values_list("actor", "action"))


def opens(token, address="/api/v1/facilities/NORTH/"):
    return Client().get(address, headers={"Authorization": f"Bearer {token}"}).status_code
