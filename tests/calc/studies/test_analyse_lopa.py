from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import StudyError
from calc.studies.lopa import CONSEQUENCES, Cause, Layer, analyse, event_tree, in_sequence

CAUSES = [Cause(f"c{n}", rate) for n, rate in enumerate([0.01, 0.01, 0.01, 0.02, 0.01])]
LAYERS = [Layer("a", 0.1), Layer("b", 0.3), Layer("c", 0.02, after_sif=True)]


def test_the_published_case_needs_sil_1():
    found = analyse(CAUSES, LAYERS, {"safety": 1e-6})
    assert found.needs[0].event_per_year == 3.6e-5
    assert f"{found.required_pfd:.2e}" == "2.78e-02"
    assert (found.sil, found.pfd_target, found.demands_per_year) == (1, 2.77e-2, 1.8e-3)


def test_the_strictest_consequence_rules_with_the_layers_that_guard_it():
    layers = [Layer("alarm", 0.1, causes=["a"]), Layer("empty", 0.01, True, "safety")]
    tolerable = {"safety": 1e-5, "environment": 1e-4, "asset": 1}
    found = analyse([Cause("a", 0.1), Cause("b", 0.04)], layers, tolerable)
    # 0.1·0.1 + 0.04 = 0.05 a year, and a hundredth of that for safety.
    assert [need.required_pfd for need in found.needs] == [0.02, 0.002, 1]
    assert (found.governing, found.sil) == ("environment", 2)


def test_binary_rounding_moves_no_result_across_a_bound():
    found = analyse([Cause("a", 0.1)], [Layer("b", 0.1), Layer("c", 0.1)], {"safety": 1e-5})
    assert 1e-5 / (0.1 * 0.1 * 0.1) < 0.01
    assert (found.pfd_target, found.sil) == (0.01, 1)
    assert analyse([Cause("a", 1)], [], {"safety": 0.009999}).sil == 2


@given(st.integers(1, 10**6), st.integers(1, 10**6))
def test_the_target_is_never_looser_than_required_and_within_one_percent(rate, tolerable):
    found = analyse([Cause("a", rate)], [], {"safety": float(f"{tolerable}e-6")})
    required = Fraction(tolerable, 10**6 * rate)
    assert required * Fraction(99, 100) < Fraction(str(found.pfd_target)) <= required


def test_the_event_tree_gives_every_outcome_its_frequency():
    outcomes = event_tree(CAUSES, LAYERS, ["safety"])
    assert [(each.works, each.harms, each.per_year) for each in outcomes] == [
        ((True, None, None), (), 0.054),
        ((False, True, None), (), 0.0042),
        ((False, False, True), (), 0.001764),
        ((False, False, False), ("safety",), 3.6e-5),
    ]


@given(
    st.lists(
        st.builds(
            Layer,
            name=st.just("layer"),
            pfd=st.floats(1e-4, 1),
            after_sif=st.just(True),
            guards=st.sampled_from(["all", *CONSEQUENCES]),
            causes=st.lists(st.sampled_from(["c0", "c3"]), unique=True),
        ),
        max_size=6,
    )
)
def test_the_tree_agrees_with_the_lopa_and_loses_no_event(layers):
    found = analyse(CAUSES, layers, dict.fromkeys(CONSEQUENCES, 1e-6))
    outcomes = event_tree(CAUSES, in_sequence(layers, 0.5), CONSEQUENCES)
    assert sum(each.per_year for each in outcomes) == pytest.approx(0.06)
    for need in found.needs:
        harmed = sum(each.per_year for each in outcomes if need.consequence in each.harms)
        assert harmed == pytest.approx(need.event_per_year / 2, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("layer", "place"),
    [
        (Layer("x", 0), "layers.0.pfd"),
        (Layer("x", 0.1, causes=["misspelt"]), "layers.0.causes"),
        (Layer("x", 0.1, guards="safety"), "layers.0.guards"),
    ],
)
def test_a_wrong_layer_is_refused_by_place(layer, place):
    with pytest.raises(StudyError) as refusal:
        analyse(CAUSES, [layer], {"safety": 1e-6})
    assert refusal.value.place == place
