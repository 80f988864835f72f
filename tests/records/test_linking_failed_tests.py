from itertools import permutations

import pytest
from django.core.management import call_command
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.records.resources import FAILURES, TESTS
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import create_facility


def test_a_failed_test_raises_one_du_that_waits_for_review(desk):
    desk.test("engineer")
    assert str(desk.test("engineer").failure) == "T1-F"
    assert desk.du() == desk.queue() == ["T1-F"]


@pytest.mark.parametrize(("tag", "seconds", "mode"), [("XV-1", 20.5, "DOP"), ("PT-1", 3, None)])
def test_a_slow_pass_is_a_du_with_dop_where_the_group_has_it(desk, tag, seconds, mode):
    test = desk.test(tag=tag, result="pass", response_seconds=seconds)
    assert (test.failed, FAILURES.row(test.failure)["failure_mode"]) == (True, mode)
    assert desk.du() == ["T1-F"]


def test_a_test_at_the_limit_passes_and_a_later_limit_does_not_judge_it_anew(desk):
    desk.test(result="pass", response_seconds=20)
    TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-1", "response_seconds": 10})
    assert not desk.test(result="pass", response_seconds=20).failed
    assert desk.du() == []


def test_whatever_the_order_and_the_resends_one_failure_counts_once(desk):
    steps = [
        desk.test,
        lambda: desk.test(reference="T2", leak_test=True),
        desk.report,
        lambda: desk.report(reference="N2", failure_mode="DEX"),
    ]
    for order in permutations(steps):
        with transaction.atomic():
            for step in order * 2:
                step()
            assert desk.du() == ["N1"]
            assert {str(test.failure) for test in TESTS.all(desk.facility)} == {"N1"}
            transaction.set_rollback(True)


def test_files_of_tests_and_then_reports_count_the_failure_once(desk, tmp_path):
    files = {
        "tests": "reference,tag,date,kind,result,response_seconds\nT1,XV-1,2025-03-01,full,pass,31",
        "failures": "reference,tag,date,failure_mode\nN1,XV-1,2025-03-01,DOP",
    }
    counted = []
    for kind, text in [*files.items()] * 2:
        (path := tmp_path / f"{kind}.csv").write_text(text)
        call_command("import", kind, str(path), "--facility", "NORTH")
        counted += desk.du()
    assert counted == ["T1-F", "N1", "N1", "N1"]


def test_two_failed_tests_in_one_file_share_a_report_and_other_days_do_not(desk):
    rows = [
        desk.TEST | {"reference": f"T{n}", "date": f"2025-03-0{day}"} for n, day in enumerate("112")
    ]
    TESTS.save(**desk.by("reporter"), rows=rows)
    assert desk.du() == ["T0-F", "T2-F"]


@pytest.mark.parametrize("mode", ["ELU", None])
@pytest.mark.parametrize("test_first", [True, False])
def test_a_harmless_report_of_that_day_does_not_hide_the_failed_test(desk, mode, test_first):
    steps = [desk.test, lambda: desk.report(failure_mode=mode)]
    for step in (steps if test_first else steps[::-1]) * 2:
        step()
    assert desk.du() == desk.queue() == ["N1"]


def test_an_engineers_class_stands_against_a_failed_test_but_is_queued(desk):
    desk.report("engineer", classification="NA")
    assert str(desk.test().failure) == "N1"
    assert (desk.du(), desk.queue()) == ([], ["N1"])


def test_the_review_of_a_stand_in_passes_to_the_report_that_replaces_it(desk):
    desk.test()
    desk.review("T1-F", classification="NA", reason="The test rig leaked", cause="other")
    report = desk.report()
    assert (report.counted_as, report.review_reason) == ("NA", "The test rig leaked")
    assert report.cause == "other"
    assert desk.get("T1-F").voided
    assert desk.queue() == ["N1"]


def test_the_replacing_report_takes_over_mode_and_repair(desk):
    desk.test(result="pass", response_seconds=30)
    FAILURES.save_one(**desk.by("reporter"), row={"reference": "T1-F", "awaiting_repair": True})
    report = desk.report(failure_mode=None)
    assert (str(report.failure_mode), report.awaiting_repair) == ("DOP", True)
    assert desk.du() == ["N1"]


@pytest.mark.parametrize("role", ["reporter", "engineer"])
@pytest.mark.parametrize("change", [{"result": "pass"}, {"voided": True}])
def test_taking_the_failed_test_back_leaves_the_du_to_review(desk, role, change):
    desk.test()
    desk.review("T1-F")
    desk.test(role, **change)
    assert desk.du() == desk.queue() == ["T1-F"]
    assert "Test T1 was" in desk.get("T1-F").review_note
    desk.test(role)
    assert desk.du() == ["T1-F"]


