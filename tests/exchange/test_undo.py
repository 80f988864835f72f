from contextlib import suppress
from datetime import date
from random import Random

import pytest
from django.core.management import CommandError
from django.db import connection

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.sheets import write_csv
from sisapp.exchange.services.columns import file_resources
from sisapp.followup.status.services import status_json
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.services.review import review
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.services.facilities import update_facility
from sisapp.register.services.names import rename
from tests.database_fixtures import write_once

API = "/api/v1/facilities/NORTH"
VALVE = {"type": "Shutdown valve", "installed": "2020-01-01", "test_months": 12}
REPORTS = "reference,tag,date,failure_mode\n"
DAYS = ["2022-03-01", "2023-03-01", "2024-03-01"]
TAG_NAMES = ["XV-1", "XV-2", "XV-3"]
ON = {"reference": ["A", "B", "C", "D"], "tag": TAG_NAMES, "date": DAYS}
# What a random file may hold. There are few values, so that its rows meet those that are there.
CHOICES = {
    "types": {
        "type": ["Own", "Shutdown valve"],
        "group": [6],
        "lambda_du": [1e-6, 4e-6],
        "beta": [0.1],
    },
    "tags": {
        "tag": [*TAG_NAMES, "XV-4"],
        "type": ["Shutdown valve"],
        "installed": ["2019-01-01", "2021-01-01"],
        "test_months": [12],
        "test_coverage": [0.8, 1],
        "area": ["", "Deck"],
    },
    "sifs": {
        "sif": ["S1", "S2"],
        "name": ["Close"],
        "sil_target": [1, 2],
        "subsystem": ["final"],
        "group": [1],
        "voting": ["1oo1"],
        "channel": [1],
        "tag": TAG_NAMES,
    },
    "replacements": ON | {"type": ["", "Own"], "serial": ["", "S-9"]},
    "failures": ON | {"failure_mode": ["FTC", "ELU"], "classification": ["", "", "DU", "NA"]},
    "tests": ON | {"result": ["pass", "fail", "fail"]},
    "outages": ON | {"ended": ["", "2024-06-01"], "voided": ["no", "no", "yes"]},
    "bypasses": ON
    | {"expires": ["2024-04-01"], "reason": ["Work"], "compensating_measure": ["Watch", "Stop"]},
    "actions": {
        "reference": ["A", "B"],
        "title": ["Look", "Mend"],
        "date": DAYS,
        "due": ["2024-06-01"],
        "tag": TAG_NAMES,
    },
    "demands": {"reference": ["A", "B"], "sif": ["S1"], "date": DAYS, "result": ["pass", "fail"]},
}


@pytest.fixture
def save(facility):
    def saved(resource, **row):
        return resource.save_one(facility=facility, actor=COMMAND_LINE, row=row)

    def write():
        for tag in TAG_NAMES:
            saved(TAGS, tag=tag, **VALVE)
        group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]}
        saved(SIFS, sif="S1", name="Close", sil_target=2, groups=[group])

    write_once(write)
    facility.refresh_from_db()
    return saved


@pytest.fixture
def imported(save, summary):
    return lambda name, content: summary(name, content)["import"]


@pytest.fixture
def undo(run):
    return lambda number, *options: run("undo", number, "--facility", "NORTH", *options)


def everything(facility):
    rows = {
        name: {str(entry): resource.row(entry) for entry in resource.all(facility)}
        for name, resource in file_resources().items()
    }
    status = status_json(facility, date(2025, 1, 1))
    return rows, {key: status[key] for key in status.keys() - {"revision", "computed_at"}}


def random_file(random, name):
    key, *others = CHOICES[name]
    keys = random.sample(CHOICES[name][key], 2)
    rows = [[one, *(random.choice(CHOICES[name][column]) for column in others)] for one in keys]
    return write_csv([[key, *others], *rows])


@pytest.mark.parametrize("seed", range(2))
def test_undoing_random_imports_in_turn_restores_every_row_and_the_status(
    facility, imported, undo, seed
):
    random, steps = Random(seed), []
    names = [*CHOICES, "failures", "tests", "replacements"]
    for name in ["types", *random.sample(names, len(names))]:
        before = everything(facility)
        with suppress(CommandError):  # Such as two replacements of a tag on one day.
            steps.append((imported(name, random_file(random, name)), before))
    assert len(steps) > 7
    for number, before in reversed(steps):
        undo(number)
        assert everything(facility) == before, f"import {number}"


def test_the_status_does_not_depend_on_the_order_in_which_the_database_gives_rows(save, facility):
    """On PostgreSQL a row that is changed and put back may come in another place."""
    for number in range(12):
        more = {"installed": date(2019, 1 + number, 7), "test_coverage": 0.61 + number / 37}
        save(TAGS, tag=f"XV-1{number}", **VALVE | more)
    forwards = everything(facility)
    if connection.vendor == "sqlite":
        connection.cursor().execute("PRAGMA reverse_unordered_selects = ON")
    for tag in TAGS.all(facility).order_by("-pk"):
        TAGS.model.objects.filter(pk=tag.pk).update(tag=tag.tag)
    try:
        assert everything(facility) == forwards
    finally:
        if connection.vendor == "sqlite":
            connection.cursor().execute("PRAGMA reverse_unordered_selects = OFF")


