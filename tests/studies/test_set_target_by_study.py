"""Severity tables, several scenarios, residual risk, and the graph's added steps."""

from importlib import import_module

import pytest
from django.apps import apps

from sisapp.register.models import Sif
from sisapp.studies.models import SavedStudy
from tests.conftest import flat
from tests.studies.saved_inputs import INPUTS, URL, study

ROOT = "/api/v1/facilities/NORTH/"


@pytest.fixture
def api(two_sifs, api_as):
    return api_as("engineer")


def scenario(reference, per_year, tolerable=None, **inputs):
    causes = [{"name": "Cause", "per_year": per_year}]
    inputs |= {"causes": causes, "layers": [], "tolerable_safety": tolerable}
    return study("lopa", reference, "F1", **inputs)


def read(api, reference):
    return api.get(f"{URL}{reference}/").json()


def codes(api, reference):
    return [finding["code"] for finding in read(api, reference)["findings"]]


def test_ratings_2_to_7_tolerate_1e_1_to_1e_6_a_year_at_the_start(api):
    rows = [scenario(f"S-{rating}", 0.5, severity_safety=rating) for rating in range(2, 8)]
    results = [saved["result"] for saved in api.post(URL, rows).json()["results"]]
    tolerable = [result["needs"][0]["tolerable_per_year"] for result in results]
    assert tolerable == [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6]


def test_a_lopa_follows_the_facility_s_severity_table(api):
    api.post(URL, scenario("S-1", 1e-3, severity_safety=7))
    api.post(f"{URL}S-1/apply/")
    api.post(URL, study("severity", "TABLE"))
    assert read(api, "S-1")["summary"] == "SIL 3, PFD below 1.00e-4, by TABLE"
    assert "study_changed" in codes(api, "S-1")
    assert Sif.objects.get(sif="F1").pfd_target == 1e-3


def test_a_rating_that_is_not_the_strictest_follows_the_table_too(api):
    api.post(URL, [study("severity", "TABLE"), study("matrix")])
    api.post(URL, scenario("S-2", 1e-3, severity_safety=7, severity_asset=1))
    mild, severe = INPUTS["severity"]["ratings"]
    api.post(URL, study("severity", "TABLE", ratings=[mild | {"tolerable_per_year": 1e-4}, severe]))
    assert read(api, "S-2")["result"]["needs"][1]["tolerable_per_year"] == 1e-4


def test_a_table_cannot_drop_a_rating_that_a_lopa_in_use_has(api):
    api.post(URL, scenario("S-1", 0.1, severity_safety=4))
    refusal = api.post(URL, study("severity", "TABLE")).json()["detail"]
    assert "Change study S-1 first. The severity table has no rating 4." in refusal
    api.patch(f"{URL}S-1/", {"withdrawn": True})
    assert api.post(URL, study("severity", "TABLE")).status_code == 201


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (scenario("S-1", 0.1, 1e-4, severity_safety=4), "inputs.severity_safety"),
        (study("severity", ratings=INPUTS["severity"]["ratings"][::-1]), "inputs.ratings.1.rating"),
        (
            study("severity", ratings=[{"rating": n, "tolerable_per_year": n} for n in (1, 2)]),
            "inputs.ratings.1.tolerable_per_year",
        ),
        (
            study("calibration", rows=[row | {"w0": "4"} for row in INPUTS["calibration"]["rows"]]),
            "inputs.rows.0.w0",
        ),
    ],
)
def test_a_contradiction_in_the_inputs_is_refused(api, row, field):
    assert [problem["field"] for problem in api.post(URL, row).json()["problems"]] == [field]


def test_the_strictest_scenario_sets_the_target_and_the_demands_add_up(api, client_as):
    api.post(URL, [scenario("MILD", 0.2, 1e-2), scenario("STRICT", 0.1, 2e-4)])
    api.post(f"{URL}MILD/apply/")
    sif = Sif.objects.get(sif="F1")
    assert (sif.sil_target, sif.pfd_target, sif.demands_per_year) == (2, 2e-3, 0.3)
    assert "from 2 scenarios" in client_as("viewer").get("/f/NORTH/studies/saved/MILD/").text
    api.patch(f"{URL}STRICT/", {"withdrawn": True})
    assert read(api, "MILD")["together"] is None
    assert codes(api, "MILD") == ["study_changed"]


