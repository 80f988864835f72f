from datetime import date

import pytest

from sisapp.core.errors import Refused
from sisapp.records.resources import TESTS
from sisapp.records.services.impairments import impairments


def down(desk, on=date(2025, 12, 31)):
    return [impairment.tag for impairment in impairments(desk.facility, on)]


@pytest.mark.parametrize(
    ("values", "result", "du", "awaits_repair"),
    [
        ({"as_found": "pass"}, "pass", 0, False),
        ({"as_found": "fail"}, "fail", 1, True),
        ({"as_found": "fail", "as_left": "fail"}, "fail", 1, True),
        ({"as_found": "fail", "as_left": "pass"}, "fail", 1, False),
        ({"as_found": "fail", "as_left": "pass", "result": "pass"}, "fail", 1, False),
        ({"result": "fail", "as_left": "pass"}, "fail", 1, False),
        ({"as_found": "pass", "as_left": "fail"}, "fail", 1, True),
        # The limit is 20 s. A tester who saw no failure has mended none.
        ({"as_found": "pass", "as_left": "pass", "response_seconds": 48}, "pass", 1, True),
        ({"as_found": "fail", "as_left": "pass", "response_seconds": 48}, "fail", 1, False),
    ],
)
def test_as_found_counts_the_failure_and_as_left_the_repair(
    desk, values, result, du, awaits_repair
):
    for _ in range(2):
        assert desk.test(**{"result": None} | values).result == result
        assert (len(desk.du()), bool(down(desk))) == (du, awaits_repair)


@pytest.mark.parametrize("values", [{}, {"as_left": "pass"}])
def test_a_test_needs_a_result_or_a_result_as_found(desk, values):
    with pytest.raises(Refused, match="result: Is required"):
        desk.test(result=None, **values)


def test_a_system_that_sends_pass_does_not_undo_a_failure_as_found(desk):
    desk.test(as_found="fail", as_left="pass")
    assert desk.test(result="pass").failed


def test_correcting_as_found_corrects_the_result_and_leaves_the_failure_to_review(desk):
    desk.test(result=None, as_found="fail")
    test = TESTS.save_one(**desk.by("reporter"), row={"reference": "T1", "as_found": "pass"})
    assert (test.result, desk.du(), desk.queue()) == ("pass", ["T1-F"], ["T1-F"])


def test_a_report_that_says_it_awaits_repair_outweighs_a_pass_as_left(desk):
    desk.test(as_left="pass")
    desk.report(awaiting_repair=True)
    assert (desk.du(), down(desk)) == (["N1"], ["XV-1"])


def test_a_later_test_that_passes_as_left_ends_the_wait_for_repair(desk):
    desk.test()
    desk.test(reference="T2", date="2025-04-01", as_left="pass")
    assert (down(desk, date(2025, 3, 31)), down(desk)) == (["XV-1"], [])


def test_the_form_records_the_tester_and_a_tag_that_was_mended(desk, client_as):
    client, address = client_as("reporter"), "/f/NORTH/new/test/?tag=XV-1"
    form = client.get(address).context["form"]
    ((_, result, _),) = form.lines()
    sent = {"date": "2025-03-01", "kind": "full", "instruments": "Stopwatch 4"}
    client.post(address, sent | {"tester": form["tester"].value(), result.name: "mended"})
    test = TESTS.all(desk.facility).get()
    assert (test.tester, test.instruments) == ("reporter", "Stopwatch 4")
    assert (test.as_found, len(desk.du()), down(desk)) == ("fail", 1, [])
