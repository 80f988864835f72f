from datetime import date

import pytest

from sisapp.core.errors import Refused
from sisapp.records.resources import TESTS
from sisapp.records.services.coverage import WeakTest, weak_tests
from sisapp.records.services.impairments import impairments
from sisapp.records.services.measurements import measurements
from sisapp.register.resources import TAGS
from tests.conftest import flat, submit
from tests.records.field_work import VALVE, followed, procedure, readings

FOLLOW = "/f/NORTH/procedures/TP-1/follow/"
FORM = {"date": "2025-03-01", "tester": "Night shift"}
END = date(2025, 12, 31)


@pytest.mark.parametrize(
    ("values", "as_found", "as_left"),
    [
        (("pass", 20, 4), "pass", "pass"),  # A value at its limit passes.
        (("pass", 20.1, 7), "fail", "fail"),
        (("pass", (48, 12), 5), "fail", "pass"),
        (("pass", (48, 30), 5), "fail", "fail"),
        ((("fail", "pass"), (48, 12), (0, 5)), "fail", "pass"),
        (("pass", 12, (5, 3.9)), "pass", "fail"),
        ((("fail", "pass"),), "fail", "fail"),  # Two steps were never done.
    ],
)
def test_the_readings_decide_whatever_pass_the_row_claims(desk, values, as_found, as_left):
    procedure(desk)
    for claim in ({}, {"result": "pass", "as_found": "pass", "as_left": "pass"}):
        test = followed(desk, *values, **claim)
        assert (test.as_found, test.as_left) == (as_found, as_left)
        assert len(desk.du()) == ("fail" in (as_found, as_left))
        assert len(impairments(desk.facility, END)) == (as_left == "fail")


def test_good_readings_do_not_mend_a_failure_that_no_step_showed(desk):
    procedure(desk)
    for _ in range(2):
        followed(desk, "pass", 12, 5, result="fail")
        assert (len(desk.du()), len(impairments(desk.facility, END))) == (1, 1)


def test_a_steps_tighter_limit_makes_a_valve_slow(desk):
    procedure(desk, steps=[{"instruction": "Time it.", "response_time": True, "high": 10}])
    test = followed(desk, 15)
    assert (test.response_seconds, test.limit_seconds) == (15, 10)
    assert str(test.failure.failure_mode) == "DOP"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"readings": readings("pass", 12)}, "Step 3 has no reading"),
        ({"readings": readings("pass", "pass", 5)}, "Step 2: give a number"),
        ({"readings": readings(1, 12, 5)}, "Step 1: give pass or fail"),
        ({"readings": readings("pass", 12, 5, 5)}, "no step 4"),
        ({"readings": readings("pass", float("nan"), 5)}, "Step 2: give a number, pass or fail"),
        ({"readings": readings("pass") * 2}, "a step of its own"),
        ({"readings": "[{"}, "not a list of readings in JSON"),
        ({"response_seconds": 48}, "Differs from the reading of step 2"),
        ({"procedure": None}, "procedure: Is required"),
        ({"procedure_version": 2}, "no version 2"),
        ({"tag": "PT-1"}, "is for Shutdown valve"),
    ],
)
def test_readings_that_do_not_fit_are_refused(desk, values, message):
    procedure(desk)
    with pytest.raises(Refused, match=message):
        followed(desk, "pass", 12, 5, **values)


def test_a_partial_or_leak_procedure_never_gives_a_full_test(desk):
    procedure(desk, kind="partial", leak_test=True)
    test = followed(desk, "pass", 12, 5)
    assert (test.kind, test.leak_test) == ("partial", True)
    with pytest.raises(Refused, match="is a partial test"):
        followed(desk, "pass", 12, 5, kind="full")


