import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry
from sisapp.followup.models.revisions import Revision
from sisapp.register.resources import SIFS, TAGS
from sisapp.studies.editor.inputs import name_for

PAGE, API = "/f/NORTH/studies/what-if/A/", "/api/v1/facilities/NORTH/what-if/"
MONTHS, PARTIAL = name_for("months", "XV-1"), name_for("partial", "XV-1")


def pair(months=12, beta=0.05, rate=1.9e-6):
    return beta * rate * months * 365 + (rate * months * 730) ** 2 / 3


def test_a_viewer_sees_a_change_beside_today_and_nothing_is_saved(valves, client_as):
    client = client_as("viewer")
    entries = AuditEntry.objects.count()
    fit = {name_for("rate", "Shutdown valve"): "950", name_for("unit", "Shutdown valve"): "9"}
    shown = client.get(PAGE, {MONTHS: "6", "beta-0": "0.02", **fit}).context
    assert shown["today"].view.value == pytest.approx(pair())
    assert shown["tried"].view.value == pytest.approx(pair(6, 0.02, 9.5e-7))
    assert client.post(f"{PAGE}?beta-0=0.02", {"seen": shown["edit"].seen}).status_code == 403
    assert AuditEntry.objects.count() == entries


def test_every_remedys_link_gives_the_figure_that_it_promised(valves, client_as):
    client = client_as("viewer")
    remedies = client.get(PAGE).context["remedies"]
    assert len({remedy.kind for remedy, _ in remedies}) == 5
    for remedy, query in remedies:
        assert client.get(f"{PAGE}?{query}").context["tried"].view == remedy.outcome.view
        assert remedy.outcome.view.value < 4e-4


def test_a_longer_interval_names_the_other_sif_that_it_would_break(valves, client_as):
    (other,) = client_as("viewer").get(PAGE, {MONTHS: "18"}).context["others"]
    assert (other.sif.number, other.before.met, other.after.met) == ("B", True, False)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({MONTHS: "0"}, "at least 0.03"),
        ({MONTHS: "nan"}, "Enter a number"),
        ({PARTIAL: "13"}, "cannot be rarer"),
        ({name_for("coverage", "XV-1"): "0.6"}, "Is required when a partial coverage is given"),
        ({name_for("rate", "Shutdown valve"): "1.9"}, "Check the unit"),
        ({"voting-0": "3oo2"}, "Select a valid choice"),
    ],
)
def test_a_bad_value_is_marked_and_nothing_is_tried(valves, client_as, query, message):
    page = client_as("viewer").get(PAGE, {"beta-0": "0.01", **query}).text
    assert message in page
    assert "With the changes" not in page


def test_a_beta_is_saved_to_the_sif_unless_the_sif_has_changed_since(valves, client_as):
    client = client_as("engineer")
    seen = {"seen": client.get(PAGE).context["edit"].seen}
    assert client.post(f"{PAGE}?beta-0=0.02&{MONTHS}=6", seen).url == f"{PAGE}?{MONTHS}=6"
    assert "after you opened it" in client.post(f"{PAGE}?beta-0=0.01", seen, follow=True).text
    assert SIFS.get(valves, "A").groups[0]["beta"] == 0.02


def test_an_added_channel_goes_to_the_editor_for_its_tags(valves, client_as):
    client = client_as("engineer")
    shown = client.get(PAGE, {"voting-0": "1oo3"})
    assert "/sifs/A/edit/?voting-0=1oo3" in shown.text
    client.post(f"{PAGE}?voting-0=1oo3", {"seen": shown.context["edit"].seen})
    assert SIFS.get(valves, "A").groups[0]["voting"] == "1oo2"
    assert 'name="g0.2.0" value=""' in client.get("/f/NORTH/sifs/A/edit/?voting-0=1oo3").text


def test_a_smaller_voting_names_the_tags_that_it_takes_out(valves, client_as):
    assert "Taken out of the SIF: XV-2." in client_as("viewer").get(PAGE, {"voting-0": "1oo1"}).text


