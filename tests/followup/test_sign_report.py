"""What an auditor reads in a follow-up report and a dossier, and the countersignature."""

import json
from dataclasses import replace
from datetime import timedelta

import msgspec
import pytest
from django.core.management import CommandError
from django.urls import reverse

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.followup.doubts.services import settle
from sisapp.followup.reports import earlier
from sisapp.followup.reports.services import issue_report
from sisapp.followup.reports.signing import countersign
from sisapp.followup.status.states import standing_of
from sisapp.records.resources import ACTIONS, BYPASSES, DEMANDS
from sisapp.register.resources import SIFS, TYPES
from sisapp.studies.saved.services import STUDIES
from tests.conftest import flat
from tests.followup.helpers import API, TODAY, command, fail
from tests.followup.test_explain_status import FAILED_DEMAND, small
from tests.followup.test_issue_report import issued, sheet
from tests.followup.test_stories import BYPASS, STORIES, ago, build, vote
from tests.release.test_restore_released_backup import BACKUP
from tests.release.test_restore_released_backup import tables as backed_up
from tests.studies.saved_inputs import study

pytestmark = pytest.mark.usefixtures("go_to")


def test_a_quiet_plants_report_leaves_out_empty_chapters_and_links_to_its_day(facility):
    small(facility)
    report = issued(facility, end=TODAY - timedelta(1))
    assert sheet(report, "Summary")[0][1].startswith("1 of 1 on target")
    headings = [part.partition("</h2>")[0] for part in report.html.split('<h2 id="section-')[1:]]
    assert not any(word in str(headings) for word in ("RNNP", "Bypasses", "Demands", "Doubts"))
    assert "Bypasses in the period; " in report.html
    assert 'href="/f/NORTH/sifs/SIF-1/?as_of=2025-12-30"' in report.html
    # 87.6 % of the limit, on a scale that ends at 110 %.
    assert '<i class="final" style="width: 79.64%">' in report.html
    assert sheet(report, "Budget sheet")[0][3:5] == pytest.approx([0.876, 0.876])


@pytest.mark.parametrize(
    "changes",
    [
        {"more": {"bypasses": [BYPASS | {"compensating_measure": "Watch", "ended": ago(1, 30)}]}},
        {
            "sifs": [vote(1, 1, sil=1)],
            "more": {"demands": [{"sif": "SIF-1", "date": ago(0, -days)} for days in (9, 99)]},
        },
    ],
)
def test_a_sif_that_a_recommendation_disputes_is_not_counted_as_on_target(
    facility, changes, client_as
):
    small(facility, **changes)
    page = flat(client_as("viewer").get("/f/NORTH/sifs/SIF-1/"))
    assert "So it does not count as on target" in page
    report = issued(facility)
    assert "SIF-1" in [row[2] for row in sheet(report, "Recommendations")]
    assert sheet(report, "Summary")[0][1].startswith("0 of 1 on target")
    assert sheet(report, "SIFs")[0][-1] == "Disputed"
    assert json.loads(report.data)["disputed"] == ["SIF-1"]


def test_a_sif_that_earlier_demands_dispute_is_green_nowhere(facility, client_as, monkeypatch):
    """Five demands in eight years, where 0.01 a year are assumed, and none in the period."""
    demands = [{"sif": "SIF-1", "date": ago(years)} for years in range(2, 7)]
    small(facility, sifs=[vote(1, 1, demands_per_year=0.01)], more={"demands": demands})
    report = issued(facility)
    assert sheet(report, "SIFs")[0][-1] == "Disputed"
    assert "SIF-1" in [row[2] for row in sheet(report, "Recommendations")]
    causes = [{"name": "Control fails", "per_year": 1}]
    lopa = study("lopa", sif="SIF-1", causes=causes, layers=[], tolerable_safety=0.05)
    STUDIES.save_one(facility=facility, actor=COMMAND_LINE, row=lopa)
    monkeypatch.setattr("sisapp.studies.plan.views.WAIT_SECONDS", 60)
    for path in "studies/saved/S-1", "studies/plan/sifs", "sifs/SIF-1/sheet":
        page = client_as("viewer").get(f"/f/NORTH/{path}/").text
        assert "Met, but disputed" in page
        assert "Meets its target" not in page
    assert "Tolerable in theory" in client_as("viewer").get("/f/NORTH/studies/saved/S-1/").text


