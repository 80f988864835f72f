import hashlib
import io
from datetime import date, timedelta

import pytest
from python_calamine import CalamineWorkbook

from calc import followup
from sisapp import __version__
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.core.shapes import to_json
from sisapp.followup.models import Report
from sisapp.followup.reports import services
from sisapp.followup.revisions.services import approve
from sisapp.followup.status import shapes
from sisapp.records.resources import BYPASSES, TESTS
from sisapp.register.resources import TAGS
from tests.database_fixtures import write_once
from tests.followup.helpers import API, TODAY, fail, raised
from tests.followup.test_stories import Story, build

pytestmark = pytest.mark.usefixtures("go_to")
YEAR = {"start": date(2025, 1, 1), "end": TODAY}


@pytest.fixture
def valves(facility, go_to):
    write_once(lambda: build(facility, Story((), [], valves=2)))
    facility.refresh_from_db()
    return facility


def save(kind, facility, *rows):
    kind.save(facility=facility, actor=COMMAND_LINE, rows=rows)


def record_tests(facility, *rows):
    usual = {"date": date(2025, 6, 1), "result": "pass"}
    save(TESTS, facility, *({"reference": f"T{i}", **usual, **row} for i, row in enumerate(rows)))


def issued(facility, **values):
    return services.issue_report(facility=facility, actor=COMMAND_LINE, **YEAR | values)


def sheet(report, name):
    book = CalamineWorkbook.from_filelike(io.BytesIO(report.workbook))
    return book.get_sheet_by_name(name).to_python()[1:]


def test_the_workbook_has_the_example_plants_figures_as_numbers(plant):
    rows = {row[0]: row[5:8] for row in sheet(issued(plant), "SIFs")}
    assert next(iter(rows)) == "SIF-007"
    assert rows["SIF-029"] == pytest.approx([0.0086724, 0.005855534, 0.007604076], rel=1e-6)


def test_recommendations_name_the_lost_sif_and_what_a_proposal_would_harm(plant):
    advice = {row[2]: (row[1], row[3]) for row in sheet(issued(plant), "Recommendations")}
    assert "shorter test intervals than those proposed" in advice["SIF-007"][1]
    assert advice["Pressure transmitter"] == (
        "Act",
        "Shorten the interval of 59 tags from 6 to 4\xa0months. "
        "The failure rate allows at most 5\xa0months.",
    )
    assert advice["Shutdown valve"][0] == "Consider"
    assert "Leave out the tags of SIF-007" in advice["Shutdown valve"][1]


def test_rnnp_counts_the_periods_full_tests_and_only_failures_found_in_them(plant):
    riser, other = {"tag": "27-XSV-0020"}, {"tag": "27-XSV-0022"}
    save(TAGS, plant, {**riser, "rnnp_category": "riser ESDV", "size_inches": 10})
    record_tests(
        plant,
        {**riser, "date": YEAR["start"]},
        {**riser, "date": TODAY, "response_seconds": 21},
        {**riser, "result": "fail"},
        {**riser, "leak_test": True},
        {**riser, "date": date(2024, 12, 31), "result": "fail"},
        {**riser, "kind": "partial"},
        {**riser, "voided": True, "void_reason": "Twice"},
        {**other, "result": "fail"},
    )
    fail(plant, riser["tag"], date(2025, 3, 1), detection="Demand")
    fail(plant, riser["tag"], date(2025, 4, 1), detection="Functional test")
    rows = sheet(issued(plant), "RNNP")
    counted = {row[0]: row[1:3] for row in rows if row[1] != ""}
    assert counted == {"Riser ESDV, closing test": [3, 2], "Riser ESDV, leak test": [1, 0]}
    assert rows[-1][0].endswith("not counted: 27-XSV-0020/2025-04-01.")


def test_a_gap_reaches_back_to_the_test_before_the_period(plant):
    days = (date(2024, 1, 1), date(2024, 6, 1), date(2025, 6, 1))
    record_tests(plant, *({"tag": "27-PST-0001", "date": day} for day in days))
    rows = {row[0]: row[1:] for row in sheet(issued(plant), "Tests by population")}
    assert rows["Pressure transmitter"] == [6, 1, 0, 0, 12, 12, 1, 58]


