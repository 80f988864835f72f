"""The fixed cast: one facility, a user in each role, an outsider, and the example plant."""

import csv
import re
from itertools import groupby
from pathlib import Path

import pytest
from django.core.management.commands import flush
from django.test import Client
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from sisapp.accounts.audit import COMMAND_LINE, Actor, unprotect_trail
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.records.resources import FAILURES
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.services.facilities import create_facility, set_role

pytest_plugins = ["tests.browser_fixtures"]
hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

EXAMPLE = Path(__file__).parent.parent / "sisapp" / "demo" / "example_plant"
PASSWORD = "correct horse battery"


def submit(client, address, values):
    """Open an edit form, then send it."""
    return client.post(address, {**values, "seen": client.get(address).context["edit"].seen})


def flat(answer):
    """A page's HTML without the line breaks and indentation of its templates."""
    return re.sub(r"[ \n]+", " ", answer.text)


def pytest_addoption(parser):
    parser.addoption("--promise", action="store_true", help="See tests/release/shape.py.")


@pytest.fixture(autouse=True, scope="session")
def _flush_may_empty_the_audit_trail():
    handle = flush.Command.handle

    def unprotected(self, **options):
        unprotect_trail()  # `post_migrate` puts the triggers back.
        return handle(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", unprotected)
        yield


@pytest.fixture
def facility(db):
    """Facility NORTH, with the catalogue's types and no tags."""
    return create_facility(actor=COMMAND_LINE, values={"code": "NORTH", "name": "North platform"})


@pytest.fixture
def user(facility):
    """`user("engineer")` is the user of that name and role. `user("outsider")` has no role."""

    def named(name):
        found = User.objects.filter(username=name).first()
        if not found:
            found = User.objects.create_user(name, f"{name}@example.org", PASSWORD)
            if name != "outsider":
                set_role(facility=facility, actor=COMMAND_LINE, user=found, role=Role(name))
        return found

    return named


@pytest.fixture
def actor(user):
    return lambda role: Actor(role, "page", Role(role), user(role))


@pytest.fixture
def client_as(user):
    def logged_in(name):
        client = Client()
        client.force_login(user(name))
        return client

    return logged_in


@pytest.fixture
def api_as(user):
    def with_token(name):
        client = APIClient()
        client.default_format = "json"
        token = create_token(actor=COMMAND_LINE, user=user(name), facility="", role=Role.APPROVER)
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {token}")
        return client

    return with_token


def _rows(name):
    with (EXAMPLE / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _sif(rows):
    groups = []
    for _, members in groupby(rows, lambda row: row["group"]):
        members = list(members)
        channels = groupby(members, lambda row: row["channel"])
        groups.append(
            {
                "subsystem": members[0]["subsystem"],
                "voting": members[0]["voting"],
                "beta": float(members[0]["beta"]) if members[0]["beta"] else None,
                "channels": [[row["tag"] for row in channel] for _, channel in channels],
            }
        )
    requirements = {name: rows[0][name] for name in ("sif", "name", "sil_target", "pfd_target")}
    return {**requirements, "groups": groups}


@pytest.fixture
def plant(facility):
    """Facility NORTH holding the example plant. Its status is not stored yet."""
    sifs = [_sif(list(rows)) for _, rows in groupby(_rows("sifs"), lambda row: row["sif"])]
    for kind, rows in ((TAGS, _rows("tags")), (SIFS, sifs), (FAILURES, _rows("failures"))):
        kind.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    return facility
