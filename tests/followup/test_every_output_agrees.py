"""Five figures of the example plant, after three valves failed to close, worked out by hand.

Shutdown valves: 37 × 1,095 days × 24 h = 972,360 h, and λ0 = 1.9e-6.
Rate in use: (1 + 3)/(1/λ0 + 972,360) = 4/1,498,676 = 2.66902e-6.
Interval: λ70 = 9.52446/(2 × 1,498,676) = 3.17762e-6, with χ²(0.7; 8) = 9.52446 from a table,
so the limit is 1.9e-6 × 4,380/λ70 = 2,618.9 h, which rounds down to 3 months.
SIF-029: transmitter 2/(2e6 + 2,067,360) × 2,190 = 1.07687e-3; I/O card 2/(6.25e6 + 6,867,840)
× 13,140 = 2.00338e-3; valve 2.66902e-6 × 2,190 = 5.84516e-3; and solenoid, whose experience is
not sufficient, 6e-7 × 2,190 = 1.314e-3. The sum is 1.02394e-2.
"""

import io
import json
from collections import Counter
from datetime import date

import pytest
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.shapes import from_json
from sisapp.followup.reports.services import issue_report
from sisapp.followup.revisions.forms import ChoiceForm
from sisapp.followup.status import shapes
from tests.followup.helpers import API, TODAY, command, fail

VALVE = "Shutdown valve"
BY_HAND = pytest.approx([972_360, 3, 2.66902e-6, 2618.9, 1.02394e-2], rel=2e-5)
AS_SHOWN = {"972,360", "2.67e-6", "2,619", "1.02e-2"}


@pytest.fixture(autouse=True)
def failures(plant, go_to):
    for number in (10, 11, 12):
        fail(plant, f"27-XSV-00{number}", date(2025, 6, number))
    plant.refresh_from_db()


def of_json(status):
    (valves,) = (row for row in status["populations"] if row["type"] == VALVE)
    (sif,) = (row for row in status["sifs"] if row["sif"] == "SIF-029")
    (interval,) = valves["intervals"]
    assert (sif["state"], interval["proposed_months"]) == ("missed", 3)
    figures = [valves[key] for key in ("service_hours", "du_failures", "lambda_in_use")]
    return [*figures, interval["limit_hours"], sif["current"]["pfd_avg"]]


def cells(workbook, sheet, key, *headings):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    head, *rows = book.get_sheet_by_name(sheet).to_python()
    (row,) = (row for row in rows if row[0] == key)
    return [row[head.index(heading)] for heading in headings]


def words(html):
    return set(strip_tags(html.replace("<", " <")).split())


def test_the_api(api_as):
    api = api_as("viewer")
    assert of_json(api.get(f"{API}/status/").json()) == BY_HAND
    apart = {
        "populations": api.get(f"{API}/populations/").json(),
        "sifs": [sif := api.get(f"{API}/status/sifs/SIF-029/").json()],
    }
    assert of_json(apart) == BY_HAND
    again = api.post("/api/v1/calculations/", sif["calculations"]["current"]["study"]).json()
    last = [again["pfd_avg"], sif["trend"][-1]["value"]]
    assert last == pytest.approx([1.02394e-2] * 2, rel=2e-5)


def test_the_api_looking_back(api_as, go_to):
    go_to(date(2026, 3, 1))
    assert of_json(api_as("viewer").get(f"{API}/status/?as_of={TODAY}").json()) == BY_HAND


def test_the_command():
    assert of_json(json.loads(command("status", "--json"))) == BY_HAND
    assert AS_SHOWN - set(command("status").split()) == {"2,619"}


def test_the_pages(client_as):
    client = client_as("viewer")

    def page(path):
        return words(client.get(f"/f/NORTH/{path}").text)

    for path in ("", "sifs/", "sifs/SIF-029/"):
        assert "1.02e-2" in page(path)
    assert AS_SHOWN - page(f"populations/{VALVE}/") <= {"1.02e-2"}


def test_the_export(tmp_path):
    command("export", "status", str(tmp_path / "status.xlsx"))
    book = (tmp_path / "status.xlsx").read_bytes()
    headings = ("Service time (h)", "DU failures", "λDU in use (per hour)")
    assert [
        *cells(book, "Populations", VALVE, *headings),
        *cells(book, "Intervals", VALVE, "Limit (h)"),
        *cells(book, "SIFs", "SIF-029", "Current PFDavg"),
    ] == BY_HAND


def test_the_report(plant):
    report = issue_report(facility=plant, actor=COMMAND_LINE, start=date(2025, 1, 1), end=TODAY)
    book = report.workbook
    assert [
        *cells(book, "Failure rates", VALVE, "Service time (h)", "DU failures", "In use"),
        *cells(book, "Test intervals", VALVE, "Longest (h)"),
        *cells(book, "SIFs", "SIF-029", "Current"),
    ] == BY_HAND
    assert of_json(json.loads(report.data)["results"]) == BY_HAND
    assert words(report.html) >= AS_SHOWN


def test_the_partial_test_option_is_for_the_31_plain_valves(plant, api_as):
    """(2,618.9 − 0.65 × 2,190)/0.35 = 3,415 h, which rounds down to 4 months."""
    valves = api_as("viewer").get(f"{API}/populations/{VALVE}/").json()
    option = valves["intervals"][0]["partial_option"]
    assert (option["test_months"], option["partial_months"], len(option["tags"])) == (4, 3, 31)
    form = ChoiceForm({"months0": "partial"}, plant, from_json(valves, shapes.Population))
    assert form.is_valid()
    assert Counter(form.schedules().values()) == {(4, 3, 0.65): 31, 3: 6}
