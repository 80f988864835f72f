from math import factorial

import numpy as np
import pytest

from calc import (
    Element,
    Study,
    StudyError,
    Unsupported,
    Vote,
    calculate,
    parse_study,
    sil_of,
)
from calc.engine.formulas import written_out
from calc.engine.methods import figures_for_rates
from tests.calc.engine.making import REFERENCE, YEAR, single, voted

formulas = pytest.mark.parametrize("method", ["pds", "iec61508"])
VALVE = Element(2e-6, YEAR)
X = 2e-6 * YEAR


@formulas
@pytest.mark.parametrize(("m", "n"), [(m, n) for n in range(1, 9) for m in range(1, n + 1)])
def test_every_vote_follows_the_closed_form(method, m, n):
    k = n - m + 1
    result = calculate(voted(m, [VALVE] * n), method)
    ways = factorial(n) / factorial(k) / factorial(m - 1)
    assert result.pfd_avg == pytest.approx(ways / (k + 1) * X**k, abs=0, rel=1e-9)
    assert result.pfh == pytest.approx(ways * X**k / YEAR, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("m", "n", "c"), [(1, 2, 1), (2, 3, 2), (3, 4, 2.8), (1, 6, 0.15), (5, 6, 4.5)]
)
def test_pds_adds_c_times_beta(m, n, c):
    with_beta, without = (calculate(voted(m, [VALVE] * n, beta)) for beta in (0.05, 0))
    assert with_beta.pfd_avg - without.pfd_avg == pytest.approx(c * 0.05 * X / 2)
    assert with_beta.pfh - without.pfh == pytest.approx(c * 0.05 * 2e-6)


def test_pds_takes_unequal_channels_as_they_are():
    study = voted(1, [Element(1e-6, 4000), Element(4e-6, 8000)], 0.1)
    assert calculate(study).pfd_avg == pytest.approx(0.1 * 2e-6 * 3000 + 4 / 3 * 0.002 * 0.016)


def test_iec61508_takes_the_worst_channel_and_says_so():
    result = calculate(voted(1, [Element(1e-6, YEAR), VALVE], 0.1), "iec61508")
    assert result.pfd_avg == pytest.approx((0.9 * X) ** 2 / 3 + 0.1 * X / 2)
    assert "(worst: B): the channels are unequal" in result.warnings[0]


def test_annex_d_scales_beta():
    study = voted(2, [VALVE] * 3, 0.1, annex_d=True)
    assert calculate(study, "iec61508").pfd_avg == pytest.approx((0.85 * X) ** 2 + 0.15 * X / 2)


@pytest.mark.parametrize("method", ["pds", "exact", "markov", "simulation"])
def test_a_vote_past_the_table_needs_its_own_c(method):
    with pytest.raises(StudyError, match=r"subsystems\.final\.c_factor"):
        calculate(voted(2, [VALVE] * 7, 0.1), method)
    result = calculate(voted(2, [VALVE] * 7, 0.1, c_factor=0.5), method)
    assert result.pfd_avg == pytest.approx(0.05 * X / 2, rel=0.02)


def test_pds_shows_downtime_and_ptif_apart():
    element = Element(
        2e-6, YEAR, 1e-5, mrt_hours=10, mttr_hours=8, test_duration_hours=2, p_tif=1e-4
    )
    result = calculate(single(element))
    assert result.pfd_avg == pytest.approx(X / 2)
    assert result.details == pytest.approx({"downtime": 2e-5 + 8e-5 + 2 / YEAR, "p_tif": 1e-4})
    assert len(result.warnings) == 2


def test_the_downtime_of_a_vote_needs_the_other_channel_down_too():
    element = Element(2e-6, YEAR, 1e-5, mttr_hours=10, p_tif=1e-3)
    details = calculate(voted(1, [element] * 2, 0.1, 0.05)).details
    assert details["downtime"] == pytest.approx(4 / 3 * (1e-4 * X + 1e-8) + 0.05 * 1e-4)
    assert details["p_tif"] == pytest.approx(1e-4 + 1e-6)