def test_what_an_import_displaced_comes_back_and_the_file_can_be_imported_again(
    save, facility, imported, undo
):
    test = save(TESTS, reference="T1", tag="XV-1", date=DAYS[0], result="fail")
    file = f"{REPORTS}N1,XV-1,{DAYS[0]},FTC\nN2,XV-2,{DAYS[1]},FTC\n"
    number, counted = imported("failures", file), FailureReport.objects.counted_du(date.max)
    assert sorted(map(str, counted.all())) == ["N1", "N2"]
    assert "No longer counted as DU: N1, N2." in undo(number)
    test.refresh_from_db()
    assert (list(map(str, counted.all())), str(test.failure)) == (["T1-F"], "T1-F")
    with pytest.raises(CommandError, match="undone already"):
        undo(number)
    imported("failures", file)
    assert sorted(map(str, counted.all())) == ["N1", "N2"]
    trail = AuditEntry.objects.filter(key="N2").order_by("id")
    assert [row.action for row in trail] == ["added", "deleted", "added"]


def test_later_work_stops_an_undo_and_is_named(save, facility, imported, undo, run):
    tags = imported("tags", "tag,type,installed,test_months\nXV-9,Shutdown valve,2020-01-01,12\n")
    reports = imported("failures", f"{REPORTS}N1,XV-9,{DAYS[0]},FTC\nN2,XV-9,{DAYS[1]},FTC\n")
    run("rename", "tags", "XV-9", "XV-8", "--facility", "NORTH")
    review(facility=facility, actor=COMMAND_LINE, reference="N2")
    before = everything(facility)
    with pytest.raises(CommandError, match="XV-8 is used by failure report N"):
        undo(tags)
    with pytest.raises(
        CommandError, match=r"^The failure report N2 has later work: command line reviewed"
    ):
        undo(reports)
    assert everything(facility) == before


def test_a_replacement_stays_once_its_unit_has_failed(save, imported, undo):
    imported("types", "type,group,lambda_du,beta\nOwn,6,1e-6,0.1\n")
    number = imported("replacements", f"reference,tag,date,type\nR1,XV-1,{DAYS[0]},Own\n")
    save(FAILURES, reference="F1", tag="XV-1", date=DAYS[1], failure_mode="FTC")
    with pytest.raises(CommandError, match="F1 counts for the unit of R1"):
        undo(number)


def test_an_undo_does_not_get_round_the_lock(facility, imported, undo):
    number = imported("sifs", "sif,name,sil_target\nS1,Close,3\n")
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": True})
    with pytest.raises(CommandError, match="S1: SIL target: The register is locked"):
        undo(number)


def test_the_preview_names_what_goes_and_saves_nothing(facility, imported, client_as, api_as):
    number = imported("failures", f"{REPORTS}N1,XV-1,{DAYS[0]},FTC\n")
    address, engineer = f"/f/NORTH/imports/{number}/undo/", client_as("engineer")
    assert address in engineer.get("/f/NORTH/imports/").text
    assert "1 failure report will be deleted" in engineer.get(address).text
    assert client_as("reporter").post(address).status_code == 403
    api = api_as("engineer")
    answer = api.post(f"{API}/imports/{number}/undo/", {"dry_run": True}).json()
    assert (answer["saved"], answer["du_failures_lost"]) == (False, ["N1"])
    assert [change["before"]["state"] for change in answer["status_changes"]] == ["missed"]
    assert FailureReport.objects.count() == 1
    engineer.post(address)
    assert FailureReport.objects.count() == 0
    (listed,) = api.get(f"{API}/imports/").json()["results"]
    assert (listed["undone_by"], listed["counts"]["failures"]["added"]) == ("engineer", 1)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("failures", f"{REPORTS}N-F,XV-1,{DAYS[0]},FTC\n"),
        ("tests", f"reference,tag,date,result\nN,XV-1,{DAYS[0]},fail\n"),
    ],
)
def test_a_du_failure_stays_while_a_later_import_repeats_it(imported, undo, name, file):
    first, second = imported(name, file), imported(name, file)
    with pytest.raises(CommandError, match=f"DU failure N-F is also in import {second}"):
        undo(first)
    assert FailureReport.objects.count() == 1
    undo(second)
    assert "No longer counted as DU: N-F." in undo(first)


def test_a_failed_test_counts_once_in_the_list_and_its_undo_names_the_sif(facility, imported, undo):
    number = imported("tests", f"reference,tag,date,result\nT,XV-1,{DAYS[0]},fail\n")
    one = {"added": 1, "changed": 0}
    assert facility.imports.get().counts == {"tests": one, "failures": one}
    assert "\nS1: Misses its target" in undo(number, "--dry-run")


def test_an_undo_names_the_tags_that_get_a_longer_interval_back(imported, undo):
    number = imported("tags", "tag,test_months\nXV-1,6\nXV-2,24\n")
    assert "A longer test interval comes back for: XV-1." in undo(number, "--dry-run")


def test_an_undo_does_not_reach_another_entry_that_has_taken_the_name(facility, imported, undo):
    number = imported("sifs", "sif,name,sil_target\nS2,Open,1\n")
    for key, name in (("S2", "S3"), ("S1", "S2")):
        given = {"key": key, "name": name, "keep_old_name": False}
        rename(resource=SIFS, facility=facility, actor=COMMAND_LINE, **given)
    with pytest.raises(CommandError, match="Another SIF now has the name S2"):
        undo(number)
