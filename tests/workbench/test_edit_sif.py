import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.followup.status.services import refresh, status_json
from sisapp.register.models import GuidelineFunction, Sif
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.studies.editor import draft
from sisapp.studies.editor.inputs import name_for
from tests.conftest import flat
from tests.followup.helpers import fail

NEW, EDIT = "/f/NORTH/new/sif/", "/f/NORTH/sifs/B/edit/"
VALVE = "Shutdown valve"


def one_valve(tag="XV-1", **more):
    return {
        "sif": "S/1",
        "name": "<b>Trip</b>",
        "sil_target": "2",
        "demand_mode": "low",
        "g0.subsystem": "final",
        "g0.needs": "1",
        "g0.0.0": tag,
        name_for("type", tag): VALVE,
        name_for("test_months", tag): "12",
        **more,
    }


def rate(value, unit):
    return {name_for("rate", VALVE): value, name_for("unit", VALVE): unit}


def test_the_preview_calculates_unsaved_tags_and_rates_and_saves_nothing(facility, client_as):
    client = client_as("engineer")
    entries = AuditEntry.objects.count()
    answer = client.post(NEW, one_valve(sif="", name="", do="", **rate("1000", "9")))
    assert "4.38e-3" in answer.text  # 1e-6 × 8760/2
    assert "without sensors or logic" in flat(answer)
    assert (AuditEntry.objects.count(), TAGS.all(facility).count(), Sif.objects.count()) == (
        entries,
        0,
        0,
    )
    assert TYPES.get(facility, VALVE).lambda_du == 1.9e-6


@pytest.mark.parametrize(
    "more", [{}, rate("4", "6"), {**rate("4", "6"), name_for("as", VALVE): "V"}]
)
def test_the_preview_only_reads_and_gives_the_figure_that_saving_gives(valves, client_as, more):
    solenoid = {name_for("type", "XY-1"): "Solenoid valve", name_for("parent", "XY-1"): "XV-3"}
    data = one_valve("XV-3", **{"g0.0.1": "XY-1", "g0.1.0": "xv-1"}, **solenoid, **more)
    client = client_as("engineer")
    fail(valves, "XV-2", timezone.localdate())  # so that the rate in use is not the design rate
    refresh(valves)
    with CaptureQueriesContext(connection) as queries:
        shown = client.post(NEW, data | {"do": ""}).context["verdict"]
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    client.post(NEW, data)
    (saved,) = [sif for sif in status_json(valves)["sifs"] if sif["sif"] == "S/1"]
    assert shown.pfd_avg == pytest.approx(saved["current"]["pfd_avg"], rel=1e-9)


@pytest.mark.parametrize("typed", [("1.3e-6", "0"), ("1,3", "6"), ("1300", "9")])
def test_a_rate_can_be_typed_per_hour_per_million_hours_or_in_fit(facility, client_as, typed):
    assert client_as("engineer").post(NEW, one_valve(**rate(*typed))).status_code == 302
    assert TYPES.get(facility, VALVE).lambda_du == 1.3e-6
    assert SIFS.get(facility, "S/1").tags.get().test_months == 12


def test_a_rate_for_the_new_tags_alone_makes_a_type_and_leaves_the_old_one(facility, client_as):
    client, own = client_as("engineer"), name_for("as", VALVE)
    taken = client.post(NEW, one_valve(**rate("0.5", "6"), **{own: "relay"}))
    assert "no other type has" in taken.text
    client.post(NEW, one_valve(**rate("0.5", "6"), **{own: "HIPPS valve"}))
    kind = TAGS.get(facility, "XV-1").type
    assert (kind.type, kind.lambda_du, kind.beta) == ("HIPPS valve", 5e-7, 0.05)
    assert TYPES.get(facility, VALVE).lambda_du == 1.9e-6


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"g0.1.0": ""}, "Group 1, channel 2: it needs a list of one or more tags"),
        ({"g0.1.0": "xv-1"}, "channel 2 repeats channel 1"),
        ({"g0.1.0": "XV-2"}, "Not in the register: XV-2"),
        ({"g0.0.1": "a\x00b"}, "unknown tag"),
        ({"g0.beta": "five"}, "Group 1, β: Enter a number"),
        ({"g0.beta": "5"}, "beta must be a number from 0 to 1"),
        ({"g0.needs": "x"}, "must be like 2oo3"),
        ({"pfd_target": "0.5"}, "Is looser than SIL 2"),
        ({name_for("test_months", "XV-1"): ""}, "XV-1: Test interval (months): Is required"),
        (rate("2", "0"), "Must be at most 0.01"),
    ],
)
def test_a_fault_is_named_and_nothing_is_half_saved(facility, client_as, fault, message):
    client, data = client_as("engineer"), one_valve(**rate("1", "6")) | fault
    assert message in client.post(NEW, data | {"do": ""}).text
    page = client.post(NEW, data).text
    assert message in page
    assert 'value="XV-1"' in page
    assert not TAGS.all(facility).exists()
    assert TYPES.get(facility, VALVE).lambda_du == 1.9e-6


