from itertools import product

import pytest

from calc import StudyError
from calc.studies import risk_graph as graph


def test_cb_fb_pb_w2_gives_sil_2():
    assert graph.graph_outcome(graph.graph_row("CB", "FB", "PB"), "W2") == "2"


def test_every_way_through_the_graph_ends_in_its_row():
    ways = product(["CA", "CB", "CC", "CD"], ["FA", "FB"], ["PA", "PB"])
    assert "".join(str(graph.graph_row(*way)) for way in ways) == "1111233434454556"


@pytest.mark.parametrize(
    ("rate", "outcomes"),
    [("W3", "a 1 2 3 4 b"), ("W2", "none a 1 2 3 4"), ("W1", "none none a 1 2 3")],
)
def test_each_lower_demand_rate_is_one_row_lower(rate, outcomes):
    assert [graph.graph_outcome(row, rate) for row in range(1, 7)] == outcomes.split()


@pytest.mark.parametrize(("row", "place"), [("1 a a", "rows.3.w3"), ("3 4 1", "rows.3.w2")])
def test_a_calibration_in_which_more_risk_asks_for_less_is_refused(row, place):
    calibration = list(graph.USUAL_CALIBRATION)
    calibration[3] = row.split()
    with pytest.raises(StudyError) as refusal:
        graph.check_calibration(calibration)
    assert refusal.value.place == place


@pytest.mark.parametrize(("layers", "sils"), [(3, "000000011"), (2, "001012123"), (1, "012123333")])
def test_the_matrix_gives_the_published_table(layers, sils):
    cells = product(["minor", "serious", "extensive"], ["low", "medium", "high"])
    found = [graph.matrix_sil(layers, *cell) for cell in cells]
    assert "".join(str(sil) for sil, _ in found) == sils


def test_the_matrix_calls_no_sil_3_enough_without_a_further_review():
    cells = product([3, 2, 1], graph.SEVERITIES, graph.LIKELIHOODS)
    enough = {cell: graph.matrix_sil(*cell)[1] for cell in cells}
    assert {cell: answer for cell, answer in enough.items() if not answer} == {
        (2, "extensive", "high"): None,
        (1, "serious", "high"): None,
        (1, "extensive", "low"): None,
        (1, "extensive", "medium"): None,
        (1, "extensive", "high"): False,
    }


def test_the_environment_is_always_exposed():
    ways = product(graph.ENVIRONMENTAL, graph.AVOIDANCES)
    assert "".join(str(graph.environment_row(*way)) for way in ways) == "11344556"
