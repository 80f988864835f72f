"""A reporter must not improve a figure by moving a DU failure, directly or through its test."""

import pytest

from sisapp.exchange.imports.undoing import undo
from sisapp.exchange.services.importing import import_file
from sisapp.followup.status.services import current_status
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.services.facilities import update_facility

HOME = ("XV-1", "2025-03-01")
MOVES = [{"tag": "PT-1"}, {"tag": "XV-2"}, {"date": "2020-06-01"}]


def place(report):
    return str(report.tag), str(report.date)


def du_by_type(facility):
    populations = current_status(facility).populations
    return {p.type: p.du_failures for p in populations if p.du_failures}


@pytest.mark.parametrize("move", MOVES)
def test_a_reviewed_du_stays_until_an_engineer_moves_it(desk, move):
    desk.report()
    desk.review()
    report = desk.report(**move)
    assert (place(report), str(report.failure_mode)) == (HOME, "FTC")
    assert "asked to move it to" in report.review_note
    assert du_by_type(desk.facility) == {"Shutdown valve": 1}

    desk.review()
    desk.report(**move)
    assert desk.queue() == []
    mode = {"failure_mode": "ERO"} if move.get("tag") == "PT-1" else {}
    assert place(desk.report("engineer", **move, **mode)) != HOME


@pytest.mark.parametrize("move", MOVES)
def test_a_reviewed_du_does_not_follow_the_test_that_a_reporter_moves(desk, move):
    desk.test()
    desk.review("T1-F")
    test = desk.test(**move)
    assert place(desk.get("T1-F")) == HOME
    assert "T1-F" in {*desk.du()} & {*desk.queue()}
    assert (test.failure.is_du, test.failure.tag) == (True, test.tag)


def test_a_new_report_on_the_tests_new_day_does_not_replace_the_reviewed_one(desk):
    desk.test()
    desk.review("T1-F")
    desk.test(date="2020-06-01")
    desk.report(date="2020-06-01")
    assert desk.du() == ["N1", "T1-F"]


@pytest.mark.parametrize("send", ["report", "test"])
@pytest.mark.parametrize(
    ("move", "stays"),
    [
        ({"tag": "PT-1"}, True),
        ({"date": "2021-12-31"}, True),
        ({"date": "2022-01-01"}, False),
        ({"tag": "XV-2"}, False),
    ],
)
def test_an_unreviewed_du_moves_only_where_it_counts_as_before(desk, send, move, stays):
    update_facility(**desk.by("engineer"), values={"records_from": "2022-01-01"})
    getattr(desk, send)()
    getattr(desk, send)(**move)
    assert (place(FailureReport.objects.earliest("id")) == HOME) == stays


@pytest.mark.parametrize("decision", ["keep", "move"])
def test_the_operator_sees_the_newly_named_tag_until_an_engineer_decides(
    desk, api_as, client_as, decision
):
    def listed():
        rows = api_as("viewer").get("/api/v1/facilities/NORTH/impaired/").json()
        return [(row["tag"], row["unconfirmed"], row["sifs"]) for row in rows]

    desk.report(tag="XV-2", awaiting_repair=True)
    desk.review()
    desk.report(tag="XV-1")
    assert listed() == [("XV-2", False, []), ("XV-1", True, ["SIF-1"])]
    for page in ("impaired/", "impaired/handover/"):
        assert "May be failed" in client_as("viewer").get(f"/f/NORTH/{page}").text
    page = client_as("reporter").get("/f/NORTH/impaired/").text
    assert page.count("Mark as repaired") == 1, "Only the tag that counts as failed has a button."
    if decision == "keep":
        desk.review()
        assert listed() == [("XV-2", False, [])]
    else:
        desk.report("engineer", tag="XV-1")
        assert listed() == [("XV-1", False, ["SIF-1"])]


def test_a_move_whose_import_was_undone_is_asked_for_again_when_the_file_comes_back(desk):
    desk.report()
    desk.review()
    file = {"resource": FAILURES, "data": b"reference,tag\nN1,XV-2", "name": "moved.csv"}
    import_file(**desk.by("reporter"), **file)
    undo(**desk.by("engineer"), number=1)
    assert desk.queue() == []
    import_file(**desk.by("reporter"), **file)
    assert desk.queue() == ["N1"]
