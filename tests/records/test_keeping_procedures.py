import json
import re
from datetime import timedelta
from pathlib import Path

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.exchange.services.exporting import export_file
from sisapp.exchange.services.importing import import_file
from sisapp.records.models import ProcedureVersion, Step
from sisapp.records.resources import PROCEDURES, TESTS
from sisapp.records.services.starters import STARTERS
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import create_facility
from tests.conftest import flat, submit
from tests.records.field_work import VALVE, followed, procedure

API = "/api/v1/facilities/NORTH"


def load(facility, resource, data):
    import_file(facility=facility, actor=COMMAND_LINE, resource=resource, data=data, name="file")


def as_sent(form):
    """What a browser would send of the procedure's form as it is shown."""
    boxes = [*form, *form.steps.management_form, *(box for step in form.steps for box in step)]
    return {
        b.html_name: b.value() for b in boxes if b.value() is not None and b.value() is not False
    }


def test_only_a_change_to_its_content_makes_a_version(desk, api_as):
    changes = [{}, {}, {"withdrawn": True}, {"coverage": 0.8}, {"steps": VALVE["steps"][:1]}]
    assert [procedure(desk, **change).version for change in changes] == [1, 1, 1, 2, 3]
    versions = api_as("viewer").get(f"{API}/versions/procedures/TP-1/").json()
    assert [(v["coverage"], len(v["steps"])) for v in versions] == [(1, 3), (0.8, 3), (1, 1)]


def test_a_test_keeps_the_version_in_force_on_its_day(desk, today):
    procedure(desk, coverage=0.7)
    ProcedureVersion.objects.update(since=today - timedelta(100))
    followed(desk, "pass", 12, 5)
    procedure(desk, steps=[{"instruction": "Read it.", "high": 1}])
    again = followed(desk, "pass", 12, 5)
    late = followed(desk, "pass", 12, 5, reference="T2", date=today - timedelta(1))
    new = followed(desk, 0.5, reference="T3", date=today)
    assert [(t.procedure_version, t.coverage) for t in (again, late, new)] == [
        (1, 0.7),
        (1, 0.7),
        (2, 1),
    ]
    assert desk.du() == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"type": None}, "either an equipment type or a SIF"),
        ({"sif": "SIF-1"}, "either an equipment type or a SIF"),
        ({"type": None, "sif": "SIF-1"}, "A response time is one tag's"),
        ({"coverage": None}, "coverage: Is required"),
        ({"steps": []}, "1 to 100 steps"),
        ({"steps": ["Look"]}, "Step 1: A step can have only"),
        ({"steps": [{"high": 3}]}, "Step 1: instruction: Is required"),
        ({"steps": [{"instruction": "Read", "unit": "bar"}]}, "needs a low limit"),
        ({"steps": [{"instruction": "Read", "low": 2, "high": 1}]}, "above the high limit"),
        ({"steps": [{"instruction": "Time", "unit": "ms", "response_time": True}]}, "in seconds"),
    ],
)
def test_a_bad_procedure_is_refused_with_its_cause(desk, values, message):
    with pytest.raises(Refused, match=message):
        procedure(desk, **values)


def test_a_file_has_a_row_for_each_step(site):
    rows = (
        "reference,title,type,coverage,instruction,unit,low,high\n"
        "TP-2,Loop,Pressure transmitter,90 %,Look at it.,,,\n"
        "TP-2,,,,Read the zero.,bar,0,0.2\n"
    )
    load(site, PROCEDURES, rows.encode())
    saved = PROCEDURES.get(site, "TP-2")
    assert saved.coverage == 0.9
    assert saved.step_list == [Step("Look at it."), Step("Read the zero.", "bar", 0, 0.2)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_procedures_and_their_tests_move_to_another_facility_whole(desk, today, suffix):
    procedure(desk, coverage=0.7)
    followed(desk, "pass", (48, 12), 5)
    procedure(desk)
    followed(desk, "pass", 12, 5, reference="T2", date=today)
    south = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH", "name": "South"})
    for resource in (TAGS, PROCEDURES, TESTS):
        for facility in (south, south, desk.facility):
            load(facility, resource, export_file(desk.facility, resource, suffix))
        here, there = (
            {str(e): resource.row(e) for e in resource.all(f)} for f in (desk.facility, south)
        )
        assert here == there


def test_every_example_is_marked_and_saves_once_it_has_a_coverage(desk, api_as):
    api = api_as("engineer")
    examples = api.get("/api/v1/procedure-examples/").json()
    assert len(examples) == 5
    for number, example in enumerate(examples):
        assert "example" in example["description"]
        row = example | {"reference": f"TP-{number}", "type": "Shutdown valve"}
        assert "coverage: Is required" in api.post(f"{API}/procedures/", row).json()["detail"]
        assert api.post(f"{API}/procedures/", row | {"coverage": 0.9}).status_code == 201


def test_an_engineer_adapts_an_example_then_moves_and_removes_steps(site, client_as):
    client, new = client_as("engineer"), "/f/NORTH/new/procedure/?example=gas-detector"
    own = {"reference": "TP-1", "type": "IR point gas detector", "coverage": 0.9}
    client.post(new, as_sent(client.get(new).context["form"]) | own)
    steps = STARTERS["gas-detector"].steps
    assert PROCEDURES.get(site, "TP-1").step_list == steps
    edit = "/f/NORTH/procedures/TP-1/edit/"
    shown = as_sent(client.get(edit).context["form"])
    submit(client, edit, shown)
    submit(client, edit, shown | {"steps-0-number": "2.5", "steps-3-instruction": ""})
    saved = PROCEDURES.get(site, "TP-1")
    assert (saved.version, saved.step_list) == (2, [steps[n] for n in (1, 0, 2, 4)])
    assert "Step 3: The low limit" in submit(client, edit, shown | {"steps-2-low": 99}).text


def test_the_blank_sheet_has_every_step_and_the_tags_own_limit(desk, client_as):
    procedure(desk)
    sheet = flat(client_as("viewer").get("/f/NORTH/procedures/TP-1/sheet/?tag=XV-1"))
    for text in ("Look at it.", "At most 20 s", "From 4 to 7 bar", "As left", "Signature"):
        assert text in sheet


def test_its_page_names_a_changed_step_in_the_words_of_the_form(desk, client_as):
    procedure(desk, steps=VALVE["steps"][:1])
    procedure(desk, kind="partial", steps=VALVE["steps"][:2])
    page = client_as("viewer").get("/f/NORTH/procedures/TP-1/").text
    assert "Steps 2, response time" in page
    assert "Kind of test" in page
    assert "response_time" not in page


def test_the_manuals_file_and_request_work_as_written(site, api_as):
    manual = (Path(__file__).parents[2] / "docs/procedures.md").read_text(encoding="utf-8")
    examples = dict(re.findall(r"```(\w+)\n(.*?)```", manual, re.DOTALL))
    load(site, PROCEDURES, examples["csv"].encode())
    test = api_as("reporter").post(f"{API}/tests/", json.loads(examples["json"]) | {"tag": "XV-1"})
    sides = [test.json()[name] for name in ("as_found", "as_left", "response_seconds", "coverage")]
    assert sides == ["fail", "pass", 48, 0.9]
