"""F1 is a sensor and a valve in series, each with λ = 1e-6 and a yearly test: 4.38e-3 each."""

import pytest

from sisapp.studies.editor.inputs import name_for
from tests.conftest import flat

MONTH = 730


@pytest.fixture
def ask(two_sifs, api_as):
    api = api_as("viewer")
    return lambda **body: api.post(
        "/api/v1/facilities/NORTH/what-if/", {"sif": "F1", **body}
    ).json()


def figures(answer):
    return {point["value"]: point["tried"]["pfd_avg"] for point in answer["sweep"]}


def test_an_interval_is_swept_up_to_twice_its_value(ask):
    by_hand = {months: 4.38e-3 + 1e-6 * months * MONTH / 2 for months in range(2, 25, 2)}
    assert figures(ask(sweep={"input": "interval", "of": "xv-1"})) == pytest.approx(by_hand)


def test_a_rate_is_swept_with_the_other_changes_made(ask):
    sweep = {"input": "rate", "of": "Part", "start": 0, "end": 2e-5, "steps": 3}
    answer = ask(sweep=sweep, schedules=[{"tag": "PT", "test_months": 6}])
    assert figures(answer) == pytest.approx({0: 0, 1e-5: 6.57e-2, 2e-5: 0.1314})
    assert [point["tried"]["met"] for point in answer["sweep"]] == [True, True, False]


def test_beta_and_the_partial_test_of_a_trial_can_be_swept(ask):
    sweep = {"input": "beta", "of": "2", "start": 0, "end": 0.1, "steps": 2}
    swept = figures(ask(sweep=sweep, groups=[{"group": 2, "voting": "1oo2"}]))
    assert swept[0.1] - swept[0] == pytest.approx(0.1 * 4.38e-3)
    stroked = {"tag": "XV-1", "partial_test_months": 6, "partial_test_coverage": 0.5}
    swept = figures(ask(sweep={"input": "partial_test", "of": "XV-1"}, schedules=[stroked]))
    assert (swept[6], swept[12]) == pytest.approx((4.38e-3 * 1.75, 4.38e-3 * 2))


@pytest.mark.parametrize(
    ("sweep", "field"),
    [
        ({"input": "beta", "of": "1"}, "sweep.input"),
        ({"input": "interval", "of": "XV-2"}, "sweep.of"),
        ({"input": "interval", "of": "PT", "start": 30}, "sweep.end"),
        ({"input": "rate", "of": "Part", "end": 24}, "sweep.end"),
        ({"input": "rate", "of": "Part", "steps": 51}, "sweep.steps"),
    ],
)
def test_a_faulty_sweep_is_refused_by_field(ask, sweep, field):
    assert [problem["field"] for problem in ask(sweep=sweep)["problems"]] == [field]


def test_the_page_shows_a_sweep_as_a_table_and_a_curve(ask, client_as):
    client, query = client_as("viewer"), {"sweep": name_for("interval", "XV-1")}
    page = client.get("/f/NORTH/studies/what-if/F1/", query | {"start": 1, "end": 12})
    assert page.context["sweep_chart"]["data"][0]["x"] == list(range(1, 13))
    assert '<td class="num">6.57e-3</td>' in flat(page)
    faulty = client.get("/f/NORTH/studies/what-if/F1/", query | {"start": 30})
    assert "Must be above the start, which is 30." in faulty.text
