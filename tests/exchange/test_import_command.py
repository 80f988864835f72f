import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from pathlib import Path

import pytest
from django.core.management import CommandError
from django.db import connection

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.exchange.services.saving import save_parts
from sisapp.followup.status.services import status_json
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.services.review import review
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, TAGS, TYPES
from tests.conftest import EXAMPLE
from tests.exchange.files import MANY_VALVES, REPORTS

SAP = "Notification;Functional Loc.;Malfunct. start;Damage Code;Detection method;System status\n"
TAG = "tag,type,installed,test_months\nPT-1,Pressure transmitter,2020-01-01,12\n"
EXPECTED = Path(__file__).parents[1] / "data" / "example-plant" / "expected.json"


def test_the_example_plant_gives_its_known_status_and_a_second_import_changes_nothing(load):
    files = {kind: (EXAMPLE / f"{kind}.csv").read_bytes() for kind in ("tags", "sifs", "failures")}
    for kind, content in files.items():
        load(kind, content, facility="NEW")
    status = status_json(Facility.objects.get(code="NEW"), date(2025, 12, 31))
    calculated, expected = (
        {sif["sif"]: sif["current"]["pfd_avg"] for sif in plant["sifs"]}
        for plant in (status, json.loads(EXPECTED.read_text()))
    )
    assert calculated == pytest.approx(expected, rel=1e-3)
    trail = AuditEntry.objects.count()
    for kind, content in files.items():
        assert "0 added, 0 changed" in load(kind, content, facility="NEW")
    assert AuditEntry.objects.count() == trail


def test_a_dry_run_or_a_refusal_leaves_not_even_the_facility(load):
    assert "1 added" in load("tags", TAG, "--dry-run", "--save-mapping")
    with pytest.raises(CommandError, match="row 3, column test_months"):
        load("tags", TAG + "PT-2,Pressure transmitter,2020-01-01,-1\n")
    with pytest.raises(CommandError, match="Unknown facility"):
        load("failures", REPORTS)
    assert (Facility.objects.count(), AuditEntry.objects.count()) == (0, 0)


def test_a_dry_run_names_the_sifs_that_would_change(load, plant):
    lines = load("failures", MANY_VALVES, "--dry-run").splitlines()
    (line,) = [line for line in lines if line.startswith("SIF-029")]
    assert line.startswith("SIF-029: Met on paper")
    assert "-> Misses its target" in line
    assert FailureReport.objects.count() == 8


@pytest.mark.django_db(transaction=True)
def test_a_technician_can_report_while_a_dry_run_has_saved_its_rows(load, plant, monkeypatch):
    def report():
        row = {"reference": "V1", "tag": "27-XSV-0001", "date": "2025-01-01"}
        FAILURES.save_one(facility=Facility.objects.get(), actor=COMMAND_LINE, row=row)
        connection.close()

    def save_then_report(*arguments):
        changed = save_parts(*arguments)
        pool.submit(report).result(timeout=30)
        return changed

    monkeypatch.setattr("sisapp.exchange.services.importing.save_parts", save_then_report)
    with ThreadPoolExecutor() as pool:
        assert "40 added" in load("failures", MANY_VALVES, "--dry-run")
    assert FailureReport.objects.count() == 9


def test_a_dry_run_does_not_show_a_disputed_sif_as_on_target(few_tags, load):
    today = date.today()
    tests = "".join(f"{x},{x},{today},pass\n" for x in ("27-PST-0001", "27-XSV-0001"))
    load("tests", f"reference,tag,date,result\n{tests}")
    demands = "".join(f"{n},SIF-029,{today - timedelta(n)},pass\n" for n in (10, 20))
    printed = load("demands", f"reference,sif,date,result\n{demands}", "--dry-run")
    assert "-> Met, but disputed" in printed


def test_a_plants_own_procedure_column_is_not_read_where_there_are_no_procedures(load, plant):
    file = "reference,tag,date,result,Procedure,Coverage\n1,27-XSV-0001,2024-01-01,pass,TP-1,high"
    assert "nothing here uses them: Procedure, Coverage" in load("tests", file)


def test_faults_come_together_with_row_column_and_value(load, plant, tmp_path):
    rows = "1;27-PST-0001;01.02.2024;ERO\n2;=X;01.02.2024;ERO\n\n3;27-PST-0001;soon;ERO\n"
    rows += "4;27-PST-0001;01.02.2024;FTC\n5;27-PST-0001;01.02.2199;ERO\n"
    with pytest.raises(CommandError, match="4 faults"):
        load("failures", SAP + rows, "--errors", tmp_path / "faults.csv")
    lines = (tmp_path / "faults.csv").read_text().splitlines()[1:]
    assert [line.split(",")[1:4] for line in lines] == [
        ["3", "Functional Loc. (tag)", "'=X"],
        ["5", "Malfunct. start (date)", "soon"],
        ["6", "Damage Code (failure_mode)", "FTC"],
        ["7", "Malfunct. start (date)", "2199-02-01"],
    ]
    assert FailureReport.objects.count() == 8


