import pytest
from django.db import DatabaseError, transaction

from sisapp.accounts.models import AuditEntry
from sisapp.register.templatetags.trail import labelled_changes
from tests.conftest import flat


@pytest.mark.parametrize("alter", [lambda rows: rows.update(actor="x"), lambda rows: rows.delete()])
def test_the_database_refuses_to_alter_the_trail(facility, alter):
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        alter(AuditEntry.objects.all())


def test_a_change_by_api_shows_who_and_what(plant, api_as, client_as):
    api_as("engineer").patch("/api/v1/facilities/NORTH/types/I%2FO%20card/", {"beta": 0.1})
    entry = api_as("viewer").get("/api/v1/facilities/NORTH/audit/?kind=types").json()["results"][0]
    assert (entry["actor"], entry["source"], entry["key"]) == ("engineer", "api", "I/O card")
    assert (entry["before"]["beta"], entry["after"]["beta"]) == (0.05, 0.1)
    page = flat(client_as("viewer").get("/f/NORTH/audit/?kind=types"))
    assert "0.05 → 0.1" in page
    assert '<option value="types" selected>Equipment type</option>' in page
    assert "beta: 0.05 → 0.1" in client_as("viewer").get("/f/NORTH/audit/?export=csv").text


def test_a_change_inside_a_sifs_groups_is_shown_by_its_place(plant, api_as):
    api, address = api_as("engineer"), "/api/v1/facilities/NORTH/sifs/SIF-101/"
    groups = api.get(address).json()["groups"]
    groups[0]["voting"] = "1oo3"
    api.patch(address, {"groups": groups})
    assert AuditEntry.objects.first().changes == [("groups.1.voting", "2oo3", "1oo3")]


@pytest.mark.parametrize(
    ("resource", "after", "label"),
    [
        ("facility", {"locked": True}, "Lock the register"),
        ("revisions", {"changes": {"types": {"Mk 1.2": {"beta": 0.1}}}}, "Mk 1.2: β"),
        (
            "revisions",
            {"changes": {"schedules": {"XV-1": {"test_months": 6}}}},
            "XV-1: Test interval (months)",
        ),
    ],
)
def test_a_change_is_shown_under_its_forms_label(resource, after, label):
    assert labelled_changes(AuditEntry(kind=resource, after=after))[0][0] == label