def test_the_stand_in_follows_its_test_to_another_tag_and_day(desk):
    desk.test(response_seconds=30)
    report = desk.test("engineer", tag="PT-1", date="2025-03-05", response_seconds=1).failure
    assert (str(report.tag), str(report.date), report.failure_mode) == ("PT-1", "2025-03-05", None)
    assert desk.du() == ["T1-F"]
    with pytest.raises(Refused, match="Correct the tag there"):
        desk.report(reference="T1-F")


def test_correcting_either_date_so_that_they_meet_leaves_one(desk):
    for correct in (lambda: desk.test(date="2025-03-02"), desk.report):
        with transaction.atomic():
            desk.test()
            desk.report(date="2025-03-02")
            correct()
            assert desk.du() == ["N1"]
            transaction.set_rollback(True)


@pytest.mark.parametrize("change", [{"date": "2025-03-09"}, {"tag": "XV-2"}])
def test_correcting_both_records_in_either_order_leaves_one(desk, change):
    for order in permutations([desk.test, desk.report]):
        with transaction.atomic():
            desk.report()
            desk.test()
            for step in order:
                step(**change)
            assert desk.du() == ["N1"]
            transaction.set_rollback(True)


def test_a_voided_stand_in_stays_voided_until_the_test_fails_anew(desk):
    desk.test()
    FAILURES.void(**desk.by("engineer"), key="T1-F", reason="Nothing failed")
    desk.test(description="Sent again")
    assert desk.du() == []
    desk.test(result="pass")
    desk.test()
    assert desk.du() == ["T1-F2"]


def test_a_test_that_arrives_voided_counts_once_it_is_restored(desk):
    desk.test(voided=True)
    assert desk.du() == []
    TESTS.restore(**desk.by("engineer"), key="T1", reason="It was done")
    assert desk.du() == ["T1-F"]


def test_a_stand_in_never_overwrites_a_report_with_its_reference(desk):
    desk.report(reference="T1-F", date="2021-01-01")
    desk.test()
    assert desk.du() == ["T1-F", "T1-F2"]


@pytest.mark.parametrize("order", [(FAILURES, TESTS), (TESTS, FAILURES)])
def test_a_copy_of_the_records_counts_the_same_in_either_order(desk, order):
    desk.test()
    desk.report()
    desk.test(reference="T2", tag="XV-2")
    desk.test(reference="T3", tag="PT-1")
    FAILURES.void(**desk.by("engineer"), key="T3-F", reason="Nothing failed")
    south = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH", "name": "South"})
    for kind in (TAGS, *order):
        rows = [kind.row(entry) for entry in kind.all(desk.facility)]
        kind.save(facility=south, actor=COMMAND_LINE, rows=rows)
    assert desk.du() == ["N1", "N1", "T2-F", "T2-F"]


_PLACE = {
    "tag": st.sampled_from(["XV-1", "XV-2"]),
    "date": st.sampled_from(["2025-03-01", "2025-03-02"]),
    "voided": st.sampled_from([False, False, False, True]),
}
_REPORT = {
    "reference": st.sampled_from(["N1", "N2"]),
    "failure_mode": st.sampled_from(["FTC", "ELU", None]),
    "classification": st.sampled_from(["", "DU", "NA"]),
}
_TEST = {"reference": st.sampled_from(["T1", "T2"]), "result": st.sampled_from(["fail", "pass"])}


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.one_of(*(st.fixed_dictionaries(_PLACE | own) for own in (_REPORT, _TEST))),
        min_size=4,
        max_size=10,
    )
)
def test_nothing_that_a_reporter_sends_hides_a_failure_or_changes_when_sent_twice(desk, rows):
    dangerous = set()
    with transaction.atomic():
        for row in rows:
            send = desk.test if "result" in row else desk.report
            record, entries = send(**row), AuditEntry.objects.count()
            send(**row)
            assert AuditEntry.objects.count() == entries
            if send == desk.report and record.is_du and record.classified_by != "test":
                dangerous.add(str(record))
            assert dangerous <= set(desk.du())
            for test in TESTS.all(desk.facility).filter(failed=True, voided=False):
                assert (test.failure.is_du, test.failure.tag_id) == (True, test.tag_id)
        transaction.set_rollback(True)
