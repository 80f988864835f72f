from datetime import UTC, date, datetime, time

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.followup.alerts.services import raise_timed_alerts
from sisapp.followup.status.services import status_json
from sisapp.records.resources import BYPASSES, DEFERRALS
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.services.facilities import update_facility
from tests.conftest import flat

API = "/api/v1/facilities/NORTH"
BYPASS = {
    "reference": "B1",
    "tag": "PT-1",
    "date": "2025-06-10",
    "expires": "2025-06-10",
    "reason": "Calibration",
    "compensating_measure": "Watch the local gauge",
}


@pytest.fixture(autouse=True)
def clock(monkeypatch, settings):
    """It is 12:00 on 10 June 2025 at the site, which is two hours ahead of UTC."""
    settings.TIME_ZONE = "Europe/Oslo"

    def set_to(hour, day=10):
        monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, day, hour - 2, tzinfo=UTC))

    set_to(12)
    return set_to


@pytest.fixture
def permits(desk):
    update_facility(**desk.by("approver"), values={"bypass_permits": True})
    # A change is stamped after the facility's last, which was made by the real clock.
    type(desk.facility).objects.update(changed_at=timezone.now())
    return desk


def bypass(desk, **values):
    return BYPASSES.save_one(**desk.by("reporter"), row=BYPASS | values)


def impaired(api_as):
    return api_as("viewer").get(f"{API}/impaired/").json()


def test_a_bypass_expires_at_its_time_of_day_in_the_sites_zone(desk, api_as, clock):
    bypass(desk, start_time="8:00", expiry_time="13:30")
    (row,) = impaired(api_as)
    assert (row["expired"], row["expiry_time"], row["without_permit"]) == (False, "13:30:00", False)
    status_json(desk.facility)
    alerts = desk.facility.alert_set.filter(kind="bypass")
    raise_timed_alerts()
    assert not alerts.exists()

    clock(14)
    assert impaired(api_as)[0]["expired"]
    for _ in range(2):
        raise_timed_alerts()
    desk.report()
    status_json(desk.facility)
    (alert,) = alerts.filter(ended_at=None)
    assert "allowed until 2025-06-10 13:30" in alert.message


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"start_time": "09:00", "expiry_time": "08:00"}, "expiry_time"),
        ({"start_time": "09:00", "ended": "2025-06-10", "end_time": "08:00"}, "end_time"),
        ({"ended": "2025-06-10", "end_time": "12:01"}, "end_time"),
        ({"end_time": "11:00"}, "ended"),
        ({"start_time": 0.25}, "start_time"),
        ({"start_time": "24:00"}, "start_time"),
        ({"date": "2025-06-11", "expires": "2025-06-11"}, "date"),
    ],
)
def test_an_impossible_time_is_refused_by_its_field(desk, values, field):
    with pytest.raises(Refused) as refusal:
        bypass(desk, **values)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_the_end_button_notes_the_time_and_those_hours_count_as_defeated(desk, client_as, clock):
    bypass(desk, start_time="06:00")
    client_as("reporter").post("/f/NORTH/bypasses/B1/end/")
    assert BYPASSES.get(desk.facility, "B1").end_time == time(12)
    (sif,) = status_json(desk.facility, date(2025, 6, 11))["sifs"]
    assert sif["share_defeated"] == pytest.approx(6 / 8760)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_times_come_back_from_an_export(desk, tmp_path, suffix):
    bypass(desk, start_time="00:00", expiry_time="13:30")
    path = str(tmp_path / f"bypasses.{suffix}")
    call_command("export", "bypasses", path, "--facility", "NORTH")
    bypass(desk, start_time="01:00", expiry_time=None)
    call_command("import", "bypasses", path, "--facility", "NORTH")
    stored = BYPASSES.get(desk.facility, "B1")
    assert (stored.start_time, stored.expiry_time) == (time(0), time(13, 30))


def test_a_bypass_without_its_permit_counts_and_is_flagged_until_it_has_one(
    permits, api_as, client_as
):
    bypass(permits, approved_by="approver")
    assert impaired(api_as)[0]["without_permit"]
    before = status_json(permits.facility)["sifs"]
    assert before[0]["pfd_today"] == 1
    assert permits.facility.alert_set.get(kind="permit").subject == "B1"
    assert "1 tag bypassed without a permit" in client_as("viewer").get("/f/NORTH/").text
    assert api_as("approver").post(f"{API}/bypasses/B1/approve/").status_code == 200
    assert not impaired(api_as)[0]["without_permit"]
    assert status_json(permits.facility)["sifs"] == before


@pytest.mark.parametrize(
    ("edits", "stands"),
    [
        ([{"expires": "2025-06-20"}], False),
        ([{"expiry_time": "23:00"}], False),
        ([{"tag": "XV-1"}], False),
        ([{"ended": "2025-06-10"}, {"ended": None}], False),
        ([{"ended": "2025-06-10", "description": "Went well"}], True),
    ],
)
def test_a_permit_falls_with_its_terms_and_outlasts_the_ending(permits, edits, stands):
    bypass(permits)
    BYPASSES.approve(**permits.by("approver"), key="B1")
    for edit in edits:
        stored = bypass(permits, **edit)
    assert bool(stored.approved_at) == stands


