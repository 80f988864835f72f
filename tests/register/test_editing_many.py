import re

import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models import Revision
from sisapp.register.models import IntervalChange, Tag
from sisapp.register.resources import TAGS
from sisapp.register.services.facilities import update_facility

EDIT = "/f/NORTH/bulk/tags/edit/"
VALVE = {"type": "Shutdown valve", "installed": "2020-01-01", "test_months": 12, "area": "Old"}


@pytest.fixture
def engineer(facility, client_as):
    rows = [VALVE | {"tag": tag} for tag in ("XV-1", "XV-2", "PV-1")]
    TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    return client_as("engineer")


def opened(client, address):
    page = client.get(address).context
    shown = {"seen": page["edit"].seen, "count": len(page["selection"].entries)}
    return lambda **values: client.post(address, shown | values)


def held(column):
    return dict(Tag.objects.values_list("tag", column))


def test_ticked_rows_get_the_given_values_and_keep_the_rest(engineer):
    assert 'name="tick" value="XV-1"' in engineer.get("/f/NORTH/tags/").text
    opened(engineer, f"{EDIT}?tick=XV-1&tick=PV-1")(test_months=6, clear="area")
    assert held("test_months") == {"XV-1": 6, "XV-2": 12, "PV-1": 6}
    assert held("area") == {"XV-1": "", "XV-2": "Old", "PV-1": ""}
    assert set(held("test_coverage").values()) == {1}


def test_all_that_match_follows_the_lists_filters(engineer):
    answer = opened(engineer, f"{EDIT}?all=1&search=xv")(area="Deck")
    assert answer.url == "/f/NORTH/tags/?search=xv"
    assert held("area") == {"XV-1": "Deck", "XV-2": "Deck", "PV-1": "Old"}


def test_one_refused_row_is_named_and_none_is_saved(engineer, facility):
    TAGS.save_one(facility=facility, actor=COMMAND_LINE, row={"tag": "XV-2", "test_months": 3})
    answer = opened(engineer, f"{EDIT}?all=1")(partial_test_months=6)
    assert "XV-2: Partial test interval (months): A partial test cannot be rarer" in answer.text
    assert set(held("partial_test_months").values()) == {None}


def test_a_row_that_came_to_match_after_the_page_was_opened_is_not_changed_unseen(
    engineer, facility
):
    send = opened(engineer, f"{EDIT}?all=1&search=xv")
    TAGS.save_one(facility=facility, actor=COMMAND_LINE, row=VALVE | {"tag": "XV-3"})
    assert "these rows changed after you opened" in send(area="Deck").text
    assert set(held("area").values()) == {"Old"}


def test_in_a_locked_register_an_edit_of_many_goes_on_to_a_revision(engineer, facility):
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": True})
    answer = opened(engineer, f"{EDIT}?all=1")(test_coverage=0.9)
    assert answer.url.startswith("/f/NORTH/new/revision/?draft=")
    assert set(held("test_coverage").values()) == {1}


def test_all_that_match_takes_nothing_if_a_filter_is_not_understood(engineer):
    for query in ("state=missed", "changed_since=soon"):
        assert engineer.get(f"{EDIT}?all=1&{query}").context["selection"].entries == []


@pytest.mark.browser
def test_unticking_one_row_takes_back_all_that_match(engineer, page_as):
    page = page_as("engineer")
    page.goto("/f/NORTH/tags/?search=xv")
    page.get_by_label("All 2 that match").check()
    page.get_by_label("Tick XV-2").uncheck()
    page.get_by_role("button", name="Edit").click()
    page.get_by_label("Area").fill("Deck")
    page.get_by_role("button", name="Edit 1 tag").click()
    page.wait_for_url("**/tags/?search=xv*")
    assert held("area") == {"XV-1": "Deck", "XV-2": "Old", "PV-1": "Old"}


def test_a_revision_can_be_raised_for_the_ticked_rows(engineer):
    draft = opened(engineer, f"{EDIT}?tick=XV-1&tick=XV-2&revise=1")(test_months=6, revise=1).url
    seen = re.search(r'name="seen" value="([^"]*)"', engineer.get(draft).text)[1]
    engineer.post(draft, {"title": "More often", "reason": "Experience", "seen": seen})
    schedules = Revision.objects.get().schedules
    assert {tag: one.test_months for tag, one in schedules.items()} == {"XV-1": 6, "XV-2": 6}
    assert set(held("test_months").values()) == {12}


@pytest.mark.parametrize(("months", "locked"), [(12, False), (6, True)])
def test_a_tag_whose_interval_was_revised_before_joins_a_new_revision(
    engineer, facility, months, locked
):
    tag = TAGS.get(facility, "XV-1")
    IntervalChange.objects.create(tag=tag, effective="2024-01-01", test_months=24, revision="R")
    update_facility(facility=facility, actor=COMMAND_LINE, values={"locked": locked})
    button = {} if locked else {"revise": 1}
    draft = opened(engineer, f"{EDIT}?tick=XV-1")(test_months=months, area="Deck", **button).url
    seen = re.search(r'name="seen" value="([^"]*)"', engineer.get(draft).text)[1]
    engineer.post(draft, {"title": "More often", "reason": "Experience", "seen": seen})
    revision = Revision.objects.get()
    assert revision.schedules == {"XV-1": (months, None, None)}
    assert revision.rows == {"tags": [{"tag": "XV-1", "area": "Deck"}]}