def test_a_new_sif_never_replaces_one_with_its_number(valves, client_as):
    assert "such a SIF already" in client_as("engineer").post(NEW, one_valve(sif="b")).text


def test_buttons_build_a_nested_vote_that_is_calculated_with_exact(plant, client_as):
    groups = draft.read(one_valve("27-XSV-0001"))
    for action in ("add-channel g0", "add-vote g0.1", "add-channel g0.1.1", "remove g0.1.0"):
        draft.act(groups, action)
    nested = groups[0].channels[1][0]
    assert (nested.needs, nested.channels) == (1, [[""], [""], [""]])
    inner = {f"g0.1.0.{n}.0": f"27-XSV-000{n + 2}" for n in range(3)}
    data = one_valve("27-XSV-0001", **inner, **{"g0.1.0.needs": "2"})
    client = client_as("engineer")
    assert "with the exact method" in client.post(NEW, data | {"do": ""}).text
    client.post(NEW, data)
    (group,) = SIFS.get(plant, "S/1").groups
    assert (group["voting"], group["channels"][1][0]["voting"]) == ("1oo2", "2oo3")


def test_a_channel_added_where_all_are_needed_is_needed_too():
    groups = [draft.DraftVote(2, [[""], [""]])]
    draft.act(groups, "add-channel g0")
    assert groups[0].needs == 3
    draft.act(groups, "remove g0.0.0")
    assert (groups[0].needs, len(groups[0].channels)) == (2, 2)


def test_a_sif_starts_from_a_guideline_function_or_a_copy(plant, client_as):
    client, function = client_as("engineer"), GuidelineFunction.objects.get(pfd_target=0.03)
    initial = client.get(NEW, {"guideline": function.pk}).context["form"].initial
    assert (initial["sil_target"], initial["pfd_target"]) == (1, 0.03)
    copy = client.get(NEW, {"copy": "sif-101"})
    assert copy.context["form"].initial["sif"] == ""
    assert 'name="g2.1.1" value="27-XY-0003"' in copy.text
    assert "no such SIF" in client.get(NEW, {"copy": "nothing"}).text


def test_a_save_by_someone_else_is_not_overwritten_without_consent(valves, client_as):
    client = client_as("engineer")
    data = one_valve("XV-3", seen=client.get(EDIT).context["edit"].seen, reason="New valve")
    SIFS.save_one(facility=valves, actor=COMMAND_LINE, row={"sif": "B", "name": "Theirs"})
    warned = client.post(EDIT, data)
    assert "after you opened it" in warned.text
    assert warned.context["edit"].seen == data["seen"]
    assert SIFS.get(valves, "B").name == "Theirs"
    assert not TAGS.all(valves).filter(tag="XV-3").exists()
    client.post(EDIT, data | {"seen": [data["seen"], warned.context["edit"].missed[0].id]})
    last = AuditEntry.objects.filter(key="B").order_by("id").last()
    assert (last.before["name"], last.after["name"]) == ("Theirs", "<b>Trip</b>")
    assert last.reason == "New valve"


def test_anyone_can_print_the_sheet_and_only_an_engineer_can_edit(facility, client_as):
    client_as("engineer").post(NEW, one_valve(safe_state="Valve closed"))
    page = client_as("viewer").get("/f/NORTH/sifs/S~2F1/sheet/?view=design").text
    assert "Valve closed" in page
    assert "8.32e-3" in page  # 1.9e-6 × 8760/2
    assert "<b>Trip" not in page
    assert client_as("reporter").post(NEW, one_valve(do="")).status_code == 403
    assert client_as("outsider").get("/f/NORTH/sifs/S~2F1/sheet/").status_code == 404
