from datetime import timedelta

from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role
from sisapp.records.resources import PROCEDURES, TESTS
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import create_facility, set_role
from tests.conftest import flat
from tests.records.field_work import VALVE


def test_a_reporter_lands_on_my_work_and_an_engineer_on_all_facilities(client_as):
    assert client_as("reporter").get("/").url == "/f/NORTH/my-work/"
    assert client_as("engineer").get("/").status_code == 200


def test_a_reporter_in_two_facilities_chooses_one_and_then_gets_my_work(client_as, user):
    south = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH", "name": "South"})
    set_role(facility=south, actor=COMMAND_LINE, user=user("reporter"), role=Role.ENGINEER)
    page = client_as("reporter").get("/").text
    assert 'href="/f/NORTH/my-work/"' in page
    assert 'href="/f/SOUTH/"' in page


def test_the_most_overdue_test_comes_first_and_starts_its_procedure(facility, client_as):
    ages = {"XV-1": 350, "PT-1": 400, "XV-2": 100, "XV-3": None}
    types = {"XV": "Shutdown valve", "PT": "Pressure transmitter"}
    tags = [
        {"tag": tag, "type": types[tag[:2]], "installed": "2020-01-01", "test_months": 12}
        for tag in ages
    ]
    tests = [
        {
            "reference": tag,
            "tag": tag,
            "date": timezone.localdate() - timedelta(age),
            "result": "pass",
        }
        for tag, age in ages.items()
        if age
    ]
    for resource, rows in ((TAGS, tags), (TESTS, tests), (PROCEDURES, [VALVE])):
        resource.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    page = client_as("reporter").get("/f/NORTH/my-work/")
    assert [address for *_, address in page.context["tests"]] == [
        "/f/NORTH/new/test/?tag=PT-1&kind=full",
        "/f/NORTH/procedures/TP-1/follow/?tag=XV-1",
    ]
    assert "1 tag has no test on record" in flat(page)
