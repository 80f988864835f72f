import json
import re
from datetime import date

import pytest
from django.core.management import CommandError
from django.urls import reverse

from benchmarks.pages import routes
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.errors import Refused
from sisapp.followup.models import Alert
from sisapp.followup.status.services import current_status, status_json, stored_status
from sisapp.followup.status.storing import compute, store
from sisapp.records.resources import FAILURES
from sisapp.register.changes import history_of
from sisapp.register.models import Tag
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import update_facility
from sisapp.studies.saved.services import STUDIES
from sisapp.studies.saved.techniques import TECHNIQUES
from tests.database_fixtures import write_once
from tests.followup.helpers import API, command, raised

VALVE = {"type": "Shutdown valve", "installed": "2020-01-01", "test_months": 12}
REPORT = {"date": "2022-01-01", "failure_mode": "FTC"}


@pytest.fixture
def save(facility):
    def saved(resource, **row):
        return resource.save_one(facility=facility, actor=COMMAND_LINE, row=row)

    def write():
        saved(TAGS, tag="XV-01", **VALVE)
        saved(TAGS, tag="Spare", **VALVE)
        group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-01"]]}
        saved(SIFS, sif="SIF-01", name="Close", sil_target=3, groups=[group])
        saved(FAILURES, reference="F1", tag="XV-01", **REPORT)

    write_once(write)
    facility.refresh_from_db()
    return saved


def figures(facility):
    status = status_json(facility, date(2024, 1, 1))
    return json.dumps([status["sifs"], status["populations"]])


def test_renaming_changes_the_names_and_nothing_else(save, facility):
    expected = figures(facility)
    current_status(facility)
    alerts = Alert.objects.count()
    for resource, old, new in (
        ("tags", "XV-01", "XV-10"),
        ("sifs", "SIF-01", "SIF-10"),
        ("types", "Shutdown valve", "Ball valve"),
    ):
        assert command("rename", resource, old, new) == f"{old} is now {new}.\n"
        expected = expected.replace(old, new)
    assert figures(facility) == expected
    current_status(facility)
    assert (Alert.objects.count(), Alert.objects.get(kind="sif_lost").subject) == (alerts, "SIF-10")
    assert [row.action for row in history_of(TAGS.get(facility, "XV-10"))] == ["renamed", "added"]


def test_the_old_name_still_finds_it(save, facility, api_as, client_as, tmp_path):
    api = api_as("engineer")
    assert api.post(f"{API}/rename/tags/XV-01/", {"name": "XV-10"}).json()["tag"] == "XV-10"
    client_as("engineer").post(
        "/f/NORTH/tags/XV-10/rename/", {"name": "XV-11", "keep_old_name": "on"}
    )
    assert "<h1>" in client_as("viewer").get("/f/NORTH/tags/xv-01/").text
    assert api.put(f"{API}/tags/XV-01/", {"tag": "XV-10", "area": "Deck"}).json()["tag"] == "XV-11"
    assert api.put(f"{API}/tags/XV-01/", {"tag": "Spare"}).status_code == 400
    (file := tmp_path / "reports.csv").write_text("reference,tag,date\nF2,XV-01,2023-01-01\n")
    command("import", "failures", file)
    assert api.get(f"{API}/failures/?tag=XV-10").json()["count"] == 2
    assert Tag.objects.count() == 2
    assert api.get(f"{API}/search/?q=XV-01").json()[0]["hits"][0]["key"] == "XV-11"


def test_no_name_fits_two_things(save, facility):
    command("rename", "tags", "XV-01", "XV-10")
    for taken in ("xv-10", "XV-01"):
        with pytest.raises(CommandError, match=r"has this name|earlier name"):
            command("rename", "tags", "Spare", taken)
    with pytest.raises(Refused, match="earlier name of XV-10"):
        TAGS.add(facility=facility, actor=COMMAND_LINE, row=VALVE | {"tag": "XV-01"})
    with pytest.raises(Refused, match="Another tag has this"):
        save(TAGS, tag="Spare", external_id="XV-01")
    rows = [{"tag": "XV-01", "area": "A"}, {"tag": "XV-10", "area": "B"}]
    with pytest.raises(Refused, match="stands twice"):
        TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows)


def test_an_old_name_can_be_freed_for_the_tag_that_really_has_it(save, facility):
    command("rename", "tags", "XV-01", "XV-10")
    command("rename", "tags", "XV-10", "XV-10", "--free-old-name")
    real = save(TAGS, tag="XV-01", **VALVE)
    assert (real.failures.count(), TAGS.get(facility, "XV-10").failures.count()) == (0, 1)


def test_no_page_reads_a_status_from_before_a_renaming(save, facility, monkeypatch):
    current_status(facility)
    save(TAGS, tag="Spare", area="Deck")
    begun = compute(facility)
    command("rename", "types", "Shutdown valve", "Ball valve")
    assert not store(begun)
    monkeypatch.setattr("sisapp.core.jobs.is_running", lambda: True)
    facility.refresh_from_db()
    assert stored_status(facility).estimates["Ball valve"].du_failures == 1


