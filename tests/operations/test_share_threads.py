import pytest

from sisapp.operations.services.server import shares_of

API = "/api/v1/facilities/NORTH/"


@pytest.mark.parametrize(
    "address",
    ["/f/NORTH/new/report/?", f"{API}reports/?", f"{API}what-if/?", "/api/v1/calculations/?seed=1"],
)
def test_a_long_calculation_never_takes_the_turn_of_a_failure_report(address):
    report, calculation = shares_of("POST", f"{API}failures/?"), shares_of("POST", address)
    assert (len(report), len(calculation), set(report) & set(calculation)) == (2, 2, set())
