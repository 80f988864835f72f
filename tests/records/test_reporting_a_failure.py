import pytest

from sisapp.followup.failures.effect import effect_of
from sisapp.followup.models import ClosedPeriod
from sisapp.followup.status.services import status_json
from sisapp.records.resources import FAILURES
from tests.conftest import flat, submit
from tests.records.conftest import Desk

NEW = "/f/NORTH/new/failure/"
FORM = {
    "reference": "N1",
    "date": "2025-03-01",
    "failure_mode": "FTC",
    "detection": "Demand",
    "working": "no",
}


def test_the_search_finds_tags_by_any_part_and_goes_straight_to_a_single_match(site, client_as):
    client = client_as("reporter")
    assert [str(tag) for tag, _ in client.get(f"{NEW}?q=xv").context["matches"]] == ["XV-1", "XV-2"]
    assert client.get(f"{NEW}?q=inlet").url == f"{NEW}?tag=XV-1"
    assert len(client.get(f"{NEW}?sif=SIF-1").context["matches"]) == 2
    assert "No tag matches" in client.get(f"{NEW}?tag=nothing").text


def test_the_form_offers_only_the_tags_modes_with_the_dangerous_first(site, client_as):
    form = client_as("reporter").get(f"{NEW}?tag=XY-1").context["form"]
    assert [code for code, _ in form.fields["failure_mode"].choices] == ["FTF", "SPO", "DEX", "OTH"]


def test_asking_for_the_suggestion_saves_nothing(desk, client_as):
    answer = client_as("reporter").post(f"{NEW}?tag=XV-1", FORM, headers={"HX-Request": "true"})
    assert "DU: dangerous, undetected" in answer.text
    assert "stayed hidden" in answer.text
    assert desk.du() == []


def test_a_double_send_counts_once_and_another_failure_cannot_take_the_reference(desk, client_as):
    client = client_as("reporter")
    for _ in range(2):
        assert client.post(f"{NEW}?tag=XV-1", FORM).url == "/f/NORTH/failures/N1/thanks/"
    assert "N1 is in use" in client.post(f"{NEW}?tag=XV-2", FORM).text
    assert desk.du() == ["N1"]
    assert (str(desk.get().tag), desk.get().awaiting_repair) == ("XV-1", True)


def test_editing_keeps_the_review_and_can_reopen_the_repair(desk, client_as):
    desk.report(repaired="2025-03-02")
    desk.review(classification="NA", reason="Test rig")
    submit(client_as("reporter"), "/f/NORTH/failures/N1/edit/", FORM | {"repaired": "2025-03-02"})
    report = desk.get()
    assert (report.counted_as, report.awaiting_repair, report.repaired) == ("NA", True, None)


def test_the_effect_is_the_hand_calculation(desk, api_as, today):
    desk.report()
    effect = api_as("viewer").get("/api/v1/facilities/NORTH/effect/failures/N1/").json()
    hours = 2 * 24 * (today - today.fromisoformat("2020-01-01")).days
    # Experience is not sufficient, so the design rate is the floor.
    rate = 2 / (1 / 1.9e-6 + hours)
    assert (effect["without"]["du_failures"], effect["now"]["du_failures"]) == (0, 1)
    assert effect["without"]["lambda_in_use"] == pytest.approx(1.9e-6)
    assert effect["now"]["lambda_in_use"] == pytest.approx(rate)
    (sif,) = effect["sifs"]
    assert sif["without"]["value"] == pytest.approx(5e-7 * 2190 + 1.9e-6 * 4380)
    assert sif["now"]["value"] == pytest.approx(5e-7 * 2190 + rate * 4380)


