"""Files that are read as they stand, but in which a person should check something."""

import pytest

from sisapp.records.models import FailureReport, ProofTest
from sisapp.records.resources import ACTIONS, REPLACEMENTS, TESTS
from tests.exchange.files import xlsx

pytestmark = pytest.mark.usefixtures("few_tags")
A, B = "27-XSV-0004", "27-XSV-0005"
RESULTS = "reference,tag,date,result"


def test_a_work_order_that_goes_on_in_another_file_takes_no_test_from_a_tag(summary):
    def held():
        return dict(ProofTest.objects.values_list("reference", "tag__tag"))

    first, second = (f"Work order,tag,date,result\nW,{tag},2024-01-09,pass" for tag in (A, B))
    summary("tests", first)
    assert summary("tests", second, "--overwrite", "--dry-run")["changed"] == 1
    (warning,) = summary("tests", second)["warnings"]
    assert f"those records stay: W ({A})" in warning
    assert [summary("tests", file)["unchanged"] for file in (first, second)] == [1, 1]
    assert held() == {"W": A, f"W/{B}": B}


def test_a_work_order_that_goes_on_in_another_file_takes_no_du_failure_from_a_tag(summary):
    summary("failures", f"WONUM,tag,date,mode\nW,{A},2024-01-09,FTC")
    summary("failures", f"WONUM,tag,date,mode\nW,{B},2024-01-09,ELU")
    reports = FailureReport.objects.filter(reference__startswith="W")
    assert dict(reports.values_list("tag__tag", "counted_as")) == {A: "DU", B: "NA"}


def test_next_years_log_with_the_same_numbers_and_tags_is_pointed_out(summary):
    summary("tests", f"{RESULTS}\n1,{A},2023-01-09,fail\n2,{B},2023-01-09,pass")
    answer = summary("tests", f"{RESULTS}\n1,{A},2024-01-09,pass\n2,{B},2023-01-11,pass")
    (warning,), (failure,) = answer["warnings"], answer["du_failures"]
    assert warning.startswith("The file moves 1 from 2023-01-09 to 2024-01-09. If")
    assert (failure["reference"], "no longer shows a failure" in failure["what"]) == ("1-F", True)


@pytest.mark.parametrize(
    ("heading", "cell", "warning"),
    [
        ("At arrival", "NOK", "At arrival is not read, but says “NOK” in row 2"),
        ("Extent", "PST", "Extent is not read, but says “PST” in row 2"),
        ("State", "Cancelled", "State is not read, but says “Cancelled” in row 2"),
        ("Deletion flag", "X", "Deletion flag is not read, so the rows that it marks count"),
        ("Tag 2", B, "The column tag is read, but the column Tag 2 is not"),
        ("Status", "WAPPR", "the work is not finished: row 2"),
        ("Weather", "Rain", ""),
    ],
)
def test_a_pass_is_doubted_where_another_column_speaks_against_it(summary, heading, cell, warning):
    warnings = summary("tests", f"{RESULTS},{heading}\n1,{A},2024-01-09,pass,{cell}")["warnings"]
    assert [warning in words for words in warnings] == [True] * bool(warning)


def test_a_final_element_that_is_left_unread_beside_another_is_pointed_out(summary):
    file = f"SIF,Name,SIL,Final element 1,Final element 2\nS,Trip,1,{A},{B}"
    (warning,) = summary("sifs", file, "--column=Final element 2=final_elements")["warnings"]
    assert warning == "The column Final element 2 is read, but the column Final element 1 is not."


def test_the_statuses_that_are_read_as_in_service_are_named(summary):
    rest = "Relay,2020-01-01,6"
    file = f"tag,type,installed,test_months,Status\nX-1,{rest},Demolished\nX-2,{rest},On hold"
    answer = summary("tags", file)
    assert (answer["added"], answer["cancelled"]) == (1, 1)
    assert "These statuses are read as in service: On hold." in answer["notes"]


def test_a_failure_in_a_row_of_a_log_that_is_left_out_is_pointed_out(summary):
    rows = [["2024-01-09", A, "Calibration", result] for result in ("OK", "Failed")]
    book = xlsx(Log=[["Date", "Tag", "Event", "Result"], *rows])
    (warning,) = summary("workbook", book, "--word=kind:Calibration=neither")["warnings"]
    assert warning.endswith("says that something failed: sheet Log, row 3.")


def test_usual_headings_of_tests_replacements_and_actions_are_known(few_tags, load):
    load("tests", f"{RESULTS},Type of test,As-found condition\n1,{A},2024-01-09,pass,PST,NOK")
    assert (TESTS.get(few_tags, "1").kind, TESTS.get(few_tags, "1").failed) == ("partial", True)
    units = "Serial no.,New serial no.,Equipment type,New type"
    cells = "S1,S2,Shutdown valve,Blowdown valve"
    load("replacements", f"Ref,Tag,Replaced on,{units}\n1,{B},2025-01-09,{cells}")
    new = REPLACEMENTS.get(few_tags, "1")
    assert (new.serial, str(new.type)) == ("S2", "Blowdown valve")
    load("actions", "Action no.,Action,Raised on,Deadline\n1,Look,2024-01-09,2024-03-01")
    assert ACTIONS.get(few_tags, "1").title == "Look"
