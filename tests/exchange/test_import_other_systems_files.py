"""Files whose headings or cells could be taken for something else."""

import io
import zipfile

import pytest
from django.core.management import CommandError

from sisapp.records.models import Bypass, Demand, FailureReport, Outage, ProofTest
from sisapp.register.models import EquipmentType
from tests.exchange.files import archive, xlsx

pytestmark = pytest.mark.usefixtures("few_tags")
VALVE = "27-XSV-0001"


def report(reference="N1"):
    return FailureReport.objects.get(reference=reference)


def test_only_a_status_that_says_cancelled_leaves_a_report_out(load):
    live = ["Can not close", "CAN NOT CLOSE", "not cancelled", "OSNO NOPR"]
    gone = ["CAN", "can", "CAN - Canceled", "NOCO DLFL", "Cancelled, duplicate", "Slettet"]
    rows = [f"N{n};{VALVE};2024-01-01;FTC;OSNO;{status}" for n, status in enumerate(live + gone)]
    load("failures", "\n".join(["reference;tag;date;mode;System status;User status", *rows]))
    held = FailureReport.objects.filter(reference__startswith="N")
    assert sorted(map(str, held)) == ["N0", "N1", "N2", "N3"]


@pytest.mark.parametrize("headings", ["FAILURECODE,PROBLEMCODE", "Failure Class,Problem Code"])
def test_maximos_failure_class_is_neither_a_mode_nor_a_class(load, headings):
    rows = f"N1,{VALVE},2024-03-04,VALVES,FTC\nN2,{VALVE},2024-03-05,VALVES,"
    load("failures", f"WONUM,LOCATION,REPORTDATE,{headings}\n{rows}")
    assert (report().counted_as, report("N2").counted_as) == ("DU", "")


def test_the_obvious_headings_of_each_kind_are_read(load):
    load("types", "name,group,lambda_du,beta\nRadar,Process transmitters,1e-6,0.06")
    load("tests", f"ref,tag,date,type,outcome,response_time\n1,{VALVE},2024-01-01,partial,OK,9")
    load("demands", "ref,sif,date,type,outcome\n1,SIF-029,2024-01-01,spurious trip,failed")
    load("outages", f"ref,tag,from,to\n1,{VALVE},2024-01-01,2024-02-01")
    days = "2024-01-01,2024-01-03,2024-01-05"
    load("bypasses", f"ref,tag,start,end,expiry,reason,compensating measures\n1,{VALVE},{days},x,y")
    assert EquipmentType.objects.get(type="Radar").lambda_du == 1e-6
    assert ProofTest.objects.values_list("kind", "response_seconds").get() == ("partial", 9)
    assert Demand.objects.values_list("kind", "result").get() == ("spurious", "fail")
    assert str(Outage.objects.get().ended) == "2024-02-01"
    assert ",".join(map(str, Bypass.objects.values_list("date", "ended", "expires")[0])) == days


def test_a_sheet_with_one_mistyped_heading_is_not_passed_over(load):
    row = [VALVE, "2024-01-01", "FTC"]
    first = [["reference", "tag", "date", "mode"], ["N1", *row]]
    second = [["reference", "tag", "when", "mode"], ["N2", *row]]
    with pytest.raises(CommandError, match="Several sheets could hold failures: North, South"):
        load("failures", xlsx(North=first, South=second))


def test_a_number_with_a_thousands_mark_is_the_same_report(load):
    for reference in "20001", "20 001", "20,001":
        load("failures", f"reference;tag;date;mode\n{reference};{VALVE};2024-01-01;FTC")
    assert FailureReport.objects.filter(tag__tag=VALVE).count() == 1


def test_an_empty_cell_does_not_undo_a_repair(load):
    file = f"reference,tag,date,mode,repaired\nN1,{VALVE},2024-01-01,FTC,"
    load("failures", file + "2024-01-05")
    assert "1 unchanged" in load("failures", file)
    assert str(report().repaired) == "2024-01-05"


def with_formula(result, *, stale):
    def write(sheet, *formats):
        sheet.write_row(0, 0, ["type", "group", "lambda_du", "beta", "lambda_dd"])
        sheet.write_row(1, 0, ["Radar", "Process transmitters", 1e-6, 0.06, "=C2*2"])

    with zipfile.ZipFile(io.BytesIO(xlsx(Types=write))) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    for name, text in parts.items():
        text = text if stale else text.replace(' fullCalcOnLoad="1"', "")
        parts[name] = text.replace("</f><v>0</v>", f"</f>{result}")
    return archive(parts)


@pytest.mark.parametrize(
    ("result", "stale"), [("", False), ("<v />", False), ("<v></v>", True), ("<v>0</v>", True)]
)
def test_a_formula_saved_without_its_result_is_refused(load, result, stale):
    with pytest.raises(CommandError, match=r"row 2, column lambda_dd.*without its result"):
        load("types", with_formula(result, stale=stale))


@pytest.mark.parametrize(("result", "stale"), [(0, False), (2e-6, True)])
def test_a_formula_counts_by_its_result(load, result, stale):
    load("types", with_formula(f"<v>{result}</v>", stale=stale))
    assert EquipmentType.objects.get(type="Radar").lambda_dd == result
