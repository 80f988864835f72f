"""One valve with λDU = 2e-6, tested yearly and with no experience yet, has a PFD of 8.76e-3."""

import json
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import transaction

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.followup.models import Revision
from sisapp.followup.revisions.services import approve, cancel, checked_again
from sisapp.followup.status.services import status_json
from sisapp.records.resources import TESTS
from sisapp.register.models import Sif
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import facility_named, update_facility
from sisapp.register.services.names import rename
from tests.database_fixtures import write_once
from tests.followup.helpers import API, TODAY, command, raised

pytestmark = pytest.mark.usefixtures("go_to")
EVE, SOON = TODAY - timedelta(1), TODAY + timedelta(30)
ONE = 2e-6 * 8760 / 2
PAIR = 0.05 * ONE + (2e-6 * 8760) ** 2 / 3


def voted(voting, *tags):
    return [{"subsystem": "final", "voting": voting, "channels": [[tag] for tag in tags]}]


REDUNDANT = {"sifs": [{"sif": "A", "groups": voted("1oo2", "XV-1", "XV-2")}]}


def save(resource, facility, **row):
    return resource.save_one(facility=facility, actor=COMMAND_LINE, row=row)


def build(facility):
    """No test is on record and none is assumed, so the design rate stays in use."""

    def write():
        start = TODAY - timedelta(100)
        update_facility(facility=facility, actor=COMMAND_LINE, values={"records_to": start})
        save(TYPES, facility, type="Shutdown valve", lambda_du=2e-6, beta=0.05)
        for tag in ("XV-1", "XV-2"):
            save(TAGS, facility, tag=tag, type="Shutdown valve", installed=start, test_months=12)
        save(SIFS, facility, sif="A", name="Inlet", sil_target=1, groups=voted("1oo1", "XV-1"))

    write_once(write)
    facility.refresh_from_db()
    return facility


@pytest.fixture
def valves(facility, go_to):
    return build(facility)


@pytest.fixture
def revise(valves, actor):
    def raise_and_approve(rows, **more):
        revision = raised(valves, actor("engineer"), {}, rows=rows, justification="J", **more)
        return approve(revision=revision, actor=actor("approver"), note="Accepted")

    return raise_and_approve


