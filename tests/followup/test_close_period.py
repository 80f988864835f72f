from datetime import date, timedelta

import pytest
from django.core.management import CommandError, call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.followup.periods.services import close_period
from sisapp.followup.status.services import status_json
from sisapp.register.resources import TAGS
from tests.followup.helpers import API, TODAY, fail

pytestmark = pytest.mark.usefixtures("go_to")
VALVES = "Shutdown valve"


def close(facility, kind, end):
    return close_period(facility=facility, actor=COMMAND_LINE, type_name=kind, end=end)


@pytest.mark.parametrize(
    ("kind", "tags", "years", "first", "second", "rates"),
    [
        ("Pressure transmitter", 59, 4, 1, 2, (4.917e-7, 9.563e-7, 9.422e-7)),
        ("I/O card", 98, 8, 1, 0, (1.525e-7, 2.965e-7, 1.236e-7)),
        (VALVES, 35, 3, 0, 0, (6.915e-7, 1.592e-6, 4.856e-7)),
    ],
)
def test_the_worked_chains_hold_through_the_database(
    facility, kind, tags, years, first, second, rates
):
    end = TODAY - timedelta(2 * 365)
    installed = end - timedelta(years * 365)
    rows = [
        {"tag": f"T{i}", "type": kind, "installed": installed, "test_months": 6}
        for i in range(tags)
    ]
    TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    for i, day in enumerate([end] * first + [end + timedelta(1)] * second):
        fail(facility, f"T{i}", day, "FTF")
    call_command("close_period", facility="north", type=kind.upper(), date=end)
    (population,) = status_json(facility)["populations"]
    closed, _ = population["periods"]
    figures = closed["lambda_updated"], closed["lambda_90"], population["lambda_in_use"]
    assert figures == pytest.approx(rates, rel=4e-4)


@pytest.mark.parametrize(
    ("kind", "end", "message"),
    [
        (
            "Solenoid valve",
            TODAY,
            "972,360 h examined by tests, and it needs more than 1,666,667 h",
        ),
        ("Relay", TODAY, "has 0 h examined"),
        ("Pump", TODAY, "Unknown equipment type"),
        (VALVES, TODAY + timedelta(1), "in the future"),
        (VALVES, date(1, 1, 1), "cannot be right"),
    ],
)
def test_the_command_refuses_with_the_cause(plant, kind, end, message):
    with pytest.raises(CommandError, match=message):
        call_command("close_period", facility="NORTH", type=kind, date=end)


def test_the_next_period_must_be_later_and_sufficient_by_itself(plant):
    close(plant, VALVES, date(2025, 6, 30))
    with pytest.raises(Refused, match="must be after 2025-06-30"):
        close(plant, VALVES, date(2025, 6, 30))
    with pytest.raises(Refused, match="not sufficient"):
        close(plant, VALVES, TODAY)


def test_a_late_report_counts_in_its_period_and_shows_as_a_change(plant, api_as):
    body = {"type": VALVES, "date": "2024-12-31"}
    assert api_as("reporter").post(f"{API}/periods/", body).status_code == 403
    closed = api_as("engineer").post(f"{API}/periods/", body).json()
    assert (closed["du_failures"], closed["closed_by"], closed["changes"]) == (0, "engineer", [])
    fail(plant, "27-XSV-0020", date(2024, 5, 1))
    first, second = [
        p for p in api_as("viewer").get(f"{API}/periods/").json() if p["type"] == VALVES
    ]
    rate = 2 / (1 / 1.9e-6 + 37 * 730 * 24)
    assert first["changes"] == [
        "DU failures from 0 to 1",
        "the updated rate from 8.51e-7 to 1.70e-6",
    ]
    assert (second["du_failures"], second["lambda_prior"]) == (0, pytest.approx(rate))
    assert (second["first_day"], second["closed_by"]) == ("2025-01-01", None)