def test_it_tells_changes_corrections_settled_doubts_and_open_actions(facility):
    small(facility, more={"demands": [FAILED_DEMAND | {"date": ago(0, -10)}]})
    issued(facility, start=ago(2), end=ago(1))
    SIFS.save_one(facility=facility, actor=COMMAND_LINE, row={"sif": "SIF-1", "sil_target": 1})
    fail(facility, "XV-002", ago(0, -20), repaired=ago(0, -20))
    why = {"code": "failed_demand", "reason": "A wire was <loose>"}
    settle(facility=facility, actor=COMMAND_LINE, sifs=["SIF-1"], **why)
    action = {"reference": "A1", "title": "Check wires", "date": ago(0, -9), "due": ago(0, -1)}
    ACTIONS.save_one(facility=facility, actor=COMMAND_LINE, row=action)
    report = issued(facility)
    # λ = 2/(500,000 + 140,160 h), and the PFD is λ × 4,380 h.
    then_and_now = [8.76e-3, 1.36841e-2, 0.01, 0.1]
    assert sheet(report, "Changed SIFs")[0][3:] == pytest.approx(then_and_now, rel=1e-4)
    assert sheet(report, "Changed populations")[0][:3] == ["Valve", 0, 1]
    assert sheet(report, "Corrections without a revision")[0][2].startswith(
        "SIF-1: SIL target from"
    )
    assert "A wire was &lt;loose&gt;" in report.html
    assert "2025-12-30, overdue" in report.html
    assert sheet(report, "Summary")[0][1].startswith("1 of 1 on target")


def test_a_settlement_is_printed_also_after_new_evidence_has_ended_it(facility):
    small(facility, more={"demands": [FAILED_DEMAND]})
    why = {"code": "failed_demand", "reason": "A loose wire"}
    settle(facility=facility, actor=COMMAND_LINE, sifs=["SIF-1"], **why)
    report = issued(facility)
    assert "Without the settlements, SIF-1 would be unverified" in report.html
    assert "Other settlements" not in report.html
    DEMANDS.save_one(facility=facility, actor=COMMAND_LINE, row=FAILED_DEMAND | {"reference": "D"})
    assert sheet(issued(facility), "Other settlements in the period")[0][-1] == "A loose wire"


def test_another_approver_countersigns_once_and_the_report_stays_as_issued(
    facility, actor, api_as, client_as
):
    small(facility)
    report = issue_report(facility=facility, actor=actor("engineer"), start=ago(1), end=TODAY)
    page, address = report.get_absolute_url(), f"{API}/reports/{report}/countersign/"
    assert "No approver has countersigned" in client_as("viewer").get(page).text
    assert api_as("engineer").post(address, {}).status_code == 403
    client_as("approver").post(f"{page}countersign/", {"note": "Accepted <b>"})
    shown = client_as("viewer").get(page)
    assert "<strong>Countersigned</strong> by approver" in flat(shown)
    assert "Accepted &lt;b&gt;" in shown.text
    assert report.html in shown.text
    assert "already" in api_as("approver").post(address, {}).json()["detail"]
    assert api_as("viewer").get(f"{API}/reports/{report}/").json()["countersigned_by"] == "approver"

    own = issue_report(facility=facility, actor=actor("approver"), start=ago(1), end=TODAY)
    assert client_as("approver").get(f"{own.get_absolute_url()}countersign/").status_code == 302
    with pytest.raises(Refused, match="another approver"):
        countersign(report=own, actor=actor("approver"))


def test_the_command_countersigns_a_report_that_somebody_else_issued(facility, actor, api_as):
    issue_report(facility=facility, actor=actor("engineer"), start=ago(1), end=TODAY)
    assert "Countersigned FR-0001" in command("countersign", "fr-0001", "--note", "Read")
    signed = api_as("viewer").get(f"{API}/reports/FR-0001/").json()
    assert (signed["countersigned_by"], signed["countersigned_note"]) == ("command line", "Read")
    for reference, why in (issued(facility), "another approver"), ("FR-9", "no follow-up report"):
        with pytest.raises(CommandError, match=why):
            command("countersign", reference)


def test_a_dossier_names_the_units_that_are_tested_late(facility, api_as):
    on_time = [{"tag": "XV-002", "date": ago(years), "result": "pass"} for years in (1, 3)]
    small(facility, installed=ago(5), tested=(0, 2, 4), more={"tests": on_time})
    signs = api_as("viewer").get(f"{API}/dossiers/Valve/").json()["tables"]["Signs in the records"]
    assert signs[1:] == [
        ["Units that are tested late", "XV-001 is tested every 24\xa0months and not every 12"]
    ]


def test_a_type_s_name_cannot_end_the_footer_s_stylesheet(facility, client_as):
    row = {"type": '"</style>', "group": "Shutdown valves", "lambda_du": 1e-6, "beta": 0.05}
    odd = TYPES.save_one(facility=facility, actor=COMMAND_LINE, row=row)
    page = client_as("viewer").get(reverse("dossier", args=["NORTH", odd])).text
    assert r"dossier\3a  \22 \3c \2f style\3e  · 2025-12-31" in page