@formulas
def test_partial_and_imperfect_tests_split_the_rate(method):
    element = Element(
        1e-6, 8000, test_coverage=0.9, partial_test_hours=3000, partial_test_coverage=0.6
    )
    result = calculate(single(element, mission_hours=80_000), method)
    assert result.pfd_avg == pytest.approx(1e-6 * (1800 + 2400 + 8000) / 2)


@formulas
def test_wrappers_and_groups_in_series_add_up(method):
    elements = dict.fromkeys("ABCD", VALVE)
    pair = Vote((Vote(("A",), 1), Vote((Vote(("B",)),))), 1)
    study = Study(elements, {"final": Vote((Vote((pair,), 1), Vote(("C", "D"), 2)))})
    assert calculate(study, method).pfd_avg == pytest.approx(X**2 / 3 + X)


@pytest.mark.parametrize("method", ["pds", "iec61508", "markov"])
@pytest.mark.parametrize(
    "subsystems",
    [
        {"final": Vote((Vote(("A", "B")), Vote(("A", "C"))), 1)},
        {"final": Vote((Vote((Vote(("A", "B"), 1),)), "C"), 1)},
        {"sensor": Vote(("A", "B"), 1), "final": Vote(("A", "C"), 1)},
    ],
)
def test_what_groups_cannot_express_is_refused_naming_exact(method, subsystems):
    with pytest.raises(Unsupported, match="use the exact method"):
        calculate(Study(dict.fromkeys("ABC", VALVE), subsystems), method)


@formulas
def test_a_large_rate_is_warned_of_and_capped(method):
    assert "above 0.1" in calculate(single(Element(2e-5, YEAR)), method).warnings[0]
    result = calculate(voted(1, [Element(1, 1e9)] * 26), method)
    assert (result.pfd_avg, result.sil) == (1, 0)


@pytest.mark.parametrize(
    ("value", "mode", "sil"),
    [
        (0.1, "low", 0),
        (0.0999, "low", 1),
        (1e-3, "low", 2),
        (0, "low", 4),
        (1e-7, "high", 2),
        (9e-9, "high", 4),
    ],
)
def test_sil_bounds_are_strict(value, mode, sil):
    assert sil_of(value, mode) == sil


def test_rounding_error_does_not_earn_a_sil():
    study = Study(
        {name: Element(1e-7 * n, 2000) for name, n in (("A", 1), ("B", 9))}, {"s": Vote(("A", "B"))}
    )
    assert calculate(study).sil == 2


def test_high_demand_is_judged_by_pfh():
    assert calculate(single(Element(2e-6, 100))).sil == 3
    assert calculate(single(Element(2e-6, 100), demand_mode="high")).sil == 1


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact"])
def test_many_rates_at_once_equal_one_at_a_time(method):
    draws = np.array([0, 1e-7, 2e-6, 3e-4])
    pfd, pfh = figures_for_rates(voted(2, [VALVE] * 3, 0.1), method, {"A": draws, "B": draws})
    each = [calculate(voted(2, [Element(r, YEAR)] * 2 + [VALVE], 0.1), method) for r in draws]
    assert pfd == pytest.approx([result.pfd_avg for result in each], rel=1e-8)
    assert pfh == pytest.approx([result.pfh for result in each], rel=1e-8, abs=0)


def test_the_calculation_is_written_out_with_its_numbers():
    [written] = written_out(voted(2, [VALVE] * 3, 0.05))
    assert written.elements[0].numbers == "2e-6 × 8760 / 2"
    assert [term.numbers for term in written.terms] == [
        "4/3 × 3 × (8.76e-3)^2",
        "2 × 0.05 × 2e-6 × 4380",
    ]


@pytest.mark.parametrize("row", [row for row in REFERENCE if row["method"] != "exact"])
def test_written_terms_add_up_to_the_reference(row):
    groups = written_out(parse_study(row["study"]), row["method"])
    terms = sum(term.value for group in groups for term in group.terms or group.elements)
    totals = sum(group.pfd_avg for group in groups)
    assert [terms, totals] == pytest.approx([row["pfd_avg"]] * 2)
