import json
import os
import threading
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.models import Job
from sisapp.followup.models.revisions import Revision
from sisapp.followup.revisions.services import approve, withdraw
from sisapp.register.resources import TAGS
from sisapp.studies.plan import services as planning
from sisapp.studies.plan import views as pages
from tests.conftest import flat
from tests.followup.helpers import fail, raised

PAGE, API = "/f/NORTH/studies/plan/", "/api/v1/facilities/NORTH/plan/"
# With λ70 = 1.204 × 1.9e-6, A is 4.59e-4 at 9 months and 2.84e-4 at 6, against 4e-4.
PLANNED = {"XV-1": 6, "XV-2": 6}


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr(pages, "WAIT_SECONDS", 60)


def lock(facility):
    TAGS.save_one(
        facility=facility, actor=COMMAND_LINE, row={"tag": "XV-1", "interval_locked": True}
    )


def test_the_command_prints_only_json_whatever_the_solver_prints(valves, capfd, monkeypatch):
    solve = planning.plan_tests
    monkeypatch.setattr(
        planning, "plan_tests", lambda *a, **k: os.write(1, b"x") and solve(*a, **k)
    )
    call_command("plan", facility="NORTH", json=True)
    plan = json.loads(capfd.readouterr().out)
    assert (plan["test_months"], plan["unreachable"]) == (PLANNED, [])
    assert (plan["hours_today"], plan["hours_planned"], plan["gap"]) == (2, 4, 0)


def test_the_command_names_what_no_plan_can_save_and_refuses_a_bad_margin(valves, capsys):
    call_command("plan", facility="NORTH", margin=0.1)
    assert "No interval is enough for A. It is over 10 % of its limit" in capsys.readouterr().out
    with pytest.raises(CommandError, match="margin"):
        call_command("plan", facility="NORTH", margin=1.5)


def test_the_api_gives_schedules_that_can_be_raised_as_a_revision(valves, api_as):
    plan = api_as("viewer").get(API).json()
    assert plan["test_months"] == PLANNED
    body = {"title": "Plan", "reason": "Restores A", "schedules": plan["schedules"]}
    assert api_as("engineer").post(API.replace("plan", "revisions"), body).status_code == 201
    for query in ("margin=0", "margin=nan", "as_of=soon"):
        assert api_as("viewer").get(f"{API}?{query}").status_code == 400
    assert api_as("outsider").get(API).status_code == 404


def test_a_plan_that_changes_nothing_says_so_and_lists_every_tag(valves, client_as):
    lock(valves)
    TAGS.save_one(facility=valves, actor=COMMAND_LINE, row={"tag": "XV-2", "interval_locked": True})
    page = client_as("viewer").get(PAGE)
    assert "keeps every interval as it is" in page.text
    assert [row.tag for row in page.context["table"].data] == ["XV-1", "XV-2"]


def test_the_page_shows_the_hours_added_and_the_sif_that_has_no_room(valves, client_as):
    client = client_as("viewer")
    page = flat(client.get(PAGE))
    assert "added a year <strong>2\xa0h" in page
    assert "A longer interval would take A over its limit" in page
    assert "Raise an interval" not in page
    assert "XV-2,Shutdown valve,12,6,-1,A longer" in client.get(PAGE, {"export": "csv"}).text
    binding = client.get(f"{PAGE}sifs/", {"show": "binds", "sort": "state"}).context["table"]
    assert [row.sif for row in binding.data] == ["A"]
    assert "Must be from 0.01 to 1" in client.get(PAGE, {"margin": "0"}).text


def test_an_empty_facility_is_told_what_to_do(facility, client_as):
    assert "nothing to plan yet" in client_as("viewer").get(PAGE).text