@pytest.mark.parametrize("closed", [False, True])
def test_the_effect_is_what_voiding_the_report_would_undo(plant, api_as, client_as, closed):
    desk = Desk(plant)
    if closed:
        ClosedPeriod.objects.create(
            type=plant.equipmenttype_set.get(type="Shutdown valve"), end="2025-06-30",
            closed_by="engineer", service_hours=0, du_failures=0, lambda_updated=0,
        )  # fmt: skip
    for number in range(1, 6):
        desk.report(reference=f"N{number}", tag=f"27-XSV-000{number}")
    effect = api_as("viewer").get("/api/v1/facilities/NORTH/effect/failures/N1/").json()
    assert "SIF-029" in client_as("viewer").get("/f/NORTH/failures/N1/effect/").text
    for side in ("now", "without"):
        status = status_json(plant)
        (valves,) = (each for each in status["populations"] if each["type"] == "Shutdown valve")
        (proposal,) = (each for each in valves["intervals"] if "27-XSV-0001" in each["tags"])
        assert effect[side] == {
            "du_failures": valves["du_failures"],
            "lambda_in_use": pytest.approx(valves["lambda_in_use"]),
            "proposed_months": proposal["proposed_months"],
        }
        pfds = {sif["sif"]: sif["current"]["pfd_avg"] for sif in status["sifs"]}
        assert len(effect["sifs"]) > 1
        for sif in effect["sifs"]:
            assert sif[side]["value"] == pytest.approx(pfds[sif["sif"]])
        FAILURES.void(**desk.by("engineer"), key="N1", reason="To compare")


def test_a_report_that_is_not_du_changes_no_figure(desk, client_as):
    desk.report(failure_mode="ELU")
    assert "changes no figure" in flat(client_as("viewer").get("/f/NORTH/failures/N1/effect/"))


def test_a_page_that_shows_few_sifs_still_names_every_one_that_is_lost(plant):
    desk = Desk(plant)
    for number in range(1, 6):
        report = desk.report(reference=f"N{number}", tag=f"27-XSV-001{number}")
        every, few = effect_of(report, most=100), effect_of(report, most=1)
        assert few.sif_count == len(every.sifs) > 1
        assert few.sifs[0] == every.sifs[0]
        assert [sif for sif in few.sifs if sif.lost] == [sif for sif in every.sifs if sif.lost]
    assert not effect_of(report, most=100).sifs[0].now.met


def test_the_effect_leaves_out_only_sifs_that_are_within_their_limit(plant, api_as, monkeypatch):
    Desk(plant).report(tag="27-XSV-0020")
    api, address = api_as("viewer"), "/api/v1/facilities/NORTH/effect/failures/N1/"
    whole = api.get(address).json()
    monkeypatch.setattr("sisapp.followup.failures.api.NEAREST", 1)
    short = api.get(address).json()
    assert len(short["sifs"]) < short["sif_count"] == len(whole["sifs"])
    missing = [sif for sif in whole["sifs"] if not sif["now"]["met"]]
    assert missing
    assert all(sif in short["sifs"] for sif in missing)


def test_picking_the_mode_that_review_replaced_saves_it_and_asks_the_reviewer(desk, client_as):
    desk.report()
    desk.review(failure_mode="ELU", reason="Only a weep")
    client = client_as("reporter")
    answer = submit(client, "/f/NORTH/failures/N1/edit/", FORM | {"detection": "Functional test"})
    report = desk.get()
    assert (str(report.failure_mode), report.suggested_class) == ("FTC", "DU")
    assert (report.counted_as, desk.queue()) == ("NA", ["N1"])
    assert "until an engineer reviews it again" in client.get(answer.url).text


def test_the_modes_that_the_type_fails_in_come_first_and_no_dangerous_one_is_folded(
    desk, client_as
):
    for number, mode in enumerate(["ELU", "ELU", "ELU", "LCP", "LCP", "STD", "PLU", "STD"]):
        desk.report(reference=f"N{number}", tag="XV-2", failure_mode=mode)
    likely, others = client_as("reporter").get(f"{NEW}?tag=XV-1").context["form"].mode_tiles()
    assert [tile.data["value"] for tile in likely] == ["ELU", "LCP", "STD", "DOP", "FTC", "INL"]
    assert others[0].data["value"] == "PLU"


def test_a_report_ends_with_thanks_and_the_next_step(site, client_as, today):
    page = flat(
        client_as("reporter").post(f"{NEW}?tag=XV-1", FORM | {"reference": ""}, follow=True)
    )
    for text in ("Thank you", f"F{today:%y}-001", "Tell the control room", "part of SIF-1"):
        assert text in page
    assert "PFD" not in page
