import pytest
from django.db import connection

from sisapp.studies.calculations.services import example_documents, run_calculation
from sisapp.studies.calculations.tasks import slow_turn
from sisapp.studies.models import SavedStudy
from sisapp.studies.saved.techniques import function
from tests.studies.saved_inputs import INPUTS, URL, study

PREVIEW = "/api/v1/facilities/NORTH/study-preview/"


@pytest.fixture
def api(api_as):
    return api_as("engineer")


@pytest.mark.parametrize(
    ("kind", "summary"),
    [
        ("lopa", "SIL 1, PFD below 2.77e-2"),
        ("risk_graph", "SIL 2"),
        ("matrix", "SIL 2"),
        ("calibration", "Differs from the usual graph in 16 of 18 outcomes"),
        ("fmea", "Coverage 0.643 partial, 0.866 full"),
        ("interval", "Lowest unavailability at 2,449\xa0h, cheapest at 4,850\xa0h"),
        ("chain", "PFDavg 1.96e-2"),
    ],
)
def test_each_kind_gives_its_check_value_and_can_be_sent_back(api, kind, summary):
    preview = api.post(PREVIEW, {"kind": kind, "inputs": INPUTS[kind]}).json()
    assert not SavedStudy.objects.exists()
    saved = api.post(URL, study(kind)).json()
    assert saved["summary"] == summary
    assert saved["result"] == preview["result"]
    assert api.post(URL, [api.get(f"{URL}s-1/").json()]).json()["unchanged"] == 1


@pytest.mark.parametrize(
    ("chances", "pfd"),
    [((1, 1, 1), 1.9574e-2), ((0, 1, 1), 6.5251e-2), ((0.5, 0.9, 0.9), 4.2661e-2)],
)
def test_what_a_test_does_not_repair_stays(api, chances, pfd):
    rows = zip(INPUTS["chain"]["linking"], chances, strict=True)
    saved = api.post(URL, study("chain", linking=[row | {"chance": c} for row, c in rows])).json()
    assert saved["result"]["pfd_avg"] == pytest.approx(pfd, rel=5e-5)


def test_a_shipped_example_gives_the_same_as_its_file(api):
    starts = {start["title"]: start for start in api.get("/api/v1/study-examples/").json()}
    for document in example_documents().values():
        inputs = starts[document["name"]]["inputs"]
        result = api.post(PREVIEW, {"kind": "function", "inputs": inputs}).json()["result"]
        assert result["pfd_avg"] == pytest.approx(
            run_calculation(document, {}).results[0].pfd_avg, 1e-12
        )


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (study("lopa", layers=[{"name": "x", "pfd": 10}]), "inputs.layers.0.pfd"),
        (study("lopa", layers=[{"name": "x", "pfd": "nan"}]), "inputs.layers.0.pfd"),
        (study("lopa", layers=[{"name": "x", "pfd": 0.1}] * 2), "inputs.layers"),
        (study("lopa", tolerable_safety=None), "inputs.tolerable_safety"),
        (study("lopa", tolerable_enviroment=1e-9), "inputs.tolerable_enviroment"),
        (study("lopa", causes=[]), "inputs.causes"),
        (study("lopa", "a/b"), "reference"),
        (study("lopa") | {"inputs": [1]}, "inputs"),
        (study("fmea", tags=["nowhere"]), "inputs.tags"),
        (study("chain", test_hours=None), "inputs.test_hours"),
        (
            study("function", subsystems=[{"name": "s", "structure": "PT-1 + PT-9"}]),
            "inputs.subsystems.0.structure",
        ),
    ],
)
def test_a_fault_is_named_and_nothing_is_saved(api, row, field):
    answer = api.post(URL, [study("matrix", "fine"), row])
    assert [(fault["index"], fault["field"]) for fault in answer.json()["problems"]] == [(1, field)]
    assert not SavedStudy.objects.exists()


def test_only_an_engineer_saves(api_as):
    assert api_as("reporter").post(URL, study("lopa")).status_code == 403
    assert api_as("outsider").get(URL).status_code == 404


def test_risk_graphs_follow_the_one_calibration_until_it_is_withdrawn(api):
    saved = api.post(URL, [study("risk_graph"), study("calibration", "CAL")]).json()["results"]
    assert saved[0]["summary"] == "SIL 3, by CAL"
    assert "has the calibration CAL" in api.post(URL, study("calibration", "2")).json()["detail"]
    api.patch(f"{URL}CAL/", {"withdrawn": True})
    assert api.get(f"{URL}S-1/").json()["summary"] == "SIL 2"


def simulated(lambda_du):
    element = {"name": "XV", "lambda_du": lambda_du, "test_hours": 8760, "test_duration_hours": 8}
    subsystems = [{"name": "Valve", "structure": "XV"}]
    return study("function", method="simulation", elements=[element], subsystems=subsystems)


def test_a_study_is_simulated_once_and_before_the_facility_is_locked(api, client_as, monkeypatch):
    depths, calculate, outside = [], function.calculate, len(connection.atomic_blocks)
    monkeypatch.setattr(
        function,
        "calculate",
        lambda *given: depths.append(len(connection.atomic_blocks)) or calculate(*given),
    )
    result = api.post(URL, simulated(1e-6)).json()["result"]
    assert result["pfd_avg"] == pytest.approx(1e-6 * 8760 / 2 + 8 / 8760, rel=0.05)
    function._result.cache_clear()
    assert api.patch(f"{URL}S-1/", {"title": "Renamed"}).json()["result"] == result
    assert depths == [outside]
    assert "confidence interval" in client_as("viewer").get("/f/NORTH/studies/saved/S-1/").text


def test_a_third_simulation_is_asked_to_wait(api):
    with slow_turn(), slow_turn():
        assert "try again" in api.post(URL, simulated(2e-6)).json()["detail"]
    assert api.post(URL, simulated(2e-6)).status_code == 201


@pytest.mark.parametrize(("tolerable", "warns"), [(1e-2, "SIL 1"), (1e-4, "SIL 3"), (2e-4, None)])
def test_a_lopa_on_the_boundary_of_a_sil_says_so(api, tolerable, warns):
    causes = [{"name": "Control fails", "per_year": 0.1}]
    row = study("lopa", causes=causes, layers=[], tolerable_safety=tolerable)
    warnings = api.post(URL, row).json()["result"]["warnings"]
    assert [f"what {warns} asks for" in text for text in warnings] == [True] * bool(warns)
