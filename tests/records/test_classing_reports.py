import pytest

from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.records.resources import FAILURES

MONITORED = "Continuous condition monitoring"


@pytest.mark.parametrize(
    ("mode", "detection", "expected"),
    [
        ("FTC", "Functional test", "DU"),
        ("FTC", "Periodic condition monitoring", "DU"),
        ("FTC", None, "DU"),
        ("FTC", MONITORED, "DD"),
        ("SPO", "Inspection", "SU"),
        ("SPO", MONITORED, "SD"),
        ("FTO", "Demand", "NA"),
        ("DEX", "Inspection", "NA"),
        (None, "Inspection", ""),
    ],
)
def test_the_suggestion_counts_and_waits_for_review(desk, mode, detection, expected):
    assert desk.report(failure_mode=mode, detection=detection).counted_as == expected
    assert desk.queue() == ["N1"]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"failure_mode": "HIO"}, "failure_mode"),
        ({"tag": "XV-9"}, "tag"),
        ({"date": "2019-12-31"}, "date"),
        ({"date": "2199-01-01"}, "date"),
        ({"repaired": "2025-02-28"}, "repaired"),
        ({"cause": "wear"}, "cause"),
    ],
)
def test_a_bad_report_names_its_field_and_saves_nothing(desk, values, field):
    with pytest.raises(Refused) as refusal:
        desk.report(**values)
    assert [problem.field for problem in refusal.value.problems] == [field]
    assert not FAILURES.all(desk.facility).exists()


def test_a_reporter_can_make_a_report_du_at_once(desk):
    desk.report(failure_mode="ELU", classification="DU")
    assert desk.du() == desk.queue() == ["N1"]


@pytest.mark.parametrize(
    "change",
    [
        {"classification": "NA"},
        {"failure_mode": "ELU"},
        {"failure_mode": "ELU", "classification": "NA"},
        {"detection": MONITORED},
        {"tag": "PT-1", "failure_mode": None},
        {"voided": True, "void_reason": "Cancelled"},
        {"voided": True, "failure_mode": "ELU"},
    ],
)
def test_a_reporter_cannot_take_du_away(desk, change):
    desk.report()
    desk.report(**change)
    report = desk.report(**change)
    assert desk.du() == desk.queue() == ["N1"]
    assert report.review_note


def test_a_reporter_cannot_class_a_new_dangerous_report_as_harmless(desk):
    assert "NA" in desk.report(classification="NA").review_note
    assert desk.du() == ["N1"]


@pytest.mark.parametrize("role", ["reporter", "engineer"])
def test_a_blank_erases_neither_mode_nor_class(desk, role):
    desk.report()
    desk.report(reference="N2", failure_mode="ELU", classification="DU")
    desk.report(role, failure_mode="", detection="")
    desk.report(role, reference="N2", failure_mode="ELU", classification="")
    assert desk.du() == ["N1", "N2"]


def test_moving_a_du_to_another_tag_is_pointed_out(desk):
    desk.report()
    assert "from XV-1" in desk.report(tag="XV-2").review_note


def test_an_engineers_class_is_a_decision_that_a_reporter_cannot_undo(desk):
    desk.report("engineer", classification="SU")
    desk.report(description="More words")
    assert desk.queue() == []
    assert desk.report(classification="DU").counted_as == "SU"
    assert desk.queue() == ["N1"]


def test_an_old_file_does_not_undo_an_engineers_later_du(desk):
    for given, counted in [("NA", "NA"), ("DU", "DU"), ("NA", "DU"), ("SU", "SU")]:
        assert desk.report("engineer", classification=given).counted_as == counted


def test_a_decided_report_without_a_mode_still_waits(desk):
    desk.report("engineer", classification="DU", failure_mode=None)
    assert desk.du() == desk.queue() == ["N1"]


def test_an_engineers_correction_may_take_du_away_but_not_unseen(desk):
    desk.report()
    assert "no longer counts as DU" in desk.report("engineer", failure_mode="ELU").review_note
    assert (desk.du(), desk.queue()) == ([], ["N1"])


@pytest.mark.parametrize("role", ["reporter", "engineer"])
@pytest.mark.parametrize(
    ("sent", "decision"),
    [
        ({"classification": "DU"}, {"classification": "NA"}),
        ({"classification": "NA"}, {"classification": "DU"}),
        ({"failure_mode": None, "detection": None}, {"failure_mode": "FTC"}),
        ({"failure_mode": "OTH"}, {"failure_mode": "LCP"}),
        ({"cause": "", "systematic": False}, {"cause": "wear", "systematic": True}),
    ],
)
def test_sending_it_again_after_review_changes_nothing(desk, role, sent, decision):
    desk.report(role, **sent)
    reviewed = FAILURES.row(desk.review(reason="Looked at it", **decision))
    entries = AuditEntry.objects.count()
    assert FAILURES.row(desk.report(role, **sent)) == reviewed
    assert AuditEntry.objects.count() == entries


@pytest.mark.parametrize("role", ["reporter", "engineer"])
@pytest.mark.parametrize(
    "news", [{"classification": "NA"}, {"failure_mode": "ELU"}, {"voided": True}]
)
def test_news_after_review_reopens_it_once_and_the_class_stands(desk, role, news):
    desk.report()
    desk.review()
    desk.report(role, **news)
    assert desk.du() == desk.queue() == ["N1"]
    desk.review()
    desk.report(role, **news)
    assert (desk.du(), desk.queue()) == (["N1"], [])


def test_an_old_export_does_not_undo_a_later_review(desk):
    desk.report()
    exported = FAILURES.row(desk.review(classification="NA", reason="Test rig", cause="other"))
    desk.review(classification="DU", cause="wear")
    report = desk.report("engineer", **exported)
    assert (report.counted_as, report.cause) == ("DU", "wear")


def test_what_release_1_0_0_stored_as_heard_still_keeps_a_repeated_row_out_of_review(desk):
    desk.report(failure_mode="LCP")
    desk.review()
    stored = ["class NA", "decision NA", "mode FTC", "void"]
    FAILURES.all(desk.facility).update(heard=stored)
    report = desk.report(failure_mode="FTC", classification="NA", voided=True)
    assert (str(report.failure_mode), report.heard, desk.queue()) == ("LCP", stored, [])