def test_a_permit_can_be_asked_for_ahead_but_not_given_afterwards(permits, api_as):
    bypass(permits, date="2025-06-24", expires="2025-06-25")
    assert BYPASSES.approve(**permits.by("approver"), key="B1").approved_by == "approver"
    assert impaired(api_as) == []
    with pytest.raises(Refused, match="more than 14 days ahead"):
        bypass(permits, date="2025-06-25", expires="2025-06-25")
    for late in ({"expiry_time": "11:00"}, {"ended": "2025-06-10"}):
        bypass(permits, **late)
        with pytest.raises(Refused):
            BYPASSES.approve(**permits.by("approver"), key="B1")


@pytest.mark.parametrize(("resource", "end"), [(BYPASSES, "expires"), (DEFERRALS, "until")])
def test_the_command_approves_only_what_somebody_else_wrote(permits, capsys, resource, end):
    def approve(reference):
        call_command("approve", resource.name, reference, "--facility=NORTH", "--note=By phone")

    row = {name: BYPASS[name] for name in BYPASS.keys() - {"expires"}} | {end: "2025-06-12"}
    resource.save_one(**permits.by("reporter"), row=row)
    approve("b1")
    assert capsys.readouterr().out == "B1 on PT-1 is approved until 2025-06-12, by command line.\n"
    assert AuditEntry.objects.get(action="approved").reason == "By phone"
    resource.save_one(facility=permits.facility, actor=COMMAND_LINE, row=row | {end: "2025-07-01"})
    for reference, why in ("B1", "command line wrote or changed B1"), ("B9", "has no .* “B9”"):
        with pytest.raises(CommandError, match=why):
            approve(reference)
    assert resource.get(permits.facility, "B1").approved_at is None


def test_only_an_approver_stops_requiring_permits(permits):
    with pytest.raises(PermissionDenied):
        update_facility(**permits.by("engineer"), values={"bypass_permits": False})


def test_the_preview_counts_what_is_down_or_planned_already(permits, api_as, client_as):
    sensor = {"type": "Pressure transmitter", "installed": "2020-01-01", "test_months": 6}
    TAGS.save(**permits.by("engineer"), rows=[sensor | {"tag": f"PT-{n}"} for n in (2, 3)])
    vote = {"subsystem": "sensor", "voting": "2oo3", "channels": [["PT-1"], ["PT-2"], ["PT-3"]]}
    valve = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]}
    SIFS.save_one(**permits.by("engineer"), row={"sif": "SIF-1", "groups": [vote, valve]})

    def left(query):
        (sif,) = api_as("viewer").get(f"{API}/bypass-effect/?{query}").json()["sifs"]
        return "nothing" if sif["defeated"] else sif["votes_left"][0]["left"]

    assert left("tag=PT-2") == "2oo2"
    assert left("tag=XY-1") == "nothing"  # The solenoid of its only valve.
    bypass(permits, date="2025-06-15", expires="2025-06-16")
    assert left("tag=PT-2&expires=2025-06-14") == "2oo2"
    assert left("tag=PT-2&expires=2025-06-15") == "nothing"
    bypass(permits)
    assert left("tag=PT-2") == "nothing"
    assert "2oo2 left of 2oo3" in flat(client_as("viewer").get("/f/NORTH/bypasses/B1/"))
    assert "Cannot act" in client_as("reporter").get("/f/NORTH/bypass-effect/?tag=PT-2").text


def test_defective_ex_protection_is_listed_and_printed_but_impairs_no_sif(desk, api_as, client_as):
    desk.report(failure_mode="DEX", awaiting_repair=True)
    desk.report(reference="mended", tag="XV-2", failure_mode="DEX", repaired="2025-03-02")
    (row,) = impaired(api_as)
    assert (row["reference"], row["ex_protection"], row["sifs"]) == ("N1", True, [])
    assert status_json(desk.facility)["sifs"][0]["tags_down"] == []
    assert "Ex defect" in client_as("viewer").get("/f/NORTH/impaired/").text

    bypass(desk, expiry_time="11:00")
    sheet = flat(client_as("viewer").get("/f/NORTH/impaired/handover/"))
    for words in ("Defective Ex protection", "Until 2025-06-10 11:00", "Expired", "Cannot act"):
        assert words in sheet
    assert "mended" not in sheet


@pytest.mark.parametrize(
    ("expires", "time_kept"),
    [
        ("2025-06-10T11:00", "11:00:00"),
        ("2025-06-10T09:00Z", "11:00:00"),
        ("2025-06-10T00:00Z", None),
    ],
)
def test_a_time_inside_the_expiry_date_is_kept(desk, api_as, expires, time_kept):
    sent = api_as("reporter").post(f"{API}/bypasses/", BYPASS | {"expires": expires}).json()
    assert (sent["expires"], sent["expiry_time"]) == ("2025-06-10", time_kept)
    assert BYPASSES.get(desk.facility, "B1").expired_on(date(2025, 6, 10)) == bool(time_kept)
