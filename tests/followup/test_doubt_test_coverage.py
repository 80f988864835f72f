from datetime import date

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.status.services import status_json
from sisapp.records.resources import PROCEDURES, TESTS
from sisapp.register.resources import SIFS, TAGS

DAY = date(2025, 6, 1)
RATE, YEAR = 1.9e-6, 8760  # Too little experience to leave the design rate.


def sif_after(facility, schedule, procedure, *tests):
    """One valve, tested yearly, in a SIF that needs SIL 2."""
    tag = {"tag": "XV", "type": "Shutdown valve", "installed": "2024-05-01", "test_months": 12}
    group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV"]]}
    steps = {"title": "Test", "type": "Shutdown valve", "steps": [{"instruction": "Close it."}]}
    done = {"tag": "XV", "date": "2025-05-01", "result": "pass"}
    for resource, rows in [
        (TAGS, [tag | schedule]),
        (SIFS, [{"sif": "S", "name": "S", "sil_target": 2, "groups": [group]}]),
        (PROCEDURES, [{"reference": "TP", **steps, **procedure}]),
        (TESTS, [{"reference": f"T{n}", **done, **test} for n, test in enumerate(tests)]),
    ]:
        resource.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    (sif,) = status_json(facility, DAY)["sifs"]
    return sif


def doubts(sif):
    return {doubt["code"]: doubt["value"] for doubt in sif["doubts"]}


def test_a_weak_full_test_leaves_failures_hidden_for_the_mission_time(facility):
    sif = sif_after(facility, {}, {"coverage": 0.9}, {"procedure": "TP"})
    assert sif["current"]["pfd_avg"] == pytest.approx(RATE * YEAR / 2)
    assert doubts(sif) == {"test_coverage": pytest.approx(RATE * YEAR / 2 * (0.9 + 0.1 * 20))}


def test_a_weak_partial_test_earns_only_its_own_coverage(facility):
    schedule = {"test_months": 24, "partial_test_months": 3, "installed": "2025-04-01"}
    sif = sif_after(facility, schedule, {"coverage": 0.2, "kind": "partial"}, {"procedure": "TP"})
    assert sif["current"]["met"]
    assert doubts(sif) == {"test_coverage": pytest.approx(RATE * YEAR / 2 * (0.2 / 4 + 0.8 * 2))}


@pytest.mark.parametrize(
    ("coverage", "later"), [(0.999, []), (0.9, [{"date": "2025-05-02"}])], ids=["margin", "redone"]
)
def test_there_is_no_doubt_within_the_margin_or_after_a_better_test(facility, coverage, later):
    assert not doubts(sif_after(facility, {}, {"coverage": coverage}, {"procedure": "TP"}, *later))


def test_a_valve_that_was_mended_on_the_spot_was_never_down(facility):
    mended = {"date": "2025-01-01", "as_found": "fail", "as_left": "pass"}
    assert sif_after(facility, {}, {"coverage": 1}, mended, {})["share_defeated"] == 0


WEAK, EARLIER = {"procedure": "TP"}, {"date": "2024-11-01"}  # 184 days after the installation


@pytest.mark.parametrize(
    ("tag", "tests", "days"),
    [
        ({}, [WEAK], 0.6 * 365),
        ({}, [WEAK, {}], 0.6 * 365),  # The work order of the same test names no procedure.
        ({}, [WEAK | {"result": "fail"}], 0.6 * 365),
        ({}, [EARLIER, WEAK], 0.6 * 365 + 0.4 * 184),
        ({}, [EARLIER | WEAK, {}], 365),
        ({"test_coverage": 0.9}, [EARLIER, WEAK], 0.6 * 365 + 0.3 * 184),
        ({"test_coverage": 0.5}, [WEAK], 0.5 * 365),
    ],
)
def test_a_weak_test_examines_only_its_own_share_of_the_time(facility, tag, tests, days):
    sif_after(facility, tag, {"coverage": 0.6}, *tests)
    (valves,) = (p for p in status_json(facility, DAY)["populations"] if p["service_hours"])
    assert valves["examined_hours"] == pytest.approx(24 * days)
