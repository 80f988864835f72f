import pytest
from django.utils.timezone import localdate

from sisapp.followup.status.services import refresh
from tests.conftest import flat
from tests.database_fixtures import write_once
from tests.studies.saved_inputs import URL, add_two_sifs, study

ROOT = "/api/v1/facilities/NORTH/"
EXPOSURE = 1e-7 * 8760


@pytest.fixture
def api(facility, api_as):
    write_once(lambda: (add_two_sifs(facility, 1e-7), refresh(facility)))
    return api_as("engineer")


def test_a_shared_sensor_counts_once_and_the_valves_multiply(api):
    result = api.post(URL, study("layers", tolerable_per_year=1e-5)).json()["result"]
    by_hand = EXPOSURE / 2 + EXPOSURE**2 / 3
    assert (result["pfd_avg"], result["shared_tags"]) == (pytest.approx(by_hand, 1e-3), ["PT"])
    assert result["product"] == pytest.approx(EXPOSURE**2, 2e-3)
    assert result["residual_per_year"] == pytest.approx(0.1 * by_hand, 1e-3)
    assert "which is not enough" in result["summary"]
    assert "more frequent than is tolerable" in result["warnings"][0]
    assert "same type: Part" in result["warnings"][1]


def test_a_shared_tag_takes_the_longer_repair_time(api):
    api.patch(f"{ROOT}sifs/F2/", {"mrt_hours": 4380})
    pfd = api.post(URL, study("layers")).json()["result"]["pfd_avg"]
    assert pfd == pytest.approx(EXPOSURE, 2e-3)


def test_the_page_says_when_the_plant_has_moved_on(api, client_as):
    api.post(URL, study("layers"))
    client, page = client_as("viewer"), "/f/NORTH/studies/saved/S-1/"
    assert "With today" not in client.get(page).text
    api.patch(f"{ROOT}types/Part/", {"lambda_du": 2e-7})
    assert "the PFDavg of both is 8.77e-4" in flat(client.get(page))
    api.patch(f"{ROOT}sifs/F2/", {"demand_mode": "high"})
    assert "cannot be calculated today" in client.get(page).text
    assert api.patch(f"{URL}S-1/", {"withdrawn": True}).status_code == 200


@pytest.mark.parametrize("second", ["f1", "F9", "F2"])
def test_the_second_layer_must_be_another_sif_that_is_in_service(api, second):
    api.patch(f"{ROOT}sifs/F2/", {"retired": localdate()})
    (problem,) = api.post(URL, study("layers", second_sif=second)).json()["problems"]
    assert problem["field"] == "inputs.second_sif"
