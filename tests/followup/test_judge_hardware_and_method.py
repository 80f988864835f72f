"""What the engine says of a method or of hardware reaches a SIF's status."""

import pytest
from django.utils.timezone import localdate

ROOT = "/api/v1/facilities/NORTH/"
VOTE = {"subsystem": "sensor", "voting": "2oo3", "beta": 0.1, "channels": [["A"], ["B"], ["C"]]}


@pytest.fixture
def status_of(facility, api_as):
    """Saves SIFs over three new transmitters, of which one is tested monthly."""
    api = api_as("approver")

    def saved(*sifs, **of_type):
        given = {"type": "Pressure transmitter", "lambda_du": 5e-7, "lambda_ce": None, **of_type}
        tag = {"type": given["type"], "installed": str(localdate())}
        tags = [tag | {"tag": n, "test_months": m} for n, m in zip("ABC", (1, 12, 12), strict=True)]
        rows = [{"name": "Trip", "sil_target": 2, "groups": [VOTE], **sif} for sif in sifs]
        for name, body in ("types", [given]), ("tags", tags), ("sifs", rows):
            assert api.post(f"{ROOT}{name}/", body).status_code == 200
        return [api.get(f"{ROOT}status/sifs/{sif['sif']}/").json() for sif in sifs]

    saved.api = api
    return saved


def test_a_markov_sif_s_confidence_and_trend_are_by_markov(status_of):
    """The belief about the rate is exponential, so the range runs from 0.0513 to 2.996 of it."""
    sif = {"sif": "F", "method": "markov", "sil_target": 3, "pfd_target": 2e-4}
    (status,) = status_of(sif)
    current = status["current"]
    assert (status["state"], status["trend"][-1]["value"]) == (
        "missed",
        pytest.approx(current["pfd_avg"]),
    )
    assert current["probability_met"] < 0.4
    ends = [status_of(sif, lambda_du=5e-7 * by)[0]["design"]["pfd_avg"] for by in (0.0513, 2.996)]
    assert current["range_90"] == pytest.approx(ends, rel=0.02)


def test_only_the_high_demand_twin_says_what_its_pfh_assumes(status_of):
    status_of({"sif": "LOW"}, {"sif": "HIGH", "demand_mode": "high"}, lambda_dd=1e-6)
    sifs = status_of.api.get(f"{ROOT}status/").json()["sifs"]
    said = {sif["sif"]: "leads to a safe state" in " ".join(sif["warnings"]) for sif in sifs}
    assert said == {"HIGH": True, "LOW": False}


@pytest.mark.parametrize(("route", "state"), [("2H", "limited"), ("61511", "met")])
def test_type_b_without_diagnostics_is_limited_or_warned_of(status_of, route, state):
    assert status_of.api.patch(ROOT, {"architecture_route": route}).status_code == 200
    alone = VOTE | {"voting": "1oo1", "beta": None, "channels": [["B"]]}
    (status,) = status_of({"sif": "F", "groups": [alone]}, lambda_dd=1e-8, hardware_type="B")
    assert status["state"] == state
    assert any("under 60 %" in text for text in status["warnings"]) == (route == "61511")