def test_scenarios_that_add_up_to_high_demand_set_no_target(api):
    api.post(URL, [scenario("A", 0.6, 1e-2), scenario("B", 0.6, 1e-2)])
    assert "1.2 times a year" in api.post(f"{URL}A/apply/").json()["detail"]


def test_a_page_does_not_apply_scenarios_that_it_did_not_show(api, client_as):
    api.post(URL, [scenario("A", 0.1, 1e-3), scenario("B", 0.1, 1e-4)])
    client, page = client_as("engineer"), "/f/NORTH/studies/saved/A/"
    seen = client.get(page).context["study"].version
    api.patch(f"{URL}B/", {"withdrawn": True})
    assert "has changed since" in client.post(page, {"seen": seen}, follow=True).text


def test_the_residual_frequency_follows_the_pfd_achieved(api, client_as):
    api.patch(f"{ROOT}types/Part/", {"lambda_du": 2.86e-5 / 8760})  # two tags, each λτ/2
    api.post(URL, scenario("S-1", 2e-4, 1e-6))
    (safety,) = read(api, "S-1")["today"]["residual"]
    assert (safety["per_year"], safety["tolerable"]) == (pytest.approx(5.72e-9, abs=1e-13), True)
    assert "5.72e-9" in flat(client_as("viewer").get("/f/NORTH/studies/saved/S-1/"))
    api.patch(f"{ROOT}types/Part/", {"lambda_du": 1e-6})
    assert read(api, "S-1")["today"]["residual"][0]["per_year"] == pytest.approx(2e-4 * 8.76e-3)
    assert codes(api, "S-1") == ["not_tolerable"]


@pytest.mark.parametrize(
    ("inputs", "summary", "warnings"),
    [
        ({"consequence": "C0"}, "No SIL needed", 1),
        ({"consequence": "C0", "environment": "EC"}, "SIL 3, for the environment", 0),
        ({"environment": "EB", "environment_avoidance": "PA"}, "SIL 2", 0),
        ({"demand_rate": "W0"}, "SIL 1", 1),
    ],
)
def test_the_graph_s_added_steps(api, client_as, inputs, summary, warnings):
    result = api.post(URL, study("risk_graph", **inputs)).json()["result"]
    assert (result["summary"], len(result["warnings"])) == (summary, warnings)
    page = client_as("viewer").get("/f/NORTH/studies/saved/S-1/").text
    assert page.count('height="25" rx="5"') == len(result["outcomes"])


def test_w0_has_the_outcomes_that_the_calibration_gives_it(api):
    outcomes = ["none", "none", "a", "1", "2", "3"]
    rows = [
        row | {"w0": w0} for row, w0 in zip(INPUTS["calibration"]["rows"], outcomes, strict=True)
    ]
    api.post(URL, study("calibration", "CAL", rows=rows))
    result = api.post(URL, study("risk_graph", demand_rate="W0")).json()["result"]
    assert (result["outcome"], result["warnings"]) == ("1", [])


def test_the_matrix_sets_sil_3_but_asks_for_a_further_review(api):
    result = api.post(URL, study("matrix", layers=1)).json()["result"]
    assert (result["sets"]["sil_target"], result["enough_alone"]) == (3, None)
    assert "further review" in result["warnings"][0]


def test_the_upgrade_corrects_a_stored_matrix_that_called_one_sif_enough(api):
    api.post(URL, [study("matrix", "REVIEW", layers=1), study("matrix", "FINE")])
    right = [read(api, reference) for reference in ("REVIEW", "FINE")]
    released = right[0]["result"] | {"enough_alone": True, "warnings": [], "summary": "SIL 3"}
    SavedStudy.objects.filter(reference="REVIEW").update(result=released, summary="SIL 3")
    import_module("sisapp.studies.migrations.0002_review_sil_3_cells").ask_for_review(apps, None)
    assert [read(api, reference) for reference in ("REVIEW", "FINE")] == right
