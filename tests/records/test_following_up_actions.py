import re
from datetime import timedelta
from html import unescape

import pytest
from django.core.exceptions import PermissionDenied

from sisapp.core.errors import Refused
from sisapp.records.resources import ACTIONS
from sisapp.records.services.actions import open_actions, overdue_actions, raising_address
from tests.conftest import flat, submit

ROW = {"reference": "A1", "title": "Find the cause", "date": "2025-03-02", "due": "2025-04-01"}


@pytest.fixture
def save(site, actor, user):
    user("reporter")

    def as_role(role="engineer", **values):
        return ACTIONS.save_one(facility=site, actor=actor(role), row=ROW | values)

    return as_role


def test_an_action_is_raised_from_a_failure_and_closed_by_its_owner(desk, client_as, user, today):
    desk.report()
    engineer, owner = client_as("engineer"), client_as("reporter")
    address = raising_address(desk.facility, "failure", failure="N1")
    assert address.replace("&", "&amp;") in engineer.get("/f/NORTH/failures/N1/").text
    values = engineer.get(address).context["form"].initial
    values |= {"title": "Find the cause", "owner": "reporter", "due": today, "priority": "high"}
    page = engineer.post(address, values, follow=True)
    (action,) = open_actions(desk.facility, owner=user("reporter"))
    assert (str(action.failure), str(action.tag), action.origin) == ("N1", "XV-1", "failure")
    assert "Find the cause" in page.text
    assert "Find the cause" in engineer.get("/f/NORTH/failures/N1/").text

    closing = f"{action.get_absolute_url()}close/"
    assert submit(owner, closing, {"closed": today}).status_code == 200
    assert submit(owner, closing, {"closed": today, "closing_note": "Rust"}).status_code == 302
    assert not open_actions(desk.facility)
    assert "Closed" in flat(owner.get("/f/NORTH/actions/"))


def test_an_action_is_raised_from_an_alert_about_its_sif(desk, client_as, today):
    desk.report(awaiting_repair=True)
    engineer = client_as("engineer")
    inbox = engineer.get("/f/NORTH/alerts/?search=SIF-1").text
    address = unescape(re.search(r'href="([^"]+sif=[^"]+)">Raise an action', inbox)[1])
    values = engineer.get(address).context["form"].initial | {"title": "Repair it", "due": today}
    engineer.post(address, values)
    (action,) = open_actions(desk.facility)
    alert = desk.facility.alert_set.get(number=action.origin_reference)
    assert (action.origin, str(action.sif), action.description) == ("alert", "SIF-1", alert.message)


def test_an_action_is_overdue_from_the_day_after_its_due_date_until_it_is_closed(site, save):
    action = save(closed="2025-04-10", closing_note="Done")
    overdue = [n for n in range(-2, 12) if overdue_actions(site, action.due + timedelta(n))]
    assert overdue == [1, 2, 3, 4, 5, 6, 7, 8]


def test_the_owner_gets_one_mail_and_none_when_the_same_rows_come_again(
    site, actor, user, mailoutbox, django_capture_on_commit_callbacks
):
    user("reporter")
    rows = [ROW | {"reference": f"A{n}", "owner": "Reporter", "title": "Two\nlines"} for n in "12"]
    for _ in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            ACTIONS.save(facility=site, actor=actor("engineer"), rows=rows)
    (message,) = [message for message in mailoutbox if "Action" in message.subject]
    assert message.to == ["reporter@example.org"]
    assert message.subject == "[NORTH] Action A1: Two lines, and 1 more"
    assert "Due 2025-04-01, medium priority." in message.body


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"owner": "viewer"}, "owner"),
        ({"owner": "outsider"}, "owner"),
        ({"due": "2025-03-01"}, "due"),
        ({"closed": "2025-03-05"}, "closing_note"),
        ({"failure": "N9"}, "failure"),
    ],
)
def test_a_faulty_action_is_refused_by_its_field(save, user, values, field):
    user("viewer"), user("outsider")
    with pytest.raises(Refused) as refusal:
        save(**values)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_a_reporter_cannot_make_an_overdue_action_of_another_go_away(site, save, actor, today):
    save(owner="engineer")
    closing = {"closed": today, "closing_note": "Done"}
    for values in ({"due": today}, {"owner": "reporter"}, {"voided": True}, closing):
        with pytest.raises(Refused):
            save("reporter", **values)
    with pytest.raises(PermissionDenied):
        ACTIONS.void(facility=site, actor=actor("reporter"), key="A1", reason="Tiresome")
    assert overdue_actions(site, today).count() == 1


def test_the_api_filters_actions_by_state_and_owner(save, api_as, today):
    save(owner="reporter")
    save(reference="A2", due=today)
    save(reference="A3", closed=today, closing_note="Done", owner="somebody who left")
    api = api_as("viewer")
    for query, wanted in {
        "state=open": {"A1", "A2"},
        "state=overdue": {"A1"},
        "state=closed": {"A3"},
        "owner=reporter": {"A1"},
    }.items():
        answer = api.get(f"/api/v1/facilities/NORTH/actions/?{query}").json()
        assert {action["reference"] for action in answer["results"]} == wanted