def test_intervals_become_a_revision_that_awaits_approval(valves, client_as):
    form = {"title": "Partial stroke", "reason": "Restores A"}
    client_as("engineer").post(f"{PAGE}raise/?{PARTIAL}=3", form)
    revision = Revision.objects.get()
    assert revision.schedules == {"XV-1": (12, 3, 0.65), "XV-2": (12, 3, 0.65)}
    assert revision.state == revision.State.WAITING


def test_the_chooser_puts_the_sif_that_misses_first_and_opens_one_by_number(valves, client_as):
    client, chooser = client_as("viewer"), "/f/NORTH/studies/what-if/"
    assert [str(row.sif) for row in client.get(chooser).context["nearest"]] == ["A", "B"]
    assert client.get(chooser, {"sif": "a"}).url == PAGE
    assert "no such SIF" in client.get(chooser, {"sif": "Z"}).text


def test_the_api_tries_changes_and_its_remedies_can_be_sent_back(valves, api_as):
    api = api_as("viewer")
    schedules = [{"tag": tag, "test_months": 18} for tag in ("xv-1", "XV-2")]
    body = {"sif": "A", "schedules": schedules, "groups": [{"group": 1, "beta": 0.1}]}
    answer = api.post(API, body).json()
    assert answer["tried"]["pfd_avg"] == pytest.approx(pair(18, 0.1))
    assert answer["other_sifs"][0]["tried"]["met"] is False
    assert answer["sensitivity"][0]["doubled"] == pytest.approx(pair(24))
    assert len(answer["remedies"]) == 5
    for remedy in answer["remedies"]:
        assert api.post(API, remedy["trial"]).json()["tried"] == remedy["tried"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"sif": "Z"}, "sif: Unknown SIF"),
        ({"rate": {}}, "Unknown field"),
        ({"rates": {"Relay": 1e-7}}, "not among this SIF's types"),
        ({"rates": {"Shutdown valve": "nan"}}, "number|Must be from"),
        ({"schedules": [{"tag": "XV-9"}]}, "not among this SIF's main tags"),
        ({"schedules": [{"tag": "XV-1", "partial_test_months": 24}]}, "cannot be rarer"),
        ({"groups": [{"group": 2}]}, "no group 2"),
        ({"groups": [{"group": 1, "voting": "1oo999"}]}, "N at most 10"),
    ],
)
def test_the_api_refuses_a_change_that_it_cannot_try(valves, api_as, body, message):
    answer = api_as("viewer").post(API, {"sif": "A", **body})
    assert answer.status_code == 400
    assert any(words in answer.json()["detail"] for words in message.split("|"))


def test_a_partial_test_cannot_be_tried_with_more_coverage_than_the_full_test(valves, client_as):
    TAGS.save_one(facility=valves, actor=COMMAND_LINE, row={"tag": "XV-1", "test_coverage": 0.6})
    assert "cannot cover more than the full" in client_as("viewer").get(PAGE, {PARTIAL: "3"}).text


def test_a_sif_whose_valve_is_removed_has_the_state_that_the_status_gives(valves, client_as):
    client, address = client_as("viewer"), "/f/NORTH/studies/what-if/B/"
    trial = {name_for("rate", "Shutdown valve"): "1e-6"}
    assert client.get(address, trial).context["states"] == ["met", "met"]
    removed = {"tag": "XV-1", "removed": timezone.localdate()}
    TAGS.save_one(facility=valves, actor=COMMAND_LINE, row=removed)
    page = client.get(address, trial)
    assert page.context["states"] == ["incomplete", "incomplete"]
    assert "Meets its target" not in page.text


def test_a_sil_never_stands_bare_beside_a_missed_pfd_target(valves, client_as):
    client = client_as("viewer")
    pages = (client.get(f"/f/NORTH/studies/what-if/{number}/") for number in "AB")
    assert [dict(page.context["figures"])["SIL achieved"] for page in pages] == [
        ["3, but over its own limit"],
        ["2"],
    ]


def test_a_share_typed_as_a_percentage_is_told_how_to_write_it(valves, client_as):
    form = client_as("viewer").get("/f/NORTH/studies/what-if/A/", {"beta-0": 7}).context["form"]
    assert form.errors["beta-0"] == ["Must be at most 1. Write 6 per cent as 0.06."]
