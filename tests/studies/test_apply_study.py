from datetime import date, timedelta

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.revisions.services import approve
from sisapp.followup.status.services import refresh
from sisapp.register.models import IntervalChange, Sif, Tag
from sisapp.register.resources import RESOURCES
from sisapp.studies.models import SavedStudy
from tests.database_fixtures import write_once
from tests.followup.test_revise_from_pages import raise_draft
from tests.studies.saved_inputs import URL, study

ROOT = "/api/v1/facilities/NORTH/"


@pytest.fixture
def api(facility, api_as):
    tag = {"type": "Valve", "installed": str(date.today() - timedelta(3650)), "test_months": 12}
    kind = {"type": "Valve", "group": str(facility.equipmenttype_set.first().group)}
    group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]}
    register = {
        "types": [kind | {"lambda_du": 2e-6, "beta": 0.05}],
        "tags": [tag | {"tag": "XV-1"}, tag | {"tag": "XV-2", "partial_test_months": 3}],
        "sifs": [{"sif": "F1", "name": "Trip", "sil_target": 3, "groups": [group]}],
    }

    def write():
        for name, rows in register.items():
            RESOURCES[name].save(facility=facility, actor=COMMAND_LINE, rows=rows)
        refresh(facility)

    write_once(write)
    return api_as("engineer")


def applied(api, row):
    assert api.post(URL, row).status_code in (200, 201)
    return api.post(f"{URL}{row['reference']}/apply/")


def findings(api):
    return [finding["code"] for finding in api.get(f"{URL}S-1/").json()["findings"]]


def test_a_lopa_sets_the_target_rounded_down_and_is_its_source(api):
    assert applied(api, study("lopa", sif="F1")).json()[0]["before"]["sil_target"] == 3
    sif = Sif.objects.get()
    assert (sif.sil_target, sif.pfd_target, sif.demands_per_year) == (1, 0.0277, 0.006)
    assert sif.target_source == "LOPA, study S-1"
    assert AuditEntry.objects.get(kind="sifs", action="changed").reason == sif.target_source
    assert findings(api) == []
    assert api.patch(f"{URL}S-1/", {"sif": None}).status_code == 400


@pytest.mark.parametrize("kind", ["risk_graph", "matrix"])
def test_another_study_takes_over_as_the_source(api, kind):
    applied(api, study("lopa", sif="F1"))
    applied(api, study(kind, "S-2", "F1"))
    sif = Sif.objects.get()
    assert (sif.sil_target, sif.pfd_target) == (2, None)
    assert [saved.is_source for saved in sif.studies.all()] == [False, True]


def test_the_study_says_which_side_has_moved(api):
    applied(api, study("lopa", sif="F1"))
    api.post(URL, study("lopa", sif="F1", tolerable_safety=1e-7))
    assert (findings(api), Sif.objects.get().sil_target) == (["study_changed"], 1)
    api.post(f"{URL}S-1/apply/")
    assert (findings(api), Sif.objects.get().pfd_target) == ([], 0.00277)
    api.patch(f"{ROOT}sifs/F1/", {"pfd_target": 0.005})
    assert findings(api) == ["target_changed"]
    api.patch(f"{URL}S-1/", {"withdrawn": True})
    assert findings(api) == ["source_withdrawn", "target_changed"]


def test_a_new_calibration_flags_the_target_and_leaves_it(api):
    applied(api, study("risk_graph", sif="F1"))
    api.post(URL, study("calibration", "CAL"))
    assert (findings(api), Sif.objects.get().sil_target) == (["study_changed"], 2)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (study("lopa"), "Name a SIF"),
        (study("lopa", sif="F1", tolerable_safety=1e-10), "even at SIL 4"),
        (study("lopa", sif="F1", tolerable_safety=1e-5), "less than that of SIL 1"),
        (study("lopa", sif="F1", causes=[{"name": "a", "per_year": 20}]), "high demand"),
        (study("lopa", sif="F1") | {"withdrawn": True}, "withdrawn"),
        (study("risk_graph", sif="F1", consequence="CD", demand_rate="W3"), "not enough"),
        (study("matrix", sif="F1", severity="extensive", layers=1), "not enough"),
        (study("chain", sif="F1"), "sets nothing"),
    ],
)
def test_a_result_that_is_no_target_is_not_applied(api, row, reason):
    assert reason in applied(api, row).json()["detail"]
    assert Sif.objects.get().sil_target == 3


def test_a_lopa_cannot_set_the_target_of_a_high_demand_sif(api):
    api.patch(f"{ROOT}sifs/F1/", {"demand_mode": "high"})
    assert "high demand" in applied(api, study("lopa", sif="F1")).json()["detail"]


def test_the_demand_log_contradicts_a_lopa_once_chance_cannot_explain_it(api):
    """0.006 a year for 10 years: one demand has a chance of 5.8 %, and two of 0.17 %."""
    api.post(URL, study("lopa", sif="F1"))
    demand = {"sif": "F1", "date": str(date.today() - timedelta(9))}
    rows = [{"reference": 1}, {"reference": 2, "kind": "spurious"}, {"reference": 3}]
    assert api.post(f"{ROOT}demands/", [demand | row for row in rows[:2]]).status_code == 200
    assert findings(api) == []
    api.post(f"{ROOT}demands/", demand | rows[2])
    assert "has had 2 since" in api.get(f"{URL}S-1/").json()["findings"][0]["message"]


def test_coverage_goes_to_the_tags_rounded_down(api):
    assert applied(api, study("fmea", type="valve")).status_code == 200
    held = Tag.objects.values_list("test_coverage", "partial_test_coverage")
    assert list(held) == [(0.866, None), (0.866, 0.643)]
    api.post(URL, study("fmea", type="valve", partial_test_reliability=0.9))
    assert findings(api) == ["study_changed"]


def test_a_tag_that_leaves_the_study_s_coverage_is_named_until_it_is_back(api):
    applied(api, study("fmea", type="Valve"))
    api.patch(f"{ROOT}tags/XV-1/", {"test_coverage": 1})
    (finding,) = api.get(f"{URL}S-1/").json()["findings"]
    assert finding["message"] == "These tags do not have the study's coverage: XV-1."
    api.patch(f"{ROOT}tags/XV-1/", {"test_coverage": 0.866})
    assert findings(api) == []


def test_coverage_offered_in_a_revision_counts_as_applied_only_once_approved(api, client_as, actor):
    api.post(URL, study("fmea", type="Valve"))
    client, saved = client_as("engineer"), SavedStudy.objects.get()
    offer = client.post(saved.get_absolute_url(), {"seen": saved.version, "revise": "1"})
    revision = raise_draft(client, offer, checklist=list(CHECKLIST))
    assert findings(api) == ["target_changed"]
    approve(revision=revision, actor=actor("approver"), note="Yes")
    assert findings(api) == []
    api.post(URL, study("fmea", type="Valve", partial_test_reliability=0.9))
    assert findings(api) == ["study_changed"]


@pytest.mark.parametrize("days", [-10, 10])
def test_coverage_does_not_go_behind_an_approved_revision(api, days):
    IntervalChange.objects.create(
        tag=Tag.objects.get(tag="XV-2"),
        effective=date.today() + timedelta(days),
        test_months=18,
        partial_test_months=3,
        partial_test_coverage=0.7,
    )
    assert (
        "Raise an interval revision" in applied(api, study("fmea", type="Valve")).json()["detail"]
    )
    assert not Tag.objects.filter(test_coverage__lt=1).exists()