def test_a_coverage_below_the_tags_is_pointed_out_until_a_better_test(desk, client_as):
    procedure(desk, coverage=0.6)
    procedure(desk, reference="TP-2", kind="partial", coverage=0.5)
    followed(desk, "pass", 12, 5)
    followed(desk, "pass", 12, 5, reference="T2", tag="XV-2", procedure="TP-2")
    desk.test(reference="leak", date="2025-04-01", result="pass", leak_test=True)
    assert weak_tests(desk.facility, END) == [
        WeakTest("XV-1", "full", 0.6, 1),
        WeakTest("XV-2", "partial", 0.5, 0.65),
    ]
    client = client_as("viewer")
    assert "2 tags last tested with less coverage" in flat(client.get("/f/NORTH/"))
    assert "which this test did not reach" in client.get("/f/NORTH/tests/T1/").text
    assert "2 tags assume a higher coverage" in flat(client.get("/f/NORTH/procedures/TP-1/"))
    desk.test(reference="T3", date="2025-05-01", result="pass")
    TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-2", "partial_test_coverage": 0.5})
    assert weak_tests(desk.facility, END) == []


def test_the_form_needs_every_step_unless_one_still_fails(desk, client_as):
    procedure(desk)
    client, address = client_as("reporter"), f"{FOLLOW}?tag=XV-1&version=1"
    assert client.get(f"{FOLLOW}?tag=XV-1").url == address
    answers = FORM | {"as_found-1": "pass", "as_found-2": "48,5"}
    mended = client.post(address, answers | {"as_left-2": "12"})
    assert mended.context["form"].errors == {"as_found-3": ["Answer this step."]}
    page = client.post(address, answers, follow=True)
    assert "counts as failed until it is repaired" in page.text
    assert TESTS.all(desk.facility).get().response_seconds == 48.5


def test_correcting_a_reading_corrects_the_results_and_asks_the_reviewer(desk, client_as):
    procedure(desk)
    followed(desk, "pass", 120, 5)
    answers = FORM | {"as_found-1": "pass", "as_found-2": "12", "as_found-3": "5"}
    submit(client_as("reporter"), "/f/NORTH/tests/T1/edit/", answers)
    test = TESTS.get(desk.facility, "T1")
    assert (test.result, test.as_found, test.as_left, test.failed) == ("pass",) * 3 + (False,)
    assert "corrected to a pass" in desk.get("T1-F").review_note


@pytest.mark.parametrize(("as_left", "tested"), [("pass", ["PT-1", "XV-1"]), ("", ["PT-1"])])
def test_a_sifs_procedure_counts_one_failure_and_only_the_tags_that_it_tested(
    desk, client_as, as_left, tested
):
    procedure(desk, type=None, sif="SIF-1", steps=VALVE["steps"][:1])
    client, answers = client_as("reporter"), FORM | {"as_found-1": "fail", "as_left-1": as_left}
    assert "Choose the tag" in client.post(f"{FOLLOW}?version=1", answers).text
    client.post(f"{FOLLOW}?version=1", answers | {"tag-1": TAGS.get(desk.facility, "PT-1").pk})
    assert sorted(str(test.tag) for test in TESTS.all(desk.facility)) == tested
    (reference,) = desk.du()
    assert str(desk.get(reference).tag) == "PT-1"


def test_a_tags_measurements_keep_the_limits_of_their_day(desk, today):
    procedure(desk)
    desk.test(reference="old", date="2024-03-01", result="pass", response_seconds=11)
    followed(desk, "pass", (48, 12), 5)
    procedure(desk, steps=[VALVE["steps"][2] | {"low": 5.5}])
    followed(desk, 6, reference="T2", date=today)
    series = measurements(TAGS.get(desk.facility, "XV-1"))
    times, supply = series["Response time", "s"], series["Read the air supply.", "bar"]
    assert [(p.as_found, p.as_left, p.step.high) for p in times] == [(11, None, 20), (48, 12, 20)]
    assert [(p.as_found, p.step.low) for p in supply] == [(5, 4), (6, 5.5)]