def test_a_missing_column_is_one_fault_and_held_entries_need_only_their_key(load, plant):
    with pytest.raises(CommandError, match="1 fault:\n  The column date is missing"):
        load("failures", "reference,tag,When\n1,27-PST-0001,2024-01-01\n2,27-PST-0001,2024-01-01")
    load("tags", "tag,description\n27-pst-0001,Separator")
    tag = TAGS.get(plant, "27-PST-0001")
    assert (tag.description, tag.test_months) == ("Separator", 6)


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize(
    ("items", "mode", "counted"),
    [
        (["ELU,,NA", "FTC,,", "SPO,,"], "FTC", "DU"),
        (["FTC,Continuous condition monitoring,", "DOP,Functional test,"], "DOP", "DU"),
        (["FTC,,", "FTC,,SU"], "FTC", "SU"),
        (["FTC,,SU", "ELU,,DU"], "FTC", "DU"),
        (["FTC,,NA", "FTC,,DD", "FTC,,SU"], "FTC", "DD"),
        (["FTC,,", ",,NA"], "FTC", "DU"),
        (["FTC,,", ",Continuous condition monitoring,"], "FTC", "DU"),
        ([",,", "Spurious operation,,"], "SPO", "SU"),
    ],
)
def test_rows_of_one_notification_keep_the_most_severe_mode(
    load, plant, turn, items, mode, counted
):
    rows = "".join(f"77,27-XSV-0001,2024-01-01,{item}\n" for item in items[::turn])
    assert f"1 added, 0 changed, 0 unchanged, {len(items) - 1} merged" in load(
        "failures", REPORTS + rows
    )
    report = FAILURES.get(plant, "77")
    assert (str(report.failure_mode), report.counted_as) == (mode, counted)


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize(
    ("items", "saved"),
    [
        (["FTC,no,,,", "FTC,yes,,,"], (True, None, False, False)),
        (["FTC,no,,no,no", "ELU,yes,,yes,yes"], (True, None, True, True)),
        (["FTC,,2024-01-02,,", "FTC,yes,,,"], (True, None, False, False)),
        (["FTC,,2024-01-02,,", "FTC,,2024-03-04,,"], (None, date(2024, 3, 4), False, False)),
        (["FTC,,,,", "ELU,no,2024-01-02,,"], (None, None, False, False)),
    ],
)
def test_rows_of_one_notification_keep_the_least_hopeful_value_of_each_column(
    load, plant, turn, items, saved
):
    columns = ("awaiting_repair", "repaired", "systematic", "common_cause")
    rows = "".join(f"77,27-XSV-0001,2024-01-01,{item}\n" for item in items[::turn])
    load("failures", f"reference,tag,date,failure_mode,{','.join(columns)}\n{rows}")
    assert FAILURES.all(plant).values_list(*columns).get(reference="77") == saved


def test_one_notification_on_two_tags_is_refused_rather_than_one_failure_lost(load, plant):
    with pytest.raises(CommandError, match=r"row 3, column tag.*27-XSV-0001 in row 2"):
        load("failures", REPORTS + "7,27-XSV-0001,2024-01-01,FTC\n7,27-XSV-0002,2024-01-01,FTC")


def test_a_cancelled_notification_is_left_out_or_voided_if_we_hold_it(load, plant):
    rows = "000010005301;27-XSV-0009;17.02.2025;ELU;;DLFL NOCO\n9;PUMP;never;XX;;CAN\n"
    summary = json.loads(load("failures", SAP + rows, "--json"))
    assert (summary["added"], summary["voided"], summary["cancelled"]) == (0, 1, 1)
    assert FAILURES.get(plant, "10005301").voided
    assert "0 changed, 1 unchanged" in load("failures", SAP + rows)
    assert "not brought back by the file: 10005301" in load(
        "failures", SAP + rows.replace("DLFL", "")
    )


def test_a_file_never_undoes_a_review(load, plant, actor):
    review(
        facility=plant,
        actor=actor("engineer"),
        reference="10005120",
        classification="NA",
        reason="Test rig fault",
    )
    printed = load("failures", (EXAMPLE / "failures.csv").read_bytes())
    assert FAILURES.get(plant, "10005120").counted_as == "NA"
    assert "stands, not the file's: 10005120" in printed


