"""Figures are 1oo1 sums of λ·τ/2 by hand, with the example plant's rates on 2025-12-31."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.followup.models import Revision
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.revisions.services import approve, cancel, checked_again, reject, withdraw
from sisapp.followup.status.services import refresh, status_json
from sisapp.records.resources import TESTS
from sisapp.register.models import IntervalChange
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import update_facility
from tests.database_fixtures import write_once
from tests.followup.helpers import API, TODAY, fail, raised

pytestmark = pytest.mark.usefixtures("go_to")
SENSOR, VALVE = "27-PST-0001", "27-XSV-0001"  # of SIF-029, whose limit is 0.01
SOON = TODAY + timedelta(30)


@pytest.fixture
def plant(plant, go_to):
    """With its status stored, which every revision needs."""
    write_once(lambda: refresh(plant))
    return plant


def by_hand(sensor_months, valve_months):
    final = 6.672557e-7 + 6e-7  # the valve and its solenoid
    months = 4.917194e-7 * sensor_months + 1.524641e-7 * 36 + final * valve_months
    return pytest.approx(months * 730 / 2, rel=1e-5)


def pfd(facility, day=None):
    sifs = {sif["sif"]: sif for sif in status_json(facility, day)["sifs"]}
    return sifs["SIF-029"]["current"]["pfd_avg"]


def months(facility, tag, day=None):
    return TAGS.get(facility, tag).schedule(day).test_months


def test_raising_shows_the_effect_and_changes_nothing(plant, actor):
    revision = raised(plant, actor("engineer"), {VALVE.lower(): 12, SENSOR: 6})
    (row,) = revision.effect["sifs"]
    assert (row["sif"], row["verdict"]) == ("SIF-029", "meets")
    assert (row["before"], row["after"]) == (by_hand(6, 6), by_hand(6, 12))
    assert revision.schedules == {VALVE: (12, None, None)}
    assert pfd(plant) == by_hand(6, 6)


def test_approval_changes_the_status_from_its_day_and_no_earlier(plant, actor):
    eve = TODAY - timedelta(1)
    before = status_json(plant, eve)
    approve(revision=raised(plant, actor("engineer"), {VALVE: 12}), actor=actor("approver"))
    assert pfd(plant) == by_hand(6, 12)
    after = status_json(plant, eve)
    assert (after["sifs"], after["populations"]) == (before["sifs"], before["populations"])
    entry = AuditEntry.objects.get(kind="tags", action="revised")
    assert (entry.key, entry.actor, entry.changes) == (VALVE, "approver", [("test_months", 6, 12)])


def test_no_revision_takes_effect_in_the_past(plant, actor, go_to):
    with pytest.raises(Refused, match="past"):
        raised(plant, actor("engineer"), {VALVE: 4}, effective=TODAY - timedelta(1))
    revision = raised(plant, actor("engineer"), {VALVE: 4}, effective=TODAY)
    go_to(TODAY + timedelta(3))
    with pytest.raises(Refused, match="past"):
        approve(revision=revision, actor=actor("approver"), effective=TODAY)
    assert approve(revision=revision, actor=actor("approver")).effective == TODAY + timedelta(3)


def test_the_author_approves_only_where_the_facility_allows(plant, actor):
    revision = raised(plant, actor("approver"), {VALVE: 4})
    for who in ("approver", "engineer"):
        with pytest.raises(PermissionDenied):
            approve(revision=revision, actor=actor(who))
    update_facility(facility=plant, actor=COMMAND_LINE, values={"self_approval": True})
    approve(revision=revision, actor=actor("approver"))
    assert months(plant, VALVE) == 4


def test_only_a_longer_interval_needs_the_checklist(plant, actor):
    with pytest.raises(Refused, match="Missing: vendor advice, systematic causes"):
        raised(plant, actor("engineer"), {VALVE: 12}, checklist=["data_quality", "ageing"])
    with pytest.raises(Refused, match="checklist"):  # Dropping partial tests is lengthening too.
        raised(plant, actor("engineer"), {"27-XSV-0032": (6, None, None)}, checklist=[])
    assert raised(plant, actor("engineer"), {VALVE: 4}, checklist=[]).state == "waiting"


@pytest.mark.parametrize(
    ("schedules", "verdict"), [({VALVE: 18}, "breaks"), ({"27-XSV-0032": 12}, "worsens")]
)
def test_going_past_a_limit_needs_both_to_justify_it(plant, actor, schedules, verdict):
    with pytest.raises(Refused, match="justification: Say why"):
        raised(plant, actor("engineer"), schedules, justification="  ")
    revision = raised(plant, actor("engineer"), schedules, justification="Until the shutdown")
    assert revision.effect["sifs"][0]["verdict"] == verdict
    with pytest.raises(Refused, match="note: Say why"):
        approve(revision=revision, actor=actor("approver"))
    approve(revision=revision, actor=actor("approver"), note="The PSV covers it")
    entry = AuditEntry.objects.get(action="approved")
    assert entry.reason == "The PSV covers it"
    assert entry.after["past_limit"] == revision.effect["sifs"][0]["sif"]


def test_improving_a_sif_that_still_misses_needs_no_justification(plant, actor):
    revision = raised(plant, actor("engineer"), {"27-XSV-0032": 4})
    assert revision.effect["sifs"][0]["verdict"] == "misses"
    assert revision.schedules == {"27-XSV-0032": (4, 1, 0.65)}


def test_data_that_moved_must_be_read_before_approval(plant, actor):
    revision = raised(plant, actor("engineer"), {VALVE: 12})
    first = revision.latest_effect.id
    fail(plant, "27-XSV-0020", TODAY)
    with pytest.raises(Refused, match="Shutdown valve: 1 DU failures, where there were 0"):
        approve(revision=revision, actor=actor("approver"), note="Fine", seen=first)
    assert not IntervalChange.objects.exists()
    effect = checked_again(Revision.objects.get()).latest_effect
    assert effect.sifs[0].verdict == "breaks"
    with pytest.raises(Refused, match="note: Say why"):
        approve(revision=revision, actor=actor("approver"), seen=effect.id)
    approve(revision=revision, actor=actor("approver"), seen=effect.id, note="Accepted")
    assert revision.raised_effect["sifs"][0]["verdict"] == "meets"


def test_an_unrelated_change_does_not_hold_up_approval(plant, actor):
    revision = raised(plant, actor("engineer"), {VALVE: 12})
    fail(plant, "27-XSV-0020", TODAY, "ELU")
    assert approve(revision=revision, actor=actor("approver")).state == "approved"


def test_two_revisions_that_are_safe_alone_are_checked_together(plant, actor):
    valve = raised(plant, actor("engineer"), {VALVE: 12}, effective=SOON)
    sensor = raised(plant, actor("engineer"), {SENSOR: 18})
    assert sensor.effect["sifs"][0]["verdict"] == "meets"
    approve(revision=valve, actor=actor("approver"))
    with pytest.raises(Refused, match="goes past its limit"):
        approve(revision=sensor, actor=actor("approver"))
    assert checked_again(Revision.objects.get(pk=sensor.pk)).effect["sifs"][0]["after"] == by_hand(
        18, 12
    )


def test_a_shorter_interval_not_yet_in_force_earns_no_credit(plant, actor):
    approve(
        revision=raised(plant, actor("engineer"), {SENSOR: 1}, effective=SOON),
        actor=actor("approver"),
    )
    assert raised(plant, actor("engineer"), {VALVE: 12}).effect["sifs"][0]["after"] == by_hand(
        6, 12
    )


def test_a_tag_is_in_one_pending_revision_at_a_time(plant, actor):
    first = raised(plant, actor("engineer"), {VALVE: 12}, effective=SOON)
    with pytest.raises(Refused, match="IR-0001 awaits approval for 27-XSV-0001"):
        raised(plant, actor("engineer"), {VALVE: 4})
    approve(revision=first, actor=actor("approver"))
    assert (months(plant, VALVE), months(plant, VALVE, SOON)) == (6, 12)
    with pytest.raises(Refused, match="IR-0001 changes 27-XSV-0001 from 2026-01-30"):
        raised(plant, actor("engineer"), {VALVE: 4})
    cancel(revision=first, actor=actor("approver"), note="A valve failed")
    second = approve(revision=raised(plant, actor("engineer"), {VALVE: 4}), actor=actor("approver"))
    assert months(plant, VALVE, SOON) == 4
    with pytest.raises(Refused, match="not yet in force"):
        cancel(revision=second, actor=actor("approver"), note="Too late")


@pytest.mark.parametrize("decide", [reject, withdraw])
def test_a_decision_needs_a_reason_and_is_final(plant, actor, decide):
    revision = raised(plant, actor("engineer"), {VALVE: 12})
    stale = Revision.objects.get()
    with pytest.raises(Refused, match="Say why"):
        decide(revision=revision, actor=actor("approver"), note="")
    decide(revision=revision, actor=actor("approver"), note="Not now")
    with pytest.raises(Refused, match="by approver already"):
        approve(revision=stale, actor=actor("approver"))
    assert months(plant, VALVE) == 6


@pytest.mark.parametrize(
    ("schedules", "message"),
    [
        ({"NONE": 4}, "NONE: Unknown tag"),
        ({"27-XY-0001": 4}, "It is tested with 27-XSV-0001"),
        ({VALVE: 6}, "Every tag would keep its test interval"),
        ({VALVE: 0}, "at least 0.03"),
        ({VALVE: float("nan")}, "Must be a number"),
        ({VALVE: (4, 6, None)}, "cannot be rarer"),
        ({VALVE: (4, None, 0.6)}, "Is required when"),
        ({VALVE: 4, VALVE.lower(): 3}, "named twice"),
    ],
)
def test_a_schedule_that_cannot_be_is_refused(plant, actor, schedules, message):
    with pytest.raises(Refused, match=message):
        raised(plant, actor("engineer"), schedules)


def test_going_beyond_the_proposal_is_pointed_out(plant, actor):
    effect = raised(
        plant, actor("engineer"), {"27-PST-0030": 18, "27-XSV-0020": (12, 3, None)}
    ).latest_effect
    assert sorted(map(str, effect.cautions)) == [
        "Pressure transmitter: tests would be rarer than the proposed 4\xa0months.",
        "Pressure transmitter: the interval would more than double.",
        "This rests on assumed evidence: some tests of Pressure transmitter, Shutdown valve are "
        "not on record, and nobody has confirmed that they were done.",
    ]


def test_confirmed_tests_are_no_cause_for_a_caution(plant, actor):
    update_facility(facility=plant, actor=COMMAND_LINE, values={"records_to": TODAY})
    assert raised(plant, actor("engineer"), {VALVE: 9}).latest_effect.cautions == []


def test_a_longer_interval_does_not_look_better_for_a_tag_that_runs_late(plant, actor):
    rows = [
        {"reference": f"T{n}", "tag": VALVE, "date": TODAY - timedelta(730 * n), "result": "pass"}
        for n in range(2)
    ]
    TESTS.save(facility=plant, actor=COMMAND_LINE, rows=rows)
    with pytest.raises(Refused, match=f"{VALVE} would be tested less"):
        raised(plant, actor("engineer"), {VALVE: 9})
    effect = raised(plant, actor("engineer"), {VALVE: 9}, justification="J").latest_effect
    assert effect.sifs[0].after > effect.sifs[0].before
    assert {"held", "assumes_on_time"} <= {caution.code for caution in effect.cautions}


def test_lengthening_is_warned_against_doubtful_records(plant, actor):
    for day in (TODAY - timedelta(400), TODAY):
        fail(plant, "27-XY-0020", day, "FTF")
    fail(plant, "27-XSV-0021", TODAY, None)
    effect = raised(plant, actor("engineer"), {"27-XSV-0020": 9}, justification="J").latest_effect
    assert [caution.text for caution in effect.cautions[:4]] == [
        "Shutdown valve: tests would be rarer than the proposed 6\xa0months.",
        "Shutdown valve: The rate of the auxiliary Solenoid valve tags, tested with these, is "
        "above design.",
        "Failure reports on this equipment that have no class, and may be DU: 1.",
        "Repeated failures on 27-XY-0020.",
    ]


def test_a_caution_in_other_words_does_not_hold_up_approval(plant, actor):
    revision = raised(plant, actor("engineer"), {"27-PST-0030": 18})
    seen = revision.latest_effect.id
    assert revision.effect["cautions"]
    for caution in revision.effect["cautions"] + revision.raised_effect["cautions"]:
        caution["text"] = "As an earlier release put it."
    revision.save()
    assert revision.latest_effect.id == seen
    assert approve(revision=revision, actor=actor("approver")).state == "approved"


@pytest.mark.parametrize("warned", [True, False])
def test_a_revision_that_has_waited_since_1_0_0_can_be_read_and_approved(plant, api_as, warned):
    api, address = api_as("approver"), f"{API}/revisions/IR-0001/"
    revision = raised(plant, COMMAND_LINE, {"27-PST-0030": 18})
    texts = [caution["text"] for caution in revision.effect["cautions"]]
    # That release stored an id with the effect, and only the text of each caution.
    stored = {k: v for k, v in revision.effect.items() if k not in ("edits", "corrections")} | {
        "id": "d92fcfed17ad4334",
        "cautions": texts if warned else ["?"],
    }
    Revision.objects.update(effect=stored, raised_effect=stored)
    read = api.get(address).json()
    assert (read["effect"]["cautions"], read["moved"]) == (texts, [] if warned else texts)
    seen = {} if warned else {"seen": read["effect"]["id"]}
    assert api.post(f"{address}approve/", seen).json()["state"] == "approved"


def test_a_program_raises_approves_and_reads_the_interval_back(plant, api_as, go_to):
    schedules = [{"tag": VALVE, "test_months": 4}]
    preview = api_as("engineer").post(f"{API}/revision-preview/", {"schedules": schedules})
    assert preview.json()["sifs"][0]["after"] == by_hand(6, 4)
    body = {"title": "Shorter", "reason": "Wear", "schedules": schedules}
    assert api_as("reporter").post(f"{API}/revisions/", body).status_code == 403
    misspelt = api_as("engineer").post(f"{API}/revisions/", {**body, "efective": SOON})
    assert misspelt.json()["detail"] == (
        "efective: Unknown field. Use schedules, types, tags, sifs, replacements, settings, "
        "correction, title, reason, checklist, justification, effective, seen."
    )
    assert api_as("engineer").post(f"{API}/revisions/", body).status_code == 201
    decision = f"{API}/revisions/IR-0001/approve/", {"effective": SOON}
    assert api_as("engineer").post(*decision).status_code == 403
    assert api_as("approver").post(*decision).json()["state"] == "approved"
    assert api_as("viewer").get(f"{API}/revisions/?state=approved").json()["count"] == 1
    assert api_as("outsider").get(f"{API}/revisions/IR-0001/").status_code == 404

    go_to(SOON)
    assert api_as("viewer").get(f"{API}/tags/{VALVE}/").json()["test_months"] == 4


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"test_months": 4, "partial_test_months": 2}, [4, 2, 0.4]),
        ({"partial_test_coverage": 0.3}, [6, 1, 0.3]),
        ({"test_months": 4, "partial_test_months": None}, [4, None, None]),
    ],
)
def test_what_a_program_leaves_out_of_a_schedule_stays_as_it_is(plant, api_as, given, expected):
    api, tag = api_as("engineer"), "27-XSV-0032"
    api.patch(f"{API}/tags/{tag}/", {"partial_test_coverage": 0.4})
    body = {"title": "T", "reason": "R", "justification": "J", "checklist": list(CHECKLIST)}
    answer = api.post(f"{API}/revisions/", {**body, "schedules": [{"tag": tag, **given}]})
    assert list(answer.json()["schedules"][0].values()) == [tag, *expected]


def test_a_shortening_that_has_become_a_lengthening_needs_the_checklist(plant, actor):
    revision = raised(plant, actor("engineer"), {VALVE: 4}, checklist=[])
    TAGS.save_one(facility=plant, actor=COMMAND_LINE, row={"tag": VALVE, "test_months": 2})
    seen = checked_again(revision).latest_effect.id
    with pytest.raises(Refused, match="without the checklist"):
        approve(revision=revision, actor=actor("approver"), seen=seen)


@pytest.mark.parametrize(
    ("tag", "edit"),
    [
        (VALVE, {"test_months": 12}),
        ("27-XSV-0032", {"partial_test_months": 3}),
        ("27-XSV-0032", {"partial_test_months": None}),
        (SENSOR, {"parent": "87-IO-0001"}),
        ("27-XY-0001", {"parent": None, "test_months": 12}),
    ],
)
def test_an_edit_cannot_make_a_tested_tag_s_tests_rarer(plant, api_as, tag, edit):
    test = {"reference": "T1", "tag": tag, "date": TODAY, "result": "pass"}
    TESTS.save_one(facility=plant, actor=COMMAND_LINE, row=test)
    api, address = api_as("engineer"), f"{API}/tags/{tag}/"
    assert "Raise an interval revision" in api.patch(address, edit).json()["detail"]
    assert api.patch(address, {"parent": None, "test_months": 3}).status_code == 200


def test_an_edit_cannot_make_an_auxiliary_s_tests_rarer_when_its_parent_has_the_tests(
    plant, api_as
):
    test = {"reference": "T1", "tag": VALVE, "date": TODAY, "result": "pass"}
    TESTS.save_one(facility=plant, actor=COMMAND_LINE, row=test)
    answer = api_as("engineer").patch(f"{API}/tags/27-XY-0001/", {"parent": "87-IO-0001"})
    assert "Raise an interval revision" in answer.json()["detail"]


def test_an_approver_can_correct_a_tested_tag_s_interval(plant, api_as):
    test = {"reference": "T1", "tag": VALVE, "date": TODAY, "result": "pass"}
    TESTS.save_one(facility=plant, actor=COMMAND_LINE, row=test)
    answer = api_as("approver").patch(f"{API}/tags/{VALVE}/", {"test_months": 12})
    assert answer.json()["test_months"] == 12
