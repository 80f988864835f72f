import io
import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.exporting import template_file
from sisapp.register.models import Facility

pytestmark = pytest.mark.usefixtures("no_child_process")
TEXTS = [
    "=1+1",
    "+47 555",
    "-",
    "@x",
    "'tis",
    "'=x",
    '="a"',
    'two\nlines, "quoted"; æøå',
    "007",
    "#N/A",
]
ON = {"tag": "27-XSV-0001", "date": "2024-03-04"}
NESTED = {"voting": "1oo2", "beta": 0.125, "channels": [["27-XY-0001"], ["27-XY-0002"]]}
MORE = {
    "types": [
        {
            "type": "=Odd",
            "group": 6,
            "lambda_du": 1.234567891e-7,
            "beta": 1,
            "mrt_hours": 1.125,
            "systematic_capability": 2,
        }
    ],
    "tags": [
        {
            "tag": "0042",
            "type": "=Odd",
            "installed": "2020-01-02",
            "test_months": 1.5,
            "external_id": "000123",
            "interval_locked": True,
        }
    ],
    "sifs": [
        {"sif": "-1", "name": "No groups yet", "sil_target": 1},
        {
            "sif": "10.0",
            "name": "Nested",
            "sil_target": 1,
            "groups": [{"subsystem": "final", "voting": "1oo1", "channels": [[NESTED, "0042"]]}],
        },
    ],
    "failures": [
        *({"reference": f"00{n}", **ON, "description": text} for n, text in enumerate(TEXTS)),
        {"reference": "=A1", **ON, "voided": True, "void_reason": "Twice"},
        {"reference": "Total", **ON, "failure_mode": "FTC", "cause": "wear", "systematic": True},
    ],
    "tests": [
        {"reference": "T1", **ON, "result": "pass", "kind": "partial", "response_seconds": 12.345}
    ],
    "procedures": [
        {
            "reference": "TP-1",
            "title": "=Close",
            "type": "=Odd",
            "coverage": 0.875,
            "steps": [{"instruction": "-"}, {"instruction": "Read", "unit": "%", "low": -2.5}],
        }
    ],
    "demands": [{"reference": "D1", "sif": "SIF-029", "date": "2024-01-02", "kind": "spurious"}],
    "bypasses": [
        {
            "reference": "B1",
            **ON,
            "expires": "2024-03-09",
            "reason": "+",
            "compensating_measure": "Watch",
        }
    ],
    "replacements": [
        {"reference": "R1", "tag": "0042", "date": "2023-01-02", "type": "Shutdown valve"},
        {"reference": "R2", "tag": "0042", "date": "2024-01-02", "serial": "007"},
    ],
    "deferrals": [
        {
            "reference": "DF1",
            **ON,
            "until": "2024-04-01",
            "reason": "Ice",
            "compensating_measure": "Watch",
        }
    ],
    "actions": [{"reference": "A1", "title": "Look", "date": "2024-03-04", "due": "2024-05-01"}],
    "outages": [{"reference": "O1", **ON, "ended": "2024-04-03"}],
}


def held(kind, code):
    entries = kind.all(Facility.objects.get(code=code))
    return {str(entry): {name: kind.row(entry)[name] for name in kind.columns} for entry in entries}


def sheet(content, name):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_every_export_reads_back_unchanged_here_and_in_a_new_facility(
    few_tags, run, tmp_path, suffix
):
    for name, kind in file_resources().items():
        kind.save(facility=few_tags, actor=COMMAND_LINE, rows=MORE[name])
    for name in file_resources():
        path = tmp_path / f"{name}.{suffix}"
        run("export", name, path, "--facility", "NORTH")
        printed = run("import", name, path, "--facility", "NORTH")
        assert "0 added, 0 changed" in printed
        assert "not read" not in printed
        run("import", name, path, "--facility", "COPY")
    for kind in file_resources().values():
        assert held(kind, "COPY") == held(kind, "NORTH")


def test_text_stays_text_and_numbers_stay_numbers(plant, client_as):
    file_resources()["types"].save(facility=plant, actor=COMMAND_LINE, rows=MORE["types"])
    client = client_as("viewer")
    (_, row) = sheet(client.get("/f/NORTH/export/types.xlsx?search=odd").content, "types")
    assert row[:4] == ["=Odd", "Shutdown valves", 1.234567891e-7, 1]
    assert (
        b"\n'=Odd,Shutdown valves,1.234567891e-07,1,"
        in client.get("/f/NORTH/export/types.csv").content
    )


def test_a_bad_filter_an_unknown_kind_and_an_outsider_get_no_file(plant, client_as):
    assert client_as("viewer").get("/f/NORTH/export/failures.csv?date_from=x").status_code == 400
    assert client_as("viewer").get("/f/NORTH/export/status.xlsx?as_of=x").status_code == 400
    assert client_as("viewer").get("/f/NORTH/export/users.csv").status_code == 404
    assert client_as("outsider").get("/f/NORTH/export/tags.csv").status_code == 404


def test_the_status_workbook_has_the_example_plants_known_figures(plant, run, tmp_path):
    run("export", "status", tmp_path / "s.xlsx", "--facility", "NORTH", "--as-of", "2025-12-31")
    content = (tmp_path / "s.xlsx").read_bytes()
    heading, *rows = sheet(content, "SIFs")
    expected = json.loads(
        (Path(__file__).parents[1] / "data/example-plant/expected.json").read_text()
    )
    assert {row[0]: row[heading.index("Current PFDavg")] for row in rows} == pytest.approx(
        {sif["sif"]: sif["current"]["pfd_avg"] for sif in expected["sifs"]}, rel=1e-3
    )
    assert ["Pressure transmitter", 59, 6, 6, 4] in [row[:5] for row in sheet(content, "Intervals")]
    assert ["As of", date(2025, 12, 31)] in sheet(content, "About")
    with pytest.raises(CommandError, match=r"must end in \.xlsx"):
        run("export", "status", tmp_path / "s.csv", "--facility", "NORTH")


@pytest.mark.parametrize("name", file_resources())
def test_every_template_is_an_empty_file_of_its_kind(facility, load, name):
    for suffix in ("csv", "xlsx"):
        assert load(name, template_file(file_resources()[name], suffix)).startswith(
            f"0 rows of {name}"
        )


def test_a_list_that_names_over_a_thousand_tags_is_exported_and_read_back(facility, load, api_as):
    tags = [f"T{number}" for number in range(1100)]
    load(
        "tags",
        "tag,type,installed,test_months\n" + "".join(f"{x},Relay,2020-01-01,6\n" for x in tags),
    )
    load("outages", "reference,tag,date\n" + "".join(f"{x},{x},2021-01-01\n" for x in tags))
    exported = api_as("viewer").get("/api/v1/facilities/NORTH/export/outages.csv").content
    assert "1100 unchanged" in load("outages", exported)
