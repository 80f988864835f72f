import pytest

from calc import calculate, dump_study, parse_study
from tests.calc.engine.making import REFERENCE

every_row = pytest.mark.parametrize("row", REFERENCE, ids=lambda r: f"{r['name']}, {r['method']}")


@every_row
def test_the_reference_figure_holds(row):
    result = calculate(parse_study(row["study"]), row["method"])
    assert result.pfd_avg == pytest.approx(row["pfd_avg"], rel=1e-6)
    assert result.warnings == ()


@every_row
def test_a_study_survives_being_written_and_read(row):
    study = parse_study(row["study"])
    assert parse_study(dump_study(study)) == study


def study_named(name):
    return parse_study(next(row["study"] for row in REFERENCE if row["name"] == name))


def test_the_topside_subsystems_are_as_printed():
    subsystems = calculate(study_named("topside HIPPS"), "iec61508").subsystems
    found = [figures.pfd_avg for figures in subsystems.values()]
    assert found == pytest.approx([3.57e-6, 6.48e-8, 2.69e-3], rel=4e-3)


def test_the_pressure_control_pfh_is_as_printed():
    result = calculate(study_named("pressure control, subsea repair times"), "iec61508")
    assert result.pfh == pytest.approx(6.59e-7)


def test_markov_gives_the_figure_for_modes_that_exclude_one_another_and_says_so():
    result = calculate(study_named("1oo2, imperfect test"), "markov")
    assert result.pfd_avg == pytest.approx(5.626e-3, rel=1e-4)
    assert "exclude one another" in result.warnings[0]
