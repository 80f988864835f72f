from datetime import date

import pytest

from sisapp.followup.revisions.services import approve, raise_revision
from sisapp.records.resources import DEMANDS
from sisapp.records.services.demands import demand_rates
from sisapp.register.resources import SIFS
from sisapp.register.services.facilities import update_facility

END = date(2024, 12, 29)  # 1,825 days, or five years, from the installation


def rate(desk, *days, since=None, **values):
    rows = [{"reference": f"{day} {values}", "sif": "SIF-1", "date": day, **values} for day in days]
    DEMANDS.save(**desk.by("reporter"), rows=rows)
    (counted,) = demand_rates(desk.facility, END, since)
    return counted


def test_the_rate_counts_real_demands_up_to_the_day(desk):
    rate(desk, "2024-01-01", "2024-02-01", kind="spurious")
    rate(desk, "2024-03-01", voided=True)
    counted = rate(desk, "2024-06-01", "2025-01-01", result="fail")
    assert (counted.demands, counted.failed, counted.trips, counted.years) == (1, 1, 2, 5)
    assert (counted.per_year, counted.trips_per_year) == (0.2, 0.4)
    assert (counted.too_frequent, counted.above_assumed) == (False, False)


@pytest.mark.parametrize(("first", "flagged"), [("2023-12-30", False), ("2023-12-31", True)])
def test_two_demands_within_the_last_year_are_too_many_for_low_demand(desk, first, flagged):
    assert rate(desk, first, END).too_frequent is flagged


def test_an_average_above_one_a_year_is_too_many_unless_it_is_high_demand(desk):
    assert not rate(desk, *(f"2021-0{month}-01" for month in range(1, 6))).too_frequent
    assert rate(desk, "2021-06-01").too_frequent
    SIFS.save_one(**desk.by("engineer"), row={"sif": "SIF-1", "demand_mode": "high"})
    assert not rate(desk).too_frequent


def test_above_assumed_means_more_than_chance_explains(desk):
    # 0.5 are expected. The Poisson chance of 2 or more is 0.090, and of 3 or more 0.014.
    assert not rate(desk, "2020-06-01", "2021-07-01").above_assumed
    assert rate(desk, "2022-08-01").above_assumed


def test_one_demand_in_a_short_period_is_not_many_a_year(desk):
    counted = rate(desk, "2021-01-01", "2024-12-01", since=date(2024, 11, 1))
    assert (counted.demands, counted.per_year, counted.too_frequent) == (1, 1, False)


def test_years_from_before_the_records_begin_do_not_lower_the_rate(desk):
    update_facility(**desk.by("approver"), values={"records_from": "2022-12-31"})
    for since in (None, date(2020, 1, 1)):
        counted = rate(desk, "2023-02-01", "2023-06-01", "2023-10-01", since=since)
        assert (counted.years, counted.per_year, counted.too_frequent) == (2, 1.5, True)


def test_a_slow_demand_has_failed_by_the_limit_of_the_day_asked_for(desk, today):
    SIFS.save_one(**desk.by("engineer"), row={"sif": "SIF-1", "max_response_seconds": 30})
    rate(desk, "2024-01-01", response_seconds=30)
    rate(desk, "2024-02-01", response_seconds=31, kind="spurious")
    assert rate(desk, "2024-03-01", response_seconds=31).failed == 1
    rows = {"sifs": [{"sif": "SIF-1", "max_response_seconds": 60}]}
    revision = raise_revision(**desk.by("engineer"), rows=rows, title="Slower", reason="New SRS")
    approve(revision=revision, actor=desk.by("approver")["actor"])
    desk.facility.refresh_from_db()
    assert (rate(desk).failed, demand_rates(desk.facility, today)[0].failed) == (1, 0)


def test_the_form_counts_a_double_send_once_and_the_rates_show_it(site, client_as, api_as, today):
    client = client_as("reporter")
    form = {"sif": "SIF-1", "date": today, "kind": "demand", "result": "pass"}
    for reference in ("D1", "D1", "D2"):
        page = client.post("/f/NORTH/new/demand/", form | {"reference": reference})
        assert page.url == f"/f/NORTH/demands/{reference}/"
    (counted,) = api_as("viewer").get("/api/v1/facilities/NORTH/demand-rates/").json()
    assert (counted["demands"], counted["too_frequent"]) == (2, True)
    assert "Over one a year" in client.get("/f/NORTH/demand-rates/").text
