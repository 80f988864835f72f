"""Three facilities with ten valves each, in service for four years and last tested a year ago."""

import json
import re
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.utils.timezone import localdate
from rest_framework.test import APIClient

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role
from sisapp.accounts.services.tokens import create_token
from sisapp.followup.models import Revision
from sisapp.followup.status.services import refresh
from sisapp.register.models import EquipmentType, Facility
from sisapp.register.resources import RESOURCES
from sisapp.register.services.facilities import create_facility, set_role
from sisapp.register.services.names import rename
from sisapp.studies.fleet.services import design_rate_from, fleet_of
from tests.database_fixtures import write_once

API = "/api/v1/fleet/?type=shutdown+valve"
PAGE = "/f/NORTH/studies/fleet/Shutdown%20valve/"
EXAMINED = 10 * 3 * 8760


def ago(years):
    return localdate() - timedelta(365 * years)


def fill(facility, failures):
    tags = [f"XV-{number}" for number in range(10)]
    tag = {"type": "Shutdown valve", "installed": ago(4), "test_months": 12}
    test = {"date": ago(1), "kind": "full", "result": "pass"}
    report = {"date": ago(2), "failure_mode": "FTC", "detection": "Functional test"}
    for name, rows in {
        "tags": [tag | {"tag": name} for name in tags],
        "tests": [test | {"reference": f"T-{name}", "tag": name} for name in tags],
        "failures": [report | {"reference": name, "tag": name} for name in tags[:failures]],
    }.items():
        RESOURCES[name].save(facility=facility, actor=COMMAND_LINE, rows=rows)
    return facility


@pytest.fixture(autouse=True)
def fleet(facility, user):
    """The engineer belongs to NORTH and SOUTH, the viewer to NORTH, and neither to WEST."""

    def write():
        refresh(fill(facility, 1))
        for code, failures in ("SOUTH", 1), ("WEST", 10):
            other = create_facility(actor=COMMAND_LINE, values={"code": code, "name": code})
            refresh(fill(other, failures))

    write_once(write)
    south = Facility.objects.get(code="SOUTH")
    set_role(facility=south, actor=COMMAND_LINE, user=user("engineer"), role=Role.VIEWER)


def command(*arguments):
    call_command("fleet", "--type=Shutdown valve", *arguments, stdout=(out := StringIO()))
    return out.getvalue()


def test_the_command_pools_every_facility_on_examined_time():
    pooled = json.loads(command("--json"))
    north, _, west = pooled["facilities"]
    assert (west["facility"], west["du_failures"], west["examined_hours"]) == ("WEST", 10, EXAMINED)
    # With equal times, the likeliest mean is all the failures over all the time.
    assert pooled["shape"] / pooled["hours"] == pytest.approx(12 / (3 * EXAMINED))
    by_hand = (pooled["shape"] + 1) / (pooled["hours"] + EXAMINED)
    assert (north["lambda_pooled"], pooled["differs"]) == (pytest.approx(by_hand), True)
    assert "differ by more than chance" in command()


def test_the_fleet_is_found_by_a_type_s_earlier_name():
    for type_ in EquipmentType.objects.filter(type="Shutdown valve"):
        where = {"resource": RESOURCES["types"], "facility": type_.facility}
        rename(**where, actor=COMMAND_LINE, key=type_.type, name="Valve")
    pooled = json.loads(command("--json"))
    assert (pooled["type"], len(pooled["facilities"])) == ("Valve", 3)


def test_a_past_day_knows_nothing_of_later_failures():
    pooled = json.loads(command("--json", f"--as-of={ago(3)}"))
    assert [member["du_failures"] for member in pooled["facilities"]] == [0, 0, 0]
    assert (pooled["shape"], pooled["facilities"][0]["lambda_pooled"]) == (None, None)
    assert "no test is on record" in pooled["warnings"][0]
    with pytest.raises(CommandError, match="No facility has tags"):
        command(f"--as-of={ago(5)}")


def test_a_person_pools_only_their_own_facilities(api_as, client_as, user):
    pooled = api_as("engineer").get(API).json()
    assert [member["facility"] for member in pooled["facilities"]] == ["NORTH", "SOUTH"]
    assert (pooled["shape"], pooled["lambda_mean"]) == (None, pytest.approx(1 / EXAMINED))
    page = client_as("engineer").get(PAGE).text
    assert ("Chance can explain" in page, "WEST" in page) == (True, False)
    assert PAGE in client_as("engineer").get("/f/NORTH/studies/fleet/").text
    assert PAGE not in client_as("viewer").get("/f/NORTH/studies/fleet/").text
    assert "SOUTH" not in client_as("viewer").get(f"{PAGE}?export=csv").text
    assert api_as("outsider").get(API).status_code == 400

    token = create_token(
        actor=COMMAND_LINE, user=user("engineer"), facility="SOUTH", role=Role.VIEWER
    )
    pooled = APIClient().get(API, HTTP_AUTHORIZATION=f"Bearer {token}").json()
    assert [member["facility"] for member in pooled["facilities"]] == ["SOUTH"]


def test_an_engineer_raises_the_fleet_s_rate_as_a_revision(facility, client_as):
    assert client_as("viewer").post(PAGE).status_code == 403
    client = client_as("engineer")
    form = client.post(PAGE).url
    seen = re.search('name="seen" value="([^"]*)"', client.get(form).text)[1]
    assert (
        client.post(form, {"title": "Fleet", "reason": "Pooled", "seen": seen}).status_code == 302
    )
    (row,) = Revision.objects.get().rows["types"]
    assert (row["lambda_du"], row["source"]) == (3.81e-6, "operator")  # 2 in 525,600 h, rounded up
    assert RESOURCES["types"].get(facility, "Shutdown valve").lambda_du == 1.9e-6


def test_a_bad_facility_is_offered_its_pooled_rate_and_a_good_one_the_mean():
    fleet = fleet_of(Facility.objects.all(), "Shutdown valve")
    north, _, west = (
        design_rate_from(fleet, RESOURCES["types"].get(own, "Shutdown valve"))["lambda_du"]
        for own in Facility.objects.order_by("code")
    )
    assert north == 1.53e-5  # 12 in 788,400 h, rounded up
    assert west == pytest.approx((fleet.shape + 10) / (fleet.hours + EXAMINED), rel=0.005)