def test_only_what_nothing_refers_to_is_deleted(save, facility, api_as, client_as):
    api = api_as("engineer")
    refusal = api.delete(f"{API}/tags/XV-01/").json()["detail"]
    assert "is used by SIF SIF-01" in refusal
    assert "is used by failure report F1" in refusal
    assert api.delete(f"{API}/types/Shutdown valve/").status_code == 400
    assert api.delete(f"{API}/failures/F1/").status_code == 405
    client_as("engineer").post("/f/NORTH/tags/Spare/delete/", {"reason": "Typed twice"})
    assert [str(tag) for tag in Tag.objects.all()] == ["XV-01"]
    last = api.get(f"{API}/audit/").json()["results"][0]
    assert (last["action"], last["before"]["installed"]) == ("deleted", "2020-01-01")


def test_a_locked_register_loses_no_sif_or_tag(save, facility):
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": True})
    for resource, key in ((SIFS, "SIF-01"), (TAGS, "Spare")):
        with pytest.raises(Refused, match=f"locked, so {key} cannot be deleted"):
            resource.delete(facility=facility, actor=COMMAND_LINE, key=key)
    TYPES.delete(facility=facility, actor=COMMAND_LINE, key="Relay")
    assert not TYPES.all(facility).filter(type="Relay").exists()


def test_a_study_that_names_a_tag_follows_it_and_keeps_it_from_deletion(save, facility):
    ((_, title, inputs),) = TECHNIQUES["fmea"].examples()
    named = {"type": "Relay", "tags": ["spare", "XV-01"]}
    save(STUDIES, reference="A", kind="fmea", title=title, inputs={**inputs, **named})
    command("rename", "tags", "Spare", "XV-02")
    command("rename", "types", "Relay", "Contactor")
    held = STUDIES.get(facility, "A").inputs
    assert (held["type"], held["tags"]) == ("Contactor", ["XV-02", "XV-01"])
    with pytest.raises(Refused, match="XV-02 is used by study A"):
        TAGS.delete(facility=facility, actor=COMMAND_LINE, key="XV-02")


def test_every_address_answers_to_the_old_name_as_it_does_to_the_new(save, client_as):
    renames = {
        "tags": ("XV-01", "XV-10"),
        "sifs": ("SIF-01", "S"),
        "types": ("Shutdown valve", "V"),
    }
    for resource, names in renames.items():
        command("rename", resource, *names)
    client, answers = client_as("engineer"), {}
    for name, route in routes():
        if re.findall(r"<(?:\w+:)?(\w+)>", route) == ["code", "key"]:
            for old, new in renames.values():
                if client.get(reverse(name, args=["NORTH", new])).status_code == 200:
                    answers[name] = client.get(reverse(name, args=["NORTH", old])).status_code
    assert len(answers) > 20
    assert {name: code for name, code in answers.items() if code != 200} == {}


def test_a_revision_a_what_if_and_a_closed_period_take_an_old_name(save, facility, actor, api_as):
    command("rename", "tags", "XV-01", "XV-10")
    command("rename", "types", "Shutdown valve", "Ball valve")
    trial = {"sif": "SIF-01", "schedules": [{"tag": "XV-01", "test_months": 6}]}
    answer = api_as("viewer").post(f"{API}/what-if/", trial | {"rates": {"Shutdown valve": 1e-6}})
    assert answer.json()["tried"]["pfd_avg"] == pytest.approx(1e-6 * 4380 / 2, rel=0.01)
    assert list(raised(facility, actor("engineer"), {"XV-01": 6}).schedules) == ["XV-10"]
    with pytest.raises(CommandError, match="Experience is not sufficient"):
        command("close_period", "--type", "Shutdown valve", "--date", "2024-01-01")


@pytest.mark.parametrize("name", ["tags", "intervals"])
def test_a_program_that_keeps_a_copy_hears_which_keys_are_gone(save, api_as, name):
    for tag in ("Back", "Twice"):
        save(TAGS, tag=tag, **VALVE)
    api = api_as("engineer")
    since = api.get(f"{API}/{name}/").json()["next_changed_since"]
    for old, new in (("XV-01", "XV-2"), ("XV-2", "XV-3"), ("Twice", "Last")):
        api.post(f"{API}/rename/tags/{old}/", {"name": new})
    for tag in ("Spare", "Back", "Last"):
        api.delete(f"{API}/tags/{tag}/")
    save(TAGS, tag="Back", **VALVE)
    page = api.get(f"{API}/{name}/", {"changed_since": since}).json()
    gone = {row["key"]: row["renamed_to"] for row in page["gone"]}
    assert gone == {"XV-01": "XV-3", "XV-2": "XV-3", "Spare": None, "Twice": None, "Last": None}
    later = api.get(f"{API}/{name}/", {"changed_since": page["next_changed_since"]}).json()
    assert later["gone"] == []