def test_only_the_plan_that_was_shown_is_raised(valves, client_as):
    client, form = client_as("engineer"), {"title": "Plan", "reason": "Restores A"}
    old = client.get(PAGE).context["job"].id
    TAGS.save_one(facility=valves, actor=COMMAND_LINE, row={"tag": "XV-1", "description": "Inlet"})
    again = client.post(f"{PAGE}raise/?plan={old}", form, follow=True)
    assert "out of date" in again.text
    client.post(f"{PAGE}raise/?plan={again.context['job'].id}", form)
    assert Revision.objects.get().schedules == dict.fromkeys(PLANNED, (6, None, None))


@pytest.mark.django_db(transaction=True)
def test_a_slow_plan_is_solved_once_in_the_background_and_says_when_it_is_old(
    valves, client_as, monkeypatch
):
    client, release, solved, solve = (
        client_as("engineer"),
        threading.Event(),
        [],
        planning.plan_tests,
    )

    def slow(plant, **options):
        solved.append(plant)
        release.wait(30)
        return solve(plant, **options)

    monkeypatch.setattr(planning, "plan_tests", slow)
    monkeypatch.setattr(planning, "QUICK_SECONDS", -1)
    monkeypatch.setattr(pages, "WAIT_SECONDS", 0)
    assert "Working out the plan" in client.get(PAGE).text
    assert "HX-Refresh" not in client.get(PAGE, headers={"HX-Request": "true"})
    release.set()
    monkeypatch.setattr(pages, "WAIT_SECONDS", 60)
    assert client.get(PAGE, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    lock(valves)
    stale = client.get(PAGE).text
    assert "have changed since" in stale
    assert "Raise an interval" not in stale
    assert len(solved) == 1
    assert client.get(f"{PAGE}?again", follow=True).context["plan"].test_months["XV-1"] == 12


def test_a_plan_whose_process_died_says_so_and_can_be_made_again(valves, client_as):
    client = client_as("viewer")
    client.get(PAGE)
    Job.objects.update(state="running", silences=1, checked_at=timezone.now() - timedelta(1))
    assert "Planning stopped before it was finished" in client.get(PAGE).text
    assert client.get(f"{PAGE}?again", follow=True).context["plan"].test_months == PLANNED


def test_a_pending_revision_in_the_way_is_named_and_linked(valves, actor, client_as):
    revision = raised(valves, actor("engineer"), {"XV-1": 9})
    client = client_as("engineer")
    page = client.get(PAGE)
    address = f"{PAGE}raise/?plan={page.context['job'].id}"
    for text in page.text, client.get(address).text:
        assert "IR-0001 awaits approval for XV-1. Have it approved" in text
        assert 'href="/f/NORTH/revisions/IR-0001/"' in text
    withdraw(revision=revision, actor=actor("engineer"), note="The plan replaces it")
    assert "Ask for approval" in client.get(address).text


def test_the_plan_warns_when_its_rates_may_be_too_low(valves, api_as, client_as, capsys):
    api, today = api_as("viewer"), timezone.localdate()
    assert api.get(API).json()["warnings"] == []
    assert "projection" in api.get(API, {"as_of": today + timedelta(1)}).json()["warnings"][0]
    fail(valves, "XV-1", today, mode=None)
    call_command("plan", facility="NORTH")
    for text in api.get(API).text, client_as("viewer").get(PAGE).text, capsys.readouterr().out:
        assert "may prove to be DU: 1." in text


def test_a_misspelt_margin_is_refused_and_not_taken_as_one(valves, api_as):
    assert "Unknown field" in api_as("viewer").get(API, {"margn": 0.5}).json()["detail"]


def test_the_plan_warns_of_an_approved_revision_that_it_does_not_count(valves, actor, api_as):
    day = timezone.localdate() + timedelta(9)
    revision = raised(valves, actor("engineer"), {"XV-1": 9}, effective=day)
    approve(revision=revision, actor=actor("approver"))
    assert api_as("viewer").get(API).json()["warnings"] == [
        f"Revision IR-0001 takes effect on {day}. The plan does not count it."
    ]
