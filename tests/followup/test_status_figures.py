"""The status through the database. expected.json was computed by a separate program."""

import io
import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from calc.followup import assess
from sisapp import __version__
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.shapes import to_json
from sisapp.followup.models import ClosedPeriod, FacilityStatus
from sisapp.followup.status import shapes
from sisapp.followup.status.loading import load_estimate, load_sifs
from sisapp.followup.status.services import (
    current_status,
    functions_for,
    status_json,
    stored_status,
    whole_of,
)
from sisapp.followup.status.storing import compute
from sisapp.followup.status.trend import trend_of
from sisapp.register.models import EquipmentType, IntervalChange, Sif, Tag
from sisapp.register.resources import RESOURCES

EXPECTED = json.loads((Path(__file__).parents[1] / "data/example-plant/expected.json").read_text())
DAY = date(2025, 12, 31)


def save(facility, kind, *rows):
    RESOURCES[kind].save(facility=facility, actor=COMMAND_LINE, rows=rows)


def sif(status, number="SIF-029"):
    return next(each for each in status["sifs"] if each["sif"] == number)


def population(status, name="Shutdown valve"):
    return next(each for each in status["populations"] if each["type"] == name)


def command(*arguments):
    call_command("status", "--facility", *arguments, stdout=(out := io.StringIO()))
    return out.getvalue()


def assert_holds(found, expected):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(expected, 1e-5, 0) if type(expected) is float else expected)


def test_the_example_plant_gives_its_expected_status(plant):
    status = json.loads(command("NORTH", "--as-of", "2025-12-31", "--json"))
    for key, name in ("populations", "type"), ("sifs", "sif"):
        assert_holds(status[key], sorted(EXPECTED[key], key=lambda each: each[name]))
    assert status["as_of"] == EXPECTED["as_of"]


def test_three_valve_failures_cost_a_sif_its_sil_and_one_sent_twice_counts_once(plant):
    for n in 1, 2, 3, 3:
        report = {"tag": f"27-XSV-001{n}", "date": "2025-11-01", "failure_mode": "FTC"}
        save(plant, "failures", {"reference": f"F{n}", **report})
    status = status_json(plant, DAY)
    assert sif(status)["current"]["pfd_avg"] == pytest.approx(1.024e-2, rel=5e-4)
    assert (sif(status)["state"], sif(status)["sil_achieved"]) == ("missed", 1)
    assert status["common_causes"][0]["references"] == ["F1", "F2", "F3"]
    assert sif(status_json(plant, date(2025, 10, 31)))["state"] == "met"


def test_the_table_puts_the_worst_first_and_keeps_names_as_text(plant):
    save(plant, "sifs", {"sif": "[bold]X", "name": "Not built", "sil_target": 1})
    text = command("NORTH", "--as-of", "2025-12-31")
    assert text.index("[bold]X") < text.index("SIF-007") < text.index("SIF-029")
    assert "5.86e-3" in text
    assert "[bold]X: Cannot be calculated: The SIF has no voted groups yet." in text


@pytest.mark.parametrize("groups", [[{"voting": "1oo1"}], [7], {"channels": 1}])
def test_a_sif_with_damaged_groups_is_an_error_and_stops_no_other(plant, groups):
    save(plant, "types", {"type": "Shutdown valve", "pfd_budget": 0.01})
    Sif.objects.filter(sif="SIF-101").update(groups=groups)
    states = {each["sif"]: each["state"] for each in status_json(plant)["sifs"]}
    assert (states["SIF-101"], states["SIF-029"]) == ("error", "met")


def test_an_unknown_facility_is_refused(db):
    with pytest.raises(CommandError, match="NOWHERE"):
        command("NOWHERE")


def test_voided_reports_and_days_out_of_service_do_not_count(plant):
    save(plant, "failures", {"reference": "10004711", "voided": True, "void_reason": "Twice"})
    out = {"tag": "27-PST-0001", "date": "2025-12-01", "ended": "2025-12-11"}
    save(plant, "outages", {"reference": "O1", **out})
    found = population(status_json(plant, DAY), "Pressure transmitter")
    assert (found["du_failures"], found["service_hours"]) == (0, 2067360 - 240)


def test_reports_without_a_mode_are_counted_and_warned_of(plant):
    save(plant, "failures", {"reference": "F", "tag": "27-XSV-0001", "date": "2025-11-01"})
    status = status_json(plant, DAY)
    assert status["counts"]["reports_awaiting_mode"] == 1
    assert status["warnings"][0].endswith("may prove to be DU: 1.")
    assert population(status)["du_failures"] == 0


def test_a_future_date_is_called_a_projection(plant):
    assert "projection" in status_json(plant, date(2999, 1, 1))["warnings"][0]


