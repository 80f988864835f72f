"""The fixed cast: one facility, a user in each role, an outsider, and the example plant."""

import csv
import gc
import re
from itertools import groupby
from pathlib import Path

import pytest
from django.test import Client
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient
from xdist.scheduler import LoadFileScheduling

from sisapp.accounts.audit import COMMAND_LINE, Actor
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.records.resources import FAILURES
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.services.facilities import create_facility, set_role
from tests.database_fixtures import django_db_setup, write_once  # noqa: F401

pytest_plugins = ["tests.browser_fixtures"]
hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

EXAMPLE = Path(__file__).parent.parent / "sisapp" / "demo" / "example_plant"
PASSWORD = "correct horse battery"
SLOW_FIRST = ["tests/operations/", "tests/pages/", "tests/release/", "tests/api/"]


def submit(client, address, values):
    """Open an edit form, then send it."""
    return client.post(address, {**values, "seen": client.get(address).context["edit"].seen})


def flat(answer):
    """A page's HTML without the line breaks and indentation of its templates."""
    return re.sub(r"[ \n]+", " ", answer.text)


def pytest_addoption(parser):
    parser.addoption("--promise", action="store_true", help="See tests/release/shape.py.")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    return ByFile(config, log) if config.getvalue("dist") == "loadfile" else None


class ByFile(LoadFileScheduling):
    """One worker takes all the operations tests, so that their seeds are made only once."""

    def _split_scope(self, nodeid):
        return SLOW_FIRST[0] if nodeid.startswith(SLOW_FIRST[0]) else super()._split_scope(nodeid)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The workers finish together if the long tests are not left until the end."""
    items.sort(key=lambda item: [not item.nodeid.startswith(folder) for folder in SLOW_FIRST])


def pytest_collection_finish():
    gc.freeze()  # The collector need not look again at the modules and the tests.


@pytest.fixture
def facility(db):
    """Facility NORTH, with the catalogue's types and no tags."""
    values = {"code": "NORTH", "name": "North platform"}
    write_once(lambda: create_facility(actor=COMMAND_LINE, values=values))
    return Facility.objects.get(code="NORTH")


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

    def write():
        sifs = [_sif(list(rows)) for _, rows in groupby(_rows("sifs"), lambda row: row["sif"])]
        for kind, rows in ((TAGS, _rows("tags")), (SIFS, sifs), (FAILURES, _rows("failures"))):
            kind.save(facility=facility, actor=COMMAND_LINE, rows=rows)

    write_once(write)
    facility.refresh_from_db()
    return facility