@contextmanager
def undone():
    """Several cases can share one costly set-up, if each is rolled back."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def lock(facility):
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": True})


def sifs(facility, day=None):
    return {sif["sif"]: sif for sif in status_json(facility, day)["sifs"]}


def pfd(facility, day=None):
    return pytest.approx(sifs(facility, day)["A"]["current"]["pfd_avg"])


def test_a_voting_changes_from_its_day_and_the_approver_sees_what_it_does(valves, api_as):
    body = {"title": "Second valve", "reason": "Fitted", **REDUNDANT}
    effect = api_as("engineer").post(f"{API}/revisions/", body).json()["effect"]
    (edit,), (row,) = effect["edits"], effect["sifs"]
    assert [edit[side]["groups"][0]["voting"] for side in ("before", "after")] == ["1oo1", "1oo2"]
    assert [row["before"], row["after"]] == pytest.approx([ONE, PAIR])
    assert pfd(valves) == ONE
    assert api_as("approver").post(f"{API}/revisions/IR-0001/approve/", {}).status_code == 200
    assert (pfd(valves, EVE), pfd(valves)) == (ONE, PAIR)
    for action in ("raised", "approved"):
        logged = AuditEntry.objects.get(kind="revisions", action=action)
        assert logged.before["changes"]["sifs"]["A"] == edit["before"]
        assert logged.after["changes"]["sifs"]["A"] == edit["after"]


def test_a_change_for_a_later_day_takes_effect_without_a_worker(valves, revise, api_as, go_to):
    revise(REDUNDANT, effective=SOON)
    assert [str(tag) for tag in Sif.objects.get().tags.all()] == ["XV-1"]
    assert (pfd(valves), pfd(valves, SOON - timedelta(1)), pfd(valves, SOON)) == (ONE, ONE, PAIR)
    go_to(SOON)
    readers = {
        "api": lambda: api_as("viewer").get(f"{API}/sifs/A/"),
        "command": lambda: facility_named("NORTH"),
        "status": lambda: status_json(valves),
        "write": lambda: save(TAGS, valves, tag="XV-2", description="Spare"),
    }
    for name, reader in readers.items():
        with undone():
            valves.refresh_from_db()
            assert Sif.objects.get().groups[0]["voting"] == "1oo1"
            reader()
            assert Sif.objects.get().groups[0]["voting"] == "1oo2", name
            assert Sif.objects.get().tags.count() == 2, name
    valves.refresh_from_db()
    assert (pfd(valves, TODAY), pfd(valves)) == (ONE, PAIR)


def test_what_waits_for_its_day_cannot_be_edited_meanwhile(valves, revise, actor):
    revision = revise(REDUNDANT, effective=SOON)
    with pytest.raises(Refused, match="IR-0001 changes A from 2026-01-30"):
        save(SIFS, valves, sif="A", sil_target=2)
    save(SIFS, valves, sif="A", name="Inlet separator")
    cancel(revision=revision, actor=actor("approver"), note="Not fitted")
    save(SIFS, valves, sif="A", sil_target=2)
    assert pfd(valves, SOON) == ONE


def test_a_correction_reaches_the_days_before_a_revision_of_another_field(valves, revise):
    revise(REDUNDANT)
    save(SIFS, valves, sif="A", sil_target=3)
    then = sifs(valves, EVE)["A"]
    assert (then["sil_target"], then["state"], pfd(valves, EVE)) == (3, "missed", ONE)


def test_a_correction_by_revision_changes_the_past_from_the_day_that_it_names(valves, revise):
    def rate(value):
        return {"types": [{"type": "Shutdown valve", "lambda_du": value}]}

    lock(valves)
    revise(rate(4e-6), correction=True)
    assert pfd(valves, EVE) == 2 * ONE
    revise(rate(6e-6))
    revise(rate(8e-6), correction=True, effective=EVE)
    days = EVE - timedelta(1), EVE, TODAY
    assert [pfd(valves, day) for day in days] == [2 * ONE, 4 * ONE, 4 * ONE]
    with pytest.raises(Refused, match="cannot be in the past"):
        revise(rate(1e-6), effective=EVE)


def test_a_corrected_interval_holds_for_as_long_as_the_wrong_one_did(valves, revise, actor):
    revise({"tags": [{"tag": "XV-1", "test_months": 6}]}, correction=True)
    revise({"tags": [{"tag": "XV-1", "test_months": 4}]})
    revise({"tags": [{"tag": "XV-1", "test_months": 3}]}, correction=True)
    assert (pfd(valves, EVE), pfd(valves)) == (ONE / 2, ONE / 4)
    with pytest.raises(Refused, match="before 2025-12-31, when XV-1 was revised"):
        raised(valves, actor("engineer"), {"XV-1": 2}, correction=True, effective=EVE)


def test_a_new_sif_and_its_tag_exist_from_the_day_and_go_if_it_is_cancelled(valves, revise, actor):
    tag = {"tag": "XV-3", "type": "Shutdown valve", "installed": "2010-01-01", "test_months": 6}
    sif = {"sif": "B", "name": "Outlet", "sil_target": 1, "groups": voted("1oo1", "XV-3")}
    before = status_json(valves)["populations"]
    revision = revise({"tags": [tag], "sifs": [sif]}, effective=SOON)
    assert revision.latest_effect.sifs[0].after == pytest.approx(ONE / 2)
    assert (list(sifs(valves)), sifs(valves, SOON)["B"]["state"]) == (["A"], "met")
    assert status_json(valves)["populations"] == before
    cancel(revision=revision, actor=actor("approver"), note="Dropped")
    assert (Sif.objects.count(), valves.tag_set.count()) == (1, 2)


def test_a_revision_is_checked_together_with_one_that_waits_for_its_day(valves, revise, actor):
    revise({"sifs": [{"sif": "A", "pfd_target": 0.01}]}, effective=SOON)
    with pytest.raises(Refused, match="A would not meet the limit"):
        raised(valves, actor("engineer"), {"XV-1": 18})


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ({"sifs": [{"sif": "A", "sil_target": 1}]}, "would get an easier target or be retired"),
        ({"sifs": [{"sif": "A", "retired": SOON}]}, "would get an easier target or be retired"),
        ({"tags": [{"tag": "XV-1", "removed": SOON}]}, "would lose a tag"),
        ({"types": [{"type": "Shutdown valve", "lambda_du": 3e-6}]}, "would not meet the limit"),
        ({"tags": [{"tag": "XV-2", "test_months": 18}]}, "XV-2 would be tested less, against"),
    ],
)
def test_what_hides_or_harms_a_sif_must_be_justified(valves, actor, rows, why):
    save(SIFS, valves, sif="A", sil_target=3)
    with pytest.raises(Refused, match=f"justification: Say why .*{why}"):
        raised(valves, actor("engineer"), {}, rows=rows)


def test_a_parent_with_a_longer_interval_needs_the_checklist(valves, actor):
    save(TAGS, valves, tag="XV-2", test_months=24)
    rows = {"tags": [{"tag": "XV-1", "parent": "XV-2"}]}
    with pytest.raises(Refused, match="A longer interval needs every point"):
        raised(valves, actor("engineer"), {}, rows=rows, checklist=[])


def test_a_lower_coverage_can_come_with_the_partial_test_that_fits_it(valves, revise):
    save(TAGS, valves, tag="XV-1", partial_test_months=3)
    with pytest.raises(Refused, match="cannot cover more than the full test"):
        revise({"tags": [{"tag": "XV-1", "test_coverage": 0.6}]})
    before = pfd(valves)
    revise({"tags": [{"tag": "XV-1", "test_coverage": 0.6, "partial_test_coverage": 0.4}]})
    row = TAGS.row(TAGS.get(valves, "XV-1"))
    assert (row["test_coverage"], row["partial_test_coverage"]) == (0.6, 0.4)
    assert pfd(valves, EVE) == before.expected != pfd(valves)


def test_a_tag_gets_another_type_only_by_replacement_or_correction(valves, revise):
    rows = {"tags": [{"tag": "XV-2", "type": "Blowdown valve"}]}
    with pytest.raises(Refused, match="by a replacement"):
        revise(rows)
    revise(rows, correction=True)
    assert str(TAGS.get(valves, "XV-2").type) == "Blowdown valve"


def test_the_approver_sees_recent_corrections_and_an_edit_since_holds_approval(valves, actor):
    save(SIFS, valves, sif="A", sil_target=2, name="Renamed")
    save(TYPES, valves, type="Gas detector", lambda_du=1e-7, group="Gas detectors", beta=0.1)
    revision = raised(valves, actor("engineer"), {}, rows=REDUNDANT)
    assert "A: SIL target from SIL 1 to SIL 2" in map(str, revision.latest_effect.corrections)
    save(SIFS, valves, sif="A", groups=voted("2oo2", "XV-1", "XV-2"))
    with pytest.raises(Refused, match="A has been edited"):
        approve(revision=revision, actor=actor("approver"))


def test_a_revision_that_no_longer_fits_still_opens_and_says_why(valves, actor, client_as):
    rows = {"sifs": [{"sif": "A", "pfd_target": 0.05}]}
    revision = raised(valves, actor("engineer"), {}, rows=rows)
    save(SIFS, valves, sif="A", sil_target=2)
    page = client_as("approver").post(revision.get_absolute_url(), {"decision": "approve"}).text
    assert "A: PFD target: Is looser than SIL 2" in page
    assert "pfd_target" not in page
    with pytest.raises(Refused, match="Is looser than SIL 2"):
        approve(revision=revision, actor=actor("approver"))


def test_a_waiting_revision_follows_a_rename(valves, actor):
    raised(valves, actor("engineer"), {"XV-2": 6}, rows=REDUNDANT)
    for resource, key, name in ((TAGS, "XV-2", "XV-9"), (SIFS, "A", "Z")):
        given = {"key": key, "name": name, "keep_old_name": False}
        rename(resource=resource, facility=valves, actor=COMMAND_LINE, **given)
    approve(revision=checked_again(Revision.objects.get()), actor=actor("approver"))
    assert SIFS.get(valves, "Z").groups[0]["channels"] == [["XV-1"], ["XV-9"]]


@pytest.mark.parametrize(
    ("address", "change"),
    [
        ("sifs/A/", {"sil_target": 2}),
        ("sifs/A/", {"retired": SOON}),
        ("sifs/B/", {"name": "New", "sil_target": 1}),
        ("tags/XV-1/", {"test_months": 24}),
        ("tags/XV-1/", {"parent": "XV-2"}),
        ("tags/XV-2/", {"installed": "2001-01-01"}),
        ("tags/XV-3/", {"type": "Shutdown valve", "installed": "2001-01-01", "test_months": 6}),
        ("types/Shutdown valve/", {"lambda_du": 1e-7}),
        ("types/Shutdown valve/", {"useful_life_years": 40}),
        ("replacements/R-1/", {"tag": "XV-1", "date": TODAY, "type": "Blowdown valve"}),
        ("", {"method": "exact"}),
        ("", {"all_tests_recorded": True}),
    ],
)
def test_a_locked_register_takes_a_change_only_by_revision(valves, api_as, address, change):
    lock(valves)
    api = api_as("approver")
    send = api.put if address else api.patch
    assert "The register is locked" in send(f"{API}/{address}", change).json()["detail"]
    resource, key = address.split("/")[:2] if address else ("", "")
    column = {"replacements": "reference"}.get(resource, resource[:-1])
    rows = {resource: [{column: key, **change}]} if address else {"settings": change}
    body = {"title": "T", "reason": "R", "justification": "J", **rows}
    body["checklist"] = ["data_quality", "vendor_advice", "ageing", "systematic_causes"]
    assert api_as("engineer").post(f"{API}/revisions/", body).status_code == 201
    assert api.post(f"{API}/revisions/IR-0001/approve/", {"note": "Yes"}).status_code == 200
    held = api.get(f"{API}/{address}").json()
    new_tag = {"installed": str(TODAY)} if key == "XV-3" else {}
    expected = {name: str(v) if hasattr(v, "year") else v for name, v in change.items()} | new_tag
    assert {name: held[name] for name in change} == expected


def test_what_a_waiting_revision_changes_cannot_be_deleted(valves, actor):
    raised(valves, actor("engineer"), {"XV-2": 6})
    with pytest.raises(Refused, match="XV-2 is used by revision IR-0001"):
        TAGS.delete(facility=valves, actor=actor("engineer"), key="XV-2")


def test_the_command_raises_and_decides_but_does_not_approve_its_own(valves, actor, tmp_path):
    file = tmp_path / "revision.json"
    file.write_text(json.dumps({"title": "Second valve", **REDUNDANT}))
    with pytest.raises(CommandError, match=r"reason.*required"):
        command("revisions", "--raise", file)
    file.write_text(json.dumps({"title": "Second valve", "reason": "Fitted", **REDUNDANT}))
    assert "A: 5.40e-4 against 1.00e-1" in command("revisions", "--raise", file)
    with pytest.raises(CommandError, match="Another approver must accept"):
        command("revisions", "--approve", "IR-0001")
    command("revisions", "--withdraw", "IR-0001", "--note", "Raised in a page instead")
    raised(valves, actor("engineer"), {}, rows=REDUNDANT)
    answer = json.loads(command("revisions", "--approve", "IR-0002", "--effective", SOON, "--json"))
    assert (answer["state"], pfd(valves), pfd(valves, SOON)) == ("approved", ONE, PAIR)
    assert "IR-0001 (withdrawn): Second valve" in command("revisions")


def test_only_an_approver_locks_and_words_stay_free(valves, api_as):
    assert api_as("engineer").patch(f"{API}/", {"locked": True}).status_code == 403
    assert api_as("approver").patch(f"{API}/", {"locked": True}).json()["locked"]
    api = api_as("engineer")
    assert api.patch(f"{API}/", {"locked": False}).status_code == 403
    whole = api.get(f"{API}/sifs/A/").json() | {"name": "Inlet separator"}
    assert api.put(f"{API}/sifs/A/", whole).json()["name"] == "Inlet separator"
    both = {"locked": False, "method": "exact"}
    assert api_as("approver").patch(f"{API}/", both).status_code == 400


@pytest.mark.django_db(transaction=True)
def test_a_preview_on_a_copy_of_the_facility_saves_nothing(valves, api_as):
    rows = {"types": [{"type": "Shutdown valve", "lambda_du": 1e-6}]}
    logged = AuditEntry.objects.filter(facility="NORTH", kind="types").count()
    (row,) = api_as("engineer").post(f"{API}/revision-preview/", rows).json()["sifs"]
    assert (row["after"], pfd(valves)) == (pytest.approx(ONE / 2), ONE)
    assert AuditEntry.objects.filter(facility="NORTH", kind="types").count() == logged


class TestNoWayRoundApproval:
    @pytest.fixture(autouse=True)
    def tested(self, valves, api_as):
        save(TESTS, valves, reference="T1", tag="XV-1", date=TODAY, result="pass")
        self.api = api_as("engineer")

    def edit(self, tag, **values):
        return self.api.patch(f"{API}/tags/{tag}/", values).status_code

    def test_voiding_the_test_does_not_free_the_tag(self, valves):
        TESTS.void(facility=valves, actor=COMMAND_LINE, key="T1", reason="For a moment")
        assert self.edit("XV-1", test_months=48) == 400

    def test_moving_the_test_to_another_tag_does_not_free_it(self, valves):
        save(TESTS, valves, reference="T1", tag="XV-2")
        assert self.edit("XV-1", test_months=48) == 400

    def test_an_untested_parent_cannot_be_lengthened_for_it(self):
        assert self.edit("XV-1", parent="XV-2") == 200
        assert self.edit("XV-2", test_months=48) == 400

    def test_an_auxiliary_that_leaves_its_tested_parent_stays_in_operation(self):
        assert self.edit("XV-2", parent="XV-1") == 200
        assert self.edit("XV-2", parent=None, test_months=12) == 200
        assert self.edit("XV-2", test_months=48) == 400

    def test_a_parent_cannot_bring_its_approved_lengthening_along(self, revise):
        revise({"tags": [{"tag": "XV-2", "test_months": 48}]}, effective=SOON)
        assert self.edit("XV-1", parent="XV-2") == 400

    def test_a_tag_that_was_never_tested_is_simply_corrected(self):
        assert self.edit("XV-2", test_months=48) == 200