def test_an_earlier_period_is_told_as_it_stood_on_its_last_day(plant):
    bypass = {
        "reference": "B1",
        "tag": "27-PST-0001",
        "reason": "Repair",
        "compensating_measure": "Watch",
    }
    days = {"date": date(2023, 12, 1), "expires": date(2024, 12, 1), "ended": date(2025, 2, 1)}
    save(BYPASSES, plant, bypass | days)
    fail(plant, "27-XSV-0020", date(2025, 1, 1))
    report = issued(plant, start=date(2024, 1, 1), end=date(2024, 12, 31))
    assert sheet(report, "Bypasses")[0][4] == "Still on, past expiry"
    assert {row[0]: row[5] for row in sheet(report, "Failure rates")}["Shutdown valve"] == 0
    (left_out, *_) = sheet(report, "Possible DU, not counted")
    assert (left_out[1], left_out[3]) == ("10005033", "Classed SU")


def test_an_issued_report_outlives_its_data_templates_and_software(
    valves, actor, client_as, monkeypatch
):
    report, viewer = issued(valves), client_as("viewer")

    def read():
        page, *files = (
            viewer.get(f"{report.get_absolute_url()}?export={e}") for e in ("", "xlsx", "json")
        )
        return [page.text.partition("<style>")[2], *(file.content for file in files)]

    before = read()
    assert f"sisapp {__version__}" in before[0]
    assert hashlib.sha256(before[2]).hexdigest() in before[0]
    fail(valves, "XV-001", date(2025, 5, 1))
    approve(revision=raised(valves, actor("engineer"), {"XV-001": 3}), actor=actor("approver"))
    monkeypatch.setattr(services, "__version__", "9.0")
    monkeypatch.setattr(services, "render_to_string", lambda *args: "Another template")
    assert issued(valves).html == "Another template"
    assert read() == before


def test_the_frozen_inputs_give_the_frozen_results_again(plant, api_as):
    assert api_as("reporter").post(f"{API}/reports/", YEAR).status_code == 403
    assert api_as("engineer").post(f"{API}/reports/", YEAR).json()["reference"] == "FR-0001"
    assert api_as("outsider").get(f"{API}/reports/FR-0001/data/").status_code == 404
    data = api_as("viewer").get(f"{API}/reports/FR-0001/data/").json()
    given, day = data["inputs"]["plant"], date.fromisoformat

    def tag(row):
        intervals = {
            name: row[name] and followup.Interval(*row[name]) for name in ("design", "in_force")
        }
        return followup.Tag(**row | intervals | {"installed": day(row["installed"])})

    again = followup.Plant(
        day(given["as_of"]),
        {row["name"]: followup.EquipmentType(**row) for row in given["types"]},
        {row["name"]: tag(row) for row in given["tags"]},
        [followup.Failure(**row | {"date": day(row["date"])}) for row in given["failures"]],
        [followup.Sif.from_json(**row) for row in given["sifs"]],
        followup.Settings(**given["settings"]),
    )
    assessed = followup.assess(again)
    results = {
        number: to_json(shapes.SifStatus.of(sif, assessed.functions))
        for number, sif in assessed.sifs.items()
    }
    assert results == {sif["sif"]: sif for sif in data["results"]["sifs"]}


def test_users_text_stays_text(valves):
    fail(valves, "XV-001", TODAY, description="<b>stuck</b>")
    report = issued(valves, title="</style><b>", conclusion="=1+1 <b>")
    assert "<b>" not in report.html
    assert "&lt;b&gt;stuck" in report.html
    assert sheet(report, "Report")[-1][1] == "=1+1 <b>"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"end": TODAY + timedelta(1)}, "in the future"),
        ({"end": date(2024, 1, 1)}, "after the last"),
    ],
)
def test_an_impossible_period_is_refused(facility, values, message):
    with pytest.raises(Refused, match=message):
        issued(facility, **values)


def test_an_empty_facility_has_a_report(facility):
    assert "No SIF was followed up." in issued(facility).html


def test_only_an_engineer_issues_and_only_the_draft_that_was_read(valves, client_as):
    address, engineer = "/f/NORTH/new/report/", client_as("engineer")
    form = {**YEAR, "action": "issue", "seen": engineer.post(address, YEAR).context["seen"]}
    assert "Draft: SIL follow-up report" in client_as("viewer").post(address, YEAR).text
    assert client_as("viewer").post(address, form).status_code == 403
    assert "you changed the period" in engineer.post(address, form | {"start": "2024-01-01"}).text
    fail(valves, "XV-001", TODAY)
    refused = engineer.post(address, form)
    assert "The data have changed" in refused.text
    assert not Report.objects.exists()
    form["seen"] = refused.context["seen"]
    assert engineer.post(address, form).url == "/f/NORTH/reports/FR-0001/"
