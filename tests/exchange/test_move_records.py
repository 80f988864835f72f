"""A history of linked, reviewed and voided records, exported and read into another facility."""

from datetime import date

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.exporting import export_file
from sisapp.exchange.services.importing import import_file
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES, OUTAGES, TESTS
from sisapp.records.services.impairments import impairments
from sisapp.records.services.review import review, void_in_review
from sisapp.register.models import Facility, IntervalChange
from sisapp.register.resources import TAGS

DAY, END = "2025-03-01", date(2025, 12, 31)


def valve(number):
    return f"27-XSV-000{number}"


@pytest.fixture
def history(few_tags):
    by = {"facility": few_tags, "actor": COMMAND_LINE}

    def report(number, **more):
        row = {"reference": f"N{number}", "tag": valve(number), "date": DAY, "failure_mode": "FTC"}
        FAILURES.save_one(**by, row=row | more)

    def test(number, **more):
        row = {"reference": f"T{number}", "tag": valve(number), "date": DAY, "result": "fail"}
        TESTS.save_one(**by, row=row | more)

    for number in 2, 3, 4:
        report(number, date="2025-03-03" if number == 2 else DAY)
    for number in 1, 2, 3, 4:
        test(number)
    void_in_review(**by, reference="T2-F", duplicate_of="N2")
    void_in_review(**by, reference="N3", reason="The test rig was at fault")
    review(**by, reference="N4", classification="NA", reason="Closed within its limit")
    TAGS.save_one(**by, row={"tag": valve(5), "response_seconds": 10})
    test(5, result="pass", response_seconds=15)
    TAGS.save_one(**by, row={"tag": valve(5), "response_seconds": 20})
    OUTAGES.save_one(**by, row={"reference": "O1", "tag": valve(6), "date": DAY})
    revised = TAGS.get(few_tags, valve(7))
    IntervalChange.objects.create(tag=revised, effective=DAY, test_months=9, revision="R-1")
    return few_tags


def figures(facility):
    du = FailureReport.objects.filter(facility=facility, date__gte=DAY).counted_du(END)
    return {
        "du": sorted(map(str, du)),
        "down": sorted(impaired.tag for impaired in impairments(facility, END)),
        "links": sorted((str(test), str(test.failure)) for test in TESTS.all(facility)),
        "months": TAGS.get(facility, valve(7)).schedule().test_months,
    }


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_same_failures_count_here_and_there(history, load, format):
    before = figures(history)
    assert before["du"] == ["N2", "T1-F", "T5-F"]
    for name, kind in file_resources().items():
        file = export_file(history, kind, format)
        assert "0 added, 0 changed" in load(name, file)
        load(name, file, facility="SOUTH")
    south = Facility.objects.get(code="SOUTH")
    assert figures(history) == figures(south) == before
    load("failures", f"reference,tag,date,mode\nN1,{valve(1)},{DAY},FTC", facility="SOUTH")
    assert figures(south)["du"] == ["N1", "N2", "T5-F"]


@pytest.mark.parametrize(
    ("role", "tag", "link"),
    [("reporter", 3, "N3"), ("engineer", 8, "N3"), ("engineer", 8, "N8"), ("engineer", 8, "N0")],
)
def test_a_file_cannot_hide_a_failed_test_behind_another_report(history, actor, role, tag, link):
    harmless = {"reference": "N8", "tag": valve(8), "date": DAY, "failure_mode": "ELU"}
    FAILURES.save_one(facility=history, actor=COMMAND_LINE, row=harmless)
    file = f"reference,tag,date,result,failure\nT9,{valve(tag)},2025-06-01,fail,{link}"
    import_file(facility=history, actor=actor(role), resource=TESTS, data=file.encode(), name="x")
    assert "T9-F" in figures(history)["du"]