def test_overdue_tests_follow_the_last_counted_test_before_the_date(plant):
    tests = [
        ("27-XSV-0032", "2025-01-01", "full", False),
        ("27-XSV-0032", "2025-10-01", "partial", False),
        ("27-XSV-0032", "2025-11-01", "full", True),
        ("27-XSV-0032", "2026-01-01", "full", False),
        ("27-XSV-0001", "2025-11-01", "full", False),
    ]
    for n, (tag, day, kind, voided) in enumerate(tests):
        row = {"reference": f"T{n}", "tag": tag, "date": day, "kind": kind, "result": "pass"}
        save(plant, "tests", row | ({"voided": True, "void_reason": "Wrong tag"} if voided else {}))
    status = status_json(plant, DAY)
    assert status["overdue_tests"] == [{"tag": "27-XSV-0032", "due": "2025-07-02"}]
    assert status["overdue_partial_tests"] == [{"tag": "27-XSV-0032", "due": "2025-10-31"}]
    assert len(status["never_tested"]) == status["counts"]["never_tested"] == 59 + 98 + 35


def test_a_bypass_or_an_unrepaired_failure_fails_the_sif_only_while_it_lasts(plant):
    bypass = {"reason": "Work", "compensating_measure": "Watch", "expires": "2025-03-02"}
    when = {"reference": "R", "tag": "27-PST-0001"}
    save(plant, "bypasses", {**when, **bypass, "date": "2025-03-01", "ended": "2025-03-05"})
    failure = {"date": "2025-04-01", "failure_mode": "FTF", "repaired": "2025-04-05"}
    save(plant, "failures", when | failure)
    days = [date(2025, month, day) for month in (3, 4) for day in (4, 5)]
    assert [sif(status_json(plant, d))["pfd_today"] == 1 for d in days] == [True, False] * 2


def test_a_revised_interval_counts_from_its_date_in_status_and_trend(plant, go_to):
    today = date(2026, 6, 15)
    go_to(today)
    valve = Tag.objects.get(tag="27-XSV-0001")
    IntervalChange.objects.create(tag=valve, effective=date(2026, 1, 1), test_months=12)
    before, after = (sif(status_json(plant, day)) for day in (DAY, date(2026, 1, 31)))
    assert before["current"]["pfd_avg"] == pytest.approx(0.005855534)
    assert after["design"]["pfd_avg"] == pytest.approx(0.0086724)
    assert after["current"]["pfd_avg"] > 8e-3

    status = current_status(plant)
    functions = functions_for(status, Sif.objects.filter(sif="SIF-029"))
    points = trend_of(status, functions, functions.plant.sif("SIF-029")).points
    trend = {point.date: point.value for point in points}
    assert trend[DAY] == pytest.approx(0.005855534)
    assert trend[date(2026, 1, 31)] == pytest.approx(after["current"]["pfd_avg"])
    assert (min(trend), max(trend)) == (date(2018, 1, 31), today)


def test_a_closed_period_starts_a_new_prior(plant):
    kind = EquipmentType.objects.get(type="Pressure transmitter")
    ClosedPeriod.objects.create(
        type=kind, end=DAY, service_hours=0, du_failures=0, lambda_updated=0
    )
    closed, new = load_estimate(kind, date(2026, 1, 1)).periods
    assert (closed.service_hours, closed.du_failures, new.service_hours) == (2067360, 1, 59 * 24)
    assert new.prior.shape == pytest.approx((4.917 / (9.563 - 4.917)) ** 2, rel=1e-3)


def test_the_stored_status_follows_changes_and_equals_a_fresh_calculation(plant):
    test = {"reference": "T", "tag": "27-XSV-0032", "date": "2024-01-01", "result": "pass"}
    save(plant, "tests", test)
    status_json(plant)
    save(plant, "tests", test | {"date": "2024-06-01"})
    save(plant, "sifs", {"sif": "SIF-112", "retired": "2025-01-01"})
    save(plant, "tags", {"tag": "27-PST-0059", "removed": "2025-01-01"})
    stored, fresh = status_json(plant), to_json(whole_of(compute(plant)))
    assert stored | {"computed_at": ""} == fresh | {"computed_at": ""}
    assert [each["sif"] for each in stored["sifs"]] == ["SIF-007", "SIF-029", "SIF-101"]


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact", "markov"])
def test_one_sif_loaded_alone_gives_its_stored_figures(plant, method):
    save(plant, "sifs", {"sif": "SIF-101", "method": method})
    one = Sif.objects.filter(sif="SIF-101")
    functions = functions_for(current_status(plant), one)
    alone = to_json(shapes.SifStatus.of(functions.statuses()["SIF-101"], functions))
    assert alone == one.get().status.data
    assert (alone["method"], alone["state"]) == (method, "met")
    with pytest.raises(ValueError, match="some of a population"):
        assess(load_sifs(plant, one))


def test_a_status_stored_in_another_shape_is_computed_again_and_never_read(plant, settings):
    current_status(plant)
    FacilityStatus.objects.update(version=__version__, counts_data={"met": 99}, data={})
    settings.REDIS_URL = "a broker whose worker is behind"
    assert stored_status(plant).counts.sifs == len(EXPECTED["sifs"])