def test_equipment_outside_the_register_is_skipped_and_listed_only_when_asked(load, plant):
    content = SAP + "1;27-PST-0001;01.02.2024;ERO\n2;PUMP-1;01.02.2024;VIB\n"
    with pytest.raises(CommandError, match="--skip-unknown"):
        load("failures", content)
    printed = load("failures", content, "--skip-unknown")
    assert "1 added" in printed
    assert "row 3, column Functional Loc. (tag), value 'PUMP-1'" in printed


def test_a_record_finds_its_tag_by_the_maintenance_systems_id(load, plant):
    load("tags", "tag,Equipment\n27-PST-0001,000000000000004242")
    load(
        "failures",
        "WONUM,LOCATION,ASSETNUM,REPORTDATE\n1,AREA-7,4242,2024-01-01\n2,4242.0,,2024-01-02",
    )
    assert [str(FAILURES.get(plant, reference).tag) for reference in "12"] == ["27-PST-0001"] * 2


def test_saved_headings_and_codes_serve_later_imports_but_not_files_with_our_names(load, plant):
    heading = "Case,tag,date,Fault,detection,classification\n"
    options = ["--column", "Case=reference", "--column", "Fault=failure_mode", "--save-mapping"]
    options += ["--column", "classification=", "--mode-code", "0010=ftc"]
    options += ["--method-code", "CM=Continuous condition monitoring"]
    load("failures", heading + "1,27-XSV-0001,2024-01-01,0010,CM,VALVES", *options)
    load("failures", heading + "2,27-XSV-0001,2024-01-02,10,cm,VALVES")
    load("failures", REPORTS + "3,27-XSV-0001,2024-01-03,FTC,,SU")
    assert [FAILURES.get(plant, reference).counted_as for reference in "123"] == ["DD", "DD", "SU"]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--column=tag", "lacks the ="),
        ("--column=tag=colour", "no column 'colour'"),
        ("--column=Nowhere=tag", "no heading 'Nowhere'"),
        ("--mode-code=1=XYZ", "not in the catalogue"),
        ("--mode-code=FTC=SPO", "already means FTC"),
        ("--percent=tag", "takes no percentages"),
        ("--encoding=klingon", "no text encoding"),
    ],
)
def test_a_wrong_option_is_refused(load, facility, option, message):
    with pytest.raises(CommandError, match=message):
        load("failures", REPORTS, option)


def test_each_kind_takes_a_spreadsheets_spellings(load, plant):
    load("types", "Type;Group;λDU;β\nBig valve;6,0;5,00E-07;6 %")
    load(
        "sifs",
        "SIF;Navn;SIL;Subsystem;Voting;Tag\n"
        + "S;A;SIL 2;Sensors;1002;27-pst-0001\nS;;;Sensors;;27-pst-0002",
    )
    load("tests", "WONUM;LOCATION;REPORTDATE;ACTFINISH;Resultat\n1;27-PST-0001;1.1.24;3.2.24;OK")
    kind, sif, test = TYPES.get(plant, "Big valve"), SIFS.get(plant, "S"), TESTS.get(plant, "1")
    assert (kind.group.number, kind.lambda_du, kind.beta) == (6, 5e-7, 0.06)
    assert (sif.sil_target, sif.groups[0]["channels"]) == (2, [["27-PST-0001"], ["27-PST-0002"]])
    assert (test.date, test.result) == (date(2024, 2, 3), "pass")


def test_a_sif_file_without_structure_keeps_the_groups_and_one_with_a_fault_names_its_row(
    load, plant
):
    load("sifs", "sif,trip_point\nSIF-029,80 barg")
    assert len(SIFS.get(plant, "SIF-029").groups) == 3
    with pytest.raises(CommandError, match="1 fault:\n  row 3, column tag, value 'X'"):
        load(
            "sifs",
            "sif,subsystem,voting,tag\nSIF-029,sensor,1oo1,27-PST-0001\nSIF-029,final,1oo1,X",
        )


def test_a_list_that_leaves_out_a_sifs_other_subsystems_names_the_tags_that_go(load, plant):
    assert "takes these tags out" not in load("sifs", "sif,trip_point\nSIF-029,80 barg")
    printed = load("sifs", "SIF,Sensors\nSIF-029,27-PST-0001")
    assert re.search(r"Warning: .* takes these tags out: SIF-029 \(.*27-XSV-0001", printed)


def test_a_file_of_several_batches_is_still_all_or_nothing(load, plant, monkeypatch):
    monkeypatch.setattr("sisapp.exchange.services.saving.BATCH", 1)
    content = "reference,tag,date,result\n" + "".join(
        f"{n},27-PST-0001,2024-01-0{n},pass\n" for n in "123"
    )
    with pytest.raises(CommandError, match="row 5, column reference, value '2': 2 stands twice"):
        load("tests", content + "2,27-PST-0002,2024-01-05,pass")
    assert not TESTS.all(plant).exists()
    assert "3 added" in load("tests", content)