def test_a_dossier_holds_the_rates_against_design(facility, api_as, client_as, tmp_path):
    """From tables: χ²(0.70; 6) = 7.231, χ²(0.05; 4) = 0.7107 and χ²(0.95; 6) = 12.592."""
    build(facility, STORIES["healthy"])
    make = {"type": "Valve", "manufacturer": "Invented <Valves>", "lambda_dd": 1e-8}
    TYPES.save_one(facility=facility, actor=COMMAND_LINE, row=make)
    fail(facility, "XV-003", ago(1), detection="Continuous condition monitoring")
    tables = api_as("viewer").get(f"{API}/dossiers/valve/").json()["tables"]
    _, undetected, detected = tables["Failure rates"]
    bounds = [chi / (2 * 3_504_000) for chi in (7.231, 0.7107, 12.592)]
    assert undetected[1:8] == pytest.approx([2, 3_504_000, 2e-6, 2 / 3_504_000, *bounds], rel=1e-4)
    assert undetected[-1] == "The 70 % bound is within design"
    assert (detected[1], detected[-1]) == (1, "Clearly worse than design")
    assert [row[:3] for row in tables["By way found"][1:]] == [
        ["Functional test", 2, 0],
        ["Continuous condition monitoring", 0, 1],
    ]
    assert len(tables["Units"]) == 51
    assert tables["Units"][11] == ["XV-011", None, str(ago(8)), None, 8, str(TODAY), 1]
    page = client_as("viewer").get("/f/NORTH/populations/Valve/dossier/").text
    command("dossier", tmp_path / "valve.html", "--type", "Valve")
    for text in page, (tmp_path / "valve.html").read_text("utf-8"):
        assert "Invented &lt;Valves&gt;" in text
    with pytest.raises(CommandError, match="must end in"):
        command("dossier", tmp_path / "valve.pdf", "--type", "Valve")


def test_a_dossier_names_each_unit_by_its_serial_number(facility, api_as):
    replaced = {"tag": "XV-001", "date": ago(1), "serial": "B-2"}
    small(facility, tag={"serial": "A-1"}, more={"replacements": [replaced]})
    units = api_as("viewer").get(f"{API}/dossiers/Valve/").json()["tables"]["Units"]
    assert [row[:2] for row in units[1:]] == [
        ["XV-001", "A-1"],
        ["XV-001", "B-2"],
        ["XV-002", "A-1"],
    ]


def test_failures_before_the_records_are_complete_are_shown_to_the_auditor(facility, api_as):
    build(facility, replace(STORIES["healthy"], settings={"records_from": ago(5)}))
    report = issued(facility)
    assert sheet(report, "DU failures that do not count")[0][1] == "failures-0"
    assert [row[1] for row in sheet(report, "DU failures since installation")] == ["failures-1"]
    assert "The rates leave out 1 DU failure from before" in report.html
    tables = api_as("viewer").get(f"{API}/dossiers/Valve/").json()["tables"]
    assert [f"DU failures before {ago(5)}, which do not count", "failures-0"] in tables[
        "Signs in the records"
    ]
    assert tables["Failure rates"][1][-1] == "Within design on paper, with doubts (see below)"


def test_a_type_without_tags_has_a_dossier_that_claims_nothing(facility, api_as):
    tables = api_as("viewer").get(f"{API}/dossiers/Relay/").json()["tables"]
    assert [row[-1] for row in tables["Failure rates"][1:]] == ["No experience"] * 2


def test_years_without_records_keep_the_detected_rate_from_being_green(facility, api_as):
    small(facility, tested=(0, 1), type={"lambda_dd": 1e-4})
    fail(facility, "XV-001", ago(1), detection="Continuous condition monitoring")
    tables = api_as("viewer").get(f"{API}/dossiers/Valve/").json()["tables"]
    assert tables["Failure rates"][2][-1] == "Within design on paper, with doubts (see below)"


def test_a_dossier_that_rests_on_assumed_tests_is_not_green(facility, api_as):
    build(facility, STORIES["tests assumed"])
    tables = api_as("viewer").get(f"{API}/dossiers/Valve/").json()["tables"]
    assert tables["Failure rates"][1][-1] == "Within design on paper, with assumed time"


def test_a_held_tag_shares_its_populations_recommendation(plant):
    bypass = BYPASS | {"reference": "B", "tag": "27-XSV-0020", "compensating_measure": "Watch"}
    BYPASSES.save_one(facility=plant, actor=COMMAND_LINE, row=bypass)
    for number in 1, 2, 3:
        fail(plant, f"27-XSV-001{number}", "2025-11-01")
    texts = [row[3] for row in sheet(issued(plant), "Recommendations")]
    assert (
        sum(text.startswith("Shorten the interval of 37 tags from 6 to 3") for text in texts) == 1
    )


def test_a_report_can_be_compared_with_one_that_release_1_0_0_issued():
    """Its data file has no `evidence` and no `disputed`."""
    old = next(iter(backed_up(BACKUP)["followup.report"]))["data"]
    data = msgspec.json.decode(old, type=earlier._DataFile)
    assert {standing_of(sif) for sif in data.results.sifs} == {"met", "missed"}
