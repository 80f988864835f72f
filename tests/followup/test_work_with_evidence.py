"""The workbench takes tests as done on time, and never hides what the status says."""

import re
from dataclasses import replace

import pytest

from sisapp.studies.editor.inputs import name_for
from tests.conftest import flat
from tests.followup.test_stories import HEALTHY, STORIES, Story, build, vote

ROOT = "/api/v1/facilities/NORTH/"
WHAT_IF = "/f/NORTH/studies/what-if/SIF-1/"
DRAFT = {
    "do": "", "sil_target": 2, "demand_mode": "low",
    "g0.subsystem": "sensor", "g0.needs": 1, "g0.0.0": "XV-001",
}  # fmt: skip
# Four valves, tested every second year and not every year. With no failure in 4 × 8 years, the
# design rate of 2e-6 stays in use: the PFD is 8.76e-3 on time, and 1.752e-2 as operated.
LATE = Story(HEALTHY, [], valves=4, tested=range(0, 8, 2), sifs=[vote(1, 1), vote(1, 1, sil=1)])


@pytest.fixture
def late(facility, go_to):
    build(facility, LATE)


def test_what_if_sets_the_real_status_beside_the_planned_intervals(late, client_as):
    page = client_as("viewer").get(WHAT_IF, {name_for("months", "XV-001"): 18})
    assert dict(zip(page.context["columns"], page.context["states"], strict=True)) == {
        "As operated": "missed",
        "If tested on time": "met",
        "On time, with the changes": "missed",
    }
    assert page.context["figures"][0] == ("PFDavg", ["1.75e-2", "8.76e-3", "1.31e-2"])
    assert re.search(r"XV-001 is tested every 24.months and not every 12", flat(page))
    assert re.search("<strong>Test .*XV-001.* on time</strong>", flat(page))


def test_the_api_gives_the_status_and_offers_testing_on_time_first(late, api_as):
    longer = {"sif": "SIF-1", "schedules": [{"tag": "XV-001", "test_months": 18}]}
    answer = api_as("viewer").post(f"{ROOT}what-if/", longer).json()
    real, (other,) = answer["as_operated"], answer["other_sifs"]
    assert (real["state"], real["late_tags"], real["met"]) == ("missed", ["XV-001"], False)
    assert [remedy["kind"] for remedy in answer["remedies"]] == ["on_time"]
    # Planning for 18 months is no gain for a tag that should be tested every 12.
    pfds = other["today"]["pfd_avg"], other["tried"]["pfd_avg"]
    assert pfds == pytest.approx((8.76e-3, 1.314e-2))


def test_the_editor_the_sheet_and_the_plan_say_that_a_sif_is_tested_late(late, client_as):
    client = client_as("engineer")
    editor = flat(client.post("/f/NORTH/sifs/SIF-1/edit/", DRAFT))
    sheet = flat(client.get("/f/NORTH/sifs/SIF-1/sheet/"))
    for page in editor, sheet:
        assert all(text in page for text in ("8.76e-3", "1.75e-2", "This SIF is tested late"))
        assert ("Misses its target" in page, "Meets its target" in page) == (True, False)
    assert "tested late: XV-001" in client.get(f"{ROOT}plan/").json()["warnings"][0]
    assert "Misses its target" in client.get("/f/NORTH/studies/plan/sifs/?search=SIF-1").text


@pytest.mark.parametrize(
    ("name", "words"),
    [("a failed demand", "failed on a real demand"), ("tests assumed", "on paper")],
)
def test_no_page_says_met_where_the_status_does_not(facility, go_to, client_as, name, words):
    build(facility, replace(STORIES[name], valves=12))
    client = client_as("engineer")
    pages = [client.get(WHAT_IF), client.get("/f/NORTH/sifs/SIF-1/sheet/")]
    for page in *pages, client.post("/f/NORTH/sifs/SIF-1/edit/", DRAFT):
        assert (words in flat(page), "Meets its target" in page.text) == (True, False)
